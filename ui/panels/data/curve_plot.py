"""A small plot of one quantity against another."""

from collections.abc import Sequence
from typing import NamedTuple

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ...context import Context
from ...theme import Role
from ...units import number_text
from ...widgets.ink import CENTRE, RIGHT, line_pen, text_width, write
from ...widgets.plot_sharing import PlotSharing
from ...widgets.plot_ticks import value_ticks
from ...widgets.sharing import Row

_ROLES = (Role.OPTIMIZED, Role.OTHER, Role.SIMULATED, Role.NEUTRAL, Role.MEASURED)


class CurveLine(NamedTuple):
    label: str
    points: Sequence[tuple[float, float]]
    """In the units on display."""


class CurvePlot(QWidget):
    def __init__(self, context: Context, name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._titles = "", ""
        self.lines: list[CurveLine] = []
        self.setAccessibleName(name)
        self.setMinimumSize(240, 190)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        PlotSharing(context, self, self.rows)
        context.theme.changed.connect(self.update)

    def set_lines(self, across: str, up: str, lines: Sequence[CurveLine]) -> None:
        self._titles, self.lines = (across, up), [line for line in lines if line.points]
        self.update()

    def rows(self) -> list[Row]:
        points = ((line.label, *point) for line in self.lines for point in line.points)
        return [("Curve", *self._titles), *points]

    def paintEvent(self, event: QPaintEvent) -> None:
        tokens, whole = self._context.theme.tokens, QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(whole, QColor(tokens.surface))
            if self.hasFocus() or not self.lines:
                painter.setPen(QColor(tokens.accent if self.hasFocus() else tokens.grid))
                painter.drawRect(whole.adjusted(0, 0, -1, -1))
            if self.lines:
                self._paint_lines(painter)
            else:
                write(painter, whole, "The table is plotted here", tokens.muted, align=CENTRE)

    def _paint_lines(self, painter: QPainter) -> None:
        tokens, width = self._context.theme.tokens, self.width()
        points = [point for line in self.lines for point in line.points]
        (left, right), (low, high) = (_padded([p[axis] for p in points]) for axis in (0, 1))
        top = self._paint_legend(painter)
        up, decimals = value_ticks(low, high, max((self.height() - top - 44) // 26, 2), 1e-4)
        margin = 10 + max((text_width(number_text(v, decimals), 13) for v in up), default=0)
        area = QRectF(margin, top, width - margin - 16, self.height() - top - 42)

        def place(x: float, y: float) -> QPointF:
            across = area.left() + area.width() * (x - left) / (right - left)
            return QPointF(across, area.bottom() - area.height() * (y - low) / (high - low))

        for value in up:
            y = round(place(left, value).y())
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            box = QRectF(0, y - 10, margin - 6, 20)
            write(painter, box, number_text(value, decimals), tokens.muted, align=RIGHT)
        along, decimals = value_ticks(left, right, max(int(area.width() // 64), 2), 1e-4)
        for value in along:
            x = round(place(value, low).x())
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            box = QRectF(x - 40, area.bottom() + 2, 80, 18)
            write(painter, box, number_text(value, decimals), tokens.muted, align=CENTRE)
        box = QRectF(margin, area.bottom() + 21, area.width(), 18)
        write(painter, box, self._titles[0], tokens.text, bold=True, align=CENTRE)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for number, line in enumerate(self.lines):
            corners = [place(*point) for point in line.points]
            self._take_pen(painter, number)
            painter.drawPolyline(corners)
            painter.setPen(line_pen(tokens.accent, 5, round_ends=True))
            painter.drawPoints(corners)

    def _paint_legend(self, painter: QPainter) -> int:
        """Returns the height that it took."""
        tokens, title = self._context.theme.tokens, self._titles[1]
        write(painter, QRectF(2, 2, self.width() - 4, 20), title, tokens.text, bold=True)
        x, y = text_width(title, 13, True) + 16, 2
        for number, line in enumerate(self.lines if 1 < len(self.lines) <= len(_ROLES) else ()):
            needed = text_width(line.label, 13) + 40
            if x + needed > self.width():
                x, y = 2, y + 20
            self._take_pen(painter, number)
            painter.drawLine(QLineF(x, y + 10, x + 24, y + 10))
            write(painter, QRectF(x + 28, y, needed, 20), line.label, tokens.muted)
            x += needed
        return y + 26

    def _take_pen(self, painter: QPainter, number: int) -> None:
        """The roles lend their dashes only: their colours have a meaning."""
        theme = self._context.theme
        pen = theme.pen(_ROLES[number % len(_ROLES)], self.devicePixelRatioF())
        pen.setColor(QColor(theme.tokens.accent))
        painter.setPen(pen)


def _padded(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    padding = 0.06 * (high - low) or 0.1 * abs(high) or 1.0
    return low - padding, high + padding
