"""Hours numbered from 1, on the days of 23 and 25 hours."""

from datetime import tzinfo

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.formats.options import Ambiguous
from hqdesk.formats.stamps import Clock, Stamps
from hqdesk.formats.table import Table
from hqdesk.formats.time_columns import TimeColumns
from hqdesk.formats.zones import localize


def with_numbered_hours(
    table: Table, time: TimeColumns, stamps: Stamps, zone: tzinfo, told: str | None
) -> Stamps:
    """Some markets count a day's hours, 1 to 23 or 25. Others number them by the clock, leave one
    out in spring, and call the repeated hour 25.
    """
    numbers = time.hour_numbers
    if numbers is None or time.marks == "start":
        return stamps
    days, day_of = np.unique(
        (stamps.clock.seconds - np.minimum(numbers, 24) * HOUR) // DAY, return_inverse=True
    )
    starts, ends = (localize((days + ahead) * DAY, zone).before for ahead in (0, 1))
    lengths = (ends - starts) // HOUR
    if (stray := (numbers == 25) & (lengths[day_of] != 25)).any():
        place = table.place(time.rows[np.argmax(stray)])
        cause = f"{place}: hour 25 stands on a day when clocks in {zone} do not go back"
        raise Ambiguous(cause, "timezone", ["CET", "EET", "America/Los_Angeles"])
    rows_of = {int(day): np.flatnonzero(day_of == day) for day in np.flatnonzero(lengths != 24)}
    shows_clock = any(_follows_clock(numbers[rows], lengths[day]) for day, rows in rows_of.items())
    by_clock = told == "clock" or (shows_clock and told != "counted")
    # One day that shows the counting settles it for those with hours missing.
    is_counted = told == "counted" or any(
        numbers[rows].max() == 25 or len(np.unique(numbers[rows])) == lengths[day]
        for day, rows in rows_of.items()
    )
    offsets, placed = stamps.clock.offsets_s.copy(), False
    for day, rows in rows_of.items():
        counts = numbers[rows]
        if by_clock and counts.max() == 25:
            repeated = _repeated_hour(int(days[day]), zone)
            counts = np.where(counts == 25, repeated, counts + (counts >= repeated))
            table.note("hour 25 was read as the hour that clocks repeat (--hour-form)")
        elif is_counted and not by_clock:
            table.note("where clocks change, hours were counted from midnight (--hour-form)")
        else:
            continue
        offsets[rows] = stamps.clock.seconds[rows] - (starts[day] + counts * HOUR)
        placed = True
    return Stamps(Clock(stamps.clock.seconds, offsets), None, stamps.has_hour_24 or placed)


def _follows_clock(numbers: Ints, length_h: int) -> bool:
    """A short day has an hour 24, or a long day has hour 25 between its first hours."""
    if length_h == 23:
        return bool((numbers == 24).any())
    before, middle, after = numbers[:-2], numbers[1:-1], numbers[2:]
    return bool(((middle == 25) & (before < 6) & (np.abs(after - before) == 1)).any())


def _repeated_hour(day: int, zone: tzinfo) -> int:
    """Which hour of the day, counted from 1, is the second pass."""
    starts = localize(day * DAY + np.arange(24) * HOUR, zone)
    return int(np.argmax(starts.before < starts.after)) + 2
