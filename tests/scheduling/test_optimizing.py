from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog

from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.scheduling import optimizing
from hqdesk.scheduling.edits import with_start_level
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.optimizing import optimize_plan
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from tests.rivers import plant, river, unit
from tests.scheduling.plans import enter, steady_plan, two_plants

TWO = two_plants()
PRICE = np.array([20, 18, 15, 22, 40, 70, 85, 60, 35, 75, 50, 25.0])


def power(result):
    return result.outcome.simulation.power_mw.sum(0)


@pytest.mark.parametrize("step_s", [900, 3600])
def test_the_same_production_from_less_water(step_s):
    two = two_plants(step_s)
    plan = enter(two, steady_plan(two), Field.UNIT_FLOW, 0, range(4, 10), 40)
    plan = enter(two, plan, Field.UNIT_FLOW, 1, range(4, 10), 35)
    before, result = evaluate(two, plan), optimize_plan(two, plan, Request())
    assert_allclose(power(result), before.simulation.power_mw.sum(0), rtol=5e-4)
    assert result.outcome.figures.stored_mwh > before.figures.stored_mwh + 0.1
    assert (result.outcome.violations, result.unmet_targets, result.status) == ([], (), "complete")


def test_a_load_is_met_and_locks_stay():
    load = 26 + 12 * np.sin(np.arange(12) / 2)
    plan = enter(TWO, steady_plan(TWO, load_mw=load), Field.LOCKED, 1, range(3, 8), 1)
    result = optimize_plan(TWO, plan, Request(Objective.LOAD))
    assert_allclose(power(result), load, rtol=5e-4)
    assert_array_equal(result.outcome.plan.unit_flow_m3s[2:, 3:8], plan.unit_flow_m3s[2:, 3:8])
    assert result.outcome.violations == []


def test_quarter_hours_are_searched_by_the_hour_and_then_fitted(monkeypatch):
    monkeypatch.setattr(optimizing, "_MOST_FINE_CELLS", 0)
    two = two_plants(900)
    load = 26 + 10 * np.sin(np.arange(30) / 5) + np.arange(30) % 2
    plan = enter(two, steady_plan(two, 30, load_mw=load), Field.LOCKED, 1, [9], 1)
    result = optimize_plan(two, plan, Request(Objective.LOAD))
    assert_allclose(power(result), load, rtol=5e-4)
    assert result.outcome.plan.unit_flow_m3s[2:, 9].tolist() == [75, 0]
    assert result.outcome.violations == []


def test_revenue_is_that_of_an_independent_linear_program():
    """With flat curves, free starts and broad pools, the problem is linear."""
    units = tuple(unit(name, min_flow_m3s=1.0, start_cost_mwh=0.0) for name in "12")
    two = river(plant("A", "B", area=400.0, units=units), plant("B", area=400.0, units=units))
    plan = steady_plan(two, price=PRICE)
    plan = replace(plan, min_level_m=np.full((2, 12), 99.498), max_level_m=np.full((2, 12), 99.502))
    room = 0.002 * 400e6 / 3600
    upto, zero = np.tri(12), np.zeros((12, 12))
    drawn = np.block([[upto, zero], [-upto, upto]])
    inflow = np.append(75 * np.arange(1, 13), np.zeros(12))
    gain = np.tile(PRICE * 19.5 - 40 * 20, 2) * 9.81e-3 * 0.9
    best = linprog(
        -gain, np.vstack([drawn, -drawn]), np.append(room + inflow, room - inflow), bounds=(0, 200)
    )
    result = optimize_plan(two, plan, Request(Objective.REVENUE, water_value=40.0))
    assert gain @ result.outcome.simulation.turbine_flow_m3s.ravel() == pytest.approx(
        -best.fun, rel=0.01
    )


def test_the_water_left_follows_its_value_or_its_target():
    plan = steady_plan(TWO, price=PRICE)
    cheap, dear, target = (
        optimize_plan(TWO, plan, Request(Objective.REVENUE, **options)).outcome
        for options in (
            {"water_value": 5.0},
            {"water_value": 80.0},
            {"terminal_condition": TerminalCondition.START, "end_level_m": {"B": 69.8}},
        )
    )
    assert cheap.figures.stored_mwh < -100 < 100 < dear.figures.stored_mwh
    assert_allclose(target.simulation.forebay_m[:, -1], [99.5, 69.8], atol=0.003)
    assert target.figures.revenue > evaluate(TWO, plan).figures.revenue


def test_nothing_is_sold_at_a_negative_price():
    price = np.where(PRICE < 23, -30, PRICE)
    result = optimize_plan(TWO, steady_plan(TWO, price=price), Request(Objective.REVENUE))
    assert_array_equal(power(result)[price < 0], 0)


