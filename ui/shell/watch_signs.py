"""What the header says of the watch on every page: a replay, the data's age and the alerts."""

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import local_time

from ..context import Context
from ..units import counted
from ..widgets.inputs import add_keys, push_button
from ..widgets.label import Label, restyle
from ..widgets.layouts import row_of

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.snapshot import Snapshot

_DATED_FROM_PX = 1150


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
        row_of(
            (self.replay, 0, Qt.AlignmentFlag.AlignVCenter),
            (self.age, 0, Qt.AlignmentFlag.AlignVCenter),
            (self.alerts, 0, Qt.AlignmentFlag.AlignVCenter),
            owner=self,
            spacing=12,
        )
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
