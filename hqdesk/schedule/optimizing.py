"""Optimizing a plan, and saying what could not be met."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from hqdesk.amounts import METRIC, Wording
from hqdesk.cascade.cascade import Cascade
from hqdesk.dispatch.nearest import Nearest, nearest_best
from hqdesk.dispatch.problem import Problem
from hqdesk.progress import SILENT, Progress
from hqdesk.river.river import River
from hqdesk.river.simulator import Simulation
from hqdesk.schedule.edits import adopted
from hqdesk.schedule.hourly import hourly, on_steps_of
from hqdesk.schedule.outcome import Outcome, evaluate
from hqdesk.schedule.peaking_limits import limited_around_start, loosely_limited, within_targets
from hqdesk.schedule.plan import Plan
from hqdesk.schedule.posing import posed
from hqdesk.schedule.request import Aim, Request
from hqdesk.timeline import HOUR

_MOST_FINE_CELLS = 600


@dataclass(frozen=True)
class Miss:
    """A part of the request, other than a limit or the load, that could not be met."""

    kind: Literal["end_level", "release", "production"]
    plant: int | None
    amount: float
    """How much too high: in m, as a mean flow in m³/s, or in MW at the worst step."""

    def text(self, cascade: Cascade, wording: Wording = METRIC) -> str:
        size, high = abs(self.amount), self.amount > 0
        if self.plant is None:
            side = "above" if high else "below"
            return f"To keep the limits, production is up to {size:.1f} MW {side} the schedule's"
        name = cascade.plants[self.plant].label
        if self.kind == "end_level":
            return f"{name} ends {wording.height(size)} {'above' if high else 'below'} its target"
        side = "more" if high else "less"
        return f"{name} releases {wording.flow(size)} {side} than in the schedule, on average"


@dataclass(frozen=True)
class Optimized:
    outcome: Outcome
    """Its breaches are the limits, loads and buffers that could not be met."""
    misses: tuple[Miss, ...]
    finished: bool
    buffer_cost_mwh: float | None
    """What the least buffers cost, if there are any. For revenue, in MWh at the usual price."""


def optimize_plan(
    river: River, plan: Plan, request: Request, progress: Progress = SILENT
) -> Optimized:
    """If it is cancelled, it returns the best schedule so far."""
    hours, only = request.least_buffers_h(river.cascade), request.turbines_only
    start = evaluate(river, plan, turbines_only=only)
    problem = plain = posed(river, start, request)
    if keeps := plan.terms.keeps_peaking:
        problem = loosely_limited(plain)
        progress, later = progress.part(0, 0.6), progress.part(0.6, 1)
    if fine := river.step_s < HOUR and problem.free.sum() > _MOST_FINE_CELLS:
        # A program's time grows much faster than its steps, so the search is done on hours.
        by_hours = optimize_plan(river.on_steps(HOUR), hourly(plan), request, progress.part(0, 0.4))
        rough = adopted(plan, on_steps_of(plan, by_hours.outcome.plan), river)
        first = rough.longer(problem.conditions.timeline.steps - plan.timeline.steps).schedule
        near = replace(plain, start=first)
        best = nearest_best(
            limited_around_start(near) if keeps else near, progress.part(0.4, 1), "fitting"
        )
        cost = by_hours.buffer_cost_mwh
    else:
        best, cost = _searched(problem, progress)
    if keeps:
        best = within_targets(plain, best, "fitting" if fine else "near", later)
    steps, schedule = plan.timeline.steps, best.simulation.schedule
    result = replace(
        plan,
        unit_flow_m3s=schedule.unit_flow_m3s[:, :steps],
        spill_m3s=schedule.spill_m3s[:, :steps],
    )
    outcome = evaluate(
        river, result, turbines_only=only, least_buffer_h=hours, with_load=request.aim is Aim.LOAD
    )
    return Optimized(
        outcome, _misses(problem, request, start, best.simulation), best.finished, cost
    )


def _searched(problem: Problem, progress: Progress) -> tuple[Nearest, float | None]:
    """With what the least buffers cost."""
    best = nearest_best(problem, progress.part(0, 0.4 if problem.least_buffer else 1))
    if not (problem.least_buffer and best.finished):
        return best, None
    # Both go on from the same schedule, so that a longer search does not count as a cost.
    again = replace(problem, start=best.simulation.schedule)
    best = nearest_best(again, progress.part(0.4, 0.7), "near")
    unsafe = nearest_best(replace(again, least_buffer=None), progress.part(0.7, 1), "near")
    cost = max(again.energy_mwh(unsafe.simulation) - again.energy_mwh(best.simulation), 0)
    return best, cost if unsafe.finished else None


def _misses(
    problem: Problem, request: Request, start: Outcome, best: Simulation
) -> tuple[Miss, ...]:
    timeline, cascade = start.plan.timeline, problem.river.cascade
    levels = best.forebay_m[:, timeline.steps] - request.end_levels_m(
        cascade, start.simulation.forebay_m
    )
    misses = [
        Miss("end_level", row, off) for row, off in enumerate(levels.tolist()) if abs(off) > 0.005
    ]
    released = problem.released_m3(best) - problem.release_m3
    for row in np.flatnonzero(np.abs(released) > 1e-4 * problem.release_m3 + 10).tolist():
        misses.append(Miss("release", row, released[row] / (timeline.end - timeline.start)))
    was = start.simulation.power_mw.sum(0)
    off = best.power_mw.sum(0)[: timeline.steps] - was
    if request.aim is Aim.LEAST_WATER and (np.abs(off) > 5e-4 * was + 0.05).any():
        misses.append(Miss("production", None, float(off[np.abs(off).argmax()])))
    return tuple(misses)
