"""The linear program of a basin's release over one or two days.

Its steps are those of the days and, in front, the step before them. Every figure that differs
from day to day is a bound, so one program serves all days of a length, each from the last basis.
Flows are in any one unit, and volumes in that unit times a step.
"""

from dataclasses import dataclass
from typing import Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike

from hqdesk.core.arrays import Floats, Ints
from hqdesk.optimize.program import Program
from hqdesk.optimize.solver import SIMPLEX

_INF = np.inf
_OPTIONS = SIMPLEX | {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
_SLIGHT = 1e-3
_ROOM = 1e-7  # beyond the least volume, so that rounding cannot make it infeasible


@dataclass(frozen=True)
class OutletLimits:
    """Infinite, or for the minimum zero, where there is no target."""

    min_flow: float
    max_flow: float
    change: float
    """From one step to the next."""
    surge_ratio: float
    flow_range: float
    relative_range: float

    def range_at(self, mean: float) -> float:
        return min(self.flow_range, self.relative_range * mean if mean else _INF)


class Outlet:
    def __init__(
        self, lengths: tuple[int, ...], aim: Literal["volume", "calm", "run"], limits: OutletLimits
    ) -> None:
        """`lengths` has each day's steps, and `aim` says which of the three methods it is for."""
        self._limits, self._elastic, steps = limits, aim == "run", sum(lengths)
        self._day, self._program = np.repeat(np.arange(len(lengths)), lengths), Program()
        self._misses: list[tuple[Ints, Ints]] = []
        self._wrap = self._range = self._columns(0)
        self._inflow, self._release = inflow, release = self._columns(2 * steps + 2).reshape(2, -1)
        self._stored = stored = self._columns(steps + 2)
        self._equal((stored[1:], 1), (stored[:-1], -1), (inflow, -1), (release, 1))
        if aim == "volume":
            self._equal((stored, 1), (self._columns(steps + 2), 1), (self._columns(1, cost=1), -1))
        if aim == "run":
            # Among equal releases, that which leaves the basin half full, ready for either need.
            self._half, (over, under) = self._columns(1), self._columns(2, cost=_SLIGHT)[:, None]
            self._equal((stored[-1:], 1), (self._half, -1), (over, -1), (under, 1))
        else:
            self._equal((stored[1:2], 1), (stored[-1:], -1))
        if limits.change < _INF or aim == "calm":
            self._add_gradient(calm=aim == "calm")
        self._add_band(len(lengths))
        model = self._program.model()
        self._highs = model.loaded(np.ones(len(model.cost), bool), _OPTIONS)

    def least_volume(self, inflow: Floats) -> float:
        """Of a day that ends with the water it began with."""
        self._pose_day(inflow)
        return float(np.ptp(self._solve()[self._stored]))

    def calmest(self, inflow: Floats, volume: float) -> Floats:
        """The day's release that rises and falls least, given enough volume."""
        self._pose_day(inflow)
        self._bound(self._stored, 0, volume + _ROOM)
        return np.maximum(self._solve()[self._release[1:]], 0)

    def run(
        self, inflow: Floats, volume: float, state: tuple[float, float] | None, weights: Floats
    ) -> tuple[Floats, Floats]:
        """The release that misses least, with a weight for each day, and the water stored.

        `state` is the release and the stored water at the end of the step before, if known.
        """
        self._pose(np.concatenate([[state[0] if state else inflow[0]], inflow[1:]]))
        self._bound(self._half, volume / 2, volume / 2)
        self._bound(self._stored, 0, volume)
        self._bound(self._release[:1], *((state[0], state[0]) if state else (0, _INF)))
        if state:
            self._bound(self._stored[:1], state[1], state[1])
        for columns, days in self._misses:
            self._highs.changeColsCost(len(columns), columns.astype(np.int32), weights[days])
        values = self._solve()
        stored = np.clip(values[self._stored[2:]], 0, volume)
        return np.maximum(values[self._release[1:]], 0), stored

    def _add_gradient(self, *, calm: bool) -> None:
        release, change, steps = self._release, self._limits.change, len(self._day)
        terms = [(release[1:], 1.0), (release[:-1], -1.0)]
        if calm:
            terms += [(self._columns(steps, 0, change, 1), sign) for sign in (-1, 1)]
        else:
            terms.append((self._columns(steps, -change, change), -1))
        self._equal(*terms, *self._miss(self._day, -1), *self._miss(self._day, 1))
        if not self._elastic:
            self._wrap = self._columns(1, -_INF)
            self._equal((release[1:2], 1), (release[-1:], -1), (self._wrap, -1))

    def _add_band(self, days: int) -> None:
        """The targets on each day's lowest and highest release."""
        limits, day, each = self._limits, self._day, np.arange(days)
        has_range = limits.range_at(1) < _INF
        has_both = has_range or limits.surge_ratio < _INF
        low, high = self._columns(days), self._columns(days)
        if has_both or limits.min_flow:
            self._equal((self._release[1:], 1), (low[day], -1), (self._columns(len(day)), -1))
            self._equal((low, 1), *self._miss(each, 1), (self._columns(days, limits.min_flow), -1))
        if has_both or limits.max_flow < _INF:
            top = self._columns(days, 0, limits.max_flow)
            self._equal((self._release[1:], 1), (high[day], -1), (self._columns(len(day)), 1))
            self._equal((high, 1), *self._miss(each, -1), (top, -1))
        if has_range:
            self._range = self._columns(days)
            self._equal((high, 1), (low, -1), *self._miss(each, -1), (self._range, -1))
        if limits.surge_ratio < _INF:
            spare = self._columns(days)
            self._equal((high, 1), (low, -limits.surge_ratio), *self._miss(each, -1), (spare, 1))

    def _columns(self, count: int, low: float = 0, high: float = _INF, cost: float = 0) -> Ints:
        return self._program.columns(np.ones(count, bool), cost, low, high)

    def _miss(self, days: Ints, sign: float) -> list[tuple[Ints, float]]:
        """The term by which a row may be missed at its day's weight, if any may."""
        if not self._elastic:
            return []
        self._misses.append((columns := self._columns(len(days)), days))
        return [(columns, sign)]

    def _equal(self, *terms: tuple[Ints, float]) -> None:
        """Rows in which the terms add up to zero."""
        rows = self._program.rows(np.ones(len(terms[0][0]), bool))
        self._program.add_constant(rows, 0)
        for columns, coefficient in terms:
            self._program.add(rows, columns, coefficient)

    def _pose(self, inflow: Floats) -> None:
        self._bound(self._inflow, inflow, inflow)
        if len(self._range):
            means = np.bincount(self._day, inflow[1:]) / np.bincount(self._day)
            self._bound(self._range, 0, list(map(self._limits.range_at, means)))

    def _pose_day(self, inflow: Floats) -> None:
        """The day must be able to follow itself, save for the inflow's own drift over it."""
        self._pose(inflow)
        change, drift = self._limits.change, inflow[-1] - inflow[0]
        self._bound(self._wrap, -change - max(drift, 0), change + max(-drift, 0))

    def _bound(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        ends = (np.full(len(columns), end, float) for end in (low, high))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *ends)

    def _solve(self) -> Floats:
        for _ in range(2):
            self._highs.run()
            if (status := self._highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                return np.array(self._highs.getSolution().col_value)
            self._highs.clearSolver()  # and try once more, without the last day's basis
        raise ArithmeticError(f"the basin's program ended as {status}")
