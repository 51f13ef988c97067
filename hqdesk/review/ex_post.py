"""The ex post review: how a period was run, beside how hindsight would have run it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hqdesk.arrays import Bools, Floats
from hqdesk.dispatch.bound import energy_bound_mwh
from hqdesk.dispatch.optimizer import optimize
from hqdesk.dispatch.problem import Problem
from hqdesk.progress import SILENT, Progress
from hqdesk.review.margins import Margins
from hqdesk.review.water_value import energy_left_mwh, plant_yield_mwh_per_m3
from hqdesk.river.records import Records
from hqdesk.river.replay import replay
from hqdesk.river.river import River
from hqdesk.river.simulator import Schedule, Simulation, simulate
from hqdesk.river.violations import Violation, violations, widened_to
from hqdesk.timeline import HOUR, Timeline

_LEAST_HOURS_AFTER = 12
CHANGE_COST_H = 0.002  # a change of flow costs what that flow yields in so many hours


@dataclass(frozen=True)
class Account:
    """One column of the comparison, over the reviewed period."""

    produced_mwh: float
    left_in_reservoirs_mwh: float
    left_flowing_mwh: float
    strategic_release_m3: float
    spill_m3: float
    starts: int

    @property
    def total_mwh(self) -> float:
        return self.produced_mwh + self.left_in_reservoirs_mwh + self.left_flowing_mwh


@dataclass(frozen=True, eq=False)
class Review:
    """Both simulations go on past `timeline`, through the following hours as they were run."""

    timeline: Timeline
    records: Records
    """From well before the period to the end of the simulations."""
    simulated: Simulation
    optimized: Simulation
    plant_yield_mwh_per_m3: Floats
    loading_inferred: Bools
    bridged: tuple[str, ...]
    problem: Problem

    def with_schedule(self, optimized: Schedule) -> "Review":
        run = self.simulated
        return replace(self, optimized=simulate(run.river, run.conditions, optimized))

    def account(self, simulation: Simulation) -> Account:
        steps, step_s = self.timeline.steps, self.timeline.step_s
        strategic = [plant.strategic for plant in simulation.river.cascade.plants]
        return Account(
            float(simulation.power_mw[:, :steps].sum()) * self.timeline.step_h,
            *energy_left_mwh(simulation, steps, self.plant_yield_mwh_per_m3),
            float(simulation.outflow_m3s[strategic, :steps].sum()) * step_s,
            float(simulation.schedule.spill_m3s[:, :steps].sum()) * step_s,
            int(simulation.unit_starts[:, :steps].sum()),
        )

    @property
    def saved_mwh(self) -> float:
        return self.account(self.optimized).total_mwh - self.account(self.simulated).total_mwh

    @property
    def saved_percent(self) -> float:
        """Of the energy produced; NaN if there was none."""
        produced = self.account(self.simulated).produced_mwh
        return 100 * self.saved_mwh / produced if produced > 0 else np.nan

    @property
    def violations(self) -> list[Violation]:
        """Those of the real operation."""
        return violations(self.simulated, self.timeline.steps)

    @property
    def first(self) -> int:
        """The period's first step in `records`."""
        return (self.timeline.start - self.records.timeline.start) // self.timeline.step_s

    @property
    def measured(self) -> Records:
        return self.records.part(self.first, self.first + self.timeline.steps)


def review_window(river: River, period: Timeline) -> Timeline:
    """The records that a review of `period` needs.

    After it come enough steps for its last release to arrive. Before it comes the water on its
    way, and the days that tell the expected local inflow.
    """
    arrival = max(len(reach.empty) for reach in river.reaches)
    after = max(period.steps_in(_LEAST_HOURS_AFTER), arrival + period.steps_in(4))
    inflow = period.steps_in(max(model.inflow_memory_h for model in river.models))
    return period.part(-river.memory - inflow, period.steps + after)


