"""How a plan's levels fare if the local inflows turn out otherwise and the flows stay."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints, recent_mean
from hqdesk.simulation.hydropeaking import local_days
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation

LEAST_CASES = 20
_NOTICED_M = 0.005


@dataclass(frozen=True)
class StressCase:
    wetter_percent: float
    chance_high: Floats
    """(plants,): the share of the forecast errors with which the level goes over its maximum."""
    chance_low: Floats
    chance_outside: Floats
    """Of either."""
    level_m: Floats
    """The 10th, 50th and 90th percentile at the edges, (3, plants, steps + 1)."""


@dataclass(frozen=True)
class Stress:
    forecast_errors: Ints
    """(plants,): how many past periods each chance rests on. With 0 it is only yes or no."""
    cases: tuple[StressCase, ...]
    """Drier, as expected, and wetter."""
    forecast: frozenset[int] = frozenset()
    """The plants whose forecast errors are a forecast's scenarios."""

    @property
    def likeliest(self) -> tuple[int | None, float]:
        """As expected, the plant most likely to pass a limit; None without forecast errors."""
        chance = np.where(self.forecast_errors > 0, self.cases[1].chance_outside, -1)
        return (int(chance.argmax()), float(chance.max())) if chance.max() >= 0 else (None, np.nan)


def errors_m3s(
    river: RiverModel, local_inflow_m3s: Floats, starts: Ints, steps: int
) -> list[Floats]:
    """For each plant, (cases, steps): what came after each start, less what was expected then."""
    found = []
    for inflow, model in zip(local_inflow_m3s, river.models, strict=True):
        expected = recent_mean(inflow, model.inflow_memory_h * 3600 // river.step_s)
        usable = starts[starts + steps <= len(inflow)]
        cases = inflow[usable[:, None] + np.arange(steps)] - expected[usable, None]
        found.append(cases[np.isfinite(cases).all(1)])
    return found


def stress(
    now: Simulation,
    forecast_errors: list[Floats],
    percent: float,
    forecast_m3s: Mapping[str, Floats] | None = None,
) -> Stress:
    """Each of the three cases changes the local inflows by a share, and adds each forecast error.

    A forecast's scenarios, as in `Terms`, replace the past errors on the days that they reach.
    """
    river, limits = now.river, now.conditions.limits
    enough = [each if len(each) >= LEAST_CASES else None for each in forecast_errors]
    lengths = np.diff(local_days(now.conditions.timeline, river.cascade.zone)[1])
    forecast = {river.cascade.ids.index(name): each for name, each in (forecast_m3s or {}).items()}
    for row, by_day in forecast.items():
        own, past = by_day.repeat(lengths, 1), enough[row]
        enough[row] = np.where(
            np.isnan(own), 0 if past is None else np.resize(past, own.shape), own
        )
    cases = []
    for wetter in (-percent, 0.0, percent):
        chances, bands = [], []
        for row, (plant, forecast_error) in enumerate(
            zip(river.cascade.plants, enough, strict=True)
        ):
            more = wetter / 100 * np.abs(now.conditions.local_inflow_m3s[row])
            more = np.atleast_2d(more if forecast_error is None else more + forecast_error)
            gained = np.pad(np.cumsum(more, 1), ((0, 0), (1, 0))) * river.step_s
            level = plant.reservoir.level_m(plant.reservoir.volume_m3(now.forebay_m[row]) + gained)
            high = (level[:, 1:] > limits.max_level_m[row] + _NOTICED_M).any(1)
            low = (level[:, 1:] < limits.min_level_m[row] - _NOTICED_M).any(1)
            chances.append(np.mean([high, low, high | low], 1))
            bands.append(np.quantile(level, [0.1, 0.5, 0.9], axis=0))
        over, under, outside = np.transpose(chances)
        cases.append(StressCase(wetter, over, under, outside, np.stack(bands, 1)))
    counts = np.array([0 if each is None else len(each) for each in enough])
    return Stress(counts, tuple(cases), frozenset(forecast))
