"""The sets of units that a plant can run, what each set gives, and the best sequence of them."""

from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from math import comb, prod

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.simulation.turbines import Turbines

STOPPED = -1
_MOST_COMBINATIONS = 40
_TABLE_POINTS = 17


@dataclass(frozen=True)
class Commitments:
    """A commitment gives each unit a band between its rough zones, or `STOPPED`.

    The tables hold each commitment's best output at `head_m`, on even steps of its flow range.
    """

    turbines: Turbines
    band: Ints
    """(commitments, units)"""
    allowed: Bools
    """(commitments, steps), by outages and must-run periods."""
    head_m: float
    table_flow_m3s: Floats
    table_mw_per_m3s: Floats
    table_reserve_mw: Floats

    @classmethod
    def of(
        cls,
        turbines: Turbines,
        available: Bools,
        must_run: Bools,
        head_m: float,
        in_use: Ints | None = None,
    ) -> "Commitments":
        """All that matter over some steps. Those `in_use` (n, units) are always among them."""
        rows = [] if in_use is None else in_use.tolist()
        usage = np.zeros(len(turbines)) if in_use is None else (in_use != STOPPED).mean(0)
        states = np.vstack([available, must_run]).T
        changes = np.flatnonzero((states[1:] != states[:-1]).any(1)) + 1
        for pattern in np.unique(states[[0, *changes]], axis=0):
            can_run, has_to = pattern.reshape(2, -1)
            rows += _candidates(turbines, can_run, has_to, usage, head_m)
        band = np.array(sorted(set(map(tuple, rows))))
        running = (band != STOPPED).astype(float)
        allowed = (running @ ~available == 0) & ((1 - running) @ must_run == 0)

        every_one = np.repeat(turbines.bands_m3s[..., None], len(band), 3)
        low, high = committed_bounds(every_one, band.T)
        flow = np.linspace(low.sum(0), high.sum(0), _TABLE_POINTS)
        factor = turbines.flow_factor(flow)
        power = turbines.power_mw(turbines.share(flow, low, high), head_m) * factor
        most = turbines.power_mw(turbines.max_flow_m3s[:, None, None], head_m) * factor
        most = np.minimum(most, turbines.max_power_mw[:, None, None])
        reserve = turbines.spinning_reserve_mw(power, most).sum(0)
        specific = power.sum(0) / np.maximum(flow, 1e-9)
        return cls(turbines, band, allowed, head_m, flow.T, specific.T, reserve.T)

    def __len__(self) -> int:
        return len(self.band)

    @property
    def running(self) -> Bools:
        return self.band != STOPPED

    def index_of(self, band: Ints) -> Ints:
        """The commitment at each step of (units, steps)."""
        return (self.band[:, :, None] == band).all(1).argmax(0)

    def start_cost_mwh(self, before: Bools) -> Floats:
        """Of going from each set of running units (n, units) to each commitment."""
        return (~before * self.turbines.start_cost_mwh) @ self.running.T

    def ranges_m3s(self, bands_m3s: Floats) -> Floats:
        """Each one's least and greatest flow (2, commitments, steps), given the units' bands."""
        chosen = (self.band[:, :, None] == np.arange(bands_m3s.shape[2])).reshape(len(self), -1)
        return chosen.astype(float) @ bands_m3s.reshape(2, chosen.shape[1], -1)

    def power_mw(self, flow_m3s: Floats) -> Floats:
        """At `head_m`, for flows of shape (commitments, ...)."""
        return flow_m3s * self._look_up(self.table_mw_per_m3s, flow_m3s)

    def reserve_mw(self, flow_m3s: Floats) -> Floats:
        return self._look_up(self.table_reserve_mw, flow_m3s)

    def _look_up(self, table: Floats, flow_m3s: Floats) -> Floats:
        flow = flow_m3s.reshape(len(self), -1)
        low, high = self.table_flow_m3s[:, :1], self.table_flow_m3s[:, -1:]
        last = _TABLE_POINTS - 1
        position = np.clip((flow - low) / np.maximum(high - low, 1e-9), 0, 1) * last
        piece = np.minimum(position.astype(int), last - 1)
        index = piece + _TABLE_POINTS * np.arange(len(self))[:, None]
        flat = table.ravel()
        values = flat[index] + (position - piece) * (flat[index + 1] - flat[index])
        return values.reshape(flow_m3s.shape)


def committed_bounds(bands_m3s: Floats, band: Ints) -> Floats:
    """Each unit's least and greatest flow (2, units, steps) in its band; 0 if it is stopped."""
    units, steps = np.arange(len(band))[:, None], np.arange(band.shape[1])
    return bands_m3s[:, units, np.maximum(band, 0), steps] * (band != STOPPED)


def cheapest_sequence(cost: Floats, switch: Floats, first: Floats) -> Ints:
    """The path through `cost` (states, steps) that is cheapest with the costs of switching."""
    steps = cost.shape[1]
    total = first + cost[:, 0]
    came_from = np.zeros((steps, len(cost)), np.int64)
    for step in range(1, steps):
        options = total[:, None] + switch
        came_from[step] = options.argmin(0)
        total = options.min(0) + cost[:, step]
    return trace_back(came_from, int(total.argmin()))


def trace_back(came_from: Ints, last: int) -> Ints:
    path = [last]
    for row in came_from[:0:-1]:
        path.append(int(row[path[-1]]))
    return np.array(path[::-1])


def _candidates(
    turbines: Turbines, available: Bools, must_run: Bools, usage: Floats, head_m: float
) -> list[list[int]]:
    """Every distinct commitment or, where those are too many, the best units first."""
    band_count = [len(set(lows)) for lows in turbines.bands_m3s[0].tolist()]
    flows = np.linspace(turbines.min_flow_m3s, turbines.max_flow_m3s, 7, axis=1)
    merit = (turbines.power_mw(flows, head_m) / flows).max(1)
    order: list[int] = np.flatnonzero(available).tolist()
    order.sort(key=lambda u: (not must_run[u], -usage[u], -merit[u]))
    groups = [[u for u in order if turbines.kind[u] == kind] for kind in set(turbines.kind[order])]

    def row(choices: list[tuple[int, int]]) -> list[int]:
        bands = dict(choices)
        return [bands.get(unit, STOPPED) for unit in range(len(turbines))]

    if prod(comb(len(g) + band_count[g[0]], len(g)) for g in groups) <= _MOST_COMBINATIONS:
        options = [
            [
                list(zip(group, bands, strict=False))
                for count in range(must_run[group].sum(), len(group) + 1)
                for bands in combinations_with_replacement(range(band_count[group[0]]), count)
            ]
            for group in groups
        ]
        return [row([pair for part in parts for pair in part]) for parts in product(*options)]
    best_first = sorted(order, key=lambda u: (not must_run[u], -merit[u]))
    return [
        row([(unit, min(band, band_count[unit] - 1)) for unit in ranking[:count]])
        for ranking in (order, best_first)
        for count in range(must_run.sum(), len(order) + 1)
        for band in range(max(band_count))
    ]
