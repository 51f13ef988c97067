"""The moves that would have saved most. Choose one to see it, or open them all as a schedule."""

from functools import partial

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.charts.time_plot import TimePlot
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, column_of, row_of
from . import work
from .findings import AS_RUN, Findings
from .sentence_list import SentenceList

_LEAST_PLOT_PX = 200


class AdviceView(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._findings: Findings | None = None
        self.moves = SentenceList("Moves", self)
        self.summary = Label("", "body", self, wrap=True)
        tip = "The period with all these moves, hour by hour, on the Schedule page. (Alt+O)"
        self.open = push_button("&Open as a schedule", self, self._open, kind="primary", tip=tip)
        self.afterwords = Label("", "caption", self, wrap=True)
        self.plot = TimePlot(context, "The chosen move", self)
        self.plot.add_panel("flow", "Turbine flow", Measure.FLOW)
        self.plot.add_panel("level", "Level", Measure.LEVEL)
        self.plot.add_panel("partner", "Power", Measure.POWER)
        top = row_of((self.summary, 1), (self.open, 0, Qt.AlignmentFlag.AlignVCenter))
        parts = top, (self.moves, 1000), self.afterwords, (self.plot, 1), STRETCH
        column_of(*parts, owner=self, spacing=4, margins=(0, 4, 0, 0))
        self.moves.currentRowChanged.connect(self._draw)
        self.moves.clicked.connect(self._select_plant)
        context.units_changed.connect(self._fill)

    def show_findings(self, findings: Findings | None) -> None:
        self._findings = findings
        self.moves.clear()
        self.plot.show_all()
        self._fill()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _fill(self) -> None:
        words = self._findings.advice[self._context.units] if self._findings else None
        orders = words.orders if words else []
        self.moves.set_sentences([f"{place}. {text}" for place, text in enumerate(orders, 1)])
        self.summary.setText(words.summary if words else "")
        self.afterwords.setText(" ".join(words.afterwords) if words else "")
        for each in (self.moves, self.open):
            each.setVisible(bool(orders))
        self._draw()
        self._arrange()

    def _arrange(self) -> None:
        """The moves come first. The plot shows if there is room left."""
        labels = (self.summary, self.afterwords)
        used = self.moves.whole_height(self.width()) + 40
        used += sum(each.heightForWidth(self.width()) for each in labels)
        self.plot.setVisible(self.moves.count() > 0 and self.height() - used >= _LEAST_PLOT_PX)

    def _select_plant(self) -> None:
        if self._findings:
            move = self._findings.result.advice.moves[self.moves.currentRow()].move
            self._context.set_plant_index(move.plant)

    def _draw(self) -> None:
        self.plot.clear()
        if self._findings is None or not (place := self.moves.currentRow()) >= 0:
            return
        review, advised = self._findings.result.review, self._findings.result.advice.moves[place]
        steps, edges, plot = review.timeline.steps, review.timeline.edges, self.plot
        row, partner = advised.move.plant, advised.move.partner
        plants = self._context.workspace.cascade.plants
        plot.set_title("flow", f"{plants[row].label}: turbine flow")
        plot.set_title("level", f"{plants[row].label}: level")
        plot.set_title("partner", f"{plants[partner].label}: power")
        for role, label, run in (
            (Role.SIMULATED, AS_RUN, review.simulated),
            (Role.OPTIMIZED, f"With move {place + 1}", advised.alone),
        ):
            plot.set_steps("flow", role, edges, run.turbine_flow_m3s[row, :steps], label)
            plot.set_line("level", role, edges, run.forebay_m[row, : steps + 1], label)
            plot.set_steps("partner", role, edges, run.power_mw[partner, :steps], label)
        limits = review.simulated.conditions.limits
        low, high = np.array([limits.min_level_m, limits.max_level_m])[:, row, :steps]
        plot.set_limits("level", edges, low, high, False)

    def _open(self) -> None:
        if self._findings:
            job = partial(
                work.advised_plan, self._context.workspace, self._findings, self._context.units
            )
            self._context.jobs.start(
                "review.plan", "Opening the advice", job, self._context.open_as_schedule
            )
