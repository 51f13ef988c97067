"""A river's schematic, with zoom, pan and a selected plant."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QResizeEvent,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant

from ..context import Context
from ..units import Measure, counted
from .ink import line_pen
from .label import answer_tooltip
from .schematic_drawing import DETAILED_SCALE, PlantLook, SchematicDrawing
from .schematic_layout import PLANT_WIDTH

_MARGIN = 8
_LARGEST_FIT, _LARGEST, _STEP = 1.5, 3.0, 1.25
_PAN_PX, _LEAST_DRAG_PX = 60, 4
_WAYS: dict[int, tuple[int, int]] = {
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Up: (0, -1),
    Qt.Key.Key_Down: (0, 1),
}


class Schematic(QWidget):
    """Until it is given looks, it shows the plants' ratings.

    Arrows select, and with Shift they pan. The wheel, + and − zoom; 0 or a double click fits.
    """

    plant_chosen = Signal(int)

    def __init__(self, context: Context, cascade: Cascade, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._context = context
        self._pressed: QPointF | None = None
        self._dragging = False
        self.setAccessibleName("Schematic")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.set_cascade(cascade)
        context.theme.changed.connect(self.update)
        context.units_changed.connect(self.update)

    def set_cascade(self, cascade: Cascade) -> None:
        self._drawing = SchematicDrawing(cascade)
        self._least_width = self._drawing.layout.width
        self._spread()
        self._looks: Sequence[PlantLook] | None = None
        self.selected: int | None = None
        self._centre = QPointF()
        self.fit()
        self.updateGeometry()

    @property
    def looks(self) -> Sequence[PlantLook]:
        return self._looks or [self._rating(plant) for plant in self._drawing.cascade.plants]

    def set_looks(self, looks: Sequence[PlantLook] | None) -> None:
        if looks != self._looks:
            self._looks = looks
            self.update()

    def select(self, index: int) -> None:
        """It is brought into view. `plant_chosen` is sent only for the operator's own choice."""
        self.selected = index
        if not QRectF(self.rect()).contains(self.plant_box(index)):
            self._centre = self._drawing.boxes[index].center()
        self.update()

    @property
    def scale(self) -> float:
        return max(self._zoom or 0, self._fitting_scale())

    def fit(self) -> None:
        self._zoom: float | None = None
        self.update()

    def zoom_in(self) -> None:
        self._zoom_by(_STEP, self._anchor())

    def zoom_out(self) -> None:
        self._zoom_by(1 / _STEP, self._anchor())

    def plant_box(self, index: int) -> QRectF:
        """Where a plant is in this widget."""
        return self._transform().mapRect(self._drawing.boxes[index])

    def sizeHint(self) -> QSize:
        return QSize(round(self._least_width) + 2 * _MARGIN, 200)

    def minimumSizeHint(self) -> QSize:
        return QSize(240, 160)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._spread()

    def paintEvent(self, event: QPaintEvent) -> None:
        tokens, transform = self._context.theme.tokens, self._transform()
        seen = transform.inverted()[0].mapRect(QRectF(self.rect()))
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(tokens.surface))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setTransform(transform)
            self._drawing.paint(painter, tokens, self.looks, self.selected, seen, self.scale)
            if self.hasFocus():
                painter.resetTransform()
                painter.setPen(line_pen(tokens.accent, 1))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRoundedRect(QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5), 6, 6)

    def event(self, event: QEvent) -> bool:
        return answer_tooltip(self, event, self._tooltip_at) or super().event(event)

    def _tooltip_at(self, point: QPointF) -> str:
        return "" if (index := self._plant_at(point)) is None else self.looks[index].tooltip

    def wheelEvent(self, event: QWheelEvent) -> None:
        self._zoom_by(_STEP ** (event.angleDelta().y() / 120), event.position())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self._pressed, self._dragging = event.position(), False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None:
            moved = self._pressed - event.position()
            if self._dragging or moved.manhattanLength() >= _LEAST_DRAG_PX:
                self._pressed, self._dragging = event.position(), True
                self._pan(moved)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._pressed is not None and not self._dragging:
            self._choose(self._plant_at(event.position()))
        self._pressed = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in _WAYS and event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._pan(QPointF(*_WAYS[key]) * _PAN_PX)
        elif key in _WAYS:
            self._choose(self._neighbour(*_WAYS[key]))
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Equal):
            self.zoom_in()
        elif key == Qt.Key.Key_Minus:
            self.zoom_out()
        elif key == Qt.Key.Key_0:
            self.fit()
        else:
            event.ignore()

    def _rating(self, plant: Plant) -> PlantLook:
        units, count = self._context.units, len(plant.units)
        most = max(each.max_turbine_flow_m3s for each in self._drawing.cascade.plants)
        power = units.text(Measure.POWER, plant.capacity_mw)
        return PlantLook(
            f"{power} · {units.text(Measure.FLOW, plant.max_turbine_flow_m3s)}",
            counted(count, "unit"),
            flow_share=plant.max_turbine_flow_m3s / most,
            tooltip=plant.label,
            live=False,
        )

    def _choose(self, index: int | None) -> None:
        if index is not None:
            self.select(index)
            self.plant_chosen.emit(index)

    def _neighbour(self, right: int, down: int) -> int | None:
        """The nearest that way: in the same row, or in the next one."""
        if self.selected is None:
            return 0
        if down > 0 and (below := self._drawing.cascade.topology.target[self.selected]) is not None:
            return below
        x, y = self._drawing.layout.corners[self.selected]
        found = [
            (abs(top - y), abs(left - x), index)
            for index, (left, top) in enumerate(self._drawing.layout.corners)
            if (top - y) * down > 0 or (top == y and (left - x) * right > 0)
        ]
        return min(found)[2] if found else None

    def _plant_at(self, point: QPointF) -> int | None:
        place = self._transform().inverted()[0].map(point)
        return next((i for i, box in enumerate(self._drawing.boxes) if box.contains(place)), None)

    def _anchor(self) -> QPointF:
        whole = QRectF(self.rect())
        plant = whole if self.selected is None else self.plant_box(self.selected)
        return (plant if whole.contains(plant.center()) else whole).center()

    def _spread(self) -> None:
        """One-line labels are long, so in a low view the branches make room for them."""
        scale = max(self.height() - 2 * _MARGIN, 1) / self._drawing.layout.height
        room = (self.width() - 2 * _MARGIN) / scale if scale < DETAILED_SCALE else 0
        self._drawing = SchematicDrawing(self._drawing.cascade, room)

    def _fitting_scale(self) -> float:
        layout = self._drawing.layout
        across = max(self.width() - 2 * _MARGIN, 1) / layout.width
        return min(across, max(self.height() - 2 * _MARGIN, 1) / layout.height, _LARGEST_FIT)

    def _shown_centre(self) -> QPointF:
        """The river cannot be pushed out of sight."""

        def kept(wanted: float, size: float, room: float) -> float:
            half = (room / 2 - _MARGIN) / self.scale
            return size / 2 if size <= 2 * half else min(max(wanted, half), size - half)

        layout, centre = self._drawing.layout, self._centre
        x = kept(centre.x(), layout.width, self.width())
        if self.scale < DETAILED_SCALE:  # its one-line labels run on to the right
            spare = (self.width() / 2 - _MARGIN) / self.scale - layout.width / 2
            x += min(max(spare, 0), 1.5 * PLANT_WIDTH)
        return QPointF(
            x,
            kept(centre.y(), layout.height, self.height()),
        )

    def _transform(self) -> QTransform:
        shift = QRectF(self.rect()).center() - self._shown_centre() * self.scale
        return QTransform(self.scale, 0, 0, self.scale, shift.x(), shift.y())

    def _pan(self, pixels: QPointF) -> None:
        self._centre = self._shown_centre() + pixels / self.scale
        self.update()

    def _zoom_by(self, factor: float, anchor: QPointF) -> None:
        held = self._transform().inverted()[0].map(anchor)
        wanted = min(self.scale * factor, _LARGEST)
        self._zoom = wanted if wanted > self._fitting_scale() * 1.001 else None
        self._centre = held - (anchor - QRectF(self.rect()).center()) / self.scale
        self.update()
