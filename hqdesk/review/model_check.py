"""The model beside the measurements, over a reviewed period."""

from dataclasses import dataclass

import numpy as np

from hqdesk.calibration.fit import measured_local_inflow_m3s
from hqdesk.calibration.inflow import free_run_m
from hqdesk.calibration.scores import cascade_power_error_percent
from hqdesk.core.arrays import Floats, recent_mean
from hqdesk.review.ex_post import Review


@dataclass(frozen=True)
class ModelCheck:
    """(plants, steps), NaN where a measurement is missing. Errors are model less meter."""

    measured_mw: Floats
    simulated_mw: Floats
    forebay_error_m: Floats
    """At each step's end, running free on the local inflow expected from the days before.

    The review itself closes each balance from the measurements, so its levels have no error.
    """
    tailwater_error_m: Floats
    """At each step's end, running free from the period's start."""

    @property
    def power_error_percent(self) -> float:
        return cascade_power_error_percent(self.simulated_mw, self.measured_mw)

    @property
    def metered(self) -> list[int]:
        """The plants whose power was measured at all. Only they count in the sums."""
        return np.flatnonzero(np.isfinite(self.measured_mw).any(1)).tolist()

    @property
    def total_error_mw(self) -> Floats:
        """Of the plants' sum, (steps,)."""
        return self._summed(self.simulated_mw - self.measured_mw)

    @property
    def plantwise_error_mw(self) -> Floats:
        """The sum of each plant's absolute error, (steps,)."""
        return self._summed(np.abs(self.simulated_mw - self.measured_mw))

    def _summed(self, values: Floats) -> Floats:
        return values[self.metered].sum(0) if self.metered else np.full(values.shape[1], np.nan)


def check_model(review: Review) -> ModelCheck:
    simulated, measured, steps = review.simulated, review.measured, review.timeline.steps
    river = simulated.river
    inflow = measured_local_inflow_m3s(river, review.records)
    forebay = []
    for row, (plant, model) in enumerate(zip(river.cascade.plants, river.models, strict=True)):
        memory = review.timeline.steps_in(model.inflow_memory_h)
        expected = recent_mean(inflow[row], memory)[review.first]
        forecast_error = simulated.conditions.local_inflow_m3s[row, :steps] - expected
        levels = simulated.forebay_m[row, 1 : steps + 1]
        forebay.append(free_run_m(plant.reservoir, levels, forecast_error, river.step_s))
    return ModelCheck(
        measured.power_mw,
        simulated.power_mw[:, :steps],
        np.array(forebay) - measured.forebay_m[:, 1:],
        simulated.tailwater_m[:, :steps] - measured.tailwater_m[:, 1:],
    )
