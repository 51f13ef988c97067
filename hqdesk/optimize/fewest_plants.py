"""Which plants must depart from a schedule, if as few as possible do."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.progress import Progress
from hqdesk.optimize.constraints import define_network, mwh_per_flow_step
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import plant_commitments
from hqdesk.optimize.problem import Problem
from hqdesk.optimize.program import Program
from hqdesk.optimize.solver import INTERIOR_POINT, SIMPLEX
from hqdesk.optimize.steps import add_linear_turbines

_ROUNDS = 4
_CHEAPEST, _DEAREST = 0.3, 20.0  # times the price of a departure; a missed load costs more


def least_departures_mwh(problem: Problem, cells: Bools, progress: Progress) -> Floats:
    """(plants, steps): how far each plant's turbine flow and spill must move, as energy.

    Reweighted linear programs with linear turbines: each round makes the plants that moved least
    more expensive, until the change gathers at a few. Those with disturbed `cells` get
    orders anyway.
    """
    assert problem.departure is not None
    disturbed = np.asarray(cells.any(1))
    now, program = problem.simulate(problem.start), Program()
    none, worth = np.zeros((len(disturbed), 1)), mwh_per_flow_step(problem)
    network = define_network(program, problem, now, none + np.inf, none)
    add_linear_turbines(program, network, Iterate(problem, plant_commitments(now), now))
    form, columns = program.model(), network.elastic["departure"]
    present, spills = columns >= 0, (network.spill >= 0) & problem.is_own
    moved, weight = np.zeros(problem.free.shape), np.where(disturbed, _CHEAPEST, 1.0)
    for done in range(_ROUNDS):
        progress.report(done / _ROUNDS, "Choosing the plants")
        cost = form.cost.copy()
        price = weight[:, None] * problem.departure.cost_mwh_per_m3s
        cost[columns[present]] = np.broadcast_to(price, columns.shape)[present]
        extra = np.broadcast_to(price, spills.shape) * program.signs(network.spill)
        cost[network.spill[spills]] += extra[spills]
        priced = replace(form, cost=cost, coupled=False)
        found = priced.solve(progress, INTERIOR_POINT) or priced.solve(progress, SIMPLEX)
        if found is None:
            return np.broadcast_to(worth, moved.shape) * problem.free
        spill = np.abs(found.values[network.spill].sum(0))
        moved = worth * (found.values[columns].sum(0) + spill) * problem.is_own
        total = moved.sum(1)
        if ((total > 1e-3 * total.sum()) & ~disturbed).sum() <= 1:
            break
        share = total / total[~disturbed].max()
        weight = np.where(disturbed, _CHEAPEST, np.clip(1 / (share + 1e-3) ** 2, 1, _DEAREST))
    return moved
