"""A river's daily flow and weather, from a file or from a workspace."""

from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from pathlib import Path

import numpy as np

from hqdesk.calibration.fit import measured_local_inflow_m3s
from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import LEAST_COVER, Samples
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_start, local_time
from hqdesk.formats.layout import Source
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.formats.roles import (
    column_roles,
    in_unit_of,
    named,
    no_flow_column,
    only_one,
    possible_samples,
    read_roles,
    reading_notes,
    require_values,
    without_unit,
)
from hqdesk.formats.series_file import SeriesFile
from hqdesk.formats.units import find_unit
from hqdesk.network.series import PLANT_QUANTITIES, RIVER_QUANTITIES, watched_series
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import load_records, load_series, measured_period
from hqdesk.storage.workspace import Workspace

_WEATHER = ("rain", "temperature")
_ROLES = {"flow": PLANT_QUANTITIES["outflow"]} | {name: RIVER_QUANTITIES[name] for name in _WEATHER}
# Patterns for a column's name, the most telling first.
_NAMES = {
    "flow": (
        "inflow|zufluss|tilsig|apport",
        "streamflow|discharge|runoff|abfluss|d[eé]bit|caudal|portata|^q$|^flow",
        "outflow|flowout",
        "flow",
    ),
    "rain": ("rain|precip|^prec|prcp|niederschlag|pluie|nedb|^(p|pr|rr|ppt)$",),
    "temperature": ("(mean|av|air).*temp|temp.*(mean|av)|tmean|tavg", "temp|^t$"),
}
_MOST_YEARS = 300


@dataclass(frozen=True, eq=False)
class DailyRecord:
    """A mean for each calendar day from `first_day`, and NaN in gaps.

    A file that leaves out 29 February has a gap there. The first and last flow are known.
    """

    title: str
    first_day: date
    flow_m3s: Floats
    rain_mm: Floats | None = None
    temperature_c: Floats | None = None
    step_days: int = 1
    """Above 1 where the source has weekly means or the like, each repeated over its days."""
    notes: tuple[str, ...] = ()
    """What the user should know of how it was read."""

    @property
    def last_day(self) -> date:
        return self.first_day + timedelta(days=len(self.flow_m3s) - 1)

    @property
    def ordinals(self) -> Ints:
        """`date.toordinal()` of each day."""
        return self.first_day.toordinal() + np.arange(len(self.flow_m3s))


@dataclass(frozen=True, eq=False)
class DailyInflows:
    """The local inflow of every plant, (plants, days), and the river's weather."""

    first_day: date
    local_m3s: Floats
    rain_mm: Floats | None
    temperature_c: Floats | None


_last_inflows: list[tuple[object, DailyInflows | None]] = [(None, None)]
"""Another plant or day then needs no new reading of the whole history."""


def record_of_file(
    path: str | Path, options: ReadOptions = NO_OPTIONS, progress: Progress = SILENT
) -> DailyRecord:
    """Columns are told by name and unit, or by `options.map`: flow, rain or temperature."""
    return read_roles(path, UTC, options, _record_in, progress)


def record_of_workspace(
    workspace: Workspace, plant_id: str, natural: bool = False, progress: Progress = SILENT
) -> DailyRecord:
    """A plant's local inflow or, if `natural`, that of it and all the plants above it together."""
    workspace.plant_row(plant_id)
    return record_of_plant(workspace, daily_inflows(workspace, progress), plant_id, natural)


def record_of_plant(
    workspace: Workspace, inflows: DailyInflows, plant_id: str, natural: bool = False
) -> DailyRecord:
    """The same, from inflows that are already read."""
    cascade, row = workspace.cascade, workspace.plant_row(plant_id)
    rows = cascade.topology.upstream(row) if natural else [row]
    kind = "natural" if natural else "local"
    title = f"{cascade.plants[row].label}, {kind} inflow, {cascade.title}"
    flow = inflows.local_m3s[rows].sum(0)
    return _trimmed(title, inflows.first_day, flow, inflows.rain_mm, inflows.temperature_c)


def daily_inflows(workspace: Workspace, progress: Progress = SILENT) -> DailyInflows:
    """What closes each reservoir's balance, up to the last day that is measured to its end."""
    measured_period(workspace)
    plants = current_calibration(workspace, progress.part(0, 0.5)).plants
    key = workspace.folder, workspace.cascade, workspace.revisions()
    kept, inflows = _last_inflows[0]
    if inflows is None or kept != key:
        inflows = _read_inflows(workspace, RiverModel.of(workspace.cascade, plants, HOUR), progress)
        _last_inflows[0] = key, inflows
    return inflows


