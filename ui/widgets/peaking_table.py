"""Hydropeaking indicators beside a plant's targets, for the Review and Schedule pages."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from PySide6.QtWidgets import QWidget

from hqdesk.simulation.hydropeaking import Peaking, is_past
from hqdesk.simulation.hydropeaking_text import INDICATORS, STOPS, Indicator

from ..context import Context
from ..units import Measure, Units
from .table import Cell, Table

MISSED = "◆"
_MEASURES = {"flow": Measure.FLOW, "level": Measure.LEVEL, "height": Measure.LEVEL_DIFFERENCE}
_SMALL_FLOW_M3S = 10


class PeakingTable(Table):
    """A row for each indicator. Those that have a target come first."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "Hydropeaking", parent, compact=True)

    def show_days(self, row: int, columns: Sequence[tuple[str, Peaking, int]]) -> None:
        """Of one plant. Each column has a heading, the indicators, and the day's place in them."""
        units = self._context.units
        targets = columns[0][1].targets[row].given if columns else {}
        rows: list[list[Cell]] = []
        for name, each in sorted(INDICATORS.items(), key=lambda at: at[1].target not in targets):
            values = [float(getattr(found, name)[row, day]) for _, found, day in columns]
            if each.scale == "hours" and np.isnan(values).all():
                continue
            limit = targets.get(each.target)
            rows.append(
                [
                    Cell(heading(each, units), tooltip=each.meaning),
                    *([_target_cell(each, limit, units)] if targets else []),
                    *(value_cell(each, value, limit, units) for value in values),
                ]
            )
        self.set_rows(
            ["Indicator", *["Target"] * bool(targets), *(title for title, _, _ in columns)],
            rows,
            [place for place, cells in enumerate(rows) if any(MISSED in c.text for c in cells)],
        )


def heading(indicator: Indicator, units: Units) -> str:
    measure = _MEASURES.get(indicator.scale)
    unit = units.symbol(measure) if measure else "h" * (indicator.scale == "hours")
    return indicator.title + f" ({unit}{'/h' * indicator.is_rate})" * bool(unit)


def value_cell(indicator: Indicator, value: float, limit: float | None, units: Units) -> Cell:
    """With a mark if it misses the target."""
    if value == math.inf:
        cell = Cell(STOPS, tooltip="The lowest flow is zero, so there is no ratio.")
    elif measure := _MEASURES.get(indicator.scale):
        small = measure is Measure.FLOW and 0.05 <= value < _SMALL_FLOW_M3S
        cell = Cell.number(units.from_si(measure, value), units.decimals(measure) + small)
    else:
        cell = Cell.number(value, 2 * (indicator.scale == "ratio" or value % 1 > 0))
    if limit is not None and is_past(indicator.target, np.array(value), limit):
        tooltip = f"{cell.tooltip} The target is missed.".strip()
        return replace(cell, text=f"{MISSED} {cell.text}", tooltip=tooltip, whole_text=cell.text)
    return cell


def _target_cell(indicator: Indicator, limit: float | None, units: Units) -> Cell:
    if limit is None:
        return Cell("")
    cell = value_cell(indicator, limit, None, units)
    return replace(cell, text=f"{'≥' if indicator.target.startswith('min_') else '≤'} {cell.text}")
