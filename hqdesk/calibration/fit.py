"""The whole calibration: every plant's model from hourly records."""

from dataclasses import replace

import numpy as np

from hqdesk.calibration.delays import fit_delays
from hqdesk.calibration.inflow import best_memory_h
from hqdesk.calibration.power import PlantHours, fit_power
from hqdesk.calibration.tailwater import fit_tailwater
from hqdesk.core.arrays import Floats, bridge_gaps, finite_median
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Delay, Plant
from hqdesk.simulation.limits import Duties, unit_duties
from hqdesk.simulation.model import CalibratedRange, Curve, PlantModel, PowerModel, TailwaterModel
from hqdesk.simulation.records import Records, gross_head_m
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.tailwater import Tailwater
from hqdesk.simulation.turbines import MW_PER_M3S_M, NOMINAL_EFFICIENCY

_LEAST_CALIBRATED_H = 72


def fit_river(
    cascade: Cascade, records: Records, progress: Progress = SILENT
) -> dict[str, PlantModel]:
    """From screened hourly records. What they cannot tell is taken from the description."""
    delays: dict[int, Delay | None] = {}
    models = {}
    for row, plant in enumerate(cascade.plants):
        progress.report(0.3 * row / len(cascade.plants), "Fitting travel times")
        feeders = list(cascade.topology.entering[row])
        stored = np.diff(plant.reservoir.volume_m3(records.forebay_m[row])) / HOUR
        described = [cascade.plants[feeder].delay for feeder in feeders]
        fitted = fit_delays(
            records.outflow_m3s[feeders], stored + records.outflow_m3s[row], described
        )
        delays |= dict(zip(feeders, fitted, strict=True))
    duties = unit_duties(cascade, records.timeline, records)
    for row, plant in enumerate(cascade.plants):
        progress.report(0.3 + 0.7 * row / len(cascade.plants), f"Fitting {plant.label}")
        models[plant.id] = _fit_plant(cascade, row, records, duties, delays.get(row))
    local_inflow = measured_local_inflow_m3s(RiverModel.of(cascade, models, HOUR), records)
    for plant, forebay, inflow in zip(cascade.plants, records.forebay_m, local_inflow, strict=True):
        memory_h = best_memory_h(plant.reservoir, forebay, inflow)
        models[plant.id] = replace(models[plant.id], inflow_memory_h=memory_h)
    return models


def measured_local_inflow_m3s(river: RiverModel, records: Records) -> Floats:
    """The local inflow that the records imply, with gaps of up to three hours bridged."""
    longest = records.timeline.steps_in(3)
    outflow, forebay = (
        np.array([bridge_gaps(series, longest) for series in table])
        for table in (records.outflow_m3s, records.forebay_m)
    )
    return river.local_inflow_m3s(outflow, forebay)


def plant_hours(
    cascade: Cascade,
    row: int,
    records: Records,
    duties: Duties,
    tailwater: Tailwater,
) -> PlantHours:
    """One plant's records. A tailwater that was never measured is taken from its model."""
    units = cascade.unit_rows[row]
    level = records.tailwater_m[row, 1:]
    if np.isnan(level).all():
        below = cascade.topology.at_target(row, records.forebay_m)[1:]
        level = tailwater.steady_m(records.outflow_m3s[row], below)
    return PlantHours(
        records.timeline.edges[:-1],
        gross_head_m(records.forebay_m[row], level),
        records.turbine_flow_m3s[row],
        records.power_mw[row],
        records.unit_flow_m3s[units],
        records.unit_power_mw[units],
        duties[0][units],
        duties[1][units],
    )


def _fit_plant(
    cascade: Cascade,
    row: int,
    records: Records,
    duties: Duties,
    delay: Delay | None,
) -> PlantModel:
    plant = cascade.plants[row]
    notes = []
    if delay is None and plant.flows_to:
        stand_in = "the described one is used" if plant.delay else "it is taken as zero"
        notes.append(f"The records do not show the travel time to {plant.flows_to}; {stand_in}.")
    tailwater = fit_tailwater(
        records.outflow_m3s[row],
        cascade.topology.at_target(row, records.forebay_m)[1:],
        records.tailwater_m[row, 1:],
        dynamic=plant.tailwater.method == "arx",
    )
    if tailwater is None:
        tailwater = _unmeasured_tailwater(plant, records, row)
        stand_in = (
            "the described curve is used" if plant.tailwater.level_m else "it is held constant"
        )
        notes.append(f"Too few tailwater measurements; {stand_in}.")
    hours = plant_hours(cascade, row, records, duties, Tailwater.of(tailwater, HOUR))
    head_m = finite_median(hours.head_m[hours.head_m > 0], _rated_head_m(plant))
    power = fit_power(plant, hours, head_m)
    if power is None:
        tabled = any(unit.efficiency for unit in plant.units)
        power = PowerModel(head_m, curves_inferred=not tabled)
        stand_in = "the described tables serve" if tabled else "efficiency is taken as 90 %"
        notes.append(f"Too few hours with power, flow and levels; {stand_in}.")
    return PlantModel(
        delay or plant.delay or Delay(),
        tailwater,
        power,
        calibrated_range=_calibrated_range(records.turbine_flow_m3s[row], records.outflow_m3s[row]),
        notes=tuple(notes),
    )


def _rated_head_m(plant: Plant) -> float:
    return plant.capacity_mw / (MW_PER_M3S_M * NOMINAL_EFFICIENCY * plant.max_turbine_flow_m3s)


def _unmeasured_tailwater(plant: Plant, records: Records, row: int) -> TailwaterModel:
    """The described curve, or else the level that explains the plant's power."""
    if plant.tailwater.level_m:
        return TailwaterModel(Curve(plant.tailwater.outflow_m3s, plant.tailwater.level_m))
    running = records.turbine_flow_m3s[row] > 0
    head = records.power_mw[row, running] / records.turbine_flow_m3s[row, running]
    head_m = finite_median(head / (MW_PER_M3S_M * NOMINAL_EFFICIENCY), _rated_head_m(plant))
    level_m = finite_median(records.forebay_m[row], plant.reservoir.max_level_m) - head_m
    return TailwaterModel(Curve((0.0,), (level_m,)))


def _calibrated_range(turbine_flow_m3s: Floats, outflow_m3s: Floats) -> CalibratedRange | None:
    change = np.abs(np.diff(outflow_m3s))
    if min(np.isfinite(turbine_flow_m3s).sum(), np.isfinite(change).sum()) < (_LEAST_CALIBRATED_H):
        return None
    low, high = np.nanquantile(turbine_flow_m3s, [0.005, 0.999]).tolist()
    return CalibratedRange(low, high, float(np.nanquantile(change, 0.995)))
