"""A study's tab: its answer, its controls, its charts and its table."""

from collections.abc import Sequence
from datetime import date, timedelta
from functools import partial

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from hqdesk.typicality.survey import Survey

from ...context import Context
from ...widgets.card import GAP, Card
from ...widgets.charts.chart import Chart
from ...widgets.controls import Controls
from ...widgets.disclosure import Disclosure
from ...widgets.empty_state import EmptyState
from ...widgets.label import Label
from ...widgets.layouts import add_to, column_of, row_of, set_side_by_side
from ...widgets.table import Table
from .days_view import WIDE_PX
from .desk import TypicalityState
from .studies.sample import StudyResult
from .study_fields import Study

_JOB = "typicality.study"


class StudyView(Card):
    def __init__(
        self, context: Context, desk: TypicalityState, study: Study, parent: QWidget
    ) -> None:
        super().__init__(parent=parent)
        self._context, self._desk, self._study = context, desk, study
        self._job = f"{_JOB}.{study.title}"
        self._asked: object = None
        self._days: Sequence[date] = ()
        self._dated = False
        self.sheet: StudyResult | None = None
        self.controls = Controls(study.fields, self)
        self.settings = Controls(study.settings, self)
        self.disclosure = Disclosure("Method settings", self.settings, self)
        self.heading.addWidget(self.disclosure, 0, Qt.AlignmentFlag.AlignTop)
        self._results = QWidget(self)
        self.main = [Chart(context, self._results) for _ in range(2)]
        self._side = QWidget(self._results)
        self.table = Table(context, study.title, self._side, compact=True, select="rows")
        self.side = [Chart(context, self._side) for _ in range(2)]
        self.message = EmptyState(self)
        self.message.hide()
        self._lay_out()
        self.controls.changed.connect(self.refresh)
        self.settings.changed.connect(self.refresh)
        self.table.activated.connect(self._choose_day)

    def refresh(self) -> None:
        if (subject := self._desk.subject) is None:
            self._asked = None
            self._context.jobs.void(self._job)
            self._wait()
            return
        self._propose_periods(subject.survey)
        options = self.controls.values() | self.settings.values()
        if (subject, options) != self._asked:
            self._asked = subject, options
            self._wait()
            work = partial(self._study.work, subject, options)
            title = f"{self._study.title} of {subject.name}"
            self._context.jobs.start(self._job, title, work, self._show, self._fail, self._give_up)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        wide = self.width() >= WIDE_PX
        set_side_by_side(self._columns, wide)
        for chart in (*self.main, *self.side):
            chart.setMinimumHeight(0 if wide else 240)

    def _lay_out(self) -> None:
        self._left = column_of(*((chart, 1) for chart in self.main))
        pair = row_of(*zip(self.side, (2, 1), strict=True))
        column_of(self.table, pair, owner=self._side)
        self._columns = row_of((self._left, 1), (self._side, 1), owner=self._results, spacing=GAP)
        for widget in (*self.main, *self.side, self.table):
            widget.hide()
        parts = (
            Label(self._study.explanation, "caption", self, wrap=True),
            self.controls,
            self.settings,
            2,
            (self._results, 1),
            (self.message, 1),
        )
        add_to(self.body, *parts, spacing=4, margins=(14, 8, 10, 4))

    def _propose_periods(self, survey: Survey) -> None:
        """The latest quarter against the same one a year before, or else the one before it."""
        if "A_from" in self.controls.widgets and not self._dated:
            self._dated, known = True, (survey.latest - survey.first).days + 1
            length = max(min(90, known // 2), 1)
            for name, back in (("A", 0), ("B", 365 if known >= 365 + length else length)):
                last = survey.latest - timedelta(back)
                self.controls.set_value(f"{name}_from", last - timedelta(length - 1))
                self.controls.set_value(f"{name}_to", last)

    def _wait(self) -> None:
        """Nothing of the last subject stays on show."""
        self.sheet = None
        self.set_title("Calculating…")
        for chart in (*self.main, *self.side):
            chart.show_figure(None)
        self.table.viewport().hide()

    def _show(self, sheet: StudyResult) -> None:
        self.sheet, self._days = sheet, sheet.days
        subject = self._desk.subject
        name = subject.name if subject else ""
        self.set_title(sheet.answer)
        for charts, figures in ((self.main, sheet.main), (self.side, sheet.side)):
            for place, chart in enumerate(charts):
                chart.show_figure(figures[place] if place < len(figures) else None, name)
                chart.setVisible(place < len(figures))
        self._left.setStretch(0, 2 if sheet.main[-1].y.kind == "none" else 1)
        table, bold = self.table, [] if sheet.bold_row is None else [sheet.bold_row]
        table.set_rows(sheet.headers, sheet.rows, bold)
        table.viewport().show()
        table.setVisible(bool(sheet.rows))
        table.setToolTip("Enter or a double click chooses the day" if sheet.days else "")
        table.setAccessibleName(
            f"{self._study.title} {name} {self._context.workspace.cascade.title}"
        )
        if sheet.rows and sheet.side:
            heights = table.horizontalHeader().sizeHint().height() + table.verticalHeader().length()
            table.setFixedHeight(heights + 2 * table.frameWidth() + 1)
        self._side.setVisible(bool(sheet.rows or sheet.side))
        self._columns.setStretch(0, 1 if sheet.side and sheet.rows else 3)
        self._columns.setStretch(1, 1 if sheet.side and sheet.rows else 2)
        self._side.setMinimumWidth(min(table.sizeHint().width(), self.width() * 11 // 20))
        self.message.hide()
        self._results.show()

    def _fail(self, error: Exception) -> None:
        self._say("Nothing to show", str(error))

    def _give_up(self) -> None:
        self._say("Cancelled", "")

    def _say(self, title: str, detail: str) -> None:
        self._asked = None
        self.set_title(self._study.title)
        buttons = [] if detail else [("Calculate again", self.refresh)]
        self.message.set_message(title, detail, *buttons)
        self._results.hide()
        self.message.show()

    def _choose_day(self, index: QModelIndex) -> None:
        if self._days:
            self._context.set_day(self._days[index.row()])