@pytest.mark.parametrize("turbines_only", [False, True])
def test_a_least_buffer_is_kept_at_a_cost(turbines_only):
    plan = with_start_level(TWO, steady_plan(TWO, 24, price=np.tile(PRICE, 2)), 0, 99.6)
    asked = Request(Objective.REVENUE, water_value=70.0, turbines_only=turbines_only)
    free = optimize_plan(TWO, plan, asked)
    safe = optimize_plan(TWO, plan, replace(asked, least_buffer_h={"A": 3.5}))
    assert free.outcome.buffer_h[0, :20].min() < 1
    assert safe.outcome.buffer_h[0, :20].min() == pytest.approx(3.5, abs=0.02)
    assert (free.buffer_cost_mwh, safe.outcome.violations) == (None, [])
    assert safe.buffer_cost_mwh > 1


def test_an_impossible_load_keeps_the_limits_and_says_how_short_it_is():
    load = np.where(np.arange(12) == 5, 100.0, 26.0)
    result = optimize_plan(TWO, steady_plan(TWO, load_mw=load), Request(Objective.LOAD))
    (violation,) = result.outcome.violations
    assert (violation.kind, violation.first_step, violation.stop_step) == ("load_short", 5, 6)
    assert violation.amount == pytest.approx(100 - 9.81e-3 * 400 * 0.88 * 19.6, abs=1)


def test_a_flood_is_spilled_unless_a_limit_forbids_it():
    plan = enter(TWO, steady_plan(TWO, price=PRICE), Field.LOCAL_INFLOW, 0, range(12), 700)
    assert optimize_plan(TWO, plan, Request(Objective.REVENUE)).outcome.violations == []
    capped = enter(TWO, plan, Field.MAX_OUTFLOW, 0, range(12), 500)
    violations = optimize_plan(TWO, capped, Request(Objective.REVENUE)).outcome.violations
    assert {(each.plant, each.kind) for each in violations} <= {
        (0, "level_high"),
        (0, "outflow_high"),
    }
    assert violations


def test_an_unreachable_target_and_production_are_told():
    plan = enter(TWO, steady_plan(TWO, 4, price=PRICE[:4]), Field.LOCKED, 1, [0], 1)
    (unmet,) = optimize_plan(
        TWO, plan, Request(Objective.REVENUE, end_level_m={"A": 100.0})
    ).unmet_targets
    assert (unmet.kind, unmet.plant, round(unmet.amount, 2)) == ("end_level", 0, -0.2)
    assert "20 cm below" in unmet.text(TWO.cascade)
    greedy = steady_plan(TWO)
    for row in (0, 1):
        greedy = enter(TWO, greedy, Field.FLOW, row, range(12), 200)
    result = optimize_plan(TWO, greedy, Request())
    assert (result.unmet_targets[0].kind, result.outcome.violations) == ("production", [])


def test_a_start_outside_the_limits_is_steered_back():
    plan = with_start_level(TWO, steady_plan(TWO), 0, 100.15)
    result = optimize_plan(TWO, plan, Request())
    assert result.unmet_targets == ()
    assert result.outcome.simulation.forebay_m[0, 6:].max() <= 100 + 1e-4


def test_a_strategic_release_is_kept_when_asked():
    two = two_plants(strategic=True)
    plan = steady_plan(two, price=PRICE)
    for keep, same in ((True, True), (None, False)):
        result = optimize_plan(
            two, plan, Request(Objective.REVENUE, water_value=5.0, keep_strategic=keep)
        )
        assert (float(result.outcome.simulation.outflow_m3s[0].mean()) == pytest.approx(75)) is same


@pytest.mark.parametrize(("after", "improved"), [(0.0, False), (0.7, True)])
def test_a_cancel_keeps_the_best_so_far(after, improved):
    plan, cancel = steady_plan(TWO, price=PRICE), Event()
    progress = Progress(lambda share, _: share >= after and cancel.set(), cancel)
    result = optimize_plan(TWO, plan, Request(Objective.REVENUE), progress)
    assert (result.status, result.outcome.violations) == ("stopped", [])
    assert result.outcome.plan.same_flows_as(plan) is not improved


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        (Request(Objective.LOAD), "no load"),
        (Request(Objective.REVENUE), "none at 4 Mar 00:00"),
        (Request(least_buffer_h={"X": 1}), "no plant 'X'"),
        (Request(least_buffer_h={"A": 30}), "from 0 to 24"),
    ],
)
def test_a_request_that_lacks_something_says_what(asked, cause):
    with pytest.raises(InputError, match=cause):
        optimize_plan(TWO, steady_plan(TWO), asked)
