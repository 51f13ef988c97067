"""The Review page: the top bar, and under it the chosen view or what stands in its way."""

from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import day_text

from ...context import Context, ShellAction
from ...page import Page
from ...widgets.empty_state import EmptyState
from ...widgets.inputs import add_keys
from ...widgets.layouts import column_of
from .findings import Findings, FindingsRequest, Refusal
from .results import Results
from .reviewer import Reviewer
from .top_bar import DAY, TABS, TREND, ReviewBar

_Button = tuple[str, Callable[[], object]]
_WAITING = "The river is replayed as it was run, and then run again with hindsight."


class ReviewPage(Page):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if not context.day_is_chosen:  # the workspace may have been opened days ago
            context.set_day(context.workspace.yesterday())
        self.top = ReviewBar(context, self)
        self.bar = self.top.days
        self.results = Results(context, self)
        self.basis = self.results.basis
        self.message = EmptyState(self)
        self.results.hide()
        self.views: dict[int, Any] = {DAY: self.results}
        """By tab. The others are loaded and built when first chosen."""
        self._column = column_of(
            self.top, (self.results, 1), (self.message, 1), owner=self, spacing=4
        )

        self._refusal: Refusal | None = None
        self._findings: Findings | None = None
        self._given: set[int] = set()
        self._reviewer = reviewer = Reviewer(context, self._request(), self)
        reviewer.began.connect(self._show_waiting)
        reviewer.found.connect(self._show_findings)
        reviewer.refused.connect(self._show_refusal)
        reviewer.failed.connect(self._show_failure)
        reviewer.cancelled.connect(self._show_cancelled)
        self.bar.length_changed.connect(self._change_length)
        self.bar.midnight_passed.connect(reviewer.forget)
        self.bar.latest_wanted.connect(self._go_to_latest)
        add_keys(self, {"F5": self._refresh})
        self.top.tabs.currentChanged.connect(self._choose_view)
        context.day_changed.connect(self._follow_day)
        context.jobs.started.connect(self._follow_import)
        context.jobs.ended.connect(self._follow_import)
        self._ask()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._request() != self._reviewer.request:  # another page has asked for this day
            if self._tab == TREND:
                self.top.tabs.setCurrentIndex(DAY)
            else:
                self._ask()

    @property
    def _tab(self) -> int:
        return self.top.tabs.currentIndex()

    def _follow_day(self) -> None:
        """Days that are passed on another page, or in the calendar, are not worth a review each."""
        if self.isVisible() and self._tab != TREND:
            self._ask()

    def _refresh(self) -> None:
        if self._tab != TREND:
            self._reviewer.ask_again()
        elif TREND in self.views:
            self.views[TREND].refresh()

    def _choose_view(self) -> None:
        if self._tab not in self.views:
            source = f"{__package__}.{TABS[self._tab][1]}"
            build = partial(self._build_view, self._tab)
            self.context.jobs.load("review.view", source, build)
        if self._tab != TREND and self._request() != self._reviewer.request:
            self._ask()
        self._show_view()

    def _build_view(self, tab: int, kind: type) -> None:
        if tab not in self.views:
            self.views[tab] = view = kind(self.context, self)
            self._column.addWidget(view, 1)
            if tab == TREND:
                view.opened.connect(self._open_day)
        self._show_view()

    def _open_day(self, day: date) -> None:
        self.context.set_day(day)
        self.bar.length.setCurrentIndex(0)
        self.top.tabs.setCurrentIndex(DAY)

    def _show_view(self) -> None:
        """A view learns of a review only once it shows, since it may start work of its own."""
        tab, found = self._tab, self._findings
        shown = self.views.get(tab) if found or tab == TREND else self.message
        every, focus = [self.message, *self.views.values()], self.window().focusWidget()
        if focus and any(each is not shown and each.isAncestorOf(focus) for each in every):
            self.setFocus()  # or Qt would hand it from what is hidden to the top bar
        for each in every:
            if each is not shown:
                each.hide()
        if shown is not None:
            shown.show()
            if found and tab not in (DAY, TREND) and tab not in self._given:
                self._given.add(tab)
                self.views[tab].show_review(found.result.review)

    def _set_findings(self, findings: Findings | None) -> None:
        self._refusal, self._findings = None, findings
        self.top.reviewed = findings.result if findings else None
        self.basis.setText(findings.basis if findings else "")
        for tab in self._given:
            self.views[tab].show_review(None)
        self._given.clear()

    def _request(self) -> FindingsRequest:
        return FindingsRequest(self.context.day, self.bar.days)

    def _ask(self) -> None:
        self._reviewer.ask(self._request())

    def _change_length(self) -> None:
        """A longer period from yesterday would end in the future, so it reaches back instead."""
        request, coverage = self._request(), self._reviewer.coverage
        if coverage and request.day <= coverage.last < request.last_day:
            start = coverage.latest_start(request.days)
            if start != request.day:
                self.context.tell(f"Moved back to {day_text(start)}, to end with the measurements")
                self.context.set_day(start)
                return
        self._ask()

    def _latest_start(self) -> date:
        if coverage := self._reviewer.coverage:
            return coverage.latest_start(self.bar.days)
        return self.context.workspace.yesterday() - timedelta(days=self.bar.days - 1)

    def _go_to_latest(self) -> None:
        self.context.set_day(self._latest_start())

    def _go_to_first(self) -> None:
        if coverage := self._reviewer.coverage:
            self.context.set_day(coverage.first)

    def _show_waiting(self) -> None:
        self._set_findings(None)
        title = f"Reviewing {self._reviewer.request.text}…"
        if self.results.isHidden():
            self._say(title, _WAITING)
        else:
            self.message.set_message(title, _WAITING)  # for the other views
            self.results.show_waiting(title)

    def _show_findings(self, findings: Findings) -> None:
        self._set_findings(findings)
        self.results.show_findings(findings)
        take_focus = self.results.isHidden() and self._tab == DAY and self._may_take_focus()
        self._show_view()
        if take_focus:
            self.results.plants.table.setFocus()
        if findings.result.not_stored:
            self.context.tell(f"The review was not stored: {findings.result.not_stored}")

    def _show_refusal(self, refusal: Refusal) -> None:
        self._refusal = refusal
        request, coverage = refusal.request, refusal.coverage
        buttons: list[_Button] = [self.context.import_button]
        if self.context.jobs.is_running(ShellAction.IMPORT.job_key):
            self._say("Importing measurements…", "The review follows when they are in.")
            return
        if coverage is None:
            self._say("Nothing to review yet", refusal.reason, *buttons)
            return
        if request.day < coverage.first:
            buttons.insert(0, ("Go to the first measured day", self._go_to_first))
        elif request.day > self._latest_start():
            last = "day" if request.days == 1 else f"{request.days} days"
            buttons.insert(0, (f"Go to the last measured {last}", self._go_to_latest))
        else:
            buttons.append(("Review again", self._reviewer.ask_again))
        self._say(f"No review of {request.text}", refusal.reason, *buttons)

    def _follow_import(self) -> None:
        if self._refusal is not None:
            self._show_refusal(self._refusal)

    def _show_failure(self, error: Exception) -> None:
        title = f"The review of {self._reviewer.request.text} failed"
        self._say(title, str(error), ("Review again", self._reviewer.ask_again))

    def _show_cancelled(self) -> None:
        title = f"The review of {self._reviewer.request.text} was cancelled"
        self._say(title, "", ("Review again", self._reviewer.ask_again))

    def _say(self, title: str, detail: str, *buttons: _Button) -> None:
        take_focus = self._tab != TREND and self._may_take_focus()
        if take_focus:
            self.setFocus()  # or Qt would hand it from what is hidden to the day bar
        self.message.set_message(title, detail, *buttons)
        self._show_view()
        if take_focus and buttons:
            self.message.buttons[0].setFocus()

    def _may_take_focus(self) -> bool:
        """Not from the day bar, nor from anything else that the operator may be using."""
        focus: QWidget | None = self.window().focusWidget()
        return (
            focus is None
            or focus.isAncestorOf(self)
            or self.message.isAncestorOf(focus)
            or self.results.isAncestorOf(focus)
        )
