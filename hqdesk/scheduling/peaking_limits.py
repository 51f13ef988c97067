"""Optimizing within hydropeaking targets, by the limits that the optimizer knows.

A target for a whole day becomes a band for that day's outflow, and one for the tailwater goes
through the rating. Both are approximations, so they are narrowed until the simulator confirms them.
"""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import Progress
from hqdesk.optimize.optimizer import Distance, nearest_best
from hqdesk.optimize.problem import Problem, Solved
from hqdesk.scheduling.peaking import DAILY, Swings
from hqdesk.scheduling.peaking_bands import day_bands_m3s, placed_band_m3s
from hqdesk.simulation.hydropeaking import Missed
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import excesses

_MOST_ROUNDS = 6
_NARROWER = 0.97
_LEAST_FACTOR = 0.3
_OVERSHOOT = 1.3  # a tailwater does not follow a step's flow fully within the step
_SAME_LEVEL_M = 0.01


def loosely_limited(problem: Problem) -> Problem:
    """With the limits that follow from the targets whatever each day's flow turns out to be."""
    return _Narrowing(problem, problem.simulate(problem.start)).limited(loosely=True)


def limited_around_start(problem: Problem) -> Problem:
    """For a problem whose own schedule keeps the targets, and so shows where the bands are."""
    return _Narrowing(problem, problem.simulate(problem.start)).limited()


def within_targets(
    problem: Problem, first: Solved, distance: Distance, progress: Progress
) -> Solved:
    """Go on from the best schedule of the problem under one of the two kinds of limits above.

    No schedule counts whose levels go over a centimetre further outside their limits than need be.
    """
    narrowing, tried = _Narrowing(problem, first.simulation), [first]
    misses = [narrowing.swings.overshoot()]
    for done in range(_MOST_ROUNDS):
        stalled = len(misses) > 2 and misses[-1] > 0.99 * misses[-3]
        if stalled or tried[-1].status == "stopped" or not misses[-1]:
            break
        narrower = replace(narrowing.limited(), start=narrowing.now.schedule)
        stage = progress.part(1 - 0.5**done, 1 - 0.5**done / 2)
        tried.append(nearest_best(narrower, stage, distance))
        narrowing.learn_from(tried[-1].simulation)
        misses.append(narrowing.swings.overshoot())
    outside = np.array([_outside_m(problem, each.simulation) for each in tried])
    safe = outside <= outside.min() + _SAME_LEVEL_M
    best = tried[np.where(safe, misses, np.inf).argmin()]
    return replace(best, status="stopped" if tried[-1].status == "stopped" else first.status)


def _outside_m(problem: Problem, now: Simulation) -> float:
    found = excesses(now)
    return float((found["level_high"] + found["level_low"])[:, problem.own_steps].max())


