"""The search for the best schedule. Only one that the simulator confirms is an answer."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import SILENT, Progress
from hqdesk.optimize.exact import exact_step
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import plant_commitments
from hqdesk.optimize.problem import Problem, Solved, Status
from hqdesk.optimize.search import (
    by_merit,
    fell_short,
    polished,
    restore_feasibility,
    rounded,
    then_repaired,
    with_units_kept,
)
from hqdesk.optimize.shortfall import shortfall_mwh
from hqdesk.optimize.steps import slp_step
from hqdesk.simulation.simulator import Schedule, Simulation
from hqdesk.simulation.violations import excesses

Distance = Literal["far", "near", "fitting", "thorough"]
_RELAXED_RADII = {"far": (1.0, 0.4, 0.15), "near": (0.4,), "thorough": (0.5, 0.2)}
_FITTING_RADIUS = 0.12
_MOST_CANDIDATES = 3
_MOST_BINARIES = 30
_SMALL = 150  # plants × steps
_SEARCH_SHARE = 0.6  # of a time limit; the rest is for making the best schedule hold


def optimize(
    problem: Problem,
    progress: Progress = SILENT,
    on_draft: Callable[[Schedule], object] = lambda _: None,
) -> Solved:
    """For a problem that its own schedule meets: the answer has at least its value and energy.

    A large problem's first schedule of whole units goes to `on_draft`, about halfway through.
    """
    start = problem.simulate(problem.start)
    value, energy = problem.value_mwh(start), problem.energy_mwh(start)

    def is_no_worse(now: Simulation) -> bool:
        gains = problem.value_mwh(now) >= value and problem.energy_mwh(now) >= energy
        return gains and problem.is_met_by(now)

    guarded = replace(problem, is_safe=is_no_worse)
    if problem.free.sum() > _SMALL:
        found = nearest_best(guarded, progress, "near", on_draft=on_draft)
    else:
        found = nearest_best(guarded, progress, "thorough")
    progress.check()
    return found if is_no_worse(found.simulation) else replace(found, simulation=start)


def nearest_best(
    problem: Problem,
    progress: Progress,
    distance: Distance = "far",
    grace_s: float = 0.0,
    on_draft: Callable[[Schedule], object] = lambda _: None,
) -> Solved:
    """The best schedule that meets the problem, or else the safe one that comes nearest.

    `distance` says how far from the best the problem's own schedule may be. If it is "fitting",
    its units are right and only its flows need to be fitted. A "thorough" search finishes every
    candidate, not only the first that holds. After a cancel, the best schedule so far gets
    `grace_s` to be made safe.
    """
    start = problem.simulate(problem.start)
    if progress.should_stop:
        return Solved(start, "stopped")
    origin, seen = Iterate(problem, plant_commitments(start), start), [start]
    found: list[Iterate] = []
    finished: list[Iterate] = []

    def finish(iterate: Iterate, newton_steps: Iterable[Iterate]) -> None:
        finished.append(iterate)
        for step in then_repaired(iterate, newton_steps, origin, progress):
            finished[-1] = step
            seen.append(step.simulation)

    status: Status = "stopped"
    thorough = distance == "thorough"
    try:
        with suppress(Cancelled):
            for iterate in _searched(origin, distance, progress.sooner(_SEARCH_SHARE)):
                if not found:
                    on_draft(iterate.simulation.schedule)
                found.append(iterate)
                seen.append(iterate.simulation)
            status = "complete"
        progress.check()
        last_steps = (
            restore_feasibility if status == "stopped" or distance == "fitting" else polished
        )
        exact = _exact(origin, progress) if thorough else ()
        for done, iterate in enumerate([*exact, *by_merit(found)[:_MOST_CANDIDATES]]):
            progress.report(0.75 + 0.05 * done, "Checking in the simulator")
            finish(iterate, last_steps(iterate, True, progress))
            may_stop = not thorough and (done or problem.is_met_by(seen[-1]))
            if may_stop and _good_enough(problem, seen, found):
                break
        if thorough or not _good_enough(problem, seen, found):
            # The first estimates rest on units that may not fit together, so they count for less.
            holds = _good_enough(problem, seen, finished) and _good_enough(
                problem, seen, found, 0.6
            )
            status = "fallback" if status == "complete" and not holds else status
            for kept in _with_units_kept(origin, progress):
                seen.append(kept.simulation)
                finish(kept, (polished if thorough else restore_feasibility)(kept, False, progress))
            if status == "fallback" and _good_enough(problem, seen, found):
                status = "complete"
    except Cancelled:
        status = "stopped"
        if found and grace_s and progress.cancel.is_set():
            with suppress(Cancelled):
                iterate = (finished or by_merit(found))[0]
                for step in restore_feasibility(iterate, True, Progress().within(grace_s)):
                    seen.append(step.simulation)
    return Solved(_best(problem, seen), status)


def _searched(origin: Iterate, distance: Distance, progress: Progress) -> Iterator[Iterate]:
    if distance == "fitting":
        progress.report(0, "Fitting the flows")
        yield slp_step(origin, origin.chosen, _FITTING_RADIUS, progress)
    else:
        yield from rounded(origin, _RELAXED_RADII[distance], progress.part(0, 0.75))


def _exact(origin: Iterate, progress: Progress) -> Iterator[Iterate]:
    """Candidates from a mixed-integer program, if it is tiny."""
    pairs = zip(origin.choices, origin.problem.free, strict=True)
    if sum(choices.allowed[:, free].sum() for choices, free in pairs) <= _MOST_BINARIES:
        iterate = origin
        for _ in range(2):  # the heads that the program assumes are those of the iterate before
            iterate = exact_step(iterate, progress)
            yield slp_step(iterate, iterate.chosen, 0.1, progress)


def _with_units_kept(origin: Iterate, progress: Progress) -> Iterator[Iterate]:
    yield (kept := with_units_kept(origin, progress))
    # A limit that was widened to an uneven loading may be out of reach of any efficient one.
    broken = excesses(kept.simulation).items()
    stuck = np.any([each.any(0) for kind, each in broken if not kind.startswith("level")], axis=0)
    if stuck.any() and origin.problem.is_met_by(origin.simulation):
        problem = replace(origin.problem, free=origin.problem.free & ~stuck)
        yield with_units_kept(replace(origin, problem=problem), progress)


def _worth_mwh(problem: Problem, simulation: Simulation) -> float:
    return problem.value_mwh(simulation) - shortfall_mwh(problem, simulation)


def _best(problem: Problem, simulations: list[Simulation]) -> Simulation:
    safe = list(filter(problem.is_safe, simulations))
    met = [each for each in safe if problem.is_met_by(each)]
    if met and met != simulations[:1]:
        return max(met, key=problem.value_mwh)
    return max(safe or simulations, key=lambda each: _worth_mwh(problem, each))


def _good_enough(
    problem: Problem, seen: list[Simulation], found: list[Iterate], share: float = 1.0
) -> bool:
    best = _best(problem, seen)
    if not problem.is_safe(best):
        return False
    hoped_mwh = max((iterate.merit for iterate in found), default=0.0)
    before_mwh = _worth_mwh(problem, seen[0])
    gain_mwh = 0.0 if best is seen[0] else problem.value_mwh(best) - before_mwh
    return not fell_short(gain_mwh, share * (hoped_mwh - before_mwh))
