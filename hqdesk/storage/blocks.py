"""A series as compressed blocks of about twelve days.

A row for each sample would make years of history slow to import and many times as large.
"""

import sqlite3
import zlib
from collections.abc import Iterable

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.samples import Samples

_BLOCK_S = 1 << 20


def around(
    connection: sqlite3.Connection, series_id: int, start: int, end: int
) -> tuple[int, int, Samples]:
    """A period widened to hold every stored sample that overlaps it, and its blocks' samples."""
    # A stored period that begins before `end` may be stamped in a later block.
    query = "SELECT max(last) FROM blocks WHERE series = ? AND block > ? AND first < ?"
    end = connection.execute(query, (series_id, end // _BLOCK_S, end)).fetchone()[0] or end
    return start, end, load(connection, series_id, start, end)


def load(connection: sqlite3.Connection, series_id: int, start: int, end: int) -> Samples:
    """All samples in the blocks that touch a period."""
    return joined(packed(connection, series_id, start, end))


def packed(connection: sqlite3.Connection, series_id: int, start: int, end: int) -> list[bytes]:
    rows = connection.execute(
        "SELECT samples FROM blocks WHERE series = ? AND block BETWEEN ? AND ? ORDER BY block",
        (series_id, int(start) // _BLOCK_S, int(end) // _BLOCK_S),
    )
    return [blob for (blob,) in rows]


def joined(blobs: list[bytes]) -> Samples:
    return Samples.joined([unpack(blob) for blob in blobs])


def replace(
    connection: sqlite3.Connection, series_id: int, start: int, end: int, samples: Samples
) -> None:
    """Put samples in place of the blocks that touch a period. A series left empty is dropped."""
    connection.execute(
        "DELETE FROM blocks WHERE series = ? AND block BETWEEN ? AND ?",
        (series_id, start // _BLOCK_S, end // _BLOCK_S),
    )
    if len(samples):
        rows = ((series_id, *row) for row in _cut(samples))
        connection.executemany("INSERT INTO blocks VALUES (?, ?, ?, ?, ?)", rows)
    else:
        connection.execute(
            "DELETE FROM series WHERE id = ? AND NOT EXISTS (SELECT 1 FROM blocks WHERE series=id)",
            (series_id,),
        )


def series_id_for(connection: sqlite3.Connection, name: str, unit: str) -> int:
    connection.execute("INSERT OR IGNORE INTO series (name, unit) VALUES (?, ?)", (name, unit))
    query = "SELECT id, unit FROM series WHERE name = ?"
    series_id, stored_unit = connection.execute(query, (name,)).fetchone()
    if stored_unit != unit:
        raise InputError(f"{name} is stored in {stored_unit}; values in {unit} cannot be added")
    return series_id


def _cut(samples: Samples) -> Iterable[tuple[int, int, int, bytes]]:
    numbers = samples.times // _BLOCK_S
    starts = [0, *(np.flatnonzero(np.diff(numbers)) + 1).tolist()]
    for start, stop in zip(starts, [*starts[1:], len(samples)], strict=True):
        part = samples.take(slice(start, stop))
        yield int(numbers[start]), *ends(part), pack(part)


def ends(samples: Samples) -> tuple[int, int]:
    return int(samples.times[0] - samples.spans_s[0]), int(samples.times[-1])


def pack(samples: Samples) -> bytes:
    """Differences between stamps, then spans, then values, each of 8 bytes little-endian."""
    table = np.empty((3, len(samples)), "<i8")
    table[0], table[1] = samples.times, samples.spans_s
    table[0, 1:] -= samples.times[:-1]
    table[2].view("<f8")[:] = samples.values
    return zlib.compress(table.tobytes(), 1)


def unpack(blob: bytes) -> Samples:
    """Raises `zlib.error` for anything that `pack` did not make."""
    if not isinstance(blob, bytes):
        raise zlib.error("not packed samples")
    differences, spans, values = np.frombuffer(zlib.decompress(blob), "<i8").reshape(3, -1)
    return Samples(np.cumsum(differences), spans, values.view("<f8"))
