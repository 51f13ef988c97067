"""How each kind of mark is painted, in a chart and in its legend."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF

from hqdesk.arrays import Floats, runs

from ..theme import Tokens
from .figure import Band, Dots, Heat, Lines, Mark, Shape
from .ink import line_pen


@dataclass(frozen=True)
class Plane:
    """Where values lie on the widget."""

    area: QRectF
    x_span: tuple[float, float]
    y_span: tuple[float, float]

    def x(self, value: Floats | float) -> Floats:
        low, high = self.x_span
        return self.area.left() + self.area.width() * (np.asarray(value) - low) / (high - low)

    def y(self, value: Floats | float) -> Floats:
        low, high = self.y_span
        return self.area.bottom() - self.area.height() * (np.asarray(value) - low) / (high - low)

    def polygon(self, x: Floats, y: Floats) -> QPolygonF:
        return QPolygonF(list(map(QPointF, self.x(x).tolist(), self.y(y).tolist())))


def tinted(tokens: Tokens, name: str, opacity: float = 1.0) -> QColor:
    colour = QColor(getattr(tokens, name))
    colour.setAlphaF(opacity)
    return colour


def paint_mark(painter: QPainter, tokens: Tokens, plane: Plane, mark: Mark) -> None:
    _take_up(painter, tokens, mark)
    if isinstance(mark, Lines):
        for curve in mark.y:
            x, y = _outline(mark.x, curve, mark.step)
            for start, stop in runs(np.isfinite(y)):
                painter.drawPolyline(plane.polygon(x[start:stop], y[start:stop]))
    elif isinstance(mark, Band):
        (x, low), (_, high) = (_outline(mark.x, edge, mark.step) for edge in mark.y)
        painter.drawPolygon(plane.polygon(np.append(x, x[::-1]), np.append(low, high[::-1])))
    elif isinstance(mark, Shape):
        painter.drawPolygon(plane.polygon(mark.x, mark.y))
    elif isinstance(mark, Dots):
        for across, down in zip(plane.x(mark.x).tolist(), plane.y(mark.y).tolist(), strict=True):
            _paint_symbol(painter, mark, across, down)
    else:
        left, right = plane.x(mark.x[[0, -1]] + np.array([-0.5, 0.5]) * mark.step)
        bottom, top = plane.y(mark.y[[0, -1]])
        box = QRectF(left, top, right - left, bottom - top)
        painter.drawImage(box, _image(tokens, mark.colour, mark.shares[::-1]))


def paint_swatch(painter: QPainter, tokens: Tokens, box: QRectF, mark: Mark) -> None:
    _take_up(painter, tokens, mark)
    middle = box.center()
    if isinstance(mark, Lines):
        painter.drawLine(QLineF(box.left(), middle.y(), box.right(), middle.y()))
    elif isinstance(mark, Dots):
        _paint_symbol(painter, mark, middle.x(), middle.y())
    elif isinstance(mark, Heat):
        painter.drawImage(box, _image(tokens, mark.colour, np.linspace(0.2, 1, 5)[None] ** 2))
    else:
        painter.drawRect(box)


def _take_up(painter: QPainter, tokens: Tokens, mark: Mark) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if isinstance(mark, Lines):
        painter.setPen(_pen(tinted(tokens, mark.colour, mark.opacity), mark.width, mark.dashes))
    elif isinstance(mark, Dots) and mark.symbol in ("cross", "ring"):
        painter.setPen(line_pen(tinted(tokens, mark.colour), 2.2))
    elif not isinstance(mark, Heat):
        painter.setBrush(tinted(tokens, mark.colour, mark.opacity))
    if isinstance(mark, Shape):
        painter.setPen(_pen(tinted(tokens, mark.colour), 1.5, mark.dashes))


def _pen(colour: QColor, width: float, dashes: Sequence[float]) -> QPen:
    pen = line_pen(colour, width)
    if dashes:
        pen.setDashPattern(list(dashes))
    return pen


def _outline(x: Floats, y: Floats, step: float) -> tuple[Floats, Floats]:
    if not step:
        return x, y
    return np.column_stack([x - step / 2, x + step / 2]).ravel(), np.repeat(y, 2)


def paint_diamond(painter: QPainter, x: float, y: float, size: float) -> None:
    corners = ((x - size, y), (x, y - size), (x + size, y), (x, y + size))
    painter.drawPolygon([QPointF(*corner) for corner in corners])


def _paint_symbol(painter: QPainter, mark: Dots, x: float, y: float) -> None:
    size = mark.size
    if mark.symbol == "diamond":
        paint_diamond(painter, x, y, size)
    elif mark.symbol == "cross":
        painter.drawLine(QLineF(x - size, y, x + size, y))
        painter.drawLine(QLineF(x, y - size, x, y + size))
    else:
        painter.drawEllipse(QPointF(x, y), size, size)


def _image(tokens: Tokens, name: str, shares: Floats) -> QImage:
    """By the square root, so that rare values still show beside one that is very common."""
    full = np.quantile(shares[shares > 0], 0.99)
    pixels = np.empty((*shares.shape, 4), np.uint8)
    colour = tinted(tokens, name)
    pixels[..., :3] = colour.red(), colour.green(), colour.blue()
    pixels[..., 3] = 185 * np.sqrt(np.minimum(shares / full, 1))
    height, width = shares.shape
    return QImage(pixels.tobytes(), width, height, QImage.Format.Format_RGBA8888).copy()
