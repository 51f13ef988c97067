"""What happens to the demo river: the calendar, weather, runoff and prices."""

from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.timeline import DAY, HOUR, Timeline, local_time
from hqdesk.demo.chance import Chance
from hqdesk.simulation.turbines import YEAR_S

_SPIN_UP_DAYS = 365
_MEAN_RUNOFF_MM = 1.0
_DEMAND = (
    np.array([0, 5, 8, 11, 14, 18, 21, 24]),
    np.array([-0.8, -1, 0.7, 0.6, 0.3, 0.8, 0.1, -0.8]),
)


@dataclass(frozen=True)
class World:
    """Hourly arrays, except the weather, which is for each 24 hours from the start."""

    timeline: Timeline
    day: Ints
    """Local days since the start."""
    hour: Ints
    year_share: Floats
    rain_mm: Floats
    temperature_c: Floats
    runoff: Floats
    """Relative to its long-run mean."""
    demand: Floats
    """The daily and weekly rhythm, from about -1 at night to 1 at a weekday's peak."""
    price: Floats

    @property
    def days(self) -> int:
        return int(self.day[-1]) + 1


def make_world(chance: Chance, timeline: Timeline, zone: ZoneInfo) -> World:
    starts = timeline.edges[:-1]
    count = timeline.steps // 24 + 2
    midnights = timeline.start + DAY * np.arange(count)
    offsets = [local_time(t + DAY // 2, zone).utcoffset() for t in midnights.tolist()]
    offset_s = np.array([int(offset.total_seconds()) if offset else 0 for offset in offsets])
    local = starts + offset_s[np.arange(timeline.steps) // 24]
    hour, day = local % DAY // HOUR, np.maximum(local // DAY - local[0] // DAY, 0)
    year_share = starts / YEAR_S % 1

    rain, temperature, runoff = _weather(chance, timeline.start, count)
    weekend = (local // DAY + 3) % 7 >= 5
    rhythm = np.interp(hour + 0.5, *_DEMAND)
    demand = np.where(weekend, 0.5 * rhythm - 0.35, rhythm + 0.1)
    level = 45 + 12 * np.cos(2 * np.pi * (year_share - 0.05))
    level *= np.exp(0.25 * chance.drift("price by day", count + 1, 6))[day]
    price = level * (1 + 0.3 * demand + 0.07 * chance.drift("price by hour", timeline.steps, 3))
    hourly_runoff = np.interp(starts, midnights + DAY // 2, runoff)
    return World(timeline, day, hour, year_share, rain, temperature, hourly_runoff, demand, price)


def _weather(chance: Chance, start: int, days: int) -> tuple[Floats, Floats, Floats]:
    """Daily rain, temperature, and runoff from a snow pack over a quick and a slow store."""
    count = days + _SPIN_UP_DAYS
    season = np.cos(
        2 * np.pi * ((start + DAY * (np.arange(count) - _SPIN_UP_DAYS)) / YEAR_S - 0.05)
    )
    temperature = 0.5 - 14.5 * season + (3.5 + season) * chance.drift("temperature", count, 4)
    rain = np.maximum(chance.drift("rain", count, 1.5), 0) ** 1.6 * (3.4 - 0.8 * season)
    runoff = np.empty(count)
    snow, quick, slow = 0.0, 0.0, 80.0
    for day, (warmth, fall) in enumerate(zip(temperature.tolist(), rain.tolist(), strict=True)):
        melt = min(snow, 2.2 * max(warmth, 0.0))
        snow += fall * (warmth <= 0) - melt
        water = 0.85 * melt + fall * (warmth > 0) * max(0.85 - 0.03 * warmth, 0.2)
        quick += 0.5 * water - quick / 12
        slow += 0.5 * water - slow / 160
        runoff[day] = (quick / 12 + slow / 160) / _MEAN_RUNOFF_MM
    kept = slice(_SPIN_UP_DAYS, None)
    return rain[kept], temperature[kept], runoff[kept]
