"""The linear program of a basin's release over one or two days.

Its steps are those of the days and, in front, the step before them. Every figure that differs
from day to day is a bound, so one program serves all days of a length, each from the last basis.
Flows are in any one unit, and volumes in that unit times a step.
"""

from dataclasses import dataclass

import highspy
import numpy as np
from numpy.typing import ArrayLike

from hqdesk.arrays import Floats, Ints
from hqdesk.dispatch.program import Program
from hqdesk.dispatch.solver import SIMPLEX

_INF = np.inf
_ROOM = 1e-9  # beyond the least volume, so that rounding cannot make it infeasible


@dataclass(frozen=True)
class Limits:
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
    def __init__(self, lengths: tuple[int, ...], limits: Limits, *, elastic: bool) -> None:
        """`lengths` has each day's steps. If `elastic`, a target may be missed at a cost."""
        self._limits, steps, days = limits, sum(lengths), len(lengths)
        self._day = day = np.repeat(np.arange(days), lengths)
        program = Program()

        def columns(count: int, low: float = 0, high: float = _INF) -> Ints:
            return program.columns(np.ones(count, bool), 0, low, high)

        def equal(count: int, *terms: tuple[Ints, float]) -> None:
            rows = program.rows(np.ones(count, bool))
            program.add_constant(rows, 0)
            for numbers, coefficient in terms:
                program.add(rows, numbers, coefficient)

        def misses(count: int, of_day: Ints) -> Ints:
            self._misses.append((numbers := columns(count, 0, _INF if elastic else 0), of_day))
            return numbers

        self._misses: list[tuple[Ints, Ints]] = []
        each_day = np.arange(days)
        self._inflow, self._release = inflow, release = columns(steps + 1), columns(steps + 1)
        self._stored, self._volume = stored, volume = columns(steps + 2), columns(1)
        equal(steps + 1, (stored[1:], 1), (stored[:-1], -1), (inflow, -1), (release, 1))
        equal(steps + 2, (stored, 1), (columns(steps + 2), 1), (volume, -1))
        self._moves = columns(2 * steps, 0, limits.change)
        rise, fall = self._moves.reshape(2, -1)
        too_fast = (misses(steps, day), -1), (misses(steps, day), 1)
        equal(steps, (release[1:], 1), (release[:-1], -1), (rise, -1), (fall, 1), *too_fast)
        low, high, self._range = columns(days), columns(days), columns(days)
        equal(steps, (release[1:], 1), (low[day], -1), (columns(steps), -1))
        equal(steps, (release[1:], 1), (high[day], -1), (columns(steps), 1))
        equal(days, (low, 1), (misses(days, each_day), 1), (columns(days, limits.min_flow), -1))
        top = columns(days, 0, limits.max_flow)
        equal(days, (high, 1), (misses(days, each_day), -1), (top, -1))
        equal(days, (high, 1), (low, -1), (misses(days, each_day), -1), (self._range, -1))
        if limits.surge_ratio < _INF:
            over = (misses(days, each_day), -1), (columns(days), 1)
            equal(days, (high, 1), (low, -limits.surge_ratio), *over)
        if not elastic:
            self._wrap = columns(1, -_INF)
            equal(1, (stored[1:2], 1), (stored[-1:], -1))
            equal(1, (release[1:2], 1), (release[-1:], -1), (self._wrap, -1))
        model = program.model()
        self._highs = model.loaded(np.ones(len(model.cost), bool), SIMPLEX | {"presolve": "off"})

    def least_volume(self, inflow: Floats, *, calmest: bool) -> tuple[float, Floats]:
        """Of a day that ends with the water it began with, and the day's release.

        If `calmest`, the release is that which rises and falls least in this volume.
        """
        change, drift = self._limits.change, inflow[-1] - inflow[0]
        # The day must be able to follow itself, save for the inflow's own drift over it.
        self._bound(self._wrap, -change - max(drift, 0), change + max(-drift, 0))
        self._bound(self._range, 0, self._limits.range_at(float(inflow[1:].mean())))
        self._bound(self._inflow, inflow, inflow)
        self._bound(self._volume, 0, _INF)
        self._cost(self._volume, 1)
        self._cost(self._moves, 0)
        values = self._solve()
        volume = max(float(values[self._volume[0]]), 0.0)
        if calmest:
            self._bound(self._volume, 0, volume + _ROOM)
            self._cost(self._moves, 1)
            values = self._solve()
        return volume, np.maximum(values[self._release[1:]], 0)

    def run(
        self, inflow: Floats, volume: float, state: tuple[float, float] | None, weights: Floats
    ) -> tuple[Floats, Floats]:
        """The release that misses least, with a weight for each day, and the water stored.

        `state` is the release and the stored water at the end of the step before, if known.
        """
        flows = np.concatenate([[state[0] if state else inflow[0]], inflow[1:]])
        means = np.bincount(self._day, inflow[1:]) / np.bincount(self._day)
        self._bound(self._inflow, flows, flows)
        self._bound(self._volume, volume, volume)
        self._bound(self._range, 0, list(map(self._limits.range_at, means)))
        self._bound(self._release[:1], *((state[0], state[0]) if state else (0, _INF)))
        self._bound(self._stored[:1], *((state[1], state[1]) if state else (0, _INF)))
        for numbers, of_day in self._misses:
            self._cost(numbers, weights[of_day])
        values = self._solve()
        stored = np.clip(values[self._stored[2:]], 0, volume)
        return np.maximum(values[self._release[1:]], 0), stored

    def _bound(self, columns: Ints, low: ArrayLike, high: ArrayLike) -> None:
        ends = (np.full(len(columns), end, float) for end in (low, high))
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), *ends)

    def _cost(self, columns: Ints, cost: ArrayLike) -> None:
        costs = np.full(len(columns), cost, float)
        self._highs.changeColsCost(len(columns), columns.astype(np.int32), costs)

    def _solve(self) -> Floats:
        for _ in range(2):
            self._highs.run()
            if (status := self._highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                return np.array(self._highs.getSolution().col_value)
            self._highs.clearSolver()  # and try once more, without the last day's basis
        raise ArithmeticError(f"the basin's program ended as {status}")
