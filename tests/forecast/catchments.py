"""Made-up catchments, and a workspace with one."""

from datetime import date, timedelta

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, Timeline
from hqdesk.forecast.series import DailySeries
from hqdesk.network.cascade import Cascade
from hqdesk.storage.workspace import Workspace
from tests.rivers import plant

FIRST = date(2011, 1, 1)


def catchment(days=1096, seed=0, warmth_c=7.0, draining_days=4.0):
    """Rain and melt pass through a soil and two stores, and reach the gauge a day later."""
    random = np.random.default_rng(seed)
    rain = random.gamma(0.8, 9, days) * (random.random(days) < 0.4)
    weather = np.convolve(random.normal(size=days + 4), np.ones(5), "valid") * 1.5
    temperature = warmth_c - 10 * np.cos(2 * np.pi * np.arange(days) / 365.25) + weather
    flow, snow, soil, quick, slow = [], 0.0, 0.6, 2.0, 40.0
    for fall, warmth in zip(rain, temperature, strict=True):
        flow.append(20 * (quick / draining_days + slow / 60))
        melt = min(snow, 2 * max(warmth - 1, 0))
        snow += fall * (warmth < 0) - melt
        water = melt + fall * (warmth >= 0)
        runoff = water * soil**3
        soil = min(soil + (water - runoff - 0.25 * max(warmth, 0) * soil) / 90, 1)
        quick += 0.7 * runoff - quick / draining_days
        slow += 0.3 * runoff - slow / 60
    return DailySeries(FIRST, np.array(flow) * random.lognormal(0, 0.02, days), rain, temperature)


def write_record(path, series):
    columns = {
        "flow [m3/s]": series.flow_m3s,
        "rain [mm]": series.rain_mm,
        "temperature [C]": series.temperature_c,
    }
    columns = {name: values for name, values in columns.items() if values is not None}
    rows = [
        ",".join([str(series.first_day + timedelta(at)), *map(str, values)])
        for at, values in enumerate(zip(*columns.values(), strict=True))
    ]
    path.write_text("\n".join([",".join(["date", *columns]), *rows]))
    return path


def make_river(folder, days=200):
    """UP gets the catchment's flow and DOWN half as much again. It ends at noon of a last day."""
    series = catchment(days + 1)
    cascade = Cascade("Brook", "UTC", (plant("UP", "DOWN"), plant("DOWN")), simulated=True)
    workspace = Workspace.create(folder, cascade)
    whole = Timeline.of_days(FIRST, FIRST + timedelta(days), cascade.zone)
    hours, daily = whole.part(0, whole.steps - 12), Timeline(whole.start, DAY, days)
    flow = series.flow_m3s.repeat(24)[:-12]
    stored = {
        "UP.outflow": Samples.means(hours, flow),
        "DOWN.outflow": Samples.means(hours, 1.5 * flow),
        "UP.forebay": Samples.readings(hours.edges, np.full(hours.steps + 1, 99.5)),
        "rain": Samples.means(daily, series.rain_mm[:days]),
    }
    units = dict(zip(stored, ("m3/s", "m3/s", "m", "mm/d"), strict=True))
    workspace.history.write(stored, units)
    return workspace, series.before(days)
