"""The line above every page: which river this is, the time there, and the state of the watch."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QWidget

from hqdesk.core.timeline import day_text, local_time

from ..context import Context
from ..units import counted
from ..widgets.inputs import add_keys, push_button
from ..widgets.label import ElidedLabel, Label, restyle
from ..widgets.layouts import row_of

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.snapshot import Snapshot


_DATED_FROM_PX = 1150
_FAST_TICK_MS = 250
_OUTLINE = "QLabel { border: 1px solid gray; border-radius: 6px; padding: 3px 8px; }"


class WatchSigns(QWidget):
    """The age and the alerts are the present's, even during a replay."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.replay = Label("", "badge", self)
        self.replay.setToolTip("The River page shows a replay of history, not the present")
        self.age = Label("", "muted", self)
        self.age.setToolTip("The age of the oldest level or outflow of the present")
        self.age.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.age.setMinimumWidth(104)
        self.alerts = push_button("", self, self._go_to_alerts, tip="Go to the alerts (F8)")
        self.alerts.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        add_keys(self, {"F8": self._go_to_alerts})
        parts = (
            (self.replay, 0, Qt.AlignmentFlag.AlignVCenter),
            (self.age, 0, Qt.AlignmentFlag.AlignVCenter),
            (self.alerts, 0, Qt.AlignmentFlag.AlignVCenter),
        )
        row_of(*parts, owner=self, spacing=12)
        context.watch.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        snapshot = self._context.watch.snapshot
        self.setVisible(snapshot is not None)
        if snapshot is None:
            return
        # It brings in the engine, which is loaded by the time that there is a snapshot.
        from hqdesk.core.durations import duration_text

        age_s = snapshot.live_age_s
        self.age.setText("no live data" if age_s is None else f"data {duration_text(age_s)} old")
        self.replay.setVisible(snapshot.replay is not None)
        if snapshot.replay is not None:
            moment = local_time(snapshot.replay.time, self._context.workspace.cascade.zone)
            roomy = self.window().width() >= _DATED_FROM_PX
            self.replay.setText("REPLAY" + f" {moment.day} {moment:%b %Y %H:%M}" * roomy)
        self._count(snapshot)

    def _count(self, snapshot: "Snapshot") -> None:
        alerts = [alert for alert in snapshot.live_alerts if alert.shelved_until is None]
        shelved = len(snapshot.live_alerts) - len(alerts)
        if alerts:
            alarm = any(alert.key[0].is_alarm for alert in alerts)
            text = f"{'■' if alarm else '▲'} {counted(len(alerts), 'alert')}"
            unseen = sum(not alert.acknowledged for alert in alerts)
            text += "" if unseen == len(alerts) else f", {unseen} new" if unseen else ", seen"
            kind = ("alarm" if alarm else "warning") + ("" if unseen else "_seen")
        else:
            text, kind = "" if shelved else "No alerts", "quiet"
            if snapshot.state is None:
                text = "Not watching"
            elif snapshot.replay is None and any(each.trouble for each in snapshot.state.plants):
                text = text and "Data missing"  # its alert comes only after a delay
        self.alerts.setText(", ".join(filter(None, (text, f"{shelved} shelved" * bool(shelved)))))
        restyle(self.alerts, kind)

    def _go_to_alerts(self) -> None:
        self._context.show_page("river")
        self._context.alerts_requested.emit()


class WindowHeader(QFrame):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.setObjectName("header")
        self.setFixedHeight(46)
        self.title = ElidedLabel("", "title", self)
        self.read_only = Label("READ-ONLY", "title", self)
        self.read_only.setStyleSheet(_OUTLINE)
        self.read_only.hide()
        self.today = Label("", "muted", self)
        self.clock = Label("", "title", self)
        self.clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        parts = (
            (self.title, 1),
            (self.read_only, 0, Qt.AlignmentFlag.AlignVCenter),
            self.today,
            self.clock,
        )
        self._row = row_of(*parts, owner=self, spacing=12, margins=(16, 0, 16, 0))
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        context.workspace_changed.connect(self._show_river)

    def add_indicator(self, indicator: QWidget) -> None:
        """Put a state that matters on every page, such as the data's age, after the clock."""
        self._row.addWidget(indicator)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_date()

    def _fit_date(self) -> None:
        """It is hidden first, so that the river's title keeps its "simulated data"."""
        lacking = self.today.isHidden() * (self.today.sizeHint().width() + self._row.spacing())
        self.today.setVisible(self._row.sizeHint().width() + lacking <= self.width())

    def _show_river(self) -> None:
        workspace = self._context.workspace
        self.title.setText(workspace.cascade.title)
        self.title.setToolTip(f"{workspace.cascade.title}\n{workspace.folder}")
        self.read_only.setVisible(workspace.read_only)
        self.read_only.setToolTip(f"{workspace.database.refusal} It follows what others record.")
        self.clock.setToolTip(f"The time at the river ({workspace.cascade.timezone})")
        self._tick()

    def _tick(self) -> None:
        workspace = self._context.workspace
        now, clock = workspace.now(), workspace.practice_clock
        moment = local_time(now, workspace.cascade.zone)
        self.today.setText(f"{moment:%A} {day_text(moment.date())}")
        self.clock.setText(f"{moment:%H:%M:%S %Z}")
        # Where digits differ in width, the date would otherwise move each second.
        self.clock.setMinimumWidth(max(self.clock.minimumWidth(), self.clock.sizeHint().width()))
        self._fit_date()
        is_fast = clock is not None and clock.speed > 1
        self._timer.start(_FAST_TICK_MS if is_fast else 1001 - int(now % 1 * 1000))
