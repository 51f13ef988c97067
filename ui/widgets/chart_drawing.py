"""A figure drawn at a size: its title, legend, axes and marks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from ..theme import Tokens
from .chart_marks import Plane, paint_mark, paint_swatch
from .figure import Axis, Cells, Figure, Mark
from .ink import CENTRE, RIGHT, text_width, write

_ROW, _SWATCH, _KEY, _TEXT = 19, 20, 64, 13


@dataclass(frozen=True)
class Drawing:
    figure: Figure
    spans: tuple[tuple[float, float], tuple[float, float]]
    width: int
    height: int

    def margin(self) -> int:
        """The width that its y ticks need."""
        widths = (text_width(text, _TEXT) for _, text in self._y_ticks())
        return min(round(max([30, *widths])) + 10, self.width // 2)

    def _legend(self) -> Iterator[tuple[Mark, float, int]]:
        figure = self.figure
        x, row = text_width(figure.title, _TEXT, True) + 16, 0
        for mark in reversed(figure.marks):
            if mark.label and mark.y.size:
                lead, width, label = _legend_entry(mark)
                needed = text_width(lead, _TEXT) + width + 5 + text_width(label, _TEXT)
                if x + needed > self.width and x > 0:
                    x, row = 0, row + 1
                yield mark, x, row
                x += needed + 12

    def paint(self, painter: QPainter, tokens: Tokens, left: int) -> Plane:
        figure, legend, y_ticks = self.figure, list(self._legend()), self._y_ticks()
        (top, height), (x_span, y_span) = self._rows(), self.spans
        area = QRectF(left, top, max(self.width - left - 20, 10), height)
        plane = Plane(area, x_span, y_span, figure.x.log, figure.y.log)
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
            box = QRectF(min(x - width / 2, self.width - width), area.bottom() + 2, width, _ROW)
            write(painter, box, text, tokens.muted, align=CENTRE)
        if figure.x.named:
            box = QRectF(0, area.bottom() + _ROW + 1, self.width, _ROW)
            write(painter, box, figure.x.label, tokens.muted, align=CENTRE)
        painter.setPen(QColor(tokens.outline))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        write(painter, QRectF(0, 0, self.width, _ROW), figure.title, tokens.text, bold=True)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for mark, across, row in legend:
            lead, width, label = _legend_entry(mark)
            write(painter, QRectF(across, row * _ROW, self.width, _ROW), lead, tokens.muted)
            start = across + text_width(lead, _TEXT)
            paint_swatch(painter, tokens, QRectF(start + 1, row * _ROW + 5, width, 10), mark)
            box = QRectF(start + width + 5, row * _ROW, self.width - start - width, _ROW)
            write(painter, box, label, tokens.muted)
        painter.setClipRect(area.adjusted(-1, -2, 1, 2))
        for mark in figure.marks:
            paint_mark(painter, tokens, plane, mark)
        return plane

    def _rows(self) -> tuple[int, int]:
        """The top and the height of the plotted area."""
        top = _ROW * (1 + max((row for _, _, row in self._legend()), default=0)) + 8
        return top, max(self.height - top - _ROW * (1 + self.figure.x.named) - 2, 10)

    def _y_ticks(self) -> list[tuple[float, str]]:
        height = self._rows()[1]
        ticks = self.figure.y.ticks(*self.spans[1], height // 26)
        return ticks[:: max(math.ceil(len(ticks) * 13 / height), 1)]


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
