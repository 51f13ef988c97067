"""A small river with a known history: ordinary days, one odd day, a gap and a stuck gauge."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline, day_start
from hqdesk.network.file import cascade_from_fields
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality.days import DayClock

LAST = date(2024, 4, 14)
ODD, GAP, STUCK = date(2024, 3, 12), date(2024, 2, 20), date(2024, 2, 7)


def draw_down(workspace, first, last, by_m):
    """The last plant's level, on whole days."""
    name = f"{workspace.cascade.ids[-1]}.forebay"
    days = Timeline.of_days(first, last, workspace.cascade.zone)
    level = workspace.history.read([name], days.start - 1, days.end)[name]
    workspace.history.write({name: replace(level, values=level.values - by_m)}, {name: "m"})


def cut_off(workspace, day, hours):
    """As if the history ended so many hours into a day."""
    end = day_start(day, workspace.cascade.zone) + round(3600 * hours)
    workspace.history.write({}, {}, clear=dict.fromkeys(workspace.history.extents(), (end, 2**33)))


def make_river(folder, count=120, names=("<b>Falls</b> & Co", "Mill"), flow="outflow"):
    plants = [
        {
            "id": f"P{row}",
            "name": name,
            "reservoir": {"min_level_m": 10, "max_level_m": 12, "surface_area_km2": 2},
            "units": [{"id": "U1", "max_flow_m3s": 200, "max_power_mw": 20}],
        }
        for row, name in enumerate(names)
    ]
    fields = {"name": "Brook", "timezone": "Europe/Helsinki", "simulated": True, "plants": plants}
    workspace = Workspace.create(folder, cascade_from_fields(fields, "test"))
    clock = DayClock.of(LAST - timedelta(count - 1), LAST, workspace.cascade.zone)
    odd, gap, stuck = (clock.day == (day - clock.first).days for day in (ODD, GAP, STUCK))
    rng, series = np.random.default_rng(3), {}
    for row in range(len(names)):
        wave = -np.cos(clock.slot * np.pi / 12) * rng.uniform(0.7, 1.3, count + 1)[clock.day]
        flows = 110 + 30 * wave + rng.normal(0, 2, len(wave))
        level = 11 - 0.2 * wave + rng.normal(0, 0.01, len(wave))
        if row == len(names) - 1:
            level[odd & (clock.slot % 2 == 1)] += 0.5
        if row == 0:
            flows[gap & (clock.slot > 5) & (clock.slot < 12)] = np.nan
            level[stuck] = 11.0
        series[f"P{row}.{flow}"] = Samples.means(clock.timeline, flows[:-1])
        series[f"P{row}.forebay"] = Samples.readings(clock.timeline.edges, level)
    workspace.history.write(series, {n: "m" if "forebay" in n else "m3/s" for n in series})
    return workspace
