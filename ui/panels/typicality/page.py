"""The Typicality page: the answer, and under it the days or one of the studies."""

from collections.abc import Callable
from datetime import date

from PySide6.QtCore import QSignalBlocker, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.typicality.flags import Status
from hqdesk.typicality.survey import NOUNS, Survey

from ...context import Context
from ...page import Page
from ...widgets.empty_state import EmptyState
from ...widgets.inputs import NumberedTabs, add_keys, combo_box
from ...widgets.layouts import STRETCH, column_of, row_of
from ...widgets.selectors import add_plant_keys, plant_box
from .days_view import DaysView
from .desk import TypicalityState
from .heading import TypicalityHeading
from .study_fields import FOR_ANALYSTS, WITH_TABS
from .study_view import StudyView

_LONGEST_NAME_PX = 170
_POLL_MS = 60_000
_WAITING = "Each day of each plant is compared with days of its season and kind."
_ANALYSTS, _ANALYSTS_TIP = "For analysts", "Four methods, each under the question that it answers."


class TypicalityPage(Page):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.desk = desk = TypicalityState(context, self)
        self._content = QWidget(self)
        self.heading = TypicalityHeading(context, desk, self._content)
        tips = {"Days": _WAITING} | {study.title: study.explanation for study in WITH_TABS}
        self.tabs = NumberedTabs(tips | {_ANALYSTS: _ANALYSTS_TIP}, self._content, focus=True)
        self.question = combo_box("Question", self._content, tip="The question to answer (Alt+U)")
        self.question.addItems([study.question for study in FOR_ANALYSTS])
        self.plant = plant_box(context, self._content, "The plant", _LONGEST_NAME_PX)
        nouns = {noun: name for name, noun in NOUNS.items()}
        tip = "The quantity. Level is the forebay's. (Alt+Q)"
        self.quantity = combo_box("Quantity", self._content, nouns, tip=tip)
        self.days = DaysView(context, desk, self._content)
        self.views: dict[str, DaysView | StudyView] = {"Days": self.days}
        self.message = EmptyState(self)
        self._lay_out()

        self._stale = False
        self._latest: date | None = None
        # Choosing a day of another series changes three things, which are shown in one go.
        self._showing = QTimer(self, singleShot=True, interval=0)
        self._showing.timeout.connect(self._show)
        self.poll_timer = QTimer(self, interval=_POLL_MS)
        self.poll_timer.timeout.connect(self._poll)
        self.poll_timer.start()
        desk.changed.connect(self._showing.start)
        desk.empty.connect(self._show_empty)
        desk.stopped.connect(self._show_stopped)
        context.data_changed.connect(self._renew)
        self.tabs.currentChanged.connect(self._show)
        self.question.currentIndexChanged.connect(self._show)
        self.plant.currentIndexChanged.connect(context.set_plant_index)
        self.quantity.currentIndexChanged.connect(self._choose_quantity)
        add_plant_keys(self, context)
        keys = {"F5": self._start, "Alt+Q": self._open_quantities, "Alt+U": self._open_questions}
        add_keys(self, keys)
        self._start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._start()
        self._poll()
        self.desk.read_reviews()
        self._show()

    def _lay_out(self) -> None:
        row = row_of(self.tabs, self.question, STRETCH, self.plant, self.quantity)
        self._column = column_of(self.heading, row, (self.days, 1), owner=self._content, spacing=5)
        column_of((self._content, 1), (self.message, 1), owner=self)

    def _open_quantities(self) -> None:
        self.quantity.setFocus()
        self.quantity.showPopup()

    def _open_questions(self) -> None:
        self.tabs.setCurrentIndex(self.tabs.count() - 1)
        self.question.setFocus()
        self.question.showPopup()

    def _choose_quantity(self) -> None:
        self.desk.set_quantity(self.quantity.currentData())

    def _start(self) -> None:
        self._stale = False
        if self.desk.survey is None:
            self._say("Judging the days…", _WAITING)
        self.desk.refresh()

    def _renew(self) -> None:
        self._stale = True
        if self.isVisible():
            self._start()

    def _poll(self) -> None:
        if self.isVisible():
            self.desk.poll()

    def _open_on(self, survey: Survey) -> None:
        """Unless the operator has chosen: the latest day, and the series that made it unusual."""
        context = self.context
        if not context.day_is_chosen:
            context.set_day(min(context.workspace.yesterday(), max(survey.latest, survey.first)))
        row = survey.row(context.day)
        if row is not None and survey.river.status(row) is Status.FLAGGED:
            own = [key for key in survey.oddest(row) if key[0] == context.plant.id]
            for key in (own if context.plant_is_chosen else survey.oddest(row))[:1]:
                self.desk.choose(key, context.day)

    def _show(self) -> None:
        survey, tab = self.desk.survey, self.tabs.currentIndex()
        if survey is None or not self.isVisible():
            return
        before, self._latest = self._latest, survey.latest
        if before is None:
            self._open_on(survey)
        elif before == self.context.day:  # a page that is left on the latest day moves on with it
            self.context.set_day(survey.latest)
        with QSignalBlocker(self.plant):
            self.plant.setCurrentIndex(self.context.plant_index)
        self.quantity.setCurrentIndex(self.quantity.findData(self.desk.quantity))
        study = [None, *WITH_TABS, FOR_ANALYSTS[self.question.currentIndex()]][tab]
        self.question.setVisible(bool(study and study.question))
        title = study.title if study else "Days"
        if study and title not in self.views:
            self.views[title] = StudyView(self.context, self.desk, study, self._content)
            self._column.addWidget(self.views[title], 1)
        for name, view in sorted(self.views.items(), key=lambda each: each[0] == title):
            view.setVisible(name == title)
        self.heading.refresh()
        self.views[title].refresh()
        if self._content.isHidden():
            take_focus = self._has_focus()
            self.message.hide()
            self._content.show()
            if take_focus:
                self.tabs.setFocus()

    def _show_empty(self) -> None:
        detail = "This workspace has no measured flows yet."
        self._say("No days to judge yet", detail, self.context.import_button)

    def _show_stopped(self, error: Exception | None) -> None:
        title = "The days could not be judged" if error else "Judging the days was cancelled"
        self._say(title, str(error or ""), ("Judge again", self._start))

    def _say(self, title: str, detail: str, *buttons: tuple[str, Callable[[], object]]) -> None:
        take_focus = self.isVisible() and self._has_focus()
        if take_focus:
            self.setFocus()
        self.message.set_message(title, detail, *buttons)
        self._content.hide()
        self.message.show()
        if take_focus and buttons:
            self.message.buttons[0].setFocus()

    def _has_focus(self) -> bool:
        focus: QWidget | None = self.window().focusWidget()
        return focus is None or focus.isAncestorOf(self) or self.isAncestorOf(focus)
