"""The units in which amounts are shown, and how they are written in the engine's sentences."""

import re
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

FOOT_M = 0.3048
INCH_M = 0.0254
ACRE_M2 = 43560 * FOOT_M**2
ACRE_FOOT_M3 = ACRE_M2 * FOOT_M
CFS_M3S = FOOT_M**3
KCFS_M3S = 1000 * CFS_M3S


class Measure(Enum):
    """Values come in m³/s, m, m, m³, MW, MWh, seconds, as a plain number and in km²."""

    FLOW = auto()
    LEVEL = auto()
    LEVEL_DIFFERENCE = auto()
    VOLUME = auto()
    POWER = auto()
    ENERGY = auto()
    DURATION = auto()
    COUNT = auto()
    AREA = auto()


class DisplayUnit(NamedTuple):
    symbol: str
    size: float
    """In the unit in which its measure's values come."""
    decimals: int


_METRIC_UNITS = {
    Measure.FLOW: DisplayUnit("m³/s", 1, 0),
    Measure.LEVEL: DisplayUnit("m", 1, 2),
    Measure.LEVEL_DIFFERENCE: DisplayUnit("cm", 0.01, 1),
    Measure.VOLUME: DisplayUnit("million m³", 1e6, 2),
    Measure.POWER: DisplayUnit("MW", 1, 1),
    Measure.ENERGY: DisplayUnit("MWh", 1, 0),
    Measure.DURATION: DisplayUnit("h", 3600, 2),
    Measure.COUNT: DisplayUnit("", 1, 0),
    Measure.AREA: DisplayUnit("km²", 1, 2),
}
_US_UNITS = _METRIC_UNITS | {
    Measure.FLOW: DisplayUnit("kcfs", KCFS_M3S, 2),
    Measure.LEVEL: DisplayUnit("ft", FOOT_M, 2),
    Measure.LEVEL_DIFFERENCE: DisplayUnit("in", INCH_M, 1),
    Measure.VOLUME: DisplayUnit("acre-ft", ACRE_FOOT_M3, 0),
    Measure.AREA: DisplayUnit("acres", ACRE_M2 / 1e6, 0),
}
DISPLAY_UNITS = {"metric": _METRIC_UNITS, "us": _US_UNITS}


def _metric_volume(volume: float) -> str:
    if volume < 1e5:
        return f"{float(f'{volume:.2g}'):,.0f} m³"
    return f"{volume / 1e6:,.{1 if volume < 1e8 else 0}f} million m³"


def _number(value: float, decimals: int, signed: bool) -> str:
    return f"{value:{'+' * signed}z,.{decimals}f}"


class Wording(NamedTuple):
    """How a flow in m³/s, a difference of level in m and a volume in m³ are written."""

    flow: Callable[[float], str]
    height: Callable[[float], str]
    volume: Callable[[float], str] = _metric_volume
    number: Callable[[float, int, bool], str] = _number
    """With so many decimals, and perhaps its sign."""


METRIC = Wording(
    lambda flow: f"{flow:.{0 if abs(flow) >= 10 else 1}f} m³/s",
    lambda height: f"{100 * height:.{0 if abs(height) >= 0.01 else 1}f} cm",
)


def never_zero(amount: str) -> str:
    """For an amount that is above zero, but was written as none or next to none."""
    return re.sub(
        r"^0(?:\.0\d*|(?![.,\d]))", lambda m: f"less than {'0.' * ('.' in m[0])}1", amount
    )
