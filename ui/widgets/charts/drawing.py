"""A figure drawn at a size: its title, legend, axes and marks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from ...theme import Tokens
from ..ink import CENTRE, RIGHT, text_width, write
from .axis import Axis, Ticks
from .figure import Cells, Figure, Mark
from .marks import Canvas, Plane, paint_swatch

ROW = 19
"""The height of a line of text."""
_SWATCH, _KEY, _TEXT = 20, 64, 13


@dataclass(frozen=True)
class FigureDrawing:
    figure: Figure
    width: int
    height: int
    top: int = 0
    stacked: bool = False
    """It is one of several above a shared x axis, and leaves no room for x ticks."""

    def margin(self) -> int:
        """The width that its y ticks need."""
        widths = (text_width(text, _TEXT) for _, text in self._y_ticks)
        return min(round(max([30, *widths])) + 10, self.width // 2)

    def plane(self, left: int) -> Plane:
        figure, heading = self.figure, heading_height(self.figure, self.width)
        foot = 0 if self.stacked else ROW * (1 + figure.x.named) + 2
        width, height = max(self.width - left - 20, 10), max(self.height - heading - foot, 10)
        area = QRectF(left, self.top + heading, width, height)
        return Plane(area, *figure.spans, figure.x.log, figure.y.log)

    def reading_boxes(self) -> list[QRectF]:
        """The room behind each name in the legend."""
        return [
            QRectF(end + 6, self.top + row * ROW, self.width, ROW)
            for _, _, end, row in _legend(self.figure, self.width)
        ]

    def paint(self, painter: QPainter, tokens: Tokens, plane: Plane, canvas: Canvas) -> None:
        painter.save()
        self._paint_axes(painter, tokens, plane)
        self._paint_heading(painter, tokens)
        canvas.paint(painter, tokens, plane, self.figure.marks)
        painter.restore()

    def _paint_axes(self, painter: QPainter, tokens: Tokens, plane: Plane) -> None:
        axis, area = self.figure.x, plane.area
        for value, text in self._y_ticks:
            y = round(float(plane.y(value)))
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(QLineF(area.left(), y, area.right(), y))
            write(painter, QRectF(0, y - 10, area.left() - 7, 20), text, tokens.muted, align=RIGHT)
        x_ticks, room = _fitting_ticks(axis, plane)
        for value, text in x_ticks:
            painter.setPen(QColor(tokens.grid))
            painter.drawLine(line := plane.upright(value))
            width = min(text_width(text, _TEXT) + 1, room)
            left = min(line.x1() - width / 2, self.width - width)
            box = QRectF(left, area.bottom() + 2, width, ROW)
            write(painter, box, text, tokens.muted, align=CENTRE)
        if axis.named:
            box = QRectF(0, area.bottom() + ROW + 1, self.width, ROW)
            write(painter, box, axis.label, tokens.muted, align=CENTRE)
        painter.setPen(QColor(tokens.outline))
        painter.drawLine(area.bottomLeft(), area.bottomRight())

    def _paint_heading(self, painter: QPainter, tokens: Tokens) -> None:
        box = QRectF(0, self.top, self.width, ROW)
        write(painter, box, self.figure.title, tokens.text, bold=True)
        for mark, x, _, row in _legend(self.figure, self.width):
            (lead, width, label), y = _legend_entry(mark), self.top + row * ROW
            write(painter, QRectF(x, y, self.width, ROW), lead, tokens.muted)
            x += text_width(lead, _TEXT)
            paint_swatch(painter, tokens, QRectF(x + 1, y + 5, width, 10), mark)
            box = QRectF(x + width + 5, y, self.width - x - width, ROW)
            write(painter, box, label, tokens.muted)

    @cached_property
    def _y_ticks(self) -> Ticks:
        """Without those that would overlap the one below."""
        plane, ticks, last = self.plane(0), [], math.inf
        most = int(plane.area.height()) // (22 if self.stacked else 26)
        for value, text in self.figure.y.ticks(*plane.y_span, most):
            if abs(last - (y := float(plane.y(value)))) >= _TEXT:
                ticks.append((value, text))
                last = y
        return ticks


def heading_height(figure: Figure, width: int) -> int:
    """Of its title and legend."""
    return ROW * (1 + max((row for *_, row in _legend(figure, width)), default=0)) + 8


def _legend(figure: Figure, width: int) -> Iterator[tuple[Mark, float, float, int]]:
    """Each mark in the legend, with the x at which its entry begins and ends, and its row."""
    legend = figure.legend
    if legend is None:
        legend = {mark: 0 for mark in reversed(figure.marks) if mark.label and mark.y.size}
    x, row = text_width(figure.title, _TEXT, True) + 16, 0
    for mark, room in legend.items():
        lead, swatch, label = _legend_entry(mark)
        needed = text_width(lead, _TEXT) + swatch + 5 + text_width(label, _TEXT)
        if x + needed + room > width and x > 0:
            x, row = 0, row + 1
        yield mark, x, x + needed, row
        x += needed + room + 12


def _legend_entry(mark: Mark) -> tuple[str, int, str]:
    """The text before its swatch, the swatch's width, and the text after it."""
    if isinstance(mark, Cells):
        low, high = map(mark.text, mark.limits())
        return f"{mark.label}: {low} ", _KEY, high
    return "", _SWATCH, mark.label


def _fitting_ticks(axis: Axis, plane: Plane) -> tuple[Ticks, float]:
    """With the width that each text may take. Crowded ones are thinned out."""
    width = plane.area.width()
    ticks = axis.ticks(*plane.x_span, int(width // 66))
    if len(ticks) < 2:
        return ticks, width
    apart = min(abs(float(plane.x(b[0]) - plane.x(a[0]))) for a, b in pairwise(ticks))
    needed = max(text_width(text, _TEXT) for _, text in ticks) + 6
    skip = math.ceil(min(needed, 60 if axis.ticks_at else needed) / max(apart, 1e-3))
    return ticks[::skip], apart * skip - 4
