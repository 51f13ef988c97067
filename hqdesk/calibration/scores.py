"""How well a fitted model reproduces hourly records."""

from dataclasses import dataclass

import numpy as np

from hqdesk.calibration.fit import measured_local_inflow_m3s, plant_hours
from hqdesk.calibration.inflow import level_errors_m
from hqdesk.calibration.power import modelled_power_mw
from hqdesk.calibration.tailwater import free_run_errors_m
from hqdesk.core.arrays import Floats, finite_mean
from hqdesk.core.progress import SILENT, Progress
from hqdesk.simulation.limits import unit_duties
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel


@dataclass(frozen=True)
class PlantScores:
    """NaN where the records allow no score."""

    power_error_percent: float
    tailwater_error_cm: float
    level_error_cm: float


@dataclass(frozen=True)
class Scores:
    power_error_percent: float
    """Of the summed power of the plants that have records, over hours when all of them do."""
    plants: dict[str, PlantScores]


def score_river(
    river: RiverModel, records: Records, first: int, progress: Progress = SILENT
) -> Scores:
    """Score the hours from `first`. Those before it only give the runs their start."""
    cascade = river.cascade
    duties = unit_duties(cascade, records.timeline, records)
    local_inflow = measured_local_inflow_m3s(river, records)
    modelled, measured = np.empty(records.power_mw[:, first:].shape), records.power_mw[:, first:]
    plants = {}
    for row, plant in enumerate(cascade.plants):
        progress.report(row / len(cascade.plants), f"Scoring {plant.label}")
        hours = plant_hours(cascade, row, records, duties, river.tailwaters[row])
        modelled[row] = modelled_power_mw(river.turbines[row], hours)[first:]
        tailwater = free_run_errors_m(
            river.tailwaters[row],
            records.outflow_m3s[row],
            cascade.topology.at_target(row, records.forebay_m)[1:],
            records.tailwater_m[row, 1:],
            first,
        )
        memory_h = river.models[row].inflow_memory_h
        level = level_errors_m(
            plant.reservoir, records.forebay_m[row], local_inflow[row], memory_h, first
        )
        plants[plant.id] = PlantScores(
            power_error_percent(modelled[row], measured[row]),
            100 * float(finite_mean(np.abs(tailwater))),
            100 * float(finite_mean(np.abs(level))),
        )
    return Scores(cascade_power_error_percent(modelled, measured), plants)


def cascade_power_error_percent(modelled_mw: Floats, measured_mw: Floats) -> float:
    scored = np.isfinite(modelled_mw + measured_mw).any(1)
    return power_error_percent(modelled_mw[scored].sum(0), measured_mw[scored].sum(0))


def power_error_percent(modelled_mw: Floats, measured_mw: Floats) -> float:
    """Σ|modelled − measured| / Σ measured over the steps that have both."""
    both = np.isfinite(modelled_mw + measured_mw)
    total = measured_mw[both].sum()
    return float(100 * np.abs(modelled_mw - measured_mw)[both].sum() / total) if total else np.nan
