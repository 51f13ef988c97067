"""The card with the alerts and what can be done about them."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR, time_text
from hqdesk.monitoring.alarm_list import Alert

from ...context import Context
from ...read_only import lock_if_read_only
from ...widgets.card import Card
from ...widgets.inputs import Receiver, push_button
from ...widgets.layouts import add_to
from .alert_list import AlertEntry, AlertList
from .alert_log import AlertLogDialog
from .words import urgency_of

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.snapshot import Snapshot

_SHELVES_S = (900, HOUR, 4 * HOUR, 8 * HOUR)


class AlertCard(Card):
    """In a replay the present's alerts stay in the list. Only those can be acted on."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__("Alerts", parent)
        self._context = context
        self.title.setWordWrap(False)
        self.list = AlertList(context, self)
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
        return AlertEntry(alert, live, urgency_of([alert]), words.cause, advice, " · ".join(notes))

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

    def _acknowledge(self) -> None:
        if (alert := self._chosen()) and (session := self._context.watch.session):
            session.acknowledge(alert.key)

    def _offer_shelves(self) -> None:
        self._to_shelve = self._chosen()  # the list may change while the menu is open
        self.shelves.popup(self.shelve.mapToGlobal(self.shelve.rect().bottomLeft()))
        self.shelves.setActiveAction(self.shelves.actions()[0])

    def _shelve(self, action: QAction) -> None:
        if self._to_shelve and (session := self._context.watch.session):
            session.shelve(self._to_shelve.key, action.data())

    def _unshelve(self) -> None:
        if (alert := self._chosen()) and (session := self._context.watch.session):
            session.unshelve(alert.key)

    def _open_log(self) -> None:
        AlertLogDialog(self._context, self).open()
