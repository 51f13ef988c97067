"""The ex post review: how a period was run, beside how hindsight would have run it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats, bridge_gaps
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.optimize.bound import energy_bound_mwh
from hqdesk.optimize.optimizer import optimize
from hqdesk.optimize.problem import CHANGE_COST_H, Problem, Solved
from hqdesk.review.fairness import (
    BufferRule,
    newly_missing,
    with_buffers_as_margins,
    within_peaking_targets,
)
from hqdesk.review.margins import Margins
from hqdesk.simulation.buffer import CAP_H
from hqdesk.simulation.records import Records
from hqdesk.simulation.replay import replay
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Schedule, Simulation, simulate
from hqdesk.simulation.violations import Violation, violations, widened_to
from hqdesk.simulation.water_value import energy_left_mwh, plant_yield_mwh_per_m3

_LEAST_HOURS_AFTER = 12
_QUICK_CELLS = 150  # plants × steps
_RETURN_M = 0.005
_SHORT_H = 1 / 60  # a buffer is under its range once it is a minute short


@dataclass(frozen=True)
class Account:
    """One column of the comparison, over the reviewed period."""

    produced_mwh: float
    left_in_reservoirs_mwh: float
    left_flowing_mwh: float
    strategic_release_m3: float
    spill_m3: float
    starts: int
    starts_after: int
    """In the following hours: a schedule may end with units stopped that are needed then."""
    flow_changes_m3s: float
    """Summed over plants and steps, with the change back to the real flows."""
    shortest_buffer_h: float
    under_range_h: float
    """Plant-hours with a buffer under its suitable range."""

    @property
    def total_mwh(self) -> float:
        return self.produced_mwh + self.left_in_reservoirs_mwh + self.left_flowing_mwh


@dataclass(frozen=True, eq=False)
class Review:
    """Both simulations go on past `timeline`, through the following hours as they were run."""

    timeline: Timeline
    records: Records
    """From well before the period to a day after it."""
    simulated: Simulation
    """As run."""
    optimized: Simulation
    plant_yield_mwh_per_m3: Floats
    loading_inferred: Bools
    bridged: tuple[str, ...]
    problem: Problem
    buffer_rule: BufferRule
    others: Sequence[RiverModel] = ()
    """Other likely models of the river."""

    def with_schedule(self, optimized: Schedule) -> "Review":
        run = self.simulated
        return replace(self, optimized=simulate(run.river, run.conditions, optimized))

    def account(self, simulation: Simulation) -> Account:
        steps, step_s = self.timeline.steps, self.timeline.step_s
        strategic = [plant.strategic for plant in simulation.river.cascade.plants]
        buffer_h = self.buffer_h(simulation)
        under = buffer_h < self.buffer_rule.least_h[:, None] - _SHORT_H
        return Account(
            float(simulation.power_mw[:, :steps].sum()) * self.timeline.step_h,
            *energy_left_mwh(simulation, steps, self.plant_yield_mwh_per_m3),
            float(simulation.outflow_m3s[strategic, :steps].sum()) * step_s,
            float(simulation.schedule.spill_m3s[:, :steps].sum()) * step_s,
            int(simulation.unit_starts[:, :steps].sum()),
            int(simulation.unit_starts[:, steps:].sum()),
            float(np.abs(simulation.flow_change_m3s[:, : steps + 1]).sum()),
            float(buffer_h.min()),
            float(under.sum()) * self.timeline.step_h,
        )

    def buffer_h(self, simulation: Simulation) -> Floats:
        """At the end of each of the period's steps, with the flows that really followed."""
        return self.buffer_rule.buffers_h(simulation, self._later)[:, 1 : self.timeline.steps + 1]

    @cached_property
    def _later(self) -> Floats:
        """What was measured after the simulations' end, for `BufferRule.buffers_h`."""
        records, end = self.records, self.first + self.simulated.conditions.timeline.steps
        flow = records.turbine_flow_m3s if self.buffer_rule.turbines_only else records.outflow_m3s
        level, flow = (np.array([*map(bridge_gaps, each)]) for each in (records.forebay_m, flow))
        volume = self.simulated.river.cascade.volumes_m3(level[:, end:])
        return np.array([volume[:, 1:] - volume[:, :1], flow[:, end:]])

    def gain_mwh(self, simulation: Simulation) -> float:
        """Over the real operation, in the model that the optimizer used."""
        by_plant = gain_by_plant_mwh(
            self.simulated, simulation, self.timeline.steps, self.plant_yield_mwh_per_m3
        )
        return float(by_plant.sum())

    def extra_start_cost_mwh(self, simulation: Simulation) -> float:
        """With the starts in the following hours. Fewer starts than as run earn nothing."""
        more = simulation.unit_starts.sum(1) - self.simulated.unit_starts.sum(1)
        return max(float(simulation.river.start_cost_mwh @ more), 0.0)

    @property
    def saved_mwh(self) -> float:
        """In the optimizer's own model. `Assessment.saved_mwh` is the figure to go by."""
        return self.gain_mwh(self.optimized)

    @property
    def produced_mwh(self) -> float:
        """As run."""
        return float(self.simulated.power_mw[:, : self.timeline.steps].sum()) * self.timeline.step_h

    def percent(self, energy_mwh: float) -> float:
        """Of the energy produced; NaN if there was none."""
        return 100 * energy_mwh / self.produced_mwh if self.produced_mwh > 0 else np.nan

    @property
    def saved_percent(self) -> float:
        return self.percent(self.saved_mwh)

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


