"""How each kind of mark is drawn: by pyqtgraph's items in a chart, and in its legend."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import ScatterPlotItem, drawSymbol
from PySide6.QtCore import QLineF, QMarginsF, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QImage, QPainter, QPen
from PySide6.QtWidgets import QGraphicsPathItem, QGraphicsScene

from hqdesk.core.arrays import Floats, runs

from ...theme import Tokens, tinted
from ..ink import CENTRE, line_pen, text_width, write
from .figure import Band, Bars, Cells, Dots, Heat, Lines, Mark, Shape

_SMOOTH = QPainter.RenderHint.Antialiasing
_SYMBOLS = {"dot": "o", "ring": "o", "diamond": "d", "cross": "+"}
_LONG_LINE = 400
_PADDING = 0.02  # pyqtgraph leaves out dots that lie on the edge of its range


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

    def scaled(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """As they are, or on a logarithmic axis their share of it."""
        x = _share(x, self.x_span, True) if self.x_log else np.asarray(x, float)
        return x, _share(y, self.y_span, True) if self.y_log else np.asarray(y, float)


def _share(value: Floats | float, span: tuple[float, float], log: bool) -> Floats:
    low, high = span
    if log:
        return np.log(np.maximum(value, low * (low / high) ** 0.1) / low) / np.log(high / low)
    return (np.asarray(value) - low) / (high - low)


class Canvas(QGraphicsScene):
    """Keeps its items and gives them new data. Qt deletes them all with the plot."""

    def __init__(self, plot: QObject) -> None:
        super().__init__(plot, itemIndexMethod=QGraphicsScene.ItemIndexMethod.NoIndex)
        self.box = pg.ViewBox(enableMouse=False, enableMenu=False)
        self.box.setFlag(self.box.GraphicsItemFlag.ItemClipsChildrenToShape, False)
        self.addItem(self.box)
        self.kept: list[Any] = []
        self._used = 0

    def paint(self, painter: QPainter, tokens: Tokens, plane: Plane, marks: Sequence[Mark]) -> None:
        """Heat and cells are pictures, which lie under the other marks."""
        area, (x, y) = plane.area, plane.scaled(np.array(plane.x_span), np.array(plane.y_span))
        self.box.setGeometry(area + QMarginsF(*[area.width(), area.height()] * 2) * _PADDING)
        self.box.invertX(x[0] > x[1])
        self.box.invertY(y[0] > y[1])
        self.box.setRange(xRange=x, yRange=y, padding=_PADDING)
        self._used = 0
        painter.setClipRect(room := area.adjusted(-1, -2, 1, 2))
        for mark in (mark for mark in marks if np.size(mark.x) and np.size(mark.y)):
            if isinstance(mark, Cells):
                _paint_cells(painter, tokens, plane, mark)
            elif isinstance(mark, Heat):
                left, right = plane.x(mark.x[[0, -1]] + np.array([-0.5, 0.5]) * mark.step)
                bottom, top = plane.y(mark.y[[0, -1]])
                box = QRectF(left, top, right - left, bottom - top)
                painter.drawImage(box, _image(tokens, mark, mark.shares[::-1]))
            else:
                self._show(tokens, plane, mark, painter.device().devicePixelRatioF())
        while len(self.kept) > self._used:
            self.box.removeItem(self.kept.pop())
        self.box.prepareForPaint()
        painter.setRenderHint(_SMOOTH, all(getattr(mark, "smooth", True) for mark in marks))
        self.render(painter, room, room)

    def _item(self, kind: type, **first: float) -> Any:
        """The next from below. It is new only if none of its kind was in that place."""
        place, self._used = self._used, self._used + 1
        if place == len(self.kept) or type(self.kept[place]) is not kind:
            self.kept.insert(place, kind(**first))
            self.box.addItem(self.kept[place], ignoreBounds=True)
        self.kept[place].setZValue(place)
        return self.kept[place]

    def _show(self, tokens: Tokens, plane: Plane, mark: Mark, ratio: float) -> None:
        pen, brush = _pen_and_brush(tokens, mark, ratio)
        x, y = plane.scaled(*_corners(mark))
        if isinstance(mark, Lines):
            for curve in np.atleast_2d(y):
                self._show_curve(x, curve, pen, mark.smooth)
        elif isinstance(mark, Dots):
            x, y = np.array([x, y])[:, np.isfinite(x + y)]
            looks = {"symbol": _SYMBOLS[mark.symbol], "size": 2 * mark.size, "antialias": True}
            self._item(ScatterPlotItem).setData(x, y, pen=pen, brush=brush, useCache=False, **looks)
        elif isinstance(mark, Bars):
            x0, x1, y0, y1 = np.vstack([x, y])[:, np.isfinite(x + y).all(0)]
            item = self._item(pg.BarGraphItem, x0=0, x1=0, y1=0)
            item.setOpts(x0=x0, x1=x1, y0=y0, y1=y1, pen=pen, brush=brush)
        else:
            item = self._item(QGraphicsPathItem)
            item.setPath(pg.arrayToQPath(x, y, "finite"))
            item.setPen(pen)
            item.setBrush(brush)

    def _show_curve(self, x: Floats, y: Floats, pen: QPen, smooth: bool) -> None:
        long = len(x) > _LONG_LINE
        if long and (gaps := np.diff(x)).min() >= 0:
            item = self._item(pg.PlotDataItem)
            # Thinning out would widen gaps in the values, and slant long steps.
            even = bool(np.isfinite(y).all() and gaps.max() < 4 * gaps.mean())
            item.opts.update(clipToView=True, autoDownsample=even, downsampleMethod="peak")
        else:
            item = self._item(pg.PlotCurveItem)
        # Qt takes seconds to outline a long, smooth line that crosses itself, but not its pieces.
        in_pieces = long and smooth and not pen.dashPattern()
        getattr(item, "curve", item).setSegmentedLineMode("on" if in_pieces else "off")
        item.setData(x, y, pen=pen, connect="finite", antialias=smooth)


def _corners(mark: Mark) -> tuple[Floats, Floats]:
    """The way round a band or a shape is closed, and NaN parts the pieces of a band."""
    if isinstance(mark, Bars):
        return mark.corners()
    x, y = mark.x, mark.y
    if step := getattr(mark, "step", 0):
        x, y = np.add.outer(x, [-step / 2, step / 2]).ravel(), np.repeat(y, 2, -1)
    if isinstance(mark, Band):
        low, high, gap = np.array([x, y[0]]), np.array([x, y[1]]), np.full((2, 1), np.nan)
        ways = ((low[:, a:b], high[:, a:b][:, ::-1], gap) for a, b in runs(np.isfinite(y.sum(0))))
        x, y = np.hstack([gap, *(part for way in ways for part in way)])
    return (np.append(x, x[0]), np.append(y, y[0])) if isinstance(mark, Shape) else (x, y)


def _pen_and_brush(tokens: Tokens, mark: Mark, ratio: float) -> tuple[QPen, QBrush]:
    """The pen keeps its width at any zoom, and so counts in the screen's own pixels."""
    colour = tinted(tokens, mark.colour, getattr(mark, "opacity", 1))
    pen, brush = QPen(Qt.PenStyle.NoPen), QBrush(colour)
    if isinstance(mark, Lines):
        pen = line_pen(colour, mark.width * ratio)
        pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin if mark.smooth else Qt.PenJoinStyle.BevelJoin)
    elif isinstance(mark, Shape):
        pen = line_pen(tinted(tokens, mark.colour), 1.5 * ratio)
    elif isinstance(mark, Dots) and mark.symbol == "ring":
        pen, brush = line_pen(tinted(tokens, mark.colour), 2 * ratio), QBrush()
    if dashes := getattr(mark, "dashes", ()):
        pen.setDashPattern(list(dashes))
    pen.setCosmetic(True)
    return pen, brush


