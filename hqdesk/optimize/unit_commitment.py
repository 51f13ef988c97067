"""Which units run: a dynamic program for each plant, guided by the last linear program."""

from typing import NamedTuple

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.constraints import mwh_per_flow_step
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import PlantView
from hqdesk.simulation.commitment import cheapest_sequence, trace_back

_MOVES = np.array([-0.3, -0.15, -0.06, 0.0, 0.06, 0.15, 0.3])[:, None, None]
"""Changes of flow that are tried with each commitment, as shares of one unit's flow."""
_MISFIT_COST = 100.0
_RESERVE_COST = 30.0


class _Terms(NamedTuple):
    """What one plant's choice rests on, each for every step."""

    free: Bools
    power_price: Floats
    water_price: Floats
    stiffness: float
    moved_mw: Floats
    """By the plants that have chosen already."""
    spare_mw: Floats | None
    """Spinning reserve beyond what is sold, if any is."""


def unit_commitment(
    iterate: Iterate, stiffness: float, free: Bools, nudge: Floats | None = None
) -> Ints:
    """A commitment for each plant and step, changed only where `free`.

    Each plant weighs efficiency and starts at the program's prices for power and water. Those
    prices hold only near the present flows, so `stiffness` charges for leaving them: for moving
    the river's power at a step, and for water that piles up in the plant's reservoir.
    `nudge` (plants, steps) multiplies the water's price, to try what the true one would not.
    """
    now = iterate.simulation
    assert iterate.power_price is not None
    assert iterate.water_price is not None
    step_h = iterate.problem.conditions.timeline.step_h
    price = np.clip(iterate.power_price, 0.3 * step_h, 3 * step_h)
    fair = price / step_h * mwh_per_flow_step(iterate.problem)
    water = np.clip(iterate.water_price, 0.8 * fair, 1.15 * fair) * (1 if nudge is None else nudge)
    chosen = iterate.chosen.copy()
    moved_mw = np.zeros(chosen.shape[1])
    sold = now.conditions.limits.reserve_mw
    spare_mw = now.spinning_reserve_mw.sum(0) - sold if sold.any() else None
    for row in now.river.topology.order:
        if free[row].any():
            plant = iterate.plants[row]
            terms = _Terms(free[row], price, water[row], stiffness, moved_mw, spare_mw)
            chosen[row], power, reserve = _best_path(plant, chosen[row], terms)
            moved_mw += power
            if spare_mw is not None:
                spare_mw += reserve
    return chosen


def commitments_for(plant: PlantView, chosen: Ints, flow_m3s: Floats) -> Ints:
    """Commitments for flows that have left the ranges of those chosen.

    A flow that none can take gets the nearest. But where the flow pulled hardest it gets the next
    one in that direction, or the same program would only come up again.
    """
    choices, problem = plant.choices, plant.problem
    low, high = plant.ranges_m3s
    short, over = np.maximum(flow_m3s - high, 0), np.maximum(low - flow_m3s, 0)
    pull = (flow_m3s - np.clip(flow_m3s, *plant.range_of(chosen))) * problem.free[plant.row]
    if np.abs(pull).max() < 1e-6:
        return chosen
    misfit, hardest = short + over, np.abs(pull).argmax()
    misfit[:, hardest] += 1e4 * (short if pull[hardest] > 0 else over)[:, hardest]
    worth = float(mwh_per_flow_step(problem)[plant.row, 0])
    power = choices.power_mw(np.broadcast_to(flow_m3s, low.shape)) * plant.table_scale
    cost = worth * (misfit + 1e5 * plant.misfit_m3s) - power * problem.conditions.timeline.step_h
    cost += plant.forced_spill_mwh(high) + _departure_mwh(plant)
    cost = np.where(problem.free[plant.row], cost, 1e14 * _other_than(chosen, len(choices)))
    if problem.conditions.limits.reserve_mw.any():
        held = choices.reserve_mw(np.broadcast_to(flow_m3s, low.shape))
        lost = np.maximum(held[chosen, np.arange(len(chosen))] - held, 0)
        cost += problem.conditions.timeline.step_h * lost
    return cheapest_sequence(cost, *_switch_costs(plant))


