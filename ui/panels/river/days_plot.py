"""One plant's buffer, day laid on day: a chosen period over a reference period."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QSize
from PySide6.QtWidgets import QWidget

from ...context import Context
from ...widgets.charts.axis import CLOCK, Axis
from ...widgets.charts.chart import Chart
from ...widgets.charts.figure import Band, Figure, Lines, Mark
from ...widgets.sharing import Row
from .days_work import Layer, Layers
from .gauge import scale_share

_TICKS = {0: "0", 0.5: "30 min", 1: "1 h", 2: "2 h", 4: "4 h", 8: "8 h", 24: "≥ 24 h"}
_MOST_POINTS = 5000
"""For each period. More would stall the window, and add nothing to see."""
_HOURS = Axis("", span=(0, 1), ticks_at={scale_share(h): text for h, text in _TICKS.items()})
_LOOKS = {"Chosen": ("other", 3, (), 1.0), "Reference": ("measured", 2.5, (3, 1.5), 0.6)}
"""The colour, the median's width and dashes, and the weight of the single days."""


class DaysPlot(Chart):
    """Its scale is the gauges'."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent)
        self.layers: Layers | None = None
        self._range_h = (0.0, 0.0)
        context.plant_changed.connect(self._draw)

    def show_layers(self, layers: Layers | None) -> None:
        self.layers = layers
        self._draw()

    def set_range(self, range_h: tuple[float, float]) -> None:
        if range_h != self._range_h:
            self._range_h = range_h
            self._draw()

    def rows(self) -> list[Row]:
        """A row for each day, in hours, with a column for each time of day."""
        rows: list[Row] = []
        for name, layer in self._named_layers():
            if (laid := layer.laid) is not None:
                clock = (f"{int(h):02}:{round(h % 1 * 60):02} (h)" for h in laid.clock_h)
                rows = rows or [["Period", "Day", *clock]]
                days = zip(laid.days, laid.buffer_h[self._context.plant_index], strict=True)
                rows += [[name, day.isoformat(), *hours.tolist()] for day, hours in days]
        return rows

    def minimumSizeHint(self) -> QSize:
        return QSize(280, 150)

    def _named_layers(self) -> list[tuple[str, Layer]]:
        layers = self.layers
        return [("Chosen", layers.chosen), ("Reference", layers.reference)] if layers else []

    def _draw(self) -> None:
        self.show_figure(self._figure() if self.layers else None)
        parts = [f"{n.lower()} {e.period[0]} to {e.period[1]}" for n, e in self._named_layers()]
        self.setAccessibleName(", ".join([f"Buffer at {self._context.plant.label}", *parts]))

    def _figure(self) -> Figure:
        """Only the legend's marks have labels: a read-out would give shares of the scale."""
        edges = scale_share(np.array([self._range_h] * 2, float).T)
        band = Band("", np.array([0.0, 24.0]), edges, "water", 0.3)
        row = self._context.plant_index
        marks: list[Mark] = []
        legend: list[Mark] = []
        for name, layer in self._named_layers():
            colour, width, dashes, weight = _LOOKS[name]
            median, count, nth = Lines("", np.empty(0), np.empty(0), colour, width, dashes), 0, 1
            if (laid := layer.laid) is not None:
                count, nth = len(laid.days), math.ceil(laid.buffer_h[0].size / _MOST_POINTS)
                days = scale_share(laid.buffer_h[row, ::nth])
                faint = min(weight * 2.4 / math.sqrt(len(days)), 0.7)
                median = replace(median, x=laid.clock_h, y=scale_share(layer.median_h[row, None]))
                # A line of width 0 is a hairline, which is by far the fastest.
                marks[:0] = Lines("", laid.clock_h, days, colour, 0, opacity=faint), median
            drawn = f", 1 in {nth} drawn" * (nth > 1)
            legend.append(replace(median, label=f"{name}, {count} day{'s' * (count != 1)}{drawn}"))
        legend.append(replace(band, label="Suitable"))
        return Figure("", CLOCK, _HOURS, [band, *marks], dict.fromkeys(legend, 0))
