"""A workspace's river as daily reservoirs, from its description, its model and its last days."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.arrays import Bools, Floats, finite_mean, finite_median, held
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_start, day_text
from hqdesk.network.plant import Plant
from hqdesk.simulation.limits import unit_duties
from hqdesk.simulation.model import Curve
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import currency, load_records, load_series
from hqdesk.storage.workspace import Workspace
from hqdesk.trading.from_model import daily_system, hours_ahead
from hqdesk.trading.market import WEEKS_BACK, Market, daily_values, filled_note
from hqdesk.trading.system import Station, System

_RECENT_DAYS = 7
_OLDEST_LEVEL_H = 48
_YEARS_BACK = 10
_SEASONAL_DAYS = 4  # a reservoir that holds fewer days of full flow follows no season
_FIT_RANGE = (0.85, 1.05)


def workspace_system(
    workspace: Workspace, first_day: date, local_m3s: Floats, progress: Progress = SILENT
) -> tuple[System, list[str]]:
    """The river from the start of `first_day`, with what was assumed of it.

    `local_m3s` (plants, days) is the expected inflow. No later flow or level is used.
    """
    cascade, days = workspace.cascade, local_m3s.shape[1]
    river = RiverModel.of(cascade, current_calibration(workspace, progress).plants, HOUR)
    since = day_start(first_day, cascade.zone) - _RECENT_DAYS * DAY
    recent = load_records(workspace, Timeline(since, HOUR, 24 * _RECENT_DAYS))
    levels = held(recent.forebay_m, _OLDEST_LEVEL_H)[:, -1]
    if np.isnan(levels).any():
        name = cascade.ids[np.isnan(levels).argmax()]
        raise InputError(
            f"Sell or hold starts from measured levels, but {name} has none "
            f"in the two days before {day_text(first_day)}. Import its forebay level."
        )
    outflow = np.maximum(np.nan_to_num(finite_mean(recent.outflow_m3s[:, -48:], 1)), 0)
    available = _available(workspace, hours_ahead(cascade, first_day, days), recent)
    system = daily_system(river, first_day, days, levels, outflow, available)
    ends = _usual_end_levels_m(workspace, first_day, days, levels)
    natural = np.maximum(system.natural_m3s(local_m3s), 0)
    stations = tuple(
        replace(
            station,
            gain=_fitted_gain(station, recent, row),
            bypass_m3s=_bypass_m3s(cascade.plants[row], recent, row, natural[row]),
            end_min_level_m=ends.get(row),
            swing_m=finite_median(np.ptp(recent.forebay_m[row, 1:].reshape(-1, 24), axis=1), 0.0),
        )
        for row, station in enumerate(system.stations)
    )
    notes = []
    if ends:
        names = ", ".join(cascade.plants[row].label for row in ends)
        notes.append(f"Unless you set it, the end level follows the season at {names}.")
    if len(ends) < len(stations):
        which = "The other" if ends else "The"
        notes.append(f"{which} reservoirs end no lower than they start, if their margins allow.")
    return replace(system, stations=stations), notes


def stored_market(workspace: Workspace, first_day: date, days: int) -> Market:
    zone = workspace.cascade.zone
    since = first_day - timedelta(weeks=WEEKS_BACK)
    period = Timeline.of_days(since, first_day + timedelta(days=days), zone)
    if (samples := load_series(workspace, period, ["price"]).get("price")) is None:
        return Market()
    price, missing = daily_values(samples, first_day, days, zone)
    if price is None:
        return Market()
    note = filled_note("price", "the workspace", missing, days)
    return Market(price, None, currency(workspace), {"price": note}, ("prices",) * (missing > 0))


def _available(workspace: Workspace, ahead: Timeline, recent: Records) -> Bools:
    """A unit that is recorded as out stays so until a record says otherwise."""
    cascade = workspace.cascade
    names = [f"{cascade.ids[row]}.{unit.id}.available" for row, unit in cascade.units]
    records = load_records(workspace, ahead, names)
    states = np.hstack([recent.unit_available, records.unit_available])
    known = replace(records, unit_available=held(states, states.shape[1])[:, -ahead.steps :])
    return unit_duties(cascade, ahead, known)[0]


def _fitted_gain(station: Station, recent: Records, row: int) -> Curve:
    """Scaled to what the plant has recently made of its water, as it follows a load by the hour."""
    tables = (recent.turbine_flow_m3s, recent.outflow_m3s, recent.forebay_m[:, 1:], recent.power_mw)
    turbine, outflow, forebay, power = (table[row].reshape(-1, 24).mean(1) for table in tables)
    modelled = station.head_m(forebay, outflow) * np.interp(turbine, station.gain.x, station.gain.y)
    known = np.isfinite(modelled + power)
    if modelled[known].sum() <= 0:
        return station.gain
    factor = np.clip(power[known].sum() / modelled[known].sum(), *_FIT_RANGE)
    return Curve(station.gain.x, tuple(factor * np.array(station.gain.y)))


def _bypass_m3s(plant: Plant, recent: Records, row: int, natural_m3s: Floats) -> Floats:
    """Ordered spill and other outflow stay as they were, or at their share of a smaller flow."""
    outflow = recent.outflow_m3s[row]
    past = outflow - recent.turbine_flow_m3s[row]
    if plant.spill == "avoidable":
        past = past - np.nan_to_num(recent.spill_m3s[row])
    usual, whole = (max(float(np.nan_to_num(finite_mean(v[-72:]))), 0) for v in (past, outflow))
    return usual * np.minimum(natural_m3s / max(whole, 1e-9), 1)


def _usual_end_levels_m(
    workspace: Workspace, first_day: date, days: int, levels_m: Floats
) -> dict[int, float]:
    """By row, for the strategic reservoirs that are large enough to follow the seasons."""
    cascade, ends = workspace.cascade, {}
    start = day_start(first_day, cascade.zone)
    since = (workspace.measured_span() or (start, start))[0]
    years = [start - round(365.2425 * year) * DAY for year in range(1, _YEARS_BACK + 1)]
    for row, plant in enumerate(cascade.plants):
        low, high = plant.reservoir.min_level_m, plant.reservoir.max_level_m
        room_m3 = np.diff(plant.reservoir.volume_m3([low, high]))[0]
        if not plant.strategic or room_m3 < _SEASONAL_DAYS * DAY * plant.max_turbine_flow_m3s:
            continue

        def change_m(time: int, row: int = row) -> float:
            period = Timeline(time, HOUR, 24 * days)
            records = load_records(workspace, period, [f"{cascade.ids[row]}.forebay"])
            level = held(records.forebay_m[row], _OLDEST_LEVEL_H)
            return float(level[-1] - level[0])

        changes = [each for time in years if time >= since and np.isfinite(each := change_m(time))]
        usual = np.median(changes) if changes else np.nan_to_num(change_m(start - days * DAY))
        ends[row] = float(np.clip(levels_m[row] + usual, low, high))
    return ends
