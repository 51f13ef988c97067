"""Time inside the engine: whole seconds since 1970 UTC, on even steps."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.schema import stored

HOUR = 3600
DAY = 86400
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def day_start(day: date, zone: ZoneInfo) -> int:
    """The first instant of a local day."""
    return int(datetime.combine(day, time(), zone).timestamp())


def local_time(instant: float, zone: tzinfo) -> datetime:
    if instant < 0:  # on Windows, `fromtimestamp` refuses times before 1970
        return (_EPOCH + timedelta(seconds=float(instant))).astimezone(zone)
    return datetime.fromtimestamp(float(instant), zone)


def iso_time(instant: float, zone: ZoneInfo) -> str:
    """ISO 8601 with the local offset."""
    return local_time(instant, zone).isoformat(timespec="seconds")


def day_text(day: date) -> str:
    """For instance "3 May 2015"."""
    return f"{day.day} {day:%B %Y}"


def short_day_text(day: date) -> str:
    """For instance "3 Sep 2015"."""
    return f"{day.day} {day:%b %Y}"


def time_text(instant: float, zone: ZoneInfo) -> str:
    """For instance "3 May 14:00"."""
    moment = local_time(instant, zone)
    return f"{moment.day} {moment:%b %H:%M}"


@stored("start step_s steps")
@dataclass(frozen=True)
class Timeline:
    """`steps` steps of `step_s` seconds from `start`.

    A flow or a power has one mean for each step. A level has one reading at each of `edges`.
    """

    start: int
    step_s: int
    steps: int

    @classmethod
    def of_days(cls, first: date, last: date, zone: ZoneInfo, step_s: int = HOUR) -> "Timeline":
        """The local days from `first` to `last`, both included, whatever their length."""
        start, end = day_start(first, zone), day_start(last + timedelta(days=1), zone)
        return cls(start, step_s, -((start - end) // step_s))

    @property
    def end(self) -> int:
        return self.start + self.steps * self.step_s

    @property
    def step_h(self) -> float:
        return self.step_s / HOUR

    @property
    def edges(self) -> Ints:
        """The start and then each step's end, shape (steps + 1,)."""
        return self.start + self.step_s * np.arange(self.steps + 1, dtype=np.int64)

    def steps_in(self, hours: float) -> int:
        return round(hours * HOUR / self.step_s)

    def part(self, first: int, stop: int) -> "Timeline":
        """Steps `first` to `stop` (exclusive); either may lie outside this timeline."""
        return Timeline(self.start + first * self.step_s, self.step_s, stop - first)
