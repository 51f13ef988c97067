"""A review on the page: the answer, its caveats, the figures, the tables and the plots."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from ...context import Context
from ...units import NO_VALUE, counted, number_text
from ...widgets.card import GAP, FigureTile
from ...widgets.label import Label
from ...widgets.layouts import add_to, column_of, row_of, set_side_by_side
from .comparison import ComparisonCard
from .findings import Findings
from .plant_list import PlantList
from .plots import ReviewPlots
from .typicality_line import TypicalityLine

_LOW_WINDOW_PX = 860


class ReviewFigures(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.saving = FigureTile(
            "Saving",
            "The energy that hindsight leaves in the reservoirs and on its way between them, "
            "beyond what the real operation left. "
            "It is scored by models that the optimizer did not see.",
        )
        self.advice = FigureTile(
            "From the advice", "What the advised moves gain together, replayed in the simulator."
        )
        self.buffer = FigureTile(
            "Shortest buffer",
            "With hindsight, and as run. No buffer is made shorter than its suitable range.",
        )
        self.starts = FigureTile(
            "Unit starts",
            "From as many as the real operation had, to as many as hindsight needs. Those in the "
            "hours after the period count too.",
        )
        self._tiles = (self.saving, self.advice, self.buffer, self.starts)
        row_of(*((tile, 1) for tile in self._tiles), owner=self, spacing=GAP)

    def show_findings(self, findings: Findings) -> None:
        saved, net = findings.saved_mwh, findings.net_mwh
        self.saving.set_value(_energy(saved), "MWh", f"{_energy(net)} net of starts")
        advice = findings.result.advice
        if count := len(advice.moves):
            self.advice.set_value(_energy(advice.gain_mwh), "MWh", f"in {counted(count, 'move')}")
        else:
            self.advice.set_value("none", note="no move gains enough")
        was, new = findings.schedules.simulated.account, findings.schedules.optimized.account
        self.buffer.set_value(findings.buffers[1], note=f"as run {findings.buffers[0]}")
        run, best = (each.starts + each.starts_after for each in (was, new))
        if run == best:
            self.starts.set_value(number_text(run), note="either way")
        else:
            self.starts.set_value(
                number_text(best - run, signed=True), note=f"from {run} to {best}"
            )

    def blank(self) -> None:
        for tile in self._tiles:
            tile.set_value(NO_VALUE, note=" ")  # the note keeps its line, and the page its shape


def _energy(energy_mwh: float) -> str:
    return number_text(energy_mwh, int(abs(energy_mwh) < 10))


class Results(QWidget):
    """In a narrow window, the tables go below the plots."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.answer = Label("", "headline", self, wrap=True)
        self.verdict = Label("", "body", self, wrap=True)
        self.against_plan = Label("", "body", self, wrap=True)
        self.against_plan.hide()
        self.caveats = Label("", "caption", self, wrap=True)
        self._texts = (self.answer, self.verdict, self.against_plan, self.caveats)
        for label in self._texts:
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
            label.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.typicality = TypicalityLine(context, self)
        self.basis = Label("", "caption", self)
        self.basis.setIndent(6)
        self.figures = ReviewFigures(self)
        self.plots = ReviewPlots(context, self)
        self.comparison = ComparisonCard(context, self)
        self.plants = PlantList(context, self)

        left = column_of(self.figures, (self.plots, 1), spacing=GAP)
        right = column_of(self.comparison, (self.plants, 1), spacing=GAP)
        self._body = row_of((left, 1), right, spacing=GAP)
        page = column_of(*self._texts, owner=self, spacing=3)
        self._sources = row_of((self.typicality, 1), self.basis)
        add_to(page, self._sources, 2, (self._body, 1))
        context.units_changed.connect(self._arrange)
        self.plots.tabs.currentChanged.connect(self._arrange)

    def show_findings(self, findings: Findings) -> None:
        self.answer.setText(findings.answer)
        self.verdict.setText(findings.verdict)
        self.against_plan.setText(findings.against_plan)
        self.against_plan.setVisible(bool(findings.against_plan))
        self.caveats.setText(" ".join(findings.caveats))
        self.caveats.setVisible(bool(findings.caveats))
        self.figures.show_findings(findings)
        self.comparison.show_lines(findings.energy, findings.risk)
        self.plants.show_schedules(findings.schedules)
        self.plots.show_findings(findings)
        self.comparison.table.setAccessibleName(f"Comparison {findings.subject}")
        self.plants.table.setAccessibleName(f"Plants {findings.subject}")
        for label in self._texts:
            label.setMinimumHeight(0)
        self._arrange()

    def show_waiting(self, text: str) -> None:
        """Take every figure away, but leave everything where it is."""
        for label in self._texts:
            label.setMinimumHeight(label.height())
        self.answer.setText(text)
        self.verdict.clear()
        self.against_plan.clear()
        self.caveats.clear()
        self.figures.blank()
        self.comparison.blank()
        self.plants.show_schedules(None)
        self.plots.show_findings(None)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _arrange(self) -> None:
        left = max(each.minimumSizeHint().width() for each in (self.figures, self.plots))
        right = max(each.minimumSizeHint().width() for each in (self.comparison, self.plants))
        # Strictly more, or the two columns' own least width would keep the page from narrowing.
        wide = self.width() > left + GAP + right
        low = wide and self.window().height() < _LOW_WINDOW_PX
        self.figures.setHidden(low and not self.plots.schedule.isHidden())  # room for the plots
        for layout in (self._body, self._sources):
            set_side_by_side(layout, wide)
        # Set on a card, whose height depends on its width, a least height would not be counted.
        for view, height in (
            (self.plots.advice, 300),
            (self.plots.schedule, 400),
            (self.plots.model.plot, 310),
            (self.plants.table, 250),
        ):
            view.setMinimumHeight(0 if wide else height)
