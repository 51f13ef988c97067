"""Fit a workspace's river model, keep it, and score it."""

import hashlib
import json
from contextlib import nullcontext, suppress
from dataclasses import dataclass
from datetime import date, timedelta
from threading import Lock

from hqdesk.calibration.ensemble import fit_shares
from hqdesk.calibration.fit import fit_river
from hqdesk.calibration.inflow import MEMORIES_H
from hqdesk.calibration.scores import Scores, score_river
from hqdesk.calibration.tailwater import RECENT_DAYS, recent_tailwaters
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.schema import stored, stored_fields
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_start, local_time
from hqdesk.simulation.model import PlantModel
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.screening import screened
from hqdesk.storage.documents import DocumentType
from hqdesk.storage.marks import stored_marks
from hqdesk.storage.measurements import load_records, load_series, measured_period
from hqdesk.storage.workspace import Workspace

_SHARES_METHOD = 2  # shares that were fitted by an earlier method are fitted again
_USUAL_DAYS = 731
_OF_TAILWATER = ("outflow", "turbine_flow", "spill", "forebay", "tailwater")
_fitting = Lock()  # the watch and a page often ask at the same moment


@stored("first last description plants automatic version")
@dataclass(frozen=True)
class Calibration:
    """A river model, fitted on the local days from `first` to `last`."""

    first: date
    last: date
    description: str
    """A digest of the parts of the cascade file that the fit rests on, and of the marks."""
    plants: dict[str, PlantModel]
    automatic: bool
    """The period was the product's choice, so more history may replace it."""
    version: int
    """Rises with each calibration stored in the workspace."""


_Shares = list[dict[str, PlantModel]]
_CALIBRATION = DocumentType[Calibration]("calibration", Calibration)
_SHARES = DocumentType[_Shares]("calibration shares", _Shares)


