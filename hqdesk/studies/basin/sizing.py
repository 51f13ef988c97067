"""The least basin for each day of a record, and the basin for a share of the days."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cache, partial

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.simulation.hydropeaking import Peaking
from hqdesk.studies.basin.outlet import Outlet, OutletLimits
from hqdesk.studies.basin.record import (
    LONGEST_GAP_H,
    FlowRecord,
    day_flow,
    flow_targets,
    whole_days,
)

SHARE_PERCENT = 95.0
LISTED_SHARES = (50.0, 75.0, 90.0, 95.0, 99.0, 100.0)
_TODAY, _TOMORROW = 1e4, 1e2
"""The weight of a miss on a day that the basin should manage. On any other day it is 1."""


@stored("min_flow_m3s max_flow_m3s mean_flow_m3s surge_ratio flow_change_m3s_per_h met")
@dataclass(frozen=True, eq=False)
class DailyIndicators:
    """Hydropeaking indicators for each day."""

    min_flow_m3s: Floats
    max_flow_m3s: Floats
    mean_flow_m3s: Floats
    surge_ratio: Floats
    flow_change_m3s_per_h: Floats
    met: Bools

    @classmethod
    def of(cls, found: Peaking, whole: Bools) -> "DailyIndicators":
        flows = found.min_flow_m3s, found.max_flow_m3s, found.mean_flow_m3s
        figures = (*flows, found.surge_ratio, found.flow_change_m3s_per_h)
        low, high, mean, ratio, change = (np.where(whole, each[0], np.nan) for each in figures)
        return cls(low, high, mean, ratio, change, whole & ~found.off_target()[0])


@stored(
    "title notes targets share_percent days edges step_s inflow_m3s release_m3s volume_m3 "
    "alone_m3 before after"
)
@dataclass(frozen=True, eq=False)
class BasinSizing:
    title: str
    notes: tuple[str, ...]
    targets: PeakingTargets
    share_percent: float
    """Of the days with data, as asked for."""
    days: tuple[date, ...]
    edges: Ints
    """Each day's first step, and then the number of steps."""
    step_s: int
    inflow_m3s: Floats
    release_m3s: Floats
    """For each step, from the day's own least basin."""
    volume_m3: Floats
    """For each day: NaN without data, and infinite where no volume would do."""
    alone_m3: dict[str, Floats]
    """The same for each target on its own, if there are several."""
    before: DailyIndicators
    after: DailyIndicators
    """With a basin of `chosen_m3` that is run through the record without a break."""

    @property
    def known(self) -> Bools:
        return ~np.isnan(self.volume_m3)

    @property
    def chosen_m3(self) -> float:
        return volume_for(self.volume_m3, self.share_percent)

    @property
    def largest_m3(self) -> float:
        return volume_for(self.volume_m3, 100)

    @property
    def reaches_share(self) -> bool:
        return reachable_volume(self.volume_m3, self.share_percent) is not None

    def percent_of(self, days: Bools) -> float:
        return 100 * int(days.sum()) / int(self.known.sum())

    def percent_met(self, volume_m3: float) -> float:
        return self.percent_of(self.volume_m3 <= volume_m3)

    def stored_m3(self, day: int) -> Floats:
        """At the edges of that day's steps, above its emptiest."""
        steps = slice(*self.edges[day : day + 2])
        gained = np.append(0, np.cumsum(self.inflow_m3s[steps] - self.release_m3s[steps]))
        return (gained - gained.min()) * self.step_s

    def obstacle(self, day: int) -> str:
        """Why a day has no volume, or nothing."""
        if not np.isinf(self.volume_m3[day]):
            return "no data" * bool(np.isnan(self.volume_m3[day]))
        is_dry = self.before.mean_flow_m3s[day] < (self.targets.min_flow_m3s or 0)
        return "too little water" if is_dry else "too much water"


def share_curve(volume_m3: Floats) -> tuple[Floats, Floats]:
    """Rising shares of the days with data, in per cent, and the least volume for each."""
    ordered = np.sort(volume_m3[np.isfinite(volume_m3)])
    return 100 * np.arange(1, len(ordered) + 1) / max((~np.isnan(volume_m3)).sum(), 1), ordered


def reachable_volume(volume_m3: Floats, percent: float) -> float | None:
    """The least that is enough for that share of the days, if any is."""
    shares, ordered = share_curve(volume_m3)
    enough = ordered[shares >= percent - 1e-9]
    return float(enough[0]) if len(enough) else None


def volume_for(volume_m3: Floats, percent: float) -> float:
    """If no volume reaches that share, the least that reaches the highest share."""
    found = reachable_volume(volume_m3, percent)
    return float(volume_m3[np.isfinite(volume_m3)].max(initial=0)) if found is None else found


