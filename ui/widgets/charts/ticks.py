"""Where the ticks of a time axis and of a value axis go."""

import math
from datetime import date, timedelta
from zoneinfo import ZoneInfo

from hqdesk.core.timeline import DAY, HOUR, day_start, local_time

_CLOCK_STEPS_S = (60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR)


def time_ticks(start: float, end: float, zone: ZoneInfo, most: int) -> list[tuple[int, str]]:
    """About `most` ticks or fewer, at round local times. Midnight is labelled by its date."""
    least_s = (end - start) / max(most, 1)
    step_s = next((step for step in _CLOCK_STEPS_S if step >= least_s), None)
    if step_s is not None:
        return _clock_ticks(start, end, zone, step_s)
    first, last = local_time(start, zone).date(), local_time(end, zone).date()
    days = [first + timedelta(days=count) for count in range((last - first).days + 1)]
    ticks = ((day_start(day, zone), text) for day, text in day_ticks(days, least_s / DAY))
    return [(instant, text) for instant, text in ticks if start <= instant <= end]


def _clock_ticks(start: float, end: float, zone: ZoneInfo, step_s: int) -> list[tuple[int, str]]:
    # Every zone's offset is a whole number of quarter hours, so this scan meets each round
    # local time: once as a rule, twice when the clock goes back, never when it skips.
    scan_s = min(step_s, 900)
    ticks = []
    for instant in range(math.ceil(start / scan_s) * scan_s, math.floor(end) + 1, scan_s):
        moment = local_time(instant, zone)
        clock_s = moment.hour * HOUR + moment.minute * 60
        if clock_s % step_s == 0 and not (moment.fold and step_s > HOUR):
            ticks.append((instant, f"{moment:%H:%M}" if clock_s else _day_label(moment.date())))
    return ticks


def day_ticks(days: list[date], least_days: float) -> list[tuple[date, str]]:
    for step in (1, 2, 7, 14):
        if step >= least_days:
            return [(day, _day_label(day)) for day in days if (day.toordinal() - 1) % step == 0]
    months = next((step for step in (1, 2, 3, 6) if step * 30 >= least_days), None)
    months = months or 12 * math.ceil(least_days / 365)
    return [
        (day, f"{day:%b}" if day.month > 1 else str(day.year))
        for day in days
        if day.day == 1 and (day.year * 12 + day.month - 1) % months == 0
    ]


def _day_label(day: date) -> str:
    return f"{day.day} {day:%b}"


def value_ticks(low: float, high: float, most: int, least_step: float) -> tuple[list[float], int]:
    """Round values between `low` and `high`, and the decimals that they need."""
    rough = max((high - low) / max(most, 2), least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * 0.999)
    if math.floor(high / step) - math.ceil(low / step) < 1 and rough > least_step:
        return value_ticks(low, high, max(most, 2) + 1, least_step)  # one tick gives no scale
    counts = range(math.ceil(low / step), math.floor(high / step) + 1)
    return [count * step for count in counts], max(0, -math.floor(math.log10(step) + 1e-9))
