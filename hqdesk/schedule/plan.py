"""A schedule with all that it assumes. It is never changed: an edit makes a new one."""

from dataclasses import dataclass, field, fields, replace
from functools import lru_cache

import numpy as np

from hqdesk.arrays import Bools, Floats
from hqdesk.review.water_value import usual_yield_mwh_per_m3
from hqdesk.river.limits import Limits
from hqdesk.river.river import River
from hqdesk.river.simulator import Conditions, Past, Schedule, Simulation, simulate
from hqdesk.schedule.terms import Terms
from hqdesk.timeline import Timeline

MOST_DAYS = 7


@lru_cache(maxsize=4)
def described_limits(river: River, timeline: Timeline) -> Limits:
    """Every edit simulates several times, and these would be a third of each."""
    return Limits.of(river, timeline)


@lru_cache(maxsize=4)
def _usual_yield(river: River, outflow_m3s: tuple[float, ...], time: int) -> Floats:
    """It is the same after every edit, and would be a third of judging each."""
    found = usual_yield_mwh_per_m3(river, np.array(outflow_m3s), time)
    found.flags.writeable = False
    return found


@dataclass(frozen=True, eq=False)
class Plan:
    """(plants, steps); (units, steps) for `unit_` fields; (steps,) for the last three series."""

    timeline: Timeline
    past: Past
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
        return {each.name: getattr(self, each.name) for each in fields(self)[2:-1]}

    @property
    def schedule(self) -> Schedule:
        return Schedule(self.unit_flow_m3s, self.spill_m3s)

    def conditions(self, river: River) -> Conditions:
        own = {name: v for name, v in self.series.items() if name in Limits.__dataclass_fields__}
        limits = replace(described_limits(river, self.timeline), **own)
        return Conditions(
            self.timeline, self.past, self.local_inflow_m3s, self.other_outflow_m3s, limits
        )

    def simulate(self, river: River) -> Simulation:
        return simulate(river, self.conditions(river), self.schedule)

    def plant_yield_mwh_per_m3(self, river: River) -> Floats:
        """It rests on the flows before the start, so that no edit changes what water is worth."""
        return _usual_yield(river, tuple(self.past.outflow_m3s.mean(1)), self.timeline.start)

    def longer(self, steps: int) -> "Plan":
        """With its last step held for so many more."""
        longer = {
            name: np.concatenate([values, np.repeat(values[..., -1:], steps, -1)], -1)
            for name, values in self.series.items()
        }
        return Plan(
            self.timeline.part(0, self.timeline.steps + steps),
            self.past,
            **longer,
            terms=self.terms,
        )

    def with_own_load(self, river: River) -> "Plan":
        """For want of a load, its own production, which the optimizer can be asked to restore."""
        load = self.simulate(river).power_mw.sum(0)
        return replace(self, load_mw=load, terms=replace(self.terms, load_assumed=True))

    def keeping_peaking(self, wanted: bool) -> "Plan":
        return replace(self, terms=replace(self.terms, keeps_peaking=wanted))

    def same_as(self, other: "Plan") -> bool:
        mine, theirs = (plan.series | vars(plan.past) for plan in (self, other))
        return (
            self.timeline == other.timeline
            and self.terms.same_as(other.terms)
            and all(
                np.array_equal(values, theirs[name], equal_nan=True)
                for name, values in mine.items()
            )
        )
