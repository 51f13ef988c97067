"""What a schedule must do, and what makes one better than another."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.optimize.departure import Departure
from hqdesk.optimize.end_state import EndState
from hqdesk.optimize.least_buffer import LeastBuffer
from hqdesk.optimize.spill_cost import SpillCost
from hqdesk.optimize.tailwater_limits import TailwaterLimits
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import BoundaryConditions, Schedule, Simulation, simulate
from hqdesk.simulation.violations import excesses

PRODUCTION_TOLERANCE = 2e-4
VOLUME_TOLERANCE = 2e-5


@dataclass(frozen=True, eq=False)
class Problem:
    """Maximize `value_mwh` inside the conditions' limits and the ranges here.

    A range has its low and high ends on its first axis.
    """

    river: RiverModel
    conditions: BoundaryConditions
    start: Schedule
    free: Bools
    """(plants, steps): where the schedule may differ from `start`."""
    turbine_flow_m3s: Floats
    """(2, plants, steps)"""
    spill_m3s: Floats
    """(2, plants, steps)"""
    production_mw: Floats
    """(2, steps), for the whole river."""
    release_m3: Floats
    """(plants,): the volume that each must let out in the `own_steps`; NaN if any will do."""
    energy_value: Floats
    """(steps,): what a MWh produced then counts for, about 1."""
    marginal_water_value_mwh_per_m3: Floats
    """(plants,): how much less a m³ is worth once it is past the plant."""
    change_cost_mwh_per_m3s: Floats
    """(plants,): of each change in outflow, to avoid changes that gain almost nothing."""
    production_penalty: float = 150.0
    """For each MWh outside `production_mw`. Below 30, it gives way before any limit on water."""
    least_buffer: LeastBuffer | None = None
    own_steps: slice = field(default_factory=lambda: slice(None))
    """After these, water costs only if it is spilled: they show what problems are left behind."""
    margins_m: Callable[[Simulation], Floats] | None = None
    """How far to stay above the least level and below the greatest, (2, plants, steps), near a
    given schedule. The search aims at them, but a schedule meets the problem without."""
    tailwater_limits: TailwaterLimits | None = None
    end_state: EndState | None = None
    spill_cost: SpillCost | None = None
    departure: Departure | None = None
    stake: float = 0.0
    """The most that moving a MWh can gain by the prices."""
    is_safe: Callable[[Simulation], bool] = lambda _: True
    """Whether a schedule may be given as the answer, even if it does not meet the problem."""

    @property
    def is_own(self) -> Bools:
        own = np.zeros(self.conditions.timeline.steps, bool)
        own[self.own_steps] = True
        return own

    @property
    def urgency(self) -> float:
        """Multiplies every penalty, so that no price outbids a limit."""
        return max(self.stake / 2, 1.0)

    def simulate(self, schedule: Schedule) -> Simulation:
        return simulate(self.river, self.conditions, schedule)

    def energy_mwh(self, simulation: Simulation) -> float:
        """The energy produced, less the worth of the water let through."""
        timeline = self.conditions.timeline
        produced = self.energy_value @ simulation.power_mw.sum(0) * timeline.step_h
        paid = np.where(self.is_own, simulation.outflow_m3s, simulation.schedule.spill_m3s)
        used = self.marginal_water_value_mwh_per_m3 @ paid.sum(1) * timeline.step_s
        return float(produced - used)

    def value_mwh(self, simulation: Simulation) -> float:
        """`energy_mwh` less the costs of starts, of changes in flow, of spill and of departing."""
        starts = self.river.start_cost_mwh @ simulation.unit_starts.sum(1)
        changes = self.change_cost_mwh_per_m3s @ np.abs(simulation.flow_change_m3s).sum(1)
        extra = simulation.schedule.spill_m3s - self.spill_m3s[0]
        spill = self.spill_cost.mwh_per_s(extra) * self.river.step_s if self.spill_cost else 0
        departed = self.departure.mwh(simulation) if self.departure else 0
        return self.energy_mwh(simulation) - float(starts + changes + spill + departed)

    def released_m3(self, simulation: Simulation) -> Floats:
        return simulation.outflow_m3s[:, self.own_steps].sum(1) * self.river.step_s

    def is_met_by(self, simulation: Simulation) -> bool:
        release = self.released_m3(simulation)
        return (
            _within(simulation.power_mw.sum(0), self.production_mw, PRODUCTION_TOLERANCE)
            and _within(simulation.turbine_flow_m3s, self.turbine_flow_m3s, 1e-6)
            and _within(simulation.schedule.spill_m3s, self.spill_m3s, 1e-6)
            and not (abs(release - self.release_m3) > VOLUME_TOLERANCE * self.release_m3 + 1).any()
            and not (self.least_buffer and self.least_buffer.excess_m3(simulation).max() > 1)
            and not (self.tailwater_limits and self.tailwater_limits.excess_m(simulation).any())
            and not (self.end_state and not self.end_state.is_met_by(simulation))
            and not any(excess.any() for excess in excesses(simulation).values())
        )


Status = Literal["complete", "stopped", "fallback"]
"""How a search ended. It was `stopped` by a cancel or a time limit. In a `fallback` the schedule
that it wanted failed in the simulator, so the answer is a clearly poorer one, or the one given."""


@dataclass(frozen=True)
class Solved:
    simulation: Simulation
    status: Status = "complete"

    @property
    def schedule(self) -> Schedule:
        return self.simulation.schedule


def _within(values: Floats, limits: Floats, share: float) -> bool:
    slack = share * np.abs(values) + 1e-6
    return bool(((values >= limits[0] - slack) & (values <= limits[1] + slack)).all())


CHANGE_COST_H = 0.002  # a change of flow costs what that flow yields in so many hours
