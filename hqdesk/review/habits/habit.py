"""A standing habit, and the days of records that it is looked for in."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints, finite_mean
from hqdesk.core.timeline import HOUR, Timeline, local_time
from hqdesk.simulation.hydropeaking import local_days
from hqdesk.simulation.limits import Duties, unit_duties
from hqdesk.simulation.records import Records, gross_head_m
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.turbines import MW_PER_M3S_M, NOMINAL_EFFICIENCY

LEAST_DAYS = 7
_LEAST_SHARE = 1 / 3
"""A habit shows on at least so many days, and this share of those that are known."""
_LEAST_KNOWN = 0.9  # of a day's steps
NIGHT_H = (22, 6)


class HabitKind(Enum):
    LOW_POOL = "low_pool"
    TOO_MANY_UNITS = "too_many_units"
    TOO_FEW_UNITS = "too_few_units"
    NEEDLESS_SPILL = "needless_spill"


class When(Enum):
    ALWAYS = "always"
    NIGHT = "night"
    DAYTIME = "daytime"


@dataclass(frozen=True)
class Habit:
    kind: HabitKind
    plant: int
    when: When
    days: int
    """On so many of the `known_days`."""
    known_days: int
    gain_mwh: float
    """More production from the same water, over those days."""
    amount: float
    """Of a pool, the metres by which it could be higher. Of units, the flow in m³/s up to which
    fewer are better, or from which more are. Of spill, the mean flow that turbines could take."""
    units: tuple[int, int] | None = None
    """The commonest case: so many ran, and so many would have been better."""
    buffer_h: tuple[float, float] | None = None
    """A day's shortest at the median, with the habit and without. None if it stays the same."""

    @property
    def yearly_mwh(self) -> float:
        return self.gain_mwh * 365 / self.known_days


def recurs(days: int, known_days: int) -> bool:
    return days >= max(LEAST_DAYS, _LEAST_SHARE * known_days)


@dataclass(frozen=True, eq=False)
class RecordedDays:
    """Screened records from a local midnight. They may go on after `period`."""

    river: RiverModel
    records: Records
    period: Timeline

    @cached_property
    def edges(self) -> Ints:
        """Each day's first step, and then the number of steps."""
        return local_days(self.period, self.river.cascade.zone)[1]

    @cached_property
    def clock_h(self) -> Floats:
        """At each edge of the records. A day on which the clock changes is an hour off."""
        timeline, zone = self.records.timeline, self.river.cascade.zone
        edges = timeline.edges
        noons = edges[:: timeline.steps_in(24)] + 12 * HOUR
        offsets = [local_time(noon, zone).utcoffset() for noon in noons.tolist()]
        offset_s = np.array([each.total_seconds() if each else 0 for each in offsets])
        return (edges + offset_s.repeat(timeline.steps_in(24))[: len(edges)]) / HOUR % 24

    @property
    def is_night(self) -> Bools:
        return (self.clock_h[:-1] >= NIGHT_H[0]) | (self.clock_h[:-1] < NIGHT_H[1])

    @cached_property
    def duties(self) -> Duties:
        return unit_duties(self.river.cascade, self.records.timeline, self.records)

    @cached_property
    def head_m(self) -> Floats:
        """As measured, or else the usual."""
        head = gross_head_m(self.records.forebay_m, self.records.tailwater_m[:, 1:])
        return np.where(head > 0, head, [[model.power.head_m] for model in self.river.models])

    @cached_property
    def mw_per_m3s(self) -> Floats:
        """Each plant's mean, (plants, 1)."""
        records = self.records
        flow = records.turbine_flow_m3s + 0 * records.power_mw
        metered = np.nansum(records.power_mw + 0 * flow, 1) / np.maximum(np.nansum(flow, 1), 1e-9)
        nominal = MW_PER_M3S_M * NOMINAL_EFFICIENCY * finite_mean(self.head_m, 1)
        return np.where(metered > 0, metered, nominal)[:, None]

    @cached_property
    def power_mw(self) -> Floats:
        """As metered, or else by the flow."""
        metered = self.records.power_mw
        return np.where(np.isnan(metered), self.records.turbine_flow_m3s * self.mw_per_m3s, metered)

    def daily(self, values: Floats | Bools, combine: np.ufunc = np.add) -> Floats:
        return combine.reduceat(values[: self.period.steps].astype(float), self.edges[:-1])

    def known(self, values: Floats) -> Bools:
        """The days on which nearly all these are."""
        return self.daily(np.isfinite(values)) >= _LEAST_KNOWN * np.diff(self.edges)

    def mostly(self, gain_mw: Floats) -> When:
        """The part of the day that has three quarters of the gain, if one has."""
        share = gain_mw @ self.is_night / max(gain_mw.sum(), 1e-9)
        return When.NIGHT if share >= 0.75 else When.DAYTIME if share <= 0.1 else When.ALWAYS
