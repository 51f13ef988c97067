"""A day's consequences: how near a limit, the shortest buffer, the spill, the review's loss."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.arrays import Bools, Floats, Ints, finite_mean
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR, local_time
from hqdesk.monitoring.buffers import suitable_ranges
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.network.cascade import Cascade
from hqdesk.network.series import watched_series
from hqdesk.review.store import stored_days
from hqdesk.simulation.buffer import CAP_H
from hqdesk.simulation.buffer_history import hindsight_buffers_h
from hqdesk.simulation.records import Records
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.days import DayClock
from hqdesk.typicality.measured_days import load_days

_LEAST_COVER = 0.75
"""A figure from a smaller share of a day could make it look safer than it was."""
_MARGIN_H = 6  # for the screening, and to bridge a gap at either end
_LONGEST_HELD_H = 2


@dataclass(frozen=True)
class Worst:
    """The least of something over some plants and days."""

    value: float
    plant: int
    day: date
    clock_h: float


@dataclass(frozen=True)
class Loss:
    """What the stored review of a day says of the whole river."""

    mwh: float = math.nan
    verdict: str = ""
    state: str = "not reviewed"
    """As in `reviews --json`. Only a day that is "reviewed" has figures."""


@dataclass(frozen=True)
class Consequence:
    """Of some plants over one day or more. None and NaN are unknown."""

    margin_m: Worst | None
    """To the nearer limit of the level. Negative beyond it."""
    limit: str
    """Which that is: "upper" or "lower"."""
    buffer_h: Worst | None
    """The shortest hindsight buffer; of those below their plant's range, if there are any."""
    least_buffer_h: float
    """The low end of that range."""
    spill_m3: float
    outflow_m3: float


@dataclass(frozen=True, eq=False)
class Consequences:
    """Each day of a period. The last two axes of each array are plants and days."""

    cascade: Cascade
    first: date
    margins_m: Floats
    """(2 for the lower and the upper limit, 2 for the value and its time by the clock, ...)."""
    buffers_h: Floats
    """(2 for the value and its time, ...)."""
    least_buffers_h: Floats
    """(plants,)."""
    volumes_m3: Floats
    """(2 for spill and outflow, ...)."""

    def of(self, plants: Sequence[str], first: date, last: date | None = None) -> Consequence:
        rows = [self.cascade.ids.index(plant) for plant in dict.fromkeys(plants)]
        days = slice((first - self.first).days, ((last or first) - self.first).days + 1)

        def worst(table: Floats, first_if_under: Floats | float = -np.inf) -> Worst | None:
            values, times = table[:, rows, days]
            if np.isnan(values).all():
                return None
            order = values - CAP_H * (values < first_if_under)
            row, day = divmod(int(np.nanargmin(order)), values.shape[1])
            found = float(values[row, day]), rows[row], first + timedelta(day)
            return Worst(*found, float(times[row, day]))

        lower, upper = map(worst, self.margins_m)
        is_upper = bool(lower and upper and upper.value <= lower.value)
        buffer = worst(self.buffers_h, self.least_buffers_h[rows, None])
        volumes = self.volumes_m3[:, rows, days]
        spill, outflow = np.nansum(volumes, (1, 2))
        is_known = np.isfinite(volumes[0]).mean() >= _LEAST_COVER
        return Consequence(
            upper if is_upper else lower,
            "upper" if is_upper else "lower",
            buffer,
            float(self.least_buffers_h[buffer.plant]) if buffer else math.nan,
            float(spill) if is_known else math.nan,
            float(outflow) if is_known else math.nan,
        )


