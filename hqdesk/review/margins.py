"""How far from a level limit a schedule must stay, given that the river may be otherwise."""

from collections.abc import Sequence

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation

_DEVIATIONS = 2.0


class Margins:
    """Every model gives the measured levels for the measured flows, so only a change is uncertain.

    A smaller reservoir moves further for it, and other delays bring its water sooner or later.
    The measured level is always allowed.
    """

    def __init__(self, run: Simulation, others: Sequence[RiverModel]) -> None:
        self._run, self._others = run, others
        level = run.forebay_m[:, 1:]
        limits = run.conditions.limits
        self._room_m = np.maximum([level - limits.min_level_m, limits.max_level_m - level], 0)
        areas = np.array([_areas_m2(river, level) for river in (run.river, *others)])
        self._area_m2 = areas[0]
        self._stretch = areas[0] / areas[1:]
        """(others, plants, steps): the metres that a level moves there, for one here."""
        self._arrivals = self._arrivals_m3s(run)

    def __call__(self, now: Simulation) -> Floats:
        changed = self._arrivals_m3s(now) - self._arrivals
        early_m = np.cumsum(changed[1:] - changed[0], -1) * now.river.step_s / self._area_m2
        margins = []
        for sign, room_m in zip((-1, 1), self._room_m, strict=True):
            margin_m = np.zeros(room_m.shape)
            for _ in range(2):  # the error is that of a level at the margin, not at the limit
                moved_m = room_m - margin_m
                beyond_m = (moved_m + sign * early_m) * self._stretch - moved_m
                margin_m = np.clip(beyond_m.mean(0) + _DEVIATIONS * beyond_m.std(0), 0, room_m)
            margins.append(margin_m)
        return np.array(margins)

    def _arrivals_m3s(self, simulation: Simulation) -> Floats:
        """In the river itself and then in each other one: (rivers, plants, steps)."""
        rivers, outflow = (self._run.river, *self._others), simulation.whole_outflow_m3s
        delays = [tuple(reach.delay for reach in river.reaches) for river in rivers]
        distinct = dict(zip(delays, rivers, strict=True))
        found = {delay: river.arrivals_m3s(outflow) for delay, river in distinct.items()}
        steps = simulation.conditions.timeline.steps
        return np.array([found[delay][:, -steps:] for delay in delays])


def _areas_m2(river: RiverModel, level_m: Floats) -> Floats:
    pairs = zip(river.cascade.plants, level_m, strict=True)
    return np.array([plant.reservoir.area_m2(level) for plant, level in pairs])
