"""The selected plant's last 24 hours, and its next 12 by the plan and if all flows hold."""

import numpy as np
from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import HOUR, time_text
from hqdesk.monitoring.state import RiverState
from hqdesk.simulation.buffer import CAP_H

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.charts.time_plot import TimePlot

_LATER_MS = 40
_PLAN = "By the plan"


class TraceView(TimePlot):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "Last 24 hours", parent)
        self._state: RiverState | None = None
        self._replaying = False
        self.add_panel("level", "Level", Measure.LEVEL)
        self.add_panel("flow", "Flow", Measure.FLOW)
        self.add_panel("buffer", "Buffer", Measure.DURATION, from_zero=True)
        # The gauges are painted first, and the window gets a turn between the two.
        self._later = QTimer(self, singleShot=True, interval=_LATER_MS)
        self._later.timeout.connect(self._draw)
        context.plant_changed.connect(self._draw)

    def show_state(self, state: RiverState | None, replaying: bool) -> None:
        earlier, self._state, self._replaying = self._state, state, replaying
        is_new = (state and state.trace) is not (earlier and earlier.trace)
        if is_new and self.isVisible() and not self._later.isActive():
            self._later.start()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._draw()

    def _draw(self) -> None:
        if not self.isVisible():
            return
        if self._state is None:
            self.clear()
            self.set_now(None)
            self.set_span(None)
            return
        trace, row = self._state.trace, self._context.plant_index
        edges, now, plant = trace.timeline.edges, trace.now, self._state.plants[row]
        when = time_text(edges[now], self._context.workspace.cascade.zone)
        self.setAccessibleName(f"{self._context.plant.label} {'replay ' * self._replaying}{when}")
        self.set_now(edges[now], "Replay" if self._replaying else "Now")
        self.set_span((edges[now], edges[-1]))
        ahead = np.nan if plant.trouble else 1.0
        for panel, values, past in (
            ("level", trace.forebay_m[row], "Measured"),
            ("buffer", trace.buffer_h[row] * HOUR, "So far"),
        ):
            self.set_line(panel, Role.MEASURED, edges[: now + 1], values[: now + 1], past)
            self.set_line(panel, Role.SIMULATED, edges[now:], values[now:] * ahead, "If flows hold")
        self.set_steps("flow", Role.OTHER, edges, trace.inflow_m3s[row], "In")
        self.set_steps("flow", Role.MEASURED, edges, trace.outflow_m3s[row], "Out")
        if (trace.spill_m3s[row] > 0).any():
            self.set_steps("flow", Role.NEUTRAL, edges, trace.spill_m3s[row], "Spill")
        else:
            self.remove_series("flow", "Spill")

        self._draw_plan(self._state, row, ahead)
        self.set_limits("level", edges, trace.min_level_m[row], trace.max_level_m[row])
        shortest, longest = np.array(plant.range_h) * HOUR
        longest = np.inf if longest >= CAP_H * HOUR else longest
        self.set_limits("buffer", edges, shortest, longest, label="Suitable")

    def _draw_plan(self, state: RiverState, row: int, known: float) -> None:
        """Until now what was planned, and from now on where the plan's flows lead."""
        if state.plan is None:
            for panel in ("level", "flow", "buffer"):
                self.remove_series(panel, _PLAN)
            return
        planned, ahead, timeline = state.plan.planned, state.plan.projection, state.trace.timeline
        past, coming = timeline.edges[: state.trace.now + 1], ahead.timeline.edges
        levels = np.append(planned.levels_m(past[:-1])[row], ahead.forebay_m[row] * known)
        self.set_line("level", Role.OPTIMIZED, np.append(past[:-1], coming), levels, _PLAN)
        flows = planned.means(planned.expected.outflow_m3s[row, None], timeline)[0]
        self.set_steps("flow", Role.OPTIMIZED, timeline.edges, flows, _PLAN)
        self.set_line("buffer", Role.OPTIMIZED, coming, ahead.buffer_h[row] * HOUR * known, _PLAN)
