"""What a plan leads to."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.scheduling.edits import water_on_its_way_m3
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.violations import plan_violations
from hqdesk.simulation.buffer import CAP_H, filling_after_m3s, hindsight_buffer_h
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import Violation
from hqdesk.simulation.water_value import energy_left_mwh


@dataclass(frozen=True)
class Figures:
    """NaN where there is no price or no load."""

    produced_mwh: float
    stored_mwh: float
    """How much more energy the river holds at the end than at the start, in pools and between."""
    revenue: float
    """Over the steps that have a price."""
    starts: int
    spill_m3: float
    load_missed_mwh: float
    """Too much and too little both count."""
    shortest_buffer_h: float
    violations: int

    @property
    def total_mwh(self) -> float:
        return self.produced_mwh + self.stored_mwh


@dataclass(frozen=True, eq=False)
class Outcome:
    plan: Plan
    simulation: Simulation
    buffer_h: Floats
    """At the edges, (plants, steps + 1). Past the end, the plants above hold their flows."""
    reserve_mw: Floats
    """Spinning, of the whole river: (steps,), as are the regulating capacities."""
    up_regulation_mw: Floats
    down_regulation_mw: Floats
    violations: list[Violation]
    figures: Figures


def evaluate(
    river: RiverModel,
    plan: Plan,
    *,
    turbines_only: bool = False,
    saved_mw: Floats | None = None,
    valued_as: Plan | None = None,
    with_load: bool | None = None,
) -> Outcome:
    """`saved_mw` is the river's power as the plan was saved. In a comparison, value one
    plan's water as the other's.

    A missed load is a violation `with_load`, and by default if it was given and not assumed.
    """
    now, cascade, timeline = plan.simulate(river), river.cascade, plan.timeline
    ceiling = cascade.volumes_m3(np.pad(plan.max_level_m, ((0, 0), (1, 0)), "edge"))
    returned = now.turbine_flow_m3s if turbines_only else now.outflow_m3s
    later = plan.later_inflow_m3s(timeline.steps_in(CAP_H))
    returned = np.hstack([returned, filling_after_m3s(now, timeline.steps, later, turbines_only)])
    over = np.pad(
        cascade.volumes_m3(now.forebay_m) - ceiling, ((0, 0), (0, later.shape[1])), "edge"
    )
    buffer_h = hindsight_buffer_h(over, returned, timeline.step_s)[:, : timeline.steps + 1]
    with_load = not plan.terms.load_assumed if with_load is None else with_load
    found = plan_violations(plan, now, buffer_h, with_load, saved_mw)
    power = now.power_mw.sum(0)
    figures = Figures(
        float(power.sum() * timeline.step_h),
        _stored_mwh(now, plan, (valued_as or plan).plant_yield_mwh_per_m3(river)),
        _total(power * plan.price) * timeline.step_h,
        int(now.unit_starts.sum()),
        float(plan.spill_m3s.sum() * timeline.step_s),
        _total(np.abs(power - plan.load_mw)) * timeline.step_h,
        float(buffer_h.min()),
        len(found),
    )
    capacities = now.spinning_reserve_mw, now.up_regulation_mw, now.down_regulation_mw
    reserve, up, down = (each.sum(0) for each in capacities)
    return Outcome(plan, now, buffer_h, reserve, up, down, found, figures)


def _total(values: Floats) -> float:
    return float(np.nansum(values)) if np.isfinite(values).any() else np.nan


def _stored_mwh(now: Simulation, plan: Plan, plant_yield: Floats) -> float:
    cascade = now.river.cascade
    value = cascade.topology.water_value(plant_yield)
    lowest = np.array([plant.reservoir.min_level_m for plant in cascade.plants])
    at_start = value @ (cascade.volumes_m3(now.forebay_m[:, 0]) - cascade.volumes_m3(lowest))
    at_start += (value - plant_yield) @ np.nan_to_num(water_on_its_way_m3(now.river, plan))
    return sum(energy_left_mwh(now, plan.timeline.steps, plant_yield)) - float(at_start)
