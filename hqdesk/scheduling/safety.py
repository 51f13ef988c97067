"""The test that every optimized schedule must pass: it breaks nothing that the given one kept."""

from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.optimize.attainable import Attainable
from hqdesk.optimize.problem import Problem
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import NOTICED, excesses

_SPILL_SHARE, _SPILL_M3S = 1.0005, 0.05
_OF_WEAR = ("unit_rough_zone", "unit_flow_low", "unit_power_low")
"""A schedule that breaks only these can still be run."""
_FLOOR_TOLERANCES = 3
_PRODUCTION_SHARE, _PRODUCTION_MW = 4e-4, 0.04


@dataclass(frozen=True)
class Safety:
    limits: Limits
    """As the plan has them, over the problem's steps."""
    most: dict[str, Floats]
    """By kind, the greatest excess that is allowed."""
    problem: Problem
    """Its buffers and floors are no more than the given schedule has."""
    most_spill_m3s: float | None
    """Summed over the steps. None unless the given schedule meets the request itself."""

    @classmethod
    def of(
        cls, given: Simulation, requested: Problem, found: Attainable, on_target: bool
    ) -> "Safety":
        """`given` is the plan over the steps of the problem, and `found` what that allows.

        Unless it is `on_target` for hydropeaking, its production and its spill may have to change.
        """
        own, most = requested.own_steps, {}
        for kind, excess in excesses(given).items():
            excess = excess[:, own]
            if kind != "reserve" and not kind.startswith("unit_"):
                worst = excess.max(1, keepdims=True)
                excess = np.where(found.relaxed.get(kind, worst[:, 0] < 0)[:, None], np.inf, worst)
            most[kind] = np.maximum(1.01 * excess, 0.9 * NOTICED[kind])
        # A pool that starts under its minimum may stay there.
        as_requested = excesses(replace(given, conditions=requested.conditions))
        sound = all(
            excess[:, own].max() < NOTICED[kind]
            for kind, excess in as_requested.items()
            if kind not in _OF_WEAR
        )
        rule, end = requested.least_buffer, found.problem.end_state
        meets = sound and on_target and _produces(requested, given)
        if rule is not None and found.problem.least_buffer is not None:
            had: Bools = rule.excess_m3(given) <= 1
            meets &= bool(had.all())
            allowance = found.problem.least_buffer.allowance_m3
            rule = replace(rule, steps=rule.steps * had, allowance_m3=allowance)
        if end is not None and requested.end_state is not None:
            meets &= bool((requested.end_state.off_target_m3(given) <= end.tolerance_m3).all())
            end = replace(end, floor_holds=end.floor_holds & meets)
        problem = replace(requested, least_buffer=rule, end_state=end)
        spill = float(given.schedule.spill_m3s[:, own].sum()) if meets else None
        return cls(given.conditions.limits, most, problem, spill)

    def __call__(self, simulation: Simulation) -> bool:
        problem = self.problem
        judged = replace(simulation, conditions=replace(simulation.conditions, limits=self.limits))
        if any((e[:, problem.own_steps] > self.most[k]).any() for k, e in excesses(judged).items()):
            return False
        if problem.least_buffer and problem.least_buffer.excess_m3(simulation).max() > 1:
            return False
        if end := problem.end_state:
            under = end.under_floor_m3(simulation) * end.floor_holds
            if (under > _FLOOR_TOLERANCES * end.tolerance_m3).any():
                return False
        if self.most_spill_m3s is None:
            return True
        spill, cost = simulation.schedule.spill_m3s, problem.spill_cost
        if cost is not None:
            spill = spill * (cost.usual_mwh_per_m3 >= cost.surge_mwh_per_m3)
        allowed = _SPILL_SHARE * self.most_spill_m3s + _SPILL_M3S
        return spill[:, problem.own_steps].sum() <= allowed and _produces(problem, simulation)


def _produces(problem: Problem, simulation: Simulation) -> bool:
    power = simulation.power_mw.sum(0)
    off = np.abs(power - np.clip(power, *problem.production_mw))
    return bool((off <= np.maximum(_PRODUCTION_SHARE * power, _PRODUCTION_MW)).all())
