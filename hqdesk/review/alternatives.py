"""Other schedules for a reviewed period, which trade energy against starts and level swings."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.pareto import pareto_layers
from hqdesk.core.progress import SILENT, Progress
from hqdesk.optimize.criteria import level_swing_m, starts
from hqdesk.optimize.problem import Problem
from hqdesk.review.assessment import assess, rerun_in
from hqdesk.review.ex_post import Review, hindsight, with_levels_between
from hqdesk.simulation.simulator import Simulation, simulate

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
    """The real operation, the review's schedule, and then those that no other dominates."""
    run, steps = review.simulated, review.timeline.steps
    reruns = rerun_in(review.others, run)

    def measured(name: str, found: Simulation) -> Alternative:
        again = simulate(run.river, run.conditions, found.schedule)
        saved = assess(replace(review, optimized=again), reruns).saved_mwh
        return Alternative(name, again, saved, starts(again, steps), level_swing_m(again, steps))

    found = [
        replace(measured("As run", run), saved_mwh=0.0),
        measured("The review's", review.optimized),
    ]
    for done, (name, start_factor, calm) in enumerate(_TRIES):
        problem = _dearer_starts(review.problem, start_factor)
        problem = _calmed(problem, run, steps) if calm else problem
        part = progress.part(done / len(_TRIES), (done + 1) / len(_TRIES))
        found.append(measured(name, hindsight(problem, part).simulation))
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
    level, inside = run.forebay_m[:, : steps + 1], problem.free
    low, high = level.min(1, keepdims=True), level.max(1, keepdims=True)
    return with_levels_between(
        problem, np.where(inside, low, -np.inf), np.where(inside, high, np.inf)
    )
