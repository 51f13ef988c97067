"""Stored reviews. Each records what it rests on, so that it can be found to be out of date."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, fields
from datetime import date, datetime
from itertools import groupby
from typing import Any

import numpy as np

from hqdesk.calibration.workflow import recent_hours, tailwater_records
from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import DAY, Timeline
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.network.cascade import Cascade
from hqdesk.network.file import cascade_fields
from hqdesk.review.ex_post import review_window
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.screening import screened
from hqdesk.storage.measurements import load_series
from hqdesk.storage.outages import stored_outages
from hqdesk.storage.workspace import Workspace
from hqdesk.version import VERSION

FORMAT = 1
_METHOD = 2
"""Rises when a review's figures come to mean something else. The first was not recorded."""
_KIND = "review"
_READ_AT_ONCE_S = 120 * DAY


@dataclass(frozen=True)
class StoredDay:
    """The latest that is stored of one local day."""

    fields: dict[str, Any]
    """Those of `review --json` without the plants' series, or `refusal` with the reason."""
    changed: tuple[str, ...]
    """Which of "data", "description", "ranges", "model" and "program" have changed."""


def review_basis(
    workspace: Workspace, river: RiverModel, period: Timeline
) -> tuple[dict[str, Any], Records, Records]:
    """What a review of `period` rests on, to be stored with it, and the screened records for it.

    Those are of its window, and the hourly ones before it for the tailwaters. The digests are of
    the very values that are used, whatever is imported meanwhile.
    """
    cascade, window = workspace.cascade, review_window(river, period)
    before = recent_hours(workspace, period)
    own, recent = _measured(workspace, window), tailwater_records(workspace, before)
    basis = {
        "program_version": VERSION,
        "method": _METHOD,
        "window": [window.start, window.step_s, window.steps],
        "data_digest": _records_digest(own),
        "recent_window": [before.start, before.step_s, before.steps],
        "recent_digest": _recent_digest(recent),
        "description_digest": _Description(workspace).digest(window),
        "buffer_digest": _buffer_digest(workspace),
    }
    return basis, screened(cascade, own), screened(cascade, recent)


def store_review(
    workspace: Workspace,
    day: date,
    hours: int | None,
    figures: dict[str, Any],
    basis: dict[str, Any],
) -> None:
    """Keep the fields of `review --json`, without the plants' series."""
    body: dict[str, Any] = figures | {"hours": hours}
    for column in filter(body.get, ("simulated", "optimized", "advised")):
        body[column] = {
            k: value for k, value in body[column].items() if k not in ("plants", "orders")
        }
    _add(workspace, day, body | basis)


def store_refusal(workspace: Workspace, day: date, reason: str, basis: dict[str, Any]) -> None:
    _add(workspace, day, {"hours": None, "refusal": reason} | basis)


def just_stored(workspace: Workspace, day: date) -> StoredDay:
    """A day that has been reviewed or refused a moment ago, and so needs no check."""
    document = workspace.documents.latest(_KIND, f"{day} day")
    if document is None:
        raise LookupError(f"nothing is stored of {day}")
    return StoredDay(json.loads(document.body), ())


def stored_days(
    workspace: Workspace, first: date, last: date, model_version: int, progress: Progress = SILENT
) -> dict[date, StoredDay]:
    """Reviews of other lengths than a day are left out."""
    bodies: dict[date, dict[str, Any]] = {}
    for document in workspace.documents.recent(_KIND, -1):
        body = json.loads(document.body)
        if body.get("format", 0) > FORMAT:
            raise InputError(
                f"{workspace.folder}: its reviews were stored by a newer HQ Desk, in format "
                f"{body['format']}; this one reads up to format {FORMAT}. Install the newer one."
            )
        day = date.fromisoformat(body.get("day") or body["start"][:10])
        if body["hours"] is None and first <= day <= last:
            bodies.setdefault(day, body)
    windows = {day: Timeline(*body["window"]) for day, body in bodies.items() if "window" in body}
    before = {
        day: Timeline(*body["recent_window"]) for day, body in bodies.items() if "method" in body
    }
    data = dict(_digests(workspace, windows.values(), _measured, _records_digest, progress))
    recent = dict(_digests(workspace, before.values(), tailwater_records, _recent_digest, progress))
    description, buffers = _Description(workspace), _buffer_digest(workspace)
    found = {}
    for day, body in bodies.items():
        same = {"model": body["model_version"] == model_version}
        if window := windows.get(day):
            same["data"] = body["data_digest"] == data[window]
            same["description"] = body["description_digest"] == description.digest(window)
        if day in before and "refusal" not in body:
            same["data"] &= body["recent_digest"] == recent[before[day]]
            same["ranges"] = body["buffer_digest"] == buffers
        same["program"] = (body.get("program_version"), body.get("method")) == (VERSION, _METHOD)
        found[day] = StoredDay(body, tuple(sorted(part for part in same if not same[part])))
    return found


