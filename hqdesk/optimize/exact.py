"""A step of the optimizer that chooses units and flows together, for the smallest problems."""

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import Progress
from hqdesk.optimize.constraints import Network, define_network
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import PlantView
from hqdesk.optimize.program import ABSENT, Program
from hqdesk.optimize.steps import arrive, outputs

_PARTS = 3  # a curve need not be concave, so only points in one part of it may be mixed
_KNOTS = 6


def exact_step(iterate: Iterate, progress: Progress) -> Iterate:
    """The best commitments and flows together, as a mixed-integer program."""
    problem, now = iterate.problem, iterate.simulation
    program = Program()
    no_cost = np.zeros((len(iterate.plants), 1))
    network = define_network(program, problem, now, no_cost + np.inf, no_cost)
    zero = np.zeros(now.power_mw.shape)
    for rows, _, present in outputs(network, now, zero, zero, zero):
        program.add_constant(rows, -present * problem.free)
    options = [_add_options(program, network, plant, iterate.chosen) for plant in iterate.plants]
    solution = program.solve(progress)
    if solution is None:
        return iterate
    picked = np.array([solution.values[parts].sum(0).argmax(0) for parts, _, _ in options])
    flows = np.array([(solution.values[mix] * flow).sum((0, 1)) for _, mix, flow in options])
    return arrive(iterate, network, solution, np.where(problem.free, picked, iterate.chosen), flows)


def _add_options(
    program: Program, network: Network, plant: PlantView, chosen: Ints
) -> tuple[Ints, Ints, Floats]:
    """Columns that pick a part of a commitment's curve, and mix its points; the points' flows."""
    choices, free = plant.choices, plant.problem.free[plant.row]
    possible = (plant.misfit_m3s <= plant.misfit_m3s.min(0)) & free
    parts = program.binaries(possible, np.zeros((_PARTS, 1, 1)))
    rows = program.rows(free)
    program.add(rows, parts, 1)
    program.add_constant(rows, -1)

    along = (np.linspace(0, 1, _KNOTS)[:, None] + np.arange(_PARTS))[..., None, None] / _PARTS
    low, high = plant.ranges_m3s
    flow: Floats = low + along * (high - low)  # (knots, parts, commitments, steps)
    mix = program.columns(possible, np.zeros(flow.shape), 0, 1)
    rows = program.rows(parts != ABSENT)
    program.add(rows, mix, 1)
    program.add(rows, parts, -1)
    flow, mix = flow.reshape(-1, *low.shape), mix.reshape(-1, *low.shape)
    program.add(network.flow_rows[plant.row], mix, flow)
    for option in range(len(choices)):
        power, reserve = plant.output(np.full(len(free), option), flow[:, option])
        power -= plant.head_loss_mw(flow[:, option], power)
        program.add(network.power_rows, mix[:, option], power)
        program.add(network.reserve_rows, mix[:, option], reserve)

    # For each unit and step: running now − running before = started − stopped.
    held = (choices.running[chosen[plant.row]].T & ~free).astype(float)
    before = plant.now.conditions.initial.unit_running[plant.units, None]
    every = np.ones(held.shape, bool)
    rows = program.rows(every)
    program.add_constant(rows, np.diff(held, prepend=before))
    running = choices.running[:, :, None].astype(float)
    program.add(rows, parts[:, :, None], running)
    program.add(rows, parts[:, :, None], -running, lag=1)
    program.add(rows, program.columns(every, choices.turbines.start_cost_mwh[:, None], 0, 1), -1)
    program.add(rows, program.columns(every, 0, 0, 1), 1)
    return parts, mix, flow
