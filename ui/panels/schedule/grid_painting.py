"""The grid's cells, painted in one pass. A delegate would cost several calls into Python a cell."""

from collections.abc import Callable, Collection
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLine, QPointF, QRect, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen, QPixmap, QRegion
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Bools

from ...icons import line_icon
from ...theme import Tokens, tinted
from ...widgets.ink import RIGHT, font
from .content import OUT, CellMark, GridContent, Shown, cell_text

ROW_HEIGHT = 23
TEXT_SIZE = 13
_STRIP_PX = 12
_SHAPES = {
    CellMark.HIGH: ((0, -4), (4.5, 4), (-4.5, 4)),
    CellMark.LOW: ((0, 4), (4.5, -4), (-4.5, -4)),
    CellMark.OTHER: ((0, -4.5), (4.5, 0), (0, 4.5), (-4.5, 0)),
}


@dataclass(frozen=True)
class VisibleCells:
    """The cells in view."""

    rows: range
    top: int
    columns: list[tuple[int, int, int]]
    """Each one's place, left edge and width."""

    def box(self, row: int, left: int, width: int) -> QRect:
        return QRect(left, self.top + (row - self.rows.start) * ROW_HEIGHT, width, ROW_HEIGHT)


class Canvas:
    """The cells as last painted. An edit changes few, but Qt asks for all at a change of focus."""

    def __init__(self, viewport: QWidget) -> None:
        self._viewport, self._pixmap, self._invalid = viewport, QPixmap(), QRegion()

    def invalidate(self, box: QRect) -> None:
        box = box.intersected(self._viewport.rect())
        self._invalid = self._invalid.united(box)
        self._viewport.update(box)

    def picture(
        self,
        content: GridContent,
        selected: Bools,
        tokens: Tokens,
        within: Callable[[QRegion], VisibleCells],
    ) -> QPixmap:
        ratio = self._viewport.devicePixelRatioF()
        size = self._viewport.size() * ratio
        if size != self._pixmap.size() or ratio != self._pixmap.devicePixelRatio():
            self._pixmap = QPixmap(size)
            self._pixmap.setDevicePixelRatio(ratio)
            self._invalid = QRegion(self._viewport.rect())
        if not self._invalid.isEmpty():
            region, self._invalid = self._invalid, QRegion()
            with QPainter(self._pixmap) as painter:
                painter.setClipRegion(region)
                painter.fillRect(self._viewport.rect(), QColor(tokens.surface))
                if (window := within(region)).columns:
                    _paint_cells(painter, content, window, selected, tokens)
        return self._pixmap


def paint_mark(painter: QPainter, mark: CellMark, x: float, y: float, colour: str) -> None:
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawPolygon([QPointF(x + dx, y + dy) for dx, dy in _SHAPES[mark]])
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def _paint_cells(
    painter: QPainter, content: GridContent, window: VisibleCells, selected: Bools, tokens: Tokens
) -> None:
    _paint_backgrounds(painter, content, window, selected, tokens)
    _paint_outages(painter, content, window, tokens)
    _paint_lines(painter, content, window, tokens)
    painter.setFont(font(TEXT_SIZE))
    for place, left, width in window.columns:
        if content.columns[place].is_flag and content.shown is not Shown.DIFFERENCE:
            _paint_flags(painter, content, window, (place, left, width), tokens)
        else:
            _paint_numbers(painter, content, window, (place, left, width), tokens)
    _paint_signs(painter, content, window, tokens)


