"""Time zones as files name them, and clock times to instants."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import DAY, HOUR

OFFSETS_H = {
    **{"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
    **{"aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}
"""Abbreviations that stand for one offset when they follow a time."""

# In a header, these name a clock that changes with the season.
_SEASONAL = {
    r"CES?T": "CET",
    r"EES?T": "EET",
    r"WET": "WET",
    r"PS?T/PDT|PPT": "America/Los_Angeles",
    r"MS?T/MDT|MPT": "America/Denver",
    r"CS?T/CDT|CPT": "America/Chicago",
    r"ES?T/EDT|EPT": "America/New_York",
}
_OFFSET = r"(?:UTC|GMT) ?([+-])(\d\d?)(?::?([0-5]\d))?"
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def parse_zone(text: str) -> tzinfo:
    """A zone such as "Europe/Oslo", or a fixed offset such as "UTC-08:00"."""
    try:
        if not re.fullmatch(rf"(?i){_OFFSET}|[+-][\d:]+|[a-z]{{3,4}}", text):
            return ZoneInfo(text)
        if zone := zone_named_in(f"UTC{text}" if text[0] in "+-" else text):
            return zone
    except (ZoneInfoNotFoundError, ValueError, OSError):
        pass
    raise InputError(f"{text!r} is not a time zone such as Europe/Helsinki or UTC-08:00")


def zone_named_in(text: str) -> tzinfo | None:
    """The zone in a header such as "MTU (CET/CEST)" or "time_utc"."""
    for name in re.findall(r"[A-Z][a-z]+(?:/[A-Z][\w+-]+)+", text):
        try:
            return ZoneInfo(name)
        except (ZoneInfoNotFoundError, ValueError, OSError):
            continue
    words = text.upper().replace("_", " ")
    if (offset := re.search(_OFFSET, words)) and int(offset[2]) < 24:
        size = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(size if offset[1] == "+" else -size)
    for pattern, name in _SEASONAL.items():
        if re.search(rf"\b(?:{pattern})\b", words):
            return ZoneInfo(name)
    for word in re.findall(r"[a-z]{3,4}\b", re.sub(r"\w{5,}", "", words.lower())):
        if word in OFFSETS_H and word != "west":
            return timezone(timedelta(hours=OFFSETS_H[word]))
    return None


def standard_time(zone: tzinfo, clock: int) -> timezone:
    """The zone's offset without daylight saving, in the year around a time."""
    offsets = (_offset(zone, clock + days * DAY, 0) for days in (0, 120, 240))
    return timezone(timedelta(seconds=min(offsets)))


@dataclass(frozen=True)
class Instants:
    """What clock times mean, in seconds since 1970 UTC.

    `before` goes by the offset before a clock change and `after` by the one after it. They are
    equal except in the repeated hour (`before` is the earlier) and the skipped one (the later).
    """

    before: Ints
    after: Ints
    closes_repeat: Bools
    """The time at which the repeated hour ends, which an hour-ending file has twice."""

    def take(self, which: Ints | Bools | slice) -> "Instants":
        return Instants(self.before[which], self.after[which], self.closes_repeat[which])


def localize(clock: Ints, zone: tzinfo) -> Instants:
    """`clock` counts seconds since 1970 on the wall clock."""
    days, day_of = np.unique(clock // DAY, return_inverse=True)
    morning = np.array([_offset(zone, day * DAY - 1, 0) for day in days.tolist()], np.int64)
    evening = np.array([_offset(zone, (day + 1) * DAY, 1) for day in days.tolist()], np.int64)
    before = clock - morning[day_of]
    after, closes = before.copy(), np.zeros(len(clock), bool)
    for row in np.flatnonzero((morning != evening)[day_of]):
        moment = int(clock[row])
        first, second, just_before = (
            _offset(zone, moment - back, fold) for back, fold in ((0, 0), (0, 1), (1, 0))
        )
        closes[row] = just_before > first == second
        before[row], after[row] = moment - (just_before if closes[row] else first), moment - second
    return Instants(before, after, closes)


def in_row_order(instants: Instants, values: Floats) -> Ints:
    """One series' instants. In the repeated hour, the order of the rows tells the two apart."""
    times = instants.before.copy()
    ambiguous = np.flatnonzero(instants.before < instants.after)
    if not len(ambiguous):
        return times
    if np.sign(np.diff(times)).sum() < 0:  # newest first
        ambiguous = ambiguous[::-1]
    by_time = np.sort(times[ambiguous])
    for start in by_time[np.diff(by_time, prepend=by_time[0] - DAY) > 3 * HOUR]:
        rows = ambiguous[np.abs(instants.before[ambiguous] - start) <= 3 * HOUR]
        second = rows[_in_second_pass(instants.take(rows), values[rows])]
        times[second] = instants.after[second]
    return times


def _in_second_pass(instants: Instants, values: Floats) -> Bools:
    """Which of the rows of one clock change come after it."""
    clock = instants.before
    second = np.zeros(len(clock), bool)
    for moment in np.unique(clock):
        rows = np.flatnonzero(clock == moment)
        differs = ~np.isclose(values[rows], values[rows[0]], 0, 0, equal_nan=True)
        second[rows[1:]] = differs[1:] if differs.any() else True
    # A time that stands once is in the second pass if the clock has gone back before it.
    single = np.array([(clock == moment).sum() == 1 for moment in clock])
    went_back = np.logical_or.accumulate(second | (clock < np.maximum.accumulate(clock)))
    second |= single & went_back
    opens = clock == (2 * clock - instants.after).max()
    if single[instants.closes_repeat].all() or opens.sum() > 1:
        second |= instants.closes_repeat
    return second


def _offset(zone: tzinfo, clock: int, fold: int) -> int:
    moment = (_EPOCH + timedelta(seconds=clock)).replace(tzinfo=zone, fold=fold)
    return int((moment.utcoffset() or timedelta()).total_seconds())
