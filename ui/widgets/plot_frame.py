"""All that surrounds the curves of a time plot: axes, grid, legends, markers and crosshair.

It is painted as plain text in one pass, which is several times as fast as pyqtgraph's own axes.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter, QPen

from hqdesk.core.timeline import local_time

from ..context import Context
from ..units import NO_VALUE, number_text
from .plot_panel import Curve, Panel
from .plot_ticks import time_ticks, value_ticks

_ROW = 24
_SWATCH = 22
_LEAST_PLOT_HEIGHT = 44
_PANEL_GAP = 6
_RIGHT_MARGIN = 20
_LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft
_RIGHT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
_CENTRE = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class _Entry:
    """A part of a legend, with room for its read-out. `x` and `row` place it in the heading."""

    label: str
    curves: Sequence[Curve]
    x: float
    row: int


class Frame:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.start, self.end = 0.0, 1.0
        self.now: float | None = None
        self.now_label = "Now"
        self.span: tuple[float, float, str] | None = None
        self.least_height = 0
        self._left, self._right, self._bottom = 0.0, 1.0, 0.0
        self._font, self._bold = QFont(), QFont()
        self._time_ticks: list[tuple[int, str]] = []
        self._panels: list[tuple[Panel, list[_Entry], list[tuple[float, str]]]] = []

    def arrange(self, panels: Sequence[Panel], size: QSize, font: QFont, has_data: bool) -> None:
        """Share out the room. All panels get the same left edge."""
        self._font = QFont(font)
        self._font.setPixelSize(13)
        self._bold = QFont(self._font)
        self._bold.setWeight(QFont.Weight.DemiBold)
        width_of = QFontMetricsF(self._font).horizontalAdvance
        for panel in panels:
            panel.fit_values(self.start, self.end)
        legends = [list(self._legend(panel, size.width(), panel is panels[0])) for panel in panels]
        headings = [_heading_height(legend) for legend in legends]
        fixed = sum(headings) + _PANEL_GAP * (len(panels) - 1) + _ROW
        self.least_height = fixed + _LEAST_PLOT_HEIGHT * len(panels)
        share = max(size.height() - self.least_height, 0) / sum(panel.weight for panel in panels)
        heights = [int(_LEAST_PLOT_HEIGHT + share * panel.weight) for panel in panels]
        self._panels = []
        for panel, legend, height in zip(panels, legends, heights, strict=True):
            values, decimals = value_ticks(*panel.value_range, height // 22, panel.least_step)
            ticks = [(value, number_text(value, decimals)) for value in values if has_data]
            self._panels.append((panel, legend, ticks))
        texts = [text for _, _, ticks in self._panels for _, text in ticks]
        self._left = round(max(map(width_of, [*texts, "000"]))) + 10
        self._right = max(size.width() - _RIGHT_MARGIN, self._left + 1)
        top = 0
        for panel, heading, height in zip(panels, headings, heights, strict=True):
            area = QRectF(self._left, top + heading, self._right - self._left, height)
            panel.place(area, self.start, self.end)
            self._bottom = area.bottom()
            top += heading + height + _PANEL_GAP
        most = int((self._right - self._left) / (width_of("30 May") + 22))
        zone = self._context.workspace.cascade.zone
        self._time_ticks = time_ticks(self.start, self.end, zone, most) if has_data else []

    def x_of(self, instant: float) -> float:
        share = (instant - self.start) / (self.end - self.start)
        return self._left + share * (self._right - self._left)

    def instant_at(self, x: float) -> float:
        share = min(max((x - self._left) / (self._right - self._left), 0.0), 1.0)
        return self.start + share * (self.end - self.start)

    def reading(self, panel: Panel, curves: Sequence[Curve], instant: float) -> str:
        values = (float(curve.series.at(np.array([instant]))[0]) for curve in curves)
        texts = [self._context.units.number(panel.measure, value) for value in values]
        if len(texts) == 2 and texts.count(NO_VALUE) == 1:
            return f"≥ {texts[0]}" if texts[1] == NO_VALUE else f"≤ {texts[1]}"
        return " … ".join(texts)

    def paint_behind(self, painter: QPainter) -> None:
        tokens = self._context.theme.tokens
        for panel, _, ticks in self._panels:
            area = panel.area
            if self.span is not None:
                painter.fillRect(self._between(area, *self.span[:2]), QColor(tokens.span))
            for instant, text in self._time_ticks:
                painter.setPen(QColor(tokens.grid if ":" in text else tokens.border))
                painter.drawLine(self._upright(area, instant))
            for value, text in ticks:
                y = round(panel.y_of(value))
                painter.setPen(QColor(tokens.grid))
                painter.drawLine(QLineF(area.left(), y, area.right(), y))
                self._write(painter, QRectF(0, y - 10, area.left() - 8, 20), _RIGHT, text)
            painter.setPen(QColor(tokens.outline))
            painter.drawLine(area.bottomLeft(), area.bottomRight())

    def paint_above(
        self, painter: QPainter, crosshair: float | None, dragged: tuple[float, float] | None
    ) -> None:
        tokens = self._context.theme.tokens
        tint = QColor(tokens.accent)
        tint.setAlphaF(0.15)
        marks = [(self.now, Qt.PenStyle.DashLine), (crosshair, Qt.PenStyle.SolidLine)]
        for panel, legend, _ in self._panels:
            self._paint_heading(painter, panel, legend, crosshair)
            if dragged is not None:
                painter.fillRect(self._between(panel.area, *sorted(dragged)), tint)
            for instant, style in marks:
                if instant is not None and self.start <= instant <= self.end:
                    painter.setPen(QPen(QColor(tokens.muted), 1, style))
                    painter.drawLine(self._upright(panel.area, instant))
        self._paint_time_labels(painter, crosshair)

    def _paint_time_labels(self, painter: QPainter, crosshair: float | None) -> None:
        """The crosshair's time comes first, then "Now", then the ticks that still have room."""
        labels = []
        if crosshair is not None:
            moment = local_time(crosshair, self._context.workspace.cascade.zone)
            labels.append((crosshair, f"{moment:%a} {moment.day} {moment:%b %H:%M %Z}", True))
        if self.now is not None and self.start <= self.now <= self.end:
            labels.append((self.now, self.now_label, True))
        labels += [(instant, text, False) for instant, text in self._time_ticks]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QColor(self._context.theme.tokens.selected))
        taken: list[QRectF] = []
        for instant, text, is_tag in labels:
            box = self._axis_box(instant, text, 8 if is_tag else 0)
            if any(box.intersects(other) for other in taken):
                continue
            taken.append(box)
            if is_tag:
                painter.setPen(Qt.PenStyle.NoPen)
                painter.drawRoundedRect(box, 5, 5)
            self._write(painter, box, _CENTRE, text, strong=is_tag or ":" not in text)

    def _legend(self, panel: Panel, width: int, is_first: bool) -> Iterator[_Entry]:
        width_of = QFontMetricsF(self._font).horizontalAdvance
        bold_width_of = QFontMetricsF(self._bold).horizontalAdvance
        decimals = self._context.units.decimals(panel.measure)
        room = max(bold_width_of(number_text(end, decimals)) for end in panel.value_range)
        parts = [(curve.label, [curve]) for curve in panel.curves.values()]
        if any(not np.isnan(limit.series.values).all() for limit in panel.limits):
            parts.append((panel.limits_label, panel.limits))
        if self.span is not None and self.span[2] and parts and is_first:
            parts.append((self.span[2], []))
        x, row = bold_width_of(panel.caption) + 18, 0
        for label, curves in parts:
            read_out = room * len(curves) + bold_width_of(" … ") * (len(curves) > 1)
            needed = _SWATCH + 12 + width_of(label) + read_out
            if x + needed > width and x > 0:
                x, row = 0, row + 1
            yield _Entry(label, curves, x, row)
            x += needed + 10

    def _paint_heading(
        self, painter: QPainter, panel: Panel, legend: list[_Entry], crosshair: float | None
    ) -> None:
        theme = self._context.theme
        top = panel.area.top() - _heading_height(legend)
        self._write(painter, QRectF(0, top, self._right, _ROW), _LEFT, panel.caption, strong=True)
        for entry in legend:
            box = QRectF(entry.x, top + entry.row * _ROW, self._right + _RIGHT_MARGIN, _ROW)
            y = round(box.center().y())
            role = entry.curves[0].role if entry.curves else None
            if role is None:
                fill = panel.band_colour if entry.curves else QColor(theme.tokens.span)
                painter.setPen(QColor(theme.tokens.disabled))
                painter.setBrush(fill)
                painter.drawRect(QRectF(round(entry.x), y - 5, _SWATCH, 10))
            else:
                painter.setPen(theme.pen(role, panel.pen_scale))
                painter.drawLine(QPointF(entry.x, y), QPointF(entry.x + _SWATCH, y))
            box.translate(_SWATCH + 6, 0)
            self._write(painter, box, _LEFT, entry.label)
            box.translate(painter.fontMetrics().horizontalAdvance(entry.label) + 6, 0)
            if crosshair is not None:
                reading = self.reading(panel, entry.curves, crosshair)
                self._write(painter, box, _LEFT, reading, strong=True)
            elif role is None and all(curve.series.is_constant for curve in entry.curves):
                # The limits may lie outside the plot.
                self._write(painter, box, _LEFT, self.reading(panel, entry.curves, self.start))

    def _write(
        self,
        painter: QPainter,
        box: QRectF,
        where: Qt.AlignmentFlag,
        text: str,
        strong: bool = False,
    ) -> None:
        tokens = self._context.theme.tokens
        painter.setFont(self._bold if strong else self._font)
        painter.setPen(QColor(tokens.text if strong else tokens.muted))
        painter.drawText(box, where, text)

    def _axis_box(self, instant: float, text: str, padding: int) -> QRectF:
        width = QFontMetricsF(self._bold).horizontalAdvance(text) + 2 * padding + 2
        x = max(min(self.x_of(instant) - width / 2, self._right + _RIGHT_MARGIN - width), 0)
        return QRectF(x, self._bottom + 3, width, _ROW - 4)

    def _upright(self, area: QRectF, instant: float) -> QLineF:
        x = round(self.x_of(instant))
        return QLineF(x, area.top(), x, area.bottom())

    def _between(self, area: QRectF, start: float, end: float) -> QRectF:
        left, right = self.x_of(start), self.x_of(end)
        return QRectF(left, area.top(), right - left, area.height()).intersected(area)


def _heading_height(legend: Sequence[_Entry]) -> int:
    return _ROW * (1 + (legend[-1].row if legend else 0)) + 2
