"""Small rivers with round figures, whose results can be worked by hand."""

from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.network.plant import Delay, Plant
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import EfficiencyTable, Unit
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.model import Curve, PlantModel, PowerModel, TailwaterModel
from hqdesk.simulation.records import Records
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import BoundaryConditions, InitialState, Schedule, simulate

START = int(datetime(2024, 3, 4, tzinfo=UTC).timestamp())
HUMP = EfficiencyTable((20.0,), (30.0, 50.0, 75.0, 100.0), ((0.80, 0.89, 0.93, 0.88),))


def unit(name="U1", **fields):
    usual = {"max_flow_m3s": 100.0, "max_power_mw": 30.0, "min_flow_m3s": 30.0}
    return Unit(name, **usual | fields)


def plant(name, flows_to=None, *, top=100.0, area=3.6, units=None, **fields):
    """On 3.6 km², 1 m³/s for an hour is 1 mm."""
    pool = fields.pop("reservoir", None) or Reservoir(top - 1, top, area)
    return Plant(name, pool, units or (unit(),), flows_to=flows_to, **fields)


def river(*plants, step_s=HOUR, slope=0.0, tailwaters=None):
    """Each tailwater stands 20 m below its pool's top, and rises by `slope` for each m³/s."""
    models = {}
    for each in plants:
        bed = each.reservoir.max_level_m - 20
        curve = TailwaterModel(Curve((0.0, 100.0), (bed, bed + 100 * slope)))
        tailwater = (tailwaters or {}).get(each.id, curve)
        models[each.id] = PlantModel(each.delay or Delay(), tailwater, PowerModel(20.0))
    return RiverModel.of(Cascade("Test", "UTC", plants), models, step_s)


def run(river, unit_flows, *, inflow=0.0, spill=0.0, below_top=0.5, before=None, **limits):
    """Simulate from a steady past, by default that of the first step's outflow."""
    flows = np.array(unit_flows, float)
    cascade, steps = river.cascade, flows.shape[1]
    shape = len(cascade.plants), steps
    spills = np.broadcast_to(np.array(spill, float), shape)
    first = cascade.plant_totals(flows)[:, 0] + spills[:, 0] if before is None else before
    level = np.array([each.reservoir.max_level_m for each in cascade.plants]) - below_top
    past = InitialState(
        np.repeat(np.array(first, float)[:, None], river.memory, 1),
        np.repeat(level[:, None], river.memory, 1),
        np.full((shape[0], river.memory), np.nan),
        flows[:, 0] > 0,
    )
    timeline = Timeline(START, river.step_s, steps)
    conditions = BoundaryConditions(
        timeline,
        past,
        np.broadcast_to(np.array(inflow, float), shape),
        np.zeros(shape),
        replace(Limits.of(river, timeline), **limits),
    )
    return simulate(river, conditions, Schedule(flows, spills))


def metered(simulation, *, units=True):
    """What perfect meters would have recorded."""
    limits, timeline = simulation.conditions.limits, simulation.conditions.timeline
    blank = 0.0 if units else np.nan
    return Records(
        timeline,
        simulation.outflow_m3s.copy(),
        simulation.turbine_flow_m3s.copy(),
        simulation.schedule.spill_m3s.copy(),
        simulation.power_mw.copy(),
        simulation.forebay_m.copy(),
        np.pad(simulation.tailwater_m, ((0, 0), (1, 0)), "edge"),
        simulation.schedule.unit_flow_m3s + blank,
        simulation.unit_power_mw + blank,
        limits.unit_available.astype(float),
        limits.unit_must_run.astype(float),
        limits.reserve_mw.copy(),
        np.full(timeline.steps, np.nan),
    )


def sampled(simulation):
    """The plants' series, as the store holds them."""
    timeline, series = simulation.conditions.timeline, {}
    flows = {
        "outflow": simulation.outflow_m3s,
        "turbine_flow": simulation.turbine_flow_m3s,
        "spill": simulation.schedule.spill_m3s,
        "power": simulation.power_mw,
    }
    for row, name in enumerate(simulation.river.cascade.ids):
        series |= {f"{name}.{key}": Samples.means(timeline, v[row]) for key, v in flows.items()}
        series[f"{name}.forebay"] = Samples.readings(timeline.edges, simulation.forebay_m[row])
    return series
