"""The selected plant as it was run, beside how hindsight would have run it."""

import numpy as np
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import HOUR

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.charts.time_plot import TimePlot
from .findings import AS_RUN, Schedules

_LEAST_SPILL_M3S = 0.5
_LEAST_SHARE_OF_BAND = 0.2  # levels that use less of their band would be drawn as one flat line


class ScheduleView(TimePlot):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "Review schedule", parent)
        self._schedules: Schedules | None = None
        self._afterwards = False
        self.add_panel("flow", "Turbine flow", Measure.FLOW, weight=3)
        self.add_panel("spill", "Spill", Measure.FLOW, weight=1)
        self.add_panel("level", "Level", Measure.LEVEL, weight=3)
        self.add_panel("units", "Units running", Measure.COUNT, weight=1)
        self.add_panel("buffer", "Buffer", Measure.DURATION, weight=2)
        context.plant_changed.connect(self._draw)

    def show_schedules(self, schedules: Schedules | None) -> None:
        self._schedules = schedules
        self.show_all()
        self._draw()

    def show_afterwards(self, wanted: bool) -> None:
        self._afterwards = wanted
        self.show_all()
        self._draw()

    def _draw(self) -> None:
        found, row = self._schedules, self._context.plant_index
        self.set_span(None)
        if found is None:
            self.clear()
            return
        stop = len(found.edges) - 1 if self._afterwards else found.steps
        edges = found.edges[: stop + 1]
        if stop > found.steps:
            self.set_span((edges[found.steps], edges[-1]), "Afterwards")
        runs = {Role.SIMULATED: found.simulated, Role.OPTIMIZED: found.optimized}
        own = edges[1 : found.steps + 1]
        for (role, run), label in zip(runs.items(), (AS_RUN, ""), strict=True):
            self.set_steps("flow", role, edges, run.turbine_flow_m3s[row, :stop], label)
            self.set_steps("spill", role, edges, run.spill_m3s[row, :stop], label)
            self.set_line("level", role, edges, run.forebay_m[row, : stop + 1], label)
            self.set_steps("units", role, edges, run.units_running[row, :stop], label)
            self.set_line("buffer", role, own, HOUR * run.buffer_h[row], label)
        self.set_limits("buffer", edges, HOUR * found.least_buffer_h[row], np.inf, label="Suitable")
        spill = max(run.spill_m3s[row, :stop].max() for run in runs.values())
        self.show_panel("spill", bool(spill >= _LEAST_SPILL_M3S))

        low, high = found.min_level_m[row, :stop], found.max_level_m[row, :stop]
        used = np.ptp([run.forebay_m[row, : stop + 1] for run in runs.values()])
        fit = bool(used >= _LEAST_SHARE_OF_BAND * (high.max() - low.min()))
        self.set_limits("level", edges, low, high, fit)
