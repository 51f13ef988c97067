"""A time plot in which the steps of one series can be dragged."""

import numpy as np
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Bools, Floats

from ...context import Context
from ...units import Measure
from ...widgets.time_plot import TimePlot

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

    def set_measure(self, panel: str, measure: Measure) -> None:
        self._panels[panel].measure = measure

    def set_reach(self, panel: str, value: float | None) -> None:
        """Keep this SI value in view, so that there is room to drag a step up to it."""
        self._panels[panel].reach = value

    def set_handle(self, handle: tuple[str, Floats, Floats] | None) -> None:
        """The panel, the edges and the SI values of what can be dragged."""
        self._handle = handle

    def arrange_now(self) -> None:
        """Left to the repaint, the layout would ask for a second one."""
        if self.isVisible():
            self._arrange()
            self.scene().prepareForPaint()

    def point_of(self, step: int) -> QPointF:
        """The middle of a step that can be dragged."""
        if self._handle is None:
            return QPointF()
        key, edges, values = self._handle
        panel = self._panels[key]
        y = panel.y_of(self._context.units.from_si(panel.measure, float(values[step])))
        return QPointF(self._frame.x_of(edges[step : step + 2].mean()), y)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = event.position()
        drawing = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        grips = self._handle and self._grips(self._pressed, drawing)
        if self._handle is None or not grips or event.button() != Qt.MouseButton.LeftButton:
            super().mousePressEvent(event)
            return
        panel = self._panels[self._handle[0]]
        self._before = self._context.units.from_si(panel.measure, self._handle[2])
        self._wanted = np.full(len(self._before), np.nan)
        self._gesture, self._step = object(), self._step_at(self._pressed)
        panel.range_held = True

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.position()
        if self._gesture is None or self._handle is None:
            shapes, grips = Qt.CursorShape, self._grips(point, drawing=False)
            self.viewport().setCursor(shapes.SizeVerCursor if grips else shapes.ArrowCursor)
            super().mouseMoveEvent(event)
            return
        if (
            np.isnan(self._wanted).all()
            and (point - self._pressed).manhattanLength() < _LEAST_MOVE_PX
        ):
            return
        key, edges, _ = self._handle
        panel, wanted = self._panels[key], self._wanted.copy()
        (low, high), area = panel.value_range, panel.area
        value = low + (area.bottom() - point.y()) / area.height() * (high - low)
        value = round(value, self._context.units.decimals(panel.measure))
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
            self._click(self._frame.instant_at(event.position().x()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.crosshair is not None:
            self._click(self.crosshair)
        else:
            super().keyPressEvent(event)

    def hideEvent(self, _event: QEvent) -> None:
        self._let_go()

    def _let_go(self) -> None:
        self._gesture = None
        for panel in self._panels.values():
            panel.range_held = False
        self._invalidate()

    def _click(self, instant: float) -> None:
        if len(self.selected):
            first, last = self._whole_period()
            step = int((instant - first) / (last - first) * len(self.selected) + 1e-6)
            self.step_clicked.emit(min(step, len(self.selected) - 1))

    def _step_at(self, point: QPointF) -> int:
        edges = self._handle[1] if self._handle else np.zeros(2)
        return int(np.searchsorted(edges[1:-1], self._frame.instant_at(point.x()), "right"))

    def _grips(self, point: QPointF, drawing: bool) -> bool:
        if self._handle is None:
            return False
        area = self._panels[self._handle[0]].area.adjusted(0, -_REACH_PX, 0, _REACH_PX)
        near = abs(self.point_of(self._step_at(point)).y() - point.y()) <= _REACH_PX
        return area.contains(point) and (drawing or near)
