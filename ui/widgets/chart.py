"""Shows a `Figure`, with a read-out under the mouse or the arrow keys."""

from collections.abc import Iterator
from datetime import date

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QSizePolicy, QWidget

from ..context import Context
from .chart_marks import Plane, paint_mark, paint_swatch, tinted
from .figure import Dots, Figure, Lines, Mark
from .ink import CENTRE, RIGHT, line_pen, text_width, write
from .plot_sharing import PlotSharing
from .sharing import Row

_ROW, _SWATCH, _TEXT = 19, 20, 13
_NEAR_PX = 24
_Key = Qt.Key


class Chart(QWidget):
    """The read-out stops at each dot if there are named ones, and else at each x of the curves."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.figure: Figure | None = None
        self.plane = Plane(QRectF(), (0, 1), (0, 1))
        self._stops = np.empty((0, 2))
        self._dots: list[tuple[str, date | None]] = []
        self._stop: int | None = None
        self._drawn: tuple[object, QPixmap] | None = None
        self.sharing = PlotSharing(context, self, self.rows)
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        context.theme.changed.connect(self.update)

    def show_figure(self, figure: Figure | None, subject: str = "") -> None:
        self.figure, self._stop, self._dots = figure, None, []
        marks = figure.marks if figure else ()
        dots = [mark for mark in marks if isinstance(mark, Dots) and mark.names and len(mark.x)]
        if dots:
            stops = np.concatenate([np.column_stack([mark.x, mark.y]) for mark in dots])
            named = [
                (name, mark.days[n] if mark.days else None)
                for mark in dots
                for n, name in enumerate(mark.names)
            ]
            order = np.lexsort(stops.T[::-1])
            self._stops, self._dots = stops[order], [named[n] for n in order]
        else:
            x = next((m.x for m in marks if isinstance(m, Lines) and m.label), np.empty(0))
            self._stops = np.column_stack([x, x])
        self.setAccessibleName(f"{figure.title}, {subject}" if figure else "")
        self.update()

    def rows(self) -> list[Row]:
        return self.figure.rows() if self.figure else []

    def read_out(self) -> list[str]:
        figure = self.figure
        if figure is None or self._stop is None:
            return []
        x, y = self._stops[self._stop]
        if not self._dots:
            return figure.reading(x)
        axes = [(axis, at) for axis, at in ((figure.x, x), (figure.y, y)) if axis.kind != "none"]
        return [self._dots[self._stop][0], *(f"{a.label}: {a.text(at)}" for a, at in axes)]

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
        at, plane, self._stop = event.position(), self.plane, None
        if len(self._stops) and plane.area.contains(at):
            apart = np.abs(plane.x(self._stops[:, 0]) - at.x())
            if self._dots:
                apart = np.hypot(apart, plane.y(self._stops[:, 1]) - at.y())
            if not self._dots or apart.min() < _NEAR_PX:
                self._stop = int(apart.argmin())
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.mouseMoveEvent(event)
            self._choose()

    def leaveEvent(self, event: QEvent) -> None:
        self._stop = None
        self.update()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        last, at = len(self._stops) - 1, -1 if self._stop is None else self._stop
        leap = max(last // 10, 1)
        moves: dict[int, int] = {
            _Key.Key_Left: at - 1,
            _Key.Key_Right: at + 1,
            _Key.Key_PageUp: at - leap,
            _Key.Key_PageDown: at + leap,
            _Key.Key_Home: 0,
            _Key.Key_End: last,
        }
        if event.key() in moves and last >= 0:
            self._stop = min(max(moves[event.key()], 0), last)
            self.update()
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self._choose()
        else:
            super().keyPressEvent(event)

    def _choose(self) -> None:
        if self._dots and self._stop is not None and (day := self._dots[self._stop][1]):
            self._context.set_day(day)

    def _legend(self, figure: Figure) -> Iterator[tuple[Mark, float, int]]:
        x, row = text_width(figure.title, _TEXT, True) + 16, 0
        for mark in reversed(figure.marks):
            if mark.label and mark.y.size:
                needed = _SWATCH + 5 + text_width(mark.label, _TEXT)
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
        left = round(max([30, *(text_width(text, _TEXT) for _, text in y_ticks)])) + 10
        area = QRectF(left, top, max(self.width() - left - 20, 10), height)
        self.plane = plane = Plane(area, x_span, y_span)
        for value, text in y_ticks:
            y = round(float(plane.y(value)))
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            write(painter, QRectF(0, y - 10, left - 7, 20), text, tokens.muted, align=RIGHT)
        for value, text in figure.x.ticks(*x_span, int(area.width() // 66)):
            x = round(float(plane.x(value)))
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(x, top, x, area.bottom()))
            box = QRectF(x - 40, area.bottom() + 2, 80, _ROW)
            write(painter, box, text, tokens.muted, align=CENTRE)
        if figure.x.named:
            box = QRectF(0, area.bottom() + _ROW + 1, self.width(), _ROW)
            write(painter, box, figure.x.label, tokens.muted, align=CENTRE)
        painter.setPen(QColor(tokens.outline))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        write(painter, QRectF(0, 0, self.width(), _ROW), figure.title, tokens.text, bold=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for mark, across, row in legend:
            paint_swatch(painter, tokens, QRectF(across + 1, row * _ROW + 5, _SWATCH, 10), mark)
            box = QRectF(across + _SWATCH + 5, row * _ROW, self.width() - across - _SWATCH, _ROW)
            write(painter, box, mark.label, tokens.muted)
        painter.setClipRect(area.adjusted(-1, -2, 1, 2))
        for mark in figure.marks:
            paint_mark(painter, tokens, plane, mark)

    def _paint_read_out(self, painter: QPainter) -> None:
        if self._stop is None:
            return
        tokens, area, lines = self._context.theme.tokens, self.plane.area, self.read_out()
        x = float(self.plane.x(self._stops[self._stop, 0]))
        painter.setPen(line_pen(tokens.muted, 1.5 if self._dots else 1))
        if self._dots:
            painter.drawEllipse(QPointF(x, float(self.plane.y(self._stops[self._stop, 1]))), 8, 8)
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
