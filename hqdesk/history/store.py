"""Measurements in the database.

A series is kept in compressed blocks of about twelve days. A row for each sample would make
years of history slow to import and many times as large.
"""

import sqlite3
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from hqdesk.errors import InputError
from hqdesk.history.database import Database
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

    def __add__(self, other: "Changes") -> "Changes":
        return Changes(
            self.added + other.added, self.changed + other.changed, self.unchanged + other.unchanged
        )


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
            return {
                name: self._load(connection, ids[name], start, end).between(start, end)
                for name in names
                if name in ids
            }

    def write(
        self,
        series: Mapping[str, Samples],
        units: Mapping[str, str],
        progress: Progress = SILENT,
    ) -> Changes:
        """Add samples, all or nothing. They replace stored ones of the same period."""
        changes = Changes()
        with self.database.writing() as connection:
            for done, (name, samples) in enumerate(series.items()):
                progress.report(done / len(series), "Storing measurements")
                if len(samples):
                    series_id = _series_id(connection, name, units[name])
                    changes += self._merge(connection, series_id, samples)
        return changes

    def _merge(self, connection: sqlite3.Connection, series_id: int, new: Samples) -> Changes:
        if (np.diff(new.times) <= 0).any() or not np.isfinite(new.values).all():
            raise ValueError("samples must be finite and in strictly rising order of time")
        start, end = int(new.times[0] - new.spans_s[0]), int(new.times[-1])
        # A stored period that begins before `end` may be stamped in a later block.
        query = "SELECT max(last) FROM blocks WHERE series = ? AND block > ? AND first < ?"
        end = connection.execute(query, (series_id, end // _BLOCK_S, end)).fetchone()[0] or end
        old = self._load(connection, series_id, start, end)
        _, in_old, in_new = np.intersect1d(old.times, new.times, True, return_indices=True)
        same = np.isclose(old.values[in_old], new.values[in_new], _SAME_VALUE, 0)
        same &= old.spans_s[in_old] == new.spans_s[in_new]
        unchanged = int(same.sum())
        if unchanged < len(new):
            connection.execute(
                "DELETE FROM blocks WHERE series = ? AND block BETWEEN ? AND ?",
                (series_id, start // _BLOCK_S, end // _BLOCK_S),
            )
            connection.executemany(
                "INSERT INTO blocks VALUES (?, ?, ?, ?, ?)",
                ((series_id, *row) for row in _blocks(old.overlaid(new))),
            )
        return Changes(len(new) - len(same), len(same) - unchanged, unchanged)

    def _load(
        self, connection: sqlite3.Connection, series_id: int, start: int, end: int
    ) -> Samples:
        """All samples in the blocks that touch a period."""
        rows = connection.execute(
            "SELECT samples FROM blocks WHERE series = ? AND block BETWEEN ? AND ? ORDER BY block",
            (series_id, int(start) // _BLOCK_S, int(end) // _BLOCK_S),
        )
        try:
            return Samples.joined([_unpack(blob) for (blob,) in rows])
        except zlib.error:
            problem = "the file is damaged. Restore it from a backup."
            raise InputError(f"{self.database.path}: {problem}") from None


def _series_id(connection: sqlite3.Connection, name: str, unit: str) -> int:
    connection.execute("INSERT OR IGNORE INTO series (name, unit) VALUES (?, ?)", (name, unit))
    query = "SELECT id, unit FROM series WHERE name = ?"
    series_id, stored_unit = connection.execute(query, (name,)).fetchone()
    if stored_unit != unit:
        raise InputError(f"{name} is stored in {stored_unit}; values in {unit} cannot be added")
    return series_id


def _blocks(samples: Samples) -> Iterable[tuple[int, int, int, bytes]]:
    numbers, starts = np.unique(samples.times // _BLOCK_S, return_index=True)
    for number, start, stop in zip(numbers, starts, [*starts[1:], len(samples)], strict=True):
        part = samples.take(slice(start, stop))
        yield int(number), int(part.times[0] - part.spans_s[0]), int(part.times[-1]), _pack(part)


def _pack(samples: Samples) -> bytes:
    """Differences between stamps, then spans, then values, each of 8 bytes little-endian."""
    whole = np.concatenate([np.diff(samples.times, prepend=0), samples.spans_s]).astype("<i8")
    return zlib.compress(whole.tobytes() + samples.values.astype("<f8").tobytes(), 1)


def _unpack(blob: bytes) -> Samples:
    differences, spans, values = np.frombuffer(zlib.decompress(blob), "<i8").reshape(3, -1)
    return Samples(np.cumsum(differences), spans, values.view("<f8"))
