"""What recurs over the last month and the last year, with its worth and its cost in buffer."""

from datetime import date
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import day_text
from hqdesk.review.habits.workflow import CAVEAT, SPANS_DAYS, Habits, standing_habits

from ...context import Context
from ...widgets.card import Card
from ...widgets.label import Label
from ...widgets.layouts import column_of
from .sentence_list import SentenceList

_JOB = "review.habits"
_WAITING = "Looking for standing habits…"


class HabitsView(Card):
    changed = Signal()

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self._last: date | None = None
        self._problem = ""
        self.spans: list[Habits] = []
        self.titles = [Label("", "title", self, wrap=True) for _ in SPANS_DAYS]
        self.lists = [SentenceList(f"Habits of {days} days", self) for days in SPANS_DAYS]
        column = column_of(spacing=2)
        for title, habits in zip(self.titles, self.lists, strict=True):
            column.addWidget(title)
            column.addWidget(habits, 1000)
        column.addStretch(1)
        self.body.addLayout(column, 1)
        self.add_footnote(CAVEAT)
        context.units_changed.connect(self._fill)

    @property
    def lead(self) -> str:
        """The month's first habit, or else the year's."""
        for span in self.spans:
            for habit in span.found:
                return f"Standing habit: {span.text(habit, self._context.units.wording)}"
        return self.spans[-1].empty_text if self.spans else self._problem or _WAITING

    def look_back_from(self, last: date) -> None:
        if last != self._last:
            self.forget()
            self._last = last
            work = partial(standing_habits, self._context.workspace, last)
            self._context.jobs.start(_JOB, "", work, self._receive, self._fail, quiet=True)

    def forget(self) -> None:
        self._context.jobs.void(_JOB)
        self._last, self._problem = None, ""
        self._receive([])

    def _receive(self, spans: list[Habits]) -> None:
        self.spans = spans
        self._fill()

    def _fail(self, error: Exception) -> None:
        self._problem = f"Standing habits could not be looked for: {error}"
        self._fill()

    def _fill(self) -> None:
        for place, (title, habits) in enumerate(zip(self.titles, self.lists, strict=True)):
            span = self.spans[place] if place < len(self.spans) else None
            title.setVisible(bool(span) or not place)
            habits.setVisible(bool(span))
            if span is None:
                title.setText(self.lead)
                continue
            title.setText(f"{span.title}, to {day_text(span.last)}")
            texts = [span.text(habit, self._context.units.wording) for habit in span.found]
            habits.set_sentences(texts or [span.empty_text])
            habits.setCurrentRow(-1)
        self.changed.emit()
