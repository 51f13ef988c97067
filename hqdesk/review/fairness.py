"""Hindsight must not buy its saving with shorter buffers or with more hydropeaking."""

from dataclasses import dataclass, fields, replace

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.optimize.least_buffer import LeastBuffer
from hqdesk.optimize.problem import Problem
from hqdesk.optimize.tailwater_limits import TailwaterLimits
from hqdesk.simulation.buffer import CAP_H, hindsight_buffer_h
from hqdesk.simulation.hydropeaking import local_days, simulated_peaking
from hqdesk.simulation.limits import seasonal_limits
from hqdesk.simulation.simulator import Simulation

_BUFFER_SLACK_H = 0.004
"""A buffer may be so much shorter than as run, or the real schedule would lie on the limit."""
_SPARE_INFLOW = 0.03  # of the capacity above a plant: what the last program may add to its inflow
_LEVEL_SLACK_M = 2e-4
_MEAN_FALL = 0.95  # a relative range allows for a day's mean flow so much lower than as run


@dataclass(frozen=True)
class BufferRule:
    least_h: Floats
    """(plants,): the low ends of the suitable ranges."""
    turbines_only: bool = False

    def stopped_m3s(self, simulation: Simulation) -> Floats:
        return simulation.turbine_flow_m3s if self.turbines_only else simulation.outflow_m3s

    def buffers_h(self, simulation: Simulation, later: Floats | None = None) -> Floats:
        """At the edges, (plants, steps + 1).

        `later` has the rise in volume since the simulation's end, and the flow that would stop, in
        the steps after it: (2, plants, steps). Beyond those, the last level and flow are held.
        """
        cascade, timeline = simulation.river.cascade, simulation.conditions.timeline
        volume, flow = cascade.volumes_m3(simulation.forebay_m), self.stopped_m3s(simulation)
        if later is not None:
            volume, flow = (
                np.hstack([volume, volume[:, -1:] + later[0]]),
                np.hstack([flow, later[1]]),
            )
        ceiling = _ceiling_m3(simulation, flow.shape[1])
        over, flow = (
            np.pad(each, ((0, 0), (0, timeline.steps_in(CAP_H))), "edge")
            for each in (volume - np.pad(ceiling, ((0, 0), (1, 0)), "edge"), flow)
        )
        return hindsight_buffer_h(over, flow, timeline.step_s)[:, : timeline.steps + 1]

    def kept_from(self, run: Simulation) -> LeastBuffer | None:
        """No buffer is shorter than the lesser of what it was in `run`, and its least."""
        timeline = run.conditions.timeline
        hours = np.minimum(self.buffers_h(run)[:, 1:] - _BUFFER_SLACK_H, self.least_h[:, None])
        steps = np.clip(hours / timeline.step_h, 0, np.arange(timeline.steps)[::-1])
        rule = LeastBuffer(steps, _ceiling_m3(run, timeline.steps), self.turbines_only)
        # Where the inflow is below zero, a shorter buffer is no easier to keep.
        steps = np.where(rule.excess_m3(run) > 0, 0, steps)
        return replace(rule, steps=steps) if steps.any() else None


def _ceiling_m3(simulation: Simulation, steps: int) -> Floats:
    """At each step's end, as described: not widened to where the river was."""
    cascade, timeline = simulation.river.cascade, simulation.conditions.timeline
    return cascade.volumes_m3(seasonal_limits(cascade, timeline.part(0, steps).edges[:-1])[1])


@dataclass(frozen=True, eq=False)
class _BuffersAsMargins(Problem):
    kept_buffer: LeastBuffer | None = None

    def is_met_by(self, simulation: Simulation) -> bool:
        short = self.kept_buffer and self.kept_buffer.excess_m3(simulation).max() > 1
        return not short and super().is_met_by(simulation)


def with_buffers_as_margins(problem: Problem) -> Problem:
    """The same problem, solved in a third of the time.

    A buffer is room for the inflow to come. Each program takes that inflow from the schedule
    before it, and leaves the room as a margin under the upper limit. So buffers need no rows.
    """
    if (rule := problem.least_buffer) is None:
        return problem
    river, margins, limit_m = (
        problem.river,
        problem.margins_m,
        problem.conditions.limits.max_level_m,
    )
    plants, feeders = river.cascade.plants, river.topology.entering
    above_m3s = np.array(
        [[sum(plants[row].max_turbine_flow_m3s for row in rows)] for rows in feeders]
    )
    spare_m3 = _SPARE_INFLOW * above_m3s * rule.steps * river.step_s
    start_m3 = river.cascade.volumes_m3(problem.simulate(problem.start).forebay_m[:, 1:])

    def with_room(now: Simulation) -> Floats:
        found = np.zeros((2, *limit_m.shape)) if margins is None else margins(now)
        most_m3 = river.cascade.volumes_m3(now.forebay_m[:, 1:]) - rule.excess_m3(now)
        most_m3 = np.clip(start_m3, most_m3 - spare_m3, most_m3)  # the start stays within reach
        room_m = np.where(rule.steps > 0, limit_m - river.cascade.levels_m(most_m3), 0)
        span_m = limit_m - problem.conditions.limits.min_level_m - found[0]
        return np.array([found[0], np.maximum(found[1], np.minimum(room_m, span_m))])

    given = {each.name: getattr(problem, each.name) for each in fields(problem)}
    return replace(
        _BuffersAsMargins(**given, kept_buffer=rule), least_buffer=None, margins_m=with_room
    )


