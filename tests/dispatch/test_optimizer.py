from itertools import product
from threading import Event

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from hqdesk.cascade.plant import Delay
from hqdesk.dispatch import optimizer
from hqdesk.errors import Cancelled
from hqdesk.progress import Progress
from hqdesk.review.ex_post import hindsight_problem
from hqdesk.river.simulator import simulate
from hqdesk.river.violations import excesses
from tests.rivers import HUMP, plant, river, run, unit

STEPS, SLOPE, AREA, START_COST = 3, 0.003, 1.2, 0.15


def tiny(seed):
    draw = np.random.default_rng(seed)
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=START_COST) for name in "12")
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

    limits, past = problem.conditions.limits, problem.conditions.past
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
            value -= problem.passage_cost_mwh_per_m3[row] * flow * 3600
            value -= problem.change_cost_mwh_per_m3s[row] * np.abs(flow - flows[row])
            value -= START_COST * np.maximum(count - counts[row], 0)
        flows, counts = [flow_a, flow_b], [at_a, at_b]
    return value.max()


@pytest.mark.parametrize("seed", range(8))
def test_tiny_cases_match_exhaustive_search(seed):
    """The pools are so small that heads are far from linear, which can cost a few per cent."""
    start = tiny(seed)
    problem = hindsight_problem(start, STEPS)
    before = problem.value_mwh(start)
    possible = exhaustive_value(problem, start) - before
    assert possible > 0.3
    assert problem.value_mwh(optimizer.optimize(problem)) - before >= 0.95 * possible


def test_the_method_for_larger_rivers_comes_close_to_the_mixed_integer_one(monkeypatch):
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=0.8) for name in "12")
    upper = plant("A", "B", units=units, delay=Delay((2.0,), (1.0,)))
    total = 110 + 50 * np.sin(np.arange(14) / 2 + [[0], [0.7]])
    flows = np.stack([np.where(total > 90, total / 2, total), (total > 90) * total / 2], 1)
    two = river(upper, plant("B", top=75.0, units=units), slope=SLOPE)
    start = run(two, flows.reshape(4, -1), inflow=[[110], [0]])
    problem = hindsight_problem(start, 9)

    def gain(most_binaries):
        monkeypatch.setattr(optimizer, "_MOST_BINARIES", most_binaries)
        return problem.value_mwh(optimizer.optimize(problem)) - problem.value_mwh(start)

    assert gain(0) >= 0.9 * gain(1000) > 1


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


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([900, 3600]))
def test_every_constraint_holds_on_replay(seed, step_s):
    start = awkward(seed, step_s)
    problem = hindsight_problem(start, 10)
    best = simulate(start.river, start.conditions, optimizer.optimize(problem).schedule)
    was, now = start.power_mw.sum(0), best.power_mw.sum(0)
    assert now[:10] == pytest.approx(was[:10], rel=5e-4)
    assert (now[10:] >= was[10:] * (1 - 5e-4)).all()
    assert_array_equal(best.schedule.unit_flow_m3s[:, 10:], start.schedule.unit_flow_m3s[:, 10:])
    assert problem.energy_mwh(best) >= problem.energy_mwh(start)
    for row, each in enumerate(start.river.cascade.plants):
        if each.strategic:
            released = start.outflow_m3s[row, :10].sum()
            assert best.outflow_m3s[row, :10].sum() == pytest.approx(released, rel=1e-4)
        if each.spill == "ordered":
            assert_array_equal(best.schedule.spill_m3s[row], start.schedule.spill_m3s[row])
    reality = excesses(start)
    for kind, excess in excesses(best).items():
        until = 10 if kind.startswith(("unit_power", "reserve")) else None
        assert (excess <= reality[kind] + 2e-3)[:, :until].all(), kind


def test_awkward_rivers_are_still_improved():
    """Handing back the start would pass the test above."""
    gains = []
    for seed in range(12):
        start = awkward(seed, 3600)
        problem = hindsight_problem(start, 10)
        gains.append(problem.energy_mwh(optimizer.optimize(problem)) - problem.energy_mwh(start))
    assert np.count_nonzero(gains) >= 10


def test_the_same_problem_gives_the_same_schedule():
    first, second = (optimizer.optimize(hindsight_problem(awkward(3, 3600), 10)) for _ in "ab")
    assert_array_equal(first.schedule.unit_flow_m3s, second.schedule.unit_flow_m3s)


def test_it_can_be_cancelled():
    cancel = Event()
    with pytest.raises(Cancelled):
        optimizer.optimize(
            hindsight_problem(awkward(3, 3600), 10), Progress(lambda *_: cancel.set(), cancel)
        )
