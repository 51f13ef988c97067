"""Flows and volumes of a basin, which may be a pond or a lake, in the units on display."""

import math
from dataclasses import dataclass
from typing import TypeVar

from hqdesk.core.arrays import Floats
from hqdesk.simulation.hydropeaking_text import STOPS

from ....units import Measure, Units, number_text
from ....widgets.charts.figure import Axis
from ....widgets.table import Cell

_Amount = TypeVar("_Amount", float, Floats)


@dataclass(frozen=True)
class Scale:
    symbol: str
    size: float
    """In SI."""
    decimals: int

    @classmethod
    def of_flow(cls, units: Units, usual_m3s: float) -> "Scale":
        """Such a flow has three digits or more."""
        size = units.to_si(Measure.FLOW, 1.0)
        return cls(units.symbol(Measure.FLOW), size, _decimals(usual_m3s / size))

    @classmethod
    def of_volume(cls, units: Units, usual_m3: float) -> "Scale":
        if units is Units.METRIC and usual_m3 < 1e6:
            return cls("m³", 1, 0)
        size = units.to_si(Measure.VOLUME, 1.0)
        decimals = max(_decimals(usual_m3 / size), units.decimals(Measure.VOLUME))
        return cls(units.symbol(Measure.VOLUME), size, decimals)

    def shown(self, value: _Amount) -> _Amount:
        return value / self.size

    def number(self, value: float) -> str:
        return number_text(self.shown(value), self.decimals)

    def text(self, value: float) -> str:
        return f"{self.number(value)}\N{NO-BREAK SPACE}{self.symbol}"

    def cell(self, value: float | None, signed: bool = False) -> Cell:
        return Cell.number(None if value is None else self.shown(value), self.decimals, signed)

    def head(self, name: str) -> str:
        return f"{name}, {self.symbol}"

    def axis(self, name: str) -> Axis:
        return Axis(self.head(name), self.decimals)


def any_flow(units: Units, flow_m3s: float) -> str:
    """To four digits at most."""
    scale = Scale.of_flow(units, flow_m3s / 10)
    number = scale.number(flow_m3s)
    return f"{number.rstrip('0').rstrip('.') if scale.decimals else number} {scale.symbol}"


def ratio_text(ratio: float) -> str:
    return STOPS if math.isinf(ratio) else number_text(ratio, 2)


def _decimals(usual: float) -> int:
    return min(max(2 - math.floor(math.log10(usual)), 0), 6) if usual > 0 else 0
