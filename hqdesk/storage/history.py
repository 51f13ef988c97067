"""Measurements in the database."""

import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, dataclass

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.samples import Samples
from hqdesk.core.schema import stored
from hqdesk.storage import blocks, revisions, undo
from hqdesk.storage.database import Database
from hqdesk.storage.errors import Damaged

_SAME_VALUE = 1e-9  # relative: a round trip through other units is not a change


@stored("added changed unchanged removed")
@dataclass(frozen=True)
class Changes:
    """How many of the values written were new, differed from stored ones, or were there."""

    added: int = 0
    changed: int = 0
    unchanged: int = 0
    removed: int = 0
    """Stored values that were cleared, and have no new one at their time."""

    def __add__(self, other: "Changes") -> "Changes":
        return Changes(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))


@dataclass(frozen=True)
class _Merge:
    """What a write does to the stored samples of one series."""

    changes: Changes
    fresh: Samples
    """The new samples that are not stored already."""
    is_cleared: Bools
    """For each stored sample."""


@dataclass(frozen=True)
class History:
    database: Database

    def units(self) -> dict[str, str]:
        """The name of each stored series, with its unit."""
        with self.database.reading() as connection:
            return dict(connection.execute("SELECT name, unit FROM series ORDER BY id"))

    def extents(self) -> dict[str, tuple[int, int]]:
        """Where each stored series begins and ends."""
        query = """
            SELECT name,
                (SELECT first FROM blocks WHERE series = id ORDER BY block LIMIT 1),
                (SELECT last FROM blocks WHERE series = id ORDER BY block DESC LIMIT 1)
            FROM series ORDER BY id"""
        with self.database.reading() as connection:
            return {name: (first, last) for name, first, last in connection.execute(query)}

    def read(self, names: Iterable[str], start: int, end: int) -> dict[str, Samples]:
        """Samples stamped after `start` and up to `end`. Series never stored are left out."""
        with self.database.reading() as connection:
            ids = dict(connection.execute("SELECT name, id FROM series"))
            packed = {
                name: blocks.packed(connection, ids[name], start, end)
                for name in names
                if name in ids
            }
        with self._unpacking():  # outside the transaction, which holds up writers
            return {
                name: blocks.joined(packed.pop(name)).between(start, end) for name in list(packed)
            }

    def write(
        self,
        series: Mapping[str, Samples],
        units: Mapping[str, str],
        progress: Progress = SILENT,
        label: str | None = None,
        clear: Mapping[str, tuple[int, int]] | None = None,
    ) -> Changes:
        """Add samples, all or nothing. They replace stored ones of the same period.

        `clear` first removes each series' samples stamped after its start and up to its end.
        A write with a `label` can be undone, unless it changes nothing.
        """
        changes, records = Changes(), []
        clear = {name: span for name, span in (clear or {}).items() if span[0] < span[1]}
        names = list(dict.fromkeys([*series, *clear]))
        with self.database.writing() as connection, self._unpacking():
            stored_units = dict(connection.execute("SELECT name, unit FROM series"))
            for done, name in enumerate(names):
                progress.report(done / len(names), "Storing measurements")
                new, span = series.get(name, Samples.joined([])), clear.get(name)
                if not len(new) and (span is None or name not in stored_units):
                    continue
                unit = units[name] if len(new) else stored_units[name]
                series_id = blocks.series_id_for(connection, name, unit)
                claimed = _claimed(new, span)
                start, end, old = blocks.around(connection, series_id, *undo.reach(claimed))
                merge = _merge(old, new, span)
                changes += merge.changes
                if len(merge.fresh) or merge.is_cleared.any():
                    merged = old.take(~merge.is_cleared).overlaid(merge.fresh)
                    blocks.replace(connection, series_id, start, end, merged)
                if label is None:
                    undo.follow(connection, name, new, claimed, span)
                    continue
                is_all = span is None and len(merge.fresh) == len(new)
                altered = claimed if is_all else undo.cover_of(merge.fresh)
                displaced = old.take(merge.is_cleared | undo.touching(old, altered))
                records.append(undo.UndoRecord.of(name, unit, claimed, altered, displaced))
            if changes.added or changes.changed or changes.removed:
                if label is not None:
                    undo.record(connection, label, astuple(changes), records)
                topic = revisions.SAMPLES if label is None else revisions.IMPORTS
                self.database.note(connection, topic)
        return changes

    def compare(self, series: Mapping[str, Samples]) -> dict[str, Changes]:
        """What `write` would do to each series."""
        found = {}
        with self.database.reading() as connection, self._unpacking():
            ids = dict(connection.execute("SELECT name, id FROM series"))
            for name, new in series.items():
                found[name] = Changes(len(new))
                if name in ids and len(new):
                    old = blocks.load(connection, ids[name], *undo.reach(new))
                    found[name] = _merge(old, new, None).changes
        return found

    def labelled_writes(self) -> list[tuple[int, int, str, Changes]]:
        """The id, time, label and changes of each write that can be undone, the latest first."""
        with self.database.reading() as connection:
            return [(*row[:3], Changes(*row[3:])) for row in undo.writes(connection)]

    def undo(self, write: int) -> None:
        """Take back a labelled write, all or nothing. What was written since is kept."""
        with self.database.writing() as connection, self._unpacking():
            for change in undo.records_to_undo(connection, write):
                series_id = blocks.series_id_for(connection, change.name, change.unit)
                start, end, stored = blocks.around(connection, series_id, change.first, change.last)
                blocks.replace(connection, series_id, start, end, change.undone(stored))
            undo.forget(connection, write)
            self.database.note(connection, revisions.IMPORTS)

    def verify(self, progress: Progress = SILENT) -> None:
        """Raises `Damaged` unless every block has its checksum and the ends noted beside it."""
        with self.database.reading() as connection, self._unpacking():
            (count,) = connection.execute("SELECT count(*) FROM blocks").fetchone()
            rows = connection.execute("SELECT first, last, samples FROM blocks")
            for done, (first, last, blob) in enumerate(rows):
                progress.report(done / count, "Checking the measurements")
                if blocks.ends(blocks.unpack(blob)) != (first, last):
                    raise Damaged(self.database.path)
            undo.verify(connection)

    @contextmanager
    def _unpacking(self) -> Iterator[None]:
        try:
            yield
        except zlib.error:
            raise Damaged(self.database.path) from None


