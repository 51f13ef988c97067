"""A schedule's key figures: as a strip, or in a table beside another schedule's."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, QSize
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QSizePolicy, QWidget

from hqdesk.scheduling.outcome import Figures
from hqdesk.simulation.buffer import buffer_text

from ...context import Context
from ...units import Measure, Units, number_text
from ...widgets.ink import text_width, write
from ...widgets.label import answer_tooltip
from .editor import ScheduleEditor

_MARGIN = 14


@dataclass(frozen=True)
class ScheduleFigure:
    name: str
    unit: str
    value: float
    """In the units on display."""
    meaning: str
    decimals: int = 0
    signed: bool = False


def key_figures(figures: Figures, units: Units, currency: str) -> dict[str, ScheduleFigure]:
    volume = Measure.VOLUME
    left = "How much more energy the river holds at the end than at the start"
    found = (
        ScheduleFigure("Produced", "MWh", figures.produced_mwh, "Energy produced in the period"),
        ScheduleFigure("Left in river", "MWh", figures.stored_mwh, left, signed=True),
        ScheduleFigure("Revenue", currency, figures.revenue, "Of the steps that have a price"),
        ScheduleFigure(
            "Spill",
            units.symbol(volume),
            units.from_si(volume, figures.spill_m3),
            "Of all plants together",
            units.decimals(volume),
        ),
        ScheduleFigure("Starts", "", figures.starts, "Of all units together"),
        ScheduleFigure(
            "Load miss", "MWh", figures.load_missed_mwh, "Too much and too little alike"
        ),
        ScheduleFigure("Least buffer", "h", figures.shortest_buffer_h, "At any plant and time", 1),
    )
    return {figure.name: figure for figure in found}


class FigureStrip(QFrame):
    """It paints itself, so that a changed figure costs the page no new layout."""

    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor = context, editor
        self._boxes: list[tuple[QRectF, str]] = []
        self.setObjectName("card")
        self.setAccessibleName("Key figures")
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        editor.changed.connect(self._refresh)
        context.units_changed.connect(self._refresh)
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(480, 60)

    def event(self, event: QEvent) -> bool:
        return answer_tooltip(self, event, self._tooltip_at) or super().event(event)

    def _tooltip_at(self, point: QPointF) -> str:
        return next((text for box, text in self._boxes if box.contains(point)), "")

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        tokens, room = self._context.theme.tokens, self.width() - 2 * _MARGIN
        for size in (24, 21, 18, 15):
            widths = [
                max(text_width(name, 12), text_width(value, size, True) + text_width(unit, 12) + 4)
                for name, value, unit, _ in self.texts
            ]
            gap = (room - sum(widths)) / (len(widths) - 1)
            if gap >= 18:
                break
        x, self._boxes = float(_MARGIN), []
        with QPainter(self) as painter:
            for (name, value, unit, meaning), width in zip(self.texts, widths, strict=True):
                self._boxes.append((QRectF(x, 0, width, self.height()), meaning))
                write(painter, QRectF(x, 6, width + 1, 18), name, tokens.muted, 12)
                write(painter, QRectF(x, 24, width + 1, 30), value, tokens.text, size, bold=True)
                after = x + text_width(value, size, True) + 4
                write(painter, QRectF(after, 20 + size / 3, width, 30), unit, tokens.muted, 12)
                x += width + gap

    def _refresh(self) -> None:
        figures = self._editor.outcome.figures
        found = key_figures(figures, self._context.units, self._editor.currency)
        buffer = found.pop("Least buffer")
        del found["Load miss"]
        self.texts = [
            (
                each.name,
                number_text(each.value, each.decimals, each.signed),
                each.unit if np.isfinite(each.value) else "",
                each.meaning if np.isfinite(each.value) else "There are no prices: see Market",
            )
            for each in found.values()
        ]
        self.texts.append((buffer.name, buffer_text(buffer.value), "", buffer.meaning))
        self.setAccessibleDescription(", ".join(" ".join(text[:3]) for text in self.texts))
        self.update()
