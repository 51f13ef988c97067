"""A made-up river of two plants, with enough history for every page and cheap jobs."""

import time

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR, Timeline
from hqdesk.network.file import cascade_from_fields
from hqdesk.network.series import river_series
from hqdesk.storage.workspace import Workspace

_POOLS = {"LAKE": (50.0, 40.0), "FALLS": (30.0, 3.0)}
"""The middle level in m, and the area in km²."""


def meters(times):
    """Every series of the plants at those times. The levels agree with the flows."""
    turn = 2 * np.pi * np.asarray(times, float) / DAY
    inflow = 110 + 45 * np.sin(turn / 365.25) + 12 * np.sin(turn / 11.3) + 6 * np.sin(turn / 3.7)
    series, stored_m3 = {}, 0
    for plant, swing, wobble in (("LAKE", 35, 5), ("FALLS", 15, 9)):
        middle, area = _POOLS[plant]
        flow = inflow + swing * np.sin(turn) + wobble * np.sin(2.31 * turn)
        released_m3 = (
            -(swing * np.cos(turn) + wobble / 2.31 * np.cos(2.31 * turn)) * DAY / 2 / np.pi
        )
        level, stored_m3 = middle + (stored_m3 - released_m3) / (area * 1e6), released_m3
        tailwater = middle - 19 + 0.002 * flow
        series |= {
            f"{plant}.turbine_flow": flow,
            f"{plant}.spill": 0 * flow,
            f"{plant}.forebay": level,
            f"{plant}.tailwater": tailwater,
            f"{plant}.power": 9.81e-3 * 0.9 * flow * (level - tailwater),
        }
    return series


def small_river(folder, days, name="Small river"):
    """Its hourly history ends at the present hour."""
    unit = {"max_flow_m3s": 120, "min_flow_m3s": 20, "max_power_mw": 22}
    plants = [
        {
            "id": plant,
            "name": f"<b>{plant.title()}</b> & Å",
            "flows_to": "FALLS" if plant == "LAKE" else None,
            "strategic": plant == "LAKE",
            "reservoir": {
                "min_level_m": middle - 1,
                "max_level_m": middle + 0.4,
                "surface_area_km2": area,
            },
            "units": [{"id": "G1", **unit}, {"id": "G2", **unit}],
        }
        for plant, (middle, area) in _POOLS.items()
    ]
    fields = {"name": name, "timezone": "Europe/Helsinki", "plants": plants}
    workspace = Workspace.create(folder, cascade_from_fields(fields, "test"))
    if days:
        hours = Timeline((int(time.time()) // HOUR - 24 * days) * HOUR, HOUR, 24 * days)
        known, middles = river_series(workspace.cascade), hours.edges[1:] - HOUR / 2
        levels = meters(hours.edges)
        series = {
            name: Samples.means(hours, values)
            if known[name].is_mean
            else Samples.readings(hours.edges, levels[name])
            for name, values in meters(middles).items()
        }
        units = {name: known[name].unit for name in series} | {"price": "EUR/MWh"}
        series["price"] = Samples.means(hours, 45 + 15 * np.sin(2 * np.pi * middles / DAY))
        workspace.history.write(series, units)
    return workspace