def _claimed(new: Samples, clear: tuple[int, int] | None) -> Samples:
    """The cover of the time that a write speaks for."""
    if (np.diff(new.times) <= 0).any() or not np.isfinite(new.values).all():
        raise ValueError("samples must be finite and in strictly rising order of time")
    if clear is None:
        return undo.cover_of(new)
    start, end = map(int, clear)
    cleared = Samples(np.array([end]), np.array([end - start]), np.zeros(1))
    return undo.cover_of(new).overlaid(cleared)


def _merge(old: Samples, new: Samples, clear: tuple[int, int] | None) -> _Merge:
    is_cleared = np.zeros(len(old), bool)
    if not len(old):
        return _Merge(Changes(len(new)), new, is_cleared)
    if clear is not None:
        is_cleared = (old.times > clear[0]) & (old.times <= clear[1])
    at = np.minimum(np.searchsorted(old.times, new.times), len(old) - 1)
    met = old.times[at] == new.times
    same = met & np.isclose(old.values[at], new.values, _SAME_VALUE, 0)
    same &= old.spans_s[at] == new.spans_s
    removed = is_cleared.sum() - is_cleared[at[met]].sum()
    is_cleared[at[same]] = False
    counts = (~met).sum(), (met & ~same).sum(), same.sum(), removed
    return _Merge(Changes(*map(int, counts)), new.take(~same), is_cleared)
