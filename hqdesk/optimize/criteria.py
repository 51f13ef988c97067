"""What is traded against energy: starts, and how far the levels swing."""

import numpy as np

from hqdesk.optimize.problem import Problem
from hqdesk.simulation.simulator import Simulation


def open_steps(problem: Problem) -> int:
    """Up to the last step in which anything may change."""
    return int(np.flatnonzero(problem.free.any(0)).max(initial=-1)) + 1


def starts(simulation: Simulation, steps: int) -> int:
    return int(simulation.unit_starts[:, :steps].sum())


def level_swing_m(simulation: Simulation, steps: int) -> float:
    """From a reservoir's lowest level to its highest, as the mean over the plants."""
    return float(np.ptp(simulation.forebay_m[:, : steps + 1], axis=1).mean())
