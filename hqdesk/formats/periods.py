"""The period that each mean covers, where a file gives one time for it."""

from datetime import timedelta, tzinfo

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.timeline import DAY, HOUR, local_time

_STEADY_RUN = 6
"""So many equal intervals in a row show a step; fewer may be gaps that happen to be alike."""
_LEAST_GAP_S, _LEAST_GAP_INTERVALS = 6 * HOUR, 10
"""Irregular samples have a gap between them if it is longer than both."""


def usual_step(times: Ints) -> int | None:
    """The step of rising times that keep to one, gaps apart. None if they are irregular."""
    intervals = np.diff(times)
    if not len(intervals):
        return None
    days = (intervals + HOUR) // DAY * DAY
    intervals = np.where((days > 0) & (np.abs(intervals - days) <= HOUR), days, intervals)
    lengths, counts = np.unique(intervals, return_counts=True)
    step, shortest = int(lengths[np.argmax(counts)]), int(lengths[0])
    if counts.max() < _STEADY_RUN and not (lengths % shortest).any():
        step = shortest
    if DAY % step and step % DAY:
        return None
    steady = _steady(intervals)
    fits = (steady | (intervals % step == 0)).mean()
    on_step = (steady | (intervals == step)).mean()
    return step if fits >= 0.9 and (on_step >= 0.5 or step >= 15 * 60) else None


def regular_spans(times: Ints, step_s: int, stamped_at_end: bool) -> Ints:
    """Each sample's period. It follows a change of step, and never reaches across a gap."""
    if not stamped_at_end:
        return regular_spans(-times[::-1], step_s, True)[::-1]
    intervals = np.diff(times)
    known = _steady(intervals) | (intervals == step_s)
    at = np.flatnonzero(known)
    if not len(at):
        return np.concatenate([[step_s], np.minimum(intervals, step_s)])
    nearest = at[np.minimum(np.searchsorted(at, np.arange(len(intervals))), len(at) - 1)]
    return np.concatenate([intervals[at[:1]], np.minimum(intervals, intervals[nearest])])


def day_spans(times: Ints, step_s: int, stamped_at_end: bool, zone: tzinfo) -> Ints:
    """For a step of whole days. One that no neighbour bounds has its length on the wall clock."""
    sign = -1 if stamped_at_end else 1
    room = np.insert(np.diff(times), 0 if stamped_at_end else len(times) - 1, 2 * step_s)
    spans = np.minimum(room, step_s + HOUR)
    for at in np.flatnonzero(room > spans):
        far_end = local_time(times[at], zone) + timedelta(seconds=sign * step_s)
        spans[at] = abs(far_end.timestamp() - times[at])
    return spans


def held_spans(times: Ints) -> Ints:
    """From each irregular sample to the next. The last is held for the median interval."""
    intervals = np.diff(times)
    return np.append(intervals, int(np.median(intervals)))


def irregular_spans(
    times: Ints, values: Floats, stamped_at_end: bool, longest_h: float | None
) -> tuple[Ints, str]:
    """Each sample's period, and a note of it. Beside a gap, that is the usual interval."""
    spans = held_spans(-times[::-1])[::-1] if stamped_at_end else held_spans(times)
    intervals = np.sort(np.diff(times))
    usual = int(intervals[(len(intervals) - 1) // 2])
    longest = max(_LEAST_GAP_S, _LEAST_GAP_INTERVALS * usual)
    limit_s = longest if longest_h is None else longest_h * HOUR
    spans[0 if stamped_at_end else -1] = min(spans[0 if stamped_at_end else -1], longest)
    is_gap, valid = spans > limit_s, np.isfinite(values)
    spans = np.where(is_gap, np.minimum(spans, max(int(min(usual, limit_s)), 1)), spans)
    held = "since the one before" if stamped_at_end else "until the next"
    note = (
        f"irregular samples were each held {held}, "
        f"at the longest for {spans[valid].max(initial=0) / HOUR:.3g} h"
    )
    if gaps := int((is_gap & valid).sum()):
        note += f"; pauses of over {limit_s / HOUR:.3g} h left as gaps: {gaps:,} (--longest-hold)"
    return spans, note


def _steady(intervals: Ints) -> np.ndarray:
    run = np.cumsum(np.diff(intervals, prepend=0) != 0)
    return np.bincount(run)[run] >= _STEADY_RUN
