"""Days as tiles: the frame, keys and legend of any such map, and the layout of a calendar."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date, timedelta

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSizeF, Qt
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import QWidget

from ..context import Context
from ..theme import Tokens
from .charts.plot_widget import PlotWidget
from .ink import RIGHT, line_pen, text_width, write
from .label import answer_tooltip

LEGEND_PX = 20
YEAR_WEEKS = 54
_LEFT, _HEAD, _GAP, _LEAST_ROW = 78, 18, 6, 9
LegendEntry = tuple[str, Callable[[QRectF], None]]
"""A text, and what paints its sample."""


class DayGrid(PlotWidget):
    """The keys and the wheel move the context's day."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent)
        self._turned = 0

    def ends(self) -> tuple[date, date] | None:
        """The first and the last day; None while there is nothing to show."""
        raise NotImplementedError

    def paint_tiles(self, painter: QPainter) -> Iterable[QRectF]:
        """Gives the boxes of the chosen ones."""
        raise NotImplementedError

    def legend(self, painter: QPainter) -> Iterable[LegendEntry]:
        raise NotImplementedError

    def describe(self, at: QPointF) -> str:
        raise NotImplementedError

    def move_by(self, across: int, down: int, pages: int) -> None:
        self.go_by(7 * across + down + 364 * pages)

    def go_by(self, days: int) -> None:
        if ends := self.ends():
            self._context.set_day(min(max(self._context.day + timedelta(days), ends[0]), ends[1]))

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.ends() is None:
            return
        tokens = self._context.theme.tokens
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(tokens.surface))
            for box in list(self.paint_tiles(painter)):
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.setPen(line_pen(tokens.text, 2))
                painter.drawRect(box.adjusted(-1, -1, 1, 1))
            self._paint_legend(painter)
            if self.hasFocus():
                painter.setPen(QColor(tokens.accent))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def _paint_legend(self, painter: QPainter) -> None:
        entries, ink = list(self.legend(painter)), self._context.theme.tokens.muted
        is_tight = sum(text_width(text, 13) + 31 for text, _ in entries) > self.width() + 10
        x, top, (size, gap) = 4.0, self.height() - LEGEND_PX, (11, 23) if is_tight else (13, 31)
        for text, paint_sample in entries:
            paint_sample(QRectF(x, top + 4, 12, 12))
            width = text_width(text, size)
            write(painter, QRectF(x + 17, top, width + 2, LEGEND_PX), text, ink, size)
            x += round(width) + gap

    def event(self, event: QEvent) -> bool:
        return answer_tooltip(self, event, self.describe) or super().event(event)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self.hasFocus():  # the page may be what is being scrolled
            event.ignore()
            return
        self._turned += event.angleDelta().y()
        notches = int(self._turned / 120)
        self._turned -= 120 * notches
        self.go_by(-7 * notches)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key
        moves: dict[int, tuple[int, int, int]] = {
            key.Key_Left: (-1, 0, 0),
            key.Key_Right: (1, 0, 0),
            key.Key_Up: (0, -1, 0),
            key.Key_Down: (0, 1, 0),
            key.Key_PageUp: (0, 0, -1),
            key.Key_PageDown: (0, 0, 1),
        }
        if event.key() in moves:
            self.move_by(*moves[event.key()])
        elif event.key() in (key.Key_Home, key.Key_End) and (ends := self.ends()):
            self._context.set_day(ends[event.key() == key.Key_End])
        else:
            super().keyPressEvent(event)


