"""The Schedule page. It loads the engine in a worker, and only then the modules that use it."""

import importlib
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent

from hqdesk.core.progress import Progress

from ...context import Context
from ...new_day import NewDay
from ...page import Page
from ...widgets.empty_state import EmptyState
from ...widgets.layouts import column_of
from .draft_offer import DraftOffer

if TYPE_CHECKING:
    from hqdesk.monitoring.plan_in_force import Activation

    from .comparison import ComparisonSchedule
    from .desk import ScheduleDesk
    from .editor import Opened

_ENGINE = ("shift.activation", "scheduling.optimizing", "scheduling.apply_forecast")
_WAITING = "Opening a schedule…", "The plan in force, or else a new one from the last measurements."


class SchedulePage(Page):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.desk: ScheduleDesk | None = None
        self._new_day: NewDay | None = None
        self.offer = DraftOffer(context, self)
        self.message = EmptyState(self)
        self.message.set_message(*_WAITING)
        self._column = column_of(self.offer, (self.message, 1), owner=self, spacing=8)
        context.jobs.start("schedule.load", "", _load_engine, self._begin, quiet=True)

    def showEvent(self, event: QShowEvent) -> None:
        if self._new_day is not None and self._new_day.has_begun():
            self._open_usual()

    def may_close(self) -> bool:
        return self.desk is None or self.desk.autosaver.may_close()

    def clean_up(self) -> None:
        if self.desk is not None:
            self.desk.autosaver.release()

    def _begin(self, _nothing: None) -> None:
        from .forecast_bar import ForecastBar
        from .opener import Opener

        self.opener = opener = Opener(self.context, self)
        self.forecast_bar = ForecastBar(self.context, opener, self)
        self.forecast_bar.dismissed.connect(self._focus_grid)
        self._column.insertWidget(1, self.forecast_bar)
        opener.opened.connect(self._show)
        opener.usual_opened.connect(self._show_usual)
        opener.usual_failed.connect(self._explain)
        opener.followed.connect(self._show_followed)
        self.context.shift_changed.connect(self._open_first)
        self.offer.restore_wanted.connect(opener.restore)
        self.context.data_changed.connect(self._open_usual)
        self._new_day = NewDay(self.context.workspace)
        self.offer.look()
        self.context.plan_offered.connect(opener.open_offered)
        opener.open_offered()
        self._open_usual()

    def _open_usual(self) -> None:
        """New measurements replace only a first schedule with which nothing has been done."""
        if self.desk is None:
            self.message.set_message(*_WAITING)
        if self._may_replace():
            self.opener.open_usual()

    def _open_first(self) -> None:
        if self.desk is None:
            self._open_usual()

    def _follow(self, activation: "Activation") -> None:
        if self.desk is not None and activation.schedule != self.desk.editor.document:
            self.opener.follow_in_force()

    def _show_followed(self, opened: "Opened | None") -> None:
        desk = self.desk
        if desk is None or opened is None or opened.stored is None or self.opener.busy:
            return
        if at_stake := desk.work_at_stake:
            self.context.complain(
                f"{opened.name}, version {opened.stored.number}, is now in force. "
                f"Schedule still shows {at_stake}."
            )
        else:
            self._is_usual = False
            desk.editor.open(opened)
            self.forecast_bar.follow(desk.editor, opened)

    def _may_replace(self) -> bool:
        desk = self.desk
        return desk is None or (self._is_usual and desk.editor.untouched and desk.compared is None)

    def _show_usual(self, opened: "Opened") -> None:
        if self._may_replace():
            self._show(opened, None)
            self._is_usual = True

    def _show(self, opened: "Opened", compared: "ComparisonSchedule | None") -> None:
        from .desk import ScheduleDesk

        if self.desk is None:
            self.desk = ScheduleDesk(self.context, opened, self.opener, self)
            self.desk.shift.replaced.connect(self._follow)
            self.message.hide()
            self._column.addWidget(self.desk, 1)
            self.desk.show()
        elif self.desk.autosaver.may_leave():
            self.desk.editor.open(opened)
        else:
            return
        self._is_usual = False
        if opened.draft:
            self.offer.withdraw(opened.draft)
        if compared is not None:
            self.desk.editor.then(partial(self.desk.compare_with, compared))
        self.forecast_bar.follow(self.desk.editor, opened)
        self._focus_grid()

    def _focus_grid(self) -> None:
        if self.desk is not None and self.isVisible():
            self.desk.grid.setFocus()

    def _explain(self, reason: str) -> None:
        self.message.set_message(
            "There is no schedule yet",
            reason,
            self.context.import_button,
            ("Choose a start…", self.opener.ask_new),
            ("Open a schedule…", self.opener.ask_saved),
        )


def _load_engine(_progress: Progress) -> None:
    for name in _ENGINE:
        importlib.import_module(f"hqdesk.{name}")
