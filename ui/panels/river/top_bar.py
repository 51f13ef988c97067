"""The page's sentence, the feed's status, and the buttons that set up the watch."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QLineEdit, QPushButton, QWidget

from ...context import Context
from ...read_only import lock_if_read_only
from ...widgets.form_dialog import FormDialog
from ...widgets.inputs import push_button
from ...widgets.label import Label, restyle
from ...widgets.layouts import column_of, row_of

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.settings import FeedSettings
    from hqdesk.monitoring.feeds.snapshot import Snapshot

_FEEDS = {"demo": "Demo feed", "folder": "Watched folder", "opcua": "OPC UA"}
_LARGE_FROM_PX = 1500
_IN_A_TIME = re.compile(r"(?<=\d) (?=(?:h|min|days)\b)|(?<=\d h) (?=\d)")


class RiverBar(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.sentence = Label("", "headline", self, wrap=True)
        self.status = Label("", "caption", self, wrap=True)
        words = column_of(self.sentence, self.status, spacing=0)
        self._row = row_of((words, 1), owner=self, spacing=6)
        self.password = self._add(
            "Enter password…", "The server's password", "Alt+W", self._ask_password
        )
        self.password.setProperty("kind", "primary")
        self.replay = self._add(
            "Replay", "Play the river's history through this page", "Alt+R", self._toggle_replay
        )
        self.ranges = self._add(
            "Ranges…", "Each plant's suitable buffer, and when data is stale", "Alt+G", self._set_up
        )
        self.feed = self._add(
            "Feed…", "Where live measurements come from", "Alt+E", self.choose_feed
        )
        lock_if_read_only(context, self.ranges, self.feed)

    def show_snapshot(self, snapshot: "Snapshot", sentence: str) -> None:
        state, feed, status = snapshot.state, snapshot.feed, snapshot.feed_status
        parts = ["Simulated data"] * self._context.workspace.cascade.simulated
        if state is None and snapshot.live_alerts:
            parts.append(snapshot.obstacle)
        source = _FEEDS.get(feed.kind, "") + " is failing" * (not status.healthy)
        parts.append(f"{source}: {status.text}" if feed.kind in _FEEDS else status.text)
        if state is not None and state.plan is None:
            parts.insert(-1, "No plan in force")
        only_past = state is not None and all(plant.trouble for plant in state.plants)
        offer = only_past and feed.kind == "none" and snapshot.replay is None
        sentence = _IN_A_TIME.sub("\N{NO-BREAK SPACE}", sentence)
        self.sentence.setText(("Replay: " if snapshot.replay else "") + sentence)
        self.status.setText(" · ".join(parts) + " Replay shows the river as it was." * offer)
        self.password.setVisible(feed.needs_password and not status.healthy)
        self.replay.setText("Back to the present" if snapshot.replay else "Replay")
        self.replay.setEnabled(state is not None or snapshot.replay is not None)
        self.ranges.setEnabled(state is not None)
        restyle(self.replay, "primary" if offer else "")

    def choose_feed(self) -> None:
        if refusal := self._context.workspace.database.refusal:
            self._context.complain(refusal)
            return
        self._context.jobs.load("river.feed", f"{__package__}.feed_dialog", self._open_feeds)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.sentence.set_kind("banner" if self.width() >= _LARGE_FROM_PX else "headline")

    def _add(self, text: str, tip: str, keys: str, receiver: Callable[[], None]) -> QPushButton:
        button = push_button(text, self, receiver, tip=tip, keys=keys)
        self._row.addWidget(button, 0, Qt.AlignmentFlag.AlignVCenter)
        return button

    def _toggle_replay(self) -> None:
        watch = self._context.watch
        if watch.session and watch.snapshot:
            if watch.snapshot.replay:
                watch.session.stop_replay()
            else:
                watch.session.start_replay()

    def _set_up(self) -> None:
        from .ranges_dialog import RangesDialog

        if snapshot := self._context.watch.snapshot:
            RangesDialog(self._context, snapshot, self).open()

    def _open_feeds(self, _module: object) -> None:
        from .feed_dialog import FeedDialog

        if not any(dialog.isVisible() for dialog in self.findChildren(FeedDialog)):
            dialog = FeedDialog(self._context, self)
            dialog.chosen.connect(self._use_feed)
            dialog.open()

    def _use_feed(self, settings: "FeedSettings", password: str | None) -> None:
        if session := self._context.watch.session:
            session.use_feed(settings, password)

    def _ask_password(self) -> None:
        if snapshot := self._context.watch.snapshot:
            PasswordDialog(self._context, snapshot.feed, self).open()


class PasswordDialog(FormDialog):
    def __init__(self, context: Context, feed: "FeedSettings", parent: QWidget) -> None:
        intro = (
            f"For {feed.opcua.user} at {feed.opcua.url}. "
            "HQ Desk never stores it, so it is needed again after each start."
        )
        super().__init__("The server's password", intro, "Connect", parent, 460)
        self._context, self._feed = context, feed
        self.password = QLineEdit(self, echoMode=QLineEdit.EchoMode.Password)
        self.form.addRow("&Password", self.password)
        self.password.setFocus()

    def submit(self) -> None:
        if not self.password.text():
            self.object_to("Type the password.", self.password)
        elif session := self._context.watch.session:
            session.use_feed(self._feed, self.password.text())
            self.accept()
