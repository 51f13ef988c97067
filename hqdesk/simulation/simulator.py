"""The one simulator: from a schedule to levels, heads, power and reserves."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.schema import stored
from hqdesk.core.timeline import Timeline
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.records import gross_head_m
from hqdesk.simulation.river import RiverModel


@dataclass(frozen=True)
class Schedule:
    """What the operator decides: means over each step. A unit with no flow is stopped."""

    unit_flow_m3s: Floats
    """(units, steps)"""
    spill_m3s: Floats
    """(waterways, steps)"""


@stored("outflow_m3s forebay_m tailwater_m unit_running")
@dataclass(frozen=True)
class InitialState:
    """The steps before a schedule, at least `RiverModel.memory` of them.

    The forebay has a row for each reservoir, and the outflow and the tailwater one for each reach.
    Levels are at each step's end, so the last ones are where the schedule starts.
    """

    outflow_m3s: Floats
    forebay_m: Floats
    tailwater_m: Floats
    """May be NaN."""
    unit_running: Bools
    """In the last step, (units,)."""


@dataclass(frozen=True)
class BoundaryConditions:
    """What the operator does not decide."""

    timeline: Timeline
    initial: InitialState
    local_inflow_m3s: Floats
    """(reservoirs, steps)"""
    other_outflow_m3s: Floats
    """(reaches, steps): through locks, fish ladders and leaks."""
    limits: Limits


@dataclass(frozen=True, eq=False)
class Simulation:
    """Arrays of (plants, steps) unless they say otherwise; (units, steps) for `unit_` fields."""

    river: RiverModel
    conditions: BoundaryConditions
    schedule: Schedule
    turbine_flow_m3s: Floats
    outflow_m3s: Floats
    """(reaches, steps)"""
    inflow_m3s: Floats
    """(reservoirs, steps)"""
    forebay_m: Floats
    """At the timeline's edges, (reservoirs, steps + 1)."""
    tailwater_m: Floats
    """At each step's end, (reaches, steps)."""
    head_m: Floats
    power_factor: Floats
    """The fitted factor on each unit's tabled power, for the season and the plant's flow."""
    unit_power_mw: Floats

    @cached_property
    def power_mw(self) -> Floats:
        return self.river.cascade.plant_totals(self.unit_power_mw)

    @property
    def unit_running(self) -> Bools:
        return self.schedule.unit_flow_m3s > 0

    @property
    def units_running(self) -> Floats:
        return self.river.cascade.plant_totals(self.unit_running)

    @property
    def unit_starts(self) -> Bools:
        running = np.column_stack([self.conditions.initial.unit_running, self.unit_running])
        return running[:, 1:] & ~running[:, :-1]

    @property
    def whole_outflow_m3s(self) -> Floats:
        """The past's outflow followed by the schedule's."""
        return np.hstack([self.conditions.initial.outflow_m3s, self.outflow_m3s])

    @property
    def flow_change_m3s(self) -> Floats:
        return np.diff(self.outflow_m3s, prepend=self.conditions.initial.outflow_m3s[:, -1:])

    @cached_property
    def unit_most_mw(self) -> Floats:
        """What each unit could give at the step's head."""
        most = np.empty(self.unit_power_mw.shape)
        for row, turbines in enumerate(self.river.turbines):
            flow = np.repeat(turbines.max_flow_m3s[:, None], self.conditions.timeline.steps, 1)
            power = turbines.power_mw(flow, self.head_m[row]) * self.power_factor[row]
            most[self.river.cascade.unit_rows[row]] = np.minimum(
                power, turbines.max_power_mw[:, None]
            )
        return np.minimum(most, self.conditions.limits.unit_max_power_mw)

    @cached_property
    def spinning_reserve_mw(self) -> Floats:
        """What the running units can add at once."""
        pairs = zip(self.river.turbines, self.river.cascade.unit_rows, strict=True)
        return np.array(
            [
                turbines.spinning_reserve_mw(self.unit_power_mw[rows], self.unit_most_mw[rows]).sum(
                    0
                )
                for turbines, rows in pairs
            ]
        )

    @property
    def up_regulation_mw(self) -> Floats:
        """What could be added, starting units too, within the maximum outflow."""
        limits = self.conditions.limits
        room = np.maximum(self.unit_most_mw - self.unit_power_mw, 0) * limits.unit_available
        flow_room = self._of_plants(np.maximum(limits.max_outflow_m3s - self.outflow_m3s, 0))
        most_mw = flow_room * np.maximum(self.mw_per_m3s, 1e-12)  # a drowned plant gives none
        return np.minimum(self.river.cascade.plant_totals(room), most_mw)

    @property
    def down_regulation_mw(self) -> Floats:
        """What could be shed without spilling, keeping must-run units and the minimum outflow."""
        limits = self.conditions.limits
        kept = limits.unit_bands_m3s[0, :, 0] * limits.unit_must_run
        flow = np.minimum(
            self.turbine_flow_m3s - self.river.cascade.plant_totals(kept),
            self._of_plants(self.outflow_m3s - limits.min_outflow_m3s),
        )
        return np.maximum(flow, 0) * self.mw_per_m3s

    @property
    def on_the_way_m3(self) -> Floats:
        """In each reach at each step's end."""
        return self.river.on_the_way_m3(self.whole_outflow_m3s)[:, -self.outflow_m3s.shape[1] :]

    @property
    def mw_per_m3s(self) -> Floats:
        """As it runs, or for a stopped plant as it would at full load."""
        cascade = self.river.cascade
        full_flow = np.array([plant.max_turbine_flow_m3s for plant in cascade.plants])
        at_full = cascade.plant_totals(self.unit_most_mw) / full_flow[:, None]
        running = self.power_mw > 0
        return np.divide(self.power_mw, self.turbine_flow_m3s, out=at_full, where=running)

    def _of_plants(self, of_reaches: Floats) -> Floats:
        return of_reaches[[*self.river.topology.plant_reach]]


