"""Heights, durations and indicators as they are shown."""

import math

from hqdesk.core.arrays import Floats
from hqdesk.studies.dam.indicators import INDICATORS

from ....units import Measure, Units, number_text
from ....widgets.charts.axis import Axis
from ....widgets.table import Cell


def shown(units: Units, key: str, values: Floats) -> Floats:
    return units.from_si(Measure.FLOW, values) if key.endswith("_m3s") else values


def unit_of(units: Units, key: str) -> str:
    return units.symbol(Measure.FLOW) if key.endswith("_m3s") else INDICATORS[key].unit


def decimals_of(units: Units, key: str) -> int:
    return 2 if key.endswith("_mw") or unit_of(units, key) == "kcfs" else 1


def heading(units: Units, key: str) -> str:
    return f"{INDICATORS[key].label} ({unit_of(units, key)})"


def heading_cell(units: Units, key: str) -> Cell:
    better = "More" if INDICATORS[key].more_is_better else "Less"
    return Cell(heading(units, key), tooltip=f"{INDICATORS[key].meaning} {better} is better.")


def indicator_cell(units: Units, key: str, value: Floats) -> Cell:
    return Cell.number(float(shown(units, key, value)), decimals_of(units, key))


def indicator_axis(units: Units, key: str) -> Axis:
    return Axis(heading(units, key), decimals_of(units, key))


def height_cell(units: Units, metres: float | None) -> Cell:
    return Cell.number(None if metres is None else units.from_si(Measure.LEVEL, metres), 1)


def days_cell(days: float | None) -> Cell:
    return Cell("never", math.inf) if days == math.inf else Cell.number(days)


def power_text(mw: float) -> str:
    return f"{number_text(mw) if mw >= 1000 else format(mw, '.3g')}\N{NO-BREAK SPACE}MW"
