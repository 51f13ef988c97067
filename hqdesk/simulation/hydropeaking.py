"""How much the flow and the level below each plant swing in a day (Oberrauch and Terrier, Table 1).

`peaking` takes plain series, and `simulated_peaking` and `measured_peaking` a whole river.
`Peaking.missed` holds the result against the targets.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.timeline import Timeline, day_start, local_time
from hqdesk.network.cascade import Cascade
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.simulation.records import Records
from hqdesk.simulation.simulator import Simulation

LEAST_KNOWN = 0.75
"""A day with a smaller share of its steps has no indicators."""
STEEP_FLOW_SHARE_PER_H = 0.1
"""Of the day's mean flow: a change at least so fast counts as a rise or a fall."""
STEEP_LEVEL_M_PER_H = 0.1
NO_FLOW_M3S = 1e-3
JUDGED = {
    "min_flow_m3s": "min_flow_m3s",
    "max_flow_m3s": "max_flow_m3s",
    "max_surge_ratio": "surge_ratio",
    "max_flow_range_m3s": "flow_range_m3s",
    "max_relative_range": "relative_range",
    "max_flow_change_m3s_per_h": "flow_change_m3s_per_h",
    "max_level_range_m": "level_range_m",
    "max_level_change_m_per_h": "level_change_m_per_h",
}
"""For each field of `PeakingTargets`, the indicator that it bounds."""
_TOLERANCE = 1e-3  # of a target: less would not show in any figure


@dataclass(frozen=True)
class Missed:
    """A target that a plant missed on a day."""

    plant: int
    day: int
    """An index into `Peaking.days`."""
    target: str
    """A field of `PeakingTargets`."""
    value: float
    limit: float


@dataclass(frozen=True, eq=False)
class Peaking:
    """Indicators as (plants, days), NaN where too little is known. A fall is positive."""

    days: tuple[date, ...]
    edges: Ints
    """Each day's first step, and then the number of steps."""
    targets: tuple[PeakingTargets, ...]
    known_h: Floats
    """For so many of the day's hours there is a flow."""
    min_flow_m3s: Floats
    max_flow_m3s: Floats
    mean_flow_m3s: Floats
    surge_ratio: Floats
    """Infinite if the flow stopped for part of the day, and 1 if it did all day."""
    flow_range_m3s: Floats
    relative_range: Floats
    flow_rise_m3s_per_h: Floats
    flow_fall_m3s_per_h: Floats
    flow_rises: Floats
    """Unbroken runs of steep steps, as are the other three counts."""
    flow_falls: Floats
    flow_too_fast_h: Floats
    """For so long it changed faster than its target; NaN without one."""
    min_level_m: Floats
    max_level_m: Floats
    level_range_m: Floats
    level_rise_m_per_h: Floats
    level_fall_m_per_h: Floats
    level_rises: Floats
    level_falls: Floats
    level_too_fast_h: Floats

    @property
    def flow_change_m3s_per_h(self) -> Floats:
        return np.maximum(self.flow_rise_m3s_per_h, self.flow_fall_m3s_per_h)

    @property
    def level_change_m_per_h(self) -> Floats:
        return np.maximum(self.level_rise_m_per_h, self.level_fall_m_per_h)

    @property
    def indicators(self) -> dict[str, Floats]:
        return {field.name: getattr(self, field.name) for field in fields(self)[3:]}

    def missed(self) -> list[Missed]:
        """By plant, then by target, then by day."""
        found = []
        for row, targets in enumerate(self.targets):
            for name, limit in targets.given.items():
                values = getattr(self, JUDGED[name])[row]
                for day in np.flatnonzero(is_past(name, values, limit)).tolist():
                    found.append(Missed(row, day, name, float(values[day]), limit))
        return found

    def worst(self, target: str) -> Floats:
        """By plant, over the days, of the indicator that a field of `PeakingTargets` bounds."""
        pick = np.fmin if target.startswith("min_") else np.fmax
        return pick.reduce(getattr(self, JUDGED[target]), 1)

    def off_target(self) -> Bools:
        """(plants, days): where any target is missed."""
        off = np.zeros(self.known_h.shape, bool)
        for each in self.missed():
            off[each.plant, each.day] = True
        return off

    def judged(self) -> Bools:
        """(plants, days): where a target is missed, or every one is known to be met."""
        known = np.zeros(self.known_h.shape, bool)
        for row, targets in enumerate(self.targets):
            if values := [getattr(self, JUDGED[name])[row] for name in targets.given]:
                known[row] = ~np.isnan(values).any(0)
        return known | self.off_target()


def is_past(target: str, values: Floats, limit: float | Floats) -> Bools:
    """Whether values of an indicator miss the target of this name."""
    if target.startswith("min_"):
        return values < limit * (1 - _TOLERANCE)
    return values > limit * (1 + _TOLERANCE)


