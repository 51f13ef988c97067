"""A plan and a request as a problem for the optimizer."""

from dataclasses import replace

import numpy as np

from hqdesk.arrays import Floats
from hqdesk.dispatch.least_buffer import LeastBuffer
from hqdesk.dispatch.problem import Problem
from hqdesk.errors import InputError
from hqdesk.review.ex_post import CHANGE_COST_H
from hqdesk.river.limits import Limits
from hqdesk.river.river import River
from hqdesk.schedule.outcome import Outcome
from hqdesk.schedule.request import Aim, Request
from hqdesk.timeline import HOUR, time_text

RECOVERY_H = 6
"""A level or a buffer that starts outside its limit has so long to come back."""
_LOAD_PENALTY = 8.0
_END_LEVEL_M = 0.002
_MOST_VALUE = 7.0  # times the usual price: a spike must not outbid a limit


def posed(river: River, start: Outcome, request: Request) -> Problem:
    """The problem goes on after the plan, freely, so that no trouble is left for those hours."""
    plan, cascade, steps = start.plan, river.cascade, start.plan.timeline.steps
    buffer_steps = request.least_buffers_h(cascade) / plan.timeline.step_h
    arrival = max(len(reach.empty) for reach in river.reaches) + plan.timeline.steps_in(2)
    longer = plan.longer(max(arrival, int(buffer_steps.max()) + 1))
    inside = np.arange(longer.timeline.steps) < steps
    conditions = longer.conditions(river)
    recovery = np.minimum(np.arange(1, len(inside) + 1) * plan.timeline.step_h / RECOVERY_H, 1)
    targets = request.end_levels_m(cascade, start.simulation.forebay_m)
    limits = _steered(conditions.limits, start.simulation.forebay_m[:, 0], recovery, targets, steps)

    usually = request.aim is Aim.LEAST_WATER or plan.terms.keeps_release
    keep = usually if request.keep_strategic is None else request.keep_strategic
    strategic = np.array([plant.strategic and keep for plant in cascade.plants])
    free = ~(longer.locked & inside)
    held = longer.simulate(river)
    production = {
        Aim.LEAST_WATER: held.power_mw.sum(0),
        Aim.LOAD: longer.load_mw,
        Aim.REVENUE: np.full(len(inside), np.nan),
    }[request.aim]
    if request.aim is Aim.LOAD and np.isnan(production[inside]).all():
        raise InputError("There is no load to meet. Enter one first.")
    given = inside & np.isfinite(production)
    value, water_value = _values(river, start, request)
    plant_yield = plan.plant_yield_mwh_per_m3(river)
    ordered = np.array([[plant.spill == "ordered"] for plant in cascade.plants])
    anything = np.array([np.zeros(free.shape), np.full(free.shape, np.inf)])
    spill = np.array([longer.spill_m3s * ordered, anything[1]])

    at_start = np.minimum(start.buffer_h[:, :1] / plan.timeline.step_h, buffer_steps[:, None])
    required = (at_start + recovery * (buffer_steps[:, None] - at_start)) * inside
    ceiling = cascade.volumes_m3(longer.max_level_m)
    return Problem(
        river,
        replace(conditions, limits=limits),
        longer.schedule,
        free,
        turbine_flow_m3s=anything,
        spill_m3s=np.where(free, spill, longer.spill_m3s),
        production_mw=np.array([np.where(given, production, end) for end in (-np.inf, np.inf)]),
        release_m3=np.where(strategic, held.outflow_m3s[:, :steps].sum(1) * river.step_s, np.nan),
        energy_value=np.pad(value, (0, len(inside) - steps)),
        passage_cost_mwh_per_m3=plant_yield * water_value,
        change_cost_mwh_per_m3s=plant_yield * HOUR * CHANGE_COST_H,
        own_steps=slice(steps),
        production_penalty=_LOAD_PENALTY,
        least_buffer=LeastBuffer(required, ceiling, request.turbines_only)
        if required.any()
        else None,
    )


def usual_price(price: Floats) -> float:
    """The scale on which revenue is counted in MWh."""
    return float(max(np.abs(price).mean(), np.abs(price).max() / _MOST_VALUE)) or 1.0


def _values(river: River, start: Outcome, request: Request) -> tuple[Floats, float]:
    """Of a MWh produced in each step, and of one left in the river."""
    plan = start.plan
    if request.aim is not Aim.REVENUE:
        return np.ones(plan.timeline.steps), 1.0
    if np.isnan(plan.price).any():
        when = time_text(plan.timeline.edges[np.isnan(plan.price).argmax()], river.cascade.zone)
        raise InputError(f"Revenue needs a price for every step, and there is none at {when}.")
    scale = usual_price(plan.price)
    values = request.water_value, plan.terms.water_value, max(float(plan.price.mean()), 0)
    left = next(value for value in values if value is not None)
    if not 0 <= left < np.inf:
        raise InputError("The value of the water left cannot be negative.")
    return plan.price / scale, min(left / scale, _MOST_VALUE + 1)


def _steered(
    limits: Limits, start_m: Floats, recovery: Floats, end_m: Floats, steps: int
) -> Limits:
    """With a funnel for a level that starts outside, and the targets at the plan's end."""
    left = 1 - recovery
    low = limits.min_level_m - left * np.maximum(limits.min_level_m[:, :1] - start_m[:, None], 0)
    high = limits.max_level_m + left * np.maximum(start_m[:, None] - limits.max_level_m[:, :1], 0)
    # A target beyond a limit is met as nearly as the limit allows.
    end = np.clip(end_m, low[:, steps - 1], high[:, steps - 1])
    low[:, steps - 1] = np.fmax(low[:, steps - 1], end - _END_LEVEL_M)
    high[:, steps - 1] = np.fmin(high[:, steps - 1], end + _END_LEVEL_M)
    after = np.arange(len(left)) >= steps
    return replace(limits, min_level_m=low, max_level_m=high, reserve_mw=limits.reserve_mw * ~after)