class _Narrowing:
    """What the schedules so far have shown about the limits that keep the targets."""

    def __init__(self, problem: Problem, now: Simulation) -> None:
        self._problem = problem
        self.now, self.swings = now, Swings.of(now, int(problem.is_own.sum()))
        self._ramp_share = np.ones(len(problem.free))
        self._band_share = np.ones(self.swings.peaking.known_h.shape)
        self._cuts_m3s = np.array([np.full(problem.free.shape, end) for end in (0, np.inf)])

    def learn_from(self, now: Simulation) -> None:
        self.now, self.swings = now, Swings.of(now, int(self._problem.is_own.sum()))
        for each in self.swings.own_missed():
            if each.target == "max_level_change_m_per_h":
                share = self._ramp_share[each.plant] * _NARROWER * each.limit / each.value
                self._ramp_share[each.plant] = max(share, _LEAST_FACTOR)
            elif self._escapes(each.plant, each.day).any():
                continue  # the band was not too wide, but in the wrong place
            elif each.target == "max_relative_range":
                self._band_share[each.plant, each.day] *= _NARROWER * each.limit / each.value
            elif each.target == "max_level_range_m":
                self._cut_extremes(each)

    def limited(self, loosely: bool = False) -> Problem:
        problem, limits = self._problem, self._problem.conditions.limits
        bounds = np.array([limits.min_outflow_m3s, limits.max_outflow_m3s])
        ramp, own = limits.max_flow_change_m3s.copy(), problem.own_steps

        def narrow(row: int, steps: slice, wanted: Floats) -> None:
            """What has been set before holds."""
            bounds[:, row, steps] = np.clip(wanted.reshape(2, -1), *bounds[:, row, steps])

        for row, targets in enumerate(self.swings.peaking.targets):
            narrow(row, own, np.array([targets.min_flow_m3s or 0, targets.max_flow_m3s or np.inf]))
            ramp[row, own] = np.minimum(ramp[row], self._ramp_m3s(row))[own]
            for day in range(len(self.swings.peaking.days)) if targets.given.keys() & DAILY else ():
                narrow(row, self.swings.steps_of(day), self._band_m3s(row, day, loosely))
            narrow(row, own, np.sort(self._cuts_m3s[:, row, own], 0))
        limits = replace(
            limits, min_outflow_m3s=bounds[0], max_outflow_m3s=bounds[1], max_flow_change_m3s=ramp
        )
        return replace(problem, conditions=replace(problem.conditions, limits=limits))

    def _slope(self, row: int, flow_m3s: Floats) -> Floats:
        return np.maximum(self.now.river.tailwaters[row].steady_slope(flow_m3s), 1e-9)

    def _ramp_m3s(self, row: int) -> Floats:
        targets, flow = self.swings.peaking.targets[row], self.now.outflow_m3s[row]
        lower = np.minimum(flow, flow - self.now.flow_change_m3s[row])  # a rating is steeper there
        by_level = (targets.max_level_change_m_per_h or np.inf) / self._slope(row, lower)
        by_flow = targets.max_flow_change_m3s_per_h or np.inf
        return np.minimum(by_flow, self._ramp_share[row] * by_level) * self.swings.step_h

    def _band_m3s(self, row: int, day: int, loosely: bool) -> Floats:
        swings, free = self.swings, self._problem.free[row, self.swings.steps_of(day)]
        flow = swings.on_day(swings.flow_m3s[row], day)
        fixed = ~np.pad(free, (len(flow) - len(free), 0))
        tailwater = self.now.river.tailwaters[row]
        # A search by the hour leaves a jump at midnight that a shorter step may not make.
        first, joined = swings.steps_of(day).start, swings.step_h < 1 and len(flow) == len(free)
        before = swings.flow_m3s[row, swings.lead + first]
        bands = day_bands_m3s(flow, fixed, swings.peaking.targets[row], tailwater, before * joined)
        if loosely:
            return np.array([bands.min(), bands.max()] if fixed.any() else [0, np.inf])
        if joined:
            own_ramp = self._problem.conditions.limits.max_flow_change_m3s[row, first]
            ramp = _NARROWER * min(self._ramp_m3s(row)[first], own_ramp)
            reached = (bands[0] <= before + ramp) & (bands[1] >= before - ramp)
            bands = bands[:, reached] if reached.any() else bands
        band = placed_band_m3s(flow, bands, self._escapes(row, day))
        return band.mean() + self._band_share[row, day] * (band - band.mean())

    def _escapes(self, row: int, day: int) -> Floats:
        """1 where the outflow is above the limits that it was optimized for, and -1 where below."""
        limits, at = self.now.conditions.limits, (row, self.swings.steps_of(day))
        flow = self.now.outflow_m3s[at]
        beyond = flow - np.clip(flow, limits.min_outflow_m3s[at], limits.max_outflow_m3s[at])
        return np.sign(beyond) * (np.abs(beyond) > 1e-3 * flow)

    def _cut_extremes(self, missed: Missed) -> None:
        """Less flow where the tailwater is too high, and more where it is too low."""
        row, steps = missed.plant, self.swings.steps_of(missed.day)
        level = self.swings.on_day(self.swings.level_m[row], missed.day)
        past, own = np.split(level, [len(level) - (steps.stop - steps.start)])
        room = max(_NARROWER * missed.limit, np.ptp(past) if len(past) else 0)
        low = (level.min() + level.max() - room) / 2
        if len(past):
            low = np.clip(low, past.max() - room, past.min())
        flow, beyond = self.now.outflow_m3s[row, steps], own - np.clip(own, low, low + room)
        near = np.where(beyond == 0, own - np.array([[low], [low + room]]), _OVERSHOOT * beyond)
        bounds = np.maximum(flow - near / self._slope(row, flow), 0)
        bounds[0, beyond > 0], bounds[1, beyond < 0] = 0, np.inf
        self._cuts_m3s[:, row, steps] = bounds
