"""Shows a `Figure`, with a read-out under the mouse or the arrow keys."""

import math
from collections.abc import Iterator
from itertools import pairwise

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from ..context import Context
from .chart_marks import Plane, paint_mark, paint_swatch, tinted
from .chart_stops import Stops
from .figure import Axis, Cells, Figure, Mark
from .ink import CENTRE, RIGHT, line_pen, text_width, write
from .plot_sharing import PlotSharing
from .sharing import Row

_ROW, _SWATCH, _KEY, _TEXT = 19, 20, 64, 13
_Key = Qt.Key


class Chart(QWidget):
    picked = Signal(str)
    """The name of the dot or bar that was clicked, or chosen with Enter."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.figure: Figure | None = None
        self.plane = Plane(QRectF(), (0, 1), (0, 1))
        self._stops = Stops.of(None)
        self._stop: int | None = None
        self._drawn: tuple[object, QPixmap] | None = None
        self.sharing = PlotSharing(context, self, self.rows)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        context.theme.changed.connect(self.update)

    def show_figure(self, figure: Figure | None, subject: str = "") -> None:
        self.figure, self._stop, self._stops = figure, None, Stops.of(figure)
        self.setAccessibleName(f"{figure.title}, {subject}" if figure else "")
        self.update()

    def rows(self) -> list[Row]:
        return self.figure.rows() if self.figure else []

    def read_out(self) -> list[str]:
        return [] if self._stop is None else self._stops.reading(self._stop)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 128)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.figure is None:
            return
        tokens, ratio = self._context.theme.tokens, self.devicePixelRatioF()
        state = (self.figure, self.size(), tokens, ratio)
        if self._drawn is None or self._drawn[0] != state:
            picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(QColor(tokens.surface))
            with QPainter(picture) as painter:
                self._paint_figure(painter, self.figure)
            self._drawn = state, picture
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._drawn[1])
            if self.hasFocus():
                painter.setPen(QColor(tokens.accent))
                painter.drawRect(self.plane.area)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_read_out(painter)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._stop = self._stops.under(self.plane, event.position())
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.mouseMoveEvent(event)
            self._choose()

    def leaveEvent(self, event: QEvent) -> None:
        self._stop = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        last, at = len(self._stops.points) - 1, -1 if self._stop is None else self._stop
        leap = max(last // 10, 1)
        moves: dict[int, int] = {
            _Key.Key_Left: at - 1,
            _Key.Key_Right: at + 1,
            _Key.Key_PageUp: at - leap,
            _Key.Key_PageDown: at + leap,
            _Key.Key_Home: 0,
            _Key.Key_End: last,
        }
        if rows := self._stops.rows:
            moves |= {_Key.Key_Left: at - rows, _Key.Key_Right: at + rows}
            moves |= {_Key.Key_Down: at - 1, _Key.Key_Up: at + 1}
        if event.key() in moves and last >= 0:
            self._stop = min(max(moves[event.key()], 0), last)
            self.update()
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self._choose()
        else:
            super().keyPressEvent(event)

    def _choose(self) -> None:
        if self._stop is None or not self._stops.items:
            return
        mark, place = self._stops.items[self._stop]
        if days := getattr(mark, "days", ()):
            self._context.set_day(days[place])
        if len(mark.names):
            self.picked.emit(mark.names[place])

    def _legend(self, figure: Figure) -> Iterator[tuple[Mark, float, int]]:
        x, row = text_width(figure.title, _TEXT, True) + 16, 0
        for mark in reversed(figure.marks):
            if mark.label and mark.y.size:
                lead, width, label = _legend_entry(mark)
                needed = text_width(lead, _TEXT) + width + 5 + text_width(label, _TEXT)
                if x + needed > self.width() and x > 0:
                    x, row = 0, row + 1
                yield mark, x, row
                x += needed + 12

    def _paint_figure(self, painter: QPainter, figure: Figure) -> None:
        tokens, legend = self._context.theme.tokens, list(self._legend(figure))
        top = _ROW * (1 + (legend[-1][2] if legend else 0)) + 8
        height = max(self.height() - top - _ROW * (1 + figure.x.named) - 2, 10)
        x_span, y_span = figure.spans()
        y_ticks = figure.y.ticks(*y_span, height // 26)
        y_ticks = y_ticks[:: max(math.ceil(len(y_ticks) * 13 / height), 1)]
        left = round(max([30, *(text_width(text, _TEXT) for _, text in y_ticks)])) + 10
        left = min(left, self.width() // 2)
        area = QRectF(left, top, max(self.width() - left - 20, 10), height)
        self.plane = plane = Plane(area, x_span, y_span, figure.x.log, figure.y.log)
        for value, text in y_ticks:
            y = round(float(plane.y(value)))
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            write(painter, QRectF(0, y - 10, left - 7, 20), text, tokens.muted, align=RIGHT)
        x_ticks, room = _fitting_ticks(figure.x, plane)
        for value, text in x_ticks:
            x = round(float(plane.x(value)))
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(x, top, x, area.bottom()))
            width = min(text_width(text, _TEXT) + 1, room)
            box = QRectF(min(x - width / 2, self.width() - width), area.bottom() + 2, width, _ROW)
            write(painter, box, text, tokens.muted, align=CENTRE)
        if figure.x.named:
            box = QRectF(0, area.bottom() + _ROW + 1, self.width(), _ROW)
            write(painter, box, figure.x.label, tokens.muted, align=CENTRE)
        painter.setPen(QColor(tokens.outline))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        write(painter, QRectF(0, 0, self.width(), _ROW), figure.title, tokens.text, bold=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for mark, across, row in legend:
            lead, width, label = _legend_entry(mark)
            write(painter, QRectF(across, row * _ROW, self.width(), _ROW), lead, tokens.muted)
            start = across + text_width(lead, _TEXT)
            paint_swatch(painter, tokens, QRectF(start + 1, row * _ROW + 5, width, 10), mark)
            box = QRectF(start + width + 5, row * _ROW, self.width() - start - width, _ROW)
            write(painter, box, label, tokens.muted)
        painter.setClipRect(area.adjusted(-1, -2, 1, 2))
        for mark in figure.marks:
            paint_mark(painter, tokens, plane, mark)

    def _paint_read_out(self, painter: QPainter) -> None:
        if self._stop is None:
            return
        tokens, area, lines = self._context.theme.tokens, self.plane.area, self.read_out()
        across, up = self._stops.points[self._stop]
        x = float(self.plane.x(across))
        painter.setPen(line_pen(tokens.muted, 1.5 if self._stops.spots else 1))
        if self._stops.spots:
            painter.drawEllipse(QPointF(x, float(self.plane.y(up))), 8, 8)
        else:
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        width = max(text_width(line, _TEXT, n == 0) for n, line in enumerate(lines)) + 18
        left = x + 14 if x < area.center().x() else x - 14 - width
        height = _ROW * len(lines) + 8
        top = max(min(area.top() + 4, self.height() - height), 0)
        box = QRectF(max(min(left, self.width() - width), 0), top, width, height)
        painter.setPen(QColor(tokens.outline))
        painter.setBrush(tinted(tokens, "surface", 0.94))
        painter.drawRoundedRect(box, 6, 6)
        for n, line in enumerate(lines):
            place = QRectF(box.left() + 8, box.top() + 4 + n * _ROW, width, _ROW)
            write(painter, place, line, tokens.text, bold=n == 0)


def _legend_entry(mark: Mark) -> tuple[str, int, str]:
    """The text before its swatch, the swatch's width, and the text after it."""
    if isinstance(mark, Cells):
        low, high = map(mark.text, mark.limits())
        return f"{mark.label}: {low} ", _KEY, high
    return "", _SWATCH, mark.label


def _fitting_ticks(axis: Axis, plane: Plane) -> tuple[list[tuple[float, str]], float]:
    """With the width that each text may take. Crowded ones are thinned out."""
    width = plane.area.width()
    ticks = axis.ticks(*plane.x_span, int(width // 66))
    if len(ticks) < 2:
        return ticks, width
    apart = min(abs(float(plane.x(b[0]) - plane.x(a[0]))) for a, b in pairwise(ticks))
    needed = max(text_width(text, _TEXT) for _, text in ticks) + 6
    skip = math.ceil(min(needed, 60 if axis.ticks_at else needed) / max(apart, 1e-3))
    return ticks[::skip], apart * skip - 4
