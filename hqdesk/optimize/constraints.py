"""The river as linear equations in the changes from one simulated schedule.

Flows are in m³/s and volumes in m³/s held for one step. Every limit is elastic, so the program
always has a solution. What the turbines give is left for the caller to add.
"""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.problem import Problem
from hqdesk.optimize.program import Program, lagged
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.turbines import MW_PER_M3S_M

_PENALTY = 30.0  # times what the energy or the water that breaks a limit is worth
RESERVE_PENALTY = 15.0
BUFFER_SHARE = 0.5  # of a level's penalty
TARGET_SHARE = 0.4
_HEAD_MARGIN = 1e-4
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
    outflow: Ints
    volume: Ints
    elastic: dict[str, Ints]
    """By kind of constraint, its columns as `Program.elastic` stacks them."""


def add_network(
    program: Program, problem: Problem, now: Simulation, radius_m3s: Floats, stiffness: Floats
) -> Network:
    """`radius_m3s` scales the changes in spill, and `stiffness` is a cost on them, (plants, 1)."""
    timeline, limits = problem.conditions.timeline, problem.conditions.limits
    penalty = water_penalty(problem)

    passage = problem.marginal_water_value_mwh_per_m3[:, None] * timeline.step_s
    outflow = program.elastic(
        problem.free,
        passage * problem.is_own,
        np.where(limits.min_outflow_m3s > 0, limits.min_outflow_m3s - now.outflow_m3s, -np.inf),
        limits.max_outflow_m3s - now.outflow_m3s,
        penalty,
    )
    spill = _add_spill(program, problem, now, _SPILL_REACH * radius_m3s, stiffness)
    flow_rows = program.rows(problem.free)
    program.add(flow_rows, outflow, -1)
    program.add(flow_rows, spill, 1)

    volume, level_change, rise_m = _add_reservoirs(program, problem, now, outflow, penalty)
    elastic = {"outflow": outflow, "level": volume, "level_change": level_change}
    elastic["flow_change"] = _add_flow_changes(program, problem, now, outflow, penalty)
    if problem.tailwater_limits is not None:
        problem.tailwater_limits.add_to(program, now, outflow, volume, rise_m, penalty)
    if (rule := problem.least_buffer) is not None:
        elastic["buffer"] = rule.add_to(
            program, now, outflow, spill, volume, BUFFER_SHARE * penalty
        )
    if (end := problem.end_state) is not None:
        off = TARGET_SHARE * penalty[:, 0]
        elastic["target"], elastic["floor"] = end.add_to(program, now, outflow, volume, off)

    has_target = np.isfinite(problem.release_m3)
    short = np.nan_to_num(problem.release_m3 - problem.released_m3(now)) / timeline.step_s
    release_rows = program.rows(has_target)
    program.add(release_rows[:, None], outflow[..., problem.own_steps], 1)
    elastic["release"] = program.elastic(has_target, 0, short, short, penalty[:, 0])
    program.add(release_rows, elastic["release"], -1)

    every = np.ones(timeline.steps, bool)
    dearest = problem.production_penalty * timeline.step_h
    low, high = problem.production_mw - now.power_mw.sum(0)
    production = program.elastic(every, -problem.energy_value * timeline.step_h, low, high, dearest)
    program.coupled = bool((low == high).any())
    power_rows = program.rows(every)
    program.add(power_rows, production, -1)
    every_plant = np.broadcast_to(power_rows, problem.free.shape)
    _add_heads(program, now, every_plant, outflow, volume, rise_m)
    _add_locked_units(program, problem, now, outflow, volume, rise_m)

    sold = limits.reserve_mw > 0
    reserve_rows = program.rows(sold)
    missing = limits.reserve_mw - now.spinning_reserve_mw.sum(0) if sold.any() else 0
    dearest = RESERVE_PENALTY * problem.urgency * timeline.step_h
    elastic["reserve"] = program.elastic(sold, 0, missing, np.inf, dearest)
    program.add(reserve_rows, elastic["reserve"], -1)
    return Network(flow_rows, power_rows, reserve_rows, spill, production, outflow, volume, elastic)