def calibrate(
    workspace: Workspace,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> Calibration:
    """Fit the model and store it. Without `first`, the period is the two years up to `last`."""
    workspace.require_writable()
    fitting = progress.part(0, 0.5)
    calibration = _fit(workspace, first, last, fitting, automatic=False, unasked=False)
    model_shares(workspace, calibration, progress.part(0.5, 1))
    return calibration


def current_calibration(workspace: Workspace, progress: Progress = SILENT) -> Calibration:
    """The stored model, fitted first if there is none or the description or marks have changed.

    One that was fitted unasked on a short history is also renewed once that has grown by half.
    The new one is only held in memory if the workspace is read-only, or if its description has
    changed since it was opened: two windows would replace each other's models for ever.
    """
    while not _fitting.acquire(timeout=0.1):
        progress.check()
    try:
        return _current(workspace, progress)
    finally:
        _fitting.release()


def _current(workspace: Workspace, progress: Progress) -> Calibration:
    latest = _CALIBRATION.latest(workspace.documents)
    if latest is None:
        return _fit(workspace, None, None, progress, automatic=True)
    if latest.automatic:
        first, last = _period(workspace, None, None)
        if last - first > 1.5 * (latest.last - latest.first):
            return _fit(workspace, first, last, progress, automatic=True)
    if latest.description != _digest(workspace):
        return _fit(workspace, latest.first, latest.last, progress, automatic=latest.automatic)
    return latest


def model_shares(
    workspace: Workspace, calibration: Calibration, progress: Progress = SILENT
) -> list[dict[str, PlantModel]]:
    """The fits to shares of the calibration's period. They are made once, when first needed."""
    documents, name = workspace.documents, f"{calibration.version} {_SHARES_METHOD}"
    if (shares := _SHARES.latest(documents, name)) is not None:
        return shares
    days = Timeline.of_days(calibration.first, calibration.last, workspace.cascade.zone)
    shares = fit_shares(workspace.cascade, load_records(workspace, days), progress)
    held = workspace.read_only or documents.holds(_CALIBRATION.kind)
    with suppress(InputError):  # on a full disk they are just fitted again
        (documents.hold if held else documents.add)(_SHARES.kind, name, _SHARES.text(shares))
    return shares


def recent_hours(workspace: Workspace, period: Timeline) -> Timeline:
    """Those on which the tailwaters are fitted for a period. They end before its first day."""
    zone = workspace.cascade.zone
    midnight = day_start(local_time(period.start, zone).date(), zone)
    return Timeline(midnight - RECENT_DAYS * DAY, HOUR, RECENT_DAYS * 24)


def tailwater_records(workspace: Workspace, timeline: Timeline) -> Records:
    """Not screened. A plant's outflow may have to come from its units."""
    cascade, stored = workspace.cascade, workspace.history.extents()
    names = [f"{name}.{what}" for name in cascade.ids for what in _OF_TAILWATER]
    for plant in cascade.plants:
        if not {f"{plant.id}.outflow", f"{plant.id}.turbine_flow"} & stored.keys():
            names += [f"{plant.id}.{unit.id}.turbine_flow" for unit in plant.units]
    return Records.of(cascade, load_series(workspace, timeline, names), timeline)


def as_reviewed(workspace: Workspace, river: RiverModel, period: Timeline) -> RiverModel:
    """For a period that is over, the river with the tailwaters that its review has."""
    if (span := workspace.measured_span()) is None or span[1] < period.end:
        return river
    records = tailwater_records(workspace, recent_hours(workspace, period))
    return recent_tailwaters(river, screened(workspace.cascade, records))


def validate(
    workspace: Workspace,
    first: date | None = None,
    last: date | None = None,
    progress: Progress = SILENT,
) -> Scores:
    """Score the current model on the local days from `first` to `last`; by default on all."""
    days = Timeline.of_days(*measured_period(workspace, first, last), workspace.cascade.zone)
    calibration = current_calibration(workspace, progress.part(0, 0.5))
    lead = max(MEMORIES_H) + 24
    records = load_records(workspace, days.part(-lead, days.steps))
    river = RiverModel.of(workspace.cascade, calibration.plants, HOUR)
    return score_river(river, records, lead, progress.part(0.5, 1))


def _period(workspace: Workspace, first: date | None, last: date | None) -> tuple[date, date]:
    start, end = measured_period(workspace, first, last)
    return start if first else max(start, end - timedelta(days=_USUAL_DAYS - 1)), end


def _fit(
    workspace: Workspace,
    first: date | None,
    last: date | None,
    progress: Progress,
    *,
    automatic: bool,
    unasked: bool = True,
) -> Calibration:
    cascade = workspace.cascade
    first, last = _period(workspace, first, last)
    progress.report(0, "Reading the history")
    digest = _digest(workspace)
    records = load_records(workspace, Timeline.of_days(first, last, cascade.zone))
    plants = fit_river(cascade, records, progress.part(0.15, 1))
    held = workspace.read_only or (unasked and not workspace.is_as_described())
    # In one transaction, or two programs could give their models the same version.
    with nullcontext(workspace.documents) if held else workspace.documents.together() as documents:
        previous = _CALIBRATION.latest(documents)
        version = previous.version + 1 if previous else 1
        calibration = Calibration(first, last, digest, plants, automatic, version)
        keep = documents.hold if held else documents.add
        keep(_CALIBRATION.kind, "", _CALIBRATION.text(calibration))
    return calibration


def _digest(workspace: Workspace) -> str:
    """Limits, outages and costs are left out: changing them needs no new fit."""
    physics: dict[str, list[object]] = {
        plant.id: [
            plant.flows_to,
            plant.reservoir.surface_area_km2,
            plant.reservoir.curve_level_m,
            plant.reservoir.curve_volume_m3,
            plant.delay,
            plant.tailwater,
            [
                [u.id, u.max_flow_m3s, u.efficiency, u.waterway_loss_m, u.generator_efficiency]
                for u in plant.units
            ],
        ]
        for plant in workspace.cascade.plants
    }
    if marks := stored_marks(workspace.documents):
        physics[""] = list(marks)
    text = json.dumps(physics, default=stored_fields, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()
