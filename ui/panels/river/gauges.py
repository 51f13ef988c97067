"""Each reservoir's buffer on a dial, in as many columns as fit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt, QTimer
from PySide6.QtGui import (
    QColor,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
)
from PySide6.QtWidgets import QScrollArea, QWidget

from hqdesk.core.arrays import Floats
from hqdesk.simulation.buffer import CAP_H

from ...context import Context
from ...theme import Tokens
from ...widgets.ink import CENTRE, RIGHT, font, line_pen, text_width, write
from ...widgets.label import answer_tooltip
from ...widgets.schematic_drawing import SIGNS, Urgency

LEAST_HEIGHT, FULL_HEIGHT = 59, 88
TICKS_H = (0, 1, 2, 4, 8, CAP_H)
_KNEE_H = 0.75
_Hours = TypeVar("_Hours", float, Floats)
_START_DEG, _SWEEP_DEG = 210, 240
_LEAST_WIDTH, _MOST_HEIGHT, _GAP = 262, 124, 4


def scale_share(hours: _Hours) -> _Hours:
    """From 0 to 1. The first hours get the most room, since minutes matter there."""
    return np.log1p(np.minimum(hours, CAP_H) / _KNEE_H) / math.log1p(CAP_H / _KNEE_H)


@dataclass(frozen=True)
class Face:
    """What a gauge shows. Without `buffer_h` it has no needle, and `verdict` is the cause."""

    name: str
    time: str
    verdict: str
    buffer_h: float | None = None
    range_h: tuple[float, float] = (0, 0)
    in_range: bool = False
    trend: str = ""
    drain: str = ""
    urgency: Urgency = ""
    tooltip: str = ""


def paint_gauge(
    painter: QPainter, box: QRectF, face: Face, tokens: Tokens, selected: bool, focused: bool
) -> None:
    alert = getattr(tokens, face.urgency) if face.urgency else ""
    edge = alert or (tokens.accent if selected else tokens.border)
    pen = line_pen(edge, 2 if alert or focused else 1)
    if face.buffer_h is None and not selected:
        pen = line_pen(alert or tokens.outline, pen.widthF())
        pen.setStyle(Qt.PenStyle.DashLine)
    blank = tokens.window if face.buffer_h is None else tokens.surface
    painter.setPen(pen)
    painter.setBrush(QColor(tokens.selected if selected else blank))
    inset = pen.widthF() / 2
    painter.drawRoundedRect(box.adjusted(inset, inset, -inset, -inset), 10, 10)

    full = box.height() >= FULL_HEIGHT
    side = min(box.height() - 6, box.width() * 0.37)
    dial = QRectF(box.left() + 5, box.center().y() - side / 2 + 2, side, side)
    _paint_dial(painter, dial, face, tokens, alert, full)
    text = QRectF(dial.right() + 5, box.top(), box.right() - dial.right() - 13, box.height())
    name = f"{SIGNS[face.urgency]} {face.name}".strip()
    figure = tokens.muted if face.buffer_h is None else alert or tokens.text

    def line(offset: float, height: float) -> QRectF:
        return QRectF(text.left(), text.center().y() + offset, text.width(), height)

    if full:
        write(painter, line(-42, 20), name, alert or tokens.text, 15, bold=True)
        write(painter, line(-23, 31), face.time, figure, 26, bold=True)
        notes, size = line(8, 17), 13
    else:
        beside = line(-27, 21).adjusted(0, 0, -text_width(face.time, 17, True) - 8, 0)
        write(painter, beside, name, alert or tokens.text, 14, bold=True)
        write(painter, line(-27, 21), face.time, figure, 17, bold=True, align=RIGHT)
        write(painter, line(10, 16), face.trend, tokens.muted, 12, align=RIGHT)
        notes, size = line(-6, 16), 12
    if face.buffer_h is None:
        _write_cause(painter, notes.adjusted(0, 0, 0, notes.height()), face.verdict, tokens)
        return
    write(painter, notes, face.verdict, tokens.muted if face.in_range else tokens.text, size)
    notes.setWidth(notes.width() - (not full) * (text_width(face.trend, 12) + 3))
    write(painter, notes.translated(0, notes.height()), face.drain, tokens.muted, size)


def _write_cause(painter: QPainter, box: QRectF, cause: str, tokens: Tokens) -> None:
    """On two lines. If that is too few, the second keeps its end, which has the age."""
    words = cause.split(" ")
    fitting = (
        count
        for count in range(len(words), 0, -1)
        if text_width(" ".join(words[:count]), 12) <= box.width()
    )
    count = next(fitting, 1)
    half = box.adjusted(0, 0, 0, -box.height() / 2)
    write(painter, half, " ".join(words[:count]), tokens.text, 12)
    write(painter, half.translated(0, half.height()), " ".join(words[count:]), tokens.text, 12)


def _paint_dial(
    painter: QPainter, box: QRectF, face: Face, tokens: Tokens, alert: str, labelled: bool
) -> None:
    radius = box.width() / 2 - (16 if labelled else 5)
    centre = box.center() + QPointF(0, 0 if labelled else 3)
    ring = QRectF(centre.x() - radius, centre.y() - radius, 2 * radius, 2 * radius)

    def point(hours: float, distance: float) -> QPointF:
        angle = math.radians(_START_DEG - _SWEEP_DEG * scale_share(hours))
        return centre + QPointF(math.cos(angle), -math.sin(angle)) * distance

    def arc(low_h: float, high_h: float, colour: str, width: float) -> None:
        start, end = (16 * _SWEEP_DEG * scale_share(hours) for hours in (low_h, high_h))
        painter.setPen(line_pen(colour, width))
        painter.drawArc(ring, round(16 * _START_DEG - start), round(start - end))

    arc(0, CAP_H, tokens.outline, 2)
    if face.buffer_h is None:
        write(painter, ring, "?", tokens.muted, 20, bold=True, align=CENTRE)
        return
    arc(*face.range_h, tokens.water, 8)
    painter.setPen(line_pen(tokens.neutral, 1))
    for hours in TICKS_H:
        painter.drawLine(point(hours, radius - 1), point(hours, radius + 4))
    if labelled:
        painter.setFont(font(10))
        painter.setPen(QColor(tokens.muted))
        for hours in TICKS_H:
            at = point(hours, radius + (13 if hours > 9 else 11))
            painter.drawText(QRectF(at.x() - 10, at.y() - 7, 20, 14), CENTRE, str(hours))
        under = QRectF(box.left(), centre.y() + radius * 0.5 + 13, box.width(), 15)
        write(painter, under, face.trend, tokens.muted, 12, align=CENTRE)
    needle = alert or tokens.text
    painter.setPen(line_pen(needle, 3, round_ends=True))
    painter.drawLine(centre, point(face.buffer_h, radius + 1))
    painter.setBrush(QColor(needle))
    painter.drawEllipse(centre, 2.5, 2.5)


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
