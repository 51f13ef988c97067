"""Under the plots: the violations, what the optimizer could not meet, and further views."""

from PySide6.QtWidgets import QPlainTextEdit, QStackedWidget, QWidget

from hqdesk.scheduling.terms import Terms
from hqdesk.simulation.violations import Violation

from ...context import Context
from ...widgets.card import Card
from ...widgets.inputs import tab_bar
from ...widgets.layouts import add_to
from .comparison import ComparisonSchedule
from .editor import ScheduleEditor
from .peaking_view import SchedulePeakingView
from .stress_view import StressView
from .violation_list import ViolationList
from .words import terms_notes

_PEAKING = "Hydropeaking: how much the flow and the level below the plant swing each day (F3)"


class DetailsCard(Card):
    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context, self._editor = context, editor
        self._compared: ComparisonSchedule | None = None
        self.tabs = tab_bar("Details", self)
        self.tabs.setObjectName("sheets")
        self._stack = QStackedWidget(self)
        self.violations = ViolationList(context, "Violations", self)
        self.unmet = ViolationList(context, "What the other schedule does not meet", self)
        self.stress = StressView(context, editor, self)
        self.peaking = SchedulePeakingView(context, editor, self)
        self.notes = QPlainTextEdit(self, readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("Notes")
        self.notes.setMinimumHeight(40)
        for title, view in (
            ("", self.violations),
            ("", self.unmet),
            ("Stress test", self.stress),
            ("Notes", self.notes),
            ("Peaking", self.peaking),
        ):
            self.tabs.addTab(title)
            self._stack.addWidget(view)
        self.tabs.setTabToolTip(self._stack.indexOf(self.peaking), _PEAKING)
        add_to(self.body, self.tabs, (self._stack, 1), spacing=3, margins=(8, 3, 8, 6))
        self.tabs.currentChanged.connect(self._stack.setCurrentIndex)
        editor.changed.connect(self._list_violations)
        editor.changed.connect(self._follow_terms)
        editor.opened.connect(self._start_afresh)
        editor.named.connect(self._write_notes)
        context.units_changed.connect(self._list_unmet)
        self._start_afresh()
        self._list_violations()
        self._list_unmet()

    def show_compared(self, compared: ComparisonSchedule | None) -> None:
        self._compared = compared
        self.peaking.show_compared(compared)
        self.stress.show_compared(compared)
        self._list_unmet()
        if compared and compared.optimized and self.tabs.isTabVisible(1):
            self.tabs.setCurrentIndex(1)

    def test_stress(self) -> None:
        self.tabs.setCurrentIndex(2)

    def show_peaking(self) -> None:
        self.tabs.setCurrentIndex(self._stack.indexOf(self.peaking))

    def next_violation(self) -> None:
        self._list_in_view().go_to_next()

    def previous_violation(self) -> None:
        self._list_in_view().go_to_next(-1)

    def _list_in_view(self) -> ViolationList:
        if self.tabs.currentIndex() == 1:
            return self.unmet
        self.tabs.setCurrentIndex(0)
        return self.violations

    def _start_afresh(self) -> None:
        self._write_notes()
        editor = self._editor
        self.tabs.setCurrentIndex(
            3 if not editor.outcome.violations and self.notes.toPlainText() else 0
        )

    def _list_violations(self) -> None:
        violations = self._editor.outcome.violations
        self.violations.show_items(violations, self._editor.plan.timeline)
        if self.tabs.tabText(0) != (title := f"Violations ({len(violations)})"):
            self.tabs.setTabText(0, title)
            if self.tabs.currentIndex() == 3 and not self.notes.hasFocus():
                self.tabs.setCurrentIndex(0 if violations else 3)

    def _list_unmet(self) -> None:
        compared, context, count = self._compared, self._context, 0
        if compared is not None:
            items: list[Violation | str] = [
                *compared.unmet(context.workspace.cascade, context.units),
                *compared.outcome.violations,
            ]
            self.unmet.show_items(items, compared.timeline)
            count = len(items)
            self.tabs.setTabText(1, f"{'Not met' if compared.optimized else 'Compared'} ({count})")
        if not count and self.tabs.currentIndex() == 1:
            self.tabs.setCurrentIndex(0)
        self.tabs.setTabVisible(1, count > 0)

    def _follow_terms(self) -> None:
        if self._editor.plan.terms is not self._terms:
            self._write_notes()

    def _write_notes(self) -> None:
        editor = self._editor
        self._terms: Terms = editor.plan.terms
        notes = terms_notes(self._terms, self._context.workspace.cascade)
        if editor.restored_draft:
            notes.insert(0, "This is unsaved work, restored after HQ Desk had stopped.")
        lines = [editor.note] * bool(editor.note) + [f"• {note}" for note in notes]
        self.notes.setPlainText("\n".join(lines))
        self.notes.setPlaceholderText("A note can be added when the schedule is saved.")
