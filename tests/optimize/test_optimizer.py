from threading import Event
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import Progress
from hqdesk.network.plant import Delay
from hqdesk.optimize import optimizer, search
from hqdesk.review.ex_post import hindsight_problem
from hqdesk.simulation.simulator import simulate
from hqdesk.simulation.violations import excesses
from tests.optimize.cases import SLOPE, STEPS, awkward, exhaustive_value, tiny
from tests.rivers import HUMP, plant, river, run, unit


@pytest.mark.parametrize("seed", range(8))
def test_tiny_cases_match_exhaustive_search(seed):
    """The pools are so small that heads are far from linear, which can cost a few per cent."""
    start = tiny(seed)
    problem = hindsight_problem(start, STEPS)
    before = problem.value_mwh(start)
    possible = exhaustive_value(problem, start) - before
    assert possible > 0.3
    assert problem.value_mwh(optimizer.optimize(problem).simulation) - before >= 0.95 * possible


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
        return problem.value_mwh(optimizer.optimize(problem).simulation) - problem.value_mwh(start)

    assert gain(0) >= 0.9 * gain(1000) > 1


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([900, 3600]))
def test_every_constraint_holds_on_replay(seed, step_s):
    start = awkward(seed, step_s)
    problem = hindsight_problem(start, 10)
    with patch.object(search, "_MOST_TRIES", 4):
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


def test_awkward_rivers_are_still_improved(monkeypatch):
    """Handing back the start would pass the test above."""
    monkeypatch.setattr(search, "_MOST_TRIES", 4)
    gains = []
    for seed in range(12):
        start = awkward(seed, 3600)
        problem = hindsight_problem(start, 10)
        gains.append(
            problem.energy_mwh(optimizer.optimize(problem).simulation) - problem.energy_mwh(start)
        )
    assert np.count_nonzero(gains) >= 10


def test_the_same_problem_gives_the_same_schedule(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIES", 8)
    first, second = (optimizer.optimize(hindsight_problem(awkward(3, 3600), 10)) for _ in "ab")
    assert_array_equal(first.schedule.unit_flow_m3s, second.schedule.unit_flow_m3s)


def test_it_can_be_cancelled():
    cancel = Event()
    with pytest.raises(Cancelled):
        optimizer.optimize(
            hindsight_problem(awkward(3, 3600), 10), Progress(lambda *_: cancel.set(), cancel)
        )


def test_a_last_small_miss_is_repaired_and_not_thrown_away(monkeypatch):
    """Without Newton steps, the last small step leaves the production off."""
    problem = hindsight_problem(awkward(3, 3600), 10)
    before = problem.value_mwh(problem.simulate(problem.start))
    monkeypatch.setattr(search, "_MOST_TRIES", 4)
    usual = problem.value_mwh(optimizer.optimize(problem).simulation) - before
    monkeypatch.setattr(search, "_RESTORE_RADII", ())
    monkeypatch.setattr(search, "POLISH_RADIUS", 0.3)
    repaired = optimizer.optimize(problem)
    assert repaired.status == "complete"
    assert problem.value_mwh(repaired.simulation) - before > 0.9 * usual
    monkeypatch.setattr(search, "_REPAIR_RADII", ())
    assert optimizer.optimize(problem).status == "fallback"
