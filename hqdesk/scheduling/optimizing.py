"""Optimizing a plan, and saying what could not be met."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from threading import Event
from typing import NamedTuple

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR
from hqdesk.optimize.attainable import Attainable, Wishes, attainable
from hqdesk.optimize.optimizer import nearest_best
from hqdesk.optimize.problem import Problem, Solved, Status
from hqdesk.scheduling.edits import adopted
from hqdesk.scheduling.hourly import hourly, on_steps_of
from hqdesk.scheduling.optimized import Optimized, UnmetTarget
from hqdesk.scheduling.outcome import Outcome, evaluate
from hqdesk.scheduling.peaking import Swings
from hqdesk.scheduling.peaking_limits import limited_around_start, loosely_limited, within_targets
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.prices import Prices, prices_for
from hqdesk.scheduling.problem import build_problem, keeps_release
from hqdesk.scheduling.request import Objective, Request
from hqdesk.scheduling.safety import Safety
from hqdesk.simulation.river import RiverModel

_MOST_FINE_CELLS = 600
_GRACE_S = 0.8
_BYPASS_ROUNDS = 2
_FULL_M = 0.01
_SOME_SPILL_M3S = 0.05


class _Found(NamedTuple):
    plan: Plan
    status: Status
    in_full: bool


def optimize_plan(
    river: RiverModel,
    plan: Plan,
    request: Request,
    progress: Progress = SILENT,
    *,
    price_buffers: bool = True,
) -> Optimized:
    """After a cancel or at the deadline, it returns the best safe schedule so far.

    To `price_buffers`, the same request without them runs meanwhile on another core.
    """
    plan, cascade = plan.valued(river).with_terms(request=request), river.cascade
    buffer_h = request.least_buffers_h(cascade) + request.usual_buffers_h(cascade)
    if not (price_buffers and buffer_h.any()):
        return _optimized(river, plan, request, progress, _GRACE_S)
    bare = replace(request, least_buffer_h=dict.fromkeys(cascade.ids, 0.0))
    aside, pool = Progress(None, Event(), progress.deadline), ThreadPoolExecutor(1)
    try:
        without = pool.submit(_optimized, river, plan, bare, aside, 0.0)
        result = _optimized(river, plan, request, progress.part(0, 0.95), _GRACE_S)
        while result.status != "stopped" and not progress.should_stop:
            try:
                other = without.result(0.05)
            except TimeoutError:
                continue
            if other.status != "complete":
                break
            return replace(
                result, buffer_cost_mwh=max(other.gain - result.gain, 0) / result.prices.usual
            )
        return result
    finally:
        aside.cancel.set()
        pool.shutdown(wait=False)


def _optimized(
    river: RiverModel, plan: Plan, request: Request, progress: Progress, grace_s: float
) -> Optimized:
    only, with_load = request.turbines_only, request.objective is Objective.LOAD
    given = evaluate(river, plan, turbines_only=only)
    prices = prices_for(given, request)
    # At a negative price a full pool may spill instead. Which are full is known only afterwards.
    bypass: Bools = np.tile(prices.energy < 0, (len(river.turbines), 1))
    for left in range(_BYPASS_ROUNDS, -1, -1):
        stage = progress.part(1 - 2**left / 2**_BYPASS_ROUNDS, 1)
        found = _searched(given, request, prices, bypass, stage, grace_s)
        outcome = evaluate(river, found.plan, turbines_only=only, with_load=with_load)
        spills = found.plan.spill_m3s > plan.ordered_spill_m3s(river) + _SOME_SPILL_M3S
        spills &= ~plan.locked & (np.arange(plan.timeline.steps) >= plan.steps_begun(request.now))
        full = _is_full(outcome, request)
        if not (bypass & spills & ~full).any():
            break
        bypass = bypass & spills & full & (left > 1)
    if request.objective is Objective.REVENUE and plan.terms.load_assumed:
        outcome = replace(outcome, plan=outcome.plan.with_own_load(river))
    return Optimized(
        request, given, outcome, _unmet_targets(given, outcome, request), found.status, prices
    )


def _searched(
    given: Outcome,
    request: Request,
    prices: Prices,
    bypass: Bools,
    progress: Progress,
    grace_s: float,
) -> _Found:
    """If that falls back, it is tried again without lengthening the buffers that are too short."""
    problem, wishes = build_problem(given, request, prices, bypass)
    rough, river = None, given.simulation.river
    if river.step_s < HOUR and problem.free.sum() > _MOST_FINE_CELLS:
        # A program's time grows much faster than its steps, so the search is done on hours.
        rough = _by_hours(given, request, prices, bypass, progress.part(0, 0.4).sooner(0.3))
        progress = progress.part(0.4, 1)
    found = _solved(given.plan, problem, wishes, rough, progress, grace_s)
    rule = problem.least_buffer
    if found.status != "fallback" or rule is None or (wishes.buffer_steps <= rule.steps).all():
        return found
    modest = replace(wishes, buffer_steps=rule.steps)
    again = _solved(given.plan, problem, modest, rough, progress.part(0.8, 1), grace_s)
    if again.status == "complete" or found.plan.same_flows_as(given.plan):
        return again._replace(in_full=False)
    return found


def _solved(
    plan: Plan,
    problem: Problem,
    wishes: Wishes,
    rough: _Found | None,
    progress: Progress,
    grace_s: float,
) -> _Found:
    river = problem.river
    steps, keeps = plan.timeline.steps, plan.terms.keeps_peaking
    held = plan.longer(problem.conditions.timeline.steps - steps).simulate(river)
    if keeps:
        progress, later = progress.part(0, 0.6), progress.part(0.6, 1)
    try:
        progress.report(0, "Finding what can be met")
        if rough is not None and rough.in_full:
            reach = Attainable(wishes.granted(problem), {}, True)
        else:
            reach = attainable(problem, wishes, progress)
    except Cancelled:
        return _Found(plan, "stopped", False)
    on_target = not (keeps and Swings.of(held, steps).violations())
    plain = replace(reach.problem, is_safe=Safety.of(held, problem, reach, on_target))
    if rough is None:
        best = nearest_best(loosely_limited(plain) if keeps else plain, progress, "far", grace_s)
    else:
        near = replace(plain, start=rough.plan.longer(len(problem.is_own) - steps).schedule)
        near = limited_around_start(near) if keeps else near
        best = nearest_best(near, progress, "fitting", grace_s)
        best = replace(best, status=rough.status) if best.status == "complete" else best
    if keeps:
        best = within_targets(plain, best, "near" if rough is None else "fitting", later)
    off_target = keeps and on_target and Swings.of(best.simulation, steps).violations()
    if off_target or not plain.is_safe(best.simulation):
        best = Solved(held, "stopped" if best.status == "stopped" else "fallback")
    units, spill = best.schedule.unit_flow_m3s[:, :steps], best.schedule.spill_m3s[:, :steps]
    return _Found(replace(plan, unit_flow_m3s=units, spill_m3s=spill), best.status, reach.in_full)


def _by_hours(
    given: Outcome, request: Request, prices: Prices, bypass: Bools, progress: Progress
) -> _Found:
    river, plan, count = given.simulation.river, given.plan, given.plan.timeline.steps_in(1)
    coarse = evaluate(river.on_steps(HOUR), hourly(plan), turbines_only=request.turbines_only)
    padding = -plan.timeline.steps % count
    energy = np.pad(prices.energy, (0, padding), "edge").reshape(-1, count).mean(1)
    may = np.pad(bypass, ((0, 0), (0, padding))).reshape(len(bypass), -1, count).min(2)
    found = _searched(coarse, request, replace(prices, energy=energy), may, progress, 0.0)
    ahead = np.arange(plan.timeline.steps) >= plan.steps_begun(request.now)
    return found._replace(plan=adopted(plan, on_steps_of(plan, found.plan), river, ahead))


def _is_full(outcome: Outcome, request: Request) -> Bools:
    """At each step's end: at its upper limit, or with no more buffer than it must keep."""
    cascade = outcome.simulation.river.cascade
    least_h = request.least_buffers_h(cascade) + request.usual_buffers_h(cascade)
    at_limit = outcome.simulation.forebay_m[:, 1:] > outcome.plan.max_level_m - _FULL_M
    return at_limit | (outcome.buffer_h[:, 1:] < 1.02 * least_h[:, None])


def _unmet_targets(given: Outcome, outcome: Outcome, request: Request) -> tuple[UnmetTarget, ...]:
    was, now, cascade = given.simulation, outcome.simulation, given.simulation.river.cascade
    levels = now.forebay_m[:, -1] - request.end_levels_m(cascade, was.forebay_m)
    unmet_targets = [
        UnmetTarget("end_level", row, off)
        for row, off in enumerate(levels.tolist())
        if abs(off) > 0.005
    ]
    before, more = was.outflow_m3s.mean(1), (now.outflow_m3s - was.outflow_m3s).mean(1)
    kept = keeps_release(given.plan, request, cascade)
    for row in np.flatnonzero(kept & (np.abs(more) > 1e-4 * before + 0.005)).tolist():
        unmet_targets.append(UnmetTarget("release", row, float(more[row])))
    power = was.power_mw.sum(0)
    off = now.power_mw.sum(0) - power
    if request.objective is Objective.LEAST_WATER and (np.abs(off) > 5e-4 * power + 0.05).any():
        unmet_targets.append(UnmetTarget("production", None, float(off[np.abs(off).argmax()])))
    return tuple(unmet_targets)
