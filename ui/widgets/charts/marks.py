"""How each kind of mark is painted, in a chart and in its legend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QPolygonF
from shiboken6 import VoidPtr

from hqdesk.core.arrays import Floats, Ints, runs

from ...theme import Tokens, tinted
from ..ink import CENTRE, line_pen, text_width, write
from .figure import Band, Bars, Cells, Dots, Heat, Lines, Mark, Shape

_LONG_LINE = 400
_SMOOTH = QPainter.RenderHint.Antialiasing


@dataclass(frozen=True)
class Plane:
    """Where values lie on the widget."""

    area: QRectF
    x_span: tuple[float, float]
    y_span: tuple[float, float]
    x_log: bool = False
    y_log: bool = False

    def x(self, value: Floats | float) -> Floats:
        return self.area.left() + self.area.width() * _share(value, self.x_span, self.x_log)

    def y(self, value: Floats | float) -> Floats:
        return self.area.bottom() - self.area.height() * _share(value, self.y_span, self.y_log)

    def value_at(self, y: float) -> float:
        """On a linear axis."""
        low, high = self.y_span
        return low + (high - low) * (self.area.bottom() - y) / self.area.height()

    def upright(self, value: float) -> QLineF:
        x = round(float(self.x(value)))
        return QLineF(x, self.area.top(), x, self.area.bottom())

    def between(self, start: float, end: float) -> QRectF:
        left, right, area = float(self.x(start)), float(self.x(end)), self.area
        return QRectF(left, area.top(), right - left, area.height()).intersected(area)

    def polygon(self, x: Floats, y: Floats) -> QPolygonF:
        """Filled through its memory, as making a Qt object for each point is slow."""
        polygon = QPolygonF()
        polygon.resize(len(x))
        if len(x):
            memory: Any = VoidPtr(polygon.data(), 16 * len(x), True)  # type: ignore[call-arg, arg-type]
            points = np.frombuffer(memory, float)
            points[0::2], points[1::2] = self.x(x), self.y(y)
        return polygon


def _share(value: Floats | float, span: tuple[float, float], log: bool) -> Floats:
    low, high = span
    if log:
        return np.log(np.maximum(value, low * (low / high) ** 0.1) / low) / np.log(high / low)
    return (np.asarray(value) - low) / (high - low)


def paint_mark(painter: QPainter, tokens: Tokens, plane: Plane, mark: Mark) -> None:
    _set_pen_and_brush(painter, tokens, mark)
    if isinstance(mark, Lines):
        for curve in np.atleast_2d(mark.y):
            x, y = _outline(mark.x, curve, mark.step)
            for start, stop in runs(np.isfinite(y)):
                _paint_line(painter, plane.polygon(x[start:stop], y[start:stop]))
    elif isinstance(mark, Band):
        (x, low), (_, high) = (_outline(mark.x, edge, mark.step) for edge in mark.y)
        for start, stop in runs(np.isfinite(low + high)):
            along, under, over = x[start:stop], low[start:stop], high[start:stop][::-1]
            painter.drawPolygon(
                plane.polygon(np.append(along, along[::-1]), np.append(under, over))
            )
    elif isinstance(mark, Bars):
        xs, ys = mark.corners()
        for left, right, foot, head in np.vstack([plane.x(xs), plane.y(ys)]).T.tolist():
            if math.isfinite(left + right + foot + head):
                painter.drawRect(QRectF(QPointF(left, head), QPointF(right, foot)).normalized())
    elif isinstance(mark, Cells):
        _paint_cells(painter, tokens, plane, mark)
    elif isinstance(mark, Shape):
        painter.drawPolygon(plane.polygon(mark.x, mark.y))
    elif isinstance(mark, Dots):
        for across, down in zip(plane.x(mark.x).tolist(), plane.y(mark.y).tolist(), strict=True):
            if math.isfinite(across + down):
                _paint_symbol(painter, mark, across, down)
    else:
        left, right = plane.x(mark.x[[0, -1]] + np.array([-0.5, 0.5]) * mark.step)
        bottom, top = plane.y(mark.y[[0, -1]])
        box = QRectF(left, top, right - left, bottom - top)
        painter.drawImage(box, _heat_image(tokens, mark.colour, mark.shares[::-1]))


def paint_swatch(painter: QPainter, tokens: Tokens, box: QRectF, mark: Mark) -> None:
    _set_pen_and_brush(painter, tokens, mark)
    middle = box.center()
    if isinstance(mark, Lines):
        painter.drawLine(QLineF(box.left(), middle.y(), box.right(), middle.y()))
    elif isinstance(mark, Dots):
        _paint_symbol(painter, mark, middle.x(), middle.y())
    elif isinstance(mark, Cells):
        key = np.linspace(*mark.limits(), 32)
        painter.drawImage(box, _cell_image(tokens, mark, key[None]))
    elif isinstance(mark, Heat):
        painter.drawImage(box, _heat_image(tokens, mark.colour, np.linspace(0.2, 1, 5)[None] ** 2))
    else:
        if isinstance(mark, Band) and not mark.smooth:
            painter.setPen(QColor(tokens.disabled))  # a time plot's fills are too faint alone
        painter.drawRect(box)


def _set_pen_and_brush(painter: QPainter, tokens: Tokens, mark: Mark) -> None:
    smooth = getattr(mark, "smooth", True)
    painter.setRenderHint(_SMOOTH, smooth)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    if isinstance(mark, Lines):
        pen = _pen(tinted(tokens, mark.colour, mark.opacity), mark.width, mark.dashes)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin if smooth else Qt.PenJoinStyle.BevelJoin)
        painter.setPen(pen)
    elif isinstance(mark, Dots) and mark.symbol in ("cross", "ring"):
        painter.setPen(line_pen(tinted(tokens, mark.colour), 2.2))
    elif not isinstance(mark, Heat | Cells):
        painter.setBrush(tinted(tokens, mark.colour, mark.opacity))
    if isinstance(mark, Shape):
        painter.setPen(_pen(tinted(tokens, mark.colour), 1.5, mark.dashes))


def _paint_line(painter: QPainter, points: QPolygonF) -> None:
    """Qt takes seconds to outline a long, smooth line that crosses itself, but not its pieces."""
    solid = painter.pen().style() == Qt.PenStyle.SolidLine
    if points.size() > _LONG_LINE and solid and painter.testRenderHint(_SMOOTH):
        for start in range(0, points.size() - 1, 16):
            painter.drawPolyline(points.mid(start, 17))
    else:
        painter.drawPolyline(points)


def _paint_cells(painter: QPainter, tokens: Tokens, plane: Plane, mark: Cells) -> None:
    """Each cell has its value written in it if all have room."""
    if not mark.values.size:
        return
    x_edges, y_edges = mark.corners()
    xs, ys = np.round(plane.x(x_edges)), np.round(plane.y(y_edges))
    left, top = xs.min(), ys.min()
    columns = _cell_at(xs, np.arange(left, xs.max()) + 0.5)
    rows = _cell_at(ys, np.arange(top, ys.max()) + 0.5)
    box = QRectF(left, top, len(columns), len(rows))
    painter.fillRect(box, tinted(tokens, "surface"))
    painter.drawImage(box, _cell_image(tokens, mark, mark.values[np.ix_(rows, columns)]))
    widest = max(text_width(mark.text(value), 13) for value in mark.limits())
    if np.abs(np.diff(xs)).min() < widest + 4 or np.abs(np.diff(ys)).min() < 16:
        return
    for row, column in np.argwhere(np.isfinite(mark.values)):
        box = QRectF(QPointF(xs[column], ys[row + 1]), QPointF(xs[column + 1], ys[row]))
        text = mark.text(mark.values[row, column])
        write(painter, box.normalized(), text, tokens.text, align=CENTRE)


def _cell_at(edges: Floats, pixels: Floats) -> Ints:
    sign = 1 if edges[-1] >= edges[0] else -1
    return np.searchsorted(sign * edges[1:-1], sign * pixels)


def _cell_image(tokens: Tokens, mark: Cells, values: Floats) -> QImage:
    low, high = mark.limits()
    depth = np.abs(values) / max(-low, high) if low < 0 else (values - low) / (high - low or 1)
    colours = np.array([_rgb(tokens, mark.colour), _rgb(tokens, mark.negative)])
    alpha = np.nan_to_num(14 + 166 * np.clip(depth, 0, 1))
    return _image(colours[(values < 0).astype(int)], alpha)


def _heat_image(tokens: Tokens, name: str, shares: Floats) -> QImage:
    """By the square root, so that rare values still show beside one that is very common."""
    full = np.quantile(shares[shares > 0], 0.99)
    return _image(_rgb(tokens, name), 185 * np.sqrt(np.minimum(shares / full, 1)))


def _rgb(tokens: Tokens, name: str) -> Ints:
    colour = tinted(tokens, name)
    return np.array([colour.red(), colour.green(), colour.blue()])


def _image(rgb: Ints, alpha: Floats) -> QImage:
    pixels = np.empty((*alpha.shape, 4), np.uint8)
    pixels[..., :3], pixels[..., 3] = rgb, alpha
    height, width = alpha.shape
    return QImage(pixels.tobytes(), width, height, QImage.Format.Format_RGBA8888).copy()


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
