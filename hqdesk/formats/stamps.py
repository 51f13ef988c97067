"""Written dates and times to clock times, with the order of day and month settled."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.formats.options import Ambiguous
from hqdesk.formats.stamp_forms import ABSENT, Fields, stamp_fields
from hqdesk.formats.table import Table

_ORDERS = {"dmy": "cba", "mdy": "cab", "ymd": "abc"}  # where the year, month and day stand
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Clock:
    seconds: Ints
    """Since 1970 on the wall clock."""
    offsets_s: Ints
    """From UTC, or `ABSENT`."""


@dataclass(frozen=True)
class Stamps:
    clock: Clock
    end: Clock | None
    """Where each stamp is a period, which `clock` starts."""
    has_hour_24: bool
    """The day's hours are counted to 24:00, so they are named by their ends."""


def parse_stamps(
    table: Table, cells: Sequence[str], rows: Ints, order: str | None, usual: str | None = None
) -> Stamps:
    """Read `cells`, which stand in `rows` of the table. Each must be a date.

    `usual` is the publisher's order of day and month, for where the dates do not tell.
    """

    def require(valid: Bools, problem: str) -> None:
        if not valid.all():
            at = int(np.argmin(valid))
            raise InputError(f"{table.place(rows[at])}: {cells[at]!r:.80} {problem}")

    start, end = stamp_fields(cells)
    require(_has_date(start), "is not a date and time such as 2015-05-31 14:00")
    if order is None:
        order = _find_order(table, cells, rows, start, usual)
    days, valid = _days(start, order)
    require(
        valid, "is not a date" + f" with the {_ORDER_WORDS[order]}" * bool(start["a"].max() >= 0)
    )
    time_s, valid = _time_of_day(start)
    require(valid, "is not a time of day")
    clock = Clock(days * DAY + time_s, start["offset"])
    is_period = _has_date(end) | (end["hour"] != ABSENT)
    if not is_period.any():
        if _midnight_ends_its_date(clock.seconds):
            table.note("00:00 follows the last hour of its own date, so it was read as 24:00")
            return Stamps(Clock(clock.seconds + DAY * (time_s == 0), clock.offsets_s), None, True)
        return Stamps(clock, None, bool((start["hour"] == 24).any()))
    require(is_period, "has no end, as other rows do")
    end_days, valid_day = _days(end, order)
    end_s, valid = _time_of_day(end)
    dated = _has_date(end)
    require(valid & (valid_day | ~dated), "does not end at a valid time")
    past_midnight = ~dated & ((end_s == 0) | (end_s < time_s - HOUR))
    end_days = np.where(dated, end_days, days + past_midnight)
    offsets = np.where(end["offset"] == ABSENT, start["offset"], end["offset"])
    return Stamps(clock, Clock(end_days * DAY + end_s, offsets), False)


def _midnight_ends_its_date(seconds: Ints) -> bool:
    """Whether every date runs 22:00, 23:00, 00:00, as when a spreadsheet shows 24:00 as 00:00."""
    seconds = seconds[np.diff(seconds, prepend=seconds[0] - 1) != 0]
    at = np.flatnonzero(seconds % DAY == 0)
    if not len(at) or at[0] < 2:
        return False
    to_midnight = seconds[at] + DAY - seconds[at - 1]
    is_next = (to_midnight > 0) & (to_midnight == seconds[at - 1] - seconds[at - 2])
    return bool((is_next & (to_midnight < DAY // 2)).all())


def _has_date(fields: Fields) -> Bools:
    return (fields["year"] != ABSENT) | (fields["a"] != ABSENT)


def _days(fields: Fields, order: str) -> tuple[Ints, Bools]:
    """Days since 1970, and whether each date exists."""
    year, month, day = (
        np.where(fields["a"] == ABSENT, fields[name], fields[part])
        for name, part in zip(("year", "month", "day"), _ORDERS[order], strict=True)
    )
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    valid = (year >= 1800) & (year < 2200) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0)
    first, following = (
        (months + ahead).astype("M8[M]").astype("M8[D]").astype(np.int64) for ahead in (0, 1)
    )
    return first + day - 1, valid & (day <= following - first)


def _time_of_day(fields: Fields) -> tuple[Ints, Bools]:
    hour, minute, second = (np.maximum(fields[name], 0) for name in ("hour", "minute", "second"))
    seconds = hour * HOUR + minute * 60 + second
    offset_fits = (fields["offset"] == ABSENT) | (np.abs(fields["offset"]) <= 14 * HOUR)
    return seconds, (minute < 60) & (second <= 60) & (seconds <= DAY) & offset_fits


def _find_order(
    table: Table, cells: Sequence[str], rows: Ints, fields: Fields, usual: str | None
) -> str:
    """The only order in which the dates exist, or in which they follow one another."""
    is_open = fields["a"] != ABSENT
    if not is_open.any():
        return "ymd"
    read = {order: _days(fields, order) for order in _ORDERS}
    possible = [order for order, (_, valid) in read.items() if valid.all()]
    if not possible:  # the caller names the first row that fails in the best of them
        return max(read, key=lambda order: int(read[order][1].sum()))
    differs = np.any([read[order][0] != read[possible[0]][0] for order in possible], axis=0)
    if not differs.any():
        return possible[0]
    example = int(np.argmax(differs))
    if "dmy" in possible and re.search(r"\d\. ?\d\d?\. ?\d", cells[example]):
        likely = ["dmy"]  # nobody puts the month first between full stops
    else:
        has_hours = len(np.unique(fields["hour"])) > 1
        likely = [order for order in possible if _runs_daily(read[order][0], has_hours)]
    if len(likely) != 1 and usual in possible:
        likely = [usual]
    if len(likely) != 1:
        cause = f"the order of day and month in {cells[example]!r} is unclear"
        raise Ambiguous(f"{table.place(rows[example])}: {cause}", "date_order", possible)
    table.note(f"dates were read with the {_ORDER_WORDS[likely[0]]} (--date-order)")
    return likely[0]


def _runs_daily(days: Ints, has_hours: bool) -> bool:
    """Twelve bare dates or fewer may as well be the first of each month."""
    steps = np.diff(np.unique(days))
    return len(steps) >= (1 if has_hours else 12) and bool((steps == 1).mean() > 0.8)
