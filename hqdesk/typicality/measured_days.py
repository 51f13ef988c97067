"""A workspace's series as days laid over the local clock."""

from functools import partial

import numpy as np

from hqdesk.core.arrays import Floats, runs
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, local_time
from hqdesk.network.plant import Plant
from hqdesk.network.series import PLANT_QUANTITIES
from hqdesk.simulation.limits import seasonal_limits
from hqdesk.storage.measurements import load_records, load_series, measured_period
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.days import DayClock, Days, SeriesScale, lay_days, unfinished

LEAST_HOURS = 4
"""An unfinished day is judged from this hour on."""
_FLOWS = ("outflow", "turbine_flow", "spill")
_LEAST_RANGE_M, _TAILWATER_RANGE_M, _GRADUAL_M = 0.2, 2.0, 1.0


def history_clock(workspace: Workspace) -> DayClock:
    cascade = workspace.cascade
    return DayClock.of(*measured_period(workspace), cascade.zone, cascade.step_s)


def load_days(
    workspace: Workspace, clock: DayClock, plant: Plant, quantities: tuple[str, ...]
) -> dict[str, tuple[Days, Days | None]]:
    """As measured, less what cannot be true: whole days, and days up to the last one's hour.

    The latter are None if the last day is finished, or has hardly begun.

    The model's screening would also smooth away spikes and make a plant's flows agree, which
    are the very things to be found. It only supplies the totals that are not measured.
    """
    timeline, names = clock.timeline, {f"{plant.id}.{each}" for each in (*quantities, "forebay")}
    series = load_series(workspace, timeline, names)
    forebay = series.get(f"{plant.id}.forebay", Samples.joined([])).at(timeline.edges)
    # A logger that fails often writes a whole row of zeros.
    dead = (forebay[1:] == 0) & (plant.reservoir.min_level_m > 1)
    until_h, scales = measured_until_h(workspace, clock), _scales(workspace, clock, plant)
    found: dict[str, tuple[Days, Days | None]] = {}
    for quantity in quantities:
        samples = series.get(f"{plant.id}.{quantity}")
        if not PLANT_QUANTITIES[quantity].is_mean:
            level = (samples or Samples.joined([])).at(timeline.edges)
            values = _possible_level(plant, quantity, level)
        elif samples is None:
            values = _derived(workspace, clock, plant, quantity)
        else:
            values = _possible_mean(plant, quantity, samples.step_means(timeline))
            values[dead & (values == 0)] = np.nan
        # A difference of 10⁻¹³ left by resampling would hide a stuck sensor and break ties.
        values = np.round(values, 8)
        lay = partial(lay_days, clock, values, scales[quantity], may_rest=quantity == "spill")
        if until_h == 24:
            found[quantity] = lay(), None
        else:
            own_h = _own_end_h(clock, values, until_h)
            so_far = lay(until_h=own_h) if until_h >= LEAST_HOURS else None
            found[quantity] = unfinished(lay(), own_h), so_far
    return found


def measured_until_h(workspace: Workspace, clock: DayClock) -> int:
    """The last full hour of the clock's last day that the history reaches."""
    span = workspace.measured_span()
    if span is None or span[1] >= clock.timeline.end:
        return 24
    return local_time(span[1], workspace.cascade.zone).hour


def _own_end_h(clock: DayClock, values: Floats, until_h: int) -> int:
    """A series that is up to an hour behind the rest is cut off earlier, and not bridged."""
    is_level, size = len(values) > clock.timeline.steps, len(values)
    slots = clock.slot[:size][(clock.day[:size] == clock.count - 1) & np.isfinite(values)]
    reaches = len(slots) and (slots.max() + (not is_level)) * clock.timeline.step_h >= until_h
    return until_h if reaches else max(until_h - 1, 0)


def _scales(workspace: Workspace, clock: DayClock, plant: Plant) -> dict[str, SeriesScale]:
    noons = clock.timeline.start + 12 * HOUR + DAY * np.arange(clock.count)
    limits = seasonal_limits(workspace.of_plant(plant).cascade, noons)[:, 0]
    levels, outflows = limits[:2], np.where(limits[2:] > 0, limits[2:], -np.inf)
    pool, flow = plant.reservoir, plant.max_turbine_flow_m3s

    def up_to(size: float, most: float) -> SeriesScale:
        return SeriesScale(size, np.tile([[-np.inf], [most]], clock.count))

    return {
        "forebay": SeriesScale(max(pool.max_level_m - pool.min_level_m, _LEAST_RANGE_M), levels),
        "tailwater": up_to(_TAILWATER_RANGE_M, np.inf),
        "outflow": SeriesScale(flow, outflows),
        "turbine_flow": up_to(flow, flow),
        "spill": up_to(flow, np.inf),
        "power": up_to(plant.capacity_mw, plant.capacity_mw),
    }


def _possible_level(plant: Plant, quantity: str, level: Floats) -> Floats:
    pool, known = plant.reservoir, level[np.isfinite(level) & (level != 0)]
    if not len(known):
        return np.full(len(level), np.nan)
    low, middle, high = np.quantile(known, [0.02, 0.5, 0.98])
    if quantity == "forebay":
        low, high = min(low, pool.min_level_m), max(high, pool.max_level_m)
    margin = max(2 * (high - low), 5.0)
    zero_is_wrong = abs(middle) > 1 and not low <= 0 <= high
    wrong = (level < low - margin) | (level > high + margin)
    # A pool that is drawn down gets there gradually, and a gauge that fails at once.
    measured = np.flatnonzero(np.isfinite(level))
    for start, stop in runs(wrong[measured]):
        path = level[measured[max(start - 1, 0) : stop]]
        if start and np.abs(np.diff(path)).max() < _GRADUAL_M:
            wrong[measured[start:stop]] = False
    return np.where(wrong | ((level == 0) & zero_is_wrong), np.nan, level)


def _possible_mean(plant: Plant, quantity: str, values: Floats) -> Floats:
    """A meter at rest may read a little below zero."""
    scale = plant.capacity_mw if quantity == "power" else plant.max_turbine_flow_m3s
    most = 100 if quantity in ("outflow", "spill") else 3
    return np.where((values < -0.02 * scale) | (values > most * scale), np.nan, values)


def _derived(workspace: Workspace, clock: DayClock, plant: Plant, quantity: str) -> Floats:
    names = [f"{plant.id}.{each}" for each in (*_FLOWS, "power", "forebay")]
    names += [
        f"{plant.id}.{u.id}.{each}" for u in plant.units for each in ("turbine_flow", "power")
    ]
    records = load_records(workspace.of_plant(plant), clock.timeline, names)
    return (records.power_mw if quantity == "power" else getattr(records, f"{quantity}_m3s"))[0]