def _read_inflows(workspace: Workspace, river: RiverModel, progress: Progress) -> DailyInflows:
    cascade, (first, last) = workspace.cascade, measured_period(workspace)
    end = (workspace.measured_span() or (0, 0))[1]
    if last > first and end < day_start(last + timedelta(days=1), cascade.zone):
        last -= timedelta(days=1)
    progress.report(0.5, "Reading the history")
    hours = Timeline.of_days(first, last, cascade.zone)
    records = load_records(workspace, hours, watched_series(cascade))
    # A reservoir whose level is never measured is taken to pass on what it gets.
    unmeasured = np.isnan(records.forebay_m).all(1, keepdims=True)
    steady = [[plant.reservoir.max_level_m] for plant in cascade.plants]
    records = replace(records, forebay_m=np.where(unmeasured, steady, records.forebay_m))
    progress.report(0.9, "Reading the history")
    edges = day_edges(first, last, cascade.zone)
    local = [_by_day(row, hours, edges) for row in measured_local_inflow_m3s(river, records)]
    weather = load_series(workspace, hours, _WEATHER)
    rain, temperature = (_daily_means(weather.get(name), edges) for name in _WEATHER)
    return DailyInflows(first, np.array(local), rain, temperature)


def _record_in(file: SeriesFile) -> DailyRecord:
    name, sources = file.table.source, _sources(file)
    series = {
        role: possible_samples(file, source, role, _ROLES[role], DAY)[0]
        for role, source in sources.items()
    }
    flow = series["flow"]
    require_values(file, sources["flow"], flow)
    first, last = (
        local_time(instant, file.zone).date()
        for instant in (flow.times[0] - flow.spans_s[0], flow.times[-1])
    )
    if last.year - first.year > _MOST_YEARS:
        raise InputError(f"{name}: the dates run from {first.year} to {last.year}; check them")
    edges = day_edges(first, last, file.zone)
    flow_m3s, rain, temperature = (_daily_means(series.get(role), edges) for role in _ROLES)
    if flow_m3s is None:
        raise InputError(f"{name}: {sources['flow'].name!r} covers no whole day")
    if len(file.layout.sources) > len(sources):
        used = ", ".join(f"{source.name!r} as {role}" for role, source in sources.items())
        file.table.note(f"read {used} (--map)")
    record = _trimmed(Path(name).name, first, flow_m3s, rain, temperature)
    step_days = max(round(float(np.median(flow.spans_s)) / DAY), 1)
    return replace(record, step_days=step_days, notes=reading_notes(file, flow))


def _sources(file: SeriesFile) -> dict[str, Source]:
    """The column of each role that the file has. There is always one for the flow."""
    found, free = {}, []
    for source, role in column_roles(file, _ROLES):
        if role:
            found[role] = source
        elif find_unit(file.unit_of(source)) or not file.holds_text(source):
            free.append(source)
    for role in (*_WEATHER, "flow"):
        taken = {source.name for source in found.values()}
        left = [source for source in free if source.name not in taken]
        if role not in found and (fitting := _candidates(file, left, role)):
            found[role] = only_one(file, fitting, role) if role == "flow" else fitting[0]
    if "flow" not in found:
        raise no_flow_column(file, "flow")
    return found


def _candidates(file: SeriesFile, sources: list[Source], role: str) -> list[Source]:
    in_unit = in_unit_of(file, sources, _ROLES[role])
    by_name = named(in_unit, _NAMES[role]) or named(without_unit(file, sources), _NAMES[role])
    # A length may be a level, and mm/d may be evaporation, so rain needs its name.
    return by_name if by_name or role == "rain" else in_unit


def _trimmed(
    title: str, first: date, flow: Floats, rain: Floats | None, temperature: Floats | None
) -> DailyRecord:
    known = np.flatnonzero(np.isfinite(flow))
    if not len(known):
        raise InputError(f"{title}: there is no day with a measured flow.")
    kept = slice(known[0], known[-1] + 1)
    rain, temperature = (
        None if values is None or np.isnan(values[kept]).all() else values[kept]
        for values in (rain, temperature)
    )
    return DailyRecord(title, first + timedelta(days=int(known[0])), flow[kept], rain, temperature)


def day_edges(first: date, last: date, zone: tzinfo) -> Ints:
    """The start of each local day, and then the end of the last."""
    days = map(date.fromordinal, range(first.toordinal(), last.toordinal() + 2))
    return np.array([int(datetime.combine(day, time(), zone).timestamp()) for day in days])


def _daily_means(samples: Samples | None, edges: Ints) -> Floats | None:
    if samples is None or not len(samples):
        return None
    hours = Timeline(int(edges[0]), HOUR, -int((edges[0] - edges[-1]) // HOUR))
    means = _by_day(samples.step_means(hours), hours, edges)
    # A day's value that runs from 09:00, say, stays whole: blending it with the next one
    # would let a forecast see into tomorrow.
    whole = samples.take(np.abs(samples.spans_s - DAY) <= HOUR)
    day = np.searchsorted(edges, whole.times - whole.spans_s // 2) - 1
    inside = (day >= 0) & (day < len(means))
    means[day[inside]] = whole.values[inside]
    return means if np.isfinite(means).any() else None


def _by_day(hourly: Floats, hours: Timeline, edges: Ints) -> Floats:
    day, known = np.searchsorted(edges, hours.edges[:-1], "right") - 1, np.isfinite(hourly)
    count = np.bincount(day, known, len(edges) - 1)
    total = np.bincount(day, np.where(known, hourly, 0), len(edges) - 1)
    return total / np.where(count >= LEAST_COVER * np.diff(edges) / HOUR, count, np.nan)
