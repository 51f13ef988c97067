"""The outflow to size a basin on, from a workspace's plant or from a file."""

from datetime import UTC, date, timedelta, tzinfo
from pathlib import Path
from typing import cast
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import HOUR, Timeline, day_text, local_time
from hqdesk.formats.layout import Source
from hqdesk.formats.options import NO_OPTIONS, ReadOptions
from hqdesk.formats.roles import (
    column_roles,
    in_unit_of,
    named,
    no_flow_column,
    only_one,
    possible_samples,
    require_values,
    without_unit,
)
from hqdesk.formats.series_file import SeriesFile, read_series_file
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
    plant = cascade.plants[workspace.plant_row(plant_id)]
    measured_period(workspace)
    alone = workspace.of_plant(plant)
    names = [name for name in river_series(alone.cascade) if name.startswith(f"{plant.id}.")]
    extents = workspace.history.extents()
    flows = [extents[name] for name in names if name in extents and name.endswith("flow")]
    if not flows:
        raise InputError(f"{plant.label} has no measured flows. Import them first.")
    span = min(start for start, _ in flows), max(end for _, end in flows)
    timeline = _period(plant.label, span, first, last, cascade.zone, cascade.step_s)
    margin = timeline.steps_in(24)  # for the screening
    wider = timeline.part(-margin, timeline.steps + margin)
    flow = load_records(alone, wider, names).outflow_m3s[0]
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
    require_values(file, source, samples)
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
    free = []
    for source, role in column_roles(file, [OUTFLOW]):
        if role:
            return source
        could_be_flow = without_unit(file, [source]) or in_unit_of(file, [source], _QUANTITY)
        if could_be_flow and not file.holds_text(source):
            free.append(source)
    flows = free if len(free) == 1 else in_unit_of(file, free, _QUANTITY)
    if not (fitting := named(free, _NAMES) or flows):
        raise no_flow_column(file, OUTFLOW)
    return only_one(file, fitting, OUTFLOW, "")
