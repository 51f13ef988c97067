"""A time plot in which the steps of one series can be dragged."""

import numpy as np
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QHideEvent, QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Bools, Floats

from ...context import Context
from ...widgets.charts.time_plot import TimePlot

_REACH_PX = 8
_LEAST_MOVE_PX = 3


class StepPlot(TimePlot):
    """A selected step takes the others with it. With Shift, the pointer draws across steps."""

    dragged = Signal(object, object)
    """A value in the units on display for each step, NaN where untouched, and the gesture."""
    step_clicked = Signal(int)

    def __init__(self, context: Context, name: str, parent: QWidget) -> None:
        super().__init__(context, name, parent)
        self._handle: tuple[str, Floats, Floats] | None = None
        self.selected: Bools = np.zeros(0, bool)
        self._gesture: object = None
        self._pressed = QPointF()
        self._step = 0
        self._before = self._wanted = np.zeros(0)

    def set_handle(self, handle: tuple[str, Floats, Floats] | None) -> None:
        """The panel, the edges and the SI values of what can be dragged."""
        self._handle = handle

    def arrange_now(self) -> None:
        """Left to the repaint, the layout would ask for a second one."""
        if self.isVisible():
            self._arrange()

    def point_of(self, step: int) -> QPointF:
        """The middle of a step that can be dragged."""
        if self._handle is None or self._handle[0] not in self._placed:
            return QPointF()
        key, edges, values = self._handle
        panel, _, plane = self._placed[key]
        y = plane.y(self._context.units.from_si(panel.measure, float(values[step])))
        return QPointF(float(plane.x(edges[step : step + 2].mean())), float(y))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        drawing = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        grips = self._handle and self._grips(self._pressed, drawing)
        if self._handle is None or not grips or event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
            return
        panel = self.panels[self._handle[0]]
        self._before = self._context.units.from_si(panel.measure, self._handle[2])
        self._wanted = np.full(len(self._before), np.nan)
        self._gesture, self._step = object(), self._step_at(self._pressed)
        panel.range_held = True

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._gesture is None or self._handle is None:
            shapes, grips = Qt.CursorShape, self._grips(point, drawing=False)
            self.setCursor(shapes.SizeVerCursor if grips else shapes.ArrowCursor)
            super().mouseMoveEvent(event)
            return
        if (
            np.isnan(self._wanted).all()
            and (point - self._pressed).manhattanLength() < _LEAST_MOVE_PX
        ):
            return
        key, edges, _ = self._handle
        (panel, _, plane), wanted = self._placed[key], self._wanted.copy()
        value = round(plane.value_at(point.y()), self._context.units.decimals(panel.measure))
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            first, last = sorted((self._step, step := self._step_at(point)))
            wanted[first : last + 1], self._step = value, step
        elif self.selected[self._step] and np.isfinite(self._before[self._step]):
            wanted[self.selected] = self._before[self.selected] + value - self._before[self._step]
        else:
            wanted[self._step] = value
        self.set_crosshair(edges[self._step])
        if not np.array_equal(wanted, self._wanted, equal_nan=True):
            self._wanted = wanted
            self.dragged.emit(wanted, self._gesture)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        still = (event.position() - self._pressed).manhattanLength() < _LEAST_MOVE_PX
        still &= self._gesture is None or bool(np.isnan(self._wanted).all())
        self._let_go()
        super().mouseReleaseEvent(event)
        if still and event.button() == Qt.MouseButton.LeftButton:
            self._click(self.instant_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.crosshair is not None:
            self._click(self.crosshair)
        else:
            super().keyPressEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        self._let_go()

    def _let_go(self) -> None:
        self._gesture = None
        for panel in self.panels.values():
            panel.range_held = False
        self._invalidate()

    def _click(self, instant: float) -> None:
        if len(self.selected):
            first, last = self._whole_period()
            step = int((instant - first) / (last - first) * len(self.selected) + 1e-6)
            self.step_clicked.emit(min(step, len(self.selected) - 1))

    def _step_at(self, point: QPointF) -> int:
        edges = self._handle[1] if self._handle else np.zeros(2)
        return int(np.searchsorted(edges[1:-1], self.instant_at(point.x()), "right"))

    def _grips(self, point: QPointF, drawing: bool) -> bool:
        if self._handle is None or self._handle[0] not in self._placed:
            return False
        area = self._placed[self._handle[0]].plane.area.adjusted(0, -_REACH_PX, 0, _REACH_PX)
        near = abs(self.point_of(self._step_at(point)).y() - point.y()) <= _REACH_PX
        return area.contains(point) and (drawing or near)
