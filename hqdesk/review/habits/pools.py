"""Pools that are kept lower than they need be, day after day."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps
from hqdesk.review.fairness import BufferRule
from hqdesk.review.habits.habit import (
    LEAST_DAYS,
    NIGHT_H,
    Habit,
    HabitKind,
    RecordedDays,
    When,
    recurs,
)
from hqdesk.simulation.buffer import hindsight_buffer_h
from hqdesk.simulation.limits import seasonal_limits
from hqdesk.simulation.replay import LONGEST_GAP_H

_STEP_M = 0.05
_LEAST_MARGIN_M, _MARGIN_SHARE = 0.05, 0.1
"""A raised pool stays under its limit by the greater of this and this share of its range."""
_MOST_DAYS = 0.75
_FILLING_H = 4
_LEAST_DAILY_GAIN = 1.5  # times the gain of a pool that is simply held higher


def low_pool(days: RecordedDays, row: int, rule: BufferRule) -> Habit | None:
    """A strategic reservoir's level is decided on a longer horizon, and is no habit."""
    if days.river.cascade.plants[row].strategic:
        return None
    pool = _Pool(days, row, rule)
    found = [each for when in When if (each := pool.habit(when))]

    def merit(habit: Habit) -> float:
        return habit.yearly_mwh * (_LEAST_DAILY_GAIN if habit.when is When.ALWAYS else 1)

    return max(found, key=merit, default=None)


