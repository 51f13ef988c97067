"""The River page: one sentence, the feed, a replay's controls, and the desk under them."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent

from ...context import Context
from ...page import Page
from ...widgets.empty_state import EmptyState
from ...widgets.layouts import column_of
from ...widgets.selectors import add_plant_keys
from .replay_bar import ReplayBar
from .top_bar import RiverBar

if TYPE_CHECKING:
    from .desk import RiverDesk
    from .plan_bar import PlanBar

_STARTING = "The first look at a river fits its model, which may take a minute."


class RiverPage(Page):
    """While it is hidden it does no work, and it catches up before it is seen again."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.bar = RiverBar(context, self)
        self.replay = ReplayBar(context, self)
        self.message = EmptyState(self)
        self.desk: RiverDesk | None = None
        self.plan: PlanBar | None = None
        self._said: tuple[str, str] | None = None
        self._column = column_of(self.bar, self.replay, (self.message, 1), owner=self, spacing=8)
        self.replay.hide()
        add_plant_keys(self, context)
        context.watch.changed.connect(self._refresh)
        context.units_changed.connect(self._refresh)
        context.alerts_requested.connect(self._go_to_alerts)
        context.jobs.load("river.load", f"{__package__}.desk", self._build_desk)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _build_desk(self, _module: object) -> None:
        from .desk import PlanBar, RiverDesk

        self.plan = PlanBar(self.context, self)
        self.plan.hide()
        self._column.addWidget(self.plan)
        self.desk = RiverDesk(self.context, self)
        self.desk.hide()
        self._column.addWidget(self.desk, 1)
        QTimer.singleShot(0, self, self._refresh)  # two short stalls are better than a long one

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        snapshot, desk = self.context.watch.snapshot, self.desk
        self.bar.setVisible(snapshot is not None and desk is not None)
        if self.plan is not None:
            state = snapshot.state if snapshot else None
            self.plan.show_state(state, bool(snapshot and snapshot.replay))
        if snapshot is None or desk is None:
            self.replay.hide()
            self._say("Starting the watch…", _STARTING)
            return
        self.bar.show_snapshot(snapshot, desk.sentence(snapshot))
        self.replay.show_replay(snapshot.replay)
        if snapshot.state is None and not snapshot.live_alerts:
            self._say("Nothing to watch yet", snapshot.obstacle)
            return
        desk.show_snapshot(snapshot)
        if desk.isHidden():
            focus = self.window().focusWidget()
            free = focus is None or focus.isAncestorOf(self) or self.message.isAncestorOf(focus)
            self.message.hide()
            desk.show()
            if free:
                desk.board.gauges.setFocus()

    def _say(self, title: str, detail: str) -> None:
        if self._said != (title, detail):  # new buttons would lose the focus
            self._said = title, detail
            steps = [
                self.context.import_button,
                ("Choose a feed…", self.bar.choose_feed),
            ]
            self.message.set_message(title, detail, *(steps if detail != _STARTING else ()))
        if self.desk is not None:
            self.desk.hide()
        self.message.show()

    def _go_to_alerts(self) -> None:
        if self.desk is not None and self.desk.isVisible():
            self.desk.go_to_alerts()
