"""Storing an export so that an older value never replaces a newer one."""

import hashlib

import numpy as np

from hqdesk.feeds.folder_files import Export, Version
from hqdesk.feeds.folder_ledger import Imported, Ledger
from hqdesk.history.samples import Samples
from hqdesk.timeline import DAY, HOUR
from hqdesk.workspace import Workspace

_LONGEST_MEAN_S = DAY + HOUR


def store_export(
    workspace: Workspace, ledger: Ledger, name: str, version: Version, export: Export
) -> tuple[bool, int]:
    """Whether the history changed, and how many values that may be corrections were passed over.

    Of two exports, the one that reaches later is the newer, and then the one written later. A
    file's time alone cannot tell, since copying renews it. An older export only fills gaps.
    """
    series, history = export.read.series, workspace.history
    first = min(int(samples.times[0] - samples.spans_s[0]) for samples in series.values())
    last = max(int(samples.times[-1]) for samples in series.values())
    stored, extents = history.read(series, first - 1, last + _LONGEST_MEAN_S), history.extents()
    digest, before = _values_digest(series), ledger.files.get(name)
    is_repeat = ledger.has_values(digest)
    grown_from, is_rewritten = None, False
    if before is not None:
        if _digest(export.content[: before.bytes_read]) == before.bytes_digest:
            grown_from = before.last
        else:
            is_rewritten = last >= before.last and version.modified >= before.modified

    merged, newest_of, passed_over = {}, [], 0
    for key, new in series.items():
        old = stored.get(key, Samples.joined([]))
        stored_end = extents.get(key, (0, 0))[1]
        is_later = version.modified >= ledger.modified.get(key, 0.0)
        is_newest = last > stored_end or (last == stored_end and is_later)
        replaces = is_newest or is_rewritten
        if key in export.read.lone_stamps:
            new, is_known = _between_neighbours(new, export.read.lone_stamps[key], old)
            replaces |= not is_known
        if is_repeat or not replaces:
            passed_over += _differing(old, new) if is_later and not is_repeat else 0
            merged[key] = _filling_gaps(old, new)
        elif grown_from is not None:  # its earlier rows may have been corrected since
            merged[key] = _filling_gaps(old, new).overlaid(new.between(grown_from, last))
        else:
            merged[key] = new
        if is_newest and not is_repeat:
            newest_of.append(key)

    changes = history.write(merged, export.read.units)
    # After a crash between the two writes the file is read again, which changes nothing.
    content = len(export.content), _digest(export.content)
    file = Imported(version.size, version.modified, *content, digest, last, export.is_cut)
    ledger.add(name, file, newest_of)
    return bool(changes.added or changes.changed), passed_over


def _filling_gaps(old: Samples, new: Samples) -> Samples:
    return new.overlaid(old)


def _differing(old: Samples, new: Samples) -> int:
    _, in_old, in_new = np.intersect1d(old.times, new.times, True, return_indices=True)
    return int((~np.isclose(old.values[in_old], new.values[in_new], 1e-9, 0)).sum())


def _between_neighbours(lone: Samples, stamp: int, old: Samples) -> tuple[Samples, bool]:
    """A lone mean that reaches no further than the next stamp, and whether its own is stored.

    The reader gives it the river's step, so with a file a minute each would blot out the last.
    """
    start, end = int(lone.times[0] - lone.spans_s[0]), int(lone.times[0])
    if stamp == end:
        stamps = old.times
        start = int(stamps[stamps < stamp].max(initial=start))
    else:
        stamps = old.times - old.spans_s
        end = int(stamps[stamps > stamp].min(initial=end))
    return Samples(np.array([end]), np.array([end - start]), lone.values), stamp in stamps


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


def _values_digest(series: dict[str, Samples]) -> str:
    parts = (n.encode() + s.times.tobytes() + s.values.tobytes() for n, s in sorted(series.items()))
    return _digest(b"".join(parts))