def _buffer_digest(workspace: Workspace) -> str:
    """Of what managers have set. Proposed ranges drift with the history, and are left out."""
    settings = load_watch_settings(workspace)
    lows = sorted((plant, float(low)) for plant, (low, _) in settings.ranges.items())
    return hashlib.sha256(json.dumps([settings.turbines_only, lows]).encode()).hexdigest()[:32]


def _add(workspace: Workspace, day: date, body: dict[str, Any]) -> None:
    """Unless the same is there already."""
    name = f"{day} {body['hours'] or 'day'}"
    text = json.dumps({"format": FORMAT, "day": day.isoformat()} | body)
    stored = workspace.documents.latest(_KIND, name)
    if stored is None or stored.body != text:
        workspace.documents.add(_KIND, name, text)


def _measured(workspace: Workspace, timeline: Timeline) -> Records:
    """Not screened: screening looks at the whole of a timeline, so parts would not compare."""
    return Records.of(workspace.cascade, load_series(workspace, timeline), timeline)


def _recent_digest(records: Records) -> str:
    """Where no tailwater was measured, nothing is fitted, and the rest does not matter."""
    if np.isnan(records.tailwater_m).all():
        return ""
    flows = records.outflow_m3s, records.turbine_flow_m3s, records.spill_m3s
    units = records.unit_flow_m3s[np.isfinite(records.unit_flow_m3s).any(1)]
    return _digest([*flows, units, records.forebay_m, records.tailwater_m])


def _digests(
    workspace: Workspace,
    windows: Iterable[Timeline],
    read: Callable[[Workspace, Timeline], Records],
    digest: Callable[[Records], str],
    progress: Progress,
) -> Iterator[tuple[Timeline, str]]:
    """Windows that lie near each other on the same steps are read together."""

    def batch(window: Timeline) -> tuple[int, int, int]:
        return window.start // _READ_AT_ONCE_S, window.step_s, window.start % window.step_s

    for (_, step_s, _), group in groupby(sorted(windows, key=batch), batch):
        progress.check()
        near = list(group)
        start, end = min(each.start for each in near), max(each.end for each in near)
        records = read(workspace, Timeline(start, step_s, (end - start) // step_s))
        for window in near:
            first = (window.start - start) // step_s
            yield window, digest(records.part(first, first + window.steps))


def _records_digest(records: Records) -> str:
    return _digest(getattr(records, field.name) for field in fields(records)[1:])


def _digest(tables: Iterable[Floats]) -> str:
    """In single precision, so that the last bit of another machine's arithmetic is no change."""
    digest = hashlib.sha256()
    for values in tables:
        with np.errstate(over="ignore"):
            digest.update((np.where(np.isnan(values), -np.inf, values) + 0).astype("<f4").tobytes())
    return digest.hexdigest()[:32]


class _Description:
    """What affects a review: not the names, nor outages and duties at other times."""

    def __init__(self, workspace: Workspace) -> None:
        described = cascade_fields(cascade := workspace.cascade)
        self._dated: list[tuple[float, float, str]] = []
        self._outages = stored_outages(workspace.documents)
        del described["name"]
        for plant in described["plants"]:
            plant.pop("name", None)
            for unit in plant["units"]:
                for kind in ("outages", "must_run"):
                    for period in unit.pop(kind, ()):
                        start, end = (_instant(period[key], cascade) for key in ("start", "end"))
                        self._dated.append((start, end, f"{plant['id']} {unit['id']} {kind}"))
        self._lasting = hashlib.sha256(json.dumps(described, sort_keys=True, default=str).encode())

    def digest(self, window: Timeline) -> str:
        digest = self._lasting.copy()
        dated = [each for each in self._dated if each[0] <= window.end and window.start <= each[1]]
        dated += [
            (each.start, min(each.until, window.end), f"{each.plant} {each.unit} {each.derated_mw}")
            for each in self._outages
            if each.overlaps(window.start, window.end)
        ]
        digest.update(json.dumps(sorted(dated)).encode())
        return digest.hexdigest()[:32]


def _instant(moment: datetime, cascade: Cascade) -> float:
    return moment.replace(tzinfo=moment.tzinfo or cascade.zone).timestamp()
