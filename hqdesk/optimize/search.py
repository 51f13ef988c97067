"""The stages of a search: linear programs for the flows, dynamic programs for the units.

Effort is counted in steps, not seconds, so the same problem always gives the same schedule.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import Progress
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.local_search import local_search
from hqdesk.optimize.problem import PRODUCTION_TOLERANCE
from hqdesk.optimize.shortfall import shortfall_mwh
from hqdesk.optimize.steps import POLISH_RADIUS, slp_step
from hqdesk.optimize.unit_commitment import unit_commitment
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
_RESTORE_STIFFNESS = 3.0
_RESTORE_RADII = (0.03, 0.03, 0.015, 0.008, 0.004, 0.002, 0.001)
"""They shrink, for a river so far from linear that full Newton steps go to and fro."""


def rounded(iterate: Iterate, radii: tuple[float, ...], progress: Progress) -> Iterator[Iterate]:
    """Ever better commitments, from the flows that would be best with parts of units.

    Those flows are found in steps of these radii.
    """
    stages = len(radii) + len(_ROUNDS)
    for done, radius in enumerate(radii):
        progress.report(done / stages, "Improving the flows")
        if not done:
            iterate, hurried = slp_step(iterate, None, radius, progress), progress.sooner(0.35)
            continue
        with suppress(Cancelled):  # under a time limit, choosing the units goes first
            iterate = slp_step(iterate, None, radius, hurried)
    found: list[Iterate] = []
    for done, (stiffness, radius) in enumerate(_ROUNDS, len(radii)):
        progress.report(done / stages, "Choosing the units")
        chosen = unit_commitment(iterate, stiffness, iterate.problem.free)
        found.append(slp_step(iterate, chosen, radius, progress))
        yield found[-1]
        iterate = by_merit(found)[0]
    tries = _SEARCH_EFFORT // max(int(iterate.problem.free.sum()), 1) - len(_ROUNDS)
    if len(iterate.choices) <= _FEW_PLANTS:
        yield from local_search(iterate, min(tries, _MOST_TRIES), progress)


def by_merit(points: Iterable[Iterate]) -> list[Iterate]:
    """The best first."""
    return sorted(points, key=lambda iterate: -iterate.merit)


def polished(iterate: Iterate, loose: bool, progress: Progress) -> Iterator[Iterate]:
    """A last small step, then Newton steps until the problem is met."""
    iterate = slp_step(iterate, iterate.chosen, POLISH_RADIUS, progress, loose=loose)
    yield iterate
    yield from restore_feasibility(iterate, loose, progress)


def restore_feasibility(iterate: Iterate, loose: bool, progress: Progress) -> Iterator[Iterate]:
    """Newton steps, until the problem is met or they get no nearer."""
    unsettled, before = iterate.problem.free & loose, np.inf
    for radius in _RESTORE_RADII:
        if iterate.problem.is_met_by(iterate.simulation):
            break
        chosen = iterate.chosen
        if excesses(iterate.simulation)["reserve"].any():  # it may take one more unit
            chosen = unit_commitment(iterate, _RESTORE_STIFFNESS, unsettled)
        iterate = slp_step(iterate, chosen, radius, progress, loose=unsettled, restore=True)
        unsettled = unsettled & ~iterate.escaped  # or a unit could go on and off for ever
        yield iterate
        short = shortfall_mwh(iterate.problem, iterate.simulation)
        if iterate.uses_slack and not iterate.escaped.any() and short > _STALLED * before:
            break
        before = short


def then_repaired(
    iterate: Iterate, steps: Iterable[Iterate], origin: Iterate, progress: Progress
) -> Iterator[Iterate]:
    """The `steps` from a point, and for the misses that they leave, Newton steps with fixed units.

    Where that fails, the steps with a violation get the units that they had at the `origin`.
    """
    problem = iterate.problem
    for step in steps:
        yield (iterate := step)
    for around_h in _RETREATS_H:
        chosen = iterate.chosen
        if around_h is not None:
            reach = np.ones(2 * problem.conditions.timeline.steps_in(around_h) + 1)
            steps = np.convolve(_has_violation(iterate, origin), reach)[len(reach) // 2 :]
            broken = steps[: chosen.shape[1]] > 0
            if around_h and (end := problem.end_state) is not None:
                under = end.under_floor_m3(iterate.simulation) * end.floor_holds > end.tolerance_m3
                broken = broken | under.max(0)[:, None]
            chosen = np.where(broken, origin.chosen, chosen)
            if (chosen == iterate.chosen).all():
                continue
        before = np.inf
        for radius in _REPAIR_RADII:
            if problem.is_met_by(iterate.simulation) and problem.is_safe(iterate.simulation):
                return
            iterate = slp_step(iterate, chosen, radius, progress, loose=False, restore=True)
            yield iterate
            short = shortfall_mwh(problem, iterate.simulation)
            if (
                iterate.uses_slack or problem.is_met_by(iterate.simulation)
            ) and short > _STALLED * before:
                break
            before = short


def _has_violation(iterate: Iterate, origin: Iterate) -> Bools:
    """(steps,): something is broken, or more is spilled than at the origin."""
    problem, now = iterate.problem, iterate.simulation
    power, spill = now.power_mw.sum(0), now.schedule.spill_m3s
    off = np.abs(power - np.clip(power, *problem.production_mw)) > PRODUCTION_TOLERANCE * power
    tables = [off[None], *excesses(now).values()]
    tables.append((spill > origin.simulation.schedule.spill_m3s + 0.01) & problem.is_own)
    if problem.least_buffer is not None:
        tables.append(problem.least_buffer.excess_m3(now) > 1)
    if problem.tailwater_limits is not None:
        tables.append(problem.tailwater_limits.excess_m(now))
    return np.vstack(tables).max(0) > 0


def with_units_kept(origin: Iterate, progress: Progress) -> Iterate:
    """It gains less, but can hardly fail."""
    iterate = origin
    for radius in (0.3, 0.1, POLISH_RADIUS):
        iterate = slp_step(iterate, origin.chosen, radius, progress, loose=False)
    return iterate


def fell_short(gain_mwh: float, hoped_mwh: float) -> bool:
    return gain_mwh < _ENOUGH * hoped_mwh - 0.05
