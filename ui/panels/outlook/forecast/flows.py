"""Flows in the units on display, with the decimals that suit the river's size."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hqdesk.core.arrays import Floats
from hqdesk.forecast.results import figure_decimals

from ....units import Measure, Units
from ....widgets.charts.figure import Axis
from ....widgets.table import Cell


@dataclass(frozen=True)
class Flows:
    units: Units
    size_m3s: float

    @property
    def symbol(self) -> str:
        return self.units.symbol(Measure.FLOW)

    @property
    def decimals(self) -> int:
        return figure_decimals(float(self.shown(self.size_m3s)))

    def shown(self, flow_m3s: ArrayLike) -> Floats:
        return self.units.from_si(Measure.FLOW, np.asarray(flow_m3s, float))

    def number(self, flow_m3s: float) -> str:
        return self.units.number(Measure.FLOW, float(flow_m3s), self.decimals)

    def text(self, flow_m3s: float) -> str:
        return self.units.text(Measure.FLOW, float(flow_m3s), self.decimals)

    def cell(self, flow_m3s: float) -> Cell:
        return Cell.number(float(self.shown(flow_m3s)), self.decimals)

    def axis(self, name: str) -> Axis:
        return Axis(f"{name}, {self.symbol}", self.decimals)
