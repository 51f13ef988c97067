"""A river whose upper plant peaks for 8 hours a day, a little harder each day."""

from datetime import date

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.network.file import cascade_from_fields
from hqdesk.storage.workspace import Workspace

FIRST, LAST = date(2024, 2, 25), date(2024, 3, 5)
FLOW = np.concatenate([np.repeat([2.0, 22 + day, 2], 8) for day in range(10)])
FOR_RATIO_2 = [(22 + day - (26 + day) / 2) * 8 * 3600 for day in range(10)]
"""The peak is cut to a high flow h, with 8·h + 16·h/2 the day's water."""


def make_river(folder):
    plant = {
        "reservoir": {"min_level_m": 10, "max_level_m": 12, "surface_area_km2": 2},
        "units": [{"id": "U1", "max_flow_m3s": 60, "max_power_mw": 20}],
    }
    targets = {"max_surge_ratio": 2.0, "max_level_range_m": 0.2}
    plants = [
        {"id": "UP", "name": "=<b>Up", "flows_to": "DOWN", "hydropeaking": targets, **plant},
        {"id": "DOWN", **plant},
        {"id": "NEW", **plant},
    ]
    fields = {"name": "Brook", "timezone": "Europe/Zurich", "simulated": True, "plants": plants}
    workspace = Workspace.create(folder, cascade_from_fields(fields, "test"))
    timeline = Timeline.of_days(FIRST, LAST, workspace.cascade.zone)
    series = {
        "UP.outflow": Samples.means(timeline, FLOW),
        "DOWN.turbine_flow": Samples.means(timeline, FLOW + 8),
    }
    workspace.history.write(series, dict.fromkeys(series, "m3/s"))
    return workspace


def write_file(path, header="time,outflow [m3/s]"):
    stamps = np.datetime64(FIRST, "m") + np.arange(len(FLOW)) * 60
    path.write_text("\n".join([header, *map("{}+01:00,{}".format, stamps, FLOW)]), "utf-8")
    return path
