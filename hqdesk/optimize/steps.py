"""One step of the optimizer: a program built around a schedule, and the schedule it leads to."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.progress import Progress
from hqdesk.optimize.constraints import Network, define_network, mwh_per_flow_step
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import PlantView
from hqdesk.optimize.problem import Problem
from hqdesk.optimize.program import Program
from hqdesk.optimize.solver import Solution
from hqdesk.optimize.unit_commitment import commitments_for
from hqdesk.simulation.simulator import Schedule, Simulation

POLISH_RADIUS = 0.03
_KNOTS = np.array([-1.0, -0.45, -0.12, 0.0, 0.12, 0.45, 1.0])[:, None]
_CENTRE = 3
_ESCAPE_COST = 0.6  # times what the water yields
_RESTORE_COST = 0.05  # the same, for water that a Newton step moves
_MISFIT_COST = 0.05  # the same, for water that no commitment could take
_NO_PENALTY_MWH = 0.01
_START_SHARE = 0.25  # of a start's cost, charged on a relaxed change by one unit's flow


def slp_step(
    iterate: Iterate,
    chosen: Ints | None,
    radius: float,
    progress: Progress,
    *,
    loose: Bools | bool = True,
    restore: bool = False,
) -> Iterate:
    """The best flows for these commitments, within `radius` of each plant's turbine capacity.

    Without commitments, each plant may mix them within a step. With `restore`, flows move no more
    than it takes to meet the problem, which is a Newton step on the simulator's errors.

    Commitments may not fit together. So where they are `loose`, a flow may leave its commitment's
    range, at a cost far below that of a broken limit, and then gets a commitment that suits it.
    """
    problem, now = iterate.problem, iterate.simulation
    step_h = problem.conditions.timeline.step_h
    radius_m3s = radius * _capacities_m3s(problem)
    stiffness = mwh_per_flow_step(problem) * _RESTORE_COST * restore
    program = Program()
    relaxed = problem if chosen is not None else _with_start_costs(problem)
    network = define_network(program, relaxed, now, radius_m3s, stiffness)
    curves = [
        _curve(plant, None if chosen is None else chosen[plant.row], radius_m3s[plant.row, 0])
        for plant in iterate.plants
    ]
    flow, power, reserve = np.moveaxis(np.array(curves), 0, 2)
    width = np.diff(flow, axis=0)
    falling = (np.arange(len(width)) < _CENTRE)[:, None, None]
    pieces = program.columns(
        problem.free, np.where(falling, -stiffness, stiffness), -width * falling, width * ~falling
    )
    # In the last small steps, no price may pay for a change of units.
    share = max(_ESCAPE_COST, 1.05 * problem.stake * (restore or radius <= POLISH_RADIUS))
    escape_cost = share * mwh_per_flow_step(problem) + stiffness
    least, most = np.array([plant.whole_range_m3s for plant in iterate.plants]).swapaxes(0, 1)
    may_escape = problem.free & (chosen is not None) & loose
    escapes = np.array(
        [
            program.columns(may_escape & (least < flow[0]), -escape_cost, least - flow[0], 0),
            program.columns(may_escape & (most > flow[-1]), escape_cost, 0, most - flow[-1]),
        ]
    )
    program.add(network.flow_rows, escapes, 1)
    program.add(network.power_rows, escapes, mwh_per_flow_step(problem) / step_h)
    for rows, curve, present in outputs(network, now, flow, power, reserve):
        program.add(rows, pieces, _concave_slopes(curve, width))
        program.add_constant(rows, (curve[_CENTRE] - present) * problem.free)
    solution = program.solve(progress, uses_slack=iterate.uses_slack)
    if solution is None:
        return iterate
    escaped = solution.values[escapes].sum(0)
    escaped *= np.abs(escaped) > 1e-5 * _capacities_m3s(problem)
    wanted = np.clip(flow[_CENTRE] + solution.values[pieces].sum(0), flow[0], flow[-1]) + escaped
    flows = wanted.copy()
    if chosen is not None:
        chosen = chosen.copy()
        for row in np.flatnonzero(escaped.any(1)):
            chosen[row] = commitments_for(iterate.plants[row], chosen[row], wanted[row])
            flows[row] = np.clip(wanted[row], *iterate.plants[row].range_of(chosen[row]))
    arrived = arrive(iterate, network, solution, chosen, flows)
    misfit = _MISFIT_COST * mwh_per_flow_step(problem) * np.abs(wanted - flows) * problem.free
    return replace(arrived, merit=arrived.merit - float(misfit.sum()), escaped=escaped != 0)


def add_linear_turbines(program: Program, network: Network, iterate: Iterate) -> None:
    """Over each plant's whole range, at its present yield: no water can be saved or wasted."""
    problem, now = iterate.problem, iterate.simulation
    curves = np.array([_curve(plant, None, np.inf) for plant in iterate.plants])
    flow, _, reserve = np.moveaxis(curves, 0, 2)
    width, rising = np.diff(flow, axis=0), (np.arange(len(flow) - 1) >= _CENTRE)[:, None, None]
    pieces = program.columns(problem.free, 0, -width * ~rising, width * rising)
    reserve += np.maximum(now.spinning_reserve_mw - reserve[_CENTRE], 0)
    for rows, curve, present in outputs(network, now, flow, flow * now.mw_per_m3s, reserve):
        program.add(rows, pieces, _concave_slopes(curve, width))
        program.add_constant(rows, (curve[_CENTRE] - present) * problem.free)


