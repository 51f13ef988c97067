"""Which days a day is compared with: those of its season and kind, and never itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hqdesk.core.arrays import Bools, Ints
from hqdesk.core.schema import stored

LEAST_DAYS = 20
WHOLE_YEAR = 182
ONE_IN, SEASON_DAYS = (2, 1000), (3, WHOLE_YEAR)
"""The least and the most that may be set."""
_BLOCK = 48
_YEAR = 365

Kinds = Literal["weekend", "weekday", "none"]
"""Working days apart from weekends, each day of the week apart, or all days alike."""


@stored("one_in season_days kinds")
@dataclass(frozen=True)
class TypicalitySettings:
    one_in: int = 20
    """Flag about one day in this many."""
    season_days: int = 30
    """How far before and after its date, in any year, a comparable day may lie."""
    kinds: Kinds = "weekend"


def weekdays(dates: np.ndarray) -> Ints:
    """Monday is 0."""
    return (dates.astype(np.int64) + 3) % 7


def days_of_year(dates: np.ndarray) -> Ints:
    """From 0 to 364. 29 February shares the number of the 28th."""
    year = dates.astype("datetime64[Y]")
    number = (dates - year).astype(np.int64)
    is_leap = ((year + 1) - year.astype("datetime64[D]")).astype(np.int64) > _YEAR
    return number - (is_leap & (number >= 59))


@dataclass(frozen=True, eq=False)
class Comparable:
    """Where a season holds too few days it is widened, and as a last resort kinds are mixed."""

    reference: Bools
    """The days that others may be compared with."""
    season: Ints
    kind: Ints
    reach: Ints
    any_kind: Bools
    count: Ints

    @classmethod
    def of(cls, dates: np.ndarray, reference: Bools, settings: TypicalitySettings) -> "Comparable":
        season, weekday = days_of_year(dates), weekdays(dates)
        kind = {"weekend": weekday // 5, "weekday": weekday, "none": 0 * weekday}[settings.kinds]
        table = np.zeros((8, _YEAR), np.int64)  # by kind, and last of any kind
        np.add.at(table, (kind[reference], season[reference]), 1)
        table[-1] = table.sum(0)
        any_kind = table.sum(1)[kind] - reference < LEAST_DAYS
        group = np.where(any_kind, 7, kind)
        running = np.pad(np.tile(table, 3).cumsum(1), ((0, 0), (1, 0)))
        reach = np.full(len(dates), min(settings.season_days, WHOLE_YEAR))
        while True:
            ends = running[group, season + _YEAR + reach + 1]
            count = ends - running[group, season + _YEAR - reach] - reference
            short = (count < LEAST_DAYS) & (reach < WHOLE_YEAR)
            if not short.any():
                return cls(reference, season, kind, reach, any_kind, count)
            reach += short

    def rows(self, row: int) -> Ints:
        """The days that one day is compared with."""
        return np.flatnonzero(self._mask(np.array([row]), np.arange(len(self.season)))[0])

    def blocks(self, wanted: Bools) -> Iterator[tuple[Ints, Ints, Bools]]:
        """A few wanted days at a time, the days that any is compared with, and which with which."""
        for kind in np.unique(self.kind[wanted]):
            rows = np.flatnonzero(wanted & (self.kind == kind))
            rows = rows[np.argsort(self.season[rows], kind="stable")]
            for start in range(0, len(rows), _BLOCK):
                block = rows[start : start + _BLOCK]
                first, reach = self.season[block[0]], self.reach[block].max()
                near = (self.season - first + reach) % _YEAR
                near = near <= self.season[block[-1]] - first + 2 * reach
                alike = (self.kind == kind) | self.any_kind[block].any()
                others = np.flatnonzero(self.reference & near & alike)
                yield block, others, self._mask(block, others)

    def _mask(self, rows: Ints, others: Ints) -> Bools:
        own, other, reach = (
            each.astype(np.int16)
            for each in (self.season[rows], self.season[others], self.reach[rows])
        )
        apart = np.abs(own[:, None] - other)
        mask = np.minimum(apart, _YEAR - apart) <= reach[:, None]
        mask &= (self.kind[rows, None] == self.kind[others]) | self.any_kind[rows, None]
        return mask & self.reference[others] & (rows[:, None] != others)
