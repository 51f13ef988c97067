"""What a schedule must leave in the river for the hours after it."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.optimize.program import Program
from hqdesk.simulation.simulator import Simulation

_ROOM_S = 20.0  # of a plant's flow


@dataclass(frozen=True)
class EndState:
    """Volumes after `end` steps. Infinite for none."""

    end: int
    target_m3: Floats
    """(2, reservoirs): the least and the most that were asked for."""
    floor_m3: Floats
    """(2, reservoirs), as `water_left_m3` has them. These give way to a load."""
    soft_cost_mwh_per_m3: Floats
    """(reservoirs,): of ending lower, where the floor need not hold."""
    hard_cost_mwh_per_m3: float
    floor_holds: Bools
    """(2, reservoirs): a schedule that ends lower does not meet the problem."""
    tolerance_m3: Floats

    @property
    def floor_cost_mwh_per_m3(self) -> Floats:
        return np.where(self.floor_holds, self.hard_cost_mwh_per_m3, self.soft_cost_mwh_per_m3)

    def off_target_m3(self, simulation: Simulation) -> Floats:
        pool = water_left_m3(simulation, self.end)[0]
        return np.abs(pool - np.clip(pool, *self.target_m3))

    def under_floor_m3(self, simulation: Simulation) -> Floats:
        return np.maximum(self.floor_m3 - water_left_m3(simulation, self.end), 0)

    def is_met_by(self, simulation: Simulation) -> bool:
        under = (self.under_floor_m3(simulation) * self.floor_holds).max(0)
        return bool((np.maximum(under, self.off_target_m3(simulation)) <= self.tolerance_m3).all())

    def define_terminal_condition(
        self, program: Program, now: Simulation, outflow: Ints, volume: Ints, penalty: Floats
    ) -> tuple[Ints, Ints]:
        """target_low[r] ≤ V[r, end] ≤ target_high[r], V[r, end] ≥ floor[0, r], and
        V[r, end] + Σ_k→r Σ_t Q[k, t] × (the share of it still on its way) ≥ floor[1, r].

        Returns the elastic columns of the targets and of the floors. `penalty` is for a target.
        """
        step_s, left = now.river.step_s, water_left_m3(now, self.end)
        pool, released = volume[..., self.end - 1], outflow[..., : self.end]
        aimed = np.isfinite(self.target_m3).any(0)
        low, high = (self.target_m3 - left[0]) / step_s
        target = program.elastic(aimed, 0, low, high, penalty)
        rows = program.rows(aimed)
        program.add(rows, target, -1)
        program.add(rows, pool, 1)

        bounded, cost = np.isfinite(self.floor_m3), self.floor_cost_mwh_per_m3 * step_s
        # Floors that leave no room at all between them would slow the solver.
        room = np.minimum(
            self.tolerance_m3 / 3, _ROOM_S * now.river.topology.out_of(now.outflow_m3s).mean(1)
        )
        floor = program.elastic(bounded, 0, (self.floor_m3 - room - left) / step_s, np.inf, cost)
        rows = program.rows(bounded)
        program.add(rows, floor, -1)
        program.add(rows, pool[:, None], 1)
        steps, count = np.arange(self.end), now.conditions.timeline.steps
        for reach, below, shares in now.river.sensitivities(now.whole_outflow_m3s, count):
            late = np.arange(len(shares))[:, None] + steps >= self.end
            program.add(rows[1, below], released[:, reach], (shares[:, : self.end] * late).sum(0))
        return target, floor


def water_left_m3(simulation: Simulation, end: int) -> Floats:
    """(2, reservoirs): in each pool after `end` steps, and that with the water on its way to it."""
    cascade = simulation.river.cascade
    pool, flowing = cascade.volumes_m3(simulation.forebay_m[:, end]), simulation.on_the_way_m3
    return np.array([pool, pool + cascade.topology.into(flowing[:, end - 1])])
