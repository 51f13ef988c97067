"""How a report writes its numbers."""

import math
from typing import NamedTuple

from hqdesk.core.units import DISPLAY_UNITS, METRIC, Measure, Wording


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


def _scales(system: str) -> list[Scale]:
    measures = Measure.FLOW, Measure.LEVEL, Measure.LEVEL_DIFFERENCE
    return [Scale(*DISPLAY_UNITS[system][measure]) for measure in measures]


(_M3S, _METRES, _CM), (_KCFS, _FEET, _INCHES) = _scales("metric"), _scales("us")
UNITS = {
    "metric": ReportUnits(_M3S, _METRES, _CM._replace(decimals=0), METRIC, "A4"),
    "us": ReportUnits(_KCFS, _FEET, _INCHES, Wording(_KCFS.text, _INCHES.text), "letter"),
}
