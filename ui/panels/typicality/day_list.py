"""The ranked list of days with their reasons."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QPainter,
    QResizeEvent,
)
from PySide6.QtWidgets import (
    QListWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from ...context import Context
from ...widgets.card import Card
from ...widgets.ink import RIGHT, font, text_width, write
from ...widgets.inputs import add_command, add_keys, combo_box
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, add_to
from ...widgets.sharing import Row, copy_rows, export_rows
from .desk import TypicalityState
from .studies.listing import DayEntry, Listing, entries

_Index = QModelIndex | QPersistentModelIndex
_WRAPPED = Qt.TextFlag.TextWordWrap
_HEAD, _PAD = 22, 6
_PERIODS = {"All": 0, "1 year": 365, "30 days": 30}


class DayList(Card):
    def __init__(self, context: Context, desk: TypicalityState, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context, self._desk = context, desk
        self.entries: list[DayEntry] = []
        self._found: list[DayEntry] = []
        self._asked: object = None
        tip = "What to list. Alt+L goes to the list."
        self.choice = combo_box("List", self, kind="title", tip=tip)
        for listing in Listing:
            self.choice.addItem(listing.value, listing)
        self.period = combo_box("Period of the list", self, _PERIODS, tip="How far back to list")
        self.list = QListWidget(self)
        self.list.setAccessibleName("Days")
        self.list.setItemDelegate(_Delegate(context, self))
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.nothing = Label("", "muted", self, wrap=True)
        self.nothing.setContentsMargins(6, 4, 6, 0)
        add_to(self.heading, self.choice, STRETCH, self.period)
        add_to(self.body, self.nothing, (self.list, 1), spacing=2, margins=(8, 6, 8, 6))
        add_command(self.list, "&Copy the list", self.copy, "Ctrl+C")
        add_command(self.list, "&Export as CSV…", self.export)
        add_keys(self, {"Alt+L": self._go_to_list})
        self.choice.currentIndexChanged.connect(self.refresh)
        self.period.currentIndexChanged.connect(self._fill)
        self.list.itemSelectionChanged.connect(self._choose)
        self.list.itemActivated.connect(self._select_current)
        self.list.itemClicked.connect(self._select_current)

    def refresh(self) -> None:
        if (subject := self._desk.subject) is None:
            return
        listing: Listing = self.choice.currentData()
        whole = dict.fromkeys((Listing.RIVER, Listing.EPISODES))
        about = {**whole, Listing.DAY: subject.day}.get(listing, subject.key)
        asked = (subject.survey, subject.effects, subject.units, listing, about)
        if asked == self._asked:
            self._mark()
            return
        self._asked, work = asked, partial(entries, subject, listing)
        self._context.jobs.start("typicality.list", "Listing", work, self._receive, quiet=True)

    def rows(self) -> list[Row]:
        survey, rows = self._desk.survey, []
        for entry in self.entries:
            name = survey.name(entry.key) if survey and entry.key else "Whole river"
            rows.append((entry.day.isoformat(), name, entry.p_value, " ".join(entry.lines)))
        return [("Day", "Series", "p-value", "Why"), *rows]

    def copy(self) -> None:
        copy_rows(self.rows())
        self._context.tell("Copied the list")

    def export(self) -> None:
        name = f"{self.choice.currentText()} {self._context.workspace.cascade.title}"
        export_rows(self._context, self, name, self.rows())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        for item in self.list.selectedItems():
            self.list.scrollToItem(item)

    def _receive(self, found: list[DayEntry]) -> None:
        self._found = found
        self._fill()

    def _fill(self) -> None:
        survey, of_day = self._desk.survey, self.choice.currentData() is Listing.DAY
        days = 0 if of_day else self.period.currentData()
        self.period.setEnabled(not of_day)
        with QSignalBlocker(self.list):
            self.list.clear()
            self.entries = [
                entry
                for entry in self._found
                if not (days and survey and (survey.latest - entry.span[1]).days >= days)
            ]
            self.list.addItems([f"{e.heading}. {' '.join(e.lines)}" for e in self.entries])
        self.nothing.setText("Nothing stood out." if of_day else "There are none.")
        self.nothing.setVisible(not self.entries)
        self._mark()

    def _mark(self) -> None:
        """Select the entry of what is on show, if there is one."""
        subject, chosen = self._desk.subject, self.list.currentRow()
        by_key = self.choice.currentData() in (Listing.DAY, Listing.EPISODES)
        rows = [
            row
            for row, entry in enumerate(self.entries)
            if subject
            and entry.span[0] <= subject.day <= entry.span[1]
            and (entry.key == subject.key or not by_key)
        ]
        with QSignalBlocker(self.list):
            if rows:
                self.list.setCurrentRow(chosen if chosen in rows else rows[-1])
                self.list.currentItem().setSelected(True)
            else:
                self.list.clearSelection()

    def _go_to_list(self) -> None:
        self.list.setFocus()
        self._select_current()

    def _select_current(self) -> None:
        if self.entries:
            self.list.setCurrentRow(max(self.list.currentRow(), 0))
            self.list.currentItem().setSelected(True)
            self._choose()

    def _choose(self) -> None:
        if selected := self.list.selectedIndexes():
            entry = self.entries[selected[0].row()]
            self._desk.choose(entry.key, entry.day)


class _Delegate(QStyledItemDelegate):
    def __init__(self, context: Context, owner: DayList) -> None:
        super().__init__(owner)
        self._context, self._owner = context, owner

    def sizeHint(self, option: QStyleOptionViewItem, index: _Index) -> QSize:
        room = QRectF(0, 0, self._owner.list.viewport().width() - 2 * _PAD, 1e4)
        text = "\n".join(self._owner.entries[index.row()].lines)
        height = QFontMetricsF(font(13)).boundingRect(room, _WRAPPED, text).height()
        return QSize(100, round(height) + _HEAD + _PAD + 2)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        tokens, entry = self._context.theme.tokens, self._owner.entries[index.row()]
        box, state = QRectF(option.rect), option.state
        painter.save()
        if state & (QStyle.StateFlag.State_Selected | QStyle.StateFlag.State_MouseOver):
            selected = state & QStyle.StateFlag.State_Selected
            painter.fillRect(box, QColor(tokens.selected if selected else tokens.hover))
        painter.fillRect(QRectF(box.left(), box.bottom() - 1, box.width(), 1), QColor(tokens.grid))
        head = QRectF(box.left() + _PAD, box.top() + 2, box.width() - 2 * _PAD, _HEAD)
        aside = min(text_width(entry.aside, 13) + 8, head.width() / 2)
        write(painter, head.adjusted(0, 0, -aside, 0), entry.heading, tokens.text, bold=True)
        place = QRectF(head.right() - aside, head.top(), aside, _HEAD)
        write(painter, place, entry.aside, tokens.muted, align=RIGHT)
        painter.setFont(font(13))
        painter.setPen(QColor(tokens.text))
        painter.drawText(box.adjusted(_PAD, _HEAD + 1, -_PAD, 0), _WRAPPED, "\n".join(entry.lines))
        painter.restore()
