"""A bees search with Pareto selection and weighted value functions (Rantala 2.1.5).

Schedules are sites. Bees try variations of each, more of them at the better sites, and scouts try
larger ones. It needs nothing but the simulator, and is seeded, so the result does not vary.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.pareto import pareto_layers
from hqdesk.core.progress import SILENT, Progress
from hqdesk.optimize.criteria import level_swing_m, open_steps, starts
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import plant_commitments
from hqdesk.optimize.problem import Problem
from hqdesk.optimize.shortfall import shortfall_mwh
from hqdesk.optimize.variations import varied
from hqdesk.simulation.simulator import Simulation

GENERATIONS = 150
_BEES = (8, 3, 1, 1)
"""At each site, from the best."""
_SCOUTS, _SCOUT_MOVES = 1, 4
_SCALE = 0.02  # of the production: a gain that is worth 0.88 on a value function from 0 to 1


@dataclass(frozen=True)
class Weights:
    value: float = 1.0
    """On the problem's value, which already pays for each start what it costs."""
    starts: float = 0.0
    level_swing: float = 0.0


@dataclass(frozen=True, eq=False)
class _Site:
    iterate: Iterate
    worth: Floats
    """By each value function: 0.5 for the starting schedule, and more is better."""
    is_met: bool


def bees_optimize(
    problem: Problem,
    progress: Progress = SILENT,
    weights: Weights | None = None,
    generations: int = GENERATIONS,
) -> Simulation:
    """The best schedule found that meets the problem, which its own schedule must."""
    best = problem.simulate(problem.start)
    for done, found in enumerate(islice(search(problem, weights or Weights()), generations)):
        progress.report(done / generations, "Searching as bees do")
        best = found
    return best


def search(problem: Problem, weights: Weights) -> Iterator[Simulation]:
    """The best so far after each generation, for ever."""
    draw, steps = np.random.default_rng(0), open_steps(problem)
    start = problem.simulate(problem.start)
    weight = np.array([weights.value, weights.starts, weights.level_swing])

    def objectives(simulation: Simulation, fine_mwh: float = 0.0) -> Floats:
        value = problem.value_mwh(simulation) - fine_mwh
        return np.array([value, -starts(simulation, steps), -level_swing_m(simulation, steps)])

    usual = objectives(start)
    produced = start.power_mw[:, :steps].sum() * problem.conditions.timeline.step_h
    scale = np.maximum([_SCALE * produced, -usual[1], -usual[2]], [1e-3, 5, 0.01])

    def site(iterate: Iterate) -> _Site:
        is_met = problem.is_met_by(iterate.simulation)
        fine = 0.0 if is_met else shortfall_mwh(problem, iterate.simulation)
        gain = (objectives(iterate.simulation, fine) - usual) / scale
        return _Site(iterate, (1 + np.tanh(gain)) / 2, is_met)

    best = site(Iterate(problem, plant_commitments(start), start))
    sites, least_mwh = [best], problem.energy_mwh(start)
    while True:
        found = [
            site(varied(each.iterate, draw))
            for each, bees in zip(sites, _BEES, strict=False)
            for _ in range(bees)
        ]
        found += [site(varied(best.iterate, draw, _SCOUT_MOVES)) for _ in range(_SCOUTS)]
        for each in found:
            better = each.is_met and each.worth @ weight > best.worth @ weight
            if better and problem.energy_mwh(each.iterate.simulation) >= least_mwh:
                best = each
        sites = _selected(sites + found, weight)
        yield best.iterate.simulation


def _selected(sites: list[_Site], weight: Floats) -> list[_Site]:
    """The Pareto front first, and within a layer by the weighted value."""
    worth = np.array([each.worth for each in sites])
    order = np.lexsort((-(worth @ weight), pareto_layers(-worth)))
    return [sites[place] for place in order[: len(_BEES)]]
