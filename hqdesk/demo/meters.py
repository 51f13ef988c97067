"""The demo river's history as its meters record it: noisy, rounded, and now and then absent."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, Timeline
from hqdesk.demo.layout import sites
from hqdesk.demo.truth import Truth

PRICE_UNIT = "EUR/MWh"
_DROPOUT_SHARE = 1e-4


def measure(truth: Truth, after: int = 0) -> dict[str, Samples]:
    """Every series, by its name in the store, with the samples stamped later than `after`."""
    simulation, world, chance = truth.simulation, truth.world, truth.chance
    cascade, timeline = simulation.river.cascade, world.timeline
    hours = timeline.steps
    series: dict[str, Samples] = {}

    def keep(name: str, samples: Samples) -> None:
        """As a copy: a slice would hold on to all the years before."""
        series[name] = samples.take(samples.times > after)

    def noisy(name: str, values: Floats, share: float, decimals: int) -> Floats:
        return (values * (1 + share * chance.normal(f"meter {name}", hours))).round(decimals)

    for row, plant in enumerate(cascade.plants):
        bias = 1 + 0.008 * chance.stream(f"bias {plant.id}").standard_normal()
        absent = np.where(chance.uniform(f"dropout {plant.id}", hours) < _DROPOUT_SHARE, np.nan, 0)
        flow, power = np.zeros((2, hours))
        for index, unit in enumerate(plant.units, cascade.unit_rows[row].start):
            name = f"{plant.id}.{unit.id}"
            unit_flow = noisy(
                f"{name} flow", bias * simulation.schedule.unit_flow_m3s[index], 3e-3, 1
            )
            unit_power = noisy(f"{name} power", simulation.unit_power_mw[index], 1.5e-3, 2)
            flow += unit_flow
            power += unit_power
            if sites()[plant.id].records == "units":
                keep(f"{name}.turbine_flow", Samples.means(timeline, unit_flow + absent))
                keep(f"{name}.power", Samples.means(timeline, unit_power + absent))
            limits = simulation.conditions.limits
            keep(f"{name}.available", _daily_state(truth, limits.unit_available[index]))
            if "winter_must_run" in sites()[plant.id].traits:
                keep(f"{name}.must_run", _daily_state(truth, limits.unit_must_run[index]))
        spill = noisy(f"{plant.id} spill", simulation.schedule.spill_m3s[row], 0.01, 1)
        totals = {"outflow": flow + spill, "turbine_flow": flow, "spill": spill, "power": power}
        for quantity, values in totals.items():
            keep(f"{plant.id}.{quantity}", Samples.means(timeline, values.round(2) + absent))
        levels = {
            "forebay": simulation.forebay_m[row, 1:],
            "tailwater": simulation.tailwater_m[row],
        }
        for quantity, values in levels.items():
            name = f"{plant.id}.{quantity}"
            ripple = (0.002 if quantity == "forebay" else 0.012) * chance.normal(name, hours)
            keep(name, Samples.readings(timeline.edges[1:], (values + ripple).round(3) + absent))

    held = 0.85 * simulation.spinning_reserve_mw.sum(0)
    keep("reserve", Samples.means(timeline, np.minimum(45 + 10 * world.demand, held).round()))
    keep("price", Samples.means(timeline, world.price.round(2)))
    days = Timeline(timeline.start, DAY, hours // 24)
    keep("rain", Samples.means(days, world.rain_mm[: days.steps].round(1)))
    keep("temperature", Samples.means(days, world.temperature_c[: days.steps].round(1)))
    return series


def _daily_state(truth: Truth, hourly: np.ndarray) -> Samples:
    """One sample for each local day; the last one ends where the history does."""
    world = truth.world
    firsts = np.flatnonzero(np.diff(world.day, prepend=-1))
    starts = world.timeline.edges[firsts]
    ends = np.append(starts[1:], world.timeline.end)
    return Samples(ends, ends - starts, hourly[firsts].astype(float))
