"""The Typicality page: the answer, and under it the days or one of the studies."""

from collections.abc import Callable
from datetime import date

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QTabBar, QVBoxLayout, QWidget

from hqdesk.typicality.flags import Status
from hqdesk.typicality.survey import NOUNS, Survey

from ...context import Context, ShellAction
from ...page import Page
from ...widgets.empty_state import EmptyState
from ...widgets.label import tooltip_text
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
        self.tabs = QTabBar(self._content, expanding=False)
        self.tabs.setAccessibleName("View")
        tips = {"Days": _WAITING} | {study.title: study.explanation for study in WITH_TABS}
        tips[_ANALYSTS] = _ANALYSTS_TIP
        for number, (title, tip) in enumerate(tips.items(), 1):
            self.tabs.setTabToolTip(self.tabs.addTab(title), tooltip_text(f"{tip} (Alt+{number})"))
        self.question = QComboBox(self._content)
        self.question.setAccessibleName("Question")
        self.question.setToolTip("The question to answer (Alt+U)")
        self.question.addItems([study.question for study in FOR_ANALYSTS])
        self.plant, self.quantity = self._choices()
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
        self._add_keys()
        self._start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._start()
        self._poll()
        self.desk.read_reviews()
        self._show()

    def _choices(self) -> tuple[QComboBox, QComboBox]:
        plant, quantity = QComboBox(self._content, maxVisibleItems=20), QComboBox(self._content)
        plant.setAccessibleName("Plant")
        plant.setToolTip("The plant (Ctrl+Up, Ctrl+Down)")
        plant.ensurePolished()
        metrics, middle = plant.fontMetrics(), Qt.TextElideMode.ElideMiddle
        for each in self.context.workspace.cascade.plants:
            plant.addItem(metrics.elidedText(each.label, middle, _LONGEST_NAME_PX))
        quantity.setAccessibleName("Quantity")
        quantity.setToolTip("The quantity. Level is the forebay's. (Alt+Q)")
        for name, noun in NOUNS.items():
            quantity.addItem(noun, name)
        return plant, quantity

    def _lay_out(self) -> None:
        row, self._column, whole = QHBoxLayout(), QVBoxLayout(self._content), QVBoxLayout(self)
        row.addWidget(self.tabs)
        row.addWidget(self.question)
        row.addStretch()
        row.addWidget(self.plant)
        row.addWidget(self.quantity)
        self._column.addWidget(self.heading)
        self._column.addLayout(row)
        self._column.addWidget(self.days, 1)
        self._column.setSpacing(5)
        whole.addWidget(self._content, 1)
        whole.addWidget(self.message, 1)
        for each in (self._column, whole):
            each.setContentsMargins(0, 0, 0, 0)

    def _add_keys(self) -> None:
        self._tab_keys = [
            QShortcut(QKeySequence(f"Alt+{n + 1}"), self) for n in range(self.tabs.count())
        ]
        for shortcut in self._tab_keys:
            shortcut.activated.connect(self._go_to_tab)
        for keys, receiver in (
            ("F5", self._start),
            ("Ctrl+Up", self._previous_plant),
            ("Ctrl+Down", self._next_plant),
            ("Alt+Q", self._open_quantities),
            ("Alt+U", self._open_questions),
        ):
            QShortcut(QKeySequence(keys), self).activated.connect(receiver)

    def _go_to_tab(self) -> None:
        self.tabs.setFocus()
        self.tabs.setCurrentIndex([each is self.sender() for each in self._tab_keys].index(True))

    def _previous_plant(self) -> None:
        self.context.set_plant_index(self.context.plant_index - 1)

    def _next_plant(self) -> None:
        self.context.set_plant_index(self.context.plant_index + 1)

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
        self.plant.blockSignals(True)
        self.plant.setCurrentIndex(self.context.plant_index)
        self.plant.blockSignals(False)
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
        self._say("No days to judge yet", detail, ("Import measurements…", self._import))

    def _show_stopped(self, error: Exception | None) -> None:
        title = "The days could not be judged" if error else "Judging the days was cancelled"
        self._say(title, str(error or ""), ("Judge again", self._start))

    def _import(self) -> None:
        self.context.request(ShellAction.IMPORT)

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
