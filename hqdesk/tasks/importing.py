"""Looking into files of measurements, and adding them to a workspace."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from hqdesk.errors import InputError
from hqdesk.formats.conversion import to_samples
from hqdesk.formats.headers import key, require_known
from hqdesk.formats.layout import Source
from hqdesk.formats.matching import SeriesNames
from hqdesk.formats.measurements import Measurements, read_measurements
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.formats.zones import parse_zone
from hqdesk.history.samples import Samples
from hqdesk.history.store import Changes
from hqdesk.progress import SILENT, Progress
from hqdesk.timeline import iso_time
from hqdesk.workspace import Workspace


@dataclass(frozen=True)
class SeriesSummary:
    """`count` valid values with their `mean` in `unit`, stamped from `first` to `last`."""

    name: str
    unit: str
    count: int
    mean: float | None
    first: int | None
    last: int | None


@dataclass(frozen=True)
class FileSummary:
    path: str
    series: list[SeriesSummary]
    left_out: list[str]
    """The columns that were not read."""
    notes: list[str]
    """What was assumed, and which cells and rows were passed over."""
    zone: tzinfo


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
    file = read_measurements(path, UTC, options, progress.part(0, 0.5))
    try:
        return _inspected(file, progress.part(0.5, 1))
    except Ambiguous as question:
        if question.option != "timezone":
            raise
        # The values do not depend on the answer, so they can be shown all the same.
        fixed = question.choices[0]
        file = read_measurements(path, UTC, replace(options, timezone=fixed))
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
    """
    batch = _Batch(workspace, options)
    files = []
    for done, path in enumerate(paths):
        part = progress.part(0.8 * done / len(paths), 0.8 * (done + 1) / len(paths))
        files.append(batch.add_file(path, part))
    require_known("--map", options.map, batch.columns)
    require_known("--unit", options.unit, batch.columns | batch.series_names)
    changes = workspace.history.write(batch.series, batch.units, progress.part(0.8, 1))
    return ImportSummary(files, changes)


def read_series(
    workspace: Workspace, path: Path, options: ReadOptions, progress: Progress = SILENT
) -> FileSeries:
    """Read as `import_files` does, but store nothing. The options may name absent columns."""
    batch = _Batch(workspace, options)
    batch.add_file(path, progress)
    return FileSeries(batch.series, batch.units, batch.lone_stamps)


def _inspected(file: Measurements, progress: Progress) -> FileSummary:
    require_known("--unit", file.options.unit, _column_names(file))
    series, left_out = [], []
    for done, source in enumerate(file.layout.sources):
        progress.report(done / len(file.layout.sources), f"Reading {source.name}")
        if file.holds_text(source):
            left_out.append(source.name)
            continue
        read = file.read(source)
        valid = np.isfinite(read.values)
        samples = Samples.readings(read.times, read.values)
        series.append(_summary(source.name, file.unit_of(source), samples))
        if read.spans_s is not None and valid.any():  # from the first period's start
            series[-1] = replace(series[-1], first=int((read.times - read.spans_s)[valid][0]))
    if not series:
        raise InputError(f"{file.table.source}: no column holds numbers")
    zone = parse_zone(file.options.timezone) if file.options.timezone else file.zone
    return FileSummary(file.table.source, series, left_out, file.table.notes, zone)


def _column_names(file: Measurements) -> set[str]:
    return {name for source in file.layout.sources for name in (source.name, source.heading.text)}


def _summary(name: str, unit: str, samples: Samples) -> SeriesSummary:
    if not len(samples):
        return SeriesSummary(name, unit, 0, None, None, None)
    mean = float((samples.values / len(samples)).sum())
    return SeriesSummary(
        name, unit, len(samples), mean, int(samples.times[0]), int(samples.times[-1])
    )


class _Batch:
    """What the files read so far hold."""

    def __init__(self, workspace: Workspace, options: ReadOptions) -> None:
        self.cascade, self.options = workspace.cascade, options
        self.names = SeriesNames(workspace.cascade)
        self.series: dict[str, Samples] = {}
        self.units = workspace.history.units()
        self.lone_stamps: dict[str, int] = {}
        self.columns: set[str] = set()
        self.series_names: set[str] = set()
        """Of the series matched, and of their quantities."""

    def add_file(self, path: str | Path, progress: Progress) -> FileSummary:
        file = read_measurements(path, self.cascade.zone, self.options, progress.part(0, 0.5))
        matched, left_out = self._match(file)
        self.columns |= _column_names(file)
        summaries = []
        for done, (source, name) in enumerate(matched):
            progress.report(0.5 + 0.5 * done / len(matched), f"Reading {name}")
            self.series_names |= {name, name.rpartition(".")[2]}
            quantity = self.names.quantities[name]
            samples, unit = to_samples(file, source, name, quantity, self.cascade.step_s)
            summaries.append(_summary(name, unit, samples))
            if len(samples):
                self._add(file, name, samples, unit)
            if quantity.is_mean and len(samples) == 1:
                self._note_if_alone(file, source, name)
        if not any(summary.count for summary in summaries):
            raise InputError(f"{path}: the columns of the river's series hold no values")
        return FileSummary(str(path), summaries, left_out, file.table.notes, self.cascade.zone)

    def _note_if_alone(self, file: Measurements, source: Source, name: str) -> None:
        if file.is_daily or (file.time.is_hourly and file.time.marks):
            return
        read = file.read(source, is_state=not self.names.quantities[name].unit)
        if read.spans_s is None and len(read.times) == 1:
            self.lone_stamps[name] = int(read.times[0])

    def _match(self, file: Measurements) -> tuple[list[tuple[Source, str]], list[str]]:
        path = file.table.source
        matched, left_out = [], []
        taken: dict[str, Source] = {}
        for source in file.layout.sources:
            name = self.names.match(source, path, self.options)
            if name is None:
                left_out.append(source.name)
                continue
            if (other := taken.setdefault(name, source)).heading != source.heading:
                cause = f"{path}: {other.name!r} and {source.name!r} are both {name}; leave one out"
                raise Ambiguous(cause, "map", [""], source.name)
            if key(name) != key(source.name):
                file.table.note(f"{source.name} was read as {name}")
            matched.append((source, name))
        if not left_out and not matched:
            raise InputError(f"{path}: there is no column beside the time")
        if not matched:
            shown = ", ".join(left_out[:8]) + ", ..." * (len(left_out) > 8)
            cause = f"{path}: no column is a series of this river ({shown})"
            first = file.layout.sources[0]
            choices = self.names.nearest("price" if "/MWh" in first.unit else first.name)
            raise Ambiguous(cause, "map", choices, first.name)
        return matched, list(dict.fromkeys(left_out))

    def _add(self, file: Measurements, name: str, samples: Samples, unit: str) -> None:
        if self.units.setdefault(name, unit) != unit:
            problem = f"{name} is kept in {self.units[name]}; values in {unit} cannot be added"
            raise InputError(f"{file.table.source}: {problem}")
        if (earlier := self.series.get(name)) is not None:
            _, old, new = np.intersect1d(earlier.times, samples.times, True, return_indices=True)
            differs = ~np.isclose(earlier.values[old], samples.values[new], 1e-9, 0)
            if differs.any() and self.options.repeats is None:
                when = iso_time(samples.times[new[differs][0]], self.cascade.zone)
                cause = f"{file.table.source}: another value of {name} for {when} came before"
                raise Ambiguous(cause, "repeats", ["first", "last"])
            keep_first = self.options.repeats == "first"
            samples = samples.overlaid(earlier) if keep_first else earlier.overlaid(samples)
        self.series[name] = samples