def posed_review(
    river: River, records: Records, period: Timeline, others: Sequence[River] = ()
) -> Review:
    """Of `period`, from screened records that cover its `review_window`. Nothing is optimized yet.

    The optimized levels keep a margin where `others`, as likely models of the river, call for one.
    """
    first = (period.start - records.timeline.start) // period.step_s
    run = replay(river, records, first, period.steps)
    simulated = simulate(river, run.conditions, run.schedule)
    problem = hindsight_problem(simulated, period.steps)
    if others:
        problem = replace(problem, margins_m=Margins(simulated, others))
    yields = problem.passage_cost_mwh_per_m3
    return Review(
        period, records, simulated, simulated, yields, run.loading_inferred, run.bridged, problem
    )


def review_period(
    river: River, records: Records, period: Timeline, others: Sequence[River] = ()
) -> Review:
    posed = posed_review(river, records, period, others)
    return posed.with_schedule(optimize(posed.problem).schedule)


def saving_bound_mwh(review: Review, near: Schedule, progress: Progress = SILENT) -> float:
    """What `energy_bound_mwh` leaves above the real operation."""
    problem = review.problem
    return energy_bound_mwh(problem, near, progress) - problem.energy_mwh(review.simulated)


def hindsight_problem(simulated: Simulation, steps: int) -> Problem:
    """The same production in the first `steps` steps from less water.

    The later steps keep their measured flows. With those, every level must stay in its limits
    and the river must produce no less, so nothing is gained at the following hours' expense.
    """
    river, conditions = simulated.river, simulated.conditions
    plants, timeline = river.cascade.plants, conditions.timeline
    inside = np.arange(timeline.steps) < steps

    # The model cannot speak for flows or ramps of a kind that the records have never shown.
    flow = simulated.turbine_flow_m3s
    change = np.abs(simulated.flow_change_m3s).max(1)
    flow_range = np.array([np.zeros(flow.shape), np.full(flow.shape, np.inf)])
    max_change = conditions.limits.max_flow_change_m3s.copy()
    for row, model in enumerate(river.models):
        if seen := model.experience:
            flow_range[0, row] = min(seen.min_turbine_flow_m3s, flow[row].min())
            flow_range[1, row] = max(seen.max_turbine_flow_m3s, flow[row].max())
            one_unit = river.turbines[row].max_flow_m3s.max()
            usual = max(seen.max_flow_change_m3s_per_h * timeline.step_h, change[row], one_unit)
            np.minimum(max_change[row], usual, out=max_change[row])

    limits = widened_to(simulated)
    limits = replace(
        limits,
        max_flow_change_m3s=np.maximum(max_change, np.abs(simulated.flow_change_m3s)),
        # Afterwards, a unit given more head than it had would simply take less water.
        unit_min_power_mw=limits.unit_min_power_mw * inside,
        unit_max_power_mw=np.where(inside, limits.unit_max_power_mw, np.inf),
        reserve_mw=limits.reserve_mw * inside,
    )
    spill = simulated.schedule.spill_m3s
    ordered = np.array([[plant.spill == "ordered"] for plant in plants])
    production = simulated.power_mw.sum(0)
    release = simulated.outflow_m3s.sum(1) * timeline.step_s
    plant_yield = plant_yield_mwh_per_m3(simulated, steps)
    return Problem(
        river,
        replace(conditions, limits=limits),
        simulated.schedule,
        free=np.tile(inside, (len(plants), 1)),
        turbine_flow_m3s=flow_range,
        spill_m3s=np.array([spill * (ordered | ~inside), spill]),
        production_mw=np.array([production, np.where(inside, production, np.inf)]),
        release_m3=np.where([plant.strategic for plant in plants], release, np.nan),
        energy_value=inside.astype(float),
        passage_cost_mwh_per_m3=plant_yield,
        change_cost_mwh_per_m3s=plant_yield * HOUR * CHANGE_COST_H,
    )
