import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from hqdesk.core.errors import InputError
from hqdesk.scheduling.edits import (
    Refused,
    adopted,
    edited,
    water_on_its_way_m3,
    with_start_level,
    with_water_on_its_way,
)
from hqdesk.scheduling.lines import Change, Field, Line
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.violations import violation_line, violation_text
from tests.scheduling.plans import enter, steady_plan, two_plants

TWO = two_plants()
MW = 9.81e-3 * 0.93 * 75 * 19.5


@pytest.fixture
def plan():
    return steady_plan(TWO)


def test_a_plant_flow_is_shared_and_touches_no_other_cell(plan):
    new = enter(TWO, plan, Field.FLOW, 0, [3, 4, 7], [150, 90, 0])
    expected = plan.unit_flow_m3s.copy()
    expected[:2, [3, 4, 7]] = [[75, 90, 0], [75, 0, 0]]
    assert_allclose(new.unit_flow_m3s, expected)
    assert plan.same_as(steady_plan(TWO))


def test_the_unit_that_runs_stays_the_one_that_runs(plan):
    second = enter(
        TWO, enter(TWO, plan, Field.UNIT_FLOW, 0, range(12), 0), Field.UNIT_FLOW, 1, range(12), 75
    )
    assert enter(TWO, second, Field.FLOW, 0, 5, 60).unit_flow_m3s[:2, 5].tolist() == [0, 60]


@given(st.lists(st.floats(5, 30), min_size=12, max_size=12), st.sampled_from([0, 1]))
def test_megawatts_entered_are_the_megawatts_simulated(powers, row):
    new = enter(TWO, steady_plan(TWO), Field.POWER, row, range(12), powers, clamp=True)
    now = new.simulate(TWO)
    reachable = now.turbine_flow_m3s[row] < 199.9
    assert_allclose(now.power_mw[row][reachable], np.array(powers)[reachable], rtol=1e-4)


def test_a_unit_takes_megawatts_too(plan):
    now = enter(TWO, plan, Field.UNIT_POWER, 1, 2, 9.0).simulate(TWO)
    assert now.unit_power_mw[1, 2] == pytest.approx(9, rel=1e-4)
    assert now.schedule.unit_flow_m3s[0, 2] == 75


def test_an_outage_moves_the_flow_and_a_duty_starts_the_unit(plan):
    assert enter(TWO, plan, Field.AVAILABLE, 0, 4, 0).unit_flow_m3s[:2, 4].tolist() == [0, 75]
    on_duty = enter(TWO, plan, Field.MUST_RUN, 1, 4, 1)
    assert on_duty.unit_flow_m3s[1, 4] > 0
    out = enter(TWO, on_duty, Field.AVAILABLE, 1, 4, 0)
    assert (out.unit_flow_m3s[:2, 4].tolist(), out.unit_must_run.any()) == ([75, 0], False)


@pytest.mark.parametrize(
    ("field", "row", "value", "reason"),
    [
        (Field.FLOW, 0, -1, "cannot be negative"),
        (Field.FLOW, 0, 230, "A can take at most 200 m³/s."),
        (Field.FLOW, 0, np.inf, "at most 200"),
        (Field.FLOW, 1, 130, "at most 100 m³/s with its outages"),
        (Field.UNIT_FLOW, 1, 130, "Unit 2 at A can take at most 100"),
        (Field.UNIT_FLOW, 3, 50, "out of service"),
        (Field.UNIT_POWER, 3, 5, "out of service"),
        (Field.MUST_RUN, 3, 1, "out of service"),
        (Field.POWER, 0, 60, "the most is 33.6 MW"),
        (Field.SPILL, 0, 1e6, "Check the unit"),
        (Field.MAX_LEVEL, 0, 328, "far from any level of A"),
        (Field.MIN_LEVEL, 0, 100.5, "minimum would be above the maximum"),
        (Field.AVAILABLE, 0, 0.5, "1 for yes or 0 for no"),
        (Field.LOAD, 0, -5, "cannot be negative"),
    ],
)
def test_a_wrong_entry_is_refused_with_its_cell_and_reason(plan, field, row, value, reason):
    plan = enter(TWO, plan, Field.AVAILABLE, 3, range(12), 0)
    with pytest.raises(Refused, match=reason) as refusal:
        enter(TWO, plan, field, row, 6, value)
    assert (refusal.value.line, refusal.value.step) == (Line(field, row), 6)


