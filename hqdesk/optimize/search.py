"""The stages of a search: linear programs for the flows, dynamic programs for the units.

Effort is counted in steps, not seconds, so the same problem always gives the same schedule.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import Progress
from hqdesk.optimize.iterate import Point
from hqdesk.optimize.local_search import improvements
from hqdesk.optimize.problem import PRODUCTION_TOLERANCE
from hqdesk.optimize.shortfall import shortfall_mwh
from hqdesk.optimize.steps import POLISH_RADIUS, flow_step
from hqdesk.optimize.unit_commitment import recommit
from hqdesk.simulation.violations import excesses

_ROUNDS = ((0.6, 0.2), (0.2, 0.12), (0.4, 0.06))
"""The stiffness of each choice of units, and the radius of the flow step after it."""
_SEARCH_EFFORT = 1400
"""Plants × steps × rounds. What the first rounds leave of it goes on random tries."""
_MOST_TRIES = 40
_FEW_PLANTS = 6  # with more, the others can always make up for one, and tries find nothing
_ENOUGH = 0.8  # of the gain that the best candidate promised
_REPAIR_RADII = (0.3, 0.05, 0.015, 0.004)
_RETREATS_H = (None, 0, 2)
_STALLED = 0.8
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
        if not done:
            point, hurried = flow_step(point, None, radius, progress), progress.sooner(0.35)
            continue
        with suppress(Cancelled):  # under a time limit, choosing the units goes first
            point = flow_step(point, None, radius, hurried)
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
    """Newton steps, until the problem is met or they get no nearer."""
    unsettled, before = point.problem.free & loose, np.inf
    for radius in _MEND_RADII:
        if point.problem.is_met_by(point.simulation):
            break
        chosen = point.chosen
        if excesses(point.simulation)["reserve"].any():  # it may take one more unit
            chosen = recommit(point, _MEND_STIFFNESS, unsettled)
        point = flow_step(point, chosen, radius, progress, loose=unsettled, mend=True)
        unsettled = unsettled & ~point.escaped  # or a unit could go on and off for ever
        yield point
        short = shortfall_mwh(point.problem, point.simulation)
        if point.strained and not point.escaped.any() and short > _STALLED * before:
            break
        before = short


def then_repaired(
    point: Point, steps: Iterable[Point], origin: Point, progress: Progress
) -> Iterator[Point]:
    """The `steps` from a point, and for the misses that they leave, Newton steps with fixed units.

    Where that fails, the steps in trouble get the units that they had at the `origin`.
    """
    problem = point.problem
    for step in steps:
        yield (point := step)
    for around_h in _RETREATS_H:
        chosen = point.chosen
        if around_h is not None:
            reach = np.ones(2 * problem.conditions.timeline.steps_in(around_h) + 1)
            steps = np.convolve(_in_trouble(point, origin), reach)[len(reach) // 2 :]
            trouble = steps[: chosen.shape[1]] > 0
            if around_h and (end := problem.end_state) is not None:
                under = end.under_floor_m3(point.simulation) * end.floor_holds > end.tolerance_m3
                trouble = trouble | under.max(0)[:, None]
            chosen = np.where(trouble, origin.chosen, chosen)
            if (chosen == point.chosen).all():
                continue
        before = np.inf
        for radius in _REPAIR_RADII:
            if problem.is_met_by(point.simulation) and problem.is_safe(point.simulation):
                return
            point = flow_step(point, chosen, radius, progress, loose=False, mend=True)
            yield point
            short = shortfall_mwh(problem, point.simulation)
            if (
                point.strained or problem.is_met_by(point.simulation)
            ) and short > _STALLED * before:
                break
            before = short


def _in_trouble(point: Point, origin: Point) -> Bools:
    """(steps,): something is broken, or more is spilled than at the origin."""
    problem, now = point.problem, point.simulation
    power, spill = now.power_mw.sum(0), now.schedule.spill_m3s
    off = np.abs(power - np.clip(power, *problem.production_mw)) > PRODUCTION_TOLERANCE * power
    tables = [off[None], *excesses(now).values()]
    tables.append((spill > origin.simulation.schedule.spill_m3s + 0.01) & problem.is_own)
    if problem.least_buffer is not None:
        tables.append(problem.least_buffer.excess_m3(now) > 1)
    if problem.tailwater_limits is not None:
        tables.append(problem.tailwater_limits.excess_m(now))
    return np.vstack(tables).max(0) > 0


def with_units_kept(origin: Point, progress: Progress) -> Point:
    """It gains less, but can hardly fail."""
    point = origin
    for radius in (0.3, 0.1, POLISH_RADIUS):
        point = flow_step(point, origin.chosen, radius, progress, loose=False)
    return point


def fell_short(gain_mwh: float, hoped_mwh: float) -> bool:
    return gain_mwh < _ENOUGH * hoped_mwh - 0.05