def simulate(river: RiverModel, conditions: BoundaryConditions, schedule: Schedule) -> Simulation:
    """Run a schedule as it is written. A level past its limit is a violation, not a spill."""
    cascade, topology, timeline = river.cascade, river.topology, conditions.timeline
    turbine_flow = cascade.plant_totals(schedule.unit_flow_m3s)
    outflow = topology.reach_flow(turbine_flow, schedule.spill_m3s) + conditions.other_outflow_m3s
    inflow, forebay, tailwater = simulate_water(river, conditions, outflow)
    head = gross_head_m(forebay[topology.plant_reservoir], tailwater[[*topology.plant_reach]])
    factor = power_factor(river, timeline, turbine_flow)
    unit_power = np.concatenate(
        [
            turbines.power_mw(schedule.unit_flow_m3s[rows], head[row]) * factor[row]
            for row, (turbines, rows) in enumerate(
                zip(river.turbines, cascade.unit_rows, strict=True)
            )
        ]
    )
    return Simulation(
        river,
        conditions,
        schedule,
        turbine_flow,
        outflow,
        inflow,
        forebay,
        tailwater,
        head,
        factor,
        unit_power,
    )


def simulate_water(
    river: RiverModel, conditions: BoundaryConditions, outflow_m3s: Floats
) -> tuple[Floats, Floats, Floats]:
    """Inflow, forebay and tailwater, which do not depend on how the units are loaded."""
    past, topology = conditions.initial, river.topology
    known = past.outflow_m3s.shape[1]
    if known < river.memory or conditions.timeline.step_s != river.step_s:
        raise ValueError("the conditions do not fit the river's time step or memory")
    outflow = np.hstack([past.outflow_m3s, outflow_m3s])
    inflow = river.arrivals_m3s(outflow)[:, known:] + conditions.local_inflow_m3s
    volume = river.cascade.volumes_m3(past.forebay_m[:, -1:])
    volume = volume + np.cumsum(inflow - topology.out_of(outflow_m3s), axis=1) * river.step_s
    forebay = np.hstack([past.forebay_m, river.cascade.levels_m(volume)])
    tailwater = [
        model.levels(outflow[row], topology.at_target(row, forebay), past.tailwater_m[row])
        for row, model in enumerate(river.tailwaters)
    ]
    return inflow, forebay[:, known - 1 :], np.array(tailwater)


def power_factor(river: RiverModel, timeline: Timeline, turbine_flow_m3s: Floats) -> Floats:
    starts = timeline.edges[:-1]
    return np.array(
        [
            turbines.season_factor(starts) * turbines.flow_factor(flow)
            for turbines, flow in zip(river.turbines, turbine_flow_m3s, strict=True)
        ]
    )
