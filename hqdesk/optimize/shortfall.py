"""How far a schedule is from meeting a problem, in one figure."""

import numpy as np

from hqdesk.optimize.constraints import BUFFER_SHARE, RESERVE_PENALTY, TARGET_SHARE, water_penalty
from hqdesk.optimize.problem import Problem
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import KINDS, excesses

_UNIT_WEIGHT = 10  # a unit cannot be run outside its limits, whatever else gives way


def shortfall_mwh(problem: Problem, simulation: Simulation) -> float:
    """All that is broken, at the penalties of the linear programs."""
    cascade, timeline = problem.river.cascade, problem.conditions.timeline
    penalty = water_penalty(problem)
    area_m2 = cascade.areas_m2(simulation.forebay_m[:, 1:])
    power = simulation.power_mw.sum(0)
    low, high = problem.production_mw
    total = problem.production_penalty * np.abs(power - np.clip(power, low, high)).sum()
    total *= timeline.step_h
    for kind, excess in excesses(simulation).items():
        if kind == "reserve":
            total += RESERVE_PENALTY * problem.urgency * timeline.step_h * excess.sum()
        elif kind.startswith("unit_"):
            total += _UNIT_WEIGHT * (penalty * cascade.plant_totals(excess)).sum()
        else:
            total += (
                penalty * excess * (area_m2 / timeline.step_s) ** (KINDS[kind].unit == "m")
            ).sum()
    released = (problem.released_m3(simulation) - problem.release_m3) / timeline.step_s
    total += penalty[:, 0] @ np.nan_to_num(np.abs(released))
    if problem.least_buffer is not None:
        excess = np.fmax(problem.least_buffer.excess_m3(simulation), 0)
        total += BUFFER_SHARE * (penalty * excess).sum() / timeline.step_s
    if (end := problem.end_state) is not None:
        total += TARGET_SHARE * penalty[:, 0] @ end.off_target_m3(simulation) / timeline.step_s
        under = np.maximum(end.under_floor_m3(simulation) - end.tolerance_m3 / 2, 0)
        total += (end.floor_cost_mwh_per_m3 * under).sum()
    return float(total)