class Calendar:
    """A column a week. As many years as fit, which stay put while the chosen day is among them."""

    def __init__(self) -> None:
        self._last_year = 9999

    @staticmethod
    def height(years: int, row: int = _LEAST_ROW) -> int:
        return _HEAD + LEGEND_PX + years * (7 * row + _GAP)

    def years(
        self, painter: QPainter, grid: QWidget, tokens: Tokens, ends: Sequence[date], chosen: date
    ) -> Iterator[tuple[date, QRectF]]:
        """A block a year. It paints the names, and gives the box of each day between the ends."""
        room, width = grid.height() - self.height(0), (grid.width() - _LEFT - 3) // YEAR_WEEKS
        most, (first, final) = max(room // (7 * _LEAST_ROW + _GAP), 1), (d.year for d in ends)
        year = min(max(chosen.year, first), final)
        last = min(max(self._last_year, year, first + most - 1), year + most - 1, final)
        self._last_year, years = last, range(max(last - most + 1, first), last + 1)
        cell = QSizeF(width, min((room // len(years) - _GAP) // 7, width, 22))
        _name_months(painter, tokens, date(years[0], 1, 1), date(years[0], 12, 31), width)
        for block, year in enumerate(years):
            top, start = _HEAD + block * (7 * cell.height() + _GAP), date(year, 1, 1)
            boxes = _block(painter, tokens, start, date(year, 12, 31), top, cell)
            yield from ((day, box) for day, box in boxes if ends[0] <= day <= ends[1])

    def period(
        self, painter: QPainter, grid: QWidget, tokens: Tokens, ends: Sequence[date], chosen: date
    ) -> Iterator[tuple[date, QRectF]]:
        """Up to a year is one block, whose tiles are the wider the shorter it is."""
        first, last = ends
        if (weeks := _week(first, last) + 1) > YEAR_WEEKS:
            return self.years(painter, grid, tokens, ends, chosen)
        width = min((grid.width() - _LEFT - 3) // weeks, 150)
        cell = QSizeF(width, min((grid.height() - self.height(1, 0)) // 7, 1.5 * width, 34) // 1)
        _name_months(painter, tokens, first, last, width)
        return _block(painter, tokens, first, last, _HEAD, cell)


def paint_cross(painter: QPainter, tokens: Tokens, box: QRectF) -> None:
    """For a day whose data cannot be used."""
    x, y, arm = box.center().x(), box.center().y(), 0.28 * min(box.width(), box.height())
    painter.setPen(line_pen(tokens.muted, 1.3))
    painter.drawLines([QLineF(x - arm, y - a, x + arm, y + a) for a in (arm, -arm)])


def paint_blank(painter: QPainter, tokens: Tokens, box: QRectF) -> None:
    """For a day that has not been judged."""
    painter.setPen(line_pen(tokens.outline, 1))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(box.adjusted(0.5, 0.5, -0.5, -0.5))


def _name_months(painter: QPainter, tokens: Tokens, first: date, last: date, width: int) -> None:
    """Or each week's Monday, where there is room for that."""
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    if width >= 52:
        names = {_week(first, day): f"{day.day} {day:%b}" for day in reversed(days)}
    else:
        names = {_week(first, day): f"{day:%b}" for day in days if day.day == 1}
    for week, name in names.items():
        write(painter, QRectF(_LEFT + week * width, 1, 50, _HEAD - 2), name, tokens.muted, 12)


def _block(
    painter: QPainter, tokens: Tokens, first: date, last: date, top: float, cell: QSizeF
) -> Iterator[tuple[date, QRectF]]:
    width, height = cell.width(), cell.height()
    years = list(dict.fromkeys((first.year, last.year)))
    for line, year in enumerate(years):
        box = QRectF(4, top + 18 * line - 9 * (len(years) - 1), 42, 7 * height)
        write(painter, box, str(year), tokens.text, bold=True)
    for weekday, name in enumerate(("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")):
        if weekday % 2 == 0 or height >= 16:
            box = QRectF(44, top + weekday * height, _LEFT - 49, height)
            write(painter, box, name, tokens.muted, 11, align=RIGHT)
    for day in (first + timedelta(n) for n in range((last - first).days + 1)):
        x, y = _LEFT + _week(first, day) * width, top + day.weekday() * height
        yield day, QRectF(x, y, width - 1, height - 1)


def _week(first: date, day: date) -> int:
    return ((day - first).days + first.weekday()) // 7
