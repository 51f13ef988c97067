"""Other schedules for a reviewed period, which trade energy against starts and level swings."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from hqdesk.dispatch.criteria import level_swing_m, starts
from hqdesk.dispatch.optimizer import optimize
from hqdesk.dispatch.problem import Problem
from hqdesk.pareto import pareto_layers
from hqdesk.progress import SILENT, Progress
from hqdesk.review.ex_post import Review
from hqdesk.river.simulator import Simulation, simulate

_TRIES = (
    ("Most energy", 0.1, False),
    ("Fewer starts", 4.0, False),
    ("Fewest starts", 25.0, False),
    ("Calm levels", 1.0, True),
    ("Calm levels, few starts", 8.0, True),
)
"""Each with its factor on the cost of a start, and whether levels keep to their measured range."""


@dataclass(frozen=True, eq=False)
class Alternative:
    name: str
    simulation: Simulation
    saved_mwh: float
    starts: int
    level_swing_m: float


def alternatives(review: Review, progress: Progress = SILENT) -> list[Alternative]:
    """The real operation, the review's schedule, and then those that no other betters in all."""
    run, steps = review.simulated, review.timeline.steps

    def measured(name: str, found: Simulation) -> Alternative:
        again = simulate(run.river, run.conditions, found.schedule)
        saved = replace(review, optimized=again).saved_mwh
        return Alternative(name, again, saved, starts(again, steps), level_swing_m(again, steps))

    found = [measured("As run", run), measured("The review's", review.optimized)]
    for done, (name, start_factor, calm) in enumerate(_TRIES):
        problem = _dearer_starts(review.problem, start_factor)
        problem = _calmed(problem, run, steps) if calm else problem
        part = progress.part(done / len(_TRIES), (done + 1) / len(_TRIES))
        found.append(measured(name, optimize(problem, part).simulation))
    # As they are shown, so that no row seems to repeat another.
    costs = np.array([[-round(a.saved_mwh, 1), a.starts, round(a.level_swing_m, 2)] for a in found])
    _, first_of_each = np.unique(costs, axis=0, return_index=True)
    front = pareto_layers(costs) == 1
    return [each for n, each in enumerate(found) if n < 2 or (front[n] and n in first_of_each)]


def _dearer_starts(problem: Problem, factor: float) -> Problem:
    turbines = tuple(map(copy, problem.river.turbines))
    for each in turbines:
        each.start_cost_mwh = each.start_cost_mwh * factor
    return replace(problem, river=replace(problem.river, turbines=turbines))


def _calmed(problem: Problem, run: Simulation, steps: int) -> Problem:
    """No level leaves the range that it had."""
    limits, level = problem.conditions.limits, run.forebay_m[:, : steps + 1]
    low, high = limits.min_level_m.copy(), limits.max_level_m.copy()
    low[:, :steps] = np.maximum(low[:, :steps], level.min(1, keepdims=True))
    high[:, :steps] = np.minimum(high[:, :steps], level.max(1, keepdims=True))
    limits = replace(limits, min_level_m=low, max_level_m=high)
    margins = problem.margins_m
    if margins is None:
        return replace(problem, conditions=replace(problem.conditions, limits=limits))
    was = problem.conditions.limits
    gained = np.array([low - was.min_level_m, was.max_level_m - high])
    return replace(
        problem,
        conditions=replace(problem.conditions, limits=limits),
        margins_m=lambda now: np.maximum(margins(now) - gained, 0),
    )
