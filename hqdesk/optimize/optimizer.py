"""The optimizer for a problem that its own schedule meets.

It keeps the best schedule that the simulator confirms, so there is always an answer.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import SILENT, Progress
from hqdesk.optimize.exact import exact_step
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import plant_commitments
from hqdesk.optimize.problem import Problem, Solved
from hqdesk.optimize.search import (
    by_merit,
    fell_short,
    polished,
    rounded,
    then_repaired,
    with_units_kept,
)
from hqdesk.optimize.steps import slp_step
from hqdesk.simulation.simulator import Schedule, Simulation
from hqdesk.simulation.violations import excesses

_RELAXED_RADII, _LARGE_RADII = (0.5, 0.2), (0.4,)
"""On a large problem, a second program with parts of units gains nothing."""
_MOST_BINARIES = 30
_MOST_CANDIDATES = 3
_SMALL = 150
"""Up to so many plants × steps, every candidate is finished, not only the first that holds."""


def optimize(
    problem: Problem,
    progress: Progress = SILENT,
    on_draft: Callable[[Schedule], object] = lambda _: None,
) -> Solved:
    """The best schedule found, replayed. It has at least the starting one's value and energy.

    A large problem's first schedule of whole units goes to `on_draft`, about halfway through.
    """
    start = best = problem.simulate(problem.start)
    origin = Iterate(problem, plant_commitments(start), start)
    hoped_mwh = -np.inf
    for iterate, loose in _candidates(origin, progress, on_draft):
        progress.report(0.75, "Checking in the simulator")
        *_, last = then_repaired(iterate, polished(iterate, loose, progress), origin, progress)
        result, hoped_mwh = last.simulation, max(hoped_mwh, last.merit)
        if (
            problem.is_met_by(result)
            and problem.value_mwh(result) > problem.value_mwh(best)
            and problem.energy_mwh(result) >= problem.energy_mwh(start)
        ):
            best = result
            if problem.free.sum() > _SMALL:
                break
    gain, hoped = (
        value - problem.value_mwh(start) for value in (problem.value_mwh(best), hoped_mwh)
    )
    return Solved(best, "fallback" if fell_short(gain, hoped) else "complete")


def _candidates(
    origin: Iterate, progress: Progress, on_draft: Callable[[Schedule], object]
) -> Iterator[tuple[Iterate, bool]]:
    """The best first, each with whether its commitments may still change."""
    pairs = zip(origin.choices, origin.problem.free, strict=True)
    if sum(choices.allowed[:, free].sum() for choices, free in pairs) <= _MOST_BINARIES:
        iterate = origin
        for _ in range(2):  # the heads that the program assumes are those of the point before
            iterate = exact_step(iterate, progress)
            yield slp_step(iterate, iterate.chosen, 0.1, progress), True
    large = origin.problem.free.sum() > _SMALL
    radii = _LARGE_RADII if large else _RELAXED_RADII
    first = next(found := rounded(origin, radii, progress.part(0, 0.75)))
    if large:
        on_draft(first.simulation.schedule)
    for iterate in by_merit([first, *found])[:_MOST_CANDIDATES]:
        yield iterate, True
    kept = with_units_kept(origin, progress)
    yield kept, False
    # A limit that was widened to a lopsided loading may be out of reach of any efficient one.
    stuck = np.any([excess.any(0) for excess in _momentary_excesses(kept.simulation)], axis=0)
    if stuck.any():
        problem = replace(origin.problem, free=origin.problem.free & ~stuck)
        yield with_units_kept(replace(origin, problem=problem), progress), False


def _momentary_excesses(simulation: Simulation) -> list[Floats]:
    return [e for kind, e in excesses(simulation).items() if not kind.startswith("level")]
