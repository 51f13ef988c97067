"""The most energy that any schedule could have, from one linear program that asks less."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import SILENT, Progress
from hqdesk.optimize.constraints import define_network
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.plant_view import PlantView, plant_commitments
from hqdesk.optimize.problem import Problem
from hqdesk.optimize.program import Program
from hqdesk.simulation.simulator import Schedule

_ALONG = np.linspace(0, 1, 17)[:, None]
_TOUCHES = np.array([-1, -0.4, -0.15, -0.06, -0.015, 0.015, 0.06, 0.15, 0.4, 1])[:, None]
"""Shares of a plant's range, from its present flow, at which the roof touches its curve."""


def energy_bound_mwh(problem: Problem, near: Schedule, progress: Progress = SILENT) -> float:
    """A bound on `problem.energy_mwh`, with heads and delays linear around a good schedule.

    A plant may share a step among its sets of units, starts and changes of flow cost nothing,
    and neither reserve nor margins are kept. NaN if the program cannot be solved.
    """
    limits = replace(problem.conditions.limits, reserve_mw=0 * problem.conditions.limits.reserve_mw)
    loose = replace(
        problem,
        conditions=replace(problem.conditions, limits=limits),
        change_cost_mwh_per_m3s=0 * problem.change_cost_mwh_per_m3s,
        margins_m=None,
    )
    now, program = loose.simulate(near), Program()
    no_cost = np.zeros((len(problem.free), 1))
    network = define_network(program, loose, now, no_cost + np.inf, no_cost)
    for plant in Iterate(loose, plant_commitments(now), now).plants:
        flow, power = _roof(*upper_hulls(*_operating_points(plant)), plant.flow_m3s)
        free, width = problem.free[plant.row], np.diff(flow, axis=0)
        pieces = program.columns(free & (width > 0), 0, 0, width)
        program.add(network.flow_rows[plant.row], pieces, 1)
        program.add(network.power_rows, pieces, np.diff(power, axis=0) / np.maximum(width, 1e-9))
        program.add_constant(network.flow_rows[plant.row], flow[0] - plant.flow_m3s)
        program.add_constant(network.power_rows, (power[0] - now.power_mw[plant.row]) * free)
    solution = program.solve(progress, uses_slack=False)
    return np.nan if solution is None else problem.energy_mwh(now) - min(solution.cost, 0)


def _operating_points(plant: PlantView) -> tuple[Floats, Floats]:
    """Flows and powers (points, steps) over every set of units that fits, and the present one."""
    present = plant.flow_m3s[None], plant.now.power_mw[plant.row][None]
    flows, powers = [present[0]], [present[1]]
    fits = plant.misfit_m3s <= plant.misfit_m3s.min(0)
    for option in np.flatnonzero(fits.any(1)).tolist():
        low, high = plant.ranges_m3s[:, option]
        flow = low + _ALONG * (high - low)
        power, _ = plant.output(np.full(len(low), option), flow)
        flows.append(np.where(fits[option], flow, present[0]))
        powers.append(np.where(fits[option], power - plant.head_loss_mw(flow, power), present[1]))
    return np.concatenate(flows), np.concatenate(powers)


def _roof(x: Floats, y: Floats, present: Floats) -> tuple[Floats, Floats]:
    """Concave curves of few corners that are nowhere below these: some of their own pieces."""
    if len(x) <= len(_TOUCHES) + 1:
        return x, y
    at = np.clip(present + _TOUCHES * (x[-1] - x[0]), x[0], x[-1])
    piece = (x[1:-1, None] < at).sum(0)
    x0, y0, x1, y1 = (np.take_along_axis(v, piece + n, 0) for n in (0, 1) for v in (x, y))
    slope = (y1 - y0) / np.maximum(x1 - x0, 1e-9)
    turn = slope[:-1] - slope[1:]
    rise = y0[1:] - y0[:-1] - slope[1:] * (x0[1:] - x0[:-1])
    along = np.where(turn > 1e-12, rise / np.maximum(turn, 1e-12), 0)
    return (
        np.vstack([x[0], x0[:-1] + along, x[-1]]),
        np.vstack([y[0], y0[:-1] + along * slope[:-1], y[-1]]),
    )


def upper_hulls(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """For each column, the corners of the least concave function above its points.

    A column with fewer corners than the others repeats its last.
    """
    columns = np.arange(x.shape[1])
    corner = np.where(x <= x.min(0) + 1e-6, y, -np.inf).argmax(0)
    corners = [corner]
    while (ahead := (run := x - x[corner, columns]) > 1e-6).any():
        slope = np.where(ahead, (y - y[corner, columns]) / np.where(ahead, run, 1), -np.inf)
        furthest = np.where(slope >= slope.max(0) - 1e-9, run, -np.inf).argmax(0)
        corner = np.where(ahead.any(0), furthest, corner)
        corners.append(corner)
    return x[corners, columns], y[corners, columns]
