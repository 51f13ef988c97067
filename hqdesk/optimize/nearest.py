"""The optimizer for a problem that may be impossible, from a schedule that may be far off."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Literal

from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import Progress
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
from hqdesk.simulation.simulator import Simulation

Distance = Literal["far", "near", "fitting"]
_RELAXED_RADII = {"far": (1.0, 0.4, 0.15), "near": (0.4,)}
_FITTING_RADIUS = 0.12
_MOST_CANDIDATES = 3
_SEARCH_SHARE = 0.6  # of a time limit; the rest is for making the best schedule hold


def nearest_best(
    problem: Problem, progress: Progress, distance: Distance = "far", grace_s: float = 0.0
) -> Solved:
    """The best schedule that meets the problem, or else the safe one that comes nearest.

    `distance` says how far from the best the problem's own schedule may be. If it is "fitting",
    its units are right and only its flows need to be fitted. After a cancel, the best schedule so
    far gets `grace_s` to be made safe.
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
    try:
        with suppress(Cancelled):
            for iterate in _searched(origin, distance, progress.sooner(_SEARCH_SHARE)):
                found.append(iterate)
                seen.append(iterate.simulation)
            status = "complete"
        progress.check()
        last_steps = (
            restore_feasibility if status == "stopped" or distance == "fitting" else polished
        )
        for done, iterate in enumerate(by_merit(found)[:_MOST_CANDIDATES]):
            progress.report(0.75 + 0.08 * done, "Checking in the simulator")
            finish(iterate, last_steps(iterate, True, progress))
            if (done or problem.is_met_by(seen[-1])) and _good_enough(problem, seen, found):
                break
        if not _good_enough(problem, seen, found):
            # The first hopes rest on units that may not fit together, so they count for less.
            holds = _good_enough(problem, seen, finished) and _good_enough(
                problem, seen, found, 0.6
            )
            status = "fallback" if status == "complete" and not holds else status
            kept = with_units_kept(origin, progress)
            seen.append(kept.simulation)
            finish(kept, restore_feasibility(kept, False, progress))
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