def consequences(
    workspace: Workspace, first: date, last: date, progress: Progress = SILENT
) -> Consequences:
    """Of days that the history covers. An unfinished day counts as far as it is measured."""
    cascade, settings = workspace.cascade, load_watch_settings(workspace)
    ranges = suitable_ranges(workspace, turbines_only=settings.turbines_only)
    clock = DayClock.of(first, last, cascade.zone, cascade.step_s)
    timeline, end = clock.timeline, (workspace.measured_span() or (0, 0))[1]
    margin = timeline.steps_in(_MARGIN_H)
    longer = timeline.part(-margin, timeline.steps + timeline.steps_in(CAP_H) + margin)
    inside, past = slice(margin, margin + timeline.steps), timeline.edges[1:] <= end
    begun, clock_h = timeline.edges[:-1] <= end, clock.slot[:-1].astype(float) * timeline.step_h
    margins, buffers, volumes = [], [], []
    for done, plant in enumerate(cascade.plants):
        progress.report(done / len(cascade.plants), f"Consequences at {plant.label}")
        alone = workspace.of_plant(plant)
        records = load_records(alone, longer, watched_series(alone.cascade))
        hours = hindsight_buffers_h(
            alone.cascade, _held(records, end), turbines_only=settings.turbines_only
        )
        buffers.append(_daily(_least, clock, begun, hours[0, inside], clock_h))
        flows = records.spill_m3s[0, inside], records.outflow_m3s[0, inside]
        volumes.append([_daily(_volume, clock, past, flow * timeline.step_s)[0] for flow in flows])
        margins.append(_margins_m(workspace, clock, done, end))
    return Consequences(
        cascade,
        first,
        np.moveaxis(np.array(margins), 0, 2),
        np.moveaxis(np.array(buffers), 0, 1),
        np.array([ranges[plant][0] for plant in cascade.ids]),
        np.moveaxis(np.array(volumes), 0, 1),
    )


def losses(
    workspace: Workspace, first: date, last: date, progress: Progress = SILENT
) -> dict[date, Loss]:
    """Of the days with a stored review. Nothing is reviewed here."""
    stored, found = stored_days(workspace, first, last, -1, progress), {}
    # Without a review there may be no model either, and none should be fitted for this.
    version = current_calibration(workspace, progress).version if stored else -1
    for day, each in stored.items():
        if set(each.changed) - {"model"} or each.fields["model_version"] != version:
            found[day] = Loss(state="out of date")
        elif "refusal" in each.fields:
            found[day] = Loss(state="cannot be reviewed")
        else:
            found[day] = Loss(each.fields["saved_mwh"], each.fields["verdict"], "reviewed")
    return found


def _margins_m(workspace: Workspace, clock: DayClock, row: int, end: int) -> Floats:
    """From the curves that are drawn: the model's screening drops a level far below its limits."""
    days = load_days(workspace, clock, workspace.cascade.plants[row], ("forebay",))["forebay"][0]
    low, high = days.scale.limits[:, :, None]
    points = np.full(len(days), days.curves.shape[1])
    if end < clock.timeline.end:
        points[-1] = local_time(end, workspace.cascade.zone).hour * HOUR // clock.timeline.step_s
    known = (np.isfinite(days.curves).sum(1) >= np.maximum(_LEAST_COVER * points, 1)) & (
        days.stuck_h == 0
    )
    margins = np.nan_to_num([days.curves - low, high - days.curves], nan=np.inf)
    found = np.stack([margins.min(2), days.clock_h[margins.argmin(2)]], 1)
    return np.where(known, found, np.nan)


def _held(records: Records, end: int) -> Records:
    """Hindsight needs the hours after a moment. Past the history's end, the last values hold."""
    timeline = records.timeline
    at = (end - timeline.start) // timeline.step_s
    changed = {}
    for name in ("outflow_m3s", "turbine_flow_m3s", "forebay_m"):
        values = changed[name] = getattr(records, name).copy()
        known = np.flatnonzero(np.isfinite(values[0]))
        if len(known) and known[-1] >= at - 1 - timeline.steps_in(_LONGEST_HELD_H):
            values[0, known[-1] :] = values[0, known[-1]]
    return replace(records, **changed)


def _daily(
    figure: Callable[..., tuple[float, ...]], clock: DayClock, counted: Bools, *series: Floats
) -> Floats:
    """(figures, days), from the `counted` steps of each day. NaN where too few are known."""
    starts: Ints = np.searchsorted(clock.day, np.arange(clock.count + 1))
    stops = np.minimum(starts[1:], counted.sum())
    found = np.full((len(series), clock.count), np.nan)
    for day, (start, stop) in enumerate(zip(starts.tolist(), stops.tolist(), strict=False)):
        if stop > start and np.isfinite(series[0][start:stop]).mean() >= _LEAST_COVER:
            found[:, day] = figure(*(each[start:stop] for each in series))
    return found


def _least(values: Floats, clock_h: Floats) -> tuple[float, ...]:
    at = np.where(np.isnan(values), np.inf, values).argmin()
    return values[at], clock_h[at]


def _volume(steps_m3: Floats) -> tuple[float, ...]:
    return (float(finite_mean(steps_m3)) * len(steps_m3),)
