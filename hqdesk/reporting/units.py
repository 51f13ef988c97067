"""How a report writes its numbers."""

import math
from typing import NamedTuple

from hqdesk.core.units import METRIC, Wording

_FOOT_M = 0.3048


def number(value: float, decimals: int = 0) -> str:
    if not math.isfinite(value):
        return "–"
    return f"{value:z,.{decimals}f}".replace(",", "\N{NO-BREAK SPACE}").replace("-", "−")


class Scale(NamedTuple):
    symbol: str
    size: float
    """In SI."""
    decimals: int

    def number(self, value: float) -> str:
        return number(value / self.size, self.decimals)

    def text(self, value: float) -> str:
        return f"{self.number(value)} {self.symbol}"


class ReportUnits(NamedTuple):
    flow: Scale
    level: Scale
    height: Scale
    wording: Wording
    paper: str


_KCFS, _INCHES = Scale("kcfs", 1000 * _FOOT_M**3, 2), Scale("in", _FOOT_M / 12, 1)
UNITS = {
    "metric": ReportUnits(
        Scale("m³/s", 1, 0), Scale("m", 1, 2), Scale("cm", 0.01, 0), METRIC, "A4"
    ),
    "us": ReportUnits(
        _KCFS, Scale("ft", _FOOT_M, 2), _INCHES, Wording(_KCFS.text, _INCHES.text), "letter"
    ),
}