def size_basin(
    record: FlowRecord,
    targets: PeakingTargets,
    share_percent: float = SHARE_PERCENT,
    progress: Progress = SILENT,
) -> BasinSizing:
    if not 0 < share_percent <= 100:
        raise InputError(f"The share of days is above 0 and at most 100 %, not {share_percent:g}.")
    if not (given := flow_targets(targets).given):
        raise InputError("Give a target for the minimum flow, the gradient or the surge ratio.")
    basin = Basin(record.bridged(), PeakingTargets(**given))
    if not basin.whole.any():
        gap = f"a gap of more than {LONGEST_GAP_H} hours"
        raise InputError(f"{record.title}: every day of the period has {gap} in its flow.")
    volume, release = basin.least_volumes(progress.part(0, 0.35), calmest=True)
    alone = {}
    for done, name in enumerate(given if len(given) > 1 else ()):
        part = progress.part(0.35, 0.7).part(done / len(given), (done + 1) / len(given))
        single = Basin(basin.record, PeakingTargets(**{name: given[name]}))
        alone[name] = single.least_volumes(part)[0]
    chosen = volume_for(volume, share_percent)
    run = basin.run_through(chosen, volume <= chosen, progress.part(0.7, 1))
    return BasinSizing(
        record.title,
        record.notes,
        basin.targets,
        share_percent,
        basin.found.days,
        basin.found.edges,
        record.timeline.step_s,
        basin.record.flow_m3s[1:],
        release,
        volume,
        alone,
        DailyIndicators.of(basin.found, basin.whole),
        DailyIndicators.of(
            basin.record.indicators(basin.targets, np.append(np.nan, run)), basin.whole
        ),
    )


class Basin:
    """A record and targets on flow."""

    def __init__(self, record: FlowRecord, targets: PeakingTargets) -> None:
        self.record, self.targets = record, targets
        self.found = record.indicators(targets)
        self.whole = whole_days(record.flow_m3s, self.found.edges)
        # The solver's tolerances suit flows near 1.
        self._unit_m3s = unit = float(np.nan_to_num(record.flow_m3s).mean()) or 1.0
        self._unit_m3, self._flow = unit * record.timeline.step_s, record.flow_m3s / unit
        self._limits = OutletLimits(
            (targets.min_flow_m3s or 0) / unit,
            (targets.max_flow_m3s or math.inf) / unit,
            (targets.max_flow_change_m3s_per_h or math.inf) * record.timeline.step_h / unit,
            targets.max_surge_ratio or math.inf,
            (targets.max_flow_range_m3s or math.inf) / unit,
            targets.max_relative_range or math.inf,
        )
        self._outlet = cache(partial(Outlet, limits=self._limits))

    def least_volumes(
        self, progress: Progress = SILENT, *, calmest: bool = False
    ) -> tuple[Floats, Floats]:
        """For each day on its own, and if `calmest` such a release for each step."""
        edges, limits = self.found.edges, self._limits
        volume, release = np.where(self.whole, 0.0, np.nan), self._flow[1:].copy()
        for day in np.flatnonzero(self.whole & self.found.off_target()[0]):
            progress.report(day / len(volume), "Sizing each day")
            start, stop = edges[day : day + 2].tolist()
            flow = day_flow(self._flow, start, stop)
            if limits.min_flow * (1 - 1e-12) <= flow[1:].mean() <= limits.max_flow * (1 + 1e-12):
                volume[day] = self._outlet((stop - start,), "volume").least_volume(flow)
            else:
                volume[day] = math.inf
            if calmest and volume[day] < math.inf:
                release[start:stop] = self._outlet((stop - start,), "calm").calmest(
                    flow, volume[day]
                )
            else:
                release[start:stop] = np.nan
        return (volume * self._unit_m3).round(3), release * self._unit_m3s

    def run_through(self, volume_m3: float, wanted: Bools, progress: Progress = SILENT) -> Floats:
        """The release of a basin that carries its water over midnight and sees one day ahead.

        It puts the `wanted` days first. After a gap it starts from whatever level suits it.
        """
        edges, volume = self.found.edges, volume_m3 / self._unit_m3
        release, state = np.full(edges[-1], np.nan), None
        for day, (start, stop) in enumerate(zip(edges.tolist(), edges[1:].tolist(), strict=False)):
            progress.report(day / len(wanted), "Running the basin through the record")
            if not self.whole[day]:
                state = None
                continue
            count = 1 + int(self.whole[day + 1 : day + 2].any())
            lengths = tuple(np.diff(edges[day : day + count + 1]).tolist())
            weights = np.where(wanted[day : day + count], (_TODAY, _TOMORROW)[:count], 1.0)
            flow = day_flow(self._flow, start, start + sum(lengths))
            flows, stored = self._outlet(lengths, "run").run(flow, volume, state, weights)
            release[start:stop] = flows[: lengths[0]]
            state = flows[lengths[0] - 1], stored[lengths[0] - 1]
        return release * self._unit_m3s