@dataclass(frozen=True, eq=False)
class _Pool:
    """Levels are at the edges of the records' steps."""

    days: RecordedDays
    row: int
    rule: BufferRule

    def habit(self, when: When) -> Habit | None:
        """The rise that three days in four have room for, or a lesser one if that gains more."""
        days, shape = self.days, self._shape(when)
        known = days.known(self._room_m[1:] + days.power_mw[self.row])
        if known.sum() < LEAST_DAYS:
            return None
        room = np.where(shape > 0, self._room_m / np.maximum(shape, 1e-9), np.inf)
        most_m = days.daily(np.fmin(room[1:], room[:-1]), np.fmin)
        usual_m = np.quantile(most_m[known], 1 - _MOST_DAYS, method="lower")
        tried = []
        for share in (1,) if when is When.ALWAYS else (1, 0.5, 0.25):
            if (rise_m := float(np.floor(share * usual_m / _STEP_M + 1e-6) * _STEP_M)) > 0:
                gain_mw, possible = self._gain_mw(rise_m * shape, when is not When.ALWAYS)
                good = known & (most_m >= rise_m - 1e-6) & (days.daily(~possible) == 0)
                gain = days.daily(np.nan_to_num(gain_mw))[good].sum() * days.period.step_h
                tried.append((float(gain), rise_m, good))
        tried = [each for each in tried if each[0] > 0 and recurs(each[2].sum(), known.sum())]
        if not tried:
            return None
        gain_mwh, rise_m, good = max(tried, key=lambda each: each[0])
        before, after = (
            float(np.median(days.daily(self._buffer_h(by * shape)[1:], np.fmin)[good]))
            for by in (0, rise_m)
        )
        counts = int(good.sum()), int(known.sum())
        return Habit(
            HabitKind.LOW_POOL, self.row, when, *counts, gain_mwh, rise_m, None, (before, after)
        )

    def _shape(self, when: When) -> Floats:
        """From 0 to 1: the pool is filled in the hours before, and let down in those after."""
        if when is When.ALWAYS:
            return np.ones(len(self.days.clock_h))
        first, last = NIGHT_H if when is When.NIGHT else (NIGHT_H[1] + 2, NIGHT_H[0] - 2)
        length = (last - first) % 24
        corners = np.array([-_FILLING_H, 0, length, length + _FILLING_H]) + first
        return np.interp(self.days.clock_h, corners, [0, 1, 1, 0], period=24)

    def _bridged(self, values: Floats) -> Floats:
        return bridge_gaps(values, self.days.period.steps_in(LONGEST_GAP_H), ends=False)

    @cached_property
    def _level_m(self) -> Floats:
        return self._bridged(self.days.records.forebay_m[self.row])

    @cached_property
    def _limits(self) -> Floats:
        return seasonal_limits(self.days.river.cascade, self.days.records.timeline.edges)

    @cached_property
    def _stopped_m3s(self) -> Floats:
        records = self.days.records
        flow = records.turbine_flow_m3s if self.rule.turbines_only else records.outflow_m3s
        return self._bridged(flow[self.row])

    def _over_m3(self, rise_m: Floats | float) -> Floats:
        pool = self.days.river.cascade.plants[self.row].reservoir
        return pool.volume_m3(self._level_m + rise_m) - pool.volume_m3(self._limits[1, self.row])

    def _buffer_h(self, rise_m: Floats) -> Floats:
        over, step_s = self._over_m3(rise_m)[None], self.days.period.step_s
        return hindsight_buffer_h(over, self._stopped_m3s[None], step_s)[0]

    @cached_property
    def _room_m(self) -> Floats:
        """Under the limit's margin, and with the buffer at the low end of its range."""
        low, high = self._limits[:2, self.row]
        margin = np.maximum(_LEAST_MARGIN_M, _MARGIN_SHARE * (high - low))
        period, edges = self.days.period, np.arange(len(high))
        left_m3 = np.append(0, np.cumsum(np.nan_to_num(self._stopped_m3s))) * period.step_s
        later = edges + self.rule.least_h[self.row] / period.step_h
        over_m3 = np.interp(later, edges, self._over_m3(0) + left_m3) - left_m3
        over_m3 += 0 * np.append(self._stopped_m3s, self._stopped_m3s[-1])
        area_m2 = self.days.river.cascade.plants[self.row].reservoir.area_m2(high)
        return np.minimum(high - margin - self._level_m, -over_m3 / area_m2)

    def _gain_mw(self, rise_m: Floats, daily: bool) -> tuple[Floats, np.ndarray]:
        """By the heads of this plant and its neighbours, and whether each step can be run so.

        A `daily` rise takes its water from the next pool, by a change of flow. The plant that makes
        up the power is taken to lose as much by its own change of flow as this one does.
        """
        days, row, river = self.days, self.row, self.days.river
        cascade, records, steps = river.cascade, days.records, len(rise_m) - 1
        per_m = np.nan_to_num(days.power_mw / days.head_m)

        def lagged(values: Floats, response: Floats) -> Floats:
            return np.convolve(np.pad(values, (len(response) - 1, 0), "edge"), response, "valid")

        def by_level(pool: int, level_m: Floats) -> Floats:
            gain = per_m[pool] * (level_m[1:] + level_m[:-1]) / 2
            for above in cascade.topology.entering[pool]:
                model = river.tailwaters[above]
                steady = model.backwater.sum() / model.recursion.sum()
                fall = (
                    lagged(level_m[1:], model.backwater_response) if daily else steady * level_m[1:]
                )
                gain = gain - per_m[above] * fall
            return gain

        gain_mw = by_level(row, rise_m)
        if not daily:
            return gain_mw, np.ones(steps, bool)
        plant, model = cascade.plants[row], river.tailwaters[row]
        more = -np.diff(rise_m) * plant.reservoir.area_m2(self._limits[1, row, 1:]) / river.step_s
        outflow, flow = records.outflow_m3s[row] + more, records.turbine_flow_m3s[row] + more
        slope = model.rating_slope(bridge_gaps(records.outflow_m3s[row]))
        rate = days.mw_per_m3s[row] / days.head_m[row]
        gain_mw -= (per_m[row] + 2 * rate * more) * lagged(slope * more, model.flow_response)
        impossible = (flow < river.turbines[row].min_flow_m3s.min()) | (
            outflow < self._limits[2, row, 1:]
        )
        impossible |= (flow > river.capacity_m3s(days.duties[0])[row]) | (
            outflow > self._limits[3, row, 1:]
        )
        impossible &= more != 0
        if (below := cascade.topology.target[row]) is not None:
            held_m3 = rise_m * plant.reservoir.area_m2(self._limits[1, row])
            area_m2 = cascade.plants[below].reservoir.area_m2(self._limits[1, below])
            lower_m = -lagged(held_m3, river.reaches[row].empty) / area_m2
            gain_mw += by_level(below, lower_m)
            left_m = records.forebay_m[below] + lower_m - self._limits[0, below]
            impossible |= ((left_m < _LEAST_MARGIN_M) & (lower_m < 0))[1:]
        return gain_mw, ~impossible
