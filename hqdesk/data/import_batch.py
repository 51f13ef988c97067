"""Reading files into the series of one river, without storing them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from pathlib import Path
from typing import Literal

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import iso_time
from hqdesk.data.import_memory import Memory
from hqdesk.formats.conversion import is_unit_of, to_samples, unit_given
from hqdesk.formats.headers import given_for, key, require_known
from hqdesk.formats.layout import Source
from hqdesk.formats.matching import SeriesNames
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.formats.pi_reading import PiFile
from hqdesk.formats.proposals import plant_named_by, propose
from hqdesk.formats.series_file import SeriesFile, column_names, read_series_file
from hqdesk.formats.units import find_unit
from hqdesk.storage.compact import CompactSeries
from hqdesk.storage.workspace import Workspace

Origin = Literal["name", "remembered", "options"]


@dataclass(frozen=True)
class ImportedColumn:
    """One series of a file. `name` is its key in the options' `map` and `unit`."""

    name: str
    unit: str
    """As it was read: the user's word, or else the file's. Empty if there is none."""
    series: str | None
    """The river's series that it goes to, or None if it is left out."""
    origin: Origin | None
    """What decided `series`. None if nothing did, so that the column is unmatched."""
    proposed: str | None = None
    """For an unmatched column, a likely series. It is not used until the user confirms it."""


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
    """What was assumed, and which cells and rows were skipped."""
    zone: tzinfo
    columns: list[ImportedColumn] = field(default_factory=list)
    """Where each column goes, if the file was read for a river."""


def summary_of(name: str, unit: str, samples: Samples) -> SeriesSummary:
    if not len(samples):
        return SeriesSummary(name, unit, 0, None, None, None)
    mean = float((samples.values / len(samples)).sum())
    return SeriesSummary(
        name, unit, len(samples), mean, int(samples.times[0]), int(samples.times[-1])
    )


