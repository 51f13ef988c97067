"""The river as linear equations in the changes from one simulated schedule.

Each group of constraints is one `define_` function. Its equation has r for a reservoir, k for a
reach, p for a plant and t for a step, with outflow Q, turbine flow q, spill S, volume V, level Z,
tailwater W and power P. Each column holds the change Δ of its variable.

Flows are in m³/s and volumes in m³/s held for one step. Every limit is elastic, so the program
always has a solution. What the turbines give is left for the caller to add.
"""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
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
    """The rows that turbines enter: their change in flow, in power and in spinning reserve.

    The rest are columns.
    """

    flow_rows: Ints
    power_rows: Ints
    reserve_rows: Ints
    spill: Ints
    production: Ints
    outflow: Ints
    volume: Ints
    elastic: dict[str, Ints]
    """By kind of constraint, its columns as `Program.elastic` stacks them."""


def define_network(
    program: Program, problem: Problem, now: Simulation, radius_m3s: Floats, stiffness: Floats
) -> Network:
    """All constraints. `radius_m3s` scales the changes in spill, and `stiffness` is their cost."""
    topology, penalty = problem.river.topology, water_penalty(problem)
    by_reach = penalty[[*topology.source]]
    outflow = define_outflow_limits(program, problem, now, by_reach)
    spill = define_spill_limits(program, problem, now, _SPILL_REACH * radius_m3s, stiffness)
    flow_rows = define_flow_balance(program, problem, outflow, spill)
    volume = define_level_limits(program, problem, now, penalty)
    define_water_balance(program, now, outflow, volume)
    rise_m = problem.river.step_s / problem.river.cascade.areas_m2(now.forebay_m[:, 1:])
    elastic = {
        "outflow": outflow,
        "level": volume,
        "level_change": define_level_ramping(program, problem, now, volume, rise_m, penalty),
        "flow_change": define_flow_ramping(program, problem, now, outflow, by_reach),
    }
    if (levels := problem.tailwater_limits) is not None:
        levels.define_tailwater_limits(program, now, outflow, volume, rise_m, by_reach)
    if (rule := problem.least_buffer) is not None:
        cost = BUFFER_SHARE * penalty
        elastic["buffer"] = rule.define_least_buffer(program, now, outflow, spill, volume, cost)
    if (end := problem.end_state) is not None:
        cost = TARGET_SHARE * penalty[:, 0]
        ends = end.define_terminal_condition(program, now, outflow, volume, cost)
        elastic["target"], elastic["floor"] = ends
    if (given := problem.departure) is not None:
        elastic["departure"] = given.define_departure(program, now, problem.free, outflow, spill)
    elastic["release"] = define_release(program, problem, now, outflow, by_reach)
    production, power_rows = define_power_balance(program, problem, now)
    every_plant = np.broadcast_to(power_rows, problem.free.shape)
    define_head_effect(program, now, every_plant, outflow, volume, rise_m)
    define_locked_units(program, problem, now, outflow, volume, rise_m)
    elastic["reserve"], reserve_rows = define_spinning_reserve(program, problem, now)
    return Network(flow_rows, power_rows, reserve_rows, spill, production, outflow, volume, elastic)


def define_outflow_limits(
    program: Program, problem: Problem, now: Simulation, penalty: Floats
) -> Ints:
    """Q_min[k, t] ≤ Q[k, t] ≤ Q_max[k, t]. Each m³ of Q costs the marginal water value."""
    limits = problem.conditions.limits
    cost = problem.marginal_water_value_mwh_per_m3[:, None] * problem.river.step_s
    return program.elastic(
        problem.free,
        cost * problem.is_own,
        np.where(limits.min_outflow_m3s > 0, limits.min_outflow_m3s - now.outflow_m3s, -np.inf),
        limits.max_outflow_m3s - now.outflow_m3s,
        penalty,
    )