def _add_spill(
    program: Program, problem: Problem, now: Simulation, reach_m3s: Floats, stiffness: Floats
) -> Ints:
    """Columns for less spill and for more, one of each for every piece of its cost."""
    step_s, spill = problem.river.step_s, now.schedule.spill_m3s
    may_spill = problem.free & (problem.spill_m3s[1] > problem.spill_m3s[0])
    less, more = np.clip(problem.spill_m3s - spill, -reach_m3s, reach_m3s)
    cost = (problem.marginal_water_value_mwh_per_m3[:, None] * step_s * ~problem.is_own)[None]
    edges = np.array([less, more])
    if problem.spill_cost is not None:
        flows, rates = problem.spill_cost.pieces()
        edges, cost = (
            np.clip(flows + problem.spill_m3s[0] - spill, less, more),
            cost + rates * step_s,
        )
    down, up = np.minimum(edges, 0), np.maximum(edges, 0)
    fewer = program.columns(may_spill, cost - stiffness, down[:-1] - down[1:], 0)
    extra = program.columns(may_spill, cost + stiffness, 0, up[1:] - up[:-1])
    forced = np.clip(0, less, more)[None]  # where the present spill is outside its range
    return np.concatenate([fewer, extra, program.columns(may_spill, 0, forced, forced)])


def water_penalty(problem: Problem) -> Floats:
    """For 1 m³/s, or its volume in a step, beyond a limit: (plants, 1)."""
    worth, cascade = mwh_per_flow_step(problem), problem.river.cascade
    below = np.array([worth[cascade.course(row)].sum(0) for row in range(len(worth))])
    return _PENALTY * problem.urgency * below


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
) -> tuple[Ints, Ints, Floats]:
    """The columns of the volumes and of their changes, and the metres for one unit of volume."""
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
    change = np.diff(now.forebay_m)
    low, high = ((sign * limits.max_level_change_m - change) / rise_m for sign in (-1, 1))
    rows, changes = program.rows(limited), program.elastic(limited, 0, low, high, penalty)
    program.add(rows, volume, 1)
    program.add(rows, volume, -rise_m / _earlier(rise_m), lag=1)
    program.add(rows, changes, -1)
    return volume, changes, rise_m


def _add_flow_changes(
    program: Program, problem: Problem, now: Simulation, outflow: Ints, penalty: Floats
) -> Ints:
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
    beyond = program.elastic(where & np.isfinite(most), 0, 0, 0, penalty)
    program.add(rows, beyond, -1)
    return beyond


def _add_locked_units(
    program: Program, problem: Problem, now: Simulation, outflow: Ints, volume: Ints, rise_m: Floats
) -> None:
    """A unit whose flow is locked must keep a head at which its power stays within its limits."""
    limits, cascade = problem.conditions.limits, problem.river.cascade
    power = np.where(now.unit_power_mw > 0, now.unit_power_mw, np.nan)
    least, most = (
        np.array([reduce.reduce((limit / power)[rows]) for rows in cascade.unit_rows])
        for reduce, limit in (
            (np.fmax, limits.unit_min_power_mw),
            (np.fmin, limits.unit_max_power_mw),
        )
    )
    moved = np.maximum.accumulate(problem.free.any(0))
    where = ~problem.free & moved & ((least > 0.8) | (most < 1.2))
    if where.any():
        low, high = (
            (least + _HEAD_MARGIN - 1) * now.power_mw,
            (most - _HEAD_MARGIN - 1) * now.power_mw,
        )
        dearest = _PENALTY**2 * problem.urgency * problem.conditions.timeline.step_h
        rows = program.rows(where)
        program.add(rows, program.elastic(where, 0, np.minimum(low, high), high, dearest), -1)
        _add_heads(program, now, rows, outflow, volume, rise_m)


def _add_heads(
    program: Program,
    now: Simulation,
    rows: Ints,
    outflow: Ints,
    volume: Ints,
    rise_m: Floats,
) -> None:
    """Add to each plant's `rows` what outflows and volumes do to its power through its head."""
    steps, head_slope = rows.shape[1], _head_slope(now)
    program.add(rows, volume, head_slope * rise_m / 2)
    program.add(rows, volume, _earlier(head_slope) * rise_m / 2, lag=1)
    for row, model in enumerate(now.river.tailwaters):
        terms = [(outflow[:, row], model.flow_response, model.rating_slope(now.outflow_m3s[row]))]
        if (below := now.river.cascade.below[row]) is not None:
            terms.append((volume[:, below], model.backwater_response, rise_m[below]))
        for columns, response, scale in terms:
            taps = _shortened(response)[:steps]
            later = head_slope[row].take(lagged(len(taps), steps), mode="clip")
            program.add_spread(rows[row], columns, -taps[:, None] * scale * later)


def _shortened(response: Floats) -> Floats:
    """With its faint end added to the last entry that counts, which keeps its sum."""
    left = np.cumsum(np.abs(response[::-1]))[::-1]
    count = max(int((left > _FAINT * left[0]).sum()), 1)
    return np.append(response[: count - 1], response[count - 1 :].sum())
