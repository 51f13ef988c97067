"""An axis of a chart: its range, its ticks, and how its values read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import DAY, HOUR, day_start, local_time
from hqdesk.typicality.reasons import clock_text

from ...units import NO_VALUE, number_text

_CLOCK_STEPS_S = (60, 300, 900, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR)
Ticks = list[tuple[float, str]]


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


@dataclass(frozen=True)
class Axis:
    label: str
    decimals: int = 0
    kind: Literal["value", "clock", "year", "date", "none"] = "value"
    """A clock counts hours from midnight, a year days from the start of `first_month`, and a
    date as `date.toordinal` does."""
    first_month: int = 1
    span: tuple[float, float] | None = None
    named: bool = True
    """The label is written under the ticks."""
    ticks_at: Mapping[float, str] | Mapping[int, str] | None = None
    """The places and names of categories."""
    log: bool = False
    """Values of zero or less lie off the chart."""

    def text(self, value: float) -> str:
        if not math.isfinite(value):
            return NO_VALUE
        if self.ticks_at:
            return min(self.ticks_at.items(), key=lambda tick: abs(tick[0] - value))[1]
        if self.kind == "clock":
            return clock_text(value)
        if self.kind == "year":
            return _day_label(date(2001, self.first_month, 1) + timedelta(int(value)))
        if self.kind == "date":
            return f"{_day(value).day} {_day(value):%b %Y}"
        return number_text(value, max(self.decimals, _decimals(value) if self.log else 0))

    def exported(self, value: float) -> str | float:
        if self.kind == "date" and math.isfinite(value):
            return _day(value).isoformat()
        return self.text(value) if self.ticks_at or self.kind in ("clock", "year") else float(value)

    def covering(self, parts: Sequence[Floats]) -> tuple[float, float]:
        """The range that shows all these values."""
        if self.span is not None:
            return self.span if self.span[0] != self.span[1] else (self.span[0], self.span[0] + 1)
        values = np.concatenate([np.array(list(self.ticks_at or ()), float), *parts])
        values = values[np.isfinite(values)]
        if self.log:
            values = values[values > 0]
            low, high = (values.min(), values.max()) if len(values) else (1.0, 10.0)
            factor = max((high / low) ** 0.05, 1.1)
            return float(low / factor), float(high * factor)
        low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 1.0)
        share = 0.02 if self.ticks_at or self.kind == "date" else 0.05
        margin = max(share * (high - low), 10.0**-self.decimals - (high - low) / 2)
        if places := self.ticks_at:
            return min(low - margin, min(places) - 0.5), max(high + margin, max(places) + 0.5)
        return low - margin, high + margin

    def ticks(self, low: float, high: float, most: int) -> Ticks:
        if self.kind == "none":
            return []
        if self.ticks_at:
            return sorted((at, name) for at, name in self.ticks_at.items() if low <= at <= high)
        if self.kind == "date":
            days = range(max(math.ceil(low), 1), math.floor(high) + 1)
            dated = day_ticks(list(map(date.fromordinal, days)), (high - low) / max(most, 1))
            return [(day.toordinal(), text) for day, text in dated]
        if self.log and len(decades := _log_ticks(low, high, most)) > 1:
            return decades
        if self.kind == "value":
            values, decimals = value_ticks(low, high, most, 10.0**-self.decimals)
            return [(value, number_text(value, decimals)) for value in values]
        if self.kind == "clock":
            every = [(float(hour), clock_text(hour)) for hour in range(25)]
        else:
            months = range(self.first_month - 1, self.first_month + 11)
            starts = [date(2001 + month // 12, month % 12 + 1, 1) for month in months]
            every = [(float((day - starts[0]).days), f"{day:%b}") for day in starts]
        for step in (1, 2, 3, 6, 12):
            ticks = [tick for tick in every[::step] if low <= tick[0] <= high]
            if len(ticks) <= most + 1:
                break
        return ticks


DATES = Axis("Day", kind="date", named=False)
CLOCK = Axis("Time of day", kind="clock", span=(0, 24), named=False)


def _day(ordinal: float) -> date:
    return date.fromordinal(max(round(ordinal), 1))


def _decimals(value: float) -> int:
    """As many as show its first digit."""
    return max(0, -math.floor(math.log10(value) + 1e-9)) if value > 0 else 0


def _log_ticks(low: float, high: float, most: int) -> Ticks:
    powers = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
    for factors in ((1, 2, 5), (1, 3), (1,)):
        values = [v for power in powers for f in factors if low <= (v := f * 10.0**power) <= high]
        if len(values) <= most + 1:
            break
    skip = max(math.ceil(len(values) / (most + 1)), 1)
    return [(value, number_text(value, _decimals(value))) for value in values[::skip]]
