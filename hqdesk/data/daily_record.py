"""A river's daily flow and weather, from a file or from a workspace."""

import re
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
from hqdesk.formats.conversion import is_unit_of
from hqdesk.formats.headers import given_for, key, require_known
from hqdesk.formats.layout import Source
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.formats.possible import possible_samples
from hqdesk.formats.series_file import SeriesFile, read_series_file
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
    try:
        return _record_in(read_series_file(path, UTC, options, progress))
    except Ambiguous as question:
        if question.option != "stamps":
            raise
    # The answer moves a day's mean by one step at most, which is not worth a question.
    file = read_series_file(path, UTC, replace(options, stamps="start"), progress)
    file.table.note("a stamp was taken to start its period (--stamps)")
    return _record_in(file)


def record_of_workspace(
    workspace: Workspace, plant_id: str, natural: bool = False, progress: Progress = SILENT
) -> DailyRecord:
    """A plant's local inflow or, if `natural`, that of it and all the plants above it together."""
    plant_row(workspace, plant_id)
    return record_of_plant(workspace, daily_inflows(workspace, progress), plant_id, natural)


def record_of_plant(
    workspace: Workspace, inflows: DailyInflows, plant_id: str, natural: bool = False
) -> DailyRecord:
    """The same, from inflows that are already read."""
    cascade, row = workspace.cascade, plant_row(workspace, plant_id)
    rows = cascade.topology.upstream(row) if natural else [row]
    kind = "natural" if natural else "local"
    title = f"{cascade.plants[row].label}, {kind} inflow, {cascade.title}"
    flow = inflows.local_m3s[rows].sum(0)
    return _trimmed(title, inflows.first_day, flow, inflows.rain_mm, inflows.temperature_c)


def plant_row(workspace: Workspace, plant_id: str) -> int:
    ids = workspace.cascade.ids
    if plant_id not in ids:
        raise InputError(f"The river has no plant {plant_id!r}; it has {', '.join(ids)}.")
    return ids.index(plant_id)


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
    edges = _day_edges(first, last, cascade.zone)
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
    if not len(flow):
        raise InputError(f"{name}: the column {sources['flow'].name!r} has no values")
    first, last = (
        local_time(instant, file.zone).date()
        for instant in (flow.times[0] - flow.spans_s[0], flow.times[-1])
    )
    if last.year - first.year > _MOST_YEARS:
        raise InputError(f"{name}: the dates run from {first.year} to {last.year}; check them")
    edges = _day_edges(first, last, file.zone)
    flow_m3s, rain, temperature = (_daily_means(series.get(role), edges) for role in _ROLES)
    if flow_m3s is None:
        raise InputError(f"{name}: {sources['flow'].name!r} covers no whole day")
    if len(file.layout.sources) > len(sources):
        used = ", ".join(f"{source.name!r} as {role}" for role, source in sources.items())
        file.table.note(f"read {used} (--map)")
    record = _trimmed(Path(name).name, first, flow_m3s, rain, temperature)
    step_days = max(round(float(np.median(flow.spans_s)) / DAY), 1)
    # Whole dates mean the same in every zone.
    idle = ("the stamps name no zone", "a date was taken") if flow.spans_s.min() >= DAY else ()
    notes = tuple(note for note in file.table.notes if not note.startswith(idle))
    return replace(record, step_days=step_days, notes=notes)


def _sources(file: SeriesFile) -> dict[str, Source]:
    """The column of each role that the file has. There is always one for the flow."""
    name, sources, options = file.table.source, file.layout.sources, file.options
    known = [text for source in sources for text in (source.name, source.heading.text)]
    require_known("--map", options.map, known)
    require_known("--unit", options.unit, [*known, *_ROLES])
    found, free = {}, []
    for source in sources:
        role = given_for(options.map, source.name, source.heading.text)
        if role is None and (find_unit(file.unit_of(source)) or not file.holds_text(source)):
            free.append(source)
        elif role in _ROLES:
            found[role] = source
        elif role:
            raise Ambiguous(f"{name}: a column cannot be {role!r}", "map", [*_ROLES], source.name)
    for role in (*_WEATHER, "flow"):
        if role in found:
            continue
        taken = {source.name for source in found.values()}
        fitting = _candidates(file, [s for s in free if s.name not in taken], role)
        if len(fitting) > 1 and role == "flow":
            cause = f"{name}: {', '.join(repr(s.name) for s in fitting[:6])} could each be the flow"
            raise Ambiguous(cause, "map", [role], fitting[0].name)
        if fitting:
            found[role] = fitting[0]
    if "flow" not in found:
        raise InputError(
            f"{name}: found no column of flow. Give its unit in the header, as in "
            '"flow [m3/s]", or name it with --map COLUMN=flow'
        )
    return found


def _candidates(file: SeriesFile, sources: list[Source], role: str) -> list[Source]:
    units = [find_unit(file.unit_of(source)) for source in sources]
    pairs = list(zip(sources, units, strict=True))
    in_unit = [source for source, unit in pairs if unit and is_unit_of(unit, _ROLES[role])]
    for group in (in_unit, [source for source, unit in pairs if unit is None]):
        for pattern in _NAMES[role]:
            if named := [source for source in group if re.search(pattern, key(source.name))]:
                return named
    # A length may be a level, and mm/d may be evaporation, so rain needs its name.
    return [] if role == "rain" else in_unit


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


def _day_edges(first: date, last: date, zone: tzinfo) -> Ints:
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
