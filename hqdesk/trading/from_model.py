"""A river model as reservoirs that are run a day at a time."""

from datetime import date, timedelta

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.timeline import HOUR, Timeline, day_start
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.limits import seasonal_limits
from hqdesk.simulation.model import Curve
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.turbines import Turbines
from hqdesk.trading.linear import concave_slopes
from hqdesk.trading.system import Station, System

_KNOTS = 41


def hours_ahead(cascade: Cascade, first_day: date, days: int) -> Timeline:
    return Timeline.of_days(first_day, first_day + timedelta(days=days - 1), cascade.zone)


def daily_system(
    river: RiverModel,
    first_day: date,
    days: int,
    levels_m: Floats,
    past_outflow_m3s: Floats,
    unit_available: Bools,
) -> System:
    """With the described limits, no bypass and no end levels. The units are by `hours_ahead`."""
    cascade = river.cascade
    dates = (first_day + timedelta(days=day) for day in range(days + 1))
    edges = np.array([day_start(day, cascade.zone) for day in dates])
    day_of = np.searchsorted(edges, hours_ahead(cascade, first_day, days).edges[:-1], "right") - 1
    sizes = river.max_flow_m3s
    share = cascade.plant_totals(sizes * unit_available) / cascade.plant_totals(sizes)
    limits = seasonal_limits(cascade, (edges[:-1] + edges[1:]) // 2)
    stations = []
    for row, plant in enumerate(cascade.plants):
        outflow = float(past_outflow_m3s[row])
        flows = np.linspace(0, 3 * max(plant.max_turbine_flow_m3s, outflow), _KNOTS)
        below = cascade.topology.at_target(row, levels_m[:, None])
        station = Station(
            plant.id,
            plant.label,
            plant.reservoir,
            float(levels_m[row]),
            Curve(tuple(flows), tuple(river.tailwaters[row].steady_m(flows, below))),
            _gain(river.turbines[row], int(edges[days // 2])),
            np.bincount(day_of, share[row]) / np.bincount(day_of),
            min_level_m=limits[0, row],
            max_level_m=limits[1, row],
            min_outflow_m3s=limits[2, row],
            max_outflow_m3s=limits[3, row],
            bypass_m3s=np.zeros(days),
            min_power_mw=0.0,
            max_power_mw=plant.capacity_mw,
            below=cascade.topology.target[row],
            travel_h=river.reaches[row].travel_h(outflow),
            past_outflow_m3s=outflow,
        )
        stations.append(station)
    return System(tuple(stations), np.diff(edges) / HOUR)


def _gain(turbines: Turbines, time: int) -> Curve:
    """The best that a day's mean flow can give, when the units may take turns."""
    free = np.ones((len(turbines), 1), bool)
    head = turbines.model.head_m
    choices = Commitments.of(turbines, free, ~free, head)
    flows = np.linspace(0, turbines.max_flow_m3s.sum(), _KNOTS)
    passed = np.clip(flows, choices.table_flow_m3s[:, :1], choices.table_flow_m3s[:, -1:])
    # Below a set's least flow it runs for part of the day; above its most, the rest is spilled.
    best = (choices.power_mw(passed) * np.minimum(flows / np.maximum(passed, 1e-9), 1)).max(0)
    widths = np.diff(flows)
    slopes = np.maximum(concave_slopes((np.diff(best) / widths)[None], widths[None])[0], 1e-9)
    season = turbines.season_factor(np.array(time))
    return Curve(tuple(flows), tuple(np.append(0, np.cumsum(slopes * widths)) * season / head))