def within_peaking_targets(problem: Problem, run: Simulation, steps: int) -> Problem:
    """Each target that `run` kept in its first `steps` steps is kept. A miss grows no worse.

    A target for a whole day becomes a band around that day's lowest and highest value as run.
    """
    cascade, timeline = run.river.cascade, run.conditions.timeline
    if not any(plant.hydropeaking.given for plant in cascade.plants):
        return problem
    edges = local_days(timeline.part(0, steps), cascade.zone)[1].tolist()
    flow_band, level_band = np.full((2, 2, *run.outflow_m3s.shape), np.inf) * [[[-1]], [[1]]]
    flow_ramp, level_ramp = np.full((2, *run.outflow_m3s.shape), np.inf)
    level_change = np.diff(run.tailwater_m, prepend=run.conditions.initial.tailwater_m[:, -1:])
    for row, plant in enumerate(cascade.plants):
        targets = plant.hydropeaking
        for day in map(slice, edges, edges[1:]):
            flow_band[:, row, day] = _flow_band_m3s(run.outflow_m3s[row, day], targets)[:, None]
            if targets.max_level_range_m is not None:
                level = run.tailwater_m[row, day]
                room = max((targets.max_level_range_m - np.ptp(level)) / 2, _LEVEL_SLACK_M / 2)
                level_band[:, row, day] = [[level.min() - room], [level.max() + room]]
        own = slice(steps + 1)  # with the change back to the real flows
        for ramp, limit, change in (
            (flow_ramp, targets.max_flow_change_m3s_per_h, run.flow_change_m3s),
            (level_ramp, targets.max_level_change_m_per_h, level_change),
        ):
            if limit is not None:
                ramp[row, own] = np.fmax(limit * timeline.step_h, np.abs(change[row, own]))

    limits = problem.conditions.limits
    limits = replace(
        limits,
        min_outflow_m3s=np.maximum(limits.min_outflow_m3s, flow_band[0]),
        max_outflow_m3s=np.minimum(limits.max_outflow_m3s, flow_band[1]),
        max_flow_change_m3s=np.minimum(limits.max_flow_change_m3s, flow_ramp),
    )
    on_levels = np.isfinite([level_band[1], level_ramp]).any()
    return replace(
        problem,
        conditions=replace(problem.conditions, limits=limits),
        tailwater_limits=TailwaterLimits(level_band, np.array([-level_ramp, level_ramp]))
        if on_levels
        else None,
    )


def newly_missing(run: Simulation, other: Simulation, steps: int) -> list[int]:
    """The plants at which `other` misses a hydropeaking target on a day when `run` kept it.

    Only a relative range can be, within the bands: by a lower mean flow.
    """
    if not any(plant.hydropeaking.max_relative_range for plant in run.river.cascade.plants):
        return []
    was, now = (
        {(each.plant, each.day, each.target) for each in simulated_peaking(one, steps).missed()}
        for one in (run, other)
    )
    return sorted({plant for plant, _, _ in now - was})


def _flow_band_m3s(flow_m3s: Floats, targets: PeakingTargets) -> Floats:
    """For one day: its lowest and highest flow, each moved out by as much as the targets allow."""
    low, high = float(flow_m3s.min()), float(flow_m3s.max())
    rooms = [np.inf]
    if (ratio := targets.max_surge_ratio) is not None:
        rooms.append((ratio * low - high) / (1 + ratio))
    if targets.max_flow_range_m3s is not None:
        rooms.append((targets.max_flow_range_m3s - (high - low)) / 2)
    if targets.max_relative_range is not None:
        widest = targets.max_relative_range * _MEAN_FALL * float(flow_m3s.mean())
        rooms.append((widest - (high - low)) / 2)
    room = max(min(rooms), 0)
    return np.array(
        [
            max(low - room, min(targets.min_flow_m3s or 0, low)),
            min(high + room, max(targets.max_flow_m3s or np.inf, high)),
        ]
    )
