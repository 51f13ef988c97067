"""The units in which numbers are shown. Everything behind the window is SI."""

import math
from enum import Enum, auto
from typing import NamedTuple, TypeVar

from hqdesk.core.arrays import Floats
from hqdesk.core.units import Wording

NO_VALUE = "–"
_FOOT_M = 0.3048
_Amount = TypeVar("_Amount", float, Floats)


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


class _Scale(NamedTuple):
    symbol: str
    size: float
    decimals: int


_METRIC = {
    Measure.FLOW: _Scale("m³/s", 1, 0),
    Measure.LEVEL: _Scale("m", 1, 2),
    Measure.LEVEL_DIFFERENCE: _Scale("cm", 0.01, 1),
    Measure.VOLUME: _Scale("million m³", 1e6, 2),
    Measure.POWER: _Scale("MW", 1, 1),
    Measure.ENERGY: _Scale("MWh", 1, 0),
    Measure.DURATION: _Scale("h", 3600, 2),
    Measure.COUNT: _Scale("", 1, 0),
    Measure.AREA: _Scale("km²", 1, 2),
}
_US = _METRIC | {
    Measure.FLOW: _Scale("kcfs", 1000 * _FOOT_M**3, 2),
    Measure.LEVEL: _Scale("ft", _FOOT_M, 2),
    Measure.LEVEL_DIFFERENCE: _Scale("in", _FOOT_M / 12, 1),
    Measure.VOLUME: _Scale("acre-ft", 43560 * _FOOT_M**3, 0),
    Measure.AREA: _Scale("acres", 43560 * _FOOT_M**2 / 1e6, 0),
}


def number_text(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    """Thousands are set apart by a space, which no reader mistakes for a decimal mark."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    rounded = round(value, decimals)
    sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
    return sign + f"{abs(rounded):,.{decimals}f}".replace(",", "\N{NARROW NO-BREAK SPACE}")


class Units(Enum):
    METRIC = "metric"
    US = "us"

    def symbol(self, measure: Measure) -> str:
        return self._scale(measure).symbol

    def decimals(self, measure: Measure) -> int:
        return self._scale(measure).decimals

    def from_si(self, measure: Measure, value: _Amount) -> _Amount:
        return value / self._scale(measure).size

    def to_si(self, measure: Measure, value: _Amount) -> _Amount:
        return value * self._scale(measure).size

    def number(
        self,
        measure: Measure,
        value: float | None,
        decimals: int | None = None,
        signed: bool = False,
    ) -> str:
        """An SI value as it is shown, without its unit."""
        shown = None if value is None else self.from_si(measure, value)
        return number_text(shown, self.decimals(measure) if decimals is None else decimals, signed)

    def text(
        self,
        measure: Measure,
        value: float | None,
        decimals: int | None = None,
        signed: bool = False,
    ) -> str:
        """An SI value as it is shown, with its unit."""
        number, symbol = self.number(measure, value, decimals, signed), self.symbol(measure)
        return f"{number}\N{NO-BREAK SPACE}{symbol}" if symbol and number != NO_VALUE else number

    def flow_text(self, flow_m3s: float) -> str:
        """A small flow gets another decimal, so that it does not read as none."""
        return self.text(Measure.FLOW, flow_m3s, self.decimals(Measure.FLOW) + (0 < flow_m3s < 10))

    @property
    def wording(self) -> Wording:
        """For the engine's sentences."""
        return Wording(self.flow_text, self._height_text, self._volume_text, number_text)

    def _volume_text(self, volume_m3: float) -> str:
        if self is Units.METRIC and volume_m3 < 1e5:
            return f"{number_text(float(f'{volume_m3:.2g}'))}\N{NO-BREAK SPACE}m³"
        return self.text(
            Measure.VOLUME, volume_m3, int(self.from_si(Measure.VOLUME, volume_m3) < 100)
        )

    def _height_text(self, height_m: float) -> str:
        is_small = abs(self.from_si(Measure.LEVEL_DIFFERENCE, height_m)) < 9.95
        return self.text(Measure.LEVEL_DIFFERENCE, height_m, int(is_small))

    def _scale(self, measure: Measure) -> _Scale:
        return (_US if self is Units.US else _METRIC)[measure]
