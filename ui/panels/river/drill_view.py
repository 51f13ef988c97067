"""The trip drill: what follows if the selected plant, or one of its units, stops now."""

import math

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import HOUR, iso_time, local_time
from hqdesk.monitoring.drill import Drill, DrillEvent, trip_drill
from hqdesk.monitoring.state import RiverState
from hqdesk.simulation.buffer import buffer_text

from ...context import Context
from ...jobs import short_work
from ...theme import Role
from ...units import Measure
from ...widgets.charts.time_plot import TimePlot
from ...widgets.inputs import combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, column_of, row_of
from ...widgets.table import Cell, Table

_JOB = "river.drill"
_PLOT_FROM_PX = 400


class DrillView(QWidget):
    """While it is in view it follows the river. It only advises: nothing is tripped."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._state: RiverState | None = None
        self._asked: RiverState | None = None
        self._replaying = False
        self.drill: Drill | None = None
        self.answer = Label("", "title", self, wrap=True)
        self.detail = Label("", "body", self, wrap=True)
        self.table = Table(context, "Trip drill", self, select="rows")
        self.plot = TimePlot(context, "Trip drill", self)
        self.plot.add_panel("level", "Level", Measure.LEVEL)
        self.note = Label("", "caption", self, wrap=True)
        self.what = combo_box("What trips", self)
        tip = "The orders that would make up for it"
        self.replan = push_button("Re-plan for this…", self, self._replan, "small", tip=tip)
        choice = row_of(self.what, self.replan, (STRETCH, 1), spacing=6)
        parts = choice, self.answer, self.detail, (self.table, 1), (self.plot, 1), self.note
        column_of(*parts, owner=self, margins=(0, 6, 0, 2))
        self.table.selectionModel().currentRowChanged.connect(self._plot_level)
        self.what.currentIndexChanged.connect(self._start_afresh)
        context.plant_changed.connect(self._list_units)
        context.units_changed.connect(self._show)
        self._list_units()

    def show_state(self, state: RiverState | None, replaying: bool) -> None:
        switched = replaying != self._replaying or state is None
        self._state, self._replaying = state, replaying
        self.replan.setVisible(bool(state and state.plan) and not replaying)
        if switched:
            self._start_afresh()
        else:
            self._ask()

    def showEvent(self, event: QShowEvent) -> None:
        self._start_afresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._plot_level()

    def _list_units(self) -> None:
        with QSignalBlocker(self.what):
            self.what.clear()
            self.what.addItem("The whole plant", None)
            for place, unit in enumerate(self._context.plant.units):
                self.what.addItem(f"Unit {unit.id}", place)
        self._start_afresh()

    def _replan(self) -> None:
        plant, unit = self._context.plant, self.what.currentData()
        units = plant.units if unit is None else [plant.units[unit]]
        self._context.replan_requested.emit([f"{plant.id}.{each.id}" for each in units])

    def _start_afresh(self) -> None:
        self._context.jobs.void(_JOB)
        self._asked = None
        self._say("Running the drill…" if self._state else "There can be no drill without data.")
        self._ask()

    def _ask(self) -> None:
        jobs, state = self._context.jobs, self._state
        is_new = self._asked is None or (state and state.trace) is not self._asked.trace
        if state and is_new and self.isVisible() and not jobs.is_running(_JOB):
            self._asked = state
            work = short_work(trip_drill, state, self._context.plant_index, self.what.currentData())
            jobs.start(_JOB, "Trip drill", work, self._receive, self._refuse, quiet=True)

    def _receive(self, drill: Drill) -> None:
        self.drill = drill
        self._show()
        self._ask()

    def _refuse(self, error: Exception) -> None:
        self._say(str(error))
        self._ask()

    def _say(self, text: str) -> None:
        self.drill = None
        answer, stop, detail = text.partition(". ")
        self.answer.setText(answer + stop.rstrip())
        self.detail.setText(detail)
        self.note.clear()
        self.table.set_rows([], [])
        self._plot_level()

    def _show(self) -> None:
        drill, units, cascade = self.drill, self._context.units, self._context.workspace.cascade
        if drill is None:
            return
        name = cascade.plants[drill.plant].label
        moment = local_time(drill.timeline.start, cascade.zone)
        unit = "" if drill.unit is None else f" {cascade.plants[drill.plant].units[drill.unit].id}"
        start = f"If {name}{unit} trips at {moment:%H:%M}{' in the replay' * self._replaying}"
        lost = f" and {units.text(Measure.POWER, drill.lost_mw, 0)}" * math.isfinite(drill.lost_mw)
        stopped = f"The trip stops {units.flow_text(drill.stopped_m3s)}{lost}."
        if unit and not drill.stopped_m3s:
            self.answer.setText(
                f"{name}{unit} is not running, so its trip would change nothing now."
            )
            self.detail.clear()
        elif drill.events:
            first = drill.events[0]
            who = (
                "it"
                if first.plant == drill.plant and not unit
                else cascade.plants[first.plant].label
            )
            self.answer.setText(f"{start}, {who} {_verb(first)} in {buffer_text(first.after_h)}.")
            cure = (
                f"Spilling {units.flow_text(drill.spill_m3s)} there at once prevents all of this."
            )
            if any(math.isfinite(event.anyway_h) for event in drill.events):
                cure += " What would happen anyway then keeps its own time."
            self.detail.setText(f"{stopped} {cure}")
        else:
            which = "reservoir with data" if drill.unknown else "reservoir"
            self.answer.setText(f"{start}, it brings no {which} to a limit within a day.")
            self.detail.setText(stopped)
        note = "Every other plant holds its flow."
        if drill.events:
            note += f" Spill is the least at {name} that prevents the event."
        if drill.unknown:
            names = ", ".join(cascade.plants[row].label for row in drill.unknown)
            note += f" Left out because data is missing: {names}."
        self.note.setText(note)
        headers = [
            "Time",
            "After",
            "What happens",
            f"Spill ({units.symbol(Measure.FLOW)})",
        ]
        rows = [self._row(drill, event) for event in drill.events]
        self.table.setAccessibleName(f"Trip drill {name} {cascade.title} {moment:%Y-%m-%d %H%M}")
        self.table.set_rows(headers if rows else [], rows)
        self._plot_level()

    def _plot_level(self) -> None:
        """Of the selected event's reservoir, where there is room."""
        drill, state = self.drill, self._state
        self.plot.setVisible(drill is not None and self.height() >= _PLOT_FROM_PX)
        rows = self.table.verticalHeader().length() + self.table.horizontalHeader().height() + 16
        self.table.setMaximumHeight(self.maximumHeight() if self.plot.isHidden() else rows)
        if drill is None or state is None or self.plot.isHidden():
            return
        place = max(self.table.current_row, 0)
        row = drill.events[place].plant if drill.events else drill.plant
        plants, edges = self._context.workspace.cascade.plants, drill.timeline.edges
        name, limits = plants[row].label, state.plants[row]
        self.plot.setAccessibleName(f"Level at {name} if {plants[drill.plant].label} trips")
        self.plot.set_title("level", f"Level at {name}")
        self.plot.set_line("level", Role.SIMULATED, edges, drill.forebay_m[row], "After the trip")
        self.plot.set_limits("level", edges, limits.min_level_m, limits.max_level_m)

    def _row(self, drill: Drill, event: DrillEvent) -> list[Cell]:
        cascade = self._context.workspace.cascade
        instant = drill.timeline.start + event.after_h * HOUR
        what = f"{cascade.plants[event.plant].label} {_verb(event)}"
        anyway = math.isfinite(event.anyway_h)
        tip = f"Without the trip it would in {buffer_text(event.anyway_h)}" if anyway else ""
        clock = f"{local_time(instant, cascade.zone):%a %H:%M}"
        return [
            Cell(clock, whole_text=iso_time(instant, cascade.zone)),
            Cell(buffer_text(event.after_h)),
            Cell(what + " sooner" * anyway, tooltip=tip),
            Cell.amount(self._context.units, Measure.FLOW, event.spill_m3s),
        ]


def _verb(event: DrillEvent) -> str:
    return "overflows" if event.overflows else "runs dry"