class Batch:
    """What the files read so far hold."""

    def __init__(
        self,
        workspace: Workspace,
        options: ReadOptions,
        memory: Memory | None = None,
        allow_unmatched: bool = False,
    ) -> None:
        """`memory` also learns from the options. `allow_unmatched` accepts a file of no series."""
        self.cascade, self.options = workspace.cascade, options
        self.memory, self.allow_unmatched = memory or Memory(), allow_unmatched
        self.names = SeriesNames(workspace.cascade)
        self.series = CompactSeries()
        self.units = workspace.history.units()
        self.lone_stamps: dict[str, int] = {}
        self.columns: set[str] = set()
        self.series_names: set[str] = set()
        """Of the series matched, and of their quantities."""

    def add_files(self, paths: Sequence[str | Path], progress: Progress) -> list[FileSummary]:
        """Also refuses options for a column that none of the files has."""
        files = [
            self.add_file(path, progress.part(done / len(paths), (done + 1) / len(paths)))
            for done, path in enumerate(paths)
        ]
        require_known("--map", self.options.map, self.columns)
        require_known("--unit", self.options.unit, self.columns | self.series_names)
        return files

    def add_file(self, path: str | Path, progress: Progress) -> FileSummary:
        file = read_series_file(path, self.cascade.zone, self.options, progress.part(0, 0.5))
        columns = self._match(file)
        file = self._with_units(file, columns)
        self.columns |= column_names(file)
        summaries = []
        for done, (source, column) in enumerate(zip(file.layout.sources, columns, strict=True)):
            if (name := column.series) is None:
                continue
            progress.report(0.5 + 0.5 * done / len(columns), f"Reading {name}")
            self.series_names |= {name, name.rpartition(".")[2]}
            quantity = self.names.quantities[name]
            samples, unit = to_samples(file, source, name, quantity, self.cascade.step_s)
            summaries.append(summary_of(name, unit, samples))
            if len(samples):
                self._add(file, name, samples, unit)
            if quantity.is_mean and len(samples) == 1:
                self._note_if_alone(file, source, name)
        if summaries and not any(summary.count for summary in summaries):
            raise InputError(f"{path}: the columns of the river's series hold no values")
        left_out = list(dict.fromkeys(one.name for one in columns if one.series is None))
        notes, zone = file.table.notes, self.cascade.zone
        return FileSummary(str(path), summaries, left_out, notes, zone, columns)

    def _note_if_alone(self, file: SeriesFile, source: Source, name: str) -> None:
        if isinstance(file, PiFile):
            if file.step_s(source):
                return
        elif file.is_daily or (file.time.is_hourly and file.time.marks):
            return
        read = file.read(source, is_state=not self.names.quantities[name].unit)
        if read.spans_s is None and len(read.times) == 1:
            self.lone_stamps[name] = int(read.times[0])

    def _match(self, file: SeriesFile) -> list[ImportedColumn]:
        path, sources = file.table.source, file.layout.sources
        if not sources:
            raise InputError(f"{path}: there is no column beside the time")
        columns = [self._column(file, source) for source in sources]
        taken: dict[str, Source] = {}
        # A remembered mapping is dropped if the user or a name gives its series to another.
        for at in sorted(range(len(columns)), key=lambda at: columns[at].origin == "remembered"):
            source, column = sources[at], columns[at]
            if (name := column.series) is None:
                continue
            if (other := taken.setdefault(name, source)).heading != source.heading:
                if column.origin == "remembered":
                    columns[at] = replace(column, series=None, origin=None)
                    continue
                cause = f"{path}: {other.name!r} and {source.name!r} are both {name}; leave one out"
                raise Ambiguous(cause, "map", [""], source.name)
        for at, (source, column) in enumerate(zip(sources, columns, strict=True)):
            if column.origin is None:
                proposed = propose(self.cascade, self.names, source, path)
                columns[at] = replace(column, proposed=None if proposed in taken else proposed)
            elif column.origin == "remembered":
                done = f"read as {column.series}" if column.series else "left out"
                file.table.note(f"{source.name} was {done}, as remembered from an earlier import")
            elif column.series and key(column.series) != key(source.name):
                file.table.note(f"{source.name} was read as {column.series}")
        if not taken and not self.allow_unmatched:
            shown = ", ".join(one.name for one in columns[:8]) + ", ..." * (len(columns) > 8)
            cause = f"{path}: no column is a series of this river ({shown})"
            first = next((one for one in columns if one.proposed), columns[0])
            choices = self.names.nearest(first.proposed or first.name)
            if unit := find_unit(first.unit):
                choices.sort(key=lambda name: not is_unit_of(unit, self.names.quantities[name]))
                choices.sort(key=lambda name: self.names.quantities[name].unit != unit.base)
            raise Ambiguous(cause, "map", choices, first.name)
        return columns

    def _column(self, file: SeriesFile, source: Source) -> ImportedColumn:
        path, unit = file.table.source, file.unit_of(source)
        series = self.names.match(source, path, self.options)
        if given_for(self.options.map, source.name, source.heading.text) is not None:
            self.memory.learn_series(source.name, series or "", self._plant_of(source, path))
            return ImportedColumn(source.name, unit, series, "options")
        known = self.memory.series(source.name, self._plant_of(source, path))
        if (
            known is not None
            and known != (series or None)
            and known in ("", *self.names.quantities)
        ):
            return ImportedColumn(source.name, unit, known or None, "remembered")
        return ImportedColumn(source.name, unit, series, "name" if series else None)

    def _plant_of(self, source: Source, path: str) -> str:
        """The plant that a column belongs to by its place, since "Flow" may be that of any."""
        texts = source.name, source.heading.group, Path(path).stem
        return next(filter(None, (plant_named_by(self.cascade, text) for text in texts)), "")

    def _with_units(self, file: SeriesFile, columns: list[ImportedColumn]) -> SeriesFile:
        """The file with the remembered units among its options. `columns` get the units read."""
        recalled = {}
        for at, (source, column) in enumerate(zip(file.layout.sources, columns, strict=True)):
            if column.series is None:
                continue
            if unit := unit_given(self.options, source, column.series):
                self.memory.learn_unit(source.name, source.unit, column.series, unit)
            elif unit := self.memory.unit(source.name, source.unit, column.series):
                recalled[source.name] = unit
                file.table.note(
                    f"{source.name} was read in {unit}, as remembered from an earlier import"
                )
            columns[at] = replace(column, unit=unit or source.unit)
        options = replace(self.options, unit={**self.options.unit, **recalled})
        return replace(file, options=options)

    def _add(self, file: SeriesFile, name: str, samples: Samples, unit: str) -> None:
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