def define_spill_limits(
    program: Program, problem: Problem, now: Simulation, reach_m3s: Floats, stiffness: Floats
) -> Ints:
    """S_min[w, t] ≤ S[w, t] ≤ S_max[w, t], for each waterway w.

    There are columns for less spill and for more, one of each for every piece of its cost.
    """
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


def define_flow_balance(program: Program, problem: Problem, outflow: Ints, spill: Ints) -> Ints:
    """ΔQ[k, t] = Σ_p→k Δq[p, t] + Σ_w→k ΔS[w, t]. Returns the row that each plant enters."""
    topology, rows = problem.river.topology, program.rows(problem.free)
    program.add(rows, outflow, -1)
    program.add(rows[[*topology.waterway_reach]], spill, 1)
    return rows[[*topology.plant_reach]]


def define_level_limits(
    program: Program, problem: Problem, now: Simulation, penalty: Floats
) -> Ints:
    """V(Z_min[r, t] + margin) ≤ V[r, t] ≤ V(Z_max[r, t] − margin)"""
    river, limits = problem.river, problem.conditions.limits
    held = river.cascade.volumes_m3(now.forebay_m[:, 1:])
    below_m, above_m = (0, 0) if problem.margins_m is None else problem.margins_m(now)
    low, high = (
        (river.cascade.volumes_m3(m) - held) / river.step_s
        for m in (limits.min_level_m + below_m, limits.max_level_m - above_m)
    )
    return program.elastic(np.ones(held.shape, bool), 0, low, high, penalty)


def define_water_balance(program: Program, now: Simulation, outflow: Ints, volume: Ints) -> None:
    """ΔV[r, t] = ΔV[r, t − 1] − Σ_r→k ΔQ[k, t] + Σ_k→r Σ_j share[k, j] ΔQ[k, t − j]"""
    rows, steps = program.rows(np.ones(volume.shape[1:], bool)), volume.shape[2]
    program.add(rows, volume, 1)
    program.add(rows, volume, -1, lag=1)
    program.add(rows[[*now.river.topology.source]], outflow, 1)
    for reach, below, shares in now.river.sensitivities(now.whole_outflow_m3s, steps):
        program.add_spread(rows[below], outflow[:, reach], -shares[:steps])


def define_level_ramping(
    program: Program,
    problem: Problem,
    now: Simulation,
    volume: Ints,
    rise_m: Floats,
    penalty: Floats,
) -> Ints:
    """|Z[r, t] − Z[r, t − 1]| ≤ the greatest change, where ΔZ = `rise_m` × ΔV."""
    most, change = problem.conditions.limits.max_level_change_m, np.diff(now.forebay_m)
    limited = np.isfinite(most)
    low, high = ((sign * most - change) / rise_m for sign in (-1, 1))
    rows, changes = program.rows(limited), program.elastic(limited, 0, low, high, penalty)
    program.add(rows, volume, 1)
    program.add(rows, volume, -rise_m / _earlier(rise_m), lag=1)
    program.add(rows, changes, -1)
    return changes


def define_flow_ramping(
    program: Program, problem: Problem, now: Simulation, outflow: Ints, penalty: Floats
) -> Ints:
    """Q[k, t] − Q[k, t − 1] = up − down, each from 0 to the greatest change, at a small cost."""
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


def define_release(
    program: Program, problem: Problem, now: Simulation, outflow: Ints, penalty: Floats
) -> Ints:
    """Σ_t Q[k, t] = release[k], over the schedule's own steps, where a release is fixed."""
    has_target = np.isfinite(problem.release_m3)
    short = np.nan_to_num(problem.release_m3 - problem.released_m3(now)) / problem.river.step_s
    rows = program.rows(has_target)
    program.add(rows[:, None], outflow[..., problem.own_steps], 1)
    release = program.elastic(has_target, 0, short, short, penalty[:, 0])
    program.add(rows, release, -1)
    return release


