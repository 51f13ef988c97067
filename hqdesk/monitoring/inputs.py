"""Stored samples and live readings, merged up to the present, with the quality of each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from hqdesk.core.readings import LIVE_HOLDS_S, Reading
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.monitoring.rhythm import ALWAYS_STALE_S, Rhythm, stale_age_s
from hqdesk.network.cascade import Cascade
from hqdesk.network.series import watched_series
from hqdesk.simulation.records import Records
from hqdesk.simulation.screening import screened

_LEVEL_WARNS_S = 12 * HOUR
"""For so long a stale level at a limit still raises its alarm. An older one is history."""
_FLOWS = ("outflow", "turbine_flow", "spill")
_NOTHING = Samples.joined([])


class Quality(Enum):
    GOOD = "good"
    STALE = "stale"
    INVALID = "invalid"
    MISSING = "missing"


@dataclass(frozen=True)
class Latest:
    quality: Quality
    value: float = np.nan
    """NaN unless the quality is good."""
    age_s: float = np.nan
    stale_value: float = np.nan
    """A stale level that passed the screening. It may warn, but must never reassure."""
    span_s: float = 0.0
    """The period of which the value is the mean."""


@dataclass(frozen=True)
class Inputs:
    records: Records
    """Screened. Its last step lies after the present and holds the present values, if good."""
    latest: dict[str, Latest]
    """For every plant's forebay and outflow, and for each other series that has samples."""
    stored: Mapping[str, Samples]
    live: Mapping[str, Sequence[Reading]]

    def is_metered(self, unit: str) -> bool:
        """`unit` is `PLANT.UNIT`."""
        return f"{unit}.turbine_flow" in self.latest or f"{unit}.power" in self.latest

    def is_recorded_out(self, unit: str) -> bool:
        """By the last sample of its `available` series that has begun."""
        samples, timeline = self.stored.get(f"{unit}.available", _NOTHING), self.records.timeline
        begun = samples.values[samples.times - samples.spans_s <= timeline.end - timeline.step_s]
        return bool(len(begun) and begun[-1] < 0.5)

    def recent(self, name: str, since: int) -> Samples:
        """As measured, up to the present: the stored samples, then the later readings."""
        now = self.records.timeline.end - self.records.timeline.step_s
        samples = self.stored.get(name, _NOTHING).between(since, now)
        last = samples.times[-1] if len(samples) else since
        newer = [each for each in self.live.get(name, ()) if last < int(each.time) <= now]
        times = np.array([int(each.time) for each in newer], np.int64)
        return Samples.joined(
            [samples, Samples.readings(times, np.array([r.value for r in newer]))]
        )


def gather(
    cascade: Cascade,
    stored: Mapping[str, Samples],
    live: Mapping[str, Sequence[Reading]],
    past: Timeline,
    stale_after_s: float | None,
    rhythms: Mapping[str, Rhythm],
) -> Inputs:
    """`past` ends at the present. Nothing stamped later is used."""
    series, latest = {}, {}
    for name in watched_series(cascade):
        if name not in stored and name not in live:
            continue
        samples = stored.get(name, _NOTHING).between(-(2**62), past.end)
        readings = [each for each in live.get(name, ()) if int(each.time) <= past.end]
        latest[name] = _latest(samples, readings, past.end, stale_after_s, rhythms.get(name))
        owner, *unit, quantity = name.split(".")
        if not unit or f"{owner}.{quantity}" not in latest:  # units only stand in for a total
            series[name] = _extended(samples, readings, latest[name], past, quantity == "forebay")
    timeline = past.part(0, past.steps + 1)
    records = screened(cascade, Records.of(cascade, series, timeline), causal=True)
    for row, plant in enumerate(cascade.plants):
        level = latest.get(f"{plant.id}.forebay")
        if level is not None and level.quality is Quality.STALE:
            screened_m = float(records.forebay_m[row, -1])
            latest[f"{plant.id}.forebay"] = replace(level, stale_value=screened_m)
            records.forebay_m[row, -1] = np.nan
        flows = [f"{plant.id}.{quantity}" for quantity in _FLOWS]
        flows += [f"{plant.id}.{unit.id}.turbine_flow" for unit in plant.units]
        for names, value in (
            ([f"{plant.id}.forebay"], records.forebay_m[row, -1]),
            (flows, records.outflow_m3s[row, -1]),
        ):
            latest[names[0]] = _judged([latest[name] for name in names if name in latest], value)
    return Inputs(records, latest, stored, live)


def _latest(
    samples: Samples,
    readings: Sequence[Reading],
    now: int,
    stale_after_s: float | None,
    rhythm: Rhythm | None,
) -> Latest:
    last = readings[-1] if readings else None
    if len(samples):
        stored = Reading(float(samples.times[-1]), float(samples.values[-1]), None)
        # A live value may be a little older than the sample that was recorded from it.
        if last is None or last.time <= stored.time - LIVE_HOLDS_S * bool(last.holds_s):
            last = stored
    if last is None:
        return Latest(Quality.MISSING)
    age_s = max(now - last.time, 0.0)
    if age_s > (last.holds_s or stale_after_s or stale_age_s(samples, rhythm)):
        warning = last.value if age_s <= _LEVEL_WARNS_S else np.nan
        return Latest(Quality.STALE, age_s=age_s, stale_value=warning)
    span_s = float(samples.spans_s[-1]) if len(samples) and last.holds_s is None else 0.0
    quality = Quality.INVALID if np.isnan(last.value) else Quality.GOOD
    return Latest(quality, last.value, age_s, span_s=span_s)


def _judged(sources: list[Latest], screened_value: float) -> Latest:
    """Of a value that passed the screening or did not, given the series it may come from."""
    good = [each for each in sources if each.quality is Quality.GOOD]
    if np.isfinite(screened_value):
        return Latest(Quality.GOOD, float(screened_value), good[0].age_s, span_s=good[0].span_s)
    for quality in (Quality.INVALID, Quality.STALE):
        if faulty := [each for each in sources if each.quality is quality]:
            return faulty[0]
    return Latest(Quality.INVALID, age_s=good[0].age_s) if good else Latest(Quality.MISSING)


def _extended(
    samples: Samples, readings: Sequence[Reading], latest: Latest, past: Timeline, is_level: bool
) -> Samples:
    """The stored samples, then the readings, then a good present value for one step more.

    A stale level stands there too, only to be screened.
    """
    stored_until = samples.times[-1] if len(samples) else past.start
    newer = {int(each.time): each.value for each in readings if int(each.time) > stored_until}
    if is_level:
        is_stale = latest.quality is Quality.STALE
        newer[past.end + past.step_s] = latest.stale_value if is_stale else latest.value
        extra = Samples.readings(np.array([*newer]), np.array([*newer.values()]))
        return Samples.joined([samples, extra])
    # A flow holds until the next reading. The first one also stands for a short time before it.
    stamps = [*list(newer)[1:], past.end]
    times = np.array([*stamps, past.end + past.step_s])
    values = np.array([*([*newer.values()] or [latest.value]), latest.value])
    first = max(stored_until, next(iter(newer), past.end) - ALWAYS_STALE_S)
    spans = np.diff(times, prepend=int(first))
    extra = Samples(times, spans, values).take(np.isfinite(values) & (spans > 0))
    return Samples.joined([samples, extra])
