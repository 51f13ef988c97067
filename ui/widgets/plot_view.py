"""The view of a time plot: when it is laid out, and what the mouse and the keys do."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QFocusEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QGraphicsView, QWidget

from hqdesk.core.arrays import Floats

from ..context import Context
from .plot_frame import Frame
from .plot_panel import Panel

_LEAST_DRAG_PX = 8
_LEAST_SPAN_S = 900


class PlotView(pg.GraphicsView):  # type: ignore[misc]
    """Arrow keys move the crosshair. A drag, + or − zooms; a double click or 0 shows all."""

    crosshair_moved = Signal(object)
    """To an instant, or None."""

    def __init__(self, context: Context, parent: QWidget | None) -> None:
        self._stale = True
        self._frame = Frame(context)
        self._panels: dict[str, Panel] = {}
        self._context = context
        self._period: tuple[float, float] | None = None
        self._zoom: tuple[float, float] | None = None
        self._dragged: tuple[float, float] | None = None
        self.crosshair: float | None = None
        super().__init__(parent, background=None)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.FullViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._arrange)
        context.theme.changed.connect(self._restyle)
        context.units_changed.connect(self._restyle)

    @property
    def shown_period(self) -> tuple[float, float]:
        return self._zoom or self._whole_period()

    def show_all(self) -> None:
        self._zoom = None
        self._invalidate()

    def set_crosshair(self, instant: float | None) -> None:
        """Put it at the nearest time for which there is a value."""
        if instant is not None:
            stops = self._stops()
            instant = float(stops[np.abs(stops - instant).argmin()]) if len(stops) else None
        if instant != self.crosshair:
            self.crosshair = instant
            self.viewport().update()
            self.crosshair_moved.emit(instant)

    def sizeHint(self) -> QSize:
        """No taller than it must be. Beside wrapped text, a layout takes this for the least."""
        return QSize(640, self._frame.least_height)

    def minimumSizeHint(self) -> QSize:
        return QSize(280, self._frame.least_height)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._stale = True

    def paintEvent(self, event: QPaintEvent) -> None:
        if any(panel.pen_scale != self.devicePixelRatioF() for panel in self._panels.values()):
            self._restyle()
        self._arrange()
        super().paintEvent(event)

    def drawBackground(self, painter: QPainter, area: QRectF) -> None:
        painter.fillRect(area, QColor(self._context.theme.tokens.surface))
        self._frame.paint_behind(painter)

    def drawForeground(self, painter: QPainter, _area: QRectF) -> None:
        self._frame.paint_above(painter, self.crosshair, self._dragged)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # the wheel scrolls the page

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            instant = self._frame.instant_at(event.position().x())
            self._dragged = (instant, instant)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        instant = self._frame.instant_at(event.position().x())
        if self._dragged is not None:
            self._dragged = (self._dragged[0], instant)
            self.viewport().update()
        self.set_crosshair(instant)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._dragged is not None:
            start, end = sorted((self._dragged[0], self._frame.instant_at(event.position().x())))
            self._dragged = None
            if self._frame.x_of(end) - self._frame.x_of(start) >= _LEAST_DRAG_PX:
                self._zoom_to((start + end) / 2, end - start)
            self.viewport().update()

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
        parts = [curve.series.times for p in self._panels.values() for curve in p.all_curves()]
        return np.unique(np.concatenate([np.empty(0), *parts]))

    def _stops(self) -> Floats:
        times, (start, end) = self._times(), self.shown_period
        return times[(times >= start) & (times <= end)]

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
        span_s = max(span_s, _LEAST_SPAN_S)
        start = min(max(centre - span_s / 2, first), last - span_s)
        self._zoom = (start, start + span_s) if span_s < last - first else None
        self._invalidate()

    def _restyle(self) -> None:
        for panel in self._panels.values():
            panel.pen_scale = self.devicePixelRatioF()
            panel.restyle()
        self._invalidate()

    def _invalidate(self) -> None:
        """Many changes in a row cost one layout and one repaint."""
        self._stale = True
        self._timer.start()
        self.viewport().update()

    def _arrange(self) -> None:
        if not self._stale or not self._panels:
            return
        self._stale = False
        first, last = self._whole_period()
        if self._zoom is not None and not first <= self._zoom[0] < self._zoom[1] <= last:
            self._zoom = None
        frame, panels = self._frame, [panel for panel in self._panels.values() if panel.shown]
        frame.start, frame.end = self._zoom or (first, last)
        if self.crosshair is not None and not frame.start <= self.crosshair <= frame.end:
            self.set_crosshair(None)
        least_height = frame.least_height
        frame.arrange(panels, self.size(), self.font(), any(p.all_curves() for p in panels))
        if frame.least_height != least_height:
            self.updateGeometry()
