"""A reservoir's weekly inflow, with what else its season policy needs, from a file or a river."""

from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from hqdesk.core.arrays import Floats, Ints, bridge_gaps, finite_mean
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import LEAST_COVER
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_start
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.season.files import INFLOW, read_role
from hqdesk.season.fourier import Times
from hqdesk.season.reservoir import WEEK_H, WEEKS, Lake
from hqdesk.simulation.limits import seasonal_limits
from hqdesk.simulation.records import Records
from hqdesk.simulation.screening import level_range_m
from hqdesk.storage.measurements import currency, load_records, measured_period
from hqdesk.storage.workspace import Workspace

_WEEK_S = 7 * DAY


@dataclass(frozen=True, eq=False)
class ReservoirFacts:
    """What a workspace knows of the reservoir. Weekly arrays match the record's."""

    plant: Plant
    lake: Lake
    mw_per_m3s: float
    """At its own plant and all below."""
    fills: Floats
    """The share of the storage that was in use at each week's start."""
    fill_now: float
    prices: Floats
    """(weeks, hours)."""
    currency: str


@dataclass(frozen=True, eq=False)
class WeeklyRecord:
    """A mean for each week from a Monday, with NaN in gaps. In m³/s if `is_flow`, else in MW."""

    title: str
    monday: date
    inflow: Floats
    is_flow: bool
    today: date
    """The record's last day, whose week the advice is for."""
    recent: float
    """The mean inflow of the last seven days, or NaN."""
    notes: tuple[str, ...] = ()
    site: ReservoirFacts | None = None
    simulated: bool = False

    @property
    def calendar(self) -> Ints:
        """Each week's ISO year, and its place in that year: (2, weeks)."""
        mondays = (self.monday + timedelta(weeks=count) for count in range(len(self.inflow)))
        return np.array([(day.isocalendar().year, week_of(day)) for day in mondays]).T

    @property
    def times(self) -> Times:
        return Times.annual((self.calendar[1] + 0.5) / WEEKS)


def week_of(day: date) -> int:
    """The ISO week less one. A 53rd counts as the 52nd again."""
    return min(day.isocalendar().week, WEEKS) - 1