def local_days(timeline: Timeline, zone: ZoneInfo) -> tuple[tuple[date, ...], Ints]:
    """The days in which steps begin, and their edges as in `Peaking`."""
    first, last = (local_time(t, zone).date() for t in timeline.edges[[0, -2]])
    days = [first + timedelta(count) for count in range((last - first).days + 1)]
    edges = np.searchsorted(timeline.edges[:-1], [day_start(day, zone) for day in days])
    edges = np.append(edges, timeline.steps)
    has_steps = np.diff(edges) > 0  # a zone that crosses the date line skips a day
    return tuple(day for day, has in zip(days, has_steps, strict=True) if has), np.unique(edges)


def peaking(
    timeline: Timeline,
    zone: ZoneInfo,
    flow_m3s: Floats,
    level_m: Floats | None = None,
    targets: Sequence[PeakingTargets] | None = None,
) -> Peaking:
    """From step means of the flow and levels at each step's end, as (plants, steps); NaN for gaps.

    Either may have one more column in front, for the step before, which gives the first change.
    A day that the timeline covers in part is described by that part.
    """
    days, edges = local_days(timeline, zone)
    flow = np.atleast_2d(np.asarray(flow_m3s, float))
    flow = np.where(flow < NO_FLOW_M3S, 0.0, flow)
    level = np.full(flow.shape, np.nan) if level_m is None else np.atleast_2d(level_m)
    targets = tuple(targets or [PeakingTargets()] * len(flow))
    flow_limit, level_limit = np.array(
        [(each.max_flow_change_m3s_per_h, each.max_level_change_m_per_h) for each in targets], float
    ).T
    flows, levels = _Daily(flow, timeline, edges), _Daily(level, timeline, edges)
    low, high, mean = flows.low, flows.high, flows.mean
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.where(high == 0, 1.0, high / low)
        relative = np.where(high == 0, 0.0, (high - low) / mean)
    steep = np.maximum(STEEP_FLOW_SHARE_PER_H * mean, NO_FLOW_M3S).repeat(np.diff(edges), 1)
    return Peaking(
        days,
        edges,
        targets,
        flows.count * timeline.step_h,
        low,
        high,
        mean,
        ratio,
        high - low,
        relative,
        *flows.changes(steep, flow_limit),
        levels.low,
        levels.high,
        levels.high - levels.low,
        *levels.changes(STEEP_LEVEL_M_PER_H, level_limit),
    )


def simulated_peaking(simulation: Simulation, steps: int | None = None) -> Peaking:
    """Of the first `steps` steps, or of all."""
    cascade, past = simulation.river.cascade, simulation.conditions.initial
    timeline = simulation.conditions.timeline
    return peaking(
        timeline if steps is None else timeline.part(0, steps),
        cascade.zone,
        np.hstack([past.outflow_m3s[:, -1:], simulation.outflow_m3s[:, :steps]]),
        np.hstack([past.tailwater_m[:, -1:], simulation.tailwater_m[:, :steps]]),
        [plant.hydropeaking for plant in cascade.plants],
    )


def measured_peaking(cascade: Cascade, records: Records, period: Timeline) -> Peaking:
    """`records` cover the period, and best the step before it too."""
    first = (period.start - records.timeline.start) // period.step_s
    return peaking(
        period,
        cascade.zone,
        records.outflow_m3s[:, max(first - 1, 0) : first + period.steps],
        records.tailwater_m[:, first : first + period.steps + 1],
        [plant.hydropeaking for plant in cascade.plants],
    )


class _Daily:
    """One quantity, day by day."""

    def __init__(self, series: Floats, timeline: Timeline, edges: Ints) -> None:
        if series.shape[1] == timeline.steps:
            series = np.hstack([np.full((len(series), 1), np.nan), series])
        self._starts, self._step_h = edges[:-1], timeline.step_h
        self._rate = np.diff(series) / timeline.step_h
        values = series[:, 1:]
        known = ~np.isnan(values)
        self.count = self._total(known)
        self._blank = np.where(self.count >= LEAST_KNOWN * np.diff(edges), 0.0, np.nan)
        self.low = np.fmin.reduceat(values, self._starts, 1) + self._blank
        self.high = np.fmax.reduceat(values, self._starts, 1) + self._blank
        self.mean = self._total(np.where(known, values, 0)) / (self.count + self._blank)

    def changes(
        self, steep: float | Floats, limit: Floats
    ) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        """The fastest rise and fall, how many of each were steep, and the hours over the limit."""
        ways = self._rate, -self._rate
        fastest = [np.maximum(np.fmax.reduceat(way, self._starts, 1), 0) for way in ways]
        counts = [self._runs(way >= steep * (1 - 1e-9)) for way in ways]
        over = self._total(is_past("max_", np.abs(self._rate), limit[:, None])) * self._step_h
        over += 0 * limit[:, None]
        rise, fall, rises, falls = (each + self._blank for each in (*fastest, *counts))
        return rise, fall, rises, falls, over + self._blank

    def _runs(self, steep: Bools) -> Floats:
        """A run over midnight counts for the day on which it begins."""
        begins = steep.copy()
        begins[:, 1:] &= ~steep[:, :-1]
        return self._total(begins)

    def _total(self, values: Floats | Bools) -> Floats:
        return np.add.reduceat(values.astype(float), self._starts, 1)
