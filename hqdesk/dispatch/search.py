"""The stages of a search: linear programs for the flows, dynamic programs for the units.

Effort is counted in steps, not seconds, so the same problem always gives the same schedule.
"""

from collections.abc import Iterable, Iterator

from hqdesk.dispatch.point import Point
from hqdesk.dispatch.recommit import recommit
from hqdesk.dispatch.steps import flow_step
from hqdesk.dispatch.tries import improvements
from hqdesk.progress import Progress
from hqdesk.river.violations import excesses

POLISH_RADIUS = 0.03
_ROUNDS = ((0.6, 0.2), (0.2, 0.12), (0.4, 0.06))
"""The stiffness of each choice of units, and the radius of the flow step after it."""
_SEARCH_EFFORT = 1400
"""Plants × steps × rounds. What the first rounds leave of it goes on random tries."""
_MOST_TRIES = 40
_FEW_PLANTS = 6  # with more, the others can always make up for one, and tries find nothing
_MEND_STIFFNESS = 3.0
_MEND_RADII = (0.03, 0.03, 0.015, 0.008, 0.004, 0.002, 0.001)
"""They shrink, for a river so far from linear that full Newton steps go to and fro."""


def rounded(point: Point, radii: tuple[float, ...], progress: Progress) -> Iterator[Point]:
    """Ever better commitments, from the flows that would be best with parts of units.

    Those flows are found in steps of these radii.
    """
    stages = len(radii) + len(_ROUNDS)
    for done, radius in enumerate(radii):
        progress.report(done / stages, "Improving the flows")
        point = flow_step(point, None, radius, progress)
    found: list[Point] = []
    for done, (stiffness, radius) in enumerate(_ROUNDS, len(radii)):
        progress.report(done / stages, "Choosing the units")
        chosen = recommit(point, stiffness, point.problem.free)
        found.append(flow_step(point, chosen, radius, progress))
        yield found[-1]
        point = by_merit(found)[0]
    tries = _SEARCH_EFFORT // max(int(point.problem.free.sum()), 1) - len(_ROUNDS)
    if len(point.choices) <= _FEW_PLANTS:
        yield from improvements(point, min(tries, _MOST_TRIES), progress)


def by_merit(points: Iterable[Point]) -> list[Point]:
    """The best first."""
    return sorted(points, key=lambda point: -point.merit)


def polished(point: Point, loose: bool, progress: Progress) -> Iterator[Point]:
    """A last small step, then Newton steps until the problem is met."""
    point = flow_step(point, point.chosen, POLISH_RADIUS, progress, loose=loose)
    yield point
    yield from mended(point, loose, progress)


def mended(point: Point, loose: bool, progress: Progress) -> Iterator[Point]:
    unsettled = point.problem.free & loose
    for radius in _MEND_RADII:
        if point.problem.is_met_by(point.simulation):
            break
        chosen = point.chosen
        if excesses(point.simulation)["reserve"].any():  # it may take one more unit
            chosen = recommit(point, _MEND_STIFFNESS, unsettled)
        point = flow_step(point, chosen, radius, progress, loose=unsettled, mend=True)
        unsettled = unsettled & ~point.escaped  # or a unit could go on and off for ever
        yield point
