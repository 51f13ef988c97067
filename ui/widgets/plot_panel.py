"""One plot of a stack: its curves, its band of limits and its value range."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainterPath, QPen
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsScene

from ..context import Context
from ..theme import Role
from ..units import Measure
from .plot_series import Series

_MOST_SMOOTHED_POINTS = 200  # antialiasing a longer line takes more than a frame
_PADDING = 0.08


@dataclass
class Curve:
    label: str
    role: Role | None
    """None for a limit."""
    series: Series
    item: Any


class Panel:
    """Series are kept in SI units, and drawn in the units on display."""

    def __init__(
        self,
        context: Context,
        scene: QGraphicsScene,
        title: str,
        measure: Measure,
        weight: float,
        from_zero: bool,
    ) -> None:
        self._context, self._from_zero = context, from_zero
        self.title, self.measure, self.weight = title, measure, weight
        self.curves: dict[str, Curve] = {}
        self.limits: list[Curve] = []
        self.fit_limits = True
        self.limits_label = "Limits"
        self.shown = True
        self.area = QRectF()
        self.value_range = (0.0, 1.0)
        self.range_held = False
        """While a curve is dragged, the scale must not move under the pointer."""
        self.reach: float | None = None
        """An SI value that the range includes."""
        self.pen_scale = 1.0
        self._band_range: tuple[float, float] | None = None
        self.view = pg.ViewBox(enableMouse=False, enableMenu=False)
        self.view.disableAutoRange()
        scene.addItem(self.view)
        self._band = QGraphicsPathItem()
        self._band.setPen(QPen(Qt.PenStyle.NoPen))
        self._band.setZValue(-2)
        self.view.addItem(self._band, ignoreBounds=True)
        self._limit_items = [self._new_item(), self._new_item()]

    @property
    def caption(self) -> str:
        symbol = self._context.units.symbol(self.measure)
        return f"{self.title} ({symbol})" if symbol else self.title

    @property
    def band_colour(self) -> QColor:
        colour = QColor(self._context.theme.tokens.muted)
        colour.setAlphaF(0.09)
        return colour

    def all_curves(self) -> list[Curve]:
        return [*self.curves.values(), *self.limits]

    def set_curve(self, label: str, role: Role, series: Series) -> None:
        item = self.curves[label].item if label in self.curves else self._new_item()
        self.curves[label] = Curve(label, role, series, item)
        # Broken lines lie on top, so that a solid one shows through where they coincide.
        item.setZValue({Role.MEASURED: 2, Role.OPTIMIZED: 0}.get(role, 1))
        self._draw(self.curves[label])

    def remove_curve(self, label: str) -> None:
        if label in self.curves:
            self.view.removeItem(self.curves.pop(label).item)

    def set_limits(self, low: Series, high: Series) -> None:
        named = zip(("Lower limit", "Upper limit"), (low, high), self._limit_items, strict=True)
        self.limits = [Curve(label, None, series, item) for label, series, item in named]
        self._band_range = None
        for curve in self.limits:
            curve.item.setZValue(-1)
            self._draw(curve)

    def clear(self) -> None:
        for label in list(self.curves):
            self.remove_curve(label)
        for curve in self.limits:
            curve.item.setData([], [])
        self.limits = []
        self._band.setPath(QPainterPath())

    def restyle(self) -> None:
        self._band_range = None
        for curve in self.all_curves():
            self._draw(curve)

    def fit_values(self, start: float, end: float) -> None:
        if self.range_held:
            return
        curves = self.all_curves() if self.fit_limits else list(self.curves.values())
        parts = [curve.series.known_between(start, end) for curve in curves]
        reach = np.array([] if self.reach is None else [self.reach])
        known = self._context.units.from_si(self.measure, np.concatenate([reach, *parts]))
        low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
        if self._from_zero:
            low, high = min(low, 0.0), max(high, 0.0)
        lacking = max(2 * self.least_step - (high - low), 0.0)
        low -= 0.0 if low == 0 else lacking / 2
        high = max(high, low + 2 * self.least_step)
        padding = _PADDING * (high - low)
        self.value_range = (low - (padding / 2 if low == 0 else padding), high + padding)

    @property
    def least_step(self) -> float:
        """Ticks are no finer than the read-out."""
        return 10.0 ** -self._context.units.decimals(self.measure)

    def place(self, area: QRectF, start: float, end: float) -> None:
        self.area = area
        self.view.setGeometry(area)
        self.view.setRange(xRange=(start, end), yRange=self.value_range, padding=0)
        if self.limits and self._band_range != self.value_range:
            self._band_range = self.value_range
            self._draw_band()

    def y_of(self, value: float) -> float:
        low, high = self.value_range
        return self.area.bottom() - self.area.height() * (value - low) / (high - low)

    def _new_item(self) -> Any:
        item = pg.PlotCurveItem()
        item.setSegmentedLineMode("off")  # drawing by segments would restart the dashes
        self.view.addItem(item, ignoreBounds=True)
        return item

    def _draw(self, curve: Curve) -> None:
        theme = self._context.theme
        if curve.role is None:
            pen = QPen(QColor(theme.tokens.disabled), self.pen_scale)
            pen.setCosmetic(True)
        else:
            pen = theme.pen(curve.role, self.pen_scale)
        x, y = curve.series.outline()
        smooth = not curve.series.is_steps and len(x) <= _MOST_SMOOTHED_POINTS
        shown = self._context.units.from_si(self.measure, y)
        curve.item.setData(x, shown, pen=pen, connect="finite", antialias=smooth)

    def _draw_band(self) -> None:
        """Shade what is allowed. Where one limit is absent, the band runs to the plot's edge."""
        (x, low), (_, high) = (curve.series.outline() for curve in self.limits)
        bottom, top = self.value_range
        unlimited = np.isnan(low) & np.isnan(high)
        low = np.nan_to_num(self._context.units.from_si(self.measure, low), nan=bottom)
        high = np.nan_to_num(self._context.units.from_si(self.measure, high), nan=top)
        y = np.clip(np.concatenate([low, np.where(unlimited, low, high)[::-1]]), bottom, top)
        self._band.setPath(pg.arrayToQPath(np.concatenate([x, x[::-1]]), y))
        self._band.setBrush(self.band_colour)
