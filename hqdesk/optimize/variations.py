"""Random variations of a schedule that keep its production and its releases."""

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.optimize.constraints import mwh_per_flow_step
from hqdesk.optimize.criteria import open_steps
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.problem import PRODUCTION_TOLERANCE
from hqdesk.simulation.simulator import Schedule

_REPAIRS = 4
_REACH = (0.01, 0.4)
"""Of one unit's flow: the least and the greatest usual move."""


def varied(iterate: Iterate, draw: np.random.Generator, moves: int = 1) -> Iterate:
    """In each move one plant changes for some hours, and one or all of the others make up."""
    problem, now = iterate.problem, iterate.simulation
    flow, spill = now.turbine_flow_m3s.copy(), now.schedule.spill_m3s.copy()
    chosen = iterate.chosen.copy()
    helps = np.full((len(flow), 1), 1.0 if draw.random() < 0.4 else 0.01)
    helps[draw.integers(len(flow))] = 1
    for _ in range(moves):
        row = int(draw.integers(len(flow)))
        _move(iterate, row, flow[row], spill[row], chosen[row], draw)
        helps[row] = 1e-4
    helps[np.isfinite(problem.release_m3)] *= 1e-4
    return _repaired(iterate, flow, spill, chosen, helps)


def _move(
    iterate: Iterate, row: int, flow: Floats, spill: Floats, chosen: Ints, draw: np.random.Generator
) -> None:
    """Changes the plant's three arrays."""
    problem, plant = iterate.problem, iterate.plants[row]
    steps, choices = open_steps(problem), plant.choices
    length = round(steps ** draw.random())
    first = int(draw.integers(1 - length, steps))
    place = np.arange(len(flow))
    window = problem.free[row] & (place >= first) & (place < first + length)
    kind = draw.random()
    if kind < 0.3:
        turned = np.clip(spill - problem.spill_m3s[0, row], 0, None) * window * draw.random()
        spill -= turned
        flow += turned
    if kind < 0.75:
        reach = np.exp(draw.uniform(*np.log(_REACH))) * choices.turbines.max_flow_m3s.mean()
        flow += window * reach * draw.standard_normal()
    if kind > 0.5:
        low, high = plant.ranges_m3s
        outside = np.abs(flow - np.clip(flow, low, high)) + 1e3 * plant.misfit_m3s
        power = choices.power_mw(np.broadcast_to(flow, low.shape))
        fits = outside + draw.random((len(low), 1)) * choices.turbines.max_flow_m3s.mean()
        options = np.argsort((fits * window).sum(1))[:3]
        option = options[power[options][:, window].sum(1).argmax()] if kind > 0.75 else options[0]
        chosen[window & (plant.misfit_m3s[option] == 0)] = option


def _repaired(
    iterate: Iterate, flow: Floats, spill: Floats, chosen: Ints, helps: Floats
) -> Iterate:
    """`helps` weighs each plant's share in putting the production right."""
    problem, now = iterate.problem, iterate.simulation
    ranges = np.array([plant.range_of(chosen[plant.row]) for plant in iterate.plants])
    low, high = np.where(problem.free, ranges.swapaxes(0, 1), flow)
    mw_per_m3s = mwh_per_flow_step(problem) / problem.conditions.timeline.step_h
    released = np.where(np.isfinite(problem.release_m3), problem.released_m3(now), np.nan)
    power = now.power_mw.sum(0) + (
        mw_per_m3s * (np.clip(flow, low, high) - now.turbine_flow_m3s)
    ).sum(0)
    for _ in range(_REPAIRS):
        flow = np.clip(flow, low, high)
        short = np.clip(power, *problem.production_mw) - power
        flow += _shared(short, helps * np.where(short > 0, high - flow, flow - low), mw_per_m3s)
        outflow = flow + spill + problem.conditions.other_outflow_m3s
        owed = np.nan_to_num(released / now.river.step_s - outflow @ problem.is_own)
        room = np.where(owed[:, None] > 0, high - flow, flow - low) * problem.is_own
        flow = np.clip(flow + _shared(owed, np.maximum(room, 0).T, 1.0).T, low, high)
        units = now.schedule.unit_flow_m3s.copy()
        for plant in iterate.plants:
            shared = plant.unit_flows_m3s(chosen[plant.row], flow[plant.row][None])[:, 0]
            np.copyto(units[plant.units], shared, where=problem.free[plant.row])
        simulation = problem.simulate(Schedule(units, spill))
        power = simulation.power_mw.sum(0)
        error = np.abs(np.clip(power, *problem.production_mw) - power)
        if (error <= PRODUCTION_TOLERANCE * power)[problem.free.any(0)].all():
            break
    return Iterate(problem, iterate.choices, simulation)


def _shared(amount: Floats, weight: Floats, gives: Floats | float) -> Floats:
    """Changes in proportion to `weight` along the first axis, which together give `amount`."""
    return amount * weight / np.maximum((weight * gives).sum(0), 1e-12)
