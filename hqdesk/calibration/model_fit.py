"""How well the current model fits each plant, and whether it has drifted."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.calibration import tailwater
from hqdesk.calibration.fit import measured_local_inflow_m3s, plant_hours
from hqdesk.calibration.inflow import MEMORIES_H, level_errors_m
from hqdesk.calibration.power import modelled_power_mw
from hqdesk.calibration.scores import Scores, score_river
from hqdesk.calibration.text import PlantSummary, summarize_model
from hqdesk.calibration.workflow import Calibration, current_calibration
from hqdesk.core.arrays import Floats
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.simulation.limits import unit_duties
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import load_records, measured_period
from hqdesk.storage.workspace import Workspace

RECENT_DAYS = 30
_LEAD_H = max(MEMORIES_H) + 24
_DRIFT_FACTOR = 2
# The forebay is not judged: its error follows the weather more than the model.
_LEAST_DRIFT = {"power_error_percent": 1.0, "tailwater_error_cm": 5.0}


@dataclass(frozen=True)
class Drift:
    plant: str
    score: str
    """A field of `PlantScores`."""
    usual: float
    recent: float


@dataclass(frozen=True)
class Residuals:
    """By hour, (plants, steps). Errors are model less meter, in runs begun afresh each day."""

    timeline: Timeline
    measured_mw: Floats
    modelled_mw: Floats
    tailwater_error_m: Floats
    forebay_error_m: Floats


@dataclass(frozen=True)
class ModelFit:
    calibration: Calibration
    summaries: dict[str, PlantSummary]
    measured: tuple[date, date]
    own: Scores
    """On the period that the model was fitted on."""
    recent: Scores
    """On the last `RECENT_DAYS` of the history."""
    drifts: list[Drift]
    residuals: Residuals
    """From the start of the model's period to the end of the history."""


def assess_model(workspace: Workspace, progress: Progress = SILENT) -> ModelFit:
    """The model is fitted first if there is none."""
    cascade, measured = workspace.cascade, measured_period(workspace)
    calibration = current_calibration(workspace, progress.part(0, 0.5))
    river = RiverModel.of(cascade, calibration.plants, HOUR)
    progress.report(0.5, "Reading the history")
    recent_first = max(measured[1] - timedelta(days=RECENT_DAYS - 1), measured[0])
    first, last = min(calibration.first, recent_first), max(calibration.last, measured[1])
    whole = Timeline.of_days(first, last, cascade.zone)
    records = load_records(workspace, whole.part(-_LEAD_H, whole.steps))

    def scores(since: date, until: date, part: Progress) -> Scores:
        days = Timeline.of_days(since, until, cascade.zone)
        start = (days.start - whole.start) // HOUR
        return score_river(river, records.part(start, start + _LEAD_H + days.steps), _LEAD_H, part)

    own = scores(calibration.first, calibration.last, progress.part(0.55, 0.75))
    recent = scores(recent_first, measured[1], progress.part(0.75, 0.8))
    residuals = _residuals(river, records, progress.part(0.8, 1))
    summaries = summarize_model(cascade, calibration)
    return ModelFit(calibration, summaries, measured, own, recent, drifts(own, recent), residuals)


def drifts(own: Scores, recent: Scores) -> list[Drift]:
    """The recent errors that are over twice the usual ones, and by enough to matter."""
    found = []
    for plant, scores in own.plants.items():
        for name, least in _LEAST_DRIFT.items():
            usual, now = getattr(scores, name), getattr(recent.plants[plant], name)
            if now > _DRIFT_FACTOR * usual and now > usual + least:
                found.append(Drift(plant, name, usual, now))
    return found


def _residuals(river: RiverModel, records: Records, progress: Progress) -> Residuals:
    cascade, timeline = river.cascade, records.timeline.part(_LEAD_H, records.timeline.steps)
    duties = unit_duties(cascade, records.timeline, records)
    inflow = measured_local_inflow_m3s(river, records)
    power, tail, forebay = np.full((3, len(cascade.plants), timeline.steps), np.nan)
    for row, plant in enumerate(cascade.plants):
        progress.report(row / len(cascade.plants), f"Comparing {plant.label}")
        hours = plant_hours(cascade, row, records, duties, river.tailwaters[row])
        power[row] = modelled_power_mw(river.turbines[row], hours)[_LEAD_H:]
        runs = tailwater.free_run_errors_m(
            river.tailwaters[row],
            records.outflow_m3s[row],
            cascade.topology.at_target(row, records.forebay_m)[1:],
            records.tailwater_m[row, 1:],
            _LEAD_H,
        )
        tail[row] = runs[_first_days(timeline.steps)]
        memory_h = river.models[row].inflow_memory_h
        levels = records.forebay_m[row]
        errors = level_errors_m(plant.reservoir, levels, inflow[row], memory_h, _LEAD_H).ravel()
        forebay[row, : len(errors)] = errors
    return Residuals(timeline, records.power_mw[:, _LEAD_H:], power, tail, forebay)


def _first_days(steps: int) -> list[int]:
    """The tailwater's runs overlap, and come end to end. These are each one's first 24 hours."""
    places: list[int] = []
    begun = 0
    for start in range(0, steps, 24):
        places += range(begun, begun + min(24, steps - start))
        begun += min(tailwater.FREE_RUN_H, steps - start)
    return places


def last_whole_day(workspace: Workspace) -> date:
    """The latest day with every plant's flow and level, among the last 60. Else the very last."""
    first, last = measured_period(workspace)
    zone, first = workspace.cascade.zone, max(first, last - timedelta(days=59))
    whole = Timeline.of_days(first, last, zone)
    records = load_records(workspace, whole)
    known = np.isfinite(records.outflow_m3s + records.turbine_flow_m3s + records.forebay_m[:, 1:])
    for back in range((last - first).days + 1):
        hours = Timeline.of_days(day := last - timedelta(days=back), day, zone)
        start = (hours.start - whole.start) // HOUR
        if known[:, start : start + hours.steps].all():
            return day
    return last
