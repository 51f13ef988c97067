"""The plots of the selected plant and of the whole river. Only the one in view is drawn."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.timeline import HOUR
from hqdesk.scheduling.lines import Field, Line
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.stress import Stress
from hqdesk.simulation.records import Records

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.card import Card
from ...widgets.inputs import tab_bar
from ...widgets.label import ElidedLabel
from ...widgets.layouts import add_to, row_of
from .comparison import ComparisonSchedule
from .editor import ScheduleEditor
from .entries import CellEdit, put
from .grid_card import GridCard
from .sheets import GridColumn, Sheet, line_column
from .step_plot import StepPlot

_Read = Callable[[Outcome], Floats]
_MINE = "Simulated"
_LEAST_SHARE_OF_BAND = 0.1
_PANEL_PX = 125
_TITLES = {
    Field.FLOW: "Turbine flow",
    Field.POWER: "Power",
    Field.SPILL: "Spill",
    Field.UNIT_FLOW: "Flow of {}",
    Field.UNIT_POWER: "Power of {}",
    Field.LOCAL_INFLOW: "Local inflow",
    Field.OTHER_OUTFLOW: "Other outflow",
}
_MEASURED = {
    Field.FLOW: "turbine_flow_m3s",
    Field.POWER: "power_mw",
    Field.SPILL: "spill_m3s",
    Field.UNIT_FLOW: "unit_flow_m3s",
    Field.UNIT_POWER: "unit_power_mw",
}
_HINT = "Drag a step; Shift draws"


class SchedulePlots(Card):
    def __init__(
        self, context: Context, editor: ScheduleEditor, sheets: GridCard, parent: QWidget
    ) -> None:
        super().__init__(parent=parent)
        self._context, self._editor, self._sheets = context, editor, sheets
        self._compared: ComparisonSchedule | None = None
        self._stress: Stress | None = None
        self._records: Records | None = None
        self._column = self._edited_column()
        self._market = self._terse = False
        self.name = ElidedLabel("", "title", self)
        self.hint = ElidedLabel(_HINT, "caption", self)
        self.tabs = tab_bar("Plots", self, ("&Plant", "&River"))
        self.tabs.setObjectName("sheets")
        self.plant = plant = StepPlot(context, "Schedule", self)
        plant.add_panel("edited", "", Measure.FLOW, weight=3)
        plant.add_panel("level", "Level", Measure.LEVEL, weight=3)
        plant.add_panel("buffer", "Buffer", Measure.DURATION, from_zero=True)
        plant.add_panel("power", "River's power", Measure.POWER, weight=2, from_zero=False)
        self.river = river = StepPlot(context, "Schedule of the whole river", self)
        river.add_panel("power", "Power", Measure.POWER, weight=3, from_zero=False)
        river.add_panel("reserve", "Spinning reserve", Measure.POWER)
        river.add_panel("regulation", "Regulating capacity", Measure.POWER)
        river.add_panel("price", "Price (per MWh)", Measure.COUNT, from_zero=False)
        river.hide()

        heading = row_of(self.name, (self.hint, 1), self.tabs, spacing=10)
        add_to(self.body, heading, spacing=0, margins=(12, 3, 6, 4))
        for plot in (plant, river):
            self.body.addWidget(plot, 1)
            plot.dragged.connect(self._drag)
            plot.step_clicked.connect(self._go_to)
        self.tabs.currentChanged.connect(self._show_view)
        editor.opened.connect(self._start_afresh)
        editor.changed.connect(self._draw)
        editor.queue.drained.connect(self._catch_up)
        sheets.focus_moved.connect(self._follow_grid)
        context.plant_changed.connect(self._follow_grid)
        self._draw()

    @property
    def plot(self) -> StepPlot:
        return self.river if self.tabs.currentIndex() else self.plant

    def show_compared(self, compared: ComparisonSchedule | None) -> None:
        self._compared = compared
        self._redraw()

    def show_stress(self, stress: Stress | None) -> None:
        if stress is not self._stress:
            self._stress = stress
            self._redraw()

    def show_measured(self, records: Records | None) -> None:
        if records is not self._records:
            self._records = records
            self._draw()

    def mark_now(self) -> None:
        for plot in (self.plant, self.river):
            plot.set_now(self._context.workspace.now())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._choose_panels()

    def make_room(self, terse: bool) -> None:
        """Keep to the flow and the level, so that the card can be made lower."""
        self._terse = terse
        if terse:
            self.tabs.setCurrentIndex(0)
        self._choose_panels()
        self._redraw()
        self.body.activate()

    def _choose_panels(self) -> None:
        roomy = self.height() >= 4 * _PANEL_PX
        self.plant.show_panel("buffer", not self._terse)
        self.plant.show_panel("power", roomy and not self._terse)
        self.river.show_panel("price", roomy)

    def _start_afresh(self) -> None:
        self._compared = self._stress = self._records = None
        for plot in (self.plant, self.river):
            plot.clear()
            plot.show_all()

    def _redraw(self) -> None:
        self.plant.clear()
        self.river.clear()
        self._draw()

    def _show_view(self, index: int) -> None:
        if self.plant.hasFocus() or self.river.hasFocus():
            self.tabs.setFocus()
        self.plant.setVisible(index == 0)
        self.river.setVisible(index == 1)
        self._draw()

    def _edited_column(self) -> GridColumn:
        """The grid's current one, if it is a flow or a power of the selected plant."""
        column, row = self._sheets.column, self._context.plant_index
        if column.field in _TITLES and column.plant == row:
            return column
        cascade = self._context.workspace.cascade
        flow = line_column(cascade, Line(Field.FLOW, row), "", Measure.FLOW)
        return replace(flow, full=cascade.plants[row].max_turbine_flow_m3s)

    def _follow_grid(self) -> None:
        old, self._column = self._column, self._edited_column()
        market = self._sheets.grid.content.sheet is Sheet.MARKET
        if market != self._market:
            self._market = market
            self.tabs.setCurrentIndex(int(market))
        if old.line != self._column.line:
            self._draw()
        self._behind = True
        if not self._editor.queue.busy:  # or the plot would be painted twice for each entry
            self._catch_up()

    def _catch_up(self) -> None:
        if self._behind:
            self._mark_selection()

    def _selected_steps(self) -> Bools:
        grid, steps = self._sheets.grid, self._editor.plan.timeline.steps
        if grid.content.by_plant or len(grid.selected) != steps:
            return np.zeros(steps, bool)
        return np.asarray(grid.selected.any(1))

    def _mark_selection(self) -> None:
        self._behind = False
        self.plot.selected = steps = self._selected_steps()
        edges, rows = self._editor.plan.timeline.edges, np.flatnonzero(steps)
        self.plot.set_span((edges[rows[0]], edges[rows[-1] + 1]) if len(rows) else None)
        self.plot.arrange_now()

    def _go_to(self, step: int) -> None:
        self._sheets.go_to_step(step)
        self._sheets.grid.setFocus()

    def _drag(self, values: Floats, gesture: object) -> None:
        column, cells = self._column, np.isfinite(values)[:, None]
        if self.plot is self.river:
            column = line_column(
                self._context.workspace.cascade, Line(Field.LOAD), "", Measure.POWER
            )
        elif column.is_decision and self._editor.plan.locked[column.plant, cells[:, 0]].all():
            self._context.tell("This step is locked. Unlock it first.")
        if column.field is not Field.LOCAL_INFLOW:
            values = np.maximum(values, 0)
        entry = CellEdit([column], self._context.units, put(values[:, None], cells), clamp=True)
        self._editor.edit(f"drag ({column.group})", entry, gesture=gesture)

    def _draw(self) -> None:
        timeline = self._editor.plan.timeline
        self.plot.set_period((timeline.start, timeline.end))
        if self.plot is self.plant:
            self._draw_plant()
        else:
            self._draw_river()
        self._mark_selection()

    def _both(self, panel: str, read: _Read, at_edges: bool = False) -> None:
        draw = self.plot.set_line if at_edges else self.plot.set_steps
        timeline, compared = self._editor.plan.timeline, self._compared
        draw(panel, Role.SIMULATED, timeline.edges, read(self._editor.outcome), _MINE)
        if compared is not None:
            draw(
                panel,
                compared.role,
                compared.edges_beside(timeline),
                read(compared.outcome),
                compared.label,
            )

    def _measured(self, panel: str, read: Callable[[Records], Floats] | None) -> None:
        records = None if self._terse else self._records
        if records is None or read is None or np.isnan(values := read(records)).all():
            self.plot.remove_series(panel, "Measured")
        else:
            draw = self.plot.set_line if panel == "level" else self.plot.set_steps
            draw(panel, Role.MEASURED, records.timeline.edges, values)

    def _draw_power(self) -> None:
        plan = self._editor.plan
        self.plot.set_steps("power", Role.NEUTRAL, plan.timeline.edges, plan.load_mw, "Load")
        self._both("power", lambda outcome: outcome.simulation.power_mw.sum(0))
        self._measured("power", lambda records: records.power_mw.sum(0))

    def _draw_plant(self) -> None:
        plot, column, row = self.plant, self._column, self._context.plant_index
        outcome, plan = self._editor.outcome, self._editor.plan
        edges = plan.timeline.edges.astype(float)
        self._name(self._context.plant.label)
        plot.panels["edited"].measure = column.measure or Measure.FLOW
        plot.set_title("edited", _TITLES[column.field or Field.FLOW].format(column.label))
        values = column.read(outcome)
        full = column.full or self._context.plant.max_turbine_flow_m3s
        plot.panels["edited"].reach = min(max(1.2 * values.max(), 0.1 * full), full)  # room to drag
        plot.set_handle(("edited", edges, values))
        self._both("edited", column.read)
        self._both("level", lambda each: each.simulation.forebay_m[row], at_edges=True)
        self._both("buffer", lambda each: each.buffer_h[row] * HOUR, at_edges=True)
        line = column.line or Line(Field.FLOW, row)
        table = _MEASURED.get(line.field)
        self._measured("edited", (lambda each: getattr(each, table)[line.row]) if table else None)
        self._measured("level", lambda records: records.forebay_m[row])
        self._draw_power()
        low = plan.min_level_m[row]
        high = plan.max_level_m[row]
        levels = outcome.simulation.forebay_m
        fit = np.ptp(levels[row]) >= _LEAST_SHARE_OF_BAND * (high.max() - low.min())
        plot.set_limits("level", edges, low, high, bool(fit))
        if self._stress is not None:
            drier, *_, wetter = self._stress.cases
            plot.set_line("level", Role.NEUTRAL, edges, wetter.level_m[2, row], "If wet")
            plot.set_line("level", Role.NEUTRAL, edges, drier.level_m[0, row], "If dry")

    def _draw_river(self) -> None:
        plot, outcome, plan = self.river, self._editor.outcome, self._editor.plan
        edges = plan.timeline.edges.astype(float)
        self._name("Whole river")
        plot.set_handle(("power", edges, plan.load_mw))
        self._draw_power()
        self._both("reserve", lambda each: each.reserve_mw)
        plot.set_steps("reserve", Role.NEUTRAL, edges, plan.reserve_mw, "Sold")
        plot.set_steps("regulation", Role.SIMULATED, edges, outcome.up_regulation_mw, "Up")
        plot.set_steps("regulation", Role.NEUTRAL, edges, -outcome.down_regulation_mw, "Down")
        plot.set_steps("price", Role.NEUTRAL, edges, plan.price, "Price")

    def _name(self, name: str) -> None:
        if name != self.name.text():
            self.name.setText(name)
            self.hint.setText(
                _HINT.replace("a step", "the load") if self.plot is self.river else _HINT
            )
        self.plot.setAccessibleName(f"{self._editor.title}, {name}")
