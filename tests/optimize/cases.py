"""Problems for the optimizers, and an exhaustive search of the smallest."""

from itertools import product

import numpy as np

from hqdesk.network.plant import Delay
from tests.rivers import HUMP, plant, river, run, unit

STEPS, SLOPE, AREA, START_COST = 3, 0.003, 1.2, 0.15


def tiny(seed, start_cost_mwh=START_COST):
    draw = np.random.default_rng(seed)
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=start_cost_mwh) for name in "12")
    upper = plant("A", "B", area=AREA, units=units, delay=Delay((1.0,), (1.0,)))
    two = river(upper, plant("B", top=70.0, area=AREA, units=units), slope=SLOPE)
    flows = draw.uniform(35, 95, (4, STEPS))
    flows[[1, 3]] *= draw.random((2, STEPS)) < 0.6
    return run(two, flows, inflow=[[110], [5]], below_top=0.3)


def exhaustive_value(problem, start):
    """Every number of units and every 5 m³/s at A, with B making up the power.

    The physics is written out again here, so the search does not rest on the simulator.
    """
    options = [
        (flow, at_a, at_b)
        for at_a, at_b in product((0, 1, 2), (1, 2))
        for flow in np.arange(30.0 * at_a, 100 * at_a + 1, 5)
    ]
    picks = np.indices([len(options)] * STEPS).reshape(STEPS, -1)
    mm = 3600 / (AREA * 1e6)

    def power(flow, count, level, inflow, bed):
        efficiency = np.interp(flow / np.maximum(count, 1), HUMP.flow_m3s, HUMP.values[0])
        return 9.81e-3 * flow * efficiency * (level + (inflow - flow) * mm / 2 - bed - SLOPE * flow)

    limits, past = problem.conditions.limits, problem.conditions.initial
    levels, flows = [99.7, 69.7], list(past.outflow_m3s[:, -1])
    counts = past.unit_running.reshape(2, 2).sum(1)
    value = np.zeros(picks.shape[1])
    for step, target in enumerate(start.power_mw.sum(0)):
        flow_a, at_a, at_b = np.array(options)[picks[step]].T
        inflows = 110, flows[0] + 5
        rest = np.maximum(target - power(flow_a, at_a, levels[0], 110, 80), 1e-9)
        flow_b = rest / 0.17
        for _ in range(12):
            flow_b *= rest / power(flow_b, at_b, levels[1], inflows[1], 50)
        value[(flow_b < 30 * at_b) | (flow_b > 100 * at_b)] = -np.inf
        value += target
        for row, (flow, count) in enumerate([(flow_a, at_a), (flow_b, at_b)]):
            levels[row] = levels[row] + (inflows[row] - flow) * mm
            value[levels[row] > limits.max_level_m[row, step]] = -np.inf
            value[levels[row] < limits.min_level_m[row, step]] = -np.inf
            value -= problem.marginal_water_value_mwh_per_m3[row] * flow * 3600
            value -= problem.change_cost_mwh_per_m3s[row] * np.abs(flow - flows[row])
            value -= start.river.start_cost_mwh[0] * np.maximum(count - counts[row], 0)
        flows, counts = [flow_a, flow_b], [at_a, at_b]
    return value.max()


def awkward(seed, step_s):
    """A random tree with every kind of limit, which its random schedule often breaks."""
    draw = np.random.default_rng(seed)
    count, steps = draw.integers(1, 5), 14

    def sometimes(value, otherwise=None):
        return value if draw.random() < 0.4 else otherwise

    plants = [
        plant(
            f"P{row}",
            f"P{draw.integers(row)}" if row else None,
            area=draw.uniform(1, 6),
            units=tuple(
                unit(
                    name,
                    efficiency=HUMP,
                    rough_zones_m3s=sometimes(((50.0, 60.0),), ()),
                    max_power_mw=sometimes(14.0, 30.0),
                    min_power_mw=sometimes(6.0, 0.0),
                )
                for name in "12"
            ),
            delay=Delay((draw.uniform(0, 3),), (1.0,)),
            strategic=sometimes(True, False),
            spill=sometimes("avoidable", "ordered"),
            min_outflow_m3s=sometimes(60.0, 0.0),
            max_outflow_m3s=sometimes(170.0),
            max_flow_change_m3s_per_h=sometimes(70.0),
            max_level_change_m_per_h=sometimes(0.08),
        )
        for row in range(count)
    ]
    available = np.repeat(draw.random((2 * count, 2)) < 0.9, steps // 2, 1)
    flows = draw.uniform(30, 100, (2 * count, steps)) * (draw.random((2 * count, steps)) < 0.8)
    flows *= available
    return run(
        river(*plants, step_s=step_s, slope=0.002),
        flows,
        inflow=[[100 - 100 * sum(p.flows_to == each.id for p in plants)] for each in plants],
        spill=10.0 * (draw.random((count, steps)) < 0.2),
        unit_available=available,
        unit_must_run=(flows > 0) & (draw.random(flows.shape) < 0.1),
        reserve_mw=np.full(steps, sometimes(4.0 * count, 0.0)),
    )
