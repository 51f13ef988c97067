"""The data checks: the coverage timeline, the findings, and what can be done about each."""

import re
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

from PySide6.QtCore import QModelIndex
from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import local_time, short_day_text
from hqdesk.data import checking
from hqdesk.data.checking import Checked
from hqdesk.data.checks.finding import Finding, FindingKind
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...jobs import short_work
from ...units import Measure, Units, counted
from ...widgets.card import Card
from ...widgets.inputs import combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import add_to, column_of, row_of
from ...widgets.table import Table
from .answer_view import AnswerView
from .sample_plot import SamplePlot
from .timeline import CoverageTimeline

_LEGEND = (
    "A full bar is measured, a low one partly. A notch below is a gap. "
    "A tick above is a finding, and turns grey once marked."
)
_ACT = "data.act"
_AMOUNT = re.compile(r"(-?\d[\d,]*(?:\.\d+)?) (m3/s|m³/s|m)(?![\w³/])|(?<=spill pass )(\d[\d,]*)")


def in_units(message: str, units: Units) -> str:
    """A finding gives its flows and levels in SI units."""

    def converted(found: re.Match[str]) -> str:
        measure = Measure.LEVEL if found[2] == "m" else Measure.FLOW
        return units.text(measure, float((found[1] or found[3]).replace(",", "")))

    return message if units is Units.METRIC else _AMOUNT.sub(converted, message)


def _act(action: Callable[[], object], done: str, _: Progress) -> str:
    action()
    return done


