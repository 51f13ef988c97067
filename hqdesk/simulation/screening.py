"""Make records fit for use: drop what cannot be true, and derive what follows from the rest."""

import copy

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hqdesk.core.arrays import Bools, Floats, bridge_gaps, delayed, finite_median, held
from hqdesk.core.timeline import HOUR
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Plant
from hqdesk.simulation.records import Records


def screened(cascade: Cascade, records: Records, *, causal: bool = False) -> Records:
    """A copy in which impossible values are NaN and missing totals are derived.

    With `causal`, no value depends on a later one, and the tailwater is left as it is.
    """
    clean = copy.deepcopy(records)
    for row, plant in enumerate(cascade.plants):
        units = cascade.unit_rows[row]
        forebay, power = clean.forebay_m[row], clean.power_mw[row]
        outflow, turbine, spill = (
            clean.outflow_m3s[row],
            clean.turbine_flow_m3s[row],
            clean.spill_m3s[row],
        )
        unit_flow, unit_power = clean.unit_flow_m3s[units], clean.unit_power_mw[units]
        # A logger that fails often writes a whole row of zeros.
        dead = (forebay[1:] == 0) & (outflow == 0) & (plant.reservoir.min_level_m > 0)
        outflow[dead] = turbine[dead] = spill[dead] = np.nan
        _screen_forebay(plant, forebay, records.timeline.step_s, causal)
        if not causal:
            _screen_tailwater(plant, clean.tailwater_m[row], records.timeline.step_s)
        for unit, flow, unit_mw in zip(plant.units, unit_flow, unit_power, strict=True):
            if not np.isnan(flow).all() or not np.isnan(unit_mw).all():
                _screen_machine(flow, unit_mw, unit.max_flow_m3s, unit.max_power_mw, 1)
        _screen_machine(
            turbine, power, plant.max_turbine_flow_m3s, plant.capacity_mw, len(plant.units)
        )
        _fill(turbine, unit_flow.sum(0))
        _fill(power, unit_power.sum(0))
        _balance_flows(plant, outflow, turbine, spill, causal)
    return clean


def _fill(values: Floats, substitute: Floats) -> None:
    np.copyto(values, substitute, where=np.isnan(values))


def _keep_within(values: Floats, scale: float, most: float) -> None:
    """A meter at rest may read a little below zero; further below, or above `most`, it is wrong."""
    values[(values < -0.02 * scale) | (values > most * scale)] = np.nan
    np.maximum(values, 0, out=values)


def _screen_machine(
    flow: Floats, power: Floats, max_flow: float, max_mw: float, units: int
) -> None:
    _keep_within(flow, max_flow, 1.5)
    _keep_within(power, max_mw, 1.5)
    no_power = (power == 0) & (flow > 0.3 * max_flow / units)
    no_flow = (flow == 0) & (power > 0.1 * max_mw / units)
    power[no_power] = np.nan
    flow[no_flow] = np.nan


def _balance_flows(
    plant: Plant, outflow: Floats, turbine: Floats, spill: Floats, causal: bool
) -> None:
    most = plant.max_turbine_flow_m3s
    _keep_within(outflow, most, 100)
    _keep_within(spill, most, 100)
    outflow[outflow < 0.7 * (turbine + np.nan_to_num(spill)) - 0.01 * most] = np.nan
    # Locks, ladders and leaks take a little.
    other = 0.0 if causal else finite_median(outflow - turbine - spill, 0.0)
    metered = np.logical_or.accumulate(np.isfinite(spill))
    unmetered = np.where(metered if causal else metered[-1], np.nan, 0.0)
    _fill(turbine, np.minimum(outflow, most) + unmetered)
    _fill(outflow, turbine + unmetered)
    excess = outflow - turbine - other
    _fill(spill, np.where(excess < 0.05 * outflow, 0.0, np.maximum(excess, 0)))
    _fill(turbine, np.clip(outflow - spill - other, 0, 1.5 * most))
    _fill(outflow, np.maximum(turbine + spill + other, 0))


def level_range_m(plant: Plant) -> tuple[float, float]:
    pool = plant.reservoir
    return (
        min([pool.min_level_m, *(s.min_level_m or np.inf for s in plant.seasons)]),
        max([pool.max_level_m, *(s.max_level_m or -np.inf for s in plant.seasons)]),
    )


def _screen_forebay(plant: Plant, forebay: Floats, step_s: int, causal: bool) -> None:
    pool, (lowest, highest) = plant.reservoir, level_range_m(plant)
    margin = max(2 * (highest - lowest), 5.0)
    forebay[(forebay < lowest - margin) | (forebay > highest + margin)] = np.nan
    if lowest > 1:
        forebay[forebay == 0] = np.nan
    area = pool.area_m2(np.array(pool.max_level_m))
    possible_m = 0.3 + 2 * plant.max_turbine_flow_m3s * HOUR / float(area)
    forebay[(_jumps if causal else _spikes)(forebay, possible_m, step_s)] = np.nan


def _screen_tailwater(plant: Plant, tailwater: Floats, step_s: int) -> None:
    highest = level_range_m(plant)[1]
    if abs(finite_median(tailwater[tailwater != 0], np.inf)) > 1:
        tailwater[tailwater == 0] = np.nan
    tailwater[tailwater >= highest] = np.nan
    usual = finite_median(tailwater)
    head = highest - usual
    tailwater[np.abs(tailwater - usual) > 0.8 * head] = np.nan
    tailwater[_spikes(tailwater, 0.5 + 0.2 * head, step_s)] = np.nan


def _spikes(level: Floats, possible_m: float, step_s: int) -> Bools:
    """Readings too far from the median of the two hours on either side."""
    reach = 2 * HOUR // step_s
    padded = np.pad(bridge_gaps(level), reach, "reflect" if len(level) > reach else "edge")
    middle = np.sort(sliding_window_view(padded, 2 * reach + 1))[:, reach]
    return np.abs(level - middle) > possible_m


def _jumps(level: Floats, possible_m: float, step_s: int) -> Bools:
    """Readings too far from those of both one and two hours before."""
    hour = HOUR // step_s
    known = held(level, hour)
    far = [np.abs(level - delayed(known, hours * hour)) > hours * possible_m for hours in (1, 2)]
    return far[0] & far[1]
