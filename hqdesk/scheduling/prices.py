"""What energy counts for in a plan: when it is produced, and when it is left in the river."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import time_text
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.request import Objective, Request, TerminalCondition

_MOST_VALUE = 7.0  # times the usual price
_LEAST_VALUE = 0.01  # of a middling price: water is never worth nothing
_CLEARLY = 0.9


@dataclass(frozen=True)
class Prices:
    """As multiples of `usual`, so that every objective is counted in MWh."""

    usual: float
    energy: Floats
    """(steps,)"""
    water: float
    water_given: bool = False

    @property
    def spread(self) -> float:
        """The most that can be gained by moving a MWh."""
        return max(float(self.energy.max()), self.water) - min(float(self.energy.min()), 0)


def prices_for(start: Outcome, request: Request) -> Prices:
    plan = start.plan
    if request.objective is not Objective.REVENUE:
        return Prices(1.0, np.ones(plan.timeline.steps), 1.0)
    if np.isnan(plan.price).any():
        zone = start.simulation.river.cascade.zone
        when = time_text(plan.timeline.edges[np.isnan(plan.price).argmax()], zone)
        raise InputError(f"Revenue needs a price for every step, and there is none at {when}.")
    given = plan.terms.water_value if request.water_value is None else request.water_value
    if given is not None and not 0 <= given < np.inf:
        raise InputError("The value of the water left cannot be negative.")
    size = np.abs(plan.price)
    usual = float(max(size.mean(), max(size.max(), given or 0) / _MOST_VALUE)) or 1.0
    if given is not None:
        return Prices(usual, plan.price / usual, given / usual, True)
    mean = float(plan.price.mean())
    left = (
        mean
        if request.terminal_condition is TerminalCondition.VALUE
        else _CLEARLY * min(mean, _marginal_price(start))
    )
    least = _LEAST_VALUE * (float(np.median(size)) or usual)
    return Prices(usual, plan.price / usual, max(left, least) / usual)


def _marginal_price(start: Outcome) -> float:
    """What more water would earn on a like day at the plant that can use it least.

    A plant that runs at a share of its capacity fills that share of the hours, highest price first.
    """
    now, plan = start.simulation, start.plan
    capacity = now.river.capacity_m3s(plan.unit_available).sum(1)
    passing = now.turbine_flow_m3s.sum(1) / np.maximum(capacity, 1e-9)
    return float(np.quantile(plan.price, 1 - min(passing.max(), 1), method="lower"))
