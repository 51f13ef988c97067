"""Daily flow and weather, their calendar, and their seasonal mean and scale."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints

YEAR_DAYS = 365
WINDOW_DAYS = 13
LEAST_DAYS = 60
"""No model is fitted on fewer."""


@dataclass(frozen=True, eq=False)
class DailySeries:
    """A value for each calendar day from `first_day`, and NaN in gaps."""

    first_day: date
    flow_m3s: Floats
    rain_mm: Floats | None = None
    temperature_c: Floats | None = None

    def __len__(self) -> int:
        return len(self.flow_m3s)

    @cached_property
    def years(self) -> Ints:
        return self._dates.astype("datetime64[Y]").astype(np.int64) + 1970

    @cached_property
    def day_of_year(self) -> Ints:
        """From 0 to 364. 29 February counts as the 28th."""
        day = (self._dates - self._dates.astype("datetime64[Y]")).astype(np.int64)
        is_leap = (self.years % 4 == 0) & ((self.years % 100 != 0) | (self.years % 400 == 0))
        return day - (is_leap & (day >= 59))

    @property
    def weekdays(self) -> Ints:
        return (self.first_day.weekday() + np.arange(len(self))) % 7

    @cached_property
    def _dates(self) -> np.ndarray:
        return np.datetime64(self.first_day) + np.arange(len(self))

    def without(self, hidden: Bools) -> "DailySeries":
        """With a gap on those days."""
        return self._changed(lambda values: np.where(hidden, np.nan, values))

    def before(self, stop: int) -> "DailySeries":
        """The first `stop` days, with a gap for those that it does not have."""
        gap = np.full(max(stop - len(self), 0), np.nan)
        return self._changed(lambda values: np.append(values[:stop], gap))

    def with_usable_weather(self) -> "DailySeries":
        """Without weather that is missing on most of the days that have a flow."""
        known = np.isfinite(self.flow_m3s)
        rain, temperature = (
            None if each is None or 2 * np.isfinite(each[known]).sum() < known.sum() else each
            for each in (self.rain_mm, self.temperature_c)
        )
        return replace(self, rain_mm=rain, temperature_c=temperature)

    @property
    def weather(self) -> tuple[str, ...]:
        """Which of "rain" and "temperature" are usable."""
        usable = self.with_usable_weather()
        found = {"rain": usable.rain_mm, "temperature": usable.temperature_c}
        return tuple(name for name, values in found.items() if values is not None)

    @property
    def basis(self) -> str:
        """What a forecast rests on, in words."""
        *others, last = ("past flow", *self.weather)
        return f"{', '.join(others)} and {last}" if others else f"{last} alone"

    def _changed(self, change: Callable[[Floats], Floats]) -> "DailySeries":
        weather = (None if w is None else change(w) for w in (self.rain_mm, self.temperature_c))
        return DailySeries(self.first_day, change(self.flow_m3s), *weather)


@dataclass(frozen=True, eq=False)
class Climatology:
    """The mean and the standard deviation of each day of the year, (365,)."""

    mean: Floats
    scale: Floats

    @classmethod
    def of(cls, values: Floats, day_of_year: Ints, window: int = WINDOW_DAYS) -> "Climatology":
        """Over a window that wraps round the new year. Days never seen follow their neighbours."""
        known = np.isfinite(values)
        if not known.any():
            return cls(np.zeros(YEAR_DAYS), np.ones(YEAR_DAYS))
        seen, day = values[known], day_of_year[known]
        count = _around(np.bincount(day, minlength=YEAR_DAYS), window)
        covered = np.flatnonzero(count)

        def smooth(what: Floats) -> Floats:
            means = _around(np.bincount(day, what, YEAR_DAYS), window)[covered] / count[covered]
            return np.interp(np.arange(YEAR_DAYS), covered, means, period=YEAR_DAYS)

        mean = smooth(seen)
        scale = np.sqrt(smooth((seen - mean[day]) ** 2))
        # Where the few years seen happen to agree, the next must not seem infinitely far off.
        return cls(mean, np.maximum(scale, 0.3 * float(scale.mean()) or 1.0))

    def standardized(self, values: Floats, day_of_year: Ints) -> Floats:
        return (values - self.mean[day_of_year]) / self.scale[day_of_year]

    def restored(self, standardized: Floats, day_of_year: Ints) -> Floats:
        return standardized * self.scale[day_of_year] + self.mean[day_of_year]


def _around(by_day: Floats | Ints, window: int) -> Floats:
    return np.convolve(np.pad(by_day, window // 2, "wrap"), np.ones(window), "valid")
