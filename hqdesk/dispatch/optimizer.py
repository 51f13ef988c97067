"""The optimizer: linear programs for the flows, dynamic programs for the units that run.

It starts from the problem's own schedule and keeps the best one that the simulator confirms,
so there is always an answer. Its effort is counted in steps, not seconds, so the same problem
always gives the same schedule.
"""

from hqdesk.dispatch.plant_view import plant_commitments
from hqdesk.dispatch.problem import Problem
from hqdesk.dispatch.recommit import recommit
from hqdesk.dispatch.steps import Point, exact_step, flow_step
from hqdesk.progress import SILENT, Progress
from hqdesk.river.simulator import Simulation

_STIFFNESS = (0.3, 0.1, 0.03, 0.1, 0.3)
_POLISH_RADII = (0.08, 0.03, 0.01)
_MOST_MENDS = 5
_MOST_BINARIES = 60
import os


def T(name, p):
    if os.environ.get("DBG"):
        import time

        s = p.problem.simulate(p.problem.start)
        print(
            f"{time.perf_counter() % 100:.2f} {name:12} merit {p.merit - p.problem.value_mwh(s):9.2f} energy {p.problem.energy_mwh(p.simulation) - p.problem.energy_mwh(s):9.2f} pen {p.solution.penalty:.2f} starts {p.simulation.unit_starts.sum()} / {s.unit_starts.sum()} {p.problem.is_met_by(p.simulation)}"
        )
    return p


def optimize(problem: Problem, progress: Progress = SILENT) -> Simulation:
    """The best schedule found, replayed. It has at least the starting one's value and energy."""
    start = problem.simulate(problem.start)
    origin = Point(problem, plant_commitments(start), start)
    progress.report(0.02, "Improving the flows")
    kept = T("kept", flow_step(origin, origin.chosen, 0.3, progress))
    kept = T("kept", flow_step(kept, origin.chosen, 0.15, progress))
    progress.report(0.2, "Choosing the units")
    best = _choose_units(kept, progress.part(0.2, 0.8))
    for point in dict.fromkeys([best, kept]):
        progress.report(0.8, "Checking in the simulator")
        result = _polish(point, progress).simulation
        if _improves(problem, result, start):
            return result
    return start


def _choose_units(kept: Point, progress: Progress) -> Point:
    problem = kept.problem
    best = kept
    if (
        sum(c.allowed[:, free].sum() for c, free in zip(kept.choices, problem.free, strict=True))
        <= _MOST_BINARIES
    ):
        for _ in range(2):
            found = exact_step(best, progress)
            found = flow_step(found, found.chosen, 0.15, progress)
            best = max(best, flow_step(found, found.chosen, 0.08, progress), key=_merit)
        return best
    relaxed = T("hull", flow_step(kept, None, 0.5, progress))
    relaxed = T("hull", flow_step(relaxed, None, 0.15, progress))
    point = relaxed
    for done, stiffness in enumerate(_STIFFNESS):
        progress.report((done + 2) / (len(_STIFFNESS) + 2), "Choosing the units")
        point = T(f"re {stiffness}", flow_step(point, recommit(point, stiffness), 0.15, progress))
        best = max(best, point, key=_merit)
        if done:
            point = best
    return best


def _merit(point: Point) -> float:
    return point.merit


def _polish(point: Point, progress: Progress) -> Point:
    chosen = point.chosen
    for radius in _POLISH_RADII:
        point = T("polish", flow_step(point, chosen, radius, progress))
    for _ in range(_MOST_MENDS):
        point = T("mend", flow_step(point, chosen, 0.02, progress, mend=True))
        if point.problem.is_met_by(point.simulation):
            break
    return point


def _improves(problem: Problem, result: Simulation, start: Simulation) -> bool:
    return (
        problem.is_met_by(result)
        and problem.value_mwh(result) > problem.value_mwh(start)
        and problem.energy_mwh(result) >= problem.energy_mwh(start)
    )
