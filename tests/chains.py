"""Small workspaces that are quick to review."""

from datetime import date

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.network.file import cascade_from_fields
from hqdesk.storage.workspace import Workspace

LAST = date(2024, 3, 13)


def chain(folder, names, last=LAST):
    """Plants in a row with flows and levels, but no power, for 20 days up to `last`."""
    plants = [
        {
            "id": f"P{row}",
            "name": name,
            "flows_to": f"P{row + 1}" if row + 1 < len(names) else None,
            "reservoir": {"min_level_m": low, "max_level_m": low + 2, "surface_area_km2": 2},
            "units": [{"id": "U1", "max_flow_m3s": 200, "max_power_mw": 20}],
        }
        for row, name in enumerate(names)
        for low in [10 * (len(names) - row)]
    ]
    fields = {"name": "Chain", "timezone": "UTC", "plants": plants}
    workspace = Workspace.create(folder, cascade_from_fields(fields, "test"))
    hours = Timeline.of_days(last, last, workspace.cascade.zone).part(-19 * 24, 24)
    wave = np.sin(np.arange(hours.steps + 1) * np.pi / 12)
    series = {}
    for row, plant in enumerate(workspace.cascade.plants):
        level = plant.reservoir.min_level_m + 1 + 0.3 * wave
        series[f"{plant.id}.turbine_flow"] = Samples.means(hours, 120 + 20 * wave[1:])
        series[f"{plant.id}.spill"] = Samples.means(hours, np.full(hours.steps, 10.0 * row))
        series[f"{plant.id}.forebay"] = Samples.readings(hours.edges, level)
    units = {name: "m" if name.endswith("forebay") else "m3/s" for name in series}
    workspace.history.write(series, units)
    return workspace


def set_level(workspace, day, level_m, hours=(12,)):
    """The first plant's, at those hours of a day."""
    times = Timeline.of_days(day, day, workspace.cascade.zone).edges[list(hours)]
    readings = Samples.readings(times, np.full(len(times), float(level_m)))
    workspace.history.write({"P0.forebay": readings}, {"P0.forebay": "m"})


def lose_level(workspace, day):
    """The first plant's, for eight hours of a day."""
    edges = Timeline.of_days(day, day, workspace.cascade.zone).edges
    workspace.history.write({}, {}, clear={"P0.forebay": (edges[4], edges[12])})
