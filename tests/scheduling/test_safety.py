"""An optimized schedule can be adopted as it comes."""

from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hqdesk.core.progress import Progress
from hqdesk.network.plant import Delay
from hqdesk.optimize import optimizer, search
from hqdesk.optimize.least_buffer import LeastBuffer
from hqdesk.scheduling.edits import with_start_level
from hqdesk.scheduling.lines import Field
from hqdesk.scheduling.optimizing import optimize_plan
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.scheduling.text import caveats, headline, optimized_headline
from hqdesk.scheduling.violations import violation_text
from hqdesk.simulation.violations import Violation
from tests.rivers import plant, river, run, unit
from tests.scheduling.plans import enter, steady_plan, two_plants
from tests.scheduling.random_cases import random_case
from tests.scheduling.rules import broken_rules, in_two_parts, optimized_once
from ui.units import Units

TWO = two_plants()
PRICE = np.array([20, 18, 15, 22, 40, 70, 85, 60, 35, 75, 50, 25.0])
USUAL = {"A": 2.0, "B": 2.0}


@pytest.fixture(autouse=True)
def few_tries(monkeypatch):
    monkeypatch.setattr(search, "_MOST_TRIES", 4)


def everywhere(plan, field, row, value, two=TWO):
    return enter(two, plan, field, row, range(plan.timeline.steps), value)


def test_random_rivers_break_no_rule_and_still_gain():
    results = {seed: optimized_once(*random_case(seed)) for seed in range(50)}
    assert {seed: broken for seed, each in results.items() if (broken := broken_rules(each))} == {}
    sound = [each for each in results.values() if not each.given.violations]
    changed = [not each.outcome.plan.same_flows_as(each.given.plan) for each in results.values()]
    assert sum(changed) >= 45 and all(each.gain >= 0 for each in sound)


def test_the_rules_notice_a_bad_schedule():
    plan = steady_plan(TWO, price=PRICE)
    result = optimized_once(TWO, plan, Request(Objective.REVENUE, usual_buffer_h=USUAL))
    bad = everywhere(everywhere(plan, Field.SPILL, 0, 30), Field.FLOW, 1, 40)
    found = broken_rules(replace(result, outcome=evaluate(TWO, bad)))
    assert found == {"new level_high", "buffer", "spill", "drawdown"}


def test_the_usual_buffers_are_kept_and_cost_what_two_runs_differ_by():
    plan = steady_plan(TWO, price=PRICE)
    asked = Request(Objective.REVENUE, water_value=70.0, usual_buffer_h=USUAL)
    safe = optimize_plan(TWO, plan, asked)
    bare = optimize_plan(TWO, plan, replace(asked, least_buffer_h={"A": 0, "B": 0}))
    assert bare.outcome.buffer_h.min() < 1 and 2 <= safe.outcome.buffer_h.min() < 2.02
    assert safe.buffer_cost_mwh * safe.prices.usual == pytest.approx(bare.gain - safe.gain)
    assert safe.buffer_cost_mwh > 1 and bare.buffer_cost_mwh is None


def test_a_short_buffer_is_lengthened_but_not_by_spill():
    plan = with_start_level(TWO, steady_plan(TWO, price=PRICE[::-1]), 0, 99.95)
    plan = enter(TWO, plan, Field.FLOW, 0, [10, 11], 150)
    mended = optimize_plan(TWO, plan, Request(Objective.REVENUE, usual_buffer_h=USUAL))
    assert mended.given.buffer_h[0, 6:10].max() < 1 and mended.outcome.buffer_h[0, 6:].min() >= 2
    stuck = everywhere(plan, Field.LOCKED, 1, 1)
    found = optimize_plan(TWO, stuck, Request(usual_buffer_h=USUAL)).outcome
    assert (found.figures.spill_m3, found.violations) == (pytest.approx(0, abs=200), [])


def test_a_buffer_past_the_end_sees_the_water_on_its_way():
    """B has 500 m³/s for an hour of room. A's last two hours arrive after the end."""
    plan = enter(TWO, steady_plan(TWO), Field.FLOW, 0, [10, 11], 200)
    assert evaluate(TWO, plan).buffer_h[1, -1] == pytest.approx(2.5)
    stopped = enter(TWO, steady_plan(TWO), Field.FLOW, 1, 11, 0)
    assert evaluate(TWO, stopped).buffer_h[1, -1] == pytest.approx(425 / 75)


def test_a_least_buffer_holds_before_the_inflow_turns_negative():
    one = river(plant("A"))
    now = run(one, [[50] * 4], inflow=[[50, 650, -550, 50]])
    ceiling = one.cascade.volumes_m3(now.conditions.limits.max_level_m)
    rule = LeastBuffer(np.array([[2.0, 0, 0, 0]]), ceiling, False)
    assert rule.excess_m3(now)[0, 0] == pytest.approx(150 * 3600)


