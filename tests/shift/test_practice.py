"""Whole stretches of a shift on the practice river."""

from dataclasses import replace

import numpy as np
import pytest

import hqdesk
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import HOUR
from hqdesk.demo.workflow import new_practice, open_demo
from hqdesk.monitoring.following import OrderStatus, PlanStatus
from hqdesk.monitoring.unit_states import UnitStatus
from hqdesk.scheduling.workflow import Started
from hqdesk.shift.activation import plan_in_force, save_and_activate
from hqdesk.shift.handover import handover_report, take_over
from hqdesk.shift.log import add_note, shift_log
from hqdesk.shift.outages import end_outage
from hqdesk.shift.workflow import accept, opened_plan, replan_from, tripped_units
from hqdesk.storage.workspace import Workspace
from tests.chains import chain
from tests.shift.conftest import START
from tests.shift.rig import Shift


@pytest.fixture
def shift(practice):
    shift = Shift(practice)
    shift.activate(shift.new_schedule())
    return shift


@pytest.mark.parametrize("plant", ["TUI", "KAJ"], ids=["metered units", "plant totals"])
def test_from_a_trip_to_an_accepted_replan(shift, plant):
    state, row = shift.run(2 * HOUR, 900), shift.cascade.ids.index(plant)
    assert (state.plan.status, shift.raised) == (PlanStatus.ON_PLAN, [])
    assert {status for order, status in state.plan.orders if order.time < START + HOUR + 1} == {
        OrderStatus.DONE
    }
    shift.run(1200)
    units = shift.cascade.unit_rows[row]
    planned = shift.state.plan.planned
    running = np.flatnonzero(
        planned.expected.unit_flow_m3s[units, planned.step_at(shift.state.time)]
    )
    unit = running[-1]
    shift.feed.trip(units.start + unit)
    state = shift.run(30)
    assert shift.alerts == [("trip", row)]
    assert tripped_units(shift.workspace, state) == [f"{plant}.G{unit + 1}"]

    activation, given = opened_plan(shift.workspace, state.time)
    found = replan_from(shift.workspace, given, state, tripped_units(shift.workspace, state))
    assert found.violations == [] and row in found.plants and len(found.plants) <= 3
    assert min(order.time for order in found.orders) == state.time
    version, _ = accept(shift.workspace, found, activation, "Operator")
    assert version.number == 2
    with pytest.raises(InputError, match="meanwhile"):
        accept(shift.workspace, found, activation)

    shift.cache.forget_samples()
    state = shift.run(HOUR, 900)
    assert (state.plan.status, shift.alerts) == (PlanStatus.ON_PLAN, [])
    assert state.plants[row].units[unit].status is UnitStatus.OUT
    assert state.power_mw == pytest.approx(state.plan.load_mw, rel=0.02)
    assert [each.kind for each in shift_log(shift.workspace)] == ["activation", "outage", "replan"]


def test_a_replan_keeps_the_coming_plan_and_an_ended_outage_frees_its_unit(shift):
    workspace, unit = shift.workspace, shift.cascade.unit_rows[12].start
    save_and_activate(workspace, shift.new_schedule(2), "Night", valid_from=START + 12 * HOUR)
    activation, given = opened_plan(workspace, START)
    accept(workspace, replan_from(workspace, given, shift.state, ["TUI.G1"]), activation)
    held = [plan_in_force(workspace, START + hours * HOUR) for hours in (11, 12)]
    assert [(each.name, each.version) for each in held] == [("Today", 2), ("Night", 1)]

    def out_steps():
        return np.flatnonzero(~opened_plan(workspace, START)[1].plan.unit_available[unit]).tolist()

    assert out_steps() == list(range(24))
    end_outage(workspace, 1, START + 2 * HOUR)
    assert out_steps() == [0, 1]
    # What an operator marks as out after that stays out.
    river, plan = (started := opened_plan(workspace, START)[1]).river, started.plan
    available = plan.unit_available.copy()
    available[unit, 5] = False
    shift.activate(Started(river, replace(plan, unit_available=available)))
    assert out_steps() == [0, 1, 5]


def test_a_flood_wave_is_told_before_the_limit_and_a_failed_sensor_is_unknown(shift):
    row = shift.cascade.ids.index("RUS")
    shift.run(900)
    shift.feed.flood(row)
    for _ in range(24):
        if ("plan_limit", row) in shift.alerts:
            break
        state = shift.run(900, 900)
    assert ("plan_limit", row) in shift.alerts
    assert state.plants[row].forebay_m < state.plants[row].max_level_m
    shift.feed.fail_sensor(0)
    assert shift.run(60).plants[0].plan.status is PlanStatus.UNKNOWN
    shift.feed.repair()
    assert shift.run(60).plants[0].plan.status is PlanStatus.ON_PLAN


def test_a_new_plan_is_judged_by_the_ranges_that_it_was_made_for(practice, monkeypatch):
    shift = Shift(practice)
    later = dict.fromkeys(shift.cascade.ids, (0.1, 9.0))
    monkeypatch.setattr("hqdesk.monitoring.state_cache.suitable_ranges", lambda *_, **__: later)
    assert shift.run(300).plants[0].range_h != (0.1, 9.0)
    shift.activate(shift.new_schedule())
    assert shift.run(60).plants[0].range_h == (0.1, 9.0)


def test_the_handover_has_what_happened_since_the_last_one(shift):
    add_note(shift.workspace, "Before")
    take_over(shift.workspace, "Night")
    add_note(shift.workspace, "After")
    shift.feed.trip(shift.cascade.unit_rows[8].start)
    state = shift.run(900)
    report = handover_report(shift.workspace, state, shift.alarms.alerts)
    sections = {each.title: each for each in report.sections}
    assert [row[2] for row in sections["Since the last handover"].table[1:]] == ["After"]
    assert [row[0] for row in sections["Deviations"].table[1:]] == ["Nietos"]
    assert [each.split(" is ")[0] for each in sections["Units out"].items] == ["Usva G3"]
    assert len(sections["Alerts"].items) == 1 and len(sections["Next orders"].items) >= 5


def test_a_review_splits_the_saving_where_a_plan_was_in_force(practice):
    shift = Shift(practice)
    shift.activate(shift.new_schedule(2))
    shift.run(17 * HOUR, 17 * HOUR)
    shift.feed.trip(shift.cascade.unit_rows[12].start)
    shift.run(0)
    shift.run(HOUR, HOUR)
    review = hqdesk.run("review", practice.folder, "--day", "2025-10-14", "--hours", "12")
    split = review["against_plan"]
    assert (split["hours"], split["plans"]) == (5, ["Today, version 1"])
    assert split["plan_left_mwh"] + split["departure_mwh"] == pytest.approx(review["saved_mwh"])
    assert abs(split["departure_mwh"]) < 0.1 * review["saved_mwh"]


def test_practice_is_labelled_keeps_its_own_time_and_replaces_no_other_river(practice, tmp_path):
    assert "PRACTICE" in practice.cascade.title and practice.cascade.simulated
    Shift(practice).run(HOUR, HOUR)
    reopened = open_demo(practice.folder)
    assert reopened.measured_span()[1] == START + HOUR
    assert reopened.now() == pytest.approx(START + HOUR, abs=60)
    real = chain(tmp_path / "real", ["A"])
    with pytest.raises(InputError, match="another workspace"):
        new_practice(real.folder)
    assert Workspace.open(real.folder).practice_clock is None
