"""How a river's schematic is painted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath

from hqdesk.network.cascade import Cascade

from ..theme import Tokens
from .ink import CENTRE, RIGHT, line_pen, text_width, write
from .schematic_layout import AXIS, GAP, PLANT_HEIGHT, PLANT_WIDTH, Point, lay_out

Urgency = Literal["", "warning", "alarm"]
"""Also the name of its colour token."""
SIGNS = {"": "", "warning": "▲", "alarm": "■"}
DETAILED_SCALE = 0.72
"""Below this zoom the figures could not be read, so each plant gets one larger line."""
_POOL_HALF, _POOL_HEIGHT, _DAM_HEIGHT = 31, 29, 11
_TEXT_LEFT = 2 * AXIS + 4
_MOST_UNIT_DOTS = 6
_BEND = 9


@dataclass(frozen=True)
class PlantLook:
    """What is shown of one plant. None is unknown."""

    output: str
    units: str
    fill: float | None = None
    """0 at the lower limit and 1 at the upper."""
    flow_share: float | None = None
    """Of the river's greatest flow."""
    running: int | None = None
    travel: str = ""
    spill: str = ""
    urgency: Urgency = ""
    tooltip: str = ""
    live: bool = True
    """False for ratings, where no level is missed."""
    out: int = 0
    """How many units are out of service."""


class SchematicDrawing:
    def __init__(self, cascade: Cascade, room: float = 0) -> None:
        self.cascade = cascade
        self.layout = lay_out(cascade.topology.target, room)
        self.boxes = [QRectF(x, y, PLANT_WIDTH, PLANT_HEIGHT) for x, y in self.layout.corners]
        self._reaches = [_rounded(points) for points in self.layout.reaches]
        self._pool = _pool_outline()

    def paint(
        self,
        painter: QPainter,
        tokens: Tokens,
        looks: Sequence[PlantLook],
        selected: int | None,
        seen: QRectF,
        scale: float,
    ) -> None:
        """The painter is in the layout's coordinates, of which `seen` is on the screen."""
        if selected is not None:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(tokens.selected))
            frame = self.boxes[selected].adjusted(-2, -3, 2, 2)
            if scale < DETAILED_SCALE:
                frame.setRight(max(frame.right(), self._text_end(selected, seen)))
            else:
                frame.setRight(self._heading_end(selected, looks[selected], seen) + 2)
            painter.drawRoundedRect(frame, 8, 8)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for path, look in zip(self._reaches, looks, strict=True):
            share = look.flow_share
            pen = line_pen(tokens.water, 2 + 16 * math.sqrt(min(share or 0, 1)))
            if share is None:
                pen = line_pen(tokens.outline, 2)
                pen.setDashPattern([2, 2])
            painter.strokePath(path, pen)
        for index, (box, look) in enumerate(zip(self.boxes, looks, strict=True)):
            if not box.adjusted(0, 0, 0, GAP).intersects(seen):
                continue
            painter.translate(box.topLeft())
            self._paint_plant(painter, tokens, index, look, scale >= DETAILED_SCALE)
            name = self._name(index, look)
            colour = getattr(tokens, look.urgency or "text")
            if scale >= DETAILED_SCALE:
                room = self._heading_end(index, look, seen) - box.left() - _TEXT_LEFT - 4
                _write_details(painter, tokens, name, colour, look, room)
            else:
                room = self._text_end(index, seen) - box.left() - _TEXT_LEFT
                _write_line(painter, tokens, name, colour, look, room, scale)
            painter.translate(-box.topLeft())

    def _heading_end(self, index: int, look: PlantLook, seen: QRectF) -> float:
        """Past the plant's box, if a long name needs it and the room is free."""
        box, name = self.boxes[index], self._name(index, look)
        needed = _TEXT_LEFT + text_width(name, 15, True) + text_width(look.units, 12) + 13
        return max(box.right(), min(box.left() + needed, self._text_end(index, seen)))

    def _name(self, index: int, look: PlantLook) -> str:
        return f"{SIGNS[look.urgency]} {self.cascade.plants[index].label}".strip()

    def _text_end(self, index: int, seen: QRectF) -> float:
        """A label may use the room up to the next plant of its row."""
        own = self.boxes[index]
        ends = [b.left() - 6 for b in self.boxes if b.top() == own.top() and b.left() > own.left()]
        return max(own.right(), min(*ends, seen.right() - 8, own.right() + 3 * PLANT_WIDTH))

    def _paint_plant(
        self, painter: QPainter, tokens: Tokens, index: int, look: PlantLook, detailed: bool
    ) -> None:
        painter.fillPath(self._pool, QColor(tokens.window))
        if look.fill is not None:
            surface = _POOL_HEIGHT * (1 - min(max(look.fill, 0), 1))
            painter.save()
            painter.setClipRect(
                QRectF(0, surface, 2 * AXIS, _POOL_HEIGHT), Qt.ClipOperation.IntersectClip
            )
            painter.fillPath(self._pool, QColor(tokens.water))
            painter.restore()
        painter.strokePath(self._pool, line_pen(getattr(tokens, look.urgency or "neutral"), 1.3))
        if look.spill:
            chute = QPainterPath(QPointF(AXIS + 24, _POOL_HEIGHT - 6))
            chute.cubicTo(AXIS + 40, 34, AXIS + 36, PLANT_HEIGHT + 10, AXIS + 4, PLANT_HEIGHT + 11)
            painter.strokePath(chute, line_pen(tokens.accent, 2.5, round_ends=True))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(tokens.dam))
        painter.drawRoundedRect(QRectF(AXIS - 26, _POOL_HEIGHT + 1, 52, _DAM_HEIGHT + 1), 3, 3)
        if not detailed:
            return
        if look.running is not None:
            self._paint_units(painter, tokens, len(self.cascade.plants[index].units), look)
        share = "?" * look.live if look.fill is None else f"{round(100 * look.fill)} %"
        box = QRectF(AXIS - 25, 0, 50, _POOL_HEIGHT)
        write(painter, box, share.replace("-", "−"), tokens.text, 12, align=CENTRE)

    def _paint_units(self, painter: QPainter, tokens: Tokens, count: int, look: PlantLook) -> None:
        """A lamp for each unit and a cross for one that is out, or for many a bar."""
        running = look.running or 0
        y, lamp = _POOL_HEIGHT + 1.5 + _DAM_HEIGHT / 2, QColor(tokens.lamp)
        if count > _MOST_UNIT_DOTS:
            painter.fillRect(
                QRectF(AXIS - 21, y - 2, 42 * (1 - look.out / count), 4), QColor(tokens.neutral)
            )
            painter.fillRect(QRectF(AXIS - 21, y - 2, 42 * running / count, 4), lamp)
            return
        pitch = min(11, 48 / count)
        painter.setPen(line_pen(lamp, 1))
        for unit in range(count):
            centre = QPointF(AXIS + (unit - (count - 1) / 2) * pitch, y)
            painter.setBrush(lamp if unit < running else QColor(tokens.dam))
            if unit < count - look.out:
                painter.drawEllipse(centre, 2.8, 2.8)
            else:
                for arm in (QPointF(3, 3), QPointF(3, -3)):
                    painter.drawLine(centre - arm, centre + arm)


