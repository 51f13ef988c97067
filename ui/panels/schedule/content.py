"""What the grid shows of an outcome: numbers, marks and locks as arrays."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.timeline import Timeline, local_time
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.outcome import Outcome
from hqdesk.simulation.violations import Violation

from ...units import Units, number_text
from .comparison import ComparisonSchedule
from .outages import caps_mw, outage_remarks
from .sheets import GridColumn, Sheet
from .words import clock_text

OUT = "out"


class Shown(Enum):
    MINE = auto()
    COMPARED = auto()
    DIFFERENCE = auto()


class CellMark(IntEnum):
    NONE = 0
    OTHER = 1
    LOW = 2
    HIGH = 3

    @classmethod
    def of(cls, violation: Violation) -> "CellMark":
        return {"level_high": cls.HIGH, "level_low": cls.LOW}.get(violation.kind, cls.OTHER)


@dataclass(frozen=True)
class GridContent:
    """Arrays are (rows, columns), and values are in the units on display."""

    sheet: Sheet
    shown: Shown
    units: Units
    columns: Sequence[GridColumn]
    rows: Sequence[tuple[str, str]]
    """Each row's day and clock time, or its plant's name and nothing."""
    values: Floats
    marks: Ints
    locked: Bools
    violations: Sequence[Sequence[Violation]]
    """By column."""
    out: Bools
    """No unit of the cell can run."""
    limited: Bools
    """Some unit of it is out or derated."""
    mine: Outcome

    @property
    def by_plant(self) -> bool:
        return self.sheet is Sheet.START

    def text(self, row: int, place: int) -> str:
        if self.out[row, place] and not self.values[row, place]:
            return OUT
        decimals = self.columns[place].decimals(self.units)
        return cell_text(float(self.values[row, place]), decimals, self.shown is Shown.DIFFERENCE)

    def differs_from(self, other: "GridContent") -> Bools:
        """The cells that would be painted otherwise."""
        scale = 10.0 ** np.array([column.decimals(self.units) for column in self.columns])
        mine, theirs = (np.round(each.values * scale) for each in (self, other))
        changed = (mine != theirs) & ~(np.isnan(mine) & np.isnan(theirs))
        changed |= (self.out != other.out) | (self.limited != other.limited)
        return changed | (self.marks != other.marks) | (self.locked != other.locked)

    def plant_at(self, row: int, place: int) -> int | None:
        return row if self.by_plant else self.columns[place].plant

    def outages_at(self, row: int, place: int) -> list[str]:
        rows = self.columns[place].unit_rows(self.mine.simulation.river.cascade)
        return outage_remarks(self.mine, rows, row)

    def violations_at(self, row: int, place: int) -> list[Violation]:
        return [each for each in self.violations[place] if each.first_step <= row < each.stop_step]


cell_text = lru_cache(8192)(number_text)


def content_of(
    sheet: Sheet,
    columns: Sequence[GridColumn],
    units: Units,
    mine: Outcome,
    compared: ComparisonSchedule | None = None,
    shown: Shown = Shown.MINE,
) -> GridContent:
    cascade, timeline = mine.simulation.river.cascade, mine.plan.timeline
    values, violations = np.column_stack([column.read(mine) for column in columns]), mine.violations
    if compared is not None and shown is not Shown.MINE:
        series = [column.read(compared.outcome) for column in columns]
        if sheet is not Sheet.START:
            pairs = zip(series, columns, strict=True)
            series = [compared.on_steps(each, timeline, column.at_edges) for each, column in pairs]
        theirs = np.column_stack(series)
        with np.errstate(invalid="ignore"):  # no limit minus no limit
            values = theirs if shown is Shown.COMPARED else theirs - values
        aligned = shown is Shown.COMPARED and compared.timeline == timeline
        violations = compared.outcome.violations if aligned else []
    by_plant = defaultdict(list)
    for violation in sorted(violations, key=CellMark.of):
        by_plant[violation.plant].append(violation)
    marks, locked, found = np.zeros(values.shape, np.int64), np.zeros(values.shape, bool), []
    out, limited = np.zeros((2, *values.shape), bool)
    unit_out = ~mine.plan.unit_available
    unit_limited = unit_out | np.isfinite(caps_mw(mine.simulation.river, timeline))
    for place, column in enumerate(columns):
        if own := column.unit_rows(cascade):
            out[:, place], limited[:, place] = unit_out[own].all(0), unit_limited[own].any(0)
        found.append([each for each in by_plant[column.plant] if column.shows(each)])
        for violation in found[-1]:
            marks[violation.first_step : violation.stop_step, place] = CellMark.of(violation)
        if column.is_decision:
            locked[:, place] = mine.plan.locked[column.plant]
    rows = _plant_rows(cascade) if sheet is Sheet.START else _time_rows(timeline, cascade.zone)
    values = values / [column.size(units) for column in columns]
    return GridContent(
        sheet, shown, units, columns, rows, values, marks, locked, found, out, limited, mine
    )


def _plant_rows(cascade: Cascade) -> list[tuple[str, str]]:
    return [(plant.label, "") for plant in cascade.plants]


@lru_cache(4)
def _time_rows(timeline: Timeline, zone: ZoneInfo) -> list[tuple[str, str]]:
    moments = [local_time(edge, zone) for edge in timeline.edges[:-1].tolist()]
    return [(f"{moment:%a} {moment.day}", clock_text(moment)) for moment in moments]
