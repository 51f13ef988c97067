"""The outflow to size a basin on, from a workspace's plant or from a file."""

import re
from dataclasses import replace
from datetime import UTC, date, timedelta, tzinfo
from pathlib import Path
from typing import cast
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR, Timeline, day_text, local_time
from hqdesk.data.daily_record import plant_row
from hqdesk.formats.conversion import is_unit_of
from hqdesk.formats.headers import given_for, key, require_known
from hqdesk.formats.layout import Source
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.formats.possible import possible_samples
from hqdesk.formats.series_file import SeriesFile, read_series_file
from hqdesk.formats.units import find_unit
from hqdesk.formats.zones import parse_zone
from hqdesk.network.series import PLANT_QUANTITIES, river_series
from hqdesk.storage.measurements import load_records, measured_period
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.basin.record import FlowRecord

OUTFLOW = "outflow"
_QUANTITY = PLANT_QUANTITIES[OUTFLOW]
_NAMES = ("outflow|flowout|release|abgabe", "discharge|abfluss|d[eé]bit|^q$|^flow$", "flow")
YEAR = timedelta(days=364)
"""From the first day of the usual period to its last."""
_MOST_YEARS = 50


def plant_record(
    workspace: Workspace, plant_id: str, first: date | None = None, last: date | None = None
) -> FlowRecord:
    """Without `first`, the year that ends with `last`, or with the plant's own history."""
    cascade = workspace.cascade
    plant = cascade.plants[plant_row(workspace, plant_id)]
    measured_period(workspace)
    alone = replace(cascade, plants=(replace(plant, flows_to=None),))
    names = [name for name in river_series(alone) if name.startswith(f"{plant.id}.")]
    extents = workspace.history.extents()
    flows = [extents[name] for name in names if name in extents and name.endswith("flow")]
    if not flows:
        raise InputError(f"{plant.label} has no measured flows. Import them first.")
    span = min(start for start, _ in flows), max(end for _, end in flows)
    timeline = _period(plant.label, span, first, last, cascade.zone, cascade.step_s)
    margin = timeline.steps_in(24)  # for the screening
    wider = timeline.part(-margin, timeline.steps + margin)
    flow = load_records(replace(workspace, cascade=alone), wider, names).outflow_m3s[0]
    title = f"{plant.label}, {cascade.title}"
    return FlowRecord(title, timeline, cascade.zone, flow[margin - 1 : -margin])


def file_record(
    path: str | Path,
    options: ReadOptions = NO_OPTIONS,
    first: date | None = None,
    last: date | None = None,
    zone: tzinfo | None = None,
    progress: Progress = SILENT,
) -> FlowRecord:
    """Days are those of `zone`, or else of the options' or the file's own."""
    file = read_series_file(path, zone or UTC, options, progress)
    name, source = Path(path).name, _source(file)
    samples = possible_samples(file, source, OUTFLOW, _QUANTITY, HOUR)[0]
    if not len(samples):
        raise InputError(f"{path}: the column {source.name!r} has no values")
    span_s = float(np.median(samples.spans_s))
    if span_s > HOUR:
        raise InputError(
            f"{path}: {source.name!r} has a value every {span_s / HOUR:g} hours, which hides the "
            "day's peaks. A basin is sized on hourly or finer flows."
        )
    step_s = next(step for step in (900, 1800, HOUR) if step >= span_s)
    if span_s < step_s:
        file.table.note(f"the flow was averaged over {step_s // 60} minutes")
    # A meter at rest may read a little below zero; further below, it is wrong.
    wrong = samples.values < -0.02 * np.quantile(np.abs(samples.values), 0.95)
    if wrong.any():
        file.table.note(f"{source.name}: flows below zero were left out: {wrong.sum():,}")
    zone = zone or (parse_zone(options.timezone) if options.timezone else file.zone)
    local = cast(ZoneInfo, zone)  # a fixed offset serves as well
    file.table.note(f"days run from midnight in {zone}")
    span = int(samples.times[0] - samples.spans_s[0]), int(samples.times[-1])
    timeline = _period(name, span, first, last, local, step_s)
    flow = samples.take(~wrong).step_means(timeline.part(-1, timeline.steps))
    notes = tuple(f"{note[:1].upper()}{note[1:]}." for note in file.table.notes)
    return FlowRecord(f"{source.name} in {name}", timeline, local, flow, notes)


def _period(
    name: str,
    span: tuple[int, int],
    first: date | None,
    last: date | None,
    zone: ZoneInfo,
    step_s: int,
) -> Timeline:
    if first and last and first > last:
        raise InputError(f"The first day, {day_text(first)}, is after the last.")
    begins = local_time(span[0], zone).date()
    # A day that is still under way is left out.
    ends = max(local_time(span[1], zone).date() - timedelta(days=1), begins)
    end = min(last or ends, ends)
    start = max(first or end - YEAR, begins)
    if start > end:
        raise InputError(
            f"{name} has no flows in that period: they run from {day_text(begins)} to "
            f"{day_text(ends)}."
        )
    if end.year - start.year > _MOST_YEARS:
        raise InputError(f"{name}: choose a period of at most {_MOST_YEARS} years.")
    return Timeline.of_days(start, end, zone, step_s)


def _source(file: SeriesFile) -> Source:
    name, options = file.table.source, file.options
    known = [text for each in file.layout.sources for text in (each.name, each.heading.text)]
    require_known("--map", options.map, known)
    require_known("--unit", options.unit, [*known, OUTFLOW])
    free = []
    for source in file.layout.sources:
        role = given_for(options.map, source.name, source.heading.text)
        if role == OUTFLOW:
            return source
        if role:
            raise Ambiguous(f"{name}: a column cannot be {role!r}", "map", [OUTFLOW], source.name)
        unit = find_unit(file.unit_of(source))
        if role is None and not file.holds_text(source):
            free += [(source, unit)] if unit is None or is_unit_of(unit, _QUANTITY) else []
    named = ([s for s, _ in free if re.search(pattern, key(s.name))] for pattern in _NAMES)
    fitting = next(filter(None, named), [s for s, unit in free if unit or len(free) == 1])
    if not fitting:
        raise InputError(
            f"{name}: found no column of flow. Give its unit in the header, as in "
            f'"outflow [m3/s]", or name it with --map COLUMN={OUTFLOW}'
        )
    if len(fitting) > 1:
        cause = f"{name}: {', '.join(repr(s.name) for s in fitting[:6])} could each be the outflow"
        raise Ambiguous(cause, "map", [OUTFLOW, ""], fitting[0].name)
    return fitting[0]