def record_of_file(
    path: str | Path,
    options: ReadOptions = NO_OPTIONS,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> WeeklyRecord:
    series = read_role(path, INFLOW, options, progress).within(first, last)
    samples = series.samples
    if series.step_s > 8 * DAY:
        raise InputError(
            f"{series.title}: a value covers {series.step_s / DAY:.0f} days. "
            "The season policy needs one a week or more."
        )
    middles = samples.times - samples.spans_s // 2
    monday, today = _monday(series.day_of(middles[0])), series.day_of(samples.times[-1] - 1)
    start = series.midnight(monday)
    week = (middles - start) // _WEEK_S
    if series.step_s > 6 * DAY:  # blending weeks that start on another day would smooth them
        count = np.bincount(week)
        inflow = np.bincount(week, samples.values) / np.where(count, count, np.nan)
        today, recent = series.day_of(middles[-1]), inflow[-1]
    else:
        inflow = samples.step_means(Timeline(start, _WEEK_S, int(week[-1]) + 1))
        recent = samples.step_means(Timeline(int(samples.times[-1]) - _WEEK_S, _WEEK_S, 1))[0]
    is_flow = series.unit != "MW"
    return WeeklyRecord(series.title, monday, inflow, is_flow, today, recent, series.notes)


def season_plants(cascade: Cascade) -> list[Plant]:
    """The strategic reservoirs, or all if none is. That which stores the most energy is first."""

    def stored(plant: Plant) -> float:
        course = (
            cascade.plants[row] for row in cascade.topology.downstream(cascade.ids.index(plant.id))
        )
        return _storage_m3(plant) * sum(map(_rated_mw_per_m3s, course))

    strategic = [plant for plant in cascade.plants if plant.strategic]
    return sorted(strategic or cascade.plants, key=stored, reverse=True)


def record_of_workspace(
    workspace: Workspace,
    plant_id: str | None = None,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> WeeklyRecord:
    """All that reached a reservoir, from its outflow and the change in its level."""
    cascade = workspace.cascade
    row = workspace.plant_row(plant_id or season_plants(cascade)[0].id)
    plant, (first, last) = cascade.plants[row], measured_period(workspace, first, last)
    progress.report(0, "Reading the history")
    monday = _monday(first)
    hours = Timeline(
        day_start(monday, cascade.zone), HOUR, ((last - monday).days // 7 + 1) * WEEK_H
    )
    records = plant_records(workspace, plant, hours)
    end = min(
        day_start(last + timedelta(days=1), cascade.zone), (workspace.measured_span() or (0, 0))[1]
    )
    now = min((end - hours.start) // HOUR, hours.steps)
    outflow, level = records.outflow_m3s[0], records.forebay_m[0]
    outflow[now:] = level[now + 1 :] = np.nan
    outflow[: (first - monday).days * 24] = np.nan
    notes = [] if plant.strategic else [f"{plant.label} is not marked as a strategic reservoir"]
    volume = plant.reservoir.volume_m3(bridge_gaps(level, WEEK_H, ends=False))
    gained = np.diff(volume) / HOUR
    if np.isnan(gained).all():
        notes.append("the level was never measured, so the outflow stands for the inflow")
        gained[:] = 0
    inflow = _means(outflow.reshape(-1, WEEK_H)) + _means(gained.reshape(-1, WEEK_H))
    week = slice(max(now - WEEK_H, 0), now)
    recent = float(_means(outflow[week]) + _means(gained[week]))

    progress.report(0.5, "Reading the history")
    year = hours.part(max(now - 365 * 24, 0), now)
    rate = sum(
        _mw_per_m3s(workspace, cascade.plants[i], year) for i in cascade.topology.downstream(row)
    )
    fills = _fills(plant, volume)
    lately = fills[week.start : now + 1]
    fill_now = np.append(np.nan, lately[np.isfinite(lately)])[-1]
    prices = records.price.reshape(-1, WEEK_H)
    lake = _lake(cascade, row, rate)
    site = ReservoirFacts(
        plant, lake, rate, fills[:-1:WEEK_H], fill_now, prices, currency(workspace)
    )
    title = f"{plant.label}, {cascade.title}"
    return WeeklyRecord(
        title, monday, inflow, True, last, recent, tuple(notes), site, cascade.simulated
    )


def plant_records(workspace: Workspace, plant: Plant, hours: Timeline) -> Records:
    """Of one plant and the prices."""
    quantities = ("outflow", "turbine_flow", "spill", "forebay", "power")
    names = ["price", *(f"{plant.id}.{quantity}" for quantity in quantities)]
    if f"{plant.id}.power" not in workspace.history.units():
        names += [f"{plant.id}.{unit.id}.power" for unit in plant.units]
    return load_records(workspace.of_plant(plant), hours, names)


def _monday(day: date) -> date:
    return day - timedelta(days=day.weekday())


def _means(hourly: Floats) -> Floats:
    enough = np.isfinite(hourly).sum(-1) >= LEAST_COVER * WEEK_H
    return np.where(enough, finite_mean(hourly, -1), np.nan)


def _rated_mw_per_m3s(plant: Plant) -> float:
    return plant.capacity_mw / plant.max_turbine_flow_m3s


def _mw_per_m3s(workspace: Workspace, plant: Plant, hours: Timeline) -> float:
    """As the plant was run, or as it is rated if that is not recorded."""
    records = plant_records(workspace, plant, hours)
    power, flow = records.power_mw[0], records.turbine_flow_m3s[0]
    running = (power > 0) & (flow > 0)
    if running.sum() < WEEK_H:
        return _rated_mw_per_m3s(plant)
    return float(power[running].sum() / flow[running].sum())


def _storage_m3(plant: Plant) -> float:
    return float(np.ptp(plant.reservoir.volume_m3(level_range_m(plant))))


def _fills(plant: Plant, volume_m3: Floats) -> Floats:
    empty = plant.reservoir.volume_m3(level_range_m(plant)[0])
    return ((volume_m3 - empty) / _storage_m3(plant)).clip(0, 1)


def _lake(cascade: Cascade, row: int, mw_per_m3s: float) -> Lake:
    plant = cascade.plants[row]
    # 2001 began on a Monday, so its days fall into the weeks as they usually do.
    noons = day_start(date(2001, 1, 1), cascade.zone) + DAY // 2 + DAY * np.arange(7 * WEEKS)
    low, high, least, most = seasonal_limits(cascade, noons)[:, row].reshape(4, WEEKS, 7)
    return Lake(
        _storage_m3(plant) / HOUR * mw_per_m3s,
        np.minimum(most, plant.max_turbine_flow_m3s).mean(1) * mw_per_m3s,
        least.mean(1) * mw_per_m3s,
        _fills(plant, plant.reservoir.volume_m3(low[:, -1])),
        _fills(plant, plant.reservoir.volume_m3(high[:, -1])),
    )
