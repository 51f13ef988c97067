"""The river as linear equations in the changes from one simulated schedule.

Flows are in m³/s and volumes in m³/s held for one step. Every limit is elastic, so the program
always has a solution. What the turbines give is left for the caller to add.
"""

from dataclasses import dataclass

import numpy as np

from hqdesk.arrays import Bools, Floats, Ints
from hqdesk.dispatch.problem import Problem
from hqdesk.dispatch.program import Program, lagged
from hqdesk.river.simulator import Simulation
from hqdesk.river.turbines import MW_PER_M3S_M

_PENALTY = 30.0  # times what the energy or the water that breaks a limit is worth
RESERVE_PENALTY = 15.0
BUFFER_SHARE = 0.5  # of a level's penalty
_BUFFER_MARGIN_M3 = 100.0
_SPILL_REACH = 3.0  # a flood can be several times what the turbines take
_FAINT = 0.1


@dataclass(frozen=True)
class Network:
    """The rows that turbines enter: their change in flow, in power and in spinning reserve."""

    flow_rows: Ints
    power_rows: Ints
    reserve_rows: Ints
    spill: Ints
    production: Ints


def add_network(
    program: Program, problem: Problem, now: Simulation, radius_m3s: Floats, stiffness: Floats
) -> Network:
    """`radius_m3s` scales the changes in spill, and `stiffness` is a cost on them, (plants, 1)."""
    timeline, limits = problem.conditions.timeline, problem.conditions.limits
    penalty = water_penalty(problem)

    passage = problem.passage_cost_mwh_per_m3[:, None] * timeline.step_s
    outflow = program.elastic(
        problem.free,
        passage * problem.is_own,
        np.where(limits.min_outflow_m3s > 0, limits.min_outflow_m3s - now.outflow_m3s, -np.inf),
        limits.max_outflow_m3s - now.outflow_m3s,
        penalty,
    )
    may_spill = problem.free & (problem.spill_m3s[1] > problem.spill_m3s[0])
    lost = passage * ~problem.is_own
    reach = _SPILL_REACH * radius_m3s
    less, more = np.clip(problem.spill_m3s - now.schedule.spill_m3s, -reach, reach)
    spill = np.array(
        [
            program.columns(may_spill, lost - stiffness, np.minimum(less, 0), np.minimum(more, 0)),
            program.columns(may_spill, lost + stiffness, np.maximum(less, 0), np.maximum(more, 0)),
        ]
    )
    flow_rows = program.rows(problem.free)
    program.add(flow_rows, outflow, -1)
    program.add(flow_rows, spill, 1)

    volume, rise_m = _add_reservoirs(program, problem, now, outflow, penalty)
    _add_flow_changes(program, problem, now, outflow, penalty)
    if problem.tailwater_limits is not None:
        problem.tailwater_limits.add_to(program, now, outflow, volume, rise_m, penalty)
    if (rule := problem.least_buffer) is not None:
        wanted = rule.steps > 0
        # The margin covers what the blended delays make of a last small step.
        room = -(rule.excess_m3(now) + _BUFFER_MARGIN_M3) / timeline.step_s
        rows = program.rows(wanted)
        program.add(rows, program.elastic(wanted, 0, -np.inf, room, BUFFER_SHARE * penalty), -1)
        for lead, of_volume, of_flow in rule.terms():
            program.add(rows, np.roll(volume, -lead, -1), of_volume)
            program.add(rows, np.roll(outflow, -lead, -1), of_flow)
            program.add(rows, np.roll(spill, -lead, -1), -of_flow * rule.turbines_only)

    has_target = np.isfinite(problem.release_m3)
    short = np.nan_to_num(problem.release_m3 - problem.released_m3(now)) / timeline.step_s
    release_rows = program.rows(has_target)
    program.add(release_rows[:, None], outflow[..., problem.own_steps], 1)
    program.add(release_rows, program.elastic(has_target, 0, short, short, penalty[:, 0]), -1)

    every = np.ones(timeline.steps, bool)
    dearest = problem.production_penalty * timeline.step_h
    low, high = problem.production_mw - now.power_mw.sum(0)
    production = program.elastic(every, -problem.energy_value * timeline.step_h, low, high, dearest)
    program.coupled = bool((low == high).any())
    power_rows = program.rows(every)
    program.add(power_rows, production, -1)
    _add_heads(program, now, power_rows, outflow, volume, rise_m)

    sold = limits.reserve_mw > 0
    reserve_rows = program.rows(sold)
    if sold.any():
        missing = limits.reserve_mw - now.spinning_reserve_mw.sum(0)
        dearest = RESERVE_PENALTY * timeline.step_h
        program.add(reserve_rows, program.elastic(sold, 0, missing, np.inf, dearest), -1)
    return Network(flow_rows, power_rows, reserve_rows, spill, production)


def water_penalty(problem: Problem) -> Floats:
    """For 1 m³/s, or its volume in a step, beyond a limit: (plants, 1)."""
    worth, cascade = mwh_per_flow_step(problem), problem.river.cascade
    return _PENALTY * np.array([worth[cascade.course(row)].sum(0) for row in range(len(worth))])