def gain_by_plant_mwh(
    run: Simulation, other: Simulation, steps: int, plant_yield: Floats
) -> Floats:
    """What each produces more, less the worth of the water that it lets through more."""
    more_mw = (other.power_mw - run.power_mw)[:, :steps].sum(1)
    more_m3s = (other.outflow_m3s - run.outflow_m3s)[:, :steps].sum(1)
    return (more_mw / HOUR - plant_yield * more_m3s) * run.river.step_s


def _steps_after(river: RiverModel, period: Timeline, least_buffer_h: float) -> int:
    """Enough for the period's last release to arrive, and for its last buffer to end."""
    arrival = max(len(reach.empty) for reach in river.reaches) + period.steps_in(4)
    return max(
        period.steps_in(_LEAST_HOURS_AFTER), arrival, math.ceil(least_buffer_h / period.step_h)
    )


def review_window(river: RiverModel, period: Timeline) -> Timeline:
    """The records that a review of `period` needs.

    After it come the following hours, and the flows that its last buffers rest on. Before it comes
    the water on its way, and the days that tell the expected local inflow.
    """
    inflow = period.steps_in(max(model.inflow_memory_h for model in river.models))
    return period.part(-river.memory - inflow, period.steps + _steps_after(river, period, CAP_H))


def build_review_problem(
    river: RiverModel,
    records: Records,
    period: Timeline,
    others: Sequence[RiverModel] = (),
    buffer_rule: BufferRule | None = None,
) -> Review:
    """Of `period`, from screened records that cover its `review_window`. Nothing is optimized yet.

    The optimized levels keep a margin where `others`, as likely models of the river, call for one.
    """
    rule = buffer_rule or BufferRule(np.zeros(len(river.cascade.plants)))
    first = (period.start - records.timeline.start) // period.step_s
    stop = first + period.steps + _steps_after(river, period, rule.least_h.max())
    run = replay(river, records.part(0, min(stop, records.timeline.steps)), first, period.steps)
    simulated = simulate(river, run.conditions, run.schedule)
    problem = replace(
        within_peaking_targets(hindsight_problem(simulated, period.steps), simulated, period.steps),
        least_buffer=rule.kept_from(simulated),
        margins_m=Margins(simulated, others) if others else None,
    )
    yields, inferred = problem.marginal_water_value_mwh_per_m3, run.loading_inferred
    return Review(
        period, records, simulated, simulated, yields, inferred, run.bridged, problem, rule, others
    )


