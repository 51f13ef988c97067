"""An axis of a chart: its range, its ticks, and how its values read."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.typicality.reasons import clock_text

from ...units import NO_VALUE, number_text
from .ticks import day_ticks, value_ticks

Ticks = list[tuple[float, str]]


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
            day = date(2001, self.first_month, 1) + timedelta(int(value))
            return f"{day.day} {day:%b}"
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
