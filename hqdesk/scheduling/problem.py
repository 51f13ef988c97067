"""A plan and a request as a problem for the optimizer."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import HOUR
from hqdesk.network.cascade import Cascade
from hqdesk.optimize.attainable import Wishes
from hqdesk.optimize.departure import Departure
from hqdesk.optimize.end_state import EndState, water_left_m3
from hqdesk.optimize.least_buffer import LeastBuffer
from hqdesk.optimize.problem import CHANGE_COST_H, Problem
from hqdesk.optimize.spill_cost import SpillCost
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.prices import Prices
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import widened_to

RECOVERY_H = 6
"""A level or a buffer that starts outside its limit has so long to come back."""
_REFILL_SHARE = 1 / 3  # of its inflow: a low pool is not filled by drying the river
_KEPT_SHARE = 0.97  # of a buffer that is too short already: the search needs some room
_LOAD_PENALTY = 8.0
_END_LEVEL_M = 0.002
_END_TOLERANCE_M = 0.001
_LOAD_STAKE = 0.25  # stands for the spread of prices, where there are none
_SWITCH_SHARE = 0.3  # of a unit's flow: moving so much costs as much as running another unit
_ORDER_S = HOUR  # changing a departure costs as much as keeping that change for so long
_SOONER = 0.03  # spill costs so much more at the start than at the end


def build_problem(
    start: Outcome, request: Request, prices: Prices, may_bypass: Bools | bool = False
) -> tuple[Problem, Wishes]:
    """The problem goes on after the plan, freely, so that it leaves no problem for those hours.

    Where a plant `may_bypass` its turbines (plants, steps), spill costs no more than its water.
    """
    plan, river = start.plan, start.simulation.river
    cascade, steps, step_h = river.cascade, plan.timeline.steps, plan.timeline.step_h
    demanded, usual = request.least_buffers_h(cascade), request.usual_buffers_h(cascade)
    buffer_steps = (demanded + usual)[:, None] / step_h
    arrival = max(len(reach.empty) for reach in river.reaches) + plan.timeline.steps_in(2)
    longer = plan.longer(max(arrival, int(buffer_steps.max()) + 1))
    held, place = longer.simulate(river), np.arange(longer.timeline.steps)
    inside = place < steps
    free = ~(longer.locked & inside) & (place >= plan.steps_begun(request.now))
    recovery = np.minimum((place + 1) * step_h / RECOVERY_H, 1)
    limits, way_back_m = _limits(held, free, inside, recovery)

    strategic = keeps_release(plan, request, cascade)
    production = {
        Objective.LEAST_WATER: held.power_mw.sum(0),
        Objective.LOAD: longer.load_mw,
        Objective.REVENUE: np.full(len(inside), np.nan),
    }[request.objective]
    if request.objective is Objective.LOAD and np.isnan(production[inside]).all():
        raise InputError("There is no load to meet. Enter one first.")
    given = inside & np.isfinite(production) & (place >= plan.steps_begun(request.now))
    plant_yield = plan.plant_yield_mwh_per_m3(river)
    stake = max(prices.spread, 1) if request.objective is Objective.REVENUE else _LOAD_STAKE
    anything = np.array([np.zeros(free.shape), np.full(free.shape, np.inf)])
    spill = np.array([longer.ordered_spill_m3s(river), anything[1]])

    had = np.pad(start.buffer_h, ((0, 0), (0, len(inside) - steps))) / step_h
    at_start = np.minimum(had[:, :1], buffer_steps)
    kept = np.where(had[:, 1:] < buffer_steps, _KEPT_SHARE * had[:, 1:], buffer_steps)
    # A pool that starts over its limit first has to come back, or it would be emptied in a wave.
    regained = np.minimum(
        np.cumsum(limits.max_level_m <= longer.max_level_m, 1) * step_h / RECOVERY_H, 1
    )
    wished = np.maximum(at_start + regained * (buffer_steps - at_start), kept) * inside
    rule = LeastBuffer(
        np.where(demanded[:, None] > 0, wished, kept),
        cascade.volumes_m3(longer.max_level_m),
        request.turbines_only,
        steps,
        first_steps=np.where(at_start < buffer_steps, _KEPT_SHARE * at_start, at_start)[:, 0],
    )
    problem = Problem(
        river,
        replace(held.conditions, limits=limits),
        longer.schedule,
        free,
        turbine_flow_m3s=anything,
        spill_m3s=np.where(free, spill, longer.spill_m3s),
        production_mw=np.array([np.where(given, production, end) for end in (-np.inf, np.inf)]),
        release_m3=np.where(strategic, held.outflow_m3s[:, :steps].sum(1) * river.step_s, np.nan),
        energy_value=np.pad(prices.energy, (0, len(inside) - steps)),
        marginal_water_value_mwh_per_m3=plant_yield * prices.water,
        change_cost_mwh_per_m3s=plant_yield * HOUR * CHANGE_COST_H,
        own_steps=slice(steps),
        production_penalty=_LOAD_PENALTY,
        least_buffer=rule if wished.any() else None,
        end_state=_end_state(start, request, prices, stake, limits, buffer_steps[:, 0]),
        spill_cost=_spill_cost(longer, held, stake, may_bypass, steps),
        departure=_departure(held, request.departure_price * plant_yield, inside),
        stake=stake,
    )
    return problem, Wishes(way_back_m, wished, demanded > 0)


def keeps_strategic(plan: Plan, request: Request) -> bool:
    usually = request.objective is Objective.LEAST_WATER or plan.terms.keeps_release
    return usually if request.keep_strategic is None else request.keep_strategic


def keeps_release(plan: Plan, request: Request, cascade: Cascade) -> Bools:
    """(plants,): it must let out the volume that it does in the plan."""
    return np.array([plant.strategic for plant in cascade.plants]) & keeps_strategic(plan, request)


def _departure(held: Simulation, mwh_per_m3: Floats, inside: Bools) -> Departure | None:
    if not mwh_per_m3.any():
        return None
    river, cost = held.river, mwh_per_m3[:, None] * held.river.step_s * inside
    of_units = cost[[row for row, _ in river.cascade.units]] * _SWITCH_SHARE * river.max_flow_m3s
    order = mwh_per_m3[:, None] * _ORDER_S * inside
    flows = held.turbine_flow_m3s, held.schedule.spill_m3s
    return Departure(*flows, held.unit_running, cost, of_units, order)


def _limits(
    held: Simulation, free: Bools, inside: Bools, recovery: Floats
) -> tuple[Limits, Floats]:
    """With the least levels on the way back, for those that start under their limits.

    No level is further outside than the plan has it. What the optimizer cannot change is allowed.
    """
    limits, wide, cascade = held.conditions.limits, widened_to(held), held.river.cascade
    start_m, step_s = held.forebay_m[:, :1], held.river.step_s
    under = np.maximum(limits.min_level_m[:, :1] - start_m, 0)
    over = np.maximum(start_m - limits.max_level_m[:, :1], 0)
    area_m2 = np.array(
        [p.reservoir.area_m2(m) for p, m in zip(cascade.plants, start_m, strict=True)]
    )
    metres = np.arange(1, len(inside) + 1) * step_s / area_m2
    inflow = np.maximum(held.inflow_m3s.mean(1, keepdims=True), 0)
    capacity = np.array([[plant.max_turbine_flow_m3s] for plant in cascade.plants])
    risen = np.minimum(recovery * under, _REFILL_SHARE * inflow * metres)
    fallen = np.minimum(recovery * over, capacity * metres)
    low = np.maximum(limits.min_level_m - under, np.where(inside, wide.min_level_m, -np.inf))
    high = np.minimum(
        limits.max_level_m + over - fallen, np.where(inside, wide.max_level_m, np.inf)
    )
    fixed = ~free[[row for row, _ in cascade.units]]
    as_locked = {
        name: np.where(fixed[:, None] if values.ndim > 2 else fixed, getattr(wide, name), values)
        for name, values in vars(limits).items()
        if name.startswith("unit_")
    }
    new = replace(
        limits,
        min_level_m=low,
        max_level_m=high,
        min_head_m=np.where(free, limits.min_head_m, wide.min_head_m),
        reserve_mw=np.where(free.any(0), limits.reserve_mw, wide.reserve_mw) * inside,
        **as_locked,
    )
    return new, np.maximum(limits.min_level_m - under + risen, low)


def _end_state(
    start: Outcome,
    request: Request,
    prices: Prices,
    stake: float,
    limits: Limits,
    buffer_steps: Floats,
) -> EndState:
    now, steps = start.simulation, start.plan.timeline.steps
    cascade, volumes = now.river.cascade, now.river.cascade.volumes_m3
    low, high = limits.min_level_m[:, steps - 1], limits.max_level_m[:, steps - 1]
    # A target beyond a limit is met as nearly as the limit allows.
    aimed_m = np.clip(request.end_levels_m(cascade, now.forebay_m), low, high)
    aimed, width = np.isfinite(aimed_m), _END_LEVEL_M * np.array([[-1], [1]])
    target = np.where(
        aimed, [volumes(each) for each in np.nan_to_num(aimed_m) + width], width * np.inf
    )

    left = water_left_m3(now, steps)
    filling = np.maximum(now.inflow_m3s[:, -now.conditions.timeline.steps_in(3) :].max(1), 0)
    safe_m3 = volumes(high) - 1.1 * buffer_steps * filling * now.river.step_s
    floor = np.where(left[0] > volumes(high), left - left[0] + safe_m3, left)
    unaimed = request.terminal_condition is TerminalCondition.NO_LOWER and not prices.water_given
    fed = np.array([bool(feeders) for feeders in cascade.topology.entering])
    as_planned = request.terminal_condition is TerminalCondition.PLAN and not request.end_level_m
    bounded = np.array([~aimed & unaimed, fed & (~aimed & unaimed | as_planned)])

    plant_yield = start.plan.plant_yield_mwh_per_m3(now.river)
    worth = cascade.topology.water_value(plant_yield)
    soft, hard = 1.2 * stake * worth, 2 * stake * float(worth.max())  # less and more than spill
    if request.objective is not Objective.REVENUE:
        soft = np.minimum(soft, _LOAD_PENALTY / 4 * plant_yield)
        hard += float(plant_yield.max())
    level = now.forebay_m[:, -1]
    tolerance = volumes(level + _END_TOLERANCE_M) - volumes(level)
    holds = bounded & (request.objective is not Objective.LOAD)
    return EndState(steps, target, np.where(bounded, floor, -np.inf), soft, hard, holds, tolerance)


def _spill_cost(
    longer: Plan, held: Simulation, stake: float, may_bypass: Bools | bool, steps: int
) -> SpillCost:
    """More than any price could pay for, and least at the end, so that a pool fills first."""
    river, place = held.river, np.linspace(1, 0, longer.timeline.steps)
    plant_yield = longer.plant_yield_mwh_per_m3(river)
    worth = river.topology.water_value(plant_yield)[:, None]
    costly = 1.5 * stake * worth * (1 + _SOONER * place)
    costly[:, steps:] = 0.5 * stake * plant_yield[:, None]  # no reason to end under the floor
    bypass = np.zeros(costly.shape, bool)
    bypass[:, :steps] = may_bypass
    capacity = river.capacity_m3s(longer.unit_available)
    most = np.array([[plant.max_turbine_flow_m3s] for plant in river.cascade.plants])
    coming = held.inflow_m3s.max(1, keepdims=True)
    for row in river.topology.order:  # a flood that the plan holds back has to pass
        below = river.topology.target[row]
        if below is not None and held.forebay_m[row].max() > longer.max_level_m[row].max():
            coming[below] += np.maximum(coming[row] - held.outflow_m3s[row].max(), 0)
    coming = np.maximum(coming, longer.min_outflow_m3s)
    usual = np.maximum(coming - capacity * ~bypass, np.maximum(longer.spill_m3s, 0.1 * most))
    cheap = _SOONER * plant_yield[:, None] * (0.2 + place)
    return SpillCost(np.where(bypass, cheap, costly), usual, costly)
