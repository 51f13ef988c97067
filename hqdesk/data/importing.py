"""Looking into files of measurements, and adding them to a workspace."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC
from pathlib import Path

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.data.import_batch import Batch, FileSummary, summary_of
from hqdesk.data.import_memory import Memory
from hqdesk.formats.headers import require_known
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.formats.series_file import SeriesFile, column_names, read_series_file
from hqdesk.formats.zones import parse_zone
from hqdesk.storage.history import Changes
from hqdesk.storage.workspace import Workspace

_NAMES_IN_LABEL = 12


@dataclass(frozen=True)
class ImportSummary:
    files: list[FileSummary]
    changes: Changes


@dataclass(frozen=True)
class FileSeries:
    """What a file holds for a river, as it would be stored."""

    series: dict[str, Samples]
    units: dict[str, str]
    lone_stamps: dict[str, int]
    """For each mean that stands alone, so that its period was assumed, the time in the file."""


def inspect_file(
    path: str | Path, options: ReadOptions = NO_OPTIONS, progress: Progress = SILENT
) -> FileSummary:
    """How a file reads, under its own names and in its own units. Stamps without a zone are UTC."""
    file = read_series_file(path, UTC, options, progress.part(0, 0.5))
    try:
        return _inspected(file, progress.part(0.5, 1))
    except Ambiguous as question:
        if question.option != "timezone":
            raise
        # The values do not depend on the answer, so they can be shown all the same.
        fixed = question.choices[0]
        file = read_series_file(path, UTC, replace(options, timezone=fixed))
        file.table.note(f"the stamps have no daylight saving; import needs --timezone {fixed}")
        return _inspected(file, progress.part(0.5, 1))


def import_files(
    workspace: Workspace,
    paths: Sequence[str | Path],
    options: ReadOptions = NO_OPTIONS,
    progress: Progress = SILENT,
) -> ImportSummary:
    """Store the measurements of all the files, or on any error of none.

    They replace stored values of the same periods, so repeating an import changes nothing.
    The import can be undone, and the options' mappings and units are remembered.
    """
    workspace.require_writable()
    memory = Memory.of(workspace)
    batch = Batch(workspace, options, memory)
    files = batch.add_files(paths, progress.part(0, 0.8))
    changes = workspace.history.write(
        batch.series, batch.units, progress.part(0.8, 1), label=_label(paths)
    )
    with suppress(InputError):  # the measurements are stored, so the import must not seem to fail
        memory.save(workspace)
    return ImportSummary(files, changes)


def read_series(
    workspace: Workspace, path: Path, options: ReadOptions, progress: Progress = SILENT
) -> FileSeries:
    """Read by the options alone, which may name absent columns, and store nothing."""
    batch = Batch(workspace, options)
    batch.add_file(path, progress)
    return FileSeries(dict(batch.series), batch.units, batch.lone_stamps)


def _inspected(file: SeriesFile, progress: Progress) -> FileSummary:
    require_known("--unit", file.options.unit, column_names(file))
    series, left_out = [], []
    for done, source in enumerate(file.layout.sources):
        progress.report(done / len(file.layout.sources), f"Reading {source.name}")
        if file.holds_text(source):
            left_out.append(source.name)
            continue
        read = file.read(source)
        valid = np.isfinite(read.values)
        samples = Samples.readings(read.times, read.values)
        series.append(summary_of(source.name, file.unit_of(source), samples))
        if read.spans_s is not None and valid.any():  # from the first period's start
            series[-1] = replace(series[-1], first=int((read.times - read.spans_s)[valid][0]))
    if not series:
        raise InputError(f"{file.table.source}: no column holds numbers")
    zone = parse_zone(file.options.timezone) if file.options.timezone else file.zone
    return FileSummary(file.table.source, series, left_out, file.table.notes, zone)


def _label(paths: Sequence[str | Path]) -> str:
    more = len(paths) - _NAMES_IN_LABEL
    names = ", ".join(Path(path).name for path in paths[:_NAMES_IN_LABEL])
    # A name that is not valid in the system's encoding could not be stored.
    return names.encode(errors="replace").decode() + f" and {more} more" * (more > 0)