def mwh_per_flow_step(problem: Problem) -> Floats:
    """About what 1 m³/s yields in one step at each plant, (plants, 1): the scale of all costs."""
    heads = np.array([[turbines.model.head_m] for turbines in problem.river.turbines])
    return MW_PER_M3S_M * 0.9 * heads * problem.conditions.timeline.step_h


def _earlier(values: Floats) -> Floats:
    """Each step takes the value of the next."""
    return np.roll(values, -1, -1)


def _head_slope(now: Simulation) -> Floats:
    river, rise = now.river, 0.01
    higher = [
        turbines.power_mw(now.schedule.unit_flow_m3s[rows], head + rise).sum(0)
        for turbines, rows, head in zip(
            river.turbines, river.cascade.unit_rows, now.head_m, strict=True
        )
    ]
    return (np.array(higher) * now.power_factor - now.power_mw) / rise


def _add_reservoirs(
    program: Program, problem: Problem, now: Simulation, outflow: Ints, penalty: Floats
) -> tuple[Ints, Floats]:
    """The volumes' columns, and the metres that each rises for one unit of volume."""
    river, limits = problem.river, problem.conditions.limits
    level = now.forebay_m[:, 1:]
    held = river.cascade.volumes_m3(level)
    below_m, above_m = (0, 0) if problem.margins_m is None else problem.margins_m(now)
    room = [
        (river.cascade.volumes_m3(m) - held) / river.step_s
        for m in (limits.min_level_m + below_m, limits.max_level_m - above_m)
    ]
    every: Bools = np.ones(level.shape, bool)
    volume = program.elastic(every, 0, room[0], room[1], penalty)
    rows = program.rows(every)
    program.add(rows, volume, 1)
    program.add(rows, volume, -1, lag=1)
    program.add(rows, outflow, 1)
    steps = level.shape[1]
    for row, (below, released) in enumerate(
        zip(river.cascade.below, now.whole_outflow_m3s, strict=True)
    ):
        if below is not None:
            shares = river.reaches[row].sensitivity(released)[:steps, -steps:]
            program.add_spread(rows[below], outflow[:, row], -shares)

    pairs = zip(river.cascade.plants, level, strict=True)
    rise_m = river.step_s / np.array([plant.reservoir.area_m2(each) for plant, each in pairs])
    limited = np.isfinite(limits.max_level_change_m)
    if limited.any():
        change = np.diff(now.forebay_m)
        low, high = ((sign * limits.max_level_change_m - change) / rise_m for sign in (-1, 1))
        rows = program.rows(limited)
        program.add(rows, volume, 1)
        program.add(rows, volume, -rise_m / _earlier(rise_m), lag=1)
        program.add(rows, program.elastic(limited, 0, low, high, penalty), -1)
    return volume, rise_m


def _add_flow_changes(
    program: Program, problem: Problem, now: Simulation, outflow: Ints, penalty: Floats
) -> None:
    most = problem.conditions.limits.max_flow_change_m3s
    cost = problem.change_cost_mwh_per_m3s[:, None]
    moved = problem.free | np.pad(problem.free[:, :-1], ((0, 0), (1, 0)))
    where = moved & (np.isfinite(most) | (cost > 0))
    rows = program.rows(where)
    program.add(rows, outflow, 1)
    program.add(rows, outflow, -1, lag=1)
    program.add_constant(rows, now.flow_change_m3s)
    program.add(rows, program.columns(where, cost, 0, most), -1)
    program.add(rows, program.columns(where, cost, 0, most), 1)
    program.add(rows, program.elastic(where & np.isfinite(most), 0, 0, 0, penalty), -1)


def _add_heads(
    program: Program,
    now: Simulation,
    power_rows: Ints,
    outflow: Ints,
    volume: Ints,
    rise_m: Floats,
) -> None:
    """What outflows and volumes do to the river's power through the plants' heads."""
    head_slope = _head_slope(now)
    program.add(power_rows, volume, head_slope * rise_m / 2)
    program.add(power_rows, volume, _earlier(head_slope) * rise_m / 2, lag=1)
    for row, model in enumerate(now.river.tailwaters):
        terms = [(outflow[:, row], model.flow_response, model.rating_slope(now.outflow_m3s[row]))]
        if (below := now.river.cascade.below[row]) is not None:
            terms.append((volume[:, below], model.backwater_response, rise_m[below]))
        for columns, response, scale in terms:
            taps = _shortened(response)[: len(power_rows)]
            later = head_slope[row].take(lagged(len(taps), len(power_rows)), mode="clip")
            program.add_spread(power_rows, columns, -taps[:, None] * scale * later)


def _shortened(response: Floats) -> Floats:
    """With its faint end added to the last entry that counts, which keeps its sum."""
    left = np.cumsum(np.abs(response[::-1]))[::-1]
    count = max(int((left > _FAINT * left[0]).sum()), 1)
    return np.append(response[: count - 1], response[count - 1 :].sum())
