"""What every optimized schedule must hold to, checked on the two outcomes alone."""

from dataclasses import replace

import numpy as np

from hqdesk.core.progress import SILENT
from hqdesk.scheduling.optimizing import _optimized
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.request import Objective, TerminalCondition

OF_WATER = ("level_high", "level_low", "outflow_low", "outflow_high", "flow_change", "level_change")


def plant_hours_under(outcome, low_h):
    return (outcome.buffer_h[:, 1:] < low_h[:, None]).sum() * outcome.plan.timeline.step_h


def broken_rules(result):
    """The names of the rules that a result breaks."""
    request, given, found = result.request, result.given, result.outcome
    was, now, plan = given.simulation, found.simulation, given.plan
    low_h = np.array([request.usual_buffer_h.get(name, 0) for name in was.river.cascade.ids])
    had = {(each.kind, each.plant) for each in given.violations}
    bottom = np.minimum(plan.min_level_m, was.forebay_m[:, :1])
    overdrawn = np.flatnonzero((was.forebay_m[:, 1:] < bottom).any(1))
    had |= {("outflow_low", row) for row in overdrawn}  # it kept that with water it did not have
    sound = not any(kind in (*OF_WATER, "reserve", "unit_unavailable") for kind, _ in had)
    new = {(each.kind, each.plant) for each in found.violations if each.kind[:5] != "load_"} - had
    broken = {f"new {kind}" for kind, _ in new}

    begun = plan.steps_begun(request.now)
    fixed = plan.locked | (np.arange(plan.timeline.steps) < begun)
    if (now.outflow_m3s != was.outflow_m3s)[fixed].any():
        broken.add("rewrites a locked step")
    if not sound:
        return broken
    shorter = plant_hours_under(found, low_h) > plant_hours_under(given, low_h)
    if (
        shorter and request.terminal_condition is not TerminalCondition.START
    ):  # a level asked for goes first
        broken.add("buffer")
    if request.objective is Objective.LOAD:
        return broken
    full = (now.forebay_m[:, 1:] > plan.max_level_m - 0.01) | (
        found.buffer_h[:, 1:] < 1.03 * low_h[:, None]
    )
    excused = full & (plan.price < 0) & (request.objective is Objective.REVENUE)
    more = (found.plan.spill_m3s * ~excused).sum() - 1.001 * plan.spill_m3s.sum()
    if (
        more > 0.5 and request.terminal_condition is not TerminalCondition.START
    ):  # which may take spill to get back
        broken.add("spill")
    lower = (now.forebay_m[:, -1] < was.forebay_m[:, -1] - 0.005).any()
    if (
        lower
        and request.terminal_condition is TerminalCondition.NO_LOWER
        and request.water_value is None
    ):
        broken.add("drawdown")
    if (
        request.objective is Objective.LEAST_WATER
        and request.terminal_condition is not TerminalCondition.START
        and result.unmet_targets
    ):
        broken.add("production")
    return broken


def first_steps(plan, steps):
    series = {name: values[..., :steps] for name, values in plan.series.items()}
    terms = replace(plan.terms, as_run=None)
    return Plan(plan.timeline.part(0, steps), plan.initial, **series, terms=terms)


def optimized_once(river, plan, request):
    """Without the second run, which tells what the buffers cost."""
    return _optimized(river, plan.valued(river).with_terms(request=request), request, SILENT, 0)


def in_two_parts(river, plan, steps, request):
    """The whole optimized at once; its first steps alone; the rest after those; and the rest
    after the first steps as they were given. The last two end no lower than the plan does."""
    plan = plan.valued(river)
    whole = optimized_once(river, plan, request)
    first = optimized_once(river, first_steps(plan, steps), request)
    units, spill, found = plan.unit_flow_m3s.copy(), plan.spill_m3s.copy(), first.outcome.plan
    units[:, :steps], spill[:, :steps] = found.unit_flow_m3s, found.spill_m3s
    ends = dict(zip(river.cascade.ids, whole.given.simulation.forebay_m[:, -1], strict=True))
    later = replace(request, end_level_m=ends, water_value=whole.water_value)
    rest = (
        optimized_once(river, each.from_step(river, steps), later)
        for each in (replace(plan, unit_flow_m3s=units, spill_m3s=spill), plan)
    )
    return whole, first, *rest
