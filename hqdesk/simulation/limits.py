"""Every limit on a river's operation, step by step."""

from dataclasses import dataclass
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.timeline import HOUR, Timeline, local_time
from hqdesk.network.cascade import Cascade
from hqdesk.network.outage import power_caps_mw
from hqdesk.network.unit import Period
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel


@dataclass(frozen=True)
class Limits:
    """Arrays of (plants, steps), or (units, steps) for `unit_` fields.

    A level limit holds at its step's end. A change is from the step before.
    """

    min_level_m: Floats
    max_level_m: Floats
    min_outflow_m3s: Floats
    max_outflow_m3s: Floats
    max_flow_change_m3s: Floats
    max_level_change_m: Floats
    min_head_m: Floats
    """Units may run only with more."""
    unit_bands_m3s: Floats
    """Where a running unit's flow may be: (2 for low and high, units, bands, steps)."""
    unit_min_power_mw: Floats
    unit_max_power_mw: Floats
    unit_available: Bools
    unit_must_run: Bools
    reserve_mw: Floats
    """Spinning reserve that the whole river must hold, (steps,)."""

    @classmethod
    def of(cls, river: RiverModel, timeline: Timeline, records: Records | None = None) -> "Limits":
        """The limits in the river's description, with the outages and duties in `records`."""
        cascade = river.cascade
        starts = timeline.edges[:-1]

        def each_step(values: Floats) -> Floats:
            return np.repeat(values[..., None], timeline.steps, -1)

        def ramp(name: str) -> Floats:
            hourly = [getattr(plant, name) or np.inf for plant in cascade.plants]
            return each_step(np.array(hourly) * timeline.step_h)

        count = max(turbines.bands_m3s.shape[2] for turbines in river.turbines)
        bands = [
            np.pad(t.bands_m3s, ((0, 0), (0, 0), (0, count - t.bands_m3s.shape[2])), "edge")
            for t in river.turbines
        ]
        units = [unit for _, unit in cascade.units]
        min_level, max_level, min_outflow, max_outflow = seasonal_limits(cascade, starts)
        caps = power_caps_mw(cascade, river.outages, timeline)
        available, must_run = unit_duties(cascade, timeline, records)
        most_mw = each_step(np.array([unit.max_power_mw for unit in units]))
        return cls(
            min_level,
            max_level,
            min_outflow,
            max_outflow,
            ramp("max_flow_change_m3s_per_h"),
            ramp("max_level_change_m_per_h"),
            np.zeros(min_level.shape),
            each_step(np.concatenate(bands, axis=1)),
            each_step(np.array([unit.min_power_mw for unit in units])),
            np.where(caps > 0, np.minimum(most_mw, caps), most_mw),
            available & (caps > 0),
            must_run & (caps > 0),
            np.zeros(timeline.steps) if records is None else np.nan_to_num(records.reserve_mw),
        )


Duties = tuple[Bools, Bools]


def unit_duties(cascade: Cascade, timeline: Timeline, records: Records | None) -> Duties:
    """When each unit is available, and when it must run: as described, and as recorded."""
    units = [unit for _, unit in cascade.units]
    out = np.array([_during(unit.outages, timeline, cascade.zone) for unit in units])
    must_run = np.array([_during(unit.must_run, timeline, cascade.zone) for unit in units])
    if records is not None:
        out |= records.unit_available < 0.999
        must_run |= records.unit_must_run > 0.001
    return ~out, must_run & ~out


def seasonal_limits(cascade: Cascade, times: Ints) -> Floats:
    """Minimum and maximum level, then minimum and maximum outflow: (4, plants, times)."""
    usual = [
        (p.reservoir.min_level_m, p.reservoir.max_level_m, p.min_outflow_m3s, p.max_outflow_m3s)
        for p in cascade.plants
    ]
    table = np.nan_to_num(np.array(usual, dtype=float).T, nan=np.inf)
    limits = np.repeat(table[:, :, None], len(times), 2)
    if not any(plant.seasons for plant in cascade.plants):
        return limits
    dates = _month_days(times, cascade.zone)
    for row, plant in enumerate(cascade.plants):
        for season in plant.seasons:
            first, last = (int(text.replace("-", "")) for text in (season.first, season.last))
            after, before = dates >= first, dates <= last
            inside = after & before if first <= last else after | before
            given = (
                season.min_level_m,
                season.max_level_m,
                season.min_outflow_m3s,
                season.max_outflow_m3s,
            )
            for which, value in enumerate(given):
                if value is not None:
                    limits[which, row, inside] = value
    return limits


def _month_days(times: Ints, zone: ZoneInfo) -> Ints:
    """Local dates of rising times as 100 × month + day."""
    # Midnights are few, so find those and not each time's date.
    first = local_time(times[0], zone).toordinal()
    last = local_time(times[-1] + HOUR, zone).toordinal()
    days = [datetime.fromordinal(day).replace(tzinfo=zone) for day in range(first, last + 1)]
    index = np.searchsorted([day.timestamp() for day in days], times, "right") - 1
    return np.array([100 * day.month + day.day for day in days])[index]


def _during(periods: tuple[Period, ...], timeline: Timeline, zone: ZoneInfo) -> Bools:
    """The steps that any of the periods touches."""
    edges = timeline.edges
    touched = np.zeros(timeline.steps, bool)
    for period in periods:
        start, end = (
            moment.replace(tzinfo=moment.tzinfo or zone).timestamp()
            for moment in (period.start, period.end)
        )
        touched |= (edges[1:] > start) & (edges[:-1] < end)
    return touched
