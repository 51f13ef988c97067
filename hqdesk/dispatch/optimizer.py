"""The optimizer: linear programs for the flows, dynamic programs for the units that run.

It starts from the problem's own schedule and keeps the best one that the simulator confirms,
so there is always an answer. Its effort is counted in steps, not seconds, so the same problem
always gives the same schedule.
"""

from collections.abc import Iterator

from hqdesk.dispatch.plant_view import plant_commitments
from hqdesk.dispatch.point import Point
from hqdesk.dispatch.problem import Problem
from hqdesk.dispatch.recommit import recommit
from hqdesk.dispatch.steps import exact_step, flow_step
from hqdesk.progress import SILENT, Progress
from hqdesk.river.simulator import Simulation
from hqdesk.river.violations import excesses

_RELAXED_RADII = (0.5, 0.2)
_ROUNDS = ((0.6, 0.2), (0.2, 0.12), (0.4, 0.06))
"""The stiffness of each choice of units, and the radius of the flow step after it."""
_POLISH_RADIUS = 0.03
_MEND_STIFFNESS = 3.0
_MOST_MENDS = 7
_MOST_BINARIES = 60


def optimize(problem: Problem, progress: Progress = SILENT) -> Simulation:
    """The best schedule found, replayed. It has at least the starting one's value and energy."""
    start = problem.simulate(problem.start)
    for point in _candidates(Point(problem, plant_commitments(start), start), progress):
        progress.report(0.75, "Checking in the simulator")
        result = _polish(point, progress).simulation
        if _improves(problem, result, start):
            return result
    return start


def _candidates(origin: Point, progress: Progress) -> Iterator[Point]:
    """The best first. Keeping the units as they were gains less, but can hardly fail."""
    pairs = zip(origin.choices, origin.problem.free, strict=True)
    if sum(choices.allowed[:, free].sum() for choices, free in pairs) <= _MOST_BINARIES:
        found = _exact(origin, progress)
    else:
        found = _rounded(origin, progress.part(0, 0.75))
    yield from sorted(found, key=_merit, reverse=True)[:2]
    kept = flow_step(origin, origin.chosen, 0.3, progress)
    yield flow_step(kept, origin.chosen, 0.1, progress)


def _exact(point: Point, progress: Progress) -> list[Point]:
    found = []
    for _ in range(2):
        point = exact_step(point, progress)
        for radius in (0.15, 0.08):
            point = flow_step(point, point.chosen, radius, progress)
        found.append(point)
    return found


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
    return found


def _merit(point: Point) -> float:
    return point.merit


def _polish(point: Point, progress: Progress) -> Point:
    """A last small step, then Newton steps on what error is left."""
    point = flow_step(point, point.chosen, _POLISH_RADIUS, progress)
    unsettled = point.problem.free
    for _ in range(_MOST_MENDS):
        if point.problem.is_met_by(point.simulation):
            break
        chosen = point.chosen
        if excesses(point.simulation)["reserve"].any():  # it may take one more unit
            chosen = recommit(point, _MEND_STIFFNESS, unsettled)
        point = flow_step(point, chosen, _POLISH_RADIUS, progress, mend=unsettled)
        unsettled = unsettled & (point.chosen == chosen)  # or a unit could go on and off for ever
    return point


def _improves(problem: Problem, result: Simulation, start: Simulation) -> bool:
    return (
        problem.is_met_by(result)
        and problem.value_mwh(result) > problem.value_mwh(start)
        and problem.energy_mwh(result) >= problem.energy_mwh(start)
    )
