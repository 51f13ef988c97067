"""What water is worth: the energy that it can still produce downstream."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import HOUR
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.turbines import Turbines


def plant_yield_mwh_per_m3(simulation: Simulation, steps: int, first: int = 0) -> Floats:
    """What one more m³ would have given at each plant in the steps from `first` up to `steps`.

    That is the plant's energy for each m³ as it was run, less what the added flow loses to a
    higher tailwater and to the plant's fitted trend of efficiency with flow. At this rate,
    running water through a plant now or keeping it for later come out even, so merely moving
    water between reservoirs gains nothing.
    """
    river = simulation.river
    yields = []
    for row, turbines in enumerate(river.turbines):
        flow, power = (
            simulation.turbine_flow_m3s[row, first:steps],
            simulation.power_mw[row, first:steps],
        )
        head = np.maximum(simulation.head_m[row, first:steps], 0.1)
        if power.sum() > 0:
            kept = _marginal_share(river, row, flow, simulation.outflow_m3s[row, first:steps], head)
            yields.append(power @ kept / flow.sum())
        else:
            factor = simulation.power_factor[row, first:steps].mean()
            yields.append(_best_mw_per_m3s(turbines, head.mean()) * factor)
    return np.array(yields) / HOUR


def _marginal_share(
    river: RiverModel, row: int, flow_m3s: Floats, outflow_m3s: Floats, head_m: Floats | float
) -> Floats:
    slope, factor = river.tailwaters[row].steady_slope(outflow_m3s), river.turbines[row].flow_factor
    trend = np.log(factor(1.1 * flow_m3s) / factor(flow_m3s / 1.1)) / np.log(1.1**2)
    return np.clip(1 - slope * flow_m3s / head_m + trend, 0.5, 1.05)


def _best_mw_per_m3s(turbines: Turbines, head_m: float) -> float:
    flows = np.linspace(turbines.min_flow_m3s, turbines.max_flow_m3s, 9, axis=1)
    return (turbines.power_mw(flows, head_m) / flows).max()


def energy_left_mwh(simulation: Simulation, steps: int, plant_yield: Floats) -> tuple[float, float]:
    """After `steps` steps: in the reservoirs above their minimum levels, and between them."""
    river = simulation.river
    value = river.topology.water_value(plant_yield)
    lowest = np.array([[reservoir.min_level_m] for reservoir in river.cascade.reservoirs])
    stored = river.cascade.volumes_m3(
        simulation.forebay_m[:, steps, None]
    ) - river.cascade.volumes_m3(lowest)
    flowing = river.topology.into(simulation.on_the_way_m3[:, steps - 1])
    return float(value @ stored[:, 0]), float(value @ flowing)
