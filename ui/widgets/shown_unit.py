"""A unit with the decimals that suit the size of the amounts, from a brook's to a great river's."""

import math
from dataclasses import dataclass
from typing import TypeVar

from hqdesk.core.arrays import Floats

from ..units import NO_VALUE, Measure, Units, number_text
from .charts.axis import Axis
from .table import Cell

_Amount = TypeVar("_Amount", float, Floats)


@dataclass(frozen=True)
class ShownUnit:
    """Its methods take SI values."""

    symbol: str
    size: float
    decimals: int

    @classmethod
    def of_flow(cls, units: Units, usual_m3s: float) -> "ShownUnit":
        """Such a flow has three digits or more."""
        symbol, size, _ = units.unit(Measure.FLOW)
        return cls(symbol, size, _decimals(usual_m3s / size))

    @classmethod
    def of_volume(cls, units: Units, usual_m3: float) -> "ShownUnit":
        if units is Units.METRIC and usual_m3 < 1e6:
            return cls("m³", 1, 0)
        symbol, size, decimals = units.unit(Measure.VOLUME)
        return cls(symbol, size, max(_decimals(usual_m3 / size), decimals))

    def shown(self, value: _Amount) -> _Amount:
        return value / self.size

    def number(self, value: float) -> str:
        return number_text(self.shown(float(value)), self.decimals)

    def text(self, value: float) -> str:
        number = self.number(value)
        return number if number == NO_VALUE else f"{number}\N{NO-BREAK SPACE}{self.symbol}"

    def cell(self, value: float | None, signed: bool = False) -> Cell:
        shown = None if value is None else self.shown(float(value))
        return Cell.number(shown, self.decimals, signed)

    def head(self, name: str) -> str:
        return f"{name}, {self.symbol}"

    def axis(self, name: str) -> Axis:
        return Axis(self.head(name), self.decimals)


def _decimals(usual: float) -> int:
    return min(max(2 - math.floor(math.log10(usual)), 0), 6) if usual > 0 else 0