def _write_details(
    painter: QPainter, tokens: Tokens, name: str, colour: str, look: PlantLook, room: float
) -> None:
    units = look.units
    if text_width(name, 15, True) + text_width(units, 12) + 8 > room:
        units = units.split(" ")[0]
    heading = QRectF(_TEXT_LEFT, 1, room, 20)
    write(painter, heading.translated(0, 1), units, tokens.muted, 12, align=RIGHT)
    heading.setWidth(room - text_width(units, 12) - 5)
    write(painter, heading, name, colour, 15, bold=True)
    write(painter, QRectF(_TEXT_LEFT, 21, room, 19), look.output, tokens.text)
    left = _TEXT_LEFT - (0 if look.spill else 24)
    below = QRectF(left, PLANT_HEIGHT + 2, PLANT_WIDTH + 4 - left, GAP - 5)
    write(painter, below, " · ".join(filter(None, (look.travel, look.spill))), tokens.muted, 12)


def _write_line(
    painter: QPainter,
    tokens: Tokens,
    name: str,
    colour: str,
    look: PlantLook,
    room: float,
    scale: float,
) -> None:
    """The name, and as many of the figures as fit."""
    size, box = round(min(13 / scale, PLANT_HEIGHT + 6)), QRectF(_TEXT_LEFT, 0, room, PLANT_HEIGHT)
    write(painter, box, name, colour, size, bold=bool(look.urgency))
    box.setLeft(box.left() + text_width(name, size, bool(look.urgency)) + size * 0.6)
    parts = [*look.output.split(" · "), *filter(None, (look.spill, look.units))]
    while parts and text_width(" · ".join(parts), size) > box.width():
        parts.pop()
    write(painter, box, " · ".join(parts), tokens.muted, size)


def _pool_outline() -> QPainterPath:
    left, right, floor = AXIS - _POOL_HALF, AXIS + _POOL_HALF, _POOL_HEIGHT
    path = QPainterPath(QPointF(left, 0))
    path.lineTo(right, 0)
    path.cubicTo(right, floor * 0.6, right - 3, floor, right - 12, floor)
    path.lineTo(left + 12, floor)
    path.cubicTo(left + 3, floor, left, floor * 0.6, left, 0)
    path.closeSubpath()
    return path


def _rounded(points: Sequence[Point]) -> QPainterPath:
    path = QPainterPath(QPointF(*points[0]))
    if len(points) == 4:
        (x, y), (end_x, _) = points[1:3]
        path.lineTo(x, y - _BEND)
        path.quadTo(x, y, x - _BEND, y)
        path.lineTo(end_x + _BEND, y)
        path.quadTo(end_x, y, end_x, y + _BEND)
    path.lineTo(*points[-1])
    return path