def test_a_lock_refuses_typing_and_is_passed_over_by_a_drag(plan):
    locked = enter(TWO, plan, Field.LOCKED, 0, 2, 1)
    with pytest.raises(Refused, match="locked"):
        enter(TWO, locked, Field.SPILL, 0, [1, 2], 10)
    dragged = enter(TWO, locked, Field.FLOW, 0, [1, 2, 3], [500, 500, -5], clamp=True)
    assert_allclose(dragged.simulate(TWO).turbine_flow_m3s[0, 1:4], [200, 75, 0])
    other = enter(TWO, plan, Field.FLOW, 0, range(12), 50)
    where = np.arange(12) < 4
    assert adopted(locked, other, TWO, where).unit_flow_m3s[0, :5].tolist() == [50, 50, 75, 50, 75]


def test_clearing_restores_the_described_limit(plan):
    changes = [
        Change(Line(field), np.array([0]), np.array([value]))
        for field, value in ((Field.MAX_LEVEL, 99.8), (Field.MAX_OUTFLOW, 90), (Field.PRICE, -4))
    ]
    new = edited(TWO, plan, changes)
    assert (new.max_level_m[0, 0], new.price[0]) == (99.8, -4)
    assert edited(TWO, new, [c._replace(values=np.array([np.nan])) for c in changes]).same_as(plan)


def test_the_start_can_be_edited(plan):
    assert_allclose(with_start_level(TWO, plan, 1, 69.9).simulate(TWO).forebay_m[1], 69.9)
    assert_array_equal(water_on_its_way_m3(TWO, plan), [150 * 3600, np.nan])
    none = with_water_on_its_way(TWO, plan, 0, 0)
    more = with_water_on_its_way(TWO, none, 0, 250 * 3600)
    assert more.simulate(TWO).forebay_m[1, -1] == pytest.approx(69.6)
    with pytest.raises(InputError):
        with_water_on_its_way(TWO, plan, 1, 100)


def test_the_figures_by_hand(plan):
    plan = enter(TWO, enter(TWO, plan, Field.PRICE, 0, range(6), 50), Field.LOAD, 0, [0, 1], 30)
    outcome = evaluate(TWO, plan)
    figures = outcome.figures
    assert (figures.produced_mwh, figures.revenue) == pytest.approx((24 * MW, 12 * 50 * MW))
    assert figures.load_missed_mwh == pytest.approx(2 * (30 - 2 * MW))
    assert figures.stored_mwh == pytest.approx(0, abs=1e-6)
    assert_allclose(outcome.buffer_h, 500 / 75)
    spilt = evaluate(TWO, enter(TWO, plan, Field.SPILL, 1, 3, 100)).figures
    assert (spilt.spill_m3, spilt.stored_mwh) == pytest.approx((360_000, -100 * MW / 75), rel=0.01)


def test_violations_in_plain_words(plan):
    plan = enter(TWO, enter(TWO, plan, Field.FLOW, 0, range(9), 0), Field.LOAD, 0, 0, 20)
    violations = evaluate(TWO, enter(TWO, plan, Field.UNIT_FLOW, 3, 11, 10)).violations
    assert [violation_text(each, TWO.cascade, plan.timeline) for each in violations] == [
        "A: level above its maximum by up to 17 cm, Mon 4 Mar 06:00 to 12:00",
        "B: level below its minimum by up to 19 cm, Mon 4 Mar 08:00 to 12:00",
        "Whole river: power short of the load by 6.7 MW, Mon 4 Mar 00:00 to 01:00",
        "B, unit 2: flow below the unit's minimum by 20 m³/s, Mon 4 Mar 11:00 to 12:00",
    ]
    assert violation_line(violations[-1]) == Line(Field.UNIT_FLOW, 3)
