"""The card that lists the alerts, each with its cause, the time left and what would help."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QRectF, QSignalBlocker, QSize, Qt
from PySide6.QtGui import QAction, QColor, QFontMetricsF, QPainter
from PySide6.QtWidgets import (
    QListWidget,
    QMenu,
    QPushButton,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR, time_text
from hqdesk.monitoring.alarm_list import Alert
from hqdesk.monitoring.alerts import AlertKind
from hqdesk.shift.log import user_name

from ...context import Context, ShellAction
from ...read_only import lock_if_read_only
from ...widgets.card import Card
from ...widgets.ink import font, write
from ...widgets.inputs import Receiver, push_button
from ...widgets.layouts import add_to
from ...widgets.schematic_drawing import SIGNS, Urgency
from .alert_log import AlertLogDialog
from .words import urgency_of

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.snapshot import Snapshot


_Index = QModelIndex | QPersistentModelIndex
_INDENT, _PADDING = 28, 4
_WRAPPED = Qt.TextFlag.TextWordWrap | Qt.AlignmentFlag.AlignTop
_SHELVES_S = (900, HOUR, 4 * HOUR, 8 * HOUR)


@dataclass(frozen=True)
class AlertEntry:
    alert: Alert
    live: bool
    urgency: Urgency
    cause: str
    advice: str
    status: str
    consequences: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        return " ".join((self.cause, self.advice, *self.consequences, self.status))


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
            ("\n– ".join((entry.advice, *entry.consequences)), 13, False),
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


class AlertCard(Card):
    """In a replay the present's alerts stay in the list. Only those can be acted on."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__("Alerts", parent)
        self._context = context
        self._planned = False
        self.title.setWordWrap(False)
        self.list = AlertList(context, self)
        self.replan = self._add(
            "Re-plan…", "Alt+J", "The fewest changes, from the measured state", self._replan
        )
        self.outage = self._add("Outage…", "Alt+M", "Enter the unit as out", self._enter_outage)
        self.acknowledge = self._add(
            "Acknowledge", "Alt+A", "Say that it has been seen", self._acknowledge
        )
        self.shelve = self._add("Shelve…", "Alt+S", "Keep it quiet for a time", self._offer_shelves)
        self.unshelve = self._add("Unshelve", "Alt+U", "Let it alert again", self._unshelve)
        self.log = self._add("Log…", "Alt+L", "Every alert so far", self._open_log)
        lock_if_read_only(context, self.acknowledge, self.shelve, self.unshelve)
        self.shelves = QMenu(self)
        for seconds in _SHELVES_S:
            self.shelves.addAction(f"For {duration_text(seconds)}").setData(seconds)
        self.heading.setSpacing(6)
        add_to(self.body, (self.list, 1), spacing=4, margins=(14, 7, 8, 7))

        self.list.currentRowChanged.connect(self._follow)
        self.list.itemClicked.connect(self._follow)
        self.shelves.triggered.connect(self._shelve)

    def show_snapshot(self, snapshot: "Snapshot") -> None:
        replaying = snapshot.replay is not None
        self._planned = bool(snapshot.state and snapshot.state.plan) and not replaying
        entries = [self._entry(alert, True, replaying) for alert in snapshot.live_alerts]
        if replaying:
            unseen = sum(not (a.acknowledged or a.shelved_until) for a in snapshot.live_alerts)
            entries[unseen:unseen] = [self._entry(alert, False, True) for alert in snapshot.alerts]
        self.list.set_entries(entries)
        self.list.setVisible(bool(entries))
        self.title.setText(f"Alerts ({len(entries)})" if entries else "No alerts")
        self._enable()

    def _add(self, text: str, keys: str, tip: str, receiver: Receiver) -> QPushButton:
        button = push_button(text, self, receiver, "small", tip=tip, keys=keys)
        self.heading.addWidget(button)
        return button

    def _entry(self, alert: Alert, live: bool, replaying: bool) -> AlertEntry:
        zone = self._context.workspace.cascade.zone
        words = alert.finding.words(self._context.units.wording)
        advice = f"{words.time_left} {words.help}".strip()
        if alert.unconfirmed:  # its figures are old, so they must not look like advice
            advice = "Its data has failed since, so the time left is unknown."
        notes = [f"Since {time_text(alert.since, zone)}"]
        if replaying:
            notes.insert(0, "In the present" if live else "In the replay")
        if alert.shelved_until is not None:
            notes.append(f"shelved until {time_text(alert.shelved_until, zone)}")
        elif live:
            notes.append("acknowledged" if alert.acknowledged else "not acknowledged")
        under = () if alert.unconfirmed else words.consequences
        status = " · ".join(notes)
        return AlertEntry(alert, live, urgency_of([alert]), words.cause, advice, status, under)

    def _enable(self) -> None:
        alert, any_alert = self._chosen(), bool(self.list.entries)
        shelved = alert is not None and alert.shelved_until is not None
        usable = {
            self.acknowledge: alert is not None and not alert.acknowledged,
            self.shelve: alert is not None and not shelved,
            self.unshelve: shelved,
        }
        for button, enabled in usable.items():
            if button.hasFocus() and not enabled:
                self.list.setFocus()
            button.setEnabled(enabled)
        kind = alert.key[0] if alert else AlertKind.FEED
        self.replan.setVisible(self._planned and kind not in (AlertKind.DATA, AlertKind.FEED))
        self.outage.setVisible(not self._planned and kind is AlertKind.TRIP)
        self.acknowledge.setVisible(any_alert)
        self.shelve.setVisible(any_alert and not shelved)
        self.unshelve.setVisible(shelved)

    def _chosen(self) -> Alert | None:
        entry = self.list.current
        return entry.alert if entry and entry.live else None

    def _follow(self) -> None:
        self._enable()
        if (entry := self.list.current) and entry.alert.key[1] is not None:
            self._context.set_plant_index(entry.alert.key[1])

    def _replan(self) -> None:
        self._context.request_replan()

    def _enter_outage(self) -> None:
        self._context.request(ShellAction.OUTAGES)

    def _acknowledge(self) -> None:
        if (alert := self._chosen()) and (session := self._context.watch.session):
            session.acknowledge(alert.key, user_name())

    def _offer_shelves(self) -> None:
        self._to_shelve = self._chosen()  # the list may change while the menu is open
        self.shelves.popup(self.shelve.mapToGlobal(self.shelve.rect().bottomLeft()))
        self.shelves.setActiveAction(self.shelves.actions()[0])

    def _shelve(self, action: QAction) -> None:
        if self._to_shelve and (session := self._context.watch.session):
            session.shelve(self._to_shelve.key, action.data(), user_name())

    def _unshelve(self) -> None:
        if (alert := self._chosen()) and (session := self._context.watch.session):
            session.unshelve(alert.key, user_name())

    def _open_log(self) -> None:
        AlertLogDialog(self._context, self).open()
