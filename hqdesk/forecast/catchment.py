"""What the flow and weather up to each day tell of the catchment: how wet, how much snow."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, held
from hqdesk.forecast.series import YEAR_DAYS, Climatology, DailySeries

_MELT_MM_PER_DEGREE = 3.0
_DRYING_MM_PER_DEGREE = 0.2
_SOIL_MM = 150.0
_MILD_C = 10.0
"""Sets the drying where there is no temperature."""
_BANDS_C = (-3.0, 0.0, 3.0)
"""How much warmer than the gauge the upper, middle and lower catchment are taken to be."""


@dataclass(frozen=True, eq=False)
class CatchmentState:
    """Row `t` of each array rests on the days up to and including `t`.

    In a gap of the flow, the rows repeat that of the last day before it.
    """

    flow_m3s: Floats
    """The latest known."""
    unit_m3s: Floats
    """The size of a change at that flow. Changes are modelled in this unit."""
    inputs: Floats
    """(days, inputs): what a change depends on."""
    core: int
    """How many of the inputs, from the first, are not mere functions of others."""
    volatility: Floats
    """(days, inputs): what the size of an error depends on."""


@dataclass(frozen=True, eq=False)
class Catchment:
    """The few figures of the training days that make the inputs free of units."""

    low_m3s: float
    size_m3s: float
    rain: Climatology | None
    temperature: Climatology | None

    @classmethod
    def of(cls, series: DailySeries) -> "Catchment":
        series = series.with_usable_weather()
        flow = series.flow_m3s[np.isfinite(series.flow_m3s)]
        # A flow that is found from a water balance can be negative.
        low = min(float(np.quantile(flow, 0.01)), 0.0)
        rain, temperature = (
            None if values is None else Climatology.of(values, series.day_of_year)
            for values in (series.rain_mm, series.temperature_c)
        )
        return cls(low, float(np.abs(flow - low).mean()) or 1.0, rain, temperature)

    def state(self, series: DailySeries) -> CatchmentState:
        flow = held(series.flow_m3s, len(series))
        flow = np.where(np.isnan(flow), self.low_m3s + self.size_m3s, flow)
        level = (flow - self.low_m3s) / self.size_m3s
        root = np.sqrt(np.maximum(level, 0) + 0.1)
        days = np.arange(len(series))
        latest = np.maximum.accumulate(np.where(np.isnan(series.flow_m3s), 0, days))
        # A gap is no sign that the river stood still, nor its end that the flow jumped.
        apart = np.maximum(days - earlier(latest, 1), 1)
        change = (np.diff(level, prepend=level[0]) / apart)[latest]
        angle = 2 * np.pi * series.day_of_year / YEAR_DAYS
        waves = [np.sin(angle), np.cos(angle), np.sin(2 * angle), np.cos(2 * angle)]
        changes = [earlier(change, lag) / root for lag in range(7)]
        bends = [changes[lag] - changes[lag + 1] for lag in range(3)]
        core = [
            root,
            *changes[:5],
            *bends,
            *((exponential_mean(level, span) - level) / root for span in (7, 30, 90)),
            *waves[:2],
        ]
        # Trees find such shapes by themselves; a linear model must be given them.
        shapes = [
            1 / root,
            *changes[5:],
            *waves[2:],
            *(np.maximum(each, 0) for each in (*changes[:2], *bends[:2])),
            *(each * np.log(root) for each in changes[:4]),
            *(np.tanh(8 * each) for each in (*changes[:4], *bends)),
            *(wave * root for wave in waves[:2]),
            *(wave / root for wave in waves),
            # Plants further up follow a weekly rhythm.
            *(series.weekdays == day for day in range(7)),
        ]
        volatility = [
            np.log(root),
            *(
                np.log(exponential_mean(np.abs(change) / root, span) + 0.005)
                for span in (2, 10, 45)
            ),
            np.log(np.maximum(changes[0], 0) + 0.02),
            *waves,
        ]
        more_core, more_shapes, more_volatility = self._weather(series, root)
        return CatchmentState(
            flow,
            root * self.size_m3s,
            np.column_stack(core + more_core + shapes + more_shapes)[latest],
            len(core + more_core),
            np.column_stack(volatility + more_volatility)[latest],
        )

    def _weather(self, series: DailySeries, root: Floats) -> tuple[list[Floats], ...]:
        """More core inputs, shapes and signs of volatility."""
        rain = _filled(series.rain_mm, self.rain, series)
        temperature = _filled(series.temperature_c, self.temperature, series)
        core: list[Floats] = []
        shapes: list[Floats] = []
        volatility: list[Floats] = []
        thaw = np.full(len(series), _MILD_C)
        if temperature is not None and self.temperature is not None:
            warmth = temperature - self.temperature.mean[series.day_of_year]
            thaw = np.maximum(temperature, 0)
            core += [
                temperature,
                temperature - earlier(temperature, 1),
                exponential_mean(warmth, 10),
            ]
            shapes += [warmth, thaw, earlier(thaw, 1)]
        if rain is None:
            return core, shapes, volatility
        water = rain = np.maximum(rain, 0)
        if temperature is not None:
            bands = [snow_and_water(rain, temperature + offset) for offset in _BANDS_C]
            snow, water = np.mean(bands, 0)
            cover = snow / (snow + 20)
            core += [rain, earlier(rain, 1), cover]
            shapes += [cover * thaw, cover * rain, np.sqrt(snow)]
            volatility += [cover, cover * np.sqrt(thaw)]
        soil = soil_wetness(water, _DRYING_MM_PER_DEGREE * thaw)
        runoff = water * earlier(soil, 1) ** 2
        wetness = [np.sqrt(earlier(exponential_mean(water, days), 1)) for days in (5, 30)]
        recent = [earlier(water, lag) for lag in range(4)]
        core += [*recent[:3], *wetness, soil, *(earlier(runoff, lag) / root for lag in range(3))]
        shapes += [recent[3], np.sqrt(exponential_mean(water, 90)), runoff, earlier(runoff, 1)]
        shapes += [each / root for each in recent[:3]]
        shapes += [each * wet for each in recent[:2] for wet in wetness]
        shapes += [each**1.5 for each in recent[:2]]
        volatility += [np.log1p(water), np.log1p(recent[1]), wetness[0], soil]
        return core, shapes, volatility


def earlier(values: Floats, days: int) -> Floats:
    """The value so many days before; the first stands for those before it."""
    return values[np.maximum(np.arange(len(values)) - days, 0)]


def exponential_mean(values: Floats, days: float) -> Floats:
    """The mean of each value and those before it, whose weights fall by 1/e in `days`."""
    sums, reach = np.array([values, np.ones(len(values))]), 1
    while reach < 20 * days:  # each pass doubles the days that a sum holds
        sums[:, reach:] += np.exp(-reach / days) * sums[:, :-reach]
        reach *= 2
    return sums[0] / sums[1]


def snow_and_water(rain_mm: Floats, temperature_c: Floats) -> tuple[Floats, Floats]:
    """A degree-day snow pack, and the rain and melt that reach the ground, both in mm."""
    frozen = np.clip((2 - temperature_c) / 2, 0, 1) * rain_mm
    balance = np.cumsum(frozen - _MELT_MM_PER_DEGREE * np.maximum(temperature_c, 0))
    # A store that cannot go below zero stands at its balance less the lowest balance so far.
    snow = balance - np.minimum.accumulate(np.minimum(balance, 0))
    return snow, np.maximum(rain_mm - np.diff(snow, prepend=0), 0)


def soil_wetness(water_mm: Floats, drying_mm: Floats) -> Floats:
    """From 0 to 1. The wetter the soil, the less it takes in and the more it loses."""
    wetness, filled = 0.5, []
    gains, losses = (water_mm / _SOIL_MM).tolist(), (drying_mm / _SOIL_MM).tolist()
    for gain, loss in zip(gains, losses, strict=True):
        wetness += gain * (1 - wetness * wetness) - loss * wetness
        wetness = 1.0 if wetness > 1 else 0.0 if wetness < 0 else wetness
        filled.append(wetness)
    return np.array(filled)


def _filled(
    values: Floats | None, season: Climatology | None, series: DailySeries
) -> Floats | None:
    if values is None or season is None:
        return None
    return np.where(np.isnan(values), season.mean[series.day_of_year], values)
