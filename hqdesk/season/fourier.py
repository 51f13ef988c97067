"""Smooth functions of the time of year, and of the time of day."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats


def waves(share: Floats, harmonics: int) -> Floats:
    """1, then the cosine and sine of each harmonic, at shares of a cycle: (times, 2 h + 1)."""
    angles = 2 * np.pi * np.outer(share, np.arange(1, harmonics + 1))
    columns = np.ones((len(share), 2 * harmonics + 1))
    columns[:, 1::2], columns[:, 2::2] = np.cos(angles), np.sin(angles)
    return columns


@dataclass(frozen=True, eq=False)
class Times:
    """Where each of some moments lies in its year and in its day, from 0 to 1."""

    year: Floats
    day: Floats

    @classmethod
    def annual(cls, year: Floats) -> "Times":
        return cls(year, np.zeros(len(year)))

    @classmethod
    def cycle(cls, in_year: int, in_day: int = 1) -> "Times":
        """The middles of even parts of the year, each with even parts of the day."""
        year, day = ((np.arange(count) + 0.5) / count for count in (in_year, in_day))
        return cls(np.repeat(year, in_day), np.tile(day, in_year))

    def take(self, which: np.ndarray | slice) -> "Times":
        return Times(self.year[which], self.day[which])


@dataclass(frozen=True)
class Basis:
    """Every product of an annual and a daily wave, so the day's shape changes with the season."""

    annual: int
    daily: int = 0

    def at(self, times: Times) -> Floats:
        """(times, functions)."""
        year, day = waves(times.year, self.annual), waves(times.day, self.daily)
        return (year[:, :, None] * day[:, None, :]).reshape(len(year), -1)

    def grid(self) -> Times:
        """Moments close enough together that nothing much happens between them."""
        if self.daily:
            return Times.cycle(73 if self.annual else 1, 24)
        return Times.cycle(364)
