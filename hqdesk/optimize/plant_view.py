"""One plant as the optimizer sees it around a simulated schedule."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.optimize.problem import Problem
from hqdesk.simulation.commitment import STOPPED, Commitments, committed_bounds
from hqdesk.simulation.loading import best_loading_m3s, usable_bands_m3s
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import band_distances

_ALL = slice(None)
_POWER_MARGIN = 1e-4  # the heads move a little with every step
_MOST_MARGIN = 1e-3


def unit_bands(simulation: Simulation, units: slice = _ALL) -> Ints:
    """The band that each unit runs in or nearest to, or `STOPPED`: (units, steps)."""
    flows = simulation.schedule.unit_flow_m3s[units]
    nearest = band_distances(flows, simulation.conditions.limits.unit_bands_m3s[:, units]).argmin(1)
    return np.where(flows > 0, nearest, STOPPED)


def plant_commitments(start: Simulation) -> list[Commitments]:
    """Each plant's choices over the problem's steps, including those of the starting schedule."""
    river, limits = start.river, start.conditions.limits
    bands = unit_bands(start)
    return [
        Commitments.of(
            turbines,
            limits.unit_available[rows],
            limits.unit_must_run[rows],
            max(float(np.median(head)), 0.1),
            bands[rows].T,
        )
        for turbines, rows, head in zip(
            river.turbines, river.cascade.unit_rows, start.head_m, strict=True
        )
    ]


@dataclass(frozen=True, eq=False)
class PlantView:
    problem: Problem
    now: Simulation
    row: int
    choices: Commitments

    @property
    def units(self) -> slice:
        return self.now.river.cascade.unit_rows[self.row]

    @property
    def flow_m3s(self) -> Floats:
        return self.now.turbine_flow_m3s[self.row]

    @cached_property
    def bands_m3s(self) -> Floats:
        head, factor = self.now.head_m[self.row], self.now.power_factor[self.row]
        limits = self.now.conditions.limits
        # Less flow gives more head, so a cut of just the excess would fall short.
        over = (self.now.unit_power_mw / limits.unit_max_power_mw)[self.units].max(0) - 1
        margin = _POWER_MARGIN + np.clip(over / 2, 0, _MOST_MARGIN)
        return usable_bands_m3s(self.choices.turbines, limits, self.units, head, factor, margin)

    @cached_property
    def ranges_m3s(self) -> Floats:
        """What each commitment can take, as near the problem's range as it gets: (2, n, steps)."""
        low, high = self.choices.ranges_m3s(self.bands_m3s)
        return np.clip(self.problem.turbine_flow_m3s[:, self.row, None], low, high)

    @cached_property
    def misfit_m3s(self) -> Floats:
        """How far each commitment is from the problem's range; huge if it is not allowed."""
        problem, row = self.problem, self.row
        limits, other = problem.conditions.limits, problem.conditions.other_outflow_m3s[row]
        least, most = problem.turbine_flow_m3s[:, row]
        least = np.maximum(least, limits.min_outflow_m3s[row] - other - problem.spill_m3s[1, row])
        most = np.minimum(most, limits.max_outflow_m3s[row] - other - problem.spill_m3s[0, row])
        most = np.where(self.now.head_m[row] > limits.min_head_m[row], most, 0)
        counted = problem.own_steps
        fixed_m3s = self.now.outflow_m3s[row, counted] @ ~problem.free[row, counted]
        left_m3s = problem.release_m3[row] / problem.river.step_s - fixed_m3s
        most[counted] = np.fmin(most[counted], left_m3s)
        outside = np.maximum(self.ranges_m3s[0] - most, least - self.ranges_m3s[1])
        return np.maximum(outside - 1e-6, 0) + 1e7 * ~self.choices.allowed

    def forced_spill_mwh(self, flow_m3s: Floats) -> Floats | float:
        """The cost of the spill that these flows (..., steps) leave to the least outflow."""
        problem, row = self.problem, self.row
        if problem.spill_cost is None:
            return 0.0
        others = problem.conditions.other_outflow_m3s[row] + problem.spill_m3s[0, row]
        lacking = np.maximum(problem.conditions.limits.min_outflow_m3s[row] - others - flow_m3s, 0)
        rate = (
            problem.spill_cost.usual_mwh_per_m3[row] + problem.marginal_water_value_mwh_per_m3[row]
        )
        return rate * problem.river.step_s * lacking

    def range_of(self, chosen: Ints) -> Floats:
        return self.ranges_m3s[:, chosen, np.arange(len(chosen))]

    @cached_property
    def whole_range_m3s(self) -> Floats:
        """From the least to the most that any fitting commitment can take, (2, steps)."""
        fits, (low, high) = self.misfit_m3s <= self.misfit_m3s.min(0), self.ranges_m3s
        return np.array([np.where(fits, low, np.inf).min(0), np.where(fits, high, 0).max(0)])

    @cached_property
    def jump_m3s(self) -> Floats:
        """By how much each change of commitment must break the usual ramp limit, (from, to)."""
        low, high = self.choices.table_flow_m3s[:, [0, -1]].T
        ramp = np.median(self.problem.conditions.limits.max_flow_change_m3s[self.row])
        return np.maximum(np.maximum(low - high[:, None], low[:, None] - high) - ramp, 0)

    @cached_property
    def table_scale(self) -> Floats:
        """From the commitments' tabled power to the power at each step's head and season."""
        season = self.choices.turbines.season_factor(self.now.conditions.timeline.edges[:-1])
        return season * self.now.head_m[self.row] / self.choices.head_m

    def unit_flows_m3s(self, chosen: Ints, flow_m3s: Floats) -> Floats:
        """(units, n, steps) for plant flows (n, steps), with a commitment chosen at each step."""
        low, high = committed_bounds(self.bands_m3s, self.choices.band[chosen].T)
        return self.choices.turbines.share(flow_m3s, low, high)

    def best_unit_flows_m3s(self, flow_m3s: Floats) -> Floats:
        return best_loading_m3s(self.choices, flow_m3s, self.bands_m3s)

    def output(self, chosen: Ints, flow_m3s: Floats) -> tuple[Floats, Floats]:
        """Power and spinning reserve at plant flows (n, steps), at the present heads."""
        turbines, now = self.choices.turbines, self.now
        change = turbines.flow_factor(flow_m3s) / turbines.flow_factor(self.flow_m3s)
        flows = self.unit_flows_m3s(chosen, flow_m3s)
        power = turbines.power_mw(flows, now.head_m[self.row]) * now.power_factor[self.row] * change
        if not now.conditions.limits.reserve_mw.any():
            return power.sum(0), np.zeros(flow_m3s.shape)
        reserve = turbines.spinning_reserve_mw(power, now.unit_most_mw[self.units, None])
        return power.sum(0), reserve.sum(0)

    def head_loss_mw(self, flow_m3s: Floats, power_mw: Floats) -> Floats:
        """What a change in flow loses of its own head, beyond the network's linear part."""
        tailwater, now = self.now.river.tailwaters[self.row], self.now
        # A lasting change has the whole response, a brief one only its start.
        gain = max(tailwater.flow_response[0], tailwater.flow_response.sum())
        slope = gain * tailwater.rating_slope(now.outflow_m3s[self.row])
        fall = slope * (flow_m3s - self.flow_m3s) / np.maximum(now.head_m[self.row], 0.1)
        return fall * (power_mw - now.power_mw[self.row])

    def envelope(self, flow_m3s: Floats) -> tuple[Floats, Floats]:
        """As `output`, if the plant could share each step among its commitments."""
        power, reserve = np.zeros(flow_m3s.shape), np.zeros(flow_m3s.shape)
        for steps, of_power, of_reserve in self._hulls():
            power[:, steps] = np.interp(flow_m3s[:, steps], *of_power)
            reserve[:, steps] = np.interp(flow_m3s[:, steps], *of_reserve)
        return power * self.table_scale, reserve

    def _hulls(self) -> list[tuple[Ints, Floats, Floats]]:
        """For each set of allowed commitments: its steps, and the upper hulls of its tables."""
        choices = self.choices
        patterns, which = np.unique(choices.allowed, axis=1, return_inverse=True)
        hulls = []
        for number, allowed in enumerate(patterns.T):
            flow = choices.table_flow_m3s[allowed].ravel()
            power = flow * choices.table_mw_per_m3s[allowed].ravel()
            reserve = choices.table_reserve_mw[allowed].ravel()
            of_power, of_reserve = (
                np.array([flow, values])[:, _upper_hull(flow, values)]
                for values in (power, reserve)
            )
            hulls.append((np.flatnonzero(which == number), of_power, of_reserve))
        return hulls


def _upper_hull(x: Floats, y: Floats) -> list[int]:
    """The points on the least concave function above all, from left to right."""
    xs, ys = x.tolist(), y.tolist()
    hull: list[int] = []
    for c in np.lexsort((-y, x)).tolist():
        if hull and xs[c] - xs[hull[-1]] < 1e-9:
            continue
        while len(hull) > 1:
            a, b = hull[-2:]
            if (ys[b] - ys[a]) * (xs[c] - xs[a]) > (ys[c] - ys[a]) * (xs[b] - xs[a]):
                break
            hull.pop()
        hull.append(c)
    return hull
