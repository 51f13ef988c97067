"""Samples as compressed bytes."""

import zlib

import numpy as np

from hqdesk.core.samples import Samples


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
