"""Made-up series, files and a workspace for the season policy and the backup rule."""

from datetime import date

import numpy as np
from scipy.signal import lfilter

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.network.file import cascade_from_fields
from hqdesk.network.series import river_series
from hqdesk.season.fourier import Basis, Times
from hqdesk.season.model import fit_model
from hqdesk.storage.workspace import Workspace

LEVELS = (0.1, 0.5, 0.9)
FIRST, LAST = date(2019, 1, 7), date(2020, 3, 1)
"""A Monday and a Sunday, with two clock changes and a leap day between."""


def drift(count, memory, seed=1):
    noise = np.random.default_rng(seed).normal(size=count)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


def weekly(years=12, seed=1):
    times = Times.annual(np.tile(Times.cycle(52).year, years))
    swing = 0.6 * np.cos(2 * np.pi * times.year)
    return times, 100 * np.exp(swing + 0.35 * drift(52 * years, 0.6, seed))


def weekly_model(form="periodic"):
    return fit_model(*weekly(), LEVELS, Basis(2), form)


def weekly_file(folder, values=None, header="inflow [MW]"):
    values = weekly()[1] if values is None else values
    rows = (f"{2001 + n // 52},{n % 52 + 1},{value:.3f}" for n, value in enumerate(values))
    path = folder / "inflow.csv"
    path.write_text("\n".join([f"year,week,{header}", *rows]).replace("nan", ""))
    return path


def net_demand(hours, seed=1):
    """It peaks in the evening in winter and in the morning in summer, and falls below zero."""
    year, day = (2 * np.pi * np.arange(hours) / period for period in (8760, 24))
    return (
        400 + 250 * np.cos(year) - 200 * np.cos(year) * np.sin(day) + 60 * drift(hours, 0.9, seed)
    )


def hourly_file(folder, values, step_minutes=60, header="net demand [MW]"):
    stamps = np.datetime64("2021-01-01T00:00") + step_minutes * np.arange(len(values))
    rows = (f"{stamp},{value:.2f}" for stamp, value in zip(stamps, values, strict=True))
    path = folder / "demand.csv"
    path.write_text("\n".join([f"start,{header}", *rows]).replace("nan", ""))
    return path


def lake_workspace(folder, *, prices=True, levels=True, last=LAST, step_minutes=60, **lake):
    """A lake of 200 million m³ that gives 0.2 MW for a m³/s, above a plant that gives 0.1.

    Its inflow is 50 m³/s in the mean, and it ends 40 % full. Prices are highest in winter.
    """
    units = [{"id": "U1", "max_flow_m3s": 120, "max_power_mw": 30}]
    pool = {"min_level_m": 100, "max_level_m": 105, "surface_area_km2": 40}
    plants = [
        {"id": "LAKE", "flows_to": "POND", "strategic": True, "reservoir": pool, "units": units}
        | lake,
        {"id": "POND", "reservoir": pool | {"surface_area_km2": 0.2}, "units": units},
    ]
    fields = {"name": "Made-up", "timezone": "Europe/Helsinki", "simulated": True}
    cascade = cascade_from_fields(fields | {"plants": plants}, "test")
    workspace = Workspace.create(folder, cascade)
    step_s = 60 * step_minutes
    line = Timeline.of_days(FIRST, last, cascade.zone, step_s)
    hours = np.arange(line.steps) * step_s / HOUR
    winter = np.cos(2 * np.pi * hours / 8760)
    by_week = drift(int(hours[-1]) // 168 + 1, 0.5)[(hours // 168).astype(int)]
    inflow = 50 - 15 * winter + 8 * by_week
    outflow = inflow + 15 * winter + 5 * np.sin(2 * np.pi * hours / 24)
    rise = np.append(0, np.cumsum(inflow - outflow)) * step_s / 40e6
    series = {
        "LAKE.outflow": Samples.means(line, outflow),
        "LAKE.power": Samples.means(line, 0.2 * outflow),
        "POND.outflow": Samples.means(line, outflow),
        "POND.power": Samples.means(line, 0.1 * outflow),
    }
    if levels:
        series["LAKE.forebay"] = Samples.readings(line.edges, 102 + rise - rise[-1])
    if prices:
        price = 40 + 10 * winter + 8 * np.sin(2 * np.pi * hours / 24)
        series["price"] = Samples.means(line, price)
    known = river_series(cascade)
    units = {name: "EUR/MWh" if name == "price" else known[name].unit for name in series}
    workspace.history.write(series, units)
    return workspace, inflow
