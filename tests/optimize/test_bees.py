from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from hqdesk.optimize.bees import Weights, bees_optimize
from hqdesk.optimize.criteria import level_swing_m
from hqdesk.review.ex_post import hindsight_problem
from tests.optimize.cases import STEPS, exhaustive_value, tiny
from tests.rivers import HUMP, plant, river, run, unit


def test_bees_find_most_of_what_exhaustive_search_does():
    start = tiny(1)
    problem = hindsight_problem(start, STEPS)
    before, best = problem.value_mwh(start), bees_optimize(problem, generations=40)
    assert problem.is_met_by(best)
    assert problem.value_mwh(best) - before >= 0.7 * (exhaustive_value(problem, start) - before)


def test_they_keep_a_strategic_release_and_repeat_themselves():
    units = tuple(unit(name, efficiency=HUMP) for name in "12")
    lake = plant("A", "B", area=50, units=units, strategic=True)
    three = river(lake, plant("B", "C", top=70.0, units=units), plant("C", top=40.0, units=units))
    flows = np.random.default_rng(0).uniform(35, 50, (6, 8))
    start = run(three, flows, inflow=[[80], [0], [0]])
    problem = hindsight_problem(start, 6)
    first, second = (bees_optimize(problem, generations=6) for _ in "ab")
    assert problem.is_met_by(first)
    assert problem.value_mwh(first) > problem.value_mwh(start)
    assert first.outflow_m3s[0].sum() == pytest.approx(start.outflow_m3s[0].sum(), rel=1e-4)
    assert_array_equal(first.schedule.unit_flow_m3s, second.schedule.unit_flow_m3s)


def test_weights_steer_them():
    problem = replace(hindsight_problem(tiny(1), STEPS), change_cost_mwh_per_m3s=np.zeros(2))
    usual, calm = (
        bees_optimize(problem, weights=weights, generations=15)
        for weights in (Weights(), Weights(0.1, 0, 1))
    )
    assert level_swing_m(calm, STEPS) < level_swing_m(usual, STEPS)
    assert problem.value_mwh(calm) < problem.value_mwh(usual)