def paint_frames(painter: QPainter, boxes: Collection[QRect], colour: str, dashed: bool) -> None:
    pen = QPen(QColor(colour), 2, Qt.PenStyle.DotLine if dashed else Qt.PenStyle.SolidLine)
    pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
    painter.setPen(pen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for box in boxes:
        painter.drawRect(box.adjusted(1, 1, -1, -1))


def _paint_backgrounds(
    painter: QPainter, content: GridContent, window: VisibleCells, selected: Bools, tokens: Tokens
) -> None:
    rows, first = slice(window.rows.start, window.rows.stop), window.rows.start
    results = np.broadcast_to([not each.editable for each in content.columns], selected.shape)
    painter.setPen(Qt.PenStyle.NoPen)
    for cells, colour in (
        (results, QColor(tokens.window)),
        (content.locked & (content.marks == 0), QColor(tokens.hover)),
        (content.marks, tinted(tokens, "alarm", 0.11)),
        (selected, tinted(tokens, "accent", 0.2)),
    ):
        painter.setBrush(colour)
        painter.drawRects(
            [
                window.box(first + row, left, width)
                for place, left, width in window.columns
                for row in np.flatnonzero(cells[rows, place]).tolist()
            ]
        )
    if content.shown is Shown.DIFFERENCE:
        return
    bars = []
    for place, left, width in window.columns:
        column = content.columns[place]
        if column.full:
            share = np.nan_to_num(content.values[rows, place]) * column.size(content.units)
            lengths = (np.clip(share / column.full, 0, 1) * (width - 7)).astype(int).tolist()
            bars += [
                QRect(left + 3, window.top + row * ROW_HEIGHT - 3, length, 2)
                for row, length in enumerate(lengths, 1)
                if length
            ]
    painter.setBrush(tinted(tokens, "water", 0.8))
    painter.drawRects(bars)


def _paint_outages(
    painter: QPainter, content: GridContent, window: VisibleCells, tokens: Tokens
) -> None:
    """Hatched where nothing can run, and along the edge where only a part is lost."""
    rows, first = slice(window.rows.start, window.rows.stop), window.rows.start
    for place, left, width in window.columns:
        for row in (first + np.flatnonzero(content.limited[rows, place])).tolist():
            whole = content.out[row, place]
            colour = tinted(tokens, "warning", 0.4 if whole else 0.9)
            box = window.box(row, left, width if whole else _STRIP_PX)
            painter.fillRect(box, QBrush(colour, Qt.BrushStyle.BDiagPattern))


def _paint_lines(
    painter: QPainter, content: GridContent, window: VisibleCells, tokens: Tokens
) -> None:
    """Stronger between days, and between plants that have several columns."""
    faint: list[QLine] = []
    strong: list[QLine] = []
    right = sum(window.columns[-1][1:]) - 1
    bottom = window.top + len(window.rows) * ROW_HEIGHT - 1
    for count, row in enumerate(window.rows, 1):
        y = window.top + count * ROW_HEIGHT - 1
        days = {day for day, _ in content.rows[row : row + 2]}
        (strong if len(days) > 1 and not content.by_plant else faint).append(QLine(0, y, right, y))
    groups = [(column.plant, column.group) for column in content.columns]
    for place, left, width in window.columns:
        near = groups[max(place - 1, 0) : place + 3]
        parts = len(set(groups[place : place + 2])) > 1 and len(set(near)) < len(near)
        (strong if parts else faint).append(QLine(left + width - 1, 0, left + width - 1, bottom))
    for lines, colour in ((faint, tokens.grid), (strong, tokens.disabled)):
        painter.setPen(QColor(colour))
        painter.drawLines(lines)


def _paint_numbers(
    painter: QPainter,
    content: GridContent,
    window: VisibleCells,
    where: tuple[int, int, int],
    tokens: Tokens,
) -> None:
    (place, left, width), signed = where, content.shown is Shown.DIFFERENCE
    decimals = content.columns[place].decimals(content.units)
    nothing = (cell_text(0.0, decimals, False), cell_text(np.inf, 0, False))
    values = content.values[window.rows.start : window.rows.stop, place].tolist()
    pens, was_faint = (QColor(tokens.text), QColor(tokens.neutral)), None
    flags, top = int(RIGHT) | int(Qt.TextFlag.TextDontClip), window.top
    out = content.out[window.rows.start : window.rows.stop, place].tolist()
    for value, is_out in zip(values, out, strict=True):
        text = OUT if is_out and not value else cell_text(value, decimals, signed)
        if (faint := text in nothing) != was_faint:
            painter.setPen(pens[was_faint := faint])
        painter.drawText(left, top, width - 7, ROW_HEIGHT - 2, flags, text)
        top += ROW_HEIGHT


def _paint_flags(
    painter: QPainter,
    content: GridContent,
    window: VisibleCells,
    where: tuple[int, int, int],
    tokens: Tokens,
) -> None:
    place, left, width = where
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for row in window.rows:
        middle, ticked = window.box(row, left, width).center(), content.values[row, place] > 0.5
        box = QRect(middle.x() - 6, middle.y() - 6, 12, 12)
        painter.setPen(QColor(tokens.accent if ticked else tokens.outline))
        painter.drawRect(box)
        if ticked:
            painter.fillRect(box, QColor(tokens.accent))
            line_icon("check", tokens.on_accent).paint(painter, box.adjusted(0, 0, 1, 1))


def _paint_signs(
    painter: QPainter, content: GridContent, window: VisibleCells, tokens: Tokens
) -> None:
    rows, first = slice(window.rows.start, window.rows.stop), window.rows.start
    lock = line_icon("lock", tokens.neutral)
    for place, left, width in window.columns:
        marks, locked = content.marks[rows, place], content.locked[rows, place]
        for row in np.flatnonzero(marks | locked).tolist():
            x, y = left + 3, window.box(first + row, left, width).center().y()
            if marks[row]:
                paint_mark(painter, CellMark(marks[row]), x + 5, y, tokens.alarm)
                x += 10
            if locked[row]:
                lock.paint(painter, QRect(x, y - 6, 11, 11))
