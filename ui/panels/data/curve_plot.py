"""A small plot of one quantity against another."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Floats

from ...context import Context
from ...theme import LINE_STYLES, Role
from ...widgets.charts.axis import Axis
from ...widgets.charts.chart import Chart
from ...widgets.charts.figure import Dots, Figure, Lines, Mark
from ...widgets.charts.marks import Plane
from ...widgets.ink import CENTRE, write
from ...widgets.sharing import Row

_ROLES = (Role.OPTIMIZED, Role.OTHER, Role.SIMULATED, Role.NEUTRAL, Role.MEASURED)
"""They give only their dashes, because their colours have a meaning."""


class CurveLine(NamedTuple):
    label: str
    points: Sequence[tuple[float, float]]
    """In the units on display."""


class CurvePlot(Chart):
    def __init__(self, context: Context, name: str, parent: QWidget) -> None:
        super().__init__(context, parent)
        self._name, self._titles = name, ("", "")
        self.lines: list[CurveLine] = []
        self.setAccessibleName(name)
        self.setMinimumSize(240, 190)

    def set_lines(self, across: str, up: str, lines: Sequence[CurveLine]) -> None:
        self._titles, self.lines = (across, up), [line for line in lines if line.points]
        self.show_figure(self._figure(across, up) if self.lines else None)
        self.setAccessibleName(self._name)

    def rows(self) -> list[Row]:
        points = ((line.label, *point) for line in self.lines for point in line.points)
        return [("Curve", *self._titles), *points]

    def paint_figures(self, painter: QPainter) -> None:
        super().paint_figures(painter)
        if not self.lines:
            tokens, box = self._context.theme.tokens, QRectF(self.rect()).adjusted(0, 0, -1, -1)
            self.plane = Plane(box, (0, 1), (0, 1))
            painter.setPen(QColor(tokens.grid))
            painter.drawRect(box)
            write(painter, box, "The table is plotted here", tokens.muted, align=CENTRE)

    def _figure(self, across: str, up: str) -> Figure:
        curves: list[Mark] = []
        for number, line in enumerate(self.lines):
            x, y = np.array(line.points, float).T
            style = LINE_STYLES[_ROLES[number % len(_ROLES)]]
            curves.append(Lines(line.label, x, y[None], "accent", *style))
        x, y = np.array([point for line in self.lines for point in line.points], float).T
        legend = dict.fromkeys(curves if 1 < len(curves) <= len(_ROLES) else (), 0.0)
        marks = [*curves, Dots("", x, y, "accent", size=2.5)]
        return Figure(up, _axis(across, x), _axis(up, y), marks, legend)


def _axis(label: str, values: Floats) -> Axis:
    """Its decimals give three digits of the range."""
    size = np.ptp(values) or abs(values[0]) or 1.0
    return Axis(label, min(max(2 - math.floor(math.log10(size)), 0), 4))
