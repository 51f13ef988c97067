"""Schedules that give up some of the saving for fewer starts or calmer levels."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.card import GAP, Card
from ...widgets.charts.time_plot import TimePlot
from ...widgets.empty_state import EmptyState
from ...widgets.label import Label
from ...widgets.layouts import column_of, row_of
from ...widgets.table import Cell, Table

if TYPE_CHECKING:
    from hqdesk.review.alternatives import Alternative
    from hqdesk.review.ex_post import Review

_JOB = "review.alternatives"
_NOTE = (
    "Each makes the same production and keeps the same limits. Calm levels stay inside the range "
    "that they had. A schedule that is worse than another in all three is left out. The level "
    "swing is from lowest to highest, as the mean of the reservoirs."
)


class AlternativesView(QWidget):
    """They take several times as long as the review, so they are sought only when in view."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._review: Review | None = None
        self.found: list[Alternative] = []
        self.message = EmptyState(self)
        self._results = QWidget(self)
        self.answer = Label("", "title", self._results, wrap=True)
        self.table = Table(context, "Alternatives", self, fit=True, select="row")
        self.plants = Table(context, "Alternative by plant", self, compact=True, select="row")
        self.plot = TimePlot(context, "Alternative", self)
        self.plot.add_panel("flow", "Turbine flow", Measure.FLOW, weight=3)
        self.plot.add_panel("level", "Level", Measure.LEVEL, weight=3)
        self.plot.add_panel("units", "Units running", Measure.COUNT, weight=1)
        self._lay_out()
        self.table.selectionModel().currentRowChanged.connect(self._draw)
        self.plants.row_chosen.connect(context.set_plant_index)
        context.plant_changed.connect(self._draw)
        context.units_changed.connect(self._fill)

    def show_review(self, review: "Review | None") -> None:
        self._context.jobs.void(_JOB)
        self._review, self.found = review, []
        self._say("Waiting for the review…")
        if self.isVisible():
            self._seek()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self.found and not self._context.jobs.is_running(_JOB):
            self._seek()

    def _lay_out(self) -> None:
        choices, by_plant, self._plot_card = (Card(parent=self._results) for _ in range(3))
        choices.body.addWidget(self.table)
        choices.add_footnote(_NOTE)
        by_plant.body.addWidget(self.plants)
        self._plot_card.body.addWidget(self.plot, 1)
        left = column_of(choices, (by_plant, 1), spacing=GAP)
        across = row_of((left, 2), (self._plot_card, 3), spacing=GAP)
        column_of(self.answer, (across, 1), owner=self._results, spacing=GAP)
        column_of(self._results, self.message, owner=self, spacing=GAP)
        self._results.hide()

    def _seek(self) -> None:
        if self._review is not None:
            self._say("Finding alternatives…", "The optimizer runs again with other weights.")
            work = partial(_alternatives, self._review)
            self._context.jobs.start(
                _JOB, "Finding alternatives", work, self._show, self._fail, self._give_up
            )

    def _say(self, title: str, detail: str = "", *, again: bool = False) -> None:
        self.message.set_message(title, detail, *[("Try again", self._seek)] * again)
        self._results.hide()
        self.message.show()

    def _fail(self, error: Exception) -> None:
        self._say("No alternatives", str(error), again=True)

    def _give_up(self) -> None:
        self._say("Cancelled", again=True)

    def _show(self, found: "list[Alternative]") -> None:
        self.found = found
        self._fill()
        self.table.selectRow(len(found) - 1)
        self._draw()
        self.message.hide()
        self._results.show()

    def _fill(self) -> None:
        if not self.found:
            return
        run, usual, *others = self.found
        text = "No other weights gave a useful alternative to the review's schedule."
        if others and usual.saved_mwh > 0:
            few = min(others, key=lambda each: (each.starts, -each.saved_mwh))
            left = 100 * few.saved_mwh / usual.saved_mwh
            text = (
                f"“{few.name}” keeps {left:.0f} % of the saving with {few.starts} unit "
                f"start{'s' * (few.starts != 1)}, against {usual.starts} in the review's "
                f"schedule and {run.starts} as run."
            )
        self.answer.setText(text)
        rows: list[list[Cell | str]] = [
            [
                a.name,
                Cell.number(a.saved_mwh, 1),
                Cell.number(a.starts),
                self._swing(a.level_swing_m),
            ]
            for a in self.found
        ]
        self.table.set_rows(["Schedule", "Saved, MWh", "Starts", self._swing_header], rows)
        self._draw()

    @property
    def _swing_header(self) -> str:
        return f"Level swing, {self._context.units.symbol(Measure.LEVEL)}"

    def _swing(self, metres: float) -> Cell:
        return Cell.number(self._context.units.from_si(Measure.LEVEL, metres), 2)

    def _draw(self) -> None:
        if not self.found or self._review is None:
            return
        chosen = self.found[min(max(self.table.current_row, 0), len(self.found) - 1)]
        timeline, row = self._review.timeline, self._context.plant_index
        steps, edges, cascade = timeline.steps, timeline.edges, self._context.workspace.cascade
        now = chosen.simulation
        starts, levels = cascade.plant_totals(now.unit_starts[:, :steps]), now.forebay_m
        rows: list[list[Cell | str]] = [
            [plant.label, Cell.number(count.sum()), self._swing(level.max() - level.min())]
            for plant, count, level in zip(
                cascade.plants, starts, levels[:, : steps + 1], strict=True
            )
        ]
        self.plants.set_rows(["Plant", "Starts", self._swing_header], rows)
        self.plants.set_current_row(row)
        self._plot_card.set_title(f"{chosen.name} at {self._context.plant.label}")
        self.plot.setAccessibleName(f"{self._plot_card.title.text()} · {cascade.title}")
        for role, each in ((Role.SIMULATED, self.found[0]), (Role.OPTIMIZED, chosen)):
            run = each.simulation
            self.plot.set_steps("flow", role, edges, run.turbine_flow_m3s[row, :steps], each.name)
            self.plot.set_line("level", role, edges, run.forebay_m[row, : steps + 1], each.name)
            self.plot.set_steps("units", role, edges, run.units_running[row, :steps], each.name)
        limits = now.conditions.limits
        low, high = limits.min_level_m[row, :steps], limits.max_level_m[row, :steps]
        self.plot.set_limits("level", edges, low, high, False)


def _alternatives(review: "Review", progress: Progress) -> "list[Alternative]":
    from hqdesk.review.alternatives import alternatives

    return alternatives(review, progress)
