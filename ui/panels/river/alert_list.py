"""The alerts as a list: each with its cause, the time left and what would help."""

from collections.abc import Sequence
from dataclasses import dataclass

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from hqdesk.monitoring.alarm_list import Alert

from ...context import Context
from ...widgets.ink import font, write
from ...widgets.schematic_drawing import SIGNS, Urgency

_Index = QModelIndex | QPersistentModelIndex
_INDENT, _PADDING = 28, 4
_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignTop


@dataclass(frozen=True)
class AlertEntry:
    alert: Alert
    live: bool
    urgency: Urgency
    cause: str
    advice: str
    status: str

    @property
    def text(self) -> str:
        return f"{self.cause} {self.advice} {self.status}"


class AlertList(QListWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.entries: Sequence[AlertEntry] = ()
        self.setAccessibleName("Alerts")
        self.setItemDelegate(_Painter(context, self))
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setWordWrap(True)

    @property
    def current(self) -> AlertEntry | None:
        return (
            self.entries[self.currentRow()] if 0 <= self.currentRow() < len(self.entries) else None
        )

    def set_entries(self, entries: Sequence[AlertEntry]) -> None:
        """The same alert stays selected wherever it moves, so no key hits another by surprise."""
        chosen, earlier, self.entries = self.current, self.entries, entries
        if [entry.text for entry in entries] == [entry.text for entry in earlier]:
            return
        with QSignalBlocker(self):
            while self.count() > len(entries):
                self.takeItem(self.count() - 1)
            self.addItems([""] * (len(entries) - self.count()))
            for row, entry in enumerate(entries):
                self.item(row).setText(entry.text)
            keys = [(entry.live, entry.alert.key) for entry in entries]
            key = (chosen.live, chosen.alert.key) if chosen else None
            self.setCurrentRow(keys.index(key) if key is not None and key in keys else 0)
        self.scheduleDelayedItemsLayout()

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 80)


class _Painter(QStyledItemDelegate):
    def __init__(self, context: Context, view: AlertList) -> None:
        super().__init__(view)
        self._context, self._view = context, view

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        heights = (height for *_, height in self._lines(index.row()))
        return QSize(0, round(sum(heights)) + 2 * _PADDING + 2)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        tokens, entry = self._context.theme.tokens, self._view.entries[index.row()]
        box = QRectF(option.rect).adjusted(0, 0, 0, -2)
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(tokens.selected))
            painter.drawRoundedRect(box, 6, 6)
        strong = getattr(tokens, entry.urgency or "muted")
        top = box.top() + _PADDING
        write(painter, QRectF(box.left() + 8, top, 18, 17), SIGNS[entry.urgency] or "‖", strong, 14)
        colours = (tokens.text if entry.alert.acknowledged else strong, tokens.text, tokens.muted)
        for (text, size, bold, height), colour in zip(
            self._lines(index.row()), colours, strict=True
        ):
            painter.setFont(font(size, bold))
            painter.setPen(QColor(colour))
            line = QRectF(box.left() + _INDENT, top, self._room(), height)
            painter.drawText(line, _WRAPPED, text)
            top += height
        painter.restore()

    def _room(self) -> float:
        """The same with and without a scroll bar, or the two would chase each other."""
        return self._view.width() - _INDENT - 20

    def _lines(self, row: int) -> list[tuple[str, int, bool, float]]:
        if row >= len(self._view.entries):
            return []
        entry, room = self._view.entries[row], QRectF(0, 0, self._room(), 1e4)
        lines = (
            (entry.cause, 14, True),
            (entry.advice, 13, False),
            (entry.status, 12, False),
        )
        return [
            (
                text,
                size,
                bold,
                QFontMetricsF(font(size, bold)).boundingRect(room, _WRAPPED, text).height() + 1,
            )
            for text, size, bold in lines
        ]