@pytest.mark.parametrize("objective", [Objective.LEAST_WATER, Objective.REVENUE])
def test_no_pool_ends_lower_and_the_reach_is_not_drained(objective):
    result = optimize_plan(TWO, steady_plan(TWO, price=PRICE[::-1]), Request(objective))
    was, now = result.given.simulation, result.outcome.simulation
    assert (now.forebay_m[:, -1] > was.forebay_m[:, -1] - 0.001).all()
    assert (now.outflow_m3s[0] - now.outflow_m3s[1]).sum() > -1
    assert result.water_left_mwh > -0.5 and result.gain >= 0


def test_a_load_may_draw_down_and_the_result_says_so():
    result = optimize_plan(
        TWO, steady_plan(TWO, load_mw=np.full(12, 32.0)), Request(Objective.LOAD)
    )
    assert result.outcome.violations == [] and result.water_left_mwh < -60
    assert any("lower" in note for note in caveats(result))


def test_the_following_hours_do_not_regret_the_end_of_the_horizon():
    units = (unit(min_flow_m3s=5.0, max_flow_m3s=120.0), unit("U2", min_flow_m3s=5.0))
    two = river(
        plant("A", "B", units=units, delay=Delay((4.0,), (1.0,)), spill="avoidable"),
        plant("B", top=70.0, units=units, spill="avoidable"),
    )
    plan = steady_plan(two, 24, price=np.tile(np.where(PRICE > 70, 900, PRICE), 2))
    whole, first, after, otherwise = (
        each.outcome for each in in_two_parts(two, plan, 12, Request(Objective.REVENUE))
    )
    assert first.figures.spill_m3 == whole.figures.spill_m3 == after.figures.spill_m3 == 0
    assert after.violations == [] and after.figures.revenue > 0.99 * otherwise.figures.revenue
    assert first.figures.revenue + after.figures.revenue > 0.97 * whole.figures.revenue


def test_at_a_negative_price_a_pool_fills_before_it_spills():
    """500 m³/s for an hour of room is full in the seventh hour."""
    plan = steady_plan(TWO, price=np.full(12, -50.0))
    found = optimize_plan(TWO, plan, Request(Objective.REVENUE)).outcome
    assert_allclose(found.plan.spill_m3s[0], [0] * 6 + [25] + [75] * 5, atol=0.5)
    assert found.figures.produced_mwh == 0 and found.violations == []


def test_a_flood_is_spilled_when_the_pool_is_full_and_makes_no_wave():
    plan = everywhere(steady_plan(TWO, price=PRICE), Field.LOCAL_INFLOW, 0, 300)
    late, back = (
        optimize_plan(TWO, plan, Request(Objective.REVENUE, terminal_condition)).outcome
        for terminal_condition in (TerminalCondition.NO_LOWER, TerminalCondition.START)
    )
    assert late.plan.spill_m3s[0, :4].max() < 0.1 and late.violations == []
    assert max(each.simulation.outflow_m3s[0].max() for each in (late, back)) < 345


def test_a_minimum_flow_that_was_kept_is_not_cut_to_refill_a_pool():
    plan = with_start_level(TWO, steady_plan(TWO, price=PRICE), 0, 98.6)
    plan = everywhere(plan, Field.MIN_OUTFLOW, 0, 70)
    found = optimize_plan(TWO, plan, Request(Objective.REVENUE)).outcome
    assert found.simulation.outflow_m3s[0].min() > 69.99
    assert {each.kind for each in found.violations} == {"level_low"}


def test_a_pool_far_outside_its_limits_brings_no_wave_and_costs_no_production():
    plan = steady_plan(TWO, price=PRICE)
    high = optimize_plan(
        TWO, with_start_level(TWO, plan, 0, 101.5), Request(Objective.REVENUE, usual_buffer_h=USUAL)
    )
    assert high.outcome.simulation.outflow_m3s[0].max() < 400
    assert high.outcome.simulation.forebay_m[0, 9:].max() <= 100
    low = optimize_plan(TWO, with_start_level(TWO, plan, 0, 96), Request(usual_buffer_h=USUAL))
    assert low.unmet_targets == () and low.outcome.simulation.forebay_m[0].min() > 95.999


def test_a_shortfall_is_spread_evenly():
    """The pool's 100 m³/s for an hour lasts the 12 hours and the 5 after them."""
    plan = with_start_level(TWO, steady_plan(TWO, price=PRICE), 0, 99.1)
    plan = everywhere(plan, Field.MIN_OUTFLOW, 0, 100)
    found = optimize_plan(TWO, plan, Request(Objective.REVENUE)).outcome.simulation
    assert_allclose(found.outflow_m3s[0], 75 + 100 / 17, atol=0.4)


