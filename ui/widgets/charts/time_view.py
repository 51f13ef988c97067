"""The view of a time plot: its layout and painting, and what the mouse and the keys do."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import QColor, QFocusEvent, QKeyEvent, QMouseEvent, QPainter, QPen, QResizeEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import local_time

from ...context import Context
from ...theme import tinted
from ..ink import CENTRE, text_width, write
from .axis import time_ticks
from .drawing import FigureDrawing, heading_height
from .marks import Canvas, Plane
from .plot_widget import DrawnPlot
from .time_panel import Panel

_LEAST_DRAG_PX = 8
_LEAST_SPAN_S = 900
_LEAST_PANEL_PX, _GAP_PX, _AXIS_PX = 44, 5, 24
_Label = tuple[float, str, Qt.PenStyle | None]
"""On the time axis: its instant, its text, and the line above it if it is no plain tick."""


class _Placed(NamedTuple):
    panel: Panel
    drawing: FigureDrawing
    plane: Plane


class TimeView(DrawnPlot):
    """Arrow keys move the crosshair. A drag, + or − zooms; a double click or 0 shows all."""

    def __init__(self, context: Context, parent: QWidget | None) -> None:
        super().__init__(context, parent)
        self.panels: dict[str, Panel] = {}
        self.crosshair: float | None = None
        self._period: tuple[float, float] | None = None
        self._time: pg.ViewBox = Canvas(self).box
        """Holds the zoom within the whole period. Every panel takes its range."""
        self._zoomed = False
        self._dragged: tuple[float, float] | None = None
        self._now: tuple[float, str] | None = None
        self._span: tuple[float, float] | None = None
        self._span_label = ""
        self._placed: dict[str, _Placed] = {}
        self._plane = Plane(QRectF(0, 0, 1, 1), (0, 1), (0, 1))
        """Of the lowest panel. All have the same time axis."""
        self._ticks: list[tuple[int, str]] = []
        self._least_height = 0
        self._stale = True
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._arrange)
        context.units_changed.connect(self._invalidate)

    @property
    def shown_period(self) -> tuple[float, float]:
        (start, end), (first, last) = self._time.viewRange()[0], self._whole_period()
        return (start, end) if self._zoomed and first <= start < end <= last else (first, last)

    def show_all(self) -> None:
        self._zoomed = False
        self._invalidate()

    def set_crosshair(self, instant: float | None) -> None:
        """Put it at the nearest time for which there is a value."""
        if instant is not None:
            times, (start, end) = self._times(), self.shown_period
            stops = times[(times >= start) & (times <= end)]
            instant = float(stops[np.abs(stops - instant).argmin()]) if len(stops) else None
        if instant != self.crosshair:
            self.crosshair = instant
            self.update()

    def sizeHint(self) -> QSize:
        """No taller than it must be. Beside wrapped text, a layout takes this for the least."""
        return QSize(640, self._least_height)

    def minimumSizeHint(self) -> QSize:
        return QSize(280, self._least_height)

    def instant_at(self, x: float) -> float:
        area = self._plane.area
        return float(np.interp(x, (area.left(), area.right()), self._plane.x_span))

    def layout_key(self) -> object:
        self._arrange()
        return [placed.drawing for placed in self._placed.values()]

    def paint_figures(self, painter: QPainter) -> None:
        tokens = self._context.theme.tokens
        for panel, drawing, plane in self._placed.values():
            if self._span is not None:
                painter.fillRect(plane.between(*self._span), QColor(tokens.span))
            for instant, text in self._ticks:
                painter.setPen(QColor(tokens.grid if ":" in text else tokens.border))
                painter.drawLine(plane.upright(instant))
            drawing.paint(painter, tokens, plane, panel.canvas)

    def paint_read_out(self, painter: QPainter) -> None:
        tokens, tags = self._context.theme.tokens, list(self._tags())
        bold = self.crosshair is not None
        for placed in self._placed.values():
            for box, text in self._readings(placed):
                write(painter, box, text, tokens.text if bold else tokens.muted, bold=bold)
            if self._dragged is not None:
                box = placed.plane.between(*sorted(self._dragged))
                painter.fillRect(box, tinted(tokens, "accent", 0.15))
            for instant, _, style in tags:
                painter.setPen(QPen(QColor(tokens.muted), 1, style))
                painter.drawLine(placed.plane.upright(instant))
        self._paint_time_axis(painter, [*tags, *((at, text, None) for at, text in self._ticks)])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._stale = True

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            instant = self.instant_at(event.position().x())
            self._dragged = (instant, instant)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        instant = self.instant_at(event.position().x())
        if self._dragged is not None:
            self._dragged = (self._dragged[0], instant)
            self.update()
        self.set_crosshair(instant)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragged is not None:
            start, end = sorted((self._dragged[0], self.instant_at(event.position().x())))
            self._dragged = None
            if self._plane.x(end) - self._plane.x(start) >= _LEAST_DRAG_PX:
                self._zoom_to((start + end) / 2, end - start)
            self.update()

    def mouseDoubleClickEvent(self, _event: QMouseEvent) -> None:
        self.show_all()

    def leaveEvent(self, _event: QEvent) -> None:
        self.set_crosshair(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        start, end = self.shown_period
        centre = (start + end) / 2 if self.crosshair is None else self.crosshair
        plain = not event.modifiers() & Qt.KeyboardModifier.AltModifier
        match event.key():
            case Qt.Key.Key_Left | Qt.Key.Key_Right if plain:
                self._step_crosshair(1 if event.key() == Qt.Key.Key_Right else -1)
            case Qt.Key.Key_Home | Qt.Key.Key_End:
                self.set_crosshair(start if event.key() == Qt.Key.Key_Home else end)
            case Qt.Key.Key_Plus | Qt.Key.Key_Equal:
                self._zoom_to(centre, (end - start) / 2)
            case Qt.Key.Key_Minus:
                self._zoom_to(centre, (end - start) * 2)
            case Qt.Key.Key_0:
                self.show_all()
            case _:
                event.ignore()

    def focusInEvent(self, event: QFocusEvent) -> None:
        """The crosshair is what shows that the plot has the keyboard."""
        super().focusInEvent(event)
        if event.reason() in (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason):
            self.set_crosshair(self.shown_period[0])

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        self.set_crosshair(None)

    def _times(self) -> Floats:
        """Every instant at which some series has an edge or a reading, in order."""
        parts = [curve.series.times for p in self.panels.values() for curve in p.all_curves()]
        return np.unique(np.concatenate([np.empty(0), *parts]))

    def _whole_period(self) -> tuple[float, float]:
        if self._period is not None:
            return self._period
        times = self._times()
        first, last = (float(times[0]), float(times[-1])) if len(times) else (0.0, 0.0)
        return first, max(last, first + _LEAST_SPAN_S)

    def _step_crosshair(self, direction: int) -> None:
        start, end = self.shown_period
        times = self._times()
        if self.crosshair is None or not len(times):
            self.set_crosshair(start if direction > 0 else end)
            return
        index = int(np.searchsorted(times, self.crosshair)) + direction
        instant = float(times[min(max(index, 0), len(times) - 1)])
        if not start <= instant <= end:
            self._zoom_to(instant, end - start)
        self.set_crosshair(instant)

    def _zoom_to(self, centre: float, span_s: float) -> None:
        first, last = self._whole_period()
        self._time.setLimits(xMin=first, xMax=last, minXRange=min(_LEAST_SPAN_S, last - first))
        self._time.setXRange(centre - span_s / 2, centre + span_s / 2, padding=0)
        self._zoomed = span_s < last - first
        self._invalidate()

    def _invalidate(self) -> None:
        """Many changes in a row cost one layout and one repaint."""
        self._stale = True
        self._timer.start()
        self.update()

    def _arrange(self) -> None:
        if not self._stale or not self.panels:
            return
        self._stale = False
        start, end = self.shown_period
        self._zoomed = (start, end) != self._whole_period()
        if self.crosshair is not None and not start <= self.crosshair <= end:
            self.set_crosshair(None)
        shown = {key: panel for key, panel in self.panels.items() if panel.shown}
        has_data = any(panel.all_curves() for panel in shown.values())
        drawings = list(self._stack(list(shown.values()), start, end, has_data))
        left = max(drawing.margin() for drawing in drawings)
        self._placed = {
            key: _Placed(shown[key], drawing, drawing.plane(left))
            for key, drawing in zip(shown, drawings, strict=True)
        }
        self._plane = drawings[-1].plane(left)
        most = int(self._plane.area.width() / (text_width("30 May", 13) + 22))
        zone = self._context.workspace.cascade.zone
        self._ticks = time_ticks(start, end, zone, most) if has_data else []

    def _stack(
        self, panels: list[Panel], start: float, end: float, has_data: bool
    ) -> Iterator[FigureDrawing]:
        """Share out the height."""
        units, figures = self._context.units, []
        for panel in panels:
            panel.fit_range(units, start, end)
            label = self._span_label if self._span and panel is panels[0] else ""
            figures.append(panel.figure(units, (start, end), has_data, label))
        least = [heading_height(figure, self.width()) + _LEAST_PANEL_PX for figure in figures]
        least_height = sum(least) + _GAP_PX * (len(panels) - 1) + _AXIS_PX
        if least_height != self._least_height:
            self._least_height = least_height
            self.updateGeometry()
        share = max(self.height() - least_height, 0) / sum(panel.weight for panel in panels)
        top = 0
        for panel, figure, height in zip(panels, figures, least, strict=True):
            height += int(share * panel.weight)
            yield FigureDrawing(figure, self.width(), height, top, stacked=True)
            top += height + _GAP_PX

    def _readings(self, placed: _Placed) -> Iterator[tuple[QRectF, str]]:
        """Constant limits are always read out, since they may lie outside the plot."""
        panel, limits, units = placed.panel, placed.panel.limits, self._context.units
        for box, curves in zip(placed.drawing.reading_boxes(), panel.legend(), strict=False):
            if self.crosshair is not None:
                yield box, panel.reading(units, curves, self.crosshair)
            elif curves is limits and all(len(np.unique(c.series.values)) == 1 for c in limits):
                yield box, panel.reading(units, curves, placed.plane.x_span[0])

    def _tags(self) -> Iterator[tuple[float, str, Qt.PenStyle]]:
        if self.crosshair is not None:
            at = local_time(self.crosshair, self._context.workspace.cascade.zone)
            yield self.crosshair, f"{at:%a} {at.day} {at:%b %H:%M %Z}", Qt.PenStyle.SolidLine
        start, end = self._plane.x_span
        if self._now is not None and start <= self._now[0] <= end:
            yield *self._now, Qt.PenStyle.DashLine

    def _paint_time_axis(self, painter: QPainter, labels: list[_Label]) -> None:
        """A label is left out where an earlier one has taken its room."""
        tokens = self._context.theme.tokens
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QColor(tokens.selected))
        taken: list[QRectF] = []
        for instant, text, line in labels:
            width = text_width(text, 13, True) + (18 if line else 2)
            x = max(min(float(self._plane.x(instant)) - width / 2, self.width() - width), 0)
            box = QRectF(x, self._plane.area.bottom() + 3, width, _AXIS_PX - 4)
            if any(box.intersects(other) for other in taken):
                continue
            taken.append(box)
            if line:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.drawRoundedRect(box, 5, 5)
            bold = bool(line) or ":" not in text
            write(
                painter, box, text, tokens.text if bold else tokens.muted, bold=bold, align=CENTRE
            )
