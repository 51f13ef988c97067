"""What it takes to undo a labelled write, kept beside the measurements.

For each series, a write leaves the periods that it covered and the samples that it displaced.
Later writes without a label are applied to the displaced samples too, so that an undo gives the
history that there would have been without the write.

A cover is a `Samples` whose values mean nothing. A reading covers the second that it ends.
"""

import sqlite3
import time
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.errors import InputError
from hqdesk.core.samples import Samples
from hqdesk.core.schema import stored
from hqdesk.storage.blocks import pack, unpack
from hqdesk.storage.tables import has_table

MOST_WRITES = 30
MOST_BYTES = 50_000_000
"""Past either, the oldest writes can no longer be undone. The latest always can."""

_SCHEMA = (
    """CREATE TABLE IF NOT EXISTS undo_writes (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        time INTEGER NOT NULL,
        label TEXT NOT NULL,
        added INTEGER NOT NULL,
        changed INTEGER NOT NULL,
        unchanged INTEGER NOT NULL,
        removed INTEGER NOT NULL
    )""",
    """CREATE TABLE IF NOT EXISTS undo_series (
        write INTEGER NOT NULL REFERENCES undo_writes,
        name TEXT NOT NULL,
        unit TEXT NOT NULL,
        first INTEGER NOT NULL,
        last INTEGER NOT NULL,
        claimed BLOB NOT NULL,   -- the cover of all that the write held or cleared
        altered BLOB NOT NULL,   -- the cover of what it added or changed
        displaced BLOB NOT NULL,
        PRIMARY KEY (name, write)
    )""",
)


@stored("name unit first last claimed altered displaced")
@dataclass(frozen=True)
class UndoRecord:
    """What one write did to one series."""

    name: str
    unit: str
    first: int
    last: int
    claimed: bytes
    altered: bytes
    displaced: bytes

    @classmethod
    def of(
        cls, name: str, unit: str, claimed: Samples, altered: Samples, displaced: Samples
    ) -> "UndoRecord":
        """`claimed` and `altered` are covers."""
        packed = pack(claimed)
        same = packed if altered is claimed else pack(altered)
        return cls(name, unit, *reach(claimed, displaced), packed, same, pack(displaced))

    def undone(self, stored: Samples) -> Samples:
        cover = unpack(self.altered)
        holes = Samples(cover.times, cover.spans_s, np.full(len(cover), np.nan))
        rest = stored.overlaid(holes)
        return rest.take(np.isfinite(rest.values)).overlaid(unpack(self.displaced))

    def footprint(self) -> Samples:
        """The cover of all that an undo rewrites."""
        return cover_of(unpack(self.altered)).overlaid(cover_of(unpack(self.displaced)))


def cover_of(samples: Samples) -> Samples:
    """With periods that follow one another as one."""
    if not len(samples):
        return samples
    starts = samples.times - np.maximum(samples.spans_s, 1)
    apart = starts[1:] > samples.times[:-1]
    ends = samples.times[np.append(apart, True)]
    return Samples(ends, ends - starts[np.append(True, apart)], np.zeros(len(ends)))


def touching(samples: Samples, cover: Samples) -> Bools:
    """Which samples share any time with the cover."""
    if not len(cover):
        return np.zeros(len(samples), bool)
    following = np.searchsorted(
        cover.times, samples.times - np.maximum(samples.spans_s, 1), "right"
    )
    starts = np.append(cover.times - cover.spans_s, np.iinfo(np.int64).max)
    return starts[following] < samples.times


def reach(*parts: Samples) -> tuple[int, int]:
    """Where the first period begins and the last ends. One of the parts must hold something."""
    held = [part for part in parts if len(part)]
    first = min(int(part.times[0] - max(part.spans_s[0], 1)) for part in held)
    return first, max(int(part.times[-1]) for part in held)


