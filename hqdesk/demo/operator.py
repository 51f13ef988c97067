"""A plausible but imperfect operator.

They follow demand, steer each pool towards a level that is safe and therefore a little low,
dislike small changes, sometimes spill early, and start units by habit.
"""

import numpy as np

from hqdesk.core.arrays import Bools, Floats, trailing_mean
from hqdesk.core.timeline import HOUR
from hqdesk.demo.chance import Chance
from hqdesk.demo.world import World
from hqdesk.network.plant import Plant

_GUIDE = (0, 0.29, 0.36, 0.46, 0.8, 1), (0.7, 0.12, 0.25, 0.8, 0.85, 0.7)
"""How full a lake should be through the year: drawn down before the spring flood."""
_ODD_DAY_SHARE = 0.003
_FULL_LOAD = 0.96


def availability(chance: Chance, plant: Plant, world: World) -> Bools:
    """(units, days): now and then one unit of a plant is out for some days."""
    available = np.ones((len(plant.units), world.days), bool)
    begins = chance.uniform(f"outage {plant.id}", world.days) < 0.004 * (len(plant.units) - 1)
    draw = chance.stream(f"outage length {plant.id}")
    for day in np.flatnonzero(begins):
        unit, days = draw.integers(len(plant.units)), draw.integers(1, 12)
        if available[:, day].all():
            available[unit, day : day + days] = False
    return available


def operate(
    chance: Chance,
    plant: Plant,
    world: World,
    inflow_m3s: Floats,
    mean_flow_m3s: float,
    room_m3: Floats,
    units_available: Floats,
) -> tuple[Floats, Floats, float]:
    """Turbine flow and spill for each hour, and the volume to start from.

    `room_m3` is the least and the greatest volume at each hour, (2, hours).
    """
    hours = len(inflow_m3s)
    floor, ceiling = room_m3 / HOUR
    span = ceiling - floor
    unit = plant.units[0]
    swing = _rhythm(chance, plant, world)
    if plant.strategic:
        aim = floor + span * np.interp(world.year_share, *_GUIDE)
        plan = (0.75 * mean_flow_m3s + 0.2 * trailing_mean(inflow_m3s, 72)) * (1 + 0.4 * swing)
        patience_h, top = 30.0 * 24, ceiling - 0.03 * span
        # As a lake nears the top, its gates open by degrees.
        brim, gate_h = ceiling - 0.12 * span, 48.0
    else:
        habit = chance.drift(f"level {plant.id}", world.days, 5)[world.day]
        aim = floor + span * np.clip(0.62 + 0.1 * habit, 0.35, 0.8)
        usual = trailing_mean(inflow_m3s, 24)
        plan = 0.65 * trailing_mean(inflow_m3s, 2) + usual * (0.35 + 0.2 * swing)
        patience_h, top = 7.0, ceiling - 0.06 * span
        nervous = chance.uniform(f"nerves {plant.id}", world.days)[world.day] < 0.03
        brim, gate_h = ceiling - span * np.where(nervous, 0.25, 0.08), 3.0

    bottom = floor + 0.08 * span
    most = units_available * unit.max_flow_m3s * _FULL_LOAD
    least = 1.03 * max(plant.min_outflow_m3s, unit.min_flow_m3s or 0)
    may_stop = plant.min_outflow_m3s == 0
    ramp = 0.9 * (plant.max_flow_change_m3s_per_h or np.inf)
    indifference = 0.06 * plant.max_turbine_flow_m3s
    volume = start = float(aim[0])
    flow = float(plan[0])
    turbine, spill = [0.0] * hours, [0.0] * hours
    columns = (inflow_m3s, plan, aim, bottom, brim, top, most)
    for t, (inflow, planned, aimed, low, full, high, capacity) in enumerate(
        zip(*(column.tolist() for column in columns), strict=True)
    ):
        wish = planned + (volume - aimed) / patience_h
        if abs(wish - flow) > indifference:
            flow = min(max(wish, flow - ramp), flow + ramp)
        volume += inflow
        flow = min(max(flow, volume - high), volume - low, capacity)
        if flow < least:
            flow = 0.0 if may_stop and (flow < least / 2 or volume - least < low) else least
        volume -= flow
        if volume > full:
            spill[t] = max((volume - full) / gate_h, volume - high)
            volume -= spill[t]
        turbine[t] = flow
    return np.array(turbine), np.array(spill), start * HOUR


def load_units(
    chance: Chance, plant: Plant, world: World, flow_m3s: Floats, available: Bools, must_run: Bools
) -> Floats:
    """Equal shares among as many units as habit says, taking turns week by week."""
    unit, count = plant.units[0], len(plant.units)
    habit = 0.86 + 0.08 * chance.drift(f"habit {plant.id}", world.days, 2)[world.day]
    wanted = np.ceil(flow_m3s / (unit.max_flow_m3s * np.clip(habit, 0.68, _FULL_LOAD)) - 1e-9)
    running = np.minimum(wanted, available.sum(0))
    turn = (np.arange(count)[:, None] + world.day // 7) % count
    rank = np.where(available, np.where(must_run, -1, turn), count).argsort(0).argsort(0)
    return (rank < running) * flow_m3s / np.maximum(running, 1)


def _rhythm(chance: Chance, plant: Plant, world: World) -> Floats:
    """Demand as this plant follows it, with a few odd days: a zigzag, a burst, or day for night."""
    swing = world.demand + 0.2 * chance.drift(f"whim {plant.id}", len(world.day), 4)
    kind = (chance.uniform(f"odd {plant.id}", world.days) * 3 / _ODD_DAY_SHARE)[world.day]
    zigzag = np.where(world.hour % 4 < 2, 2.0, -2.0)
    burst = swing + 5 * ((world.hour == 2) | (world.hour == 3))
    return np.select([kind < 1, kind < 2, kind < 3], [zigzag, burst, -2 * swing], swing)
