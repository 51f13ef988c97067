"""The grid's headings: plants over their columns, and times beside the rows."""

from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QHeaderView

from ...icons import line_icon
from ...widgets.ink import CENTRE, LEFT, RIGHT, text_width, write
from .content import GridContent
from .grid_painting import ROW_HEIGHT, TEXT_SIZE

if TYPE_CHECKING:
    from .grid import Grid

_HALF = 20
_ARROW = 18
_LEAST_WIDTH = 58
_WIDEST_NAME = 190


def groups_of(content: GridContent) -> list[list[int]]:
    columns = content.columns
    grouped = groupby(range(len(columns)), lambda at: (columns[at].plant, columns[at].group))
    return [list(places) for _, places in grouped]


def column_widths(content: GridContent) -> list[int]:
    """Each has room for its headings and for its largest number with a mark beside it."""
    widths = []
    for places in groups_of(content):
        own = []
        for place in places:
            column, sizes = content.columns[place], np.abs(content.values[:, place])
            largest = content.text(int(np.nan_to_num(sizes, posinf=0).argmax()), place)
            heading = min(text_width(column.heading(content.units), 12), _WIDEST_NAME)
            heading += 12 + (_ARROW - 4) * (column.expanded is not None)
            number = text_width(largest, TEXT_SIZE) + (33 if column.is_decision else 24)
            own.append(max(heading, number, _LEAST_WIDTH))
        name = min(text_width(content.columns[places[0]].group, 13, True), _WIDEST_NAME) + 10
        lacking = max(name - sum(own), 0) / len(own)
        widths += [int(width + lacking + 1) for width in own]
    return widths


class _Header(QHeaderView):
    def __init__(self, orientation: Qt.Orientation, grid: "Grid") -> None:
        super().__init__(orientation, grid)
        self._grid = grid
        self.setSectionsClickable(True)
        self.setMinimumSectionSize(ROW_HEIGHT)
        self.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)


class ColumnHeader(_Header):
    toggled = Signal(int)
    """The arrow of this plant was clicked."""

    def __init__(self, grid: "Grid") -> None:
        super().__init__(Qt.Orientation.Horizontal, grid)

    def sizeHint(self) -> QSize:
        return QSize(0, 2 * _HALF + 1)

    def arrow_box(self, place: int) -> QRect:
        return QRect(self.sectionViewportPosition(place), _HALF, _ARROW, _HALF)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        point = event.position().toPoint()
        place = self.logicalIndexAt(point)
        column = self._grid.content.columns[place]
        if place >= 0 and column.expanded is not None and self.arrow_box(place).contains(point):
            self.toggled.emit(column.plant)
        else:
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def paintEvent(self, _event: QPaintEvent) -> None:
        content, tokens = self._grid.content, self._grid.tokens
        chosen, edge = np.flatnonzero(self._grid.selected.any(0)), self.viewport().width()
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), QColor(tokens.surface))
            for places in groups_of(content):
                left = self.sectionViewportPosition(places[0])
                right = self.sectionViewportPosition(places[-1]) + self.sectionSize(places[-1])
                if right < 0 or left > edge:
                    continue
                for place in places:
                    self._paint_column(painter, place, place in chosen, len(places) == 1)
                painter.fillRect(right - 1, 4, 1, 2 * _HALF, QColor(tokens.border))
                name = content.columns[places[0]].group
                if min(right, edge) - max(left, 0) > text_width(name, 13, True) + 8:
                    left, right = max(left, 0), min(right, edge)
                box = QRectF(left + 2, 2, right - left - 8, _HALF)
                align = RIGHT if len(places) == 1 else CENTRE
                write(painter, box, name, tokens.text, bold=True, align=align)
            painter.fillRect(0, 2 * _HALF, edge, 1, QColor(tokens.outline))

    def _paint_column(self, painter: QPainter, place: int, chosen: bool, alone: bool) -> None:
        content, tokens = self._grid.content, self._grid.tokens
        column, left = content.columns[place], self.sectionViewportPosition(place)
        box = QRect(left, _HALF, self.sectionSize(place), _HALF)
        if chosen:
            painter.fillRect(box.adjusted(0, -_HALF * alone, 0, 0), QColor(tokens.selected))
        if column.expanded is not None:
            arrow = line_icon("left" if column.expanded else "right", tokens.muted)
            arrow.paint(painter, self.arrow_box(place).adjusted(3, 4, -3, -4))
        heading, align = column.heading(content.units), CENTRE if column.is_flag else RIGHT
        write(painter, QRectF(box.adjusted(4, 0, -6, 0)), heading, tokens.muted, 12, align=align)


class RowHeader(_Header):
    def __init__(self, grid: "Grid") -> None:
        super().__init__(Qt.Orientation.Vertical, grid)
        self.setDefaultSectionSize(ROW_HEIGHT)
        self._day_width = 0.0

    def fit(self, content: GridContent) -> None:
        days, clocks = (set(texts) for texts in zip(*content.rows, strict=True))
        self._day_width = min(max(text_width(day, 13, True) for day in days), _WIDEST_NAME) + 6
        self.setFixedWidth(int(self._day_width + max(text_width(c, 13) for c in clocks)) + 12)

    def sizeHint(self) -> QSize:
        return QSize(self.width(), 0)

    def repaint_rows(self, first: int, last: int) -> None:
        top, height = self.sectionViewportPosition(first), (last - first + 1) * ROW_HEIGHT
        self.viewport().update(0, top, self.width(), height)

    def paintEvent(self, event: QPaintEvent) -> None:
        content, tokens, width = self._grid.content, self._grid.tokens, self.width()
        chosen = set(np.flatnonzero(self._grid.selected.any(1)))
        rows = self._grid.rows_within(self.viewport().rect())
        named = self.logicalIndexAt(ROW_HEIGHT - 5)
        with QPainter(self.viewport()) as painter:
            painter.fillRect(self.viewport().rect(), QColor(tokens.surface))
            for row in rows:
                day, clock = content.rows[row]
                box = QRect(0, self.sectionViewportPosition(row), width, ROW_HEIGHT)
                if not event.rect().intersects(box):
                    continue
                if row in chosen:
                    painter.fillRect(box, QColor(tokens.selected))
                # The day is named where it begins, and on the first row in view.
                if content.by_plant or row == named or day != content.rows[row - 1][0]:
                    room = QRectF(4, box.top(), self._day_width, ROW_HEIGHT - 2)
                    write(painter, room, day, tokens.text, bold=True)
                room = QRectF(box.adjusted(int(self._day_width) + 4, 0, 0, -2))
                write(painter, room, clock, tokens.muted, align=LEFT)
            painter.fillRect(width - 1, 0, 1, self.height(), QColor(tokens.outline))