def record(
    connection: sqlite3.Connection, label: str, counts: tuple[int, ...], records: list[UndoRecord]
) -> None:
    for statement in _SCHEMA:
        connection.execute(statement)
    query = "INSERT INTO undo_writes VALUES (NULL, ?, ?, ?, ?, ?, ?)"
    write = connection.execute(query, (int(time.time()), label, *counts)).lastrowid
    connection.executemany(
        "INSERT INTO undo_series VALUES (?, ?, ?, ?, ?, ?, ?, ?)",
        (
            (write, t.name, t.unit, t.first, t.last, t.claimed, t.altered, t.displaced)
            for t in records
        ),
    )
    sizes = connection.execute(
        "SELECT write, sum(length(claimed) + length(altered) + length(displaced)) "
        "FROM undo_series GROUP BY write ORDER BY write DESC"
    ).fetchall()
    total = 0
    for later, (write, size) in enumerate(sizes):
        total += size
        if later >= MOST_WRITES or (later and total > MOST_BYTES):
            forget(connection, write)


def forget(connection: sqlite3.Connection, write: int) -> None:
    connection.execute("DELETE FROM undo_series WHERE write = ?", (write,))
    connection.execute("DELETE FROM undo_writes WHERE id = ?", (write,))


def writes(connection: sqlite3.Connection) -> list[tuple[int, int, str, int, int, int, int]]:
    """The id, time, label and four counts of each, the latest first."""
    if not _is_kept(connection):
        return []
    return connection.execute("SELECT * FROM undo_writes ORDER BY id DESC").fetchall()


def follow(
    connection: sqlite3.Connection,
    name: str,
    new: Samples,
    claimed: Samples,
    clear: tuple[int, int] | None,
) -> None:
    """Make a write that has no label stay when earlier ones are undone."""
    if not _is_kept(connection):
        return
    for write, change in _overlapping(connection, name, *reach(claimed)):
        displaced = unpack(change.displaced)
        if clear is not None:
            displaced = displaced.take((displaced.times <= clear[0]) | (displaced.times > clear[1]))
        displaced = displaced.overlaid(new.take(touching(new, change.footprint())))
        if (packed := pack(displaced)) != change.displaced:
            connection.execute(
                "UPDATE undo_series SET displaced = ?, first = ?, last = ? "
                "WHERE write = ? AND name = ?",
                (packed, *reach(unpack(change.claimed), displaced), write, name),
            )


def records_to_undo(connection: sqlite3.Connection, write: int) -> list[UndoRecord]:
    """Refuses if undoing them would take away anything of a later labelled write."""
    labels = {row[0]: row[2] for row in writes(connection)}
    if write not in labels:
        raise InputError(f"there is no import {write} to undo: it is undone already, or too old")
    rows = connection.execute("SELECT * FROM undo_series WHERE write = ?", (write,))
    records = [UndoRecord(*row[1:]) for row in rows]
    for change in records:
        for other, later in _overlapping(connection, change.name, change.first, change.last, write):
            if touching(unpack(later.claimed), change.footprint()).any():
                raise InputError(
                    f"import {write} ({labels[write]}) cannot be undone: import {other} "
                    f"({labels[other]}) came later and has {change.name} for the same time. "
                    "Undo that one first."
                )
    return records


def verify(connection: sqlite3.Connection) -> None:
    """Raises `zlib.error` if a record is damaged."""
    if _is_kept(connection):
        for row in connection.execute("SELECT claimed, altered, displaced FROM undo_series"):
            for blob in row:
                unpack(blob)


def _overlapping(
    connection: sqlite3.Connection, name: str, first: int, last: int, after: int = 0
) -> list[tuple[int, UndoRecord]]:
    rows = connection.execute(
        "SELECT * FROM undo_series WHERE name = ? AND write > ? AND first < ? AND last > ? "
        "ORDER BY write DESC",
        (name, after, last, first),
    )
    return [(row[0], UndoRecord(*row[1:])) for row in rows]


def _is_kept(connection: sqlite3.Connection) -> bool:
    return has_table(connection, "undo_writes")
