"""Two schedules' key figures, what the grid shows of them, and adopting the other."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from hqdesk.scheduling.request import Objective
from hqdesk.scheduling.text import caveats

from ...context import Context
from ...widgets.card import Card
from ...widgets.inputs import combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, add_to, row_of
from ...widgets.table import Cell, Table
from .comparison import ComparisonSchedule
from .content import Shown
from .editor import ScheduleEditor
from .figures import key_figures


class CompareCard(Card):
    shown_changed = Signal()

    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context, self._editor = context, editor
        self._compared: ComparisonSchedule | None = None
        tip = "What the grid shows (F6)"
        self.view = combo_box(
            "What the grid shows",
            self,
            ["Grid: this schedule", "Grid: optimized", "Grid: difference"],
            kind="small",
            tip=tip,
        )
        tip = "Take its flows and spill, as one undo step"
        self.adopt_all = push_button("&Adopt all", self, kind="small", tip=tip)
        tip = "Only for the selected plants and times"
        self.adopt_part = push_button("Adopt se&lection", self, kind="small", tip=tip)
        self.dismiss = push_button("En&d comparison", self, kind="small")
        self.table = Table(context, "Key figures", self, fit=True, compact=True)
        self.table.setProperty("kind", "small")
        self.note = Label("", "caption", self, wrap=True)
        self.note.setContentsMargins(8, 0, 8, 0)
        row = row_of(self.view, STRETCH, self.adopt_all, self.adopt_part, self.dismiss)
        add_to(self.body, self.table, self.note, row, spacing=4, margins=(8, 2, 8, 8))
        self.view.currentIndexChanged.connect(self.shown_changed)
        editor.changed.connect(self._refresh)
        context.units_changed.connect(self._refresh)

    @property
    def shown(self) -> Shown:
        return list(Shown)[self.view.currentIndex()]

    def next_view(self) -> None:
        if self._compared is not None:
            self.view.setCurrentIndex((self.view.currentIndex() + 1) % len(Shown))

    def show_compared(self, compared: ComparisonSchedule | None) -> None:
        self._compared = compared
        self.view.setCurrentIndex(0)
        if compared is not None:
            self.view.setItemText(1, f"Grid: {compared.label.lower()}")
            same_steps = compared.timeline == self._editor.plan.timeline
            self.adopt_all.setEnabled(same_steps)
            self.adopt_part.setEnabled(same_steps)
        self._refresh()

    def _refresh(self) -> None:
        if (compared := self._compared) is None:
            return
        units, outcome = self._context.units, self._editor.outcome
        ours, theirs = (
            list(key_figures(each.figures, units, self._editor.currency).values())
            for each in (outcome, compared.outcome)
        )
        rows: list[list[Cell | str]] = [["This one"], [compared.label], ["Difference"]]
        for one, other in zip(ours, theirs, strict=True):
            rows[0].append(Cell.number(one.value, one.decimals, one.signed, one.meaning))
            rows[1].append(Cell.number(other.value, one.decimals, one.signed, one.meaning))
            rows[2].append(Cell.number(other.value - one.value, one.decimals, True, one.meaning))
        headers = [f"{each.name}\n{each.unit}" for each in ours]
        headers[1], headers[-1] = "In river\nMWh", "Buffer\nh"
        self.table.set_rows(["", *headers], rows, bold_rows=[2])
        stale = compared.is_stale(outcome.plan)
        notes = ["Out of date: optimize again to take your edits into account."] * stale
        self.note.setText(" ".join(notes + self._notes(compared)))
        self.note.set_kind("body" if stale else "caption")
        self.note.setVisible(bool(self.note.text()))

    def _notes(self, compared: ComparisonSchedule) -> list[str]:
        cascade, result = self._context.workspace.cascade, compared.optimized
        if result is None:
            caveat = compared.period_caveat(self._editor.plan.timeline, cascade.zone)
            return [f"Compared with {compared.name}.", caveat]
        notes = caveats(result, self._editor.currency, self._context.units.wording)
        if (
            result.outcome.figures.load_missed_mwh >= 1
            and result.request.objective is Objective.REVENUE
        ):
            notes.append("It does not follow the load of the Market sheet.")
        if result.unmet_targets or result.outcome.violations:
            complete = result.status == "complete"
            notes.append(
                "Not all can be met, so this is the nearest schedule. " * complete
                + "See “Not met”."
            )
        return notes
