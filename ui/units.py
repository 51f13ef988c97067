"""The units in which numbers are shown. Everything behind the window is SI."""

import math
from enum import Enum
from typing import TypeVar

from hqdesk.core.arrays import Floats
from hqdesk.core.units import DISPLAY_UNITS, DisplayUnit, Wording
from hqdesk.core.units import Measure as Measure

NO_VALUE = "–"
_Amount = TypeVar("_Amount", float, Floats)


def number_text(value: float | None, decimals: int = 0, signed: bool = False) -> str:
    """Thousands are set apart by a space, which no reader mistakes for a decimal mark."""
    if value is None or not math.isfinite(value):
        return NO_VALUE
    rounded = round(value, decimals)
    sign = "−" if rounded < 0 else "+" if signed and rounded > 0 else ""
    return sign + f"{abs(rounded):,.{decimals}f}".replace(",", "\N{NARROW NO-BREAK SPACE}")


def counted(count: int, noun: str) -> str:
    return f"{number_text(count)} {noun}{'s' * (count != 1)}"


class Units(Enum):
    METRIC = "metric"
    US = "us"

    def unit(self, measure: Measure) -> DisplayUnit:
        return DISPLAY_UNITS[self.value][measure]

    def symbol(self, measure: Measure) -> str:
        return self.unit(measure).symbol

    def decimals(self, measure: Measure) -> int:
        return self.unit(measure).decimals

    def titled(self, name: str, measure: Measure) -> str:
        """For instance "Level (m)"."""
        symbol = self.symbol(measure)
        return f"{name} ({symbol})" if symbol else name

    def from_si(self, measure: Measure, value: _Amount) -> _Amount:
        return value / self.unit(measure).size

    def to_si(self, measure: Measure, value: _Amount) -> _Amount:
        return value * self.unit(measure).size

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
