"""Shows a `Figure`, with a read-out under the mouse or the arrow keys."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from ...context import Context
from ...theme import tinted
from ..ink import line_pen, text_width, write
from ..sharing import Row
from .drawing import ROW, FigureDrawing
from .figure import Figure
from .marks import Canvas, Plane
from .plot_widget import DrawnPlot
from .stops import Stops

_TEXT = 13
_Key = Qt.Key


class Chart(DrawnPlot):
    picked = Signal(str)
    """The name of the dot or bar that was clicked, or chosen with Enter."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent)
        self.figure: Figure | None = None
        self.plane = Plane(QRectF(), (0, 1), (0, 1))
        self.canvas = Canvas(self)
        self.stack: Sequence[Chart] = ()
        """The charts above and below. Those with its x axis share its left edge and read-out."""
        self._stops = Stops.of(None)
        self.stop: int | None = None

    def show_figure(self, figure: Figure | None, subject: str = "") -> None:
        """If only its looks change, as when a dot is chosen, the read-out stays where it is."""
        stops = Stops.of(figure)
        if not np.array_equal(stops.points, self._stops.points):
            self.stop = None
        self.figure, self._stops = figure, stops
        self.setAccessibleName(f"{figure.title}, {subject}" if figure else "")
        self.update()

    def rows(self) -> list[Row]:
        return self.figure.rows() if self.figure else []

    def read_out(self) -> list[str]:
        return [] if self.stop is None else self._stops.reading(self.stop)

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 128)

    def layout_key(self) -> object:
        return self.figure, self._left()

    def paint_figures(self, painter: QPainter) -> None:
        if self.figure is not None:
            drawing = FigureDrawing(self.figure, self.width(), self.height())
            self.plane = drawing.plane(self._left())
            drawing.paint(painter, self._context.theme.tokens, self.plane, self.canvas)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._move_to(self._stops.under(self.plane, event.position()))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.mouseMoveEvent(event)
            self._choose()

    def leaveEvent(self, event: QEvent) -> None:
        self._move_to(None)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        last, at = len(self._stops.points) - 1, -1 if self.stop is None else self.stop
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
            self._move_to(min(max(moves[event.key()], 0), last))
        elif event.key() in (_Key.Key_Return, _Key.Key_Enter):
            self._choose()
        else:
            super().keyPressEvent(event)

    def _left(self) -> int:
        charts = (self, *self._linked())
        drawings = (FigureDrawing(c.figure, c.width(), c.height()) for c in charts if c.figure)
        return max((drawing.margin() for drawing in drawings), default=0)

    def _linked(self) -> list["Chart"]:
        x = self.figure and self.figure.x
        return [each for each in self.stack if each.figure and each.figure.x == x]

    def _move_to(self, stop: int | None) -> None:
        self.stop = stop
        self.update()
        for chart in self._linked():
            if chart is not self and not chart._stops.spots and len(chart._stops.points):
                x = None if stop is None else self._stops.points[stop, 0]
                chart.stop = None if x is None else int(abs(chart._stops.points[:, 0] - x).argmin())
                chart.update()

    def _choose(self) -> None:
        if self.stop is None or not self._stops.items:
            return
        mark, place = self._stops.items[self.stop]
        if days := getattr(mark, "days", ()):
            self._context.set_day(days[place])
        if len(mark.names):
            self.picked.emit(mark.names[place])

    def paint_read_out(self, painter: QPainter) -> None:
        tokens, area, lines = self._context.theme.tokens, self.plane.area, self.read_out()
        if self.hasFocus():
            painter.setPen(QColor(tokens.accent))
            painter.drawRect(area)
        if self.stop is None:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        across, up = self._stops.points[self.stop]
        x = float(self.plane.x(across))
        painter.setPen(line_pen(tokens.muted, 1.5 if self._stops.spots else 1))
        if self._stops.spots:
            painter.drawEllipse(QPointF(x, float(self.plane.y(up))), 8, 8)
        else:
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
        width = max(text_width(line, _TEXT, n == 0) for n, line in enumerate(lines)) + 18
        left = x + 14 if x < area.center().x() else x - 14 - width
        height = ROW * len(lines) + 8
        top = max(min(area.top() + 4, self.height() - height), 0)
        box = QRectF(max(min(left, self.width() - width), 0), top, width, height)
        painter.setPen(QColor(tokens.outline))
        painter.setBrush(tinted(tokens, "surface", 0.94))
        painter.drawRoundedRect(box, 6, 6)
        for n, line in enumerate(lines):
            place = QRectF(box.left() + 8, box.top() + 4 + n * ROW, width, ROW)
            write(painter, place, line, tokens.text, bold=n == 0)
