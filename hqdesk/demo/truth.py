"""The demo river's history as it truly was, before any meter read it."""

from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import Timeline
from hqdesk.demo.chance import Chance
from hqdesk.demo.layout import sites, true_river
from hqdesk.demo.operator import availability, load_units, operate
from hqdesk.demo.world import World, make_world
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.simulator import (
    BoundaryConditions,
    InitialState,
    Schedule,
    Simulation,
    simulate,
)


@dataclass(frozen=True)
class Truth:
    chance: Chance
    world: World
    simulation: Simulation


def generate_truth(seed: int, timeline: Timeline, progress: Progress = SILENT) -> Truth:
    """Operate the true river over an hourly timeline that starts at a local midnight."""
    chance = Chance(seed)
    river = true_river(chance)
    cascade = river.cascade
    world = make_world(chance, timeline, cascade.zone)
    limits = Limits.of(river, timeline)
    shape = limits.min_level_m.shape
    local_inflow, arrivals, outflow, spill = np.zeros((4, *shape))
    unit_flow = np.zeros(limits.unit_available.shape)
    available, must_run = limits.unit_available.copy(), limits.unit_must_run.copy()
    mean_flow = np.array([sites()[plant.id].inflow_m3s for plant in cascade.plants], float)
    first_level = np.zeros((shape[0], 1))
    winter = ((world.year_share < 0.2) | (world.year_share > 0.92))[
        np.searchsorted(world.day, world.day)
    ]

    for done, row in enumerate(cascade.topology.order):
        plant, units = cascade.plants[row], cascade.unit_rows[row]
        progress.report(0.8 * done / shape[0], "Simulating three years of the demo river")
        site = sites()[plant.id]
        wetness = np.exp(0.15 * chance.drift(f"inflow {plant.id}", shape[1], 48))
        local_inflow[row] = site.inflow_m3s * world.runoff * wetness
        available[units] = availability(chance, plant, world)[:, world.day]
        must_run[units.start] = ("winter_must_run" in site.traits) & winter & available[units.start]
        # The operator prepares for a seasonal limit by never using the water below it.
        floor = max([plant.reservoir.min_level_m, *(s.min_level_m or 0 for s in plant.seasons)])
        room = plant.reservoir.volume_m3([np.full(shape[1], floor), limits.max_level_m[row]])
        flow, spill[row], volume = operate(
            chance,
            plant,
            world,
            arrivals[row] + local_inflow[row],
            mean_flow[row],
            room,
            available[units].sum(0),
        )
        unit_flow[units] = load_units(chance, plant, world, flow, available[units], must_run[units])
        outflow[row], first_level[row] = flow + spill[row], plant.reservoir.level_m(volume)
        river.route(row, outflow[row], arrivals)
        if (below := river.topology.target[row]) is not None:
            mean_flow[below] += mean_flow[row]

    past = InitialState(
        np.repeat(outflow[:, :1], river.memory, 1),
        np.repeat(first_level, river.memory, 1),
        np.full((shape[0], river.memory), np.nan),
        unit_flow[:, 0] > 0,
    )
    limits = replace(limits, unit_available=available, unit_must_run=must_run)
    conditions = BoundaryConditions(timeline, past, local_inflow, np.zeros(shape), limits)
    return Truth(chance, world, simulate(river, conditions, Schedule(unit_flow, spill)))
