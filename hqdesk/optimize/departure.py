"""A price on departing from a schedule that is being carried out, for re-planning."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.program import Program
from hqdesk.simulation.simulator import Simulation


@dataclass(frozen=True)
class Departure:
    """Arrays of (plants, steps), or (units, steps) for `unit_` fields."""

    turbine_flow_m3s: Floats
    unit_running: Bools
    cost_mwh_per_m3s: Floats
    """Of each m³/s more or less, in each step."""
    unit_cost_mwh: Floats
    """Of each step in which a unit runs or stands against that schedule."""

    def mwh(self, simulation: Simulation) -> float:
        moved = np.abs(simulation.turbine_flow_m3s - self.turbine_flow_m3s)
        switched = simulation.unit_running != self.unit_running
        return float((self.cost_mwh_per_m3s * moved).sum() + (self.unit_cost_mwh * switched).sum())

    def define_departure(
        self, program: Program, now: Simulation, free: Bools, outflow: Ints, spill: Ints
    ) -> Ints:
        """q[p, t] − q_given[p, t] = more − less, each at a cost. Returns those two columns."""
        where, cost = free & (self.cost_mwh_per_m3s > 0), self.cost_mwh_per_m3s
        rows = program.rows(where)
        program.add(rows, outflow, 1)
        program.add(rows, spill, -1)
        program.add_constant(rows, now.turbine_flow_m3s - self.turbine_flow_m3s)
        more, less = (program.columns(where, cost, 0, np.inf) for _ in range(2))
        program.add(rows, more, -1)
        program.add(rows, less, 1)
        return np.array([more, less])
