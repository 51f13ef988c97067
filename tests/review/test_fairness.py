from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.optimize import search
from hqdesk.optimize.optimizer import optimize
from hqdesk.optimize.problem import Solved
from hqdesk.review import ex_post
from hqdesk.review.assessment import assess, rerun_in
from hqdesk.review.ex_post import hindsight, returning_problem
from hqdesk.review.fairness import with_buffers_as_margins
from hqdesk.review.judging import Scored
from hqdesk.simulation.hydropeaking import simulated_peaking
from hqdesk.simulation.simulator import Schedule, simulate
from tests.review.test_advice import random_river, review_problem
from tests.review.test_ex_post import DAY, HOURS, pair, steady
from tests.rivers import HUMP, plant, river, run, unit


@pytest.fixture(autouse=True)
def no_random_tries(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIES", 0)


def solved(review, problem=None):
    return review.with_schedule(hindsight(problem or review.problem).schedule)


def test_a_buffer_is_kept_at_its_least_or_as_it_was():
    """75 m³/s fill 7.5 cm in an hour, so pools 60 cm down have 8 hours."""
    two = river(plant("A", "B"), plant("B", top=70.0))
    simulation = run(two, np.full((2, HOURS), 75.0), inflow=[[75], [0]], below_top=0.6)
    bold, fair, stuck = (solved(review_problem(simulation, hours)) for hours in (0, 4, 10))
    assert_allclose(fair.buffer_h(fair.simulated), 8)
    assert bold.account(bold.optimized).shortest_buffer_h < 3.5
    assert fair.account(fair.optimized).shortest_buffer_h == pytest.approx(4, abs=0.1)
    assert stuck.account(stuck.optimized).shortest_buffer_h > 7.99
    assert stuck.account(stuck.simulated).under_range_h == 2 * 24
    assert bold.saved_mwh > fair.saved_mwh > stuck.saved_mwh


def test_a_buffer_as_a_margin_is_room_for_its_inflow_from_the_first_step_on():
    """Two hours of 75 m³/s take 15 cm, and B leaves room for 3 % of A's 200 m³/s more."""
    review = review_problem(steady(pair(), below_top=0.6), 2.0)
    _, above_m = with_buffers_as_margins(review.problem).margins_m(review.simulated)
    assert_allclose(above_m[:, :24], [[0.15] * 24, [0.162] * 24])


@pytest.mark.parametrize("seed", [1, 4])
def test_buffers_as_margins_give_what_their_own_rows_give(seed):
    problem = review_problem(random_river(np.random.default_rng(seed), 3600), 1.0).problem
    start = problem.value_mwh(problem.simulate(problem.start))
    exact, quick = (optimize(p).simulation for p in (problem, with_buffers_as_margins(problem)))
    assert problem.is_met_by(quick)
    assert problem.value_mwh(quick) - start > 0.85 * (problem.value_mwh(exact) - start) > 0


@pytest.mark.parametrize(
    "targets",
    [
        PeakingTargets(min_flow_m3s=100.0, max_flow_m3s=120.0),
        PeakingTargets(max_surge_ratio=1.2),
        PeakingTargets(max_flow_range_m3s=15.0, max_flow_change_m3s_per_h=5.0),
        PeakingTargets(max_relative_range=0.15),
        PeakingTargets(max_level_range_m=0.02),
        PeakingTargets(max_level_change_m_per_h=0.01),
    ],
)
def test_hydropeaking_targets_that_were_kept_stay_kept(targets):
    """Two units at 55 m³/s are far from their best, so hindsight would swing the flow."""
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=0.01) for name in "12")
    lower = plant("B", top=70.0, units=units)

    def optimized(given):
        two = river(plant("A", "B", units=units, hydropeaking=given), lower, slope=0.001)
        review = solved(review_problem(steady(two, (55, 55, 55, 55), below_top=0.5)))
        judged_by = river(replace(two.cascade.plants[0], hydropeaking=targets), lower, slope=0.001)
        again = simulate(judged_by, review.simulated.conditions, review.optimized.schedule)
        return review.saved_mwh, simulated_peaking(again, 24).missed()

    (free_mwh, free_missed), (kept_mwh, missed) = map(optimized, (PeakingTargets(), targets))
    assert free_missed and not missed
    assert 0 < kept_mwh < free_mwh