def test_no_price_pays_for_the_reserve():
    plan = steady_plan(TWO, price=np.where(PRICE > 80, 5000, -PRICE), reserve_mw=np.full(12, 6.0))
    result = optimize_plan(TWO, plan, Request(Objective.REVENUE))
    assert result.outcome.reserve_mw.min() > 5.98 and result.gain > 1000


def test_production_gives_way_to_an_outage():
    plan = steady_plan(TWO)
    plan = replace(plan, unit_available=plan.unit_available & (np.arange(12) != 5))
    result = optimize_plan(TWO, plan, Request())
    assert {each.kind for each in result.given.violations} == {"unit_unavailable"}
    assert (result.outcome.violations, result.unmet_targets[0].kind) == ([], "production")


def test_the_steps_that_have_begun_stay():
    plan = steady_plan(TWO, price=PRICE)
    for now, first in ((plan.timeline.edges[2] + 1, 3), (plan.timeline.end, 0)):
        found = optimize_plan(TWO, plan, Request(Objective.REVENUE, now=now)).outcome.plan
        assert (found.unit_flow_m3s != plan.unit_flow_m3s).any(0).argmax() == first


def test_a_locked_unit_is_not_pushed_over_its_power_by_more_head():
    units = (unit(max_power_mw=13.0), unit("U2"))
    two = river(plant("A", "B", units=units), plant("B", top=70.0, units=units))
    plan = enter(two, steady_plan(two, price=PRICE), Field.LOCKED, 0, [4], 1)
    result = optimize_plan(two, plan, Request(Objective.REVENUE))
    assert (result.outcome.violations, result.status) == ([], "complete") and result.gain > 1000


def test_a_search_that_cannot_finish_says_so_and_breaks_nothing(monkeypatch):
    def overflowing(point, *_):
        flows = 0 * point.simulation.schedule.unit_flow_m3s
        schedule = replace(point.simulation.schedule, unit_flow_m3s=flows)
        yield replace(point, simulation=point.problem.simulate(schedule), merit=1e4)

    monkeypatch.setattr(optimizer, "rounded", overflowing)
    monkeypatch.setattr(optimizer, "then_repaired", lambda *_: ())
    result = optimize_plan(TWO, steady_plan(TWO, price=PRICE), Request(Objective.REVENUE))
    assert (result.status, result.outcome.violations) == ("fallback", [])


@pytest.mark.parametrize("checks", [1, 6, 12, 20, 30])
def test_whenever_it_is_stopped_the_schedule_is_safe(checks):
    class Soon(Event):
        asked = 0

        def is_set(self):
            self.asked += 1
            return self.asked > checks

    made, plan, _ = random_case(3)
    result = optimize_plan(made, plan, Request(Objective.REVENUE), Progress(cancel=Soon()))
    assert (result.status, broken_rules(result)) == ("stopped", set())


def test_a_deadline_that_has_passed_gives_the_schedule_back():
    plan = steady_plan(TWO, price=PRICE)
    result = optimize_plan(TWO, plan, Request(Objective.REVENUE), Progress().within(0))
    assert result.status == "stopped"
    assert_array_equal(result.outcome.plan.unit_flow_m3s, plan.unit_flow_m3s)


def test_a_headline_names_the_danger_before_the_gain():
    plan = everywhere(steady_plan(TWO, price=PRICE), Field.LOCAL_INFLOW, 0, 700)
    result = optimize_plan(
        TWO, everywhere(plan, Field.MAX_OUTFLOW, 0, 500), Request(Objective.REVENUE)
    )
    text = optimized_headline(result)
    assert text.startswith(violation_text(result.outcome.violations[0], TWO.cascade, plan.timeline))
    assert text.index("Spills") < text.index("water left")
    brim = evaluate(TWO, with_start_level(TWO, steady_plan(TWO), 1, 69.97))
    assert headline(brim, np.array([2.0, 2.0])).startswith(
        "A buffer is under its range: 24 min at B"
    )


@pytest.mark.parametrize("amount", [0.011, 0.04, 0.0006])
@pytest.mark.parametrize("kind", ["unit_rough_zone", "level_high", "unit_power_high"])
def test_no_violation_is_by_nothing(kind, amount):
    timeline = steady_plan(TWO).timeline
    for units in Units:
        text = violation_text(
            Violation(kind, 0, None, 0, 2, amount), TWO.cascade, timeline, units.wording
        )
        assert " 0.0" not in text and " 0\N{NO-BREAK SPACE}" not in text
