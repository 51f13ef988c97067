"""Chance constraints, as margins that a plan for the expected inflow keeps from its limits.

A forecast error is an inflow minus the expected one. Each reservoir stores a fixed share of the
errors that reach it and passes on the rest. Levels and outflows then differ from any plan by the
same amounts, so a limit holds with a given chance if the plan stays a quantile of them inside it.
"""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.trading.system import DailyOperation, System

_ROOM_FOR_ERRORS = 0.6  # of a reservoir's range; the rest is for moving energy between days
_DRY_PART = 0.7  # of that room, where both do not fit: a surplus can be sold, a deficit costs
_SAMPLING_ERRORS = 2.0
_SLACK = 1e-4  # of a limit's scale: what the solver's tolerance may leave


@dataclass(frozen=True, eq=False)
class ChanceMargins:
    stored_share: Floats
    """Of a deficit and of a surplus that reaches each reservoir, (plants, 2)."""
    water: Floats
    """How far a plan stays above the lower limit and below the upper one, (2, plants, days)."""
    outflow_m3s: Floats
    """The same for the outflow."""


@dataclass(frozen=True)
class Reliability:
    weakest: float
    """The share of cases that keep the limit which is broken most often."""
    weakest_limit: str
    together: float
    """The share that keep every limit on every day."""


def margins(system: System, error_m3s: Floats, reliability: float) -> ChanceMargins:
    """From forecast errors of shape (cases, plants, days)."""
    # A sample's quantile is too small half of the time, so a higher one is taken.
    error = np.sqrt(reliability * (1 - reliability) / len(error_m3s))
    level = min(reliability + _SAMPLING_ERRORS * error, 1.0)

    def tails(deviations: Floats) -> Floats:
        low, high = np.quantile(deviations, [1 - level, level], axis=0)
        return np.maximum([-low, high], 0)

    reaching = error_m3s.copy()
    shares = np.ones((len(system.stations), 2))
    water, outflow = np.zeros((2, 2, *error_m3s.shape[1:]))
    for row in system.topology.order:
        low, high = system.stations[row].bounds
        dry, wet = tails(np.cumsum(reaching[:, row] * system.span, 1))
        room = _ROOM_FOR_ERRORS * (high - low)
        shares[row, 0] = _fitting_share(dry, np.maximum(_DRY_PART * room, room - wet))
        shares[row, 1] = _fitting_share(wet, room - shares[row, 0] * dry)
        stored, passed = _absorb(system, row, shares[row], reaching)
        water[:, row], outflow[:, row] = tails(stored), tails(passed)
    return ChanceMargins(shares, water, outflow)


def deviations(system: System, stored_share: Floats, error_m3s: Floats) -> tuple[Floats, Floats]:
    """How far the water and the outflow are from the plan in each case."""
    reaching = error_m3s.copy()
    water, outflow = np.empty((2, *reaching.shape))
    for row in system.topology.order:
        water[:, row], outflow[:, row] = _absorb(system, row, stored_share[row], reaching)
    return water, outflow


def _fitting_share(amount: Floats, room: Floats) -> float:
    return max(float(np.min(room[amount > 0] / amount[amount > 0], initial=1.0)), 0.0)


def _absorb(system: System, row: int, shares: Floats, reaching: Floats) -> tuple[Floats, Floats]:
    """The water that one reservoir stores and the flow that it passes, which joins `reaching`."""
    total = np.cumsum(reaching[:, row] * system.span, 1)
    stored = total * np.where(total < 0, *shares)
    passed = np.diff(total - stored, prepend=0) / system.span
    if (below := system.stations[row].below) is not None:
        reaching[:, below] += passed @ system.routing[row]
    return stored, passed


def within(value: Floats, low: Floats, high: Floats, scale: float) -> Bools:
    return (value >= low - _SLACK * scale) & (value <= high + _SLACK * scale)


def achieved(
    system: System, plan: DailyOperation, stored_share: Floats, error_m3s: Floats
) -> Reliability:
    """How often the limits hold when no operator acts to protect them."""
    more_water, more_outflow = deviations(system, stored_share, error_m3s)
    weakest, name, together = 1.0, "", np.ones(len(error_m3s), bool)
    for row, station in enumerate(system.stations):
        water = plan.water[row] + more_water[:, row]
        outflow = plan.outflow_m3s[row] + more_outflow[:, row]
        rise = station.level_m(water) - plan.level_m[row, 1:]
        head = plan.head_m[row] + (rise + np.pad(rise, ((0, 0), (1, 0)))[:, :-1]) / 2
        # What the units cannot take of an error is spilled, so only the head can overload them.
        power = station.power_mw(plan.turbine_m3s[row], head)
        least_mw, most_mw = np.outer(
            [station.min_power_mw, station.max_power_mw], station.available
        )
        flow_scale = station.gain.x[-1]
        limits = {
            "level": (water, *station.bounds, flow_scale),
            "outflow": (outflow, station.min_outflow_m3s, station.max_outflow_m3s, flow_scale),
            "power": (power, least_mw, most_mw, station.max_power_mw),
        }
        for quantity, (value, low, high, scale) in limits.items():
            kept = within(value, low, high, scale)
            together &= kept.all(1)
            share = kept.mean(0)
            if share.min() < weakest:
                weakest = float(share.min())
                name = f"the {quantity} of {station.name} on day {share.argmin() + 1}"
    return Reliability(weakest, name, float(together.mean()))
