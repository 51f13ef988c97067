"""A workspace's series as days laid over the local clock."""

from dataclasses import replace

import numpy as np

from hqdesk.arrays import Floats
from hqdesk.cascade.plant import Plant
from hqdesk.cascade.series import PLANT_QUANTITIES
from hqdesk.history.samples import Samples
from hqdesk.tasks.measurements import load_records, load_series, measured_period
from hqdesk.typicality.days import Clock, Days, lay_days
from hqdesk.workspace import Workspace

_FLOWS = ("outflow", "turbine_flow", "spill")


def history_clock(workspace: Workspace) -> Clock:
    cascade = workspace.cascade
    return Clock.of(*measured_period(workspace), cascade.zone, cascade.step_s)


def load_days(
    workspace: Workspace, clock: Clock, plant: Plant, quantities: tuple[str, ...]
) -> dict[str, Days]:
    """As measured, less what cannot be true.

    The model's screening would also smooth away spikes and make a plant's flows agree, which
    are the very things to be found. It only supplies the totals that are not measured.
    """
    timeline, names = clock.timeline, {f"{plant.id}.{each}" for each in (*quantities, "forebay")}
    series = load_series(workspace, timeline, names)
    forebay = series.get(f"{plant.id}.forebay", Samples.joined([])).at(timeline.edges)
    # A logger that fails often writes a whole row of zeros.
    dead = (forebay[1:] == 0) & (plant.reservoir.min_level_m > 1)
    found = {}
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
        found[quantity] = lay_days(clock, np.round(values, 8), may_rest=quantity == "spill")
    return found


def _possible_level(plant: Plant, quantity: str, level: Floats) -> Floats:
    pool, known = plant.reservoir, level[np.isfinite(level) & (level != 0)]
    if not len(known):
        return np.full(len(level), np.nan)
    low, middle, high = np.quantile(known, [0.02, 0.5, 0.98])
    if quantity == "forebay":
        low, high = min(low, pool.min_level_m), max(high, pool.max_level_m)
    margin = max(2 * (high - low), 5.0)
    zero_is_wrong = abs(middle) > 1 and not low <= 0 <= high
    wrong = (level < low - margin) | (level > high + margin) | ((level == 0) & zero_is_wrong)
    return np.where(wrong, np.nan, level)


def _possible_mean(plant: Plant, quantity: str, values: Floats) -> Floats:
    """A meter at rest may read a little below zero."""
    scale = plant.capacity_mw if quantity == "power" else plant.max_turbine_flow_m3s
    most = 100 if quantity in ("outflow", "spill") else 3
    return np.where((values < -0.02 * scale) | (values > most * scale), np.nan, values)


def _derived(workspace: Workspace, clock: Clock, plant: Plant, quantity: str) -> Floats:
    names = [f"{plant.id}.{each}" for each in (*_FLOWS, "power", "forebay")]
    names += [
        f"{plant.id}.{u.id}.{each}" for u in plant.units for each in ("turbine_flow", "power")
    ]
    alone = replace(workspace.cascade, plants=(replace(plant, flows_to=None),))
    records = load_records(replace(workspace, cascade=alone), clock.timeline, names)
    return (records.power_mw if quantity == "power" else getattr(records, f"{quantity}_m3s"))[0]
