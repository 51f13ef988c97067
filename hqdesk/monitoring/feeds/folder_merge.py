"""Storing an export so that an older value never replaces a newer one."""

import hashlib
from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.monitoring.feeds.folder_files import Export, FileVersion
from hqdesk.monitoring.feeds.folder_ledger import Imported, Ledger
from hqdesk.storage.workspace import Workspace

_LONGEST_MEAN_S = DAY + HOUR
_LEAST_SPAN_S = 60
_NEVER = 1 << 62


def store_export(
    workspace: Workspace, ledger: Ledger, name: str, version: FileVersion, export: Export
) -> tuple[bool, int]:
    """Whether the history changed, and how many values that may be corrections were passed over.

    Of two exports, the one that reaches later is the newer, and then the one written later. A
    file's time alone cannot tell, since copying renews it. An older export only fills gaps.
    """
    series, history = dict(export.read.series), workspace.history
    digest, before = _values_digest(series), ledger.files.get(name)
    stored, extents = _stored_around(workspace, series), history.extents()
    for key, stamp in export.read.lone_stamps.items():
        series[key] = _between_neighbours(series[key], stamp, stored[key], version.modified)
    last = max(int(samples.times[-1]) for samples in series.values())
    is_repeat = ledger.has_values(digest)
    grown_from, is_rewritten = None, False
    if before is not None:
        if _digest(export.content[: before.bytes_read]) == before.bytes_digest:
            grown_from = before.last
        else:
            is_rewritten = last >= before.last and version.modified >= before.modified

    merged, newest_of, passed_over, in_doubt = {}, [], 0, 0
    for key, new in series.items():
        old, stored_end = stored[key], extents.get(key, (0, 0))[1]
        is_later = version.modified >= ledger.modified.get(key, 0.0)
        is_newest = last > stored_end or (last == stored_end and is_later)
        replaces = is_newest or is_rewritten
        if key in export.read.lone_stamps:  # it ends the period assumed for its neighbour
            stamp = export.read.lone_stamps[key]
            replaces |= stamp not in (old.times if stamp == new.times[0] else _starts(old))
        if is_repeat or not replaces:
            differing = 0 if is_repeat else _differing(old, new)
            passed_over += differing
            in_doubt += differing if is_later else 0
            merged[key] = _filling_gaps(old, new)
        elif grown_from is not None:  # its earlier rows may have been corrected since
            merged[key] = _filling_gaps(old, new).overlaid(new.between(grown_from, last))
        else:
            merged[key] = new
        if is_newest and not is_repeat:
            newest_of.append(key)

    changes = history.write(merged, export.read.units)
    content = len(export.content), _digest(export.content)
    file = Imported(version.size, version.modified, *content, digest, last, export.is_cut)
    if passed_over or (before and last < before.last):
        # It may be half written, so its next version is judged whole, as if this had not been.
        reach = before.last if before else _NEVER
        file = replace(file, bytes_digest="", values_digest="", last=last if newest_of else reach)
    # After a crash between the two writes the file is read again, which changes nothing.
    ledger.add(name, file, newest_of)
    return bool(changes.added or changes.changed), in_doubt


def _stored_around(workspace: Workspace, series: dict[str, Samples]) -> dict[str, Samples]:
    first = min(int(_starts(samples)[0]) for samples in series.values())
    last = max(int(samples.times[-1]) for samples in series.values())
    stored = workspace.history.read(series, first - 3 * HOUR, last + _LONGEST_MEAN_S)
    return dict.fromkeys(series, Samples.joined([])) | stored


def _starts(samples: Samples) -> Ints:
    return samples.times - samples.spans_s


def _filling_gaps(old: Samples, new: Samples) -> Samples:
    return new.overlaid(old)


def _differing(old: Samples, new: Samples) -> int:
    _, in_old, in_new = np.intersect1d(old.times, new.times, True, return_indices=True)
    return int((~np.isclose(old.values[in_old], new.values[in_new], 1e-9, 0)).sum())


def _between_neighbours(lone: Samples, stamp: int, old: Samples, written: float) -> Samples:
    """A lone mean that reaches no further than the next stamp, stored or to be expected.

    The reader gives it the river's step, so with a file a minute each would blot out the last.
    """
    start, end = int(_starts(lone)[0]), int(lone.times[0])
    starts = _starts(old)
    if stamp == end:
        start = int(old.times[old.times < stamp].max(initial=start))
    elif (following := starts[(starts > stamp) & (starts <= end)]).size:
        end = int(following[0])
    else:
        pace_s = np.diff([*starts[starts < stamp][-3:], stamp])
        expected = stamp + pace_s.min() if pace_s.size else max(written, stamp + _LEAST_SPAN_S)
        # What is left of the period before it must not outlast it.
        end = min(end, int(old.times[starts <= stamp].max(initial=int(expected))))
    return Samples(np.array([end]), np.array([end - start]), lone.values)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _values_digest(series: dict[str, Samples]) -> str:
    parts = (n.encode() + s.times.tobytes() + s.values.tobytes() for n, s in sorted(series.items()))
    return _digest(b"".join(parts))
