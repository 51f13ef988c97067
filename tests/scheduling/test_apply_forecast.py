from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from hqdesk.core.timeline import HOUR, Timeline, day_start
from hqdesk.scheduling.apply_forecast import taken
from hqdesk.scheduling.daily_targets import _spread, day_means
from hqdesk.scheduling.encoding import plan_data, plan_from_data
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.prices import prices_for
from hqdesk.scheduling.problem import build_problem
from hqdesk.scheduling.request import Objective, Request
from hqdesk.scheduling.stress import stress
from hqdesk.simulation.hydropeaking import local_days
from tests.scheduling.plans import enter, steady_plan, two_plants

TWO = two_plants()
FIRST = local_days(steady_plan(TWO).timeline, TWO.cascade.zone)[0][0]
EDGES = np.array([0, 6, 30, 36])


def evening_plan(river=TWO, **fields):
    """From 18:00 to 06:00 two days later."""
    steps = 36 * HOUR // river.step_s
    start = day_start(FIRST, river.cascade.zone) + 18 * HOUR
    return steady_plan(river, steps, timeline=Timeline(start, river.step_s, steps), **fields)


def given(days_later=0, **parts):
    arrays = {
        name: {plant: np.array(v, float) for plant, v in part.items()}
        for name, part in parts.items()
        if isinstance(part, dict)
    }
    return ForecastInputs("the test", FIRST + timedelta(days_later), **parts | arrays)


def test_inflows_go_to_their_local_days_and_gaps_change_nothing():
    found = taken(TWO, evening_plan(), given(-1, local_inflow_m3s={"B": [1, -2, np.nan, 4, 5]}))
    assert found.plan.local_inflow_m3s.tolist() == [[75] * 36, [-2] * 6 + [0] * 24 + [4] * 6]
    assert len(found.things) == 1 and " B " in found.things[0]


def test_days_that_overlap_in_part_or_not_at_all():
    plan = evening_plan()
    part = taken(TWO, plan, given(2, local_inflow_m3s={"A": [9, 9], "X": [1, 1]}))
    assert part.plan.local_inflow_m3s[0].tolist() == [75] * 30 + [9] * 6
    uncovered, unknown = part.remarks
    assert "30 h" in uncovered and "X" in unknown
    apart = taken(TWO, plan, given(3, local_inflow_m3s={"A": [9]}, turbine_flow_m3s={"A": [9]}))
    assert apart.plan.same_as(plan)
    assert (apart.things, len(apart.remarks)) == ([], 1)


def test_scenarios_are_the_stress_cases_and_are_saved():
    cases = [[75, 75]] * 3 + [[75, 675]]
    forecast_inputs = given(local_inflow_m3s={"A": [75, 75]}, inflow_cases_m3s={"A": cases})
    plan = taken(TWO, evening_plan(), replace(forecast_inputs, water_value=31.5)).plan
    stored = plan_from_data(TWO, plan_data(TWO.cascade, plan))
    assert stored.same_as(plan) and not stored.same_as(evening_plan())
    none = [np.zeros((0, 36))] * 2
    found = stress(stored.simulate(TWO), none, 0, stored.terms.forecast_errors_m3s)
    assert (found.forecast_errors.tolist(), found.forecast) == ([4, 0], {0})
    assert found.cases[1].chance_high.tolist() == [0.25, 0]


def test_the_water_value_is_the_optimizers_unless_another_is_asked_for():
    plan = taken(TWO, evening_plan(price=np.full(36, 20.0)), given(water_value=30.0)).plan
    start, worth = evaluate(TWO, plan), plan.plant_yield_mwh_per_m3(TWO)
    for asked, times in ((None, 1.5), (10, 0.5), (0, 0)):
        request = Request(Objective.REVENUE, water_value=asked)
        problem, _ = build_problem(start, request, prices_for(start, request))
        assert problem.marginal_water_value_mwh_per_m3 == pytest.approx(times * worth)
    for wrong in (np.nan, -1.0):
        assert not taken(TWO, plan, given(water_value=wrong)).things


def test_a_flow_target_keeps_the_shape_and_the_locks_and_the_level_below():
    plan = enter(TWO, evening_plan(), Field.FLOW, 0, range(12, 18), 150)
    plan = enter(TWO, plan, Field.LOCKED, 0, range(6, 12), 1)
    found = taken(TWO, plan, given(1, turbine_flow_m3s={"A": [78.75]}))
    was, now = plan.simulate(TWO), found.plan.simulate(TWO)
    assert now.turbine_flow_m3s[0] == pytest.approx([75] * 12 + [120] * 6 + [60] * 12 + [75] * 6)
    assert now.forebay_m[1] == pytest.approx(was.forebay_m[1], abs=1e-6)
    assert found.plan.terms.keeps_release


@pytest.mark.parametrize("step_s", [900, 3600])
def test_an_energy_target_is_met_pro_rata(step_s):
    river = two_plants(step_s)
    plan = evening_plan(river)
    energy = 24 * plan.simulate(river).power_mw[0, 0] * np.array([1.5, 0.8, 0])
    found = taken(river, plan, given(energy_mwh={"A": energy}))
    power = day_means(found.plan.simulate(river).power_mw, EDGES * HOUR // step_s)
    assert 24 * power[0] == pytest.approx(energy, rel=1e-3)
    assert not any("instead of" in remark for remark in found.remarks)


def test_a_target_out_of_reach_is_said():
    plan = enter(TWO, evening_plan(), Field.LOCKED, 0, range(6), 1)
    said = taken(TWO, plan, given(turbine_flow_m3s={"A": [90, 900]})).remarks[-1]
    assert "A averages 75 m³/s instead of 90 m³/s, with its locked cells kept" in said
    assert "2 daily targets are missed" in said


def test_a_spread_has_the_sum_and_no_flow_that_a_unit_cannot_take():
    random = np.random.default_rng(0)
    for _ in range(300):
        count = random.integers(1, 25)
        shape = random.choice([0, 1], count, p=[0.4, 0.6]) * random.uniform(30, 200, count)
        low, high = np.full(count, 30.0), random.choice([100.0, 200.0], count)
        total = random.uniform(30, high.sum()) * random.choice([1, 1, 0.2]) + 24
        flow = _spread(total, shape, random.normal(size=count), low, high)
        assert flow.sum() == pytest.approx(min(total, high.sum()))
        assert ((flow == 0) | (flow >= low) & (flow <= high)).all()