def paint_swatch(painter: QPainter, tokens: Tokens, box: QRectF, mark: Mark) -> None:
    pen, brush = _pen_and_brush(tokens, mark, painter.device().devicePixelRatioF())
    painter.save()
    painter.setRenderHint(_SMOOTH, getattr(mark, "smooth", True))
    painter.setPen(pen)
    painter.setBrush(brush)
    if isinstance(mark, Lines):
        painter.drawLine(QLineF(box.left(), box.center().y(), box.right(), box.center().y()))
    elif isinstance(mark, Dots):
        painter.translate(box.center())
        drawSymbol(painter, _SYMBOLS[mark.symbol], 2 * mark.size, pen, brush)
    elif isinstance(mark, Cells | Heat):
        key = np.linspace(*mark.limits(), 32) if isinstance(mark, Cells) else np.arange(1.0, 6) ** 2
        painter.drawImage(box, _image(tokens, mark, key[None]))
    else:
        if isinstance(mark, Band) and not mark.smooth:
            painter.setPen(tinted(tokens, "disabled"))  # a time plot's fills are too faint alone
        painter.drawRect(box)
    painter.restore()


def _paint_cells(painter: QPainter, tokens: Tokens, plane: Plane, mark: Cells) -> None:
    """Each cell has its value written in it if all have room."""
    xs, ys = np.round(plane.x(mark.corners()[0])), np.round(plane.y(mark.corners()[1]))
    columns, rows = (np.digitize(np.arange(e.min(), e.max()) + 0.5, e) - 1 for e in (xs, ys))
    box = QRectF(xs.min(), ys.min(), len(columns), len(rows))
    painter.fillRect(box, tinted(tokens, "surface"))
    painter.drawImage(box, _image(tokens, mark, mark.values[np.ix_(rows, columns)]))
    widest = max(text_width(mark.text(value), 13) for value in mark.limits())
    if np.abs(np.diff(xs)).min() < widest + 4 or np.abs(np.diff(ys)).min() < 16:
        return
    for row, column in np.argwhere(np.isfinite(mark.values)):
        box = QRectF(QPointF(xs[column], ys[row + 1]), QPointF(xs[column + 1], ys[row]))
        text = mark.text(mark.values[row, column])
        write(painter, box.normalized(), text, tokens.text, align=CENTRE)


def _image(tokens: Tokens, mark: Cells | Heat, values: Floats) -> QImage:
    """Heat goes by the square root, so that rare values still show beside a very common one."""
    if isinstance(mark, Heat):
        alpha = 185 * np.sqrt(np.minimum(values / np.quantile(values[values > 0], 0.99), 1))
    else:
        low, high = mark.limits()
        depth = np.abs(values) / max(-low, high) if low < 0 else (values - low) / (high - low or 1)
        alpha = np.nan_to_num(14 + 166 * np.clip(depth, 0, 1))
    colours = tinted(tokens, mark.colour), tinted(tokens, getattr(mark, "negative", mark.colour))
    bgr = np.array([(each.blue(), each.green(), each.red()) for each in colours])
    pixels = np.dstack([bgr[(values < 0).astype(int)], alpha]).astype(np.uint8)
    return QImage(pg.makeQImage(pixels, transpose=False).copy())


def paint_diamond(painter: QPainter, x: float, y: float, size: float) -> None:
    corners = ((x - size, y), (x, y - size), (x + size, y), (x, y + size))
    painter.drawPolygon([QPointF(*corner) for corner in corners])
