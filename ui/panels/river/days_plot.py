"""One plant's buffer, day laid on day: a chosen period over a reference period."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Floats

from ...context import Context
from ...widgets.ink import CENTRE, RIGHT, line_pen, text_width, write
from ...widgets.plot_sharing import PlotSharing
from ...widgets.sharing import Row
from .days_work import Layer, Layers
from .gauge import scale_share

_TICKS = {0: "0", 0.5: "30 min", 1: "1 h", 2: "2 h", 4: "4 h", 8: "8 h", 24: "≥ 24 h"}
_MOST_POINTS = 5000
"""For each period. More would stall the window, and add nothing to see."""
_LEFT, _ROW = 52, 20


class DaysPlot(QWidget):
    """Its scale is the gauges'."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.layers: Layers | None = None
        self._range_h = (0.0, 0.0)
        self._area = QRectF()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        PlotSharing(context, self, self.rows)
        context.theme.changed.connect(self.update)
        context.plant_changed.connect(self._name)

    def show_layers(self, layers: Layers | None) -> None:
        self.layers = layers
        self._name()

    def set_range(self, range_h: tuple[float, float]) -> None:
        if range_h != self._range_h:
            self._range_h = range_h
            self.update()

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

    def paintEvent(self, event: QPaintEvent) -> None:
        tokens = self._context.theme.tokens
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(tokens.surface))
            if self.layers is not None:
                top = self._paint_legend(painter) + 10
                self._area = QRectF(self.rect()).adjusted(_LEFT, top, -22, -_ROW - 4)
                self._paint_axes(painter)
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                self._paint_layer(painter, self.layers.reference, self._pen("Reference"), 0.6)
                self._paint_layer(painter, self.layers.chosen, self._pen("Chosen"), 1.0)
            if self.hasFocus():
                painter.setPen(line_pen(tokens.accent, 1))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)

    def _named_layers(self) -> list[tuple[str, Layer]]:
        layers = self.layers
        return [("Chosen", layers.chosen), ("Reference", layers.reference)] if layers else []

    def _name(self) -> None:
        parts = [f"{n.lower()} {e.period[0]} to {e.period[1]}" for n, e in self._named_layers()]
        self.setAccessibleName(", ".join([f"Buffer at {self._context.plant.label}", *parts]))
        self.update()

    def _pen(self, name: str) -> QPen:
        tokens = self._context.theme.tokens
        if name == "Chosen":
            return line_pen(tokens.other, 3)
        pen = line_pen(tokens.measured, 2.5)
        pen.setDashPattern([3, 1.5])
        return pen

    def _band_colour(self) -> QColor:
        colour = QColor(self._context.theme.tokens.water)
        colour.setAlphaF(0.3)
        return colour

    def _paint_legend(self, painter: QPainter) -> float:
        """Returns its height."""
        tokens, x, y = self._context.theme.tokens, 4.0, 2.0
        parts: list[tuple[str, QPen]] = []
        for name, layer in self._named_layers():
            count, nth = (len(layer.laid.days) if layer.laid else 0), _thinning(layer)
            drawn = f", 1 in {nth} drawn" * (nth > 1)
            parts.append((f"{name}, {count} day{'s' * (count != 1)}{drawn}", self._pen(name)))
        for text, pen in [*parts, ("Suitable", line_pen(self._band_colour(), 11))]:
            width = text_width(text, 13) + 28
            if x + width > self.width():
                x, y = 4, y + _ROW
            painter.setPen(pen)
            painter.drawLine(QLineF(x, y + _ROW / 2, x + 22, y + _ROW / 2))
            write(painter, QRectF(x + 28, y, width, _ROW), text, tokens.muted)
            x += width + 16
        return y + _ROW

    def _y(self, hours: float) -> float:
        return self._area.bottom() - self._area.height() * scale_share(hours)

    def _paint_axes(self, painter: QPainter) -> None:
        tokens, area = self._context.theme.tokens, self._area
        low, high = map(self._y, self._range_h)
        painter.fillRect(QRectF(area.left(), high, area.width(), low - high), self._band_colour())
        written = math.inf
        for hours, text in _TICKS.items():
            y = round(self._y(hours))
            if written - y >= 14:
                written = y
                painter.setPen(QColor(tokens.grid if hours else tokens.outline))
                painter.drawLine(QLineF(area.left(), y, area.right(), y))
                write(painter, QRectF(0, y - 8, _LEFT - 6, 16), text, tokens.muted, align=RIGHT)
        for hour in range(0, 25, 3 if area.width() > 440 else 6):
            x = round(area.left() + area.width() * hour / 24)
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            box = QRectF(x - 22, area.bottom() + 3, 44, _ROW)
            write(painter, box, f"{hour:02}:00", tokens.muted, align=CENTRE)

    def _paint_layer(self, painter: QPainter, layer: Layer, pen: QPen, weight: float) -> None:
        if layer.laid is None:
            return
        row, clock_h = self._context.plant_index, layer.laid.clock_h
        days = layer.laid.buffer_h[row, :: _thinning(layer)]
        faint = pen.color()
        faint.setAlphaF(min(weight * 2.4 / math.sqrt(len(days)), 0.7))
        self._paint_lines(painter, clock_h, days, QPen(faint, 0))  # a hairline is far the fastest
        self._paint_lines(painter, clock_h, layer.median_h[row, None], pen)

    def _paint_lines(self, painter: QPainter, clock_h: Floats, hours: Floats, pen: QPen) -> None:
        apart = np.pad(hours, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        x = self._area.left() + self._area.width() * np.append(clock_h, 24) / 24
        y = self._area.bottom() - self._area.height() * scale_share(apart)
        painter.strokePath(pg.arrayToQPath(np.tile(x, len(hours)), y, connect="finite"), pen)


def _thinning(layer: Layer) -> int:
    return math.ceil(layer.laid.buffer_h[0].size / _MOST_POINTS) if layer.laid else 1
