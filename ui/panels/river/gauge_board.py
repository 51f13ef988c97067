"""Every reservoir's gauge, in as many columns as fit."""

import math
from collections.abc import Sequence

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import (
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
)
from PySide6.QtWidgets import QScrollArea, QWidget

from ...context import Context
from ...widgets.label import answer_tooltip
from .gauge import LEAST_HEIGHT, Face, paint_gauge

_LEAST_WIDTH, _MOST_HEIGHT, _GAP = 262, 124, 4


class Gauges(QWidget):
    """One widget paints them all, so a new sample costs one pass. They run down each column."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._count = len(context.workspace.cascade.plants)
        self.faces: Sequence[Face] = ()
        self.setObjectName("scrolled")
        self.setAccessibleName("Gauges")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        context.theme.changed.connect(self.update)
        context.plant_changed.connect(self._follow_plant)

    def set_faces(self, faces: Sequence[Face]) -> None:
        """Those that changed are painted at once, ahead of the rest of the page."""
        earlier, self.faces, changed = self.faces, faces, QRegion()
        for index, face in enumerate(faces):
            if not earlier or face != earlier[index]:
                changed = changed.united(self.box(index).toAlignedRect())
        self.repaint(changed)
        self.setAccessibleDescription(faces[self._context.plant_index].tooltip)

    def box(self, index: int) -> QRectF:
        rows = self._rows()
        width = (self.width() + _GAP) // math.ceil(self._count / rows)
        height = min((self.height() + _GAP) // rows, _MOST_HEIGHT + _GAP)
        column, row = divmod(index, rows)
        return QRectF(column * width, row * height, width - _GAP, height - _GAP)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.setMinimumHeight(self._rows() * (LEAST_HEIGHT + _GAP) - _GAP)

    def paintEvent(self, event: QPaintEvent) -> None:
        tokens, chosen = self._context.theme.tokens, self._context.plant_index
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for index, face in enumerate(self.faces):
                box, selected = self.box(index), index == chosen
                if event.region().intersects(box.toAlignedRect()):
                    paint_gauge(painter, box, face, tokens, selected, selected and self.hasFocus())

    def event(self, event: QEvent) -> bool:
        return answer_tooltip(self, event, self._tooltip_at) or super().event(event)

    def _tooltip_at(self, point: QPointF) -> str:
        return self.faces[index].tooltip if (index := self._index_at(point)) >= 0 else ""

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._context.set_plant_index(self._index_at(event.position()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        index, rows, key = self._context.plant_index, self._rows(), Qt.Key
        targets: dict[int, int] = {
            key.Key_Up: index - 1,
            key.Key_Down: index + 1,
            key.Key_Left: index - rows,
            key.Key_Right: index + rows,
            key.Key_Home: 0,
            key.Key_End: self._count - 1,
        }
        if event.key() in targets:
            self._context.set_plant_index(targets[event.key()])
        else:
            event.ignore()

    def _rows(self) -> int:
        return math.ceil(self._count / max((self.width() + _GAP) // (_LEAST_WIDTH + _GAP), 1))

    def _index_at(self, point: QPointF) -> int:
        return next((i for i in range(len(self.faces)) if self.box(i).contains(point)), -1)

    def _follow_plant(self) -> None:
        if self.faces:
            self.setAccessibleDescription(self.faces[self._context.plant_index].tooltip)
        self.update()


class GaugeBoard(QScrollArea):
    """Scrolls when the gauges would be too small, and keeps the selected one in view."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent, widgetResizable=True)
        self._context = context
        self.gauges = Gauges(context, self)
        self.setWidget(self.gauges)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        context.plant_changed.connect(self._reveal)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(_LEAST_WIDTH + 12, 2 * LEAST_HEIGHT)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        QTimer.singleShot(0, self, self._reveal)  # once the gauges have their new places

    def _reveal(self) -> None:
        box = self.gauges.box(self._context.plant_index).toRect()
        self.ensureVisible(box.center().x(), box.center().y(), 0, box.height() // 2 + 1)
