"""Measurements in the database.

A series is kept in compressed blocks of about twelve days. A row for each sample would make
years of history slow to import and many times as large.
"""

import sqlite3
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import astuple, dataclass

import numpy as np

from hqdesk.arrays import Bools
from hqdesk.errors import InputError
from hqdesk.history import undo
from hqdesk.history.database import Database
from hqdesk.history.packing import pack, unpack
from hqdesk.history.samples import Samples
from hqdesk.progress import SILENT, Progress

_BLOCK_S = 1 << 20
_SAME_VALUE = 1e-9  # relative: a round trip through other units is not a change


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
        with self.database.reading() as connection, self._unpacking():
            ids = dict(connection.execute("SELECT name, id FROM series"))
            return {
                name: _load(connection, ids[name], start, end).between(start, end)
                for name in names
                if name in ids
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
        changes, traces = Changes(), []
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
                series_id = _series_id(connection, name, unit)
                claimed = _claimed(new, span)
                start, end, old = _around(connection, series_id, *undo.reach(claimed))
                merge = _merge(old, new, span)
                changes += merge.changes
                if len(merge.fresh) or merge.is_cleared.any():
                    merged = old.take(~merge.is_cleared).overlaid(merge.fresh)
                    _replace(connection, series_id, start, end, merged)
                if label is None:
                    undo.follow(connection, name, new, claimed, span)
                    continue
                is_all = span is None and len(merge.fresh) == len(new)
                altered = claimed if is_all else undo.cover_of(merge.fresh)
                displaced = old.take(merge.is_cleared | undo.touching(old, altered))
                traces.append(undo.Trace.of(name, unit, claimed, altered, displaced))
            if label is not None and (changes.added or changes.changed or changes.removed):
                undo.record(connection, label, astuple(changes), traces)
        return changes

    def compare(self, series: Mapping[str, Samples]) -> dict[str, Changes]:
        """What `write` would do to each series."""
        found = {}
        with self.database.reading() as connection, self._unpacking():
            ids = dict(connection.execute("SELECT name, id FROM series"))
            for name, new in series.items():
                found[name] = Changes(len(new))
                if name in ids and len(new):
                    old = _load(connection, ids[name], *undo.reach(new))
                    found[name] = _merge(old, new, None).changes
        return found

    def labelled_writes(self) -> list[tuple[int, int, str, Changes]]:
        """The id, time, label and changes of each write that can be undone, the latest first."""
        with self.database.reading() as connection:
            return [(*row[:3], Changes(*row[3:])) for row in undo.writes(connection)]

    def undo(self, write: int) -> None:
        """Take back a labelled write, all or nothing. What was written since is kept."""
        with self.database.writing() as connection, self._unpacking():
            for trace in undo.traces_to_undo(connection, write):
                series_id = _series_id(connection, trace.name, trace.unit)
                start, end, stored = _around(connection, series_id, trace.first, trace.last)
                _replace(connection, series_id, start, end, trace.undone(stored))
            undo.forget(connection, write)

    @contextmanager
    def _unpacking(self) -> Iterator[None]:
        try:
            yield
        except zlib.error:
            problem = "the file is damaged. Restore it from a backup."
            raise InputError(f"{self.database.path}: {problem}") from None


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


def _around(
    connection: sqlite3.Connection, series_id: int, start: int, end: int
) -> tuple[int, int, Samples]:
    """A period widened to hold every stored sample that overlaps it, and its blocks' samples."""
    # A stored period that begins before `end` may be stamped in a later block.
    query = "SELECT max(last) FROM blocks WHERE series = ? AND block > ? AND first < ?"
    end = connection.execute(query, (series_id, end // _BLOCK_S, end)).fetchone()[0] or end
    return start, end, _load(connection, series_id, start, end)


def _load(connection: sqlite3.Connection, series_id: int, start: int, end: int) -> Samples:
    """All samples in the blocks that touch a period."""
    rows = connection.execute(
        "SELECT samples FROM blocks WHERE series = ? AND block BETWEEN ? AND ? ORDER BY block",
        (series_id, int(start) // _BLOCK_S, int(end) // _BLOCK_S),
    )
    return Samples.joined([unpack(blob) for (blob,) in rows])


def _replace(
    connection: sqlite3.Connection, series_id: int, start: int, end: int, samples: Samples
) -> None:
    """Put samples in place of the blocks that touch a period. A series left empty is dropped."""
    connection.execute(
        "DELETE FROM blocks WHERE series = ? AND block BETWEEN ? AND ?",
        (series_id, start // _BLOCK_S, end // _BLOCK_S),
    )
    if len(samples):
        rows = ((series_id, *row) for row in _blocks(samples))
        connection.executemany("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", rows)
    else:
        connection.execute(
            "DELETE FROM series WHERE id = ? AND NOT EXISTS (SELECT 1 FROM blocks WHERE series=id)",
            (series_id,),
        )


def _series_id(connection: sqlite3.Connection, name: str, unit: str) -> int:
    connection.execute("INSERT OR IGNORE INTO series (name, unit) VALUES (?, ?)", (name, unit))
    query = "SELECT id, unit FROM series WHERE name = ?"
    series_id, stored_unit = connection.execute(query, (name,)).fetchone()
    if stored_unit != unit:
        raise InputError(f"{name} is stored in {stored_unit}; values in {unit} cannot be added")
    return series_id


def _blocks(samples: Samples) -> Iterable[tuple[int, int, int, bytes]]:
    numbers = samples.times // _BLOCK_S
    starts = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist()]
    for start, stop in zip(starts, [*starts[1:], len(samples)], strict=True):
        part = samples.take(slice(start, stop))
        first, last = int(part.times[0] - part.spans_s[0]), int(part.times[-1])
        yield int(numbers[start]), first, last, pack(part)
