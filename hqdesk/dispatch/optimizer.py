"""The optimizer: linear programs for the flows, dynamic programs for the units that run.

It starts from the problem's own schedule and keeps the best one that the simulator confirms,
so there is always an answer. Its effort is counted in steps, not seconds, so the same problem
always gives the same schedule.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hqdesk.arrays import Floats
from hqdesk.dispatch.exact import exact_step
from hqdesk.dispatch.plant_view import plant_commitments
from hqdesk.dispatch.point import Point
from hqdesk.dispatch.problem import Problem
from hqdesk.dispatch.recommit import recommit
from hqdesk.dispatch.steps import flow_step
from hqdesk.dispatch.tries import improvements
from hqdesk.progress import SILENT, Progress
from hqdesk.river.simulator import Simulation
from hqdesk.river.violations import excesses

_RELAXED_RADII = (0.5, 0.2)
_ROUNDS = ((0.6, 0.2), (0.2, 0.12), (0.4, 0.06))
"""The stiffness of each choice of units, and the radius of the flow step after it."""
_SEARCH_EFFORT = 1400
"""Plants × steps × rounds. What the first rounds leave of it goes on random tries."""
_MOST_TRIES = 40
_POLISH_RADIUS = 0.03
_MEND_STIFFNESS = 3.0
_MOST_MENDS = 7
_MOST_BINARIES = 30
_MOST_CANDIDATES = 3
_SMALL = 150
"""Up to so many plants × steps, every candidate is finished, not only the first that holds."""


def optimize(problem: Problem, progress: Progress = SILENT) -> Simulation:
    """The best schedule found, replayed. It has at least the starting one's value and energy."""
    start = best = problem.simulate(problem.start)
    for point, loose in _candidates(Point(problem, plant_commitments(start), start), progress):
        progress.report(0.75, "Checking in the simulator")
        result = _polish(point, loose, progress).simulation
        if (
            problem.is_met_by(result)
            and problem.value_mwh(result) > problem.value_mwh(best)
            and problem.energy_mwh(result) >= problem.energy_mwh(start)
        ):
            best = result
            if problem.free.sum() > _SMALL:
                break
    return best


def _candidates(origin: Point, progress: Progress) -> Iterator[tuple[Point, bool]]:
    """The best first, each with whether its commitments may still change.

    Keeping the units as they were gains less, but can hardly fail.
    """
    pairs = zip(origin.choices, origin.problem.free, strict=True)
    if sum(choices.allowed[:, free].sum() for choices, free in pairs) <= _MOST_BINARIES:
        point = origin
        for _ in range(2):  # the heads that the program assumes are those of the point before
            point = exact_step(point, progress)
            yield flow_step(point, point.chosen, 0.1, progress), True
    found = _rounded(origin, progress.part(0, 0.75))
    for point in sorted(found, key=_merit, reverse=True)[:_MOST_CANDIDATES]:
        yield point, True
    kept = _kept(origin, progress)
    yield kept, False
    # A limit that was widened to a lopsided loading may be out of reach of any efficient one.
    stuck = np.any([excess.any(0) for excess in _momentary_excesses(kept.simulation)], axis=0)
    if stuck.any():
        problem = replace(origin.problem, free=origin.problem.free & ~stuck)
        yield _kept(replace(origin, problem=problem), progress), False


def _kept(origin: Point, progress: Progress) -> Point:
    point = origin
    for radius in (0.3, 0.1, _POLISH_RADIUS):
        point = flow_step(point, origin.chosen, radius, progress, loose=False)
    return point


def _momentary_excesses(simulation: Simulation) -> list[Floats]:
    return [e for kind, e in excesses(simulation).items() if not kind.startswith("level")]


def _rounded(point: Point, progress: Progress) -> list[Point]:
    """From the flows that would be best if a plant could run part of a unit."""
    progress.report(0, "Improving the flows")
    for radius in _RELAXED_RADII:
        point = flow_step(point, None, radius, progress)
    found: list[Point] = []
    for done, (stiffness, radius) in enumerate(_ROUNDS, 1):
        progress.report(done / (len(_ROUNDS) + 1), "Choosing the units")
        chosen = recommit(point, stiffness, point.problem.free)
        found.append(flow_step(point, chosen, radius, progress))
        point = max(found, key=_merit)
    tries = _SEARCH_EFFORT // max(int(point.problem.free.sum()), 1) - len(_ROUNDS)
    return found + improvements(point, min(tries, _MOST_TRIES), progress)


def _merit(point: Point) -> float:
    return point.merit


def _polish(point: Point, loose: bool, progress: Progress) -> Point:
    """A last small step, then Newton steps on what error is left."""
    point = flow_step(point, point.chosen, _POLISH_RADIUS, progress, loose=loose)
    unsettled = point.problem.free & loose
    for _ in range(_MOST_MENDS):
        if point.problem.is_met_by(point.simulation):
            break
        chosen = point.chosen
        if excesses(point.simulation)["reserve"].any():  # it may take one more unit
            chosen = recommit(point, _MEND_STIFFNESS, unsettled)
        point = flow_step(point, chosen, _POLISH_RADIUS, progress, loose=unsettled, mend=True)
        unsettled = unsettled & ~point.escaped  # or a unit could go on and off for ever
    return point