def _switch_costs(plant: PlantView) -> tuple[Floats, Floats]:
    """Between commitments (from, to), and of entering each at the first step."""
    choices, problem = plant.choices, plant.problem
    jumps = _MISFIT_COST * mwh_per_flow_step(problem)[plant.row, 0] * plant.jump_m3s
    before = problem.conditions.initial.unit_running[None, plant.units]
    return choices.start_cost_mwh(choices.running) + jumps, choices.start_cost_mwh(before)[0]


def _departure_mwh(plant: PlantView) -> Floats:
    """(commitments, steps): of running other units than the schedule that is being carried out."""
    if (given := plant.problem.departure) is None:
        return np.zeros((1, 1))
    other = plant.choices.running[:, :, None] != given.unit_running[plant.units]
    return (other * given.unit_cost_mwh[plant.units]).sum(1)


def _other_than(chosen: Ints, count: int) -> Bools:
    return np.arange(count)[:, None] != chosen


def _best_path(plant: PlantView, present: Ints, terms: _Terms) -> tuple[Ints, Floats, Floats]:
    """The plant's commitments, and the changes in power and reserve that they bring."""
    problem, choices, row = plant.problem, plant.choices, plant.row
    free, price, water, stiffness, moved_mw, spare_mw = terms
    step_h = problem.conditions.timeline.step_h
    worth = float(mwh_per_flow_step(problem)[row, 0])
    unit_m3s = float(choices.turbines.max_flow_m3s.mean())
    plant_m3s = float(choices.turbines.max_flow_m3s.sum())
    steps = np.arange(len(present))

    tried = np.clip(plant.flow_m3s + _MOVES * unit_m3s, *plant.ranges_m3s)
    flow = np.where(free, tried, plant.flow_m3s).swapaxes(0, 1)  # (commitments, moves, steps)
    move = flow - plant.flow_m3s
    at_present = np.broadcast_to(plant.flow_m3s, plant.misfit_m3s.shape)
    power = (
        choices.power_mw(flow) - choices.power_mw(at_present)[present, steps]
    ) * plant.table_scale
    reserve = choices.reserve_mw(flow) - choices.reserve_mw(at_present)[present, steps]

    cost = water * move - price * power + plant.forced_spill_mwh(flow)
    cost += (
        stiffness * worth * (move**2 + 0.3 * (move + moved_mw * step_h / worth) ** 2) / plant_m3s
    )
    cost += _MISFIT_COST * worth * plant.misfit_m3s[:, None] * free
    if (given := problem.departure) is not None:
        cost += given.cost_mwh_per_m3s[row] * np.abs(flow - given.turbine_flow_m3s[row])
        cost += _departure_mwh(plant)[:, None]
    if spare_mw is not None:
        cost += _RESERVE_COST * problem.urgency * step_h * np.maximum(-spare_mw - reserve, 0) * free
    cost += 1e12 * (~free & _other_than(present, len(choices)))[:, None]

    pool = problem.river.cascade.plants[row].reservoir
    usable_m3 = float(pool.volume_m3(pool.max_level_m) - pool.volume_m3(pool.min_level_m))
    holds_h = np.clip(usable_m3 / plant_m3s / 3600, 0.5, 4)
    pile_cost = stiffness * worth / plant_m3s * (step_h / holds_h) ** 2
    path, moves = _search(cost, move, pile_cost, *_switch_costs(plant))
    return path, power[path, moves, steps], reserve[path, moves, steps]


def _search(
    cost: Floats, move: Floats, pile_cost: float, switch: Floats, first: Floats
) -> tuple[Ints, Ints]:
    """The cheapest commitments and moves, where each state's best path carries its own pile."""
    states, moves, steps = cost.shape
    every = np.arange(states)
    total, pile, entering = np.zeros(1), np.zeros(1), first[None]
    came_from, moved = np.zeros((2, steps, states), np.int64)
    for step in range(steps):
        piles = pile[:, None] + move[:, None, :, step]  # (to, from, moves)
        options = pile_cost * piles**2 + cost[:, None, :, step] + (total + entering.T)[:, :, None]
        best = options.reshape(states, -1).argmin(1)
        came_from[step], moved[step] = np.divmod(best, moves)
        picked = (every, came_from[step], moved[step])
        total, pile, entering = options[picked], piles[picked], switch
    path = trace_back(came_from, int(total.argmin()))
    return path, moved[np.arange(steps), path]