def hindsight(
    problem: Problem,
    progress: Progress = SILENT,
    on_draft: Callable[[Schedule], object] = lambda _: None,
) -> Solved:
    """`optimize`. A plant that misses a target by its lower mean flow is held to no less flow."""
    run, steps = problem.simulate(problem.start), int(problem.free.any(0).sum())
    found = _solved(problem, progress, on_draft)
    while rows := newly_missing(run, found.simulation, steps):
        least = problem.conditions.limits.min_outflow_m3s.copy()
        if (least[rows] == run.outflow_m3s[rows]).all():
            return Solved(run, "fallback")
        least[rows] = run.outflow_m3s[rows]
        limits = replace(problem.conditions.limits, min_outflow_m3s=least)
        problem = replace(problem, conditions=replace(problem.conditions, limits=limits))
        found = _solved(problem, progress.part(1, 1), on_draft)
    return found


def _solved(problem: Problem, progress: Progress, on_draft: Callable[[Schedule], object]) -> Solved:
    """The buffers get rows of their own only if that is quick, or if margins fail."""
    if problem.least_buffer is None or problem.free.sum() <= _QUICK_CELLS:
        return optimize(problem, progress, on_draft)
    found = [optimize(with_buffers_as_margins(problem), progress.part(0, 0.9), on_draft)]
    unchanged = np.array_equal(found[0].schedule.unit_flow_m3s, problem.start.unit_flow_m3s)
    if unchanged or found[0].status == "fallback":
        found.insert(0, optimize(problem, progress.part(0.9, 1)))
    return max(found, key=lambda each: problem.value_mwh(each.simulation))


def returning_problem(review: Review) -> Problem:
    """The period from the same water, ending where it really did. The saving is more production.

    Every plant releases what it did, and no step produces less. So such days can follow each other.
    """
    run, steps, problem = review.simulated, review.timeline.steps, review.problem
    low, high = np.full((2, *run.outflow_m3s.shape), np.inf) * [[[-1]], [[1]]]
    low[:, steps - 1], high[:, steps - 1] = run.forebay_m[:, steps] + [[-_RETURN_M], [_RETURN_M]]
    least_mw = problem.production_mw[0]
    return replace(
        with_levels_between(problem, low, high),
        release_m3=problem.released_m3(run),
        production_mw=np.array([least_mw, least_mw + np.inf]),
    )


def with_levels_between(problem: Problem, low_m: Floats, high_m: Floats) -> Problem:
    """Within these too, (plants, steps). Margins are still kept from the real limits only."""
    was, margins = problem.conditions.limits, problem.margins_m
    low_m, high_m = np.maximum(was.min_level_m, low_m), np.minimum(was.max_level_m, high_m)
    gained = np.array([low_m - was.min_level_m, was.max_level_m - high_m])
    return replace(
        problem,
        conditions=replace(
            problem.conditions, limits=replace(was, min_level_m=low_m, max_level_m=high_m)
        ),
        margins_m=margins and (lambda now: np.maximum(margins(now) - gained, 0)),
    )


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

    # The model is not valid for flows or ramps of a kind that the records have never shown.
    flow = simulated.turbine_flow_m3s
    change = np.abs(simulated.flow_change_m3s).max(1)
    flow_range = np.array([np.zeros(flow.shape), np.full(flow.shape, np.inf)])
    max_change = conditions.limits.max_flow_change_m3s.copy()
    for row, model in enumerate(river.models):
        if seen := model.calibrated_range:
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
        marginal_water_value_mwh_per_m3=plant_yield,
        change_cost_mwh_per_m3s=plant_yield * HOUR * CHANGE_COST_H,
    )