class ChecksView(AnswerView):
    DOING, FAILED = "Checking the measurements", "There is nothing to check yet"

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent)
        self.checked = Checked([], {}, [], [])
        self.listed: list[Finding] = []
        owner = self.content
        self.headline = Label("", "headline", owner, wrap=True)
        self.correct = push_button("Correct the &time shift", owner, self._correct, "primary")
        cover, self._listing, self._detail = (Card(parent=owner) for _ in range(3))
        self.timeline = CoverageTimeline(context, cover)
        self.timeline.chosen.connect(self._go_to)
        add_to(cover.body, (self.timeline, 1), Label(_LEGEND, "caption", cover, wrap=True))
        self.kinds = combo_box("Kind of finding", self._listing)
        self.kinds.activated.connect(self._list)
        self.mark_all = push_button("Mark &all listed", self._listing, self._mark_all)
        self.unmark_all = push_button("&Unmark all", self._listing, self._unmark_all)
        self.table = Table(context, "Findings", self._listing, compact=True, select="row")
        self.table.selectionModel().currentRowChanged.connect(self._follow_row)
        self.table.clicked.connect(self._select_plant)
        add_to(
            self._listing.body,
            row_of((self.kinds, 1), self.mark_all, self.unmark_all, spacing=8),
            (self.table, 1),
        )
        self._listing.setMinimumWidth(470)
        self.account = Label("", "body", self._detail, wrap=True)
        self.mark = push_button("&Mark", self._detail, self._toggle_mark)
        self.mark.setToolTip("Marked values stay out of calculations. The originals are kept.")
        self.plot = SamplePlot(context, "Finding", self._detail)
        add_to(self._detail.body, row_of((self.account, 1), self.mark, spacing=8), (self.plot, 1))
        findings = column_of((self._listing, 1), (self._detail, 1), spacing=8)
        cards = row_of((cover, 1), (findings, 1), spacing=8)
        column_of(
            row_of((self.headline, 1), self.correct, spacing=8), (cards, 1), owner=owner, spacing=8
        )
        context.units_changed.connect(self._show_finding)

    @property
    def finding(self) -> Finding | None:
        row = self.table.current_row
        return self.listed[row] if 0 <= row < len(self.listed) else None

    def work(self) -> Callable[[Progress], Checked]:
        return partial(checking.check_history, self.context.workspace, None, None)

    def show_waiting(self) -> None:
        self.headline.setText(f"{self.DOING}…")
        for each in (self.correct, self.mark, self.mark_all, self.unmark_all):
            each.setEnabled(False)  # they would act on findings that may be gone

    def show_answer(self, answer: Checked) -> None:
        self.checked, found = answer, answer.findings
        shifted = ", ".join(dict.fromkeys(each.series for each in self._shifts()))
        marked = sum(map(answer.is_marked, found))
        scope = f"{len(answer.coverage)} series over {counted(len(answer.days), 'day')}"
        self.headline.setText(
            f"{counted(len(found), 'finding') if found else 'No findings'} in {scope}"
            + " of simulated data" * self.context.workspace.cascade.simulated
            + (f"; {marked} marked." if marked else ".")
            + f" Shifted in time: {shifted}." * bool(shifted)
        )
        self.correct.setVisible(bool(shifted))
        self.correct.setEnabled(True)
        counts, kind = Counter(each.kind for each in found), self.kinds.currentData()
        self.kinds.clear()
        self.kinds.addItem(f"All kinds ({len(found)})")
        for each in filter(counts.get, FindingKind):
            self.kinds.addItem(f"{each.label} ({counts[each]})", each.value)
        self.kinds.setCurrentIndex(max(self.kinds.findData(kind), 0))
        self.unmark_all.setEnabled(bool(answer.marks))
        self._listing.setVisible(bool(found or answer.marks))
        self._detail.setVisible(bool(found))
        self._list()

    def _shifts(self) -> list[Finding]:
        return [each for each in self.checked.findings if each.kind is FindingKind.TIME_SHIFT]

    def _list(self) -> None:
        kind, zone = self.kinds.currentData(), self.context.workspace.cascade.zone
        self.listed = [each for each in self.checked.findings if kind in (None, each.kind.value)]
        rows = [
            [
                "✓ " * self.checked.is_marked(each) + each.kind.label,
                each.series,
                short_day_text(local_time(each.start, zone)),
            ]
            for each in self.listed
        ]
        self.table.set_rows(["Finding (✓ marked)", "Series", "From"], rows)
        if self.finding is None:
            self.table.selectRow(0)
        self.mark_all.setEnabled(any(each.markable for each in self.listed))
        self._show_finding()

    def _go_to(self, finding: Finding) -> None:
        if finding not in self.listed:
            self.kinds.setCurrentIndex(0)
            self._list()
        self.table.selectRow(self.listed.index(finding))
        self._select_plant()

    def _follow_row(self, _current: QModelIndex, previous: QModelIndex) -> None:
        if previous.isValid():  # the first row of a new list is nobody's choice
            self._select_plant()
        self._show_finding()

    def _select_plant(self) -> None:
        if finding := self.finding:
            self.context.select_plant(finding.series.partition(".")[0])

    def _show_finding(self) -> None:
        finding, workspace = self.finding, self.context.workspace
        if not self.checked.days:
            return
        if finding is not None:
            message = in_units(finding.message, self.context.units)
            self.account.setText(f"{finding.series}: {message}")
            self.mark.setEnabled(finding.markable)
            self.mark.setText("Un&mark" if self.checked.is_marked(finding) else "&Mark")
            work = short_work(checking.finding_samples, workspace, finding)
            self.context.jobs.start("data.finding", "Reading", work, self._plot, quiet=True)
        self.timeline.show_checked(self.checked, finding)

    def _plot(self, series: dict[str, Samples]) -> None:
        if finding := self.finding:
            self.plot.show_series(series)
            self.plot.set_span((finding.start, finding.end), finding.kind.label)

    def _toggle_mark(self) -> None:
        if (finding := self.finding) and self.checked.is_marked(finding):
            self._change(checking.unmark, [finding], "Unmarked")
        elif finding:
            self._change(checking.mark, [finding], "Marked: the values stay out of calculations")

    def _mark_all(self) -> None:
        self._change(checking.mark, self.listed, "Marked: the values stay out of calculations")

    def _unmark_all(self) -> None:
        self._change(checking.unmark, self.checked.marks, "Unmarked")

    def _correct(self) -> None:
        done = "The time shift is corrected. It can be undone under Import."
        self._change(checking.correct_shift, self._shifts(), done)

    def _change(
        self, action: Callable[[Workspace, list[Any]], object], which: list[Any], done: str
    ) -> None:
        if not self.context.jobs.is_running(_ACT):
            work = partial(_act, partial(action, self.context.workspace, which), done)
            self.context.jobs.start(
                _ACT, "Storing", work, self.context.announce_data, keep_partial=True
            )