def test_a_relative_range_is_not_missed_through_a_lower_mean_flow(monkeypatch):
    """The first search is made to answer with the same range of flow around a lower mean."""
    upper = plant("A", "B", area=0.5, hydropeaking=PeakingTargets(max_relative_range=0.3))
    flow = np.where(np.arange(HOURS) % 24 < 12, 60.0, 80.0)
    two = river(upper, plant("B", top=70.0, area=36.0))
    review = review_problem(run(two, [flow, 0 * flow + 70], inflow=[[70], [0]], below_top=0.9))
    assert not simulated_peaking(review.simulated, 24).missed()
    lowered = replace(review.simulated, outflow_m3s=np.minimum(review.simulated.outflow_m3s, 60))
    lowered.outflow_m3s[0, 5] = 80
    answers = [Solved(lowered)]
    real = ex_post._solved
    monkeypatch.setattr(ex_post, "_solved", lambda *a: answers.pop() if answers else real(*a))
    found = hindsight(review.problem).simulation
    assert (found.outflow_m3s[0] >= review.simulated.outflow_m3s[0] - 1e-3).all()
    assert not answers and not simulated_peaking(found, 24).missed()


def test_starts_pushed_past_the_end_are_counted_and_paid_for():
    review = review_problem(steady(pair(), (40, 40, 75, 0), below_top=0.5))
    flows = review.simulated.schedule.unit_flow_m3s.copy()
    flows[:2, :24] = [[80], [0]]
    review = review.with_schedule(replace(review.simulated.schedule, unit_flow_m3s=flows))
    was, now = review.account(review.simulated), review.account(review.optimized)
    assert (was.starts, was.starts_after, now.starts, now.starts_after) == (0, 0, 0, 1)
    scored = Scored(review, assess(review, []))
    assert scored.saved_mwh - scored.net_mwh == pytest.approx(0.01)


def test_days_that_return_the_river_add_up_as_one_schedule():
    simulation = random_river(np.random.default_rng(2), 3600)
    flows, gains = simulation.schedule.unit_flow_m3s.copy(), []
    for hours in (slice(36, 60), DAY):
        review = review_problem(simulation, hours=hours)
        returned = solved(review, returning_problem(review))
        flows[:, hours] = returned.optimized.schedule.unit_flow_m3s[:, :24]
        gains.append(returned.saved_mwh)
    both = simulate(
        simulation.river, simulation.conditions, Schedule(flows, simulation.schedule.spill_m3s)
    )
    assert min(gains) > 1
    assert (both.power_mw - simulation.power_mw).sum() == pytest.approx(sum(gains), rel=0.03)
    assert_allclose(both.forebay_m[:, HOURS], simulation.forebay_m[:, HOURS], atol=1e-3)


def rivers_with_droops(*shares):
    """The pair, whose loss at half load is these shares of the true one."""
    true = pair()
    best = np.array(HUMP.values).max()
    for share in shares:
        values = tuple(map(tuple, (best - share * (best - np.array(HUMP.values))).tolist()))
        units = tuple(unit(name, efficiency=replace(HUMP, values=values)) for name in "12")
        yield river(*(replace(each, units=units) for each in true.cascade.plants))


def test_the_saving_is_the_other_models_and_one_stray_fit_moves_nothing():
    second = np.zeros(HOURS)
    second[66:72] = 37.5
    review = review_problem(steady(pair(), (75, 0, 75 - second, second), below_top=0.5))
    flows = review.simulated.schedule.unit_flow_m3s.copy()
    flows[2:, 6:12] = [[75], [0]]
    review = review.with_schedule(replace(review.simulated.schedule, unit_flow_m3s=flows))

    def assessed(*shares):
        return assess(review, rerun_in([*rivers_with_droops(*shares)], review.simulated))

    usual, stray = assessed(0.5, 0.6, 0.7, 0.7, 0.8, 0.95), assessed(0.5, 0.6, 0.7, 0.7, 0.8, 5)
    assert usual.saved_mwh == stray.saved_mwh == pytest.approx(0.65 * review.saved_mwh)
    assert stray.interval_mwh == pytest.approx(usual.interval_mwh)
    reach = 1.645 * np.std([0.5, 0.6, 0.7, 0.7, 0.8], ddof=1) * review.saved_mwh
    assert stray.interval_mwh == pytest.approx(0.66 * review.saved_mwh + np.array([-reach, reach]))
    assert stray.within(stray.saved_mwh + 0.1).interval_mwh[1] == stray.saved_mwh + 0.1
    assert assessed(*[1.5] * 6).saved_mwh == pytest.approx(review.saved_mwh)
    assert assessed(*[-0.3] * 6).saved_mwh == 0
