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
    spill_m3s: Floats
    unit_running: Bools
    cost_mwh_per_m3s: Floats
    """Of each m³/s more or less, in each step."""
    unit_cost_mwh: Floats
    """Of each step in which a unit runs or stands against that schedule."""
    order_mwh_per_m3s: Floats
    """Of each m³/s by which a departure changes from one step to the next: that takes an order."""

    def mwh(self, simulation: Simulation) -> float:
        moved = self._moved_m3s(simulation)
        switched = simulation.unit_running != self.unit_running
        costs = (
            self.cost_mwh_per_m3s * np.abs(moved[0]),
            self.order_mwh_per_m3s * np.abs(np.diff(moved, prepend=0)),
            self.unit_cost_mwh * switched,
        )
        return float(sum(each.sum() for each in costs))

    def define_departure(
        self, program: Program, now: Simulation, free: Bools, outflow: Ints, spill: Ints
    ) -> Ints:
        """d[p, t] = q[p, t] − q_given[p, t] = more − less, each at a cost. So has
        |d[p, t] − d[p, t − 1]|, and the same for spill. Returns the columns `more` and `less`.
        """
        where, moved = free & (self.cost_mwh_per_m3s > 0), self._moved_m3s(now)

        def add_size(rows: Ints, cost: Floats) -> Ints:
            more, less = (program.columns(where, cost, 0, np.inf) for _ in range(2))
            program.add(rows, more, -1)
            program.add(rows, less, 1)
            return np.array([more, less])

        terms = [(outflow, 1), (spill, -1)], [(spill, 1)]
        for parts, change in zip(terms, np.diff(moved, prepend=0), strict=True):
            rows = program.rows(where)
            for columns, sign in parts:
                program.add(rows, columns, sign)
                program.add(rows, columns, -sign, lag=1)
            program.add_constant(rows, change)
            add_size(rows, self.order_mwh_per_m3s)
        rows = program.rows(where)
        program.add(rows, outflow, 1)
        program.add(rows, spill, -1)
        program.add_constant(rows, moved[0])
        return add_size(rows, self.cost_mwh_per_m3s)

    def _moved_m3s(self, now: Simulation) -> Floats:
        """Turbine flow and spill less the given ones, (2, plants, steps)."""
        flow, spill = now.turbine_flow_m3s, now.schedule.spill_m3s
        return np.array([flow - self.turbine_flow_m3s, spill - self.spill_m3s])
