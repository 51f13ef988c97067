"""The basin study's jobs: sizing on a record with the right targets, and a run's inputs."""

import math
from collections.abc import Mapping
from dataclasses import astuple, dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.network.validation import FieldError
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.basin.day import BasinDay
from hqdesk.studies.basin.factors import FACTORS, MOST_FLOW_M3S
from hqdesk.studies.basin.record import assumed_targets, flow_targets
from hqdesk.studies.basin.screening import Screening
from hqdesk.studies.basin.sizing import SHARE_PERCENT, BasinSizing, size_basin
from hqdesk.studies.basin.source import file_record, plant_record
from hqdesk.studies.basin.text import TARGET_NAMES

STUDY = "basin"
BasinResult = BasinDay | Screening | BasinSizing
_ASSUMED = "The targets are assumed from the size of the flow, as none was given."
_LEVELS = "The plant's targets on tailwater are left out."


@dataclass(frozen=True)
class RecordRequest:
    """The outflow of `file` if there is one, and else that of `plant`."""

    plant: str | None = None
    file: Path | None = None
    options: ReadOptions = NO_OPTIONS
    first: date | None = None
    last: date | None = None
    targets: Mapping[str, float | None] = field(default_factory=dict)
    """By field of `PeakingTargets`. They replace the plant's own, and None takes one away."""
    share_percent: float = SHARE_PERCENT


def size_on_record(
    workspace: Workspace | None, request: RecordRequest, progress: Progress = SILENT
) -> BasinSizing:
    """With no target from the plant or the request, some are assumed, and a note says so."""
    progress.report(0, "Reading the flows")
    period, own = (request.first, request.last), PeakingTargets()
    if request.file is not None:
        zone = workspace.cascade.zone if workspace else None
        record = file_record(request.file, request.options, *period, zone, progress.part(0, 0.1))
    elif workspace is not None and request.plant is not None:
        record = plant_record(workspace, request.plant, *period)
        own = workspace.cascade.plants[workspace.plant_row(request.plant)].hydropeaking
    else:
        raise InputError("A plant's record needs the workspace that it is in.")
    notes = [_LEVELS] * (flow_targets(own) != own)
    if flow_targets(own).given or request.targets:
        targets = _targets(flow_targets(own).given | dict(request.targets))
    else:
        targets, notes = assumed_targets(record), [_ASSUMED, *notes]
    record = replace(record, notes=(*notes, *record.notes))
    return size_basin(record, targets, request.share_percent, progress.part(0.1, 1))


def run_inputs(result: BasinResult, request: RecordRequest) -> dict[str, Any]:
    """What gave the result, as it is saved and as the form holds it."""
    keys = [factor.key_with_unit for factor in FACTORS]
    if isinstance(result, BasinDay):
        return {"kind": "day", **dict(zip(keys, astuple(result.inputs), strict=True))}
    if isinstance(result, Screening):
        ends = {
            f"{side}_{key}": end
            for key, pair in zip(keys, result.ranges, strict=True)
            for side, end in zip(("low", "high"), pair, strict=True)
        }
        return {
            "kind": "design",
            "design": result.design,
            "keep_percent": result.keep_percent,
        } | ends
    return {
        "kind": "record",
        "plant": None if request.file else request.plant,
        "file": request.file and str(request.file.absolute()),
        "from": result.days[0],
        "to": result.days[-1],
        "share_percent": result.share_percent,
        **{f"target_{name}": getattr(result.targets, name) for name in TARGET_NAMES},
    }


def _targets(asked: Mapping[str, float | None]) -> PeakingTargets:
    given = {name: value for name, value in asked.items() if value is not None}
    if given.get("min_flow_m3s") == 0:
        del given["min_flow_m3s"]
    for name, value in given.items():
        is_ratio = name == "max_surge_ratio"
        if not (math.isfinite(value) and value > 0 and is_ratio <= value <= 60 * MOST_FLOW_M3S):
            least = "at least 1" if is_ratio else "above 0"
            title = TARGET_NAMES[name].lower()
            raise InputError(f"The {title} must be a valid number, {least}, not {value:g}.")
    try:
        return PeakingTargets(**given)
    except FieldError:
        raise InputError("The minimum flow must be below the maximum flow.") from None
