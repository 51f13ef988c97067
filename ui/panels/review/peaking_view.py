"""What the reviewed period did to the river below each plant, and what hindsight would have."""

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QGridLayout, QWidget

from hqdesk.review.ex_post import Review
from hqdesk.simulation.hydropeaking import Peaking, simulated_peaking
from hqdesk.simulation.hydropeaking_text import INDICATORS, targets_text

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.card import GAP, Card
from ...widgets.charts.time_plot import TimePlot
from ...widgets.inputs import push_button
from ...widgets.label import ElidedLabel, Label
from ...widgets.layouts import add_to, column_of, row_of
from ...widgets.peaking_table import MISSED, PeakingTable, value_cell
from ...widgets.table import Cell, Table

_RUNS = {"As run": Role.SIMULATED, "Optimized": Role.OPTIMIZED}
_LONGEST_NAME_PX = 150
_THREE_COLUMNS_PX = 1080
_NO_TARGETS = "No plant has hydropeaking targets. Give them under Data › River description."
_NOTE = (
    f"Hydropeaking is the daily swing of the flow and the level below a plant. {MISSED} marks a "
    "missed target. Hindsight keeps the limits, but not these targets."
)


class PeakingView(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._review: Review | None = None
        self._found: dict[str, Peaking] = {}
        self.answer = Label("", "title", self, wrap=True)
        self.note = Label(_NOTE, "caption", self, wrap=True)
        self.day = QComboBox(self, sizeAdjustPolicy=QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.day.setAccessibleName("Day of the indicators")
        self.to_data = push_button("Go to Data", self, self._go_to_data)
        self.to_data.setVisible(
            not any(p.hydropeaking.given for p in context.workspace.cascade.plants)
        )
        self.plants = Table(context, "Surge ratio by plant", self, compact=True, select="row")
        self.name = ElidedLabel("", "title", self)
        self.table = PeakingTable(context, self)
        self.plot = TimePlot(context, "Hydropeaking", self)
        self.plot.add_panel("flow", "Outflow", Measure.FLOW)
        self.plot.add_panel("level", "Tailwater", Measure.LEVEL)
        self._lay_out()
        self.day.currentIndexChanged.connect(self._fill)
        self.plants.row_chosen.connect(context.set_plant_index)
        context.plant_changed.connect(self._show_plant)
        context.units_changed.connect(self._fill)
        self.show_review(None)

    def show_review(self, review: Review | None) -> None:
        self._review, self._found = review, {}
        if review is not None:
            for name, run in zip(_RUNS, (review.simulated, review.optimized), strict=True):
                self._found[name] = simulated_peaking(run, review.timeline.steps)
        days = self._found["As run"].days if review else ()
        with QSignalBlocker(self.day):
            self.day.clear()
            self.day.addItems([f"{day:%a} {day.day} {day:%b}" for day in days])
        self.day.setVisible(len(days) > 1)
        self.answer.setText(self._answer() if review else "")
        self.plot.show_all()
        self._fill()

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Without room for three columns, the plot goes below the tables."""
        super().resizeEvent(event)
        wide = self.width() >= _THREE_COLUMNS_PX
        place = (0, 2, 1, 1) if wide else (1, 0, 1, 2)
        if self._grid.getItemPosition(self._grid.indexOf(self._plot_card)) != place:
            self._grid.removeWidget(self._plot_card)
            self._grid.addWidget(self._plot_card, *place)
        self._grid.setColumnStretch(2, 100 * wide)
        self._grid.setRowStretch(1, int(not wide))

    def _lay_out(self) -> None:
        by_plant, by_indicator, self._plot_card = (Card(parent=self) for _ in range(3))
        by_plant.body.addWidget(title := Label("Surge ratio", "title", self))
        title.setToolTip(INDICATORS["surge_ratio"].meaning)
        by_plant.body.addWidget(self.plants, 1)
        add_to(by_indicator.body, self.name, (self.table, 1))
        self._plot_card.body.addWidget(self.plot, 1)
        title.setContentsMargins(8, 0, 0, 0)
        self.name.setContentsMargins(8, 0, 0, 0)
        self._grid = QGridLayout()
        self._grid.setSpacing(GAP)
        for place, card in enumerate((by_plant, by_indicator, self._plot_card)):
            card.body.setContentsMargins(8, 8, 8, 8)
            card.body.setSpacing(2)
            self._grid.addWidget(card, 0, place)
            self._grid.setColumnStretch(place, 1)
        self._grid.setRowStretch(0, 1)
        words = column_of(self.answer, self.note, spacing=2)
        top = row_of((words, 1), self.to_data, self.day)
        column_of(top, (self._grid, 1), owner=self)

    def _answer(self) -> str:
        cascade = self._context.workspace.cascade
        was, would = (targets_text(cascade, each) for each in self._found.values())
        if not was:
            return _NO_TARGETS
        if was == would:
            return f"As it was run and as optimized, the river {was}."
        return f"As it was run, the river {was}. Optimized, it {would}."

    def _fill(self) -> None:
        context, day = self._context, self.day.currentIndex()
        off = [each.off_target() for each in self._found.values()]
        rows = []
        for row, plant in enumerate(context.workspace.cascade.plants):
            ratios = [each.surge_ratio[row, day] for each in self._found.values()] or [np.nan] * 2
            limit = plant.hydropeaking.max_surge_ratio
            cells = [value_cell(INDICATORS["surge_ratio"], r, limit, context.units) for r in ratios]
            missing = [run for run, each in zip(self._found, off, strict=True) if each[row, day]]
            why = f"\nA target is missed: {' and '.join(missing).lower()}" * bool(missing)
            mark = f" {MISSED}" * bool(missing)
            rows.append(
                [Cell.elided(plant.label, self.plants, _LONGEST_NAME_PX, mark, why), *cells]
            )
        self.plants.set_rows(["Plant", *_RUNS], rows)
        self.plants.setMinimumWidth(self.plants.sizeHint().width())
        self._show_plant()

    def _go_to_data(self) -> None:
        self._context.show_page("data")

    def _show_plant(self) -> None:
        row, day, plant = self._context.plant_index, self.day.currentIndex(), self._context.plant
        self.plants.set_current_row(row)
        self.name.setText(f"Below {plant.label}")
        self.table.show_days(row, [(name, each, day) for name, each in self._found.items()])
        self.table.setMinimumWidth(self.table.sizeHint().width())
        for view in (self.table, self.plot):
            view.setAccessibleName(f"Hydropeaking below {plant.label} {self.day.currentText()}")
        self.plot.clear()
        self.plot.set_span(None)
        if (review := self._review) is None:
            return
        edges, steps = review.timeline.edges, review.timeline.steps
        for (name, role), run in zip(
            _RUNS.items(), (review.simulated, review.optimized), strict=True
        ):
            level = np.append(run.conditions.initial.tailwater_m[row, -1], run.tailwater_m[row])
            self.plot.set_steps("flow", role, edges, run.outflow_m3s[row, :steps], name)
            self.plot.set_line("level", role, edges, level[: steps + 1], name)
        low, high = plant.hydropeaking.min_flow_m3s, plant.hydropeaking.max_flow_m3s
        if low or high:
            self.plot.set_limits("flow", edges, low or np.nan, high or np.nan, False, "Target")
        if self.day.count() > 1:
            first, stop = edges[self._found["As run"].edges[day : day + 2]]
            self.plot.set_span((first, stop))