def _concave_slopes(curve: Floats, width: Floats) -> Floats:
    """Slopes that fall from piece to piece, or the program would take the best pieces only."""
    slopes = np.diff(curve, axis=0) / np.where(width > 1e-6, width, np.nan)
    less, more = slopes[_CENTRE - 1], slopes[_CENTRE]
    slopes[_CENTRE - 1 : _CENTRE + 1] = np.where(more > less, (less + more) / 2, [less, more])
    below = np.fmax.accumulate(slopes[_CENTRE - 1 :: -1])[::-1]
    return np.nan_to_num(np.concatenate([below, np.fmin.accumulate(slopes[_CENTRE:])]))


def _with_start_costs(problem: Problem) -> Problem:
    """Where commitments are mixed, a cost on changes in flow stands in for that of starts."""
    starts = [t.start_cost_mwh.sum() / t.max_flow_m3s.sum() for t in problem.river.turbines]
    cost = problem.change_cost_mwh_per_m3s + _START_SHARE * np.array(starts)
    return replace(problem, change_cost_mwh_per_m3s=cost)


def _capacities_m3s(problem: Problem) -> Floats:
    return np.array([[plant.max_turbine_flow_m3s] for plant in problem.river.cascade.plants])


def outputs(
    network: Network, now: Simulation, flow: Floats, power: Floats, reserve: Floats
) -> list[tuple[Ints, Floats, Floats]]:
    """For each thing that turbines give: its rows, its curves, and its present value."""
    found = [
        (network.flow_rows, flow, now.turbine_flow_m3s),
        (network.power_rows, power, now.power_mw),
    ]
    if now.conditions.limits.reserve_mw.any():
        found.append((network.reserve_rows, reserve, now.spinning_reserve_mw))
    return found


def _curve(plant: PlantView, chosen: Ints | None, radius_m3s: float) -> Floats:
    """Flow, power and reserve at the knots around the present flow: (3, knots, steps)."""
    low, high = plant.whole_range_m3s if chosen is None else plant.range_of(chosen)
    centre = np.clip(plant.flow_m3s, low, high)
    room = np.minimum(np.where(_KNOTS < 0, centre - low, high - centre), radius_m3s)
    flow = centre + _KNOTS * room
    power, reserve = plant.envelope(flow) if chosen is None else plant.output(chosen, flow)
    return np.array([flow, power - plant.head_loss_mw(flow, power), reserve])


def arrive(
    iterate: Iterate, network: Network, solution: Solution, chosen: Ints | None, flows_m3s: Floats
) -> Iterate:
    problem, now = iterate.problem, iterate.simulation
    unit_flows = now.schedule.unit_flow_m3s.copy()
    for plant, flow, free in zip(iterate.plants, flows_m3s, problem.free, strict=True):
        if chosen is None:
            shared = plant.best_unit_flows_m3s(np.where(flow > 1e-6, flow, 0))
        else:
            shared = plant.unit_flows_m3s(chosen[plant.row], flow[None])[:, 0]
        np.copyto(unit_flows[plant.units], shared, where=free)
    spill = now.schedule.spill_m3s + solution.values[network.spill].sum(0)
    least = problem.spill_m3s[0]  # an interior point stops just short of a bound
    spill = np.where(spill < least + 1e-5, least, spill)
    simulation = problem.simulate(Schedule(unit_flows, spill))

    step_h = problem.conditions.timeline.step_h
    power_price = solution.duals[network.power_rows]
    foreseen = now.power_mw.sum(0) + solution.values[network.production].sum(0)
    usual = np.clip(power_price, 0, 2 * step_h) - problem.energy_value * step_h
    error = usual @ (simulation.power_mw.sum(0) - foreseen)
    merit = problem.value_mwh(simulation) + float(error) - solution.penalty
    water_price = -solution.duals[network.flow_rows]
    uses_slack = solution.penalty > _NO_PENALTY_MWH
    return Iterate(
        problem, iterate.choices, simulation, merit, power_price, water_price, uses_slack
    )
