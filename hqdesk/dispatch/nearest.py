"""The optimizer for a problem that may be impossible, from a schedule that may be far off."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from hqdesk.dispatch.plant_view import plant_commitments
from hqdesk.dispatch.point import Point
from hqdesk.dispatch.problem import Problem
from hqdesk.dispatch.search import by_merit, mended, polished, rounded
from hqdesk.dispatch.shortfall import shortfall_mwh
from hqdesk.dispatch.steps import flow_step
from hqdesk.errors import Cancelled
from hqdesk.progress import Progress
from hqdesk.river.simulator import Simulation
from hqdesk.river.violations import excesses

Distance = Literal["far", "near", "fitting"]
_RELAXED_RADII = {"far": (1.0, 0.4, 0.15), "near": (0.4,)}
_FITTING_RADIUS = 0.12
_MOST_CANDIDATES = 2
_SETTLED = 0.02  # a Newton step that changes the shortfall by a smaller share has found its floor
_UNFINISHED_WEIGHT = 0.02


@dataclass(frozen=True)
class Nearest:
    simulation: Simulation
    finished: bool
    """False if it was cancelled, and is only the best so far."""


def nearest_best(problem: Problem, progress: Progress, distance: Distance = "far") -> Nearest:
    """The best schedule that meets the problem, or else the one that comes nearest.

    `distance` says how far from the best the problem's own schedule may be. If it is "fitting",
    its units are right and only its flows need to be fitted.
    """
    start = problem.simulate(problem.start)
    seen = [start]
    try:
        origin, found = Point(problem, plant_commitments(start), start), []
        if distance == "fitting":
            progress.report(0, "Fitting the flows")
            points: Iterable[Point] = [flow_step(origin, origin.chosen, _FITTING_RADIUS, progress)]
        else:
            points = rounded(origin, _RELAXED_RADII[distance], progress.part(0, 0.75))
        finish = mended if distance == "fitting" else polished
        for point in points:
            found.append(point)
            seen.append(point.simulation)
        for done, candidate in enumerate(by_merit(found)[:_MOST_CANDIDATES]):
            progress.report(0.75 + 0.12 * done, "Checking in the simulator")
            before = 0.0
            for point in finish(candidate, True, progress):
                seen.append(point.simulation)
                short = shortfall_mwh(problem, point.simulation)
                if abs(short - before) < _SETTLED * short and _units_hold(point):
                    break
                before = short
            if problem.is_met_by(seen[-1]):
                break
    except Cancelled:
        # Errors that the last steps would have mended must not outweigh the whole gain.
        return Nearest(_best(problem, seen, _UNFINISHED_WEIGHT), False)
    return Nearest(_best(problem, list(filter(problem.is_met_by, seen)) or seen, 1), True)


def _units_hold(point: Point) -> bool:
    broken = (e.any() for kind, e in excesses(point.simulation).items() if kind.startswith("unit_"))
    return not (point.escaped.any() or any(broken))


def _best(problem: Problem, simulations: list[Simulation], weight: float) -> Simulation:
    return max(simulations, key=lambda s: problem.value_mwh(s) - weight * shortfall_mwh(problem, s))