def define_power_balance(program: Program, problem: Problem, now: Simulation) -> tuple[Ints, Ints]:
    """low[t] ≤ Σ_p P[p, t] ≤ high[t], and each MWh earns its value. Returns columns and rows."""
    timeline = problem.conditions.timeline
    every, penalty_mwh = np.ones(timeline.steps, bool), problem.production_penalty * timeline.step_h
    low, high = problem.production_mw - now.power_mw.sum(0)
    production = program.elastic(
        every, -problem.energy_value * timeline.step_h, low, high, penalty_mwh
    )
    program.coupled = bool((low == high).any())
    rows = program.rows(every)
    program.add(rows, production, -1)
    return production, rows


def define_head_effect(
    program: Program,
    now: Simulation,
    rows: Ints,
    outflow: Ints,
    volume: Ints,
    rise_m: Floats,
) -> None:
    """ΔP[p, t] += ∂P/∂H × ((ΔZ[r, t − 1] + ΔZ[r, t]) / 2 − ΔW[k, t]), in each plant's `rows`.

    ΔW follows from the outflow and from the level below, by the tailwater's responses.
    """
    topology, steps, head_slope = now.river.topology, rows.shape[1], _head_slope(now)
    pool, pool_rise_m = volume[:, topology.plant_reservoir], rise_m[topology.plant_reservoir]
    program.add(rows, pool, head_slope * pool_rise_m / 2)
    program.add(rows, pool, _earlier(head_slope) * pool_rise_m / 2, lag=1)
    for plant, reach in enumerate(topology.plant_reach):
        model = now.river.tailwaters[reach]
        slope = model.rating_slope(now.outflow_m3s[reach])
        terms = [(outflow[:, reach], model.flow_response, slope)]
        if (below := topology.target[reach]) is not None:
            terms.append((volume[:, below], model.backwater_response, rise_m[below]))
        for columns, response, scale in terms:
            taps = _shortened(response)[:steps]
            later = head_slope[plant].take(lagged(len(taps), steps), mode="clip")
            program.add_spread(rows[plant], columns, -taps[:, None] * scale * later)


def define_locked_units(
    program: Program, problem: Problem, now: Simulation, outflow: Ints, volume: Ints, rise_m: Floats
) -> None:
    """P_min[u, t] ≤ P[u, t] ≤ P_max[u, t], for a unit u whose flow is locked and head is not."""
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
        penalty_mwh = _PENALTY**2 * problem.urgency * problem.conditions.timeline.step_h
        rows = program.rows(where)
        program.add(rows, program.elastic(where, 0, np.minimum(low, high), high, penalty_mwh), -1)
        define_head_effect(program, now, rows, outflow, volume, rise_m)


def define_spinning_reserve(
    program: Program, problem: Problem, now: Simulation
) -> tuple[Ints, Ints]:
    """Σ_p reserve[p, t] ≥ sold[t]. Returns its columns and its rows."""
    sold_mw = problem.conditions.limits.reserve_mw
    rows = program.rows(sold := sold_mw > 0)
    missing = sold_mw - now.spinning_reserve_mw.sum(0) if sold.any() else 0
    penalty_mwh = RESERVE_PENALTY * problem.urgency * problem.conditions.timeline.step_h
    reserve = program.elastic(sold, 0, missing, np.inf, penalty_mwh)
    program.add(rows, reserve, -1)
    return reserve, rows


def water_penalty(problem: Problem) -> Floats:
    """For 1 m³/s, or its volume in a step, beyond a limit: (reservoirs, 1)."""
    worth = problem.river.topology.water_value(mwh_per_flow_step(problem)[:, 0])
    return _PENALTY * problem.urgency * worth[:, None]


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


def _shortened(response: Floats) -> Floats:
    """With its faint end added to the last entry that counts, which keeps its sum."""
    left = np.cumsum(np.abs(response[::-1]))[::-1]
    count = max(int((left > _FAINT * left[0]).sum()), 1)
    return np.append(response[: count - 1], response[count - 1 :].sum())
