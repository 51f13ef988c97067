"""One series cut into local days and laid over the clock, with the days that cannot be trusted."""

from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints, bridge_gaps
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_start, local_time

LONGEST_GAP_H = 1.0
"""A day that lacks no more than this is bridged and judged."""
_SURELY_STUCK_H = 7 * 24
_FEW_RUNS = 100


@dataclass(frozen=True, eq=False)
class DayClock:
    """Where each edge of a timeline of whole local days falls."""

    first: date
    count: int
    timeline: Timeline
    day: Ints
    slot: Ints
    """Steps since midnight by the clock, which may skip or repeat some."""

    @classmethod
    def of(cls, first: date, last: date, zone: ZoneInfo, step_s: int = HOUR) -> "DayClock":
        timeline, count = Timeline.of_days(first, last, zone, step_s), (last - first).days + 1
        starts = np.array([day_start(first + timedelta(n), zone) for n in range(count + 1)])
        edges = timeline.edges
        day = np.searchsorted(starts, edges, "right") - 1
        slot = (edges - starts[day]) // step_s
        for edge in np.flatnonzero(np.append(np.diff(starts) != DAY, False)[day]):
            moment = local_time(edges[edge], zone)
            slot[edge] = (moment.hour * HOUR + moment.minute * 60) // step_s
        return cls(first, count, timeline, day, slot)


@dataclass(frozen=True, eq=False)
class SeriesScale:
    """What the river's description says of a series."""

    size: float
    """The range between a level's limits, or the plant's greatest turbine flow or power."""
    limits: Floats
    """The lower and the upper limit of each day, (2, days); infinite where there is none."""


@dataclass(frozen=True, eq=False)
class Days:
    """Consecutive days. A level has a reading at both midnights, so one point more than a flow."""

    first: date
    step_h: float
    is_level: bool
    curves: Floats
    """(days, points). The hour that the clock skips is interpolated; a repeated one is averaged."""
    hours: Floats
    """(days, points): the time that each point stands for. A row sums to 23, 24 or 25."""
    missing_h: Floats
    stuck_h: Floats
    """The whole length of the longest stuck run that spoils each day, or 0."""
    scale: SeriesScale
    may_rest: bool

    def __len__(self) -> int:
        return len(self.curves)

    @property
    def sound(self) -> Bools:
        return (self.missing_h <= LONGEST_GAP_H) & (self.stuck_h == 0)

    @property
    def means(self) -> Floats:
        """NaN on the days that are not sound."""
        return np.where(self.sound, (self.curves * self.hours).sum(1) / self.hours.sum(1), np.nan)

    @property
    def until_h(self) -> float:
        """The time by the clock at which the curves end."""
        return self.step_h * (self.curves.shape[1] - self.is_level)

    @cached_property
    def measured(self) -> bool:
        return bool(np.isfinite(self.curves).any())

    @property
    def clock_h(self) -> Floats:
        """Of each reading, or of the middle of each step."""
        return self.step_h * (np.arange(self.curves.shape[1]) + (0 if self.is_level else 0.5))

    @property
    def dates(self) -> np.ndarray:
        return np.datetime64(self.first) + np.arange(len(self))

    def day(self, row: int) -> date:
        return self.first + timedelta(int(row))

    def row(self, day: date) -> int | None:
        row = (day - self.first).days
        return row if 0 <= row < len(self) else None


def lay_days(
    clock: DayClock,
    values: Floats,
    scale: SeriesScale | None = None,
    *,
    may_rest: bool = False,
    until_h: int = 24,
) -> Days:
    """From a mean for each step of the clock's timeline, or a level at each of its edges.

    With `may_rest`, as for the flow through a gate, a value that stands still is never stuck.
    Each day is cut off at `until_h` by the clock. Without a `scale`, the values give the size.
    """
    timeline, count = clock.timeline, clock.count
    is_level, slots, step_h = len(values) > timeline.steps, DAY // timeline.step_s, timeline.step_h
    day = clock.day[: len(values)]
    place, size = day * slots + clock.slot[: len(values)], count * slots + 1
    known = np.isfinite(values)
    filled = bridge_gaps(np.where(known, values, np.nan), timeline.steps_in(LONGEST_GAP_H))
    seen = np.bincount(place, minlength=size)[:size]
    laid = np.bincount(place, filled, size)[:size] / np.maximum(seen, 1)
    skipped = np.flatnonzero(seen[:-1] == 0)
    laid[skipped] = np.interp(skipped, np.flatnonzero(seen), laid[seen > 0])
    curves, hours = (
        laid[:-1].reshape(count, slots),
        step_h * seen[:-1].reshape(count, slots).astype(float),
    )
    kept = timeline.steps_in(until_h)
    counts = clock.slot[: len(values)] < kept + is_level
    missing_h = np.bincount(day, ~known & counts, count + 1)[:count].astype(float) * step_h
    curves, hours = curves[:, :kept], hours[:, :kept]
    if is_level:
        curves = np.column_stack([curves, laid[kept::slots][:count]])
        hours = np.column_stack([hours, np.zeros(count)])
        hours[:, [0, -1]] += [-step_h / 2, step_h / 2]
    # A longer gap may reach into the day by no more than what could be bridged elsewhere.
    for row in np.flatnonzero(np.isnan(curves).any(1) & (missing_h <= LONGEST_GAP_H)):
        curves[row] = bridge_gaps(curves[row])
    stuck_h = np.zeros(count + 1)
    if not may_rest:
        run_h = stuck_runs_h(values, step_h, is_level) * counts
        np.maximum.at(stuck_h, day[run_h > 0], run_h[run_h > 0])
        stuck_h[np.bincount(day, run_h > 0, count + 1) * step_h <= LONGEST_GAP_H] = 0
    scale = scale or _own_scale(values[known], is_level, count)
    stuck_h = stuck_h[:count]
    return Days(clock.first, step_h, is_level, curves, hours, missing_h, stuck_h, scale, may_rest)


def unfinished(days: Days, until_h: float) -> Days:
    """With a last day that is measured only so far. It is not bridged, and is never sound."""
    curves, missing_h = days.curves.copy(), days.missing_h.copy()
    curves[-1, days.clock_h > until_h] = np.nan
    missing_h[-1] = max(missing_h[-1], LONGEST_GAP_H + days.step_h)
    return replace(days, curves=curves, missing_h=missing_h)


def _own_scale(values: Floats, is_level: bool, count: int) -> SeriesScale:
    low, high = np.quantile(values, [0.05, 0.95]) if len(values) else (0, 0)
    size = max(float(high - low * is_level), 1e-3)
    return SeriesScale(size, np.tile([[-np.inf], [np.inf]], count))


def stuck_runs_h(values: Floats, step_h: float, is_level: bool) -> Floats:
    """For each value, the length of its run of equal values if that is suspect, and else 0.

    A coarse gauge or a set point repeats itself by nature, so a run is suspect only if it is
    far longer than 99 in 100 of this series' runs. A flow may rest at zero for any time.
    """
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    lengths = np.diff(starts, append=len(values))
    run_h, value = lengths * step_h, values[starts]
    counted = np.isfinite(value) & (is_level | (value != 0))
    usual_h = np.quantile(run_h[counted], 0.99) if counted.sum() >= _FEW_RUNS else np.inf
    stuck = run_h > 3 * usual_h + 4
    stuck |= is_level & (run_h >= _SURELY_STUCK_H)
    return np.repeat(np.where(stuck & counted, run_h, 0.0), lengths)
