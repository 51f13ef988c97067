"""What a schedule's buffers and its chance of passing a limit are judged by."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.stress import Stress, stress
from hqdesk.scheduling.workflow import Started, past_forecast_errors_m3s, usual_buffers_h
from hqdesk.storage.workspace import Workspace


@dataclass(frozen=True, eq=False)
class Risks:
    workspace: Workspace
    started: Started
    turbines_only: bool

    @cached_property
    def usual_buffer_h(self) -> dict[str, float]:
        return usual_buffers_h(self.workspace, turbines_only=self.turbines_only)

    @property
    def low_ends_h(self) -> Floats:
        return np.array([*self.usual_buffer_h.values()])

    def stress(self, outcome: Outcome) -> Stress:
        return stress(outcome.simulation, self._forecast_errors_m3s, 0)

    @cached_property
    def _forecast_errors_m3s(self) -> list[Floats]:
        river, timeline = self.started.river, self.started.plan.timeline
        return past_forecast_errors_m3s(self.workspace, river, timeline)
