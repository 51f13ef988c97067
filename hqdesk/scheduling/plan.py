"""A schedule with all that it assumes. It is never changed: an edit makes a new one."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.schema import stored
from hqdesk.core.timeline import Timeline
from hqdesk.network.outage import Outage, power_caps_mw
from hqdesk.scheduling.terms import Terms
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import (
    BoundaryConditions,
    InitialState,
    Schedule,
    Simulation,
    simulate,
)
from hqdesk.simulation.water_value import plant_yield_mwh_per_m3

MOST_DAYS = 7
_INFLOW_H = 3  # an observed inflow carries the level meter's noise


@lru_cache(maxsize=4)
def described_limits(river: RiverModel, timeline: Timeline) -> Limits:
    """Every edit simulates several times, and these would be a third of each."""
    return Limits.of(river, timeline)


@stored(
    "timeline past=initial unit_flow_m3s spill_m3s local_inflow_m3s other_outflow_m3s min_level_m "
    "max_level_m min_outflow_m3s max_outflow_m3s locked unit_available unit_must_run reserve_mw "
    "price load_mw terms"
)
@dataclass(frozen=True, eq=False)
class Plan:
    """(plants, steps); (units, steps) for `unit_` fields; (steps,) for the last three series."""

    timeline: Timeline
    initial: InitialState
    unit_flow_m3s: Floats
    spill_m3s: Floats
    local_inflow_m3s: Floats
    other_outflow_m3s: Floats
    min_level_m: Floats
    max_level_m: Floats
    min_outflow_m3s: Floats
    max_outflow_m3s: Floats
    """Infinite for none."""
    locked: Bools
    unit_available: Bools
    unit_must_run: Bools
    reserve_mw: Floats
    price: Floats
    """NaN for none, and so is the load."""
    load_mw: Floats
    terms: Terms = field(default_factory=Terms)

    @property
    def series(self) -> dict[str, np.ndarray]:
        """Every field that has a value for each step."""
        return {name: v for name, v in vars(self).items() if isinstance(v, np.ndarray)}

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.unit_flow_m3s, self.spill_m3s)

    def conditions(self, river: RiverModel) -> BoundaryConditions:
        own = {name: v for name, v in self.series.items() if name in Limits.__dataclass_fields__}
        limits = replace(described_limits(river, self.timeline), **own)
        return BoundaryConditions(
            self.timeline, self.initial, self.local_inflow_m3s, self.other_outflow_m3s, limits
        )

    def simulate(self, river: RiverModel) -> Simulation:
        return simulate(river, self.conditions(river), self.schedule)

    def plant_yield_mwh_per_m3(self, river: RiverModel) -> Floats:
        """The terms fix it, so that no edit changes what water is worth. Else it is its own."""
        fixed = self.terms.energy_equivalent_kwh_per_m3
        if fixed.keys() == {*river.cascade.ids}:
            return np.array([fixed[name] for name in river.cascade.ids]) / 1e3
        return plant_yield_mwh_per_m3(self.simulate(river), self.timeline.steps)

    def valued(self, river: RiverModel, plant_yield: Floats | None = None) -> "Plan":
        """With the worth of its water fixed, by default at what it is now."""
        found = self.plant_yield_mwh_per_m3(river) if plant_yield is None else plant_yield
        fixed = dict(zip(river.cascade.ids, (1e3 * found).round(8).tolist(), strict=True))
        return self.with_terms(energy_equivalent_kwh_per_m3=fixed)

    def with_terms(self, **changes: Any) -> "Plan":
        return replace(self, terms=replace(self.terms, **changes))

    def steps_begun(self, now: float | None) -> int:
        """The running step and those before it. 0 unless the plan is under way."""
        if now is None or not self.timeline.start <= now < self.timeline.end:
            return 0
        return int(now - self.timeline.start) // self.timeline.step_s + 1

    def ordered_spill_m3s(self, river: RiverModel) -> Floats:
        """The spill that must not be reduced."""
        return self.spill_m3s * [[plant.spill == "ordered"] for plant in river.cascade.plants]

    def later_inflow_m3s(self, steps: int) -> Floats:
        """The local inflows that are expected after its end: those of its last hours."""
        last = self.local_inflow_m3s[:, -self.timeline.steps_in(_INFLOW_H) :]
        return np.repeat(last.mean(1, keepdims=True), steps, 1)

    def longer(self, steps: int) -> "Plan":
        """With its last step held for so many more."""
        longer = {
            name: np.concatenate([values, np.repeat(values[..., -1:], steps, -1)], -1)
            for name, values in self.series.items()
        }
        longer["local_inflow_m3s"][:, self.timeline.steps :] = self.later_inflow_m3s(steps)
        return Plan(
            self.timeline.part(0, self.timeline.steps + steps),
            self.initial,
            **longer,
            terms=self.terms,
        )

    def from_step(self, river: RiverModel, first: int) -> "Plan":
        """Its later part, starting from the state that the steps before it lead to."""
        now, past = self.simulate(river), self.initial
        known = past.outflow_m3s.shape[1]
        outflow, forebay, tailwater = (
            np.hstack([before, values[:, :first]])[:, -known:]
            for before, values in (
                (past.outflow_m3s, now.outflow_m3s),
                (past.forebay_m, now.forebay_m[:, 1:]),
                (past.tailwater_m, now.tailwater_m),
            )
        )
        return Plan(
            self.timeline.part(first, self.timeline.steps),
            InitialState(outflow, forebay, tailwater, now.unit_running[:, first - 1]),
            **{name: values[..., first:] for name, values in self.series.items()},
            terms=replace(self.terms, as_run=None),
        )

    def with_own_load(self, river: RiverModel) -> "Plan":
        """Without a load, its own production, which the optimizer can be asked to restore."""
        load = self.simulate(river).power_mw.sum(0)
        return replace(self, load_mw=load, terms=replace(self.terms, load_assumed=True))

    def keeping_peaking(self, wanted: bool) -> "Plan":
        return self.with_terms(keeps_peaking=wanted)

    def same_flows_as(self, other: "Plan") -> bool:
        pairs = (self.unit_flow_m3s, other.unit_flow_m3s), (self.spill_m3s, other.spill_m3s)
        return self.timeline == other.timeline and all(np.array_equal(*pair) for pair in pairs)

    def same_as(self, other: "Plan") -> bool:
        mine, theirs = (plan.series | vars(plan.initial) for plan in (self, other))
        return (
            self.timeline == other.timeline
            and self.terms.same_as(other.terms)
            and all(
                np.array_equal(values, theirs[name], equal_nan=True)
                for name, values in mine.items()
            )
        )


def with_outages(plan: Plan, before: Iterable[Outage], river: RiverModel) -> Plan:
    """With the river's entered outages in place of those `before`.

    Its flows stay, so a unit that runs while it is out is a violation.
    """
    was, now = (
        power_caps_mw(river.cascade, each, plan.timeline) for each in (before, river.outages)
    )
    back = (was == 0) & described_limits(river, plan.timeline).unit_available
    available = (plan.unit_available | back) & (now > 0)
    return replace(plan, unit_available=available, unit_must_run=plan.unit_must_run & available)
