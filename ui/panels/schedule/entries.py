"""What typing, pasting, filling, scaling and shifting do to a plan. All of it runs in a worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.errors import InputError
from hqdesk.scheduling.edits import Refused, edited
from hqdesk.scheduling.lines import Change, Field, Line
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.plan import Plan

from ...units import Units
from .sheets import GridColumn

Rewrite = Callable[[Floats], tuple[Floats, Bools]]
"""From a sheet's values (rows, columns) in the units on display, the new ones and their cells."""

COPIED_DECIMALS = 4
_POWERS = (Field.POWER, Field.UNIT_POWER)


class CellRefused(InputError):
    def __init__(self, row: int, column: int, reason: str) -> None:
        super().__init__(reason)
        self.row, self.column = row, column


@dataclass(frozen=True)
class CellEdit:
    """An operation for the editor. Results among the cells are ignored."""

    columns: Sequence[GridColumn]
    units: Units
    rewrite: Rewrite
    clamp: bool = False

    def __call__(self, outcome: Outcome) -> Plan:
        sizes = np.array([column.size(self.units) for column in self.columns])
        old = np.column_stack([column.read(outcome) for column in self.columns]) / sizes
        new, cells = self.rewrite(old)
        cells = cells & [column.editable for column in self.columns]
        # A value that comes back as it was copied must not share its plant's flow anew.
        same = np.isclose(new, old, rtol=0, atol=0.6 * 10.0**-COPIED_DECIMALS, equal_nan=True)
        if not (cells & ~same).any():
            return outcome.plan
        if any(column.write for column in self.columns):
            return self._started(outcome, new * sizes, cells & ~same)
        changes = self._changes(outcome, new * sizes, cells, same)
        now, wording = outcome.simulation, self.units.wording
        try:
            return edited(now.river, outcome.plan, changes, wording, clamp=self.clamp, now=now)
        except Refused as refusal:
            lines = [column.line for column in self.columns]
            place = lines.index(refusal.line) if refusal.line in lines else cells.any(0).argmax()
            raise CellRefused(refusal.step, int(place), str(refusal)) from None

    def _changes(self, outcome: Outcome, new: Floats, cells: Bools, same: Bools) -> list[Change]:
        changes = []
        for place, column in enumerate(self.columns):
            if column.line is None or not cells[:, place].any():
                continue
            wanted = cells[:, place] & ~same[:, place]
            if column.field in _POWERS:  # an unchanged power must be held while the heads change
                wanted |= cells[:, place] & ~outcome.plan.locked[column.plant]
            parts = self._units_of(column)
            if parts:
                # Where the units are given too, they say more than their total.
                given = cells[:, parts].all(1) & ~same[:, parts].all(1)
                wanted &= ~given & ~(same[:, place] & cells[:, parts].any(1))
            values = new[wanted, place]
            if column.field is Field.AVAILABLE:
                values = 1 - values
            if wanted.any():
                changes.append(Change(column.line, np.flatnonzero(wanted), values))
        return changes

    def _units_of(self, total: GridColumn) -> list[int]:
        if total.field not in (Field.FLOW, Field.POWER):
            return []
        return [
            place
            for place, column in enumerate(self.columns)
            if column.plant == total.plant and column.field and column.field.of_unit
        ]

    def _started(self, outcome: Outcome, new: Floats, cells: Bools) -> Plan:
        plan = outcome.plan
        for row, place in np.argwhere(cells).tolist():
            if np.isnan(new[row, place]):
                raise CellRefused(row, place, "This cannot be empty.")
            try:
                if write := self.columns[place].write:
                    plan = write(outcome.simulation.river, plan, row, float(new[row, place]))
            except InputError as error:
                raise CellRefused(row, place, str(error)) from None
        return plan


def put(values: Floats | float, cells: Bools) -> Rewrite:
    return lambda old: (np.where(cells, values, old), cells)


def ticked(cells: Bools) -> Rewrite:
    """Tick them all, or clear them if all are ticked."""
    return lambda old: (np.where(cells, float(not old[cells].all()), old), cells)


def filled_down(cells: Bools) -> Rewrite:
    """From each column's first selected cell; where that is the only one, from the one above."""

    def rewrite(old: Floats) -> tuple[Floats, Bools]:
        source = np.maximum(cells.argmax(0) - (cells.sum(0) == 1), 0)
        return np.where(cells, old[source, np.arange(old.shape[1])], old), cells

    return rewrite


def filled_right(cells: Bools, columns: Sequence[GridColumn]) -> Rewrite:
    """Only between columns of the same kind."""

    def rewrite(old: Floats) -> tuple[Floats, Bools]:
        new = old.copy()
        for field in {column.field for column in columns}:
            alike = np.array([column.field is field for column in columns])
            new[:, alike] = filled_down(cells[:, alike].T)(old[:, alike].T)[0].T
        return new, cells

    return rewrite


def ramped(cells: Bools) -> Rewrite:
    """In a straight line from each column's first selected cell to its last."""

    def rewrite(old: Floats) -> tuple[Floats, Bools]:
        new = old.copy()
        for place in np.flatnonzero(cells.any(0)).tolist():
            rows = np.flatnonzero(cells[:, place])
            ends = rows[[0, -1]]
            if not np.isfinite(old[ends, place]).all():
                raise CellRefused(int(ends[0]), place, "A ramp needs a value at both ends.")
            new[rows, place] = np.interp(rows, ends, old[ends, place])
        return new, cells

    return rewrite


def scaled(cells: Bools, factor: float, addend: float) -> Rewrite:
    def rewrite(old: Floats) -> tuple[Floats, Bools]:
        known = cells & np.isfinite(old)
        return np.where(known, np.where(known, old, 0) * factor + addend, old), known

    return rewrite


def shifted(cells: Bools, steps: int) -> Rewrite:
    """What the block passes takes its place, so no water is lost. A whole column wraps round."""

    def rewrite(old: Floats) -> tuple[Floats, Bools]:
        new, moved = old.copy(), np.zeros_like(cells)
        for place in np.flatnonzero(cells.any(0)).tolist():
            rows = np.flatnonzero(cells[:, place])
            span = slice(max(rows[0] + min(steps, 0), 0), rows[-1] + 1 + max(steps, 0))
            new[span, place], moved[span, place] = np.roll(old[span, place], steps), True
        return new, moved

    return rewrite


def lock_toggled(cells: Bools, outcome: Outcome) -> Plan:
    """Lock the cells (plants, steps), or unlock them if all are locked."""
    value = float(not outcome.plan.locked[cells].all())
    changes = [
        Change(Line(Field.LOCKED, row), np.flatnonzero(steps), np.full(steps.sum(), value))
        for row, steps in enumerate(cells)
        if steps.any()
    ]
    return edited(outcome.simulation.river, outcome.plan, changes)
