"""The steady river of `conftest.py` beside plans whose effects can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from hqdesk.core.readings import Reading
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.monitoring.alarm_list import AlarmList
from hqdesk.monitoring.following import OrderStatus, PlanStatus
from hqdesk.monitoring.monitor import Monitor
from hqdesk.monitoring.plan_in_force import (
    ACTIVATIONS,
    EXPECTED,
    Activation,
    in_force,
    planned_between,
)
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.monitoring.unit_states import UnitStatus
from hqdesk.network.outage import Outage
from hqdesk.scheduling.plan import Plan
from hqdesk.shift.activation import expected_of
from hqdesk.storage.workspace import Workspace
from tests.monitoring.conftest import NOW
from tests.rivers import run

BEGIN = NOW - 8 * HOUR


@pytest.fixture
def desk(steady, tmp_path):
    return Desk(steady, Workspace.create(tmp_path, steady.cascade))


class Desk:
    def __init__(self, steady, workspace):
        self.steady, self.workspace = steady, workspace

    def activate(self, valid_from=BEGIN, name="Plan", **changes):
        """24 hours of the steady flows. `u0={10: 30}` sets a unit's flow from that step on."""
        flows, river = np.tile([[80.0], [0.0]], (3, 24)), self.steady.river.on_steps(HOUR)
        for unit, steps in changes.items():
            for step, flow in steps.items():
                flows[int(unit[1:]), step:] = flow
        now = run(river, flows, spill=20, inflow=[[100], [0], [0]], below_top=0.3, before=[100] * 3)
        given, limits, none = now.conditions, now.conditions.limits, np.full(24, np.nan)
        plan = Plan(
            Timeline(BEGIN, HOUR, 24),
            given.initial,
            flows,
            now.schedule.spill_m3s,
            given.local_inflow_m3s,
            given.other_outflow_m3s,
            *(limits.min_level_m, limits.max_level_m),
            *(limits.min_outflow_m3s, limits.max_outflow_m3s),
            np.zeros((3, 24), bool),
            *(limits.unit_available, limits.unit_must_run, limits.reserve_mw, none, none),
        )
        documents = self.workspace.documents
        expected = EXPECTED.add(documents, expected_of(river, plan))
        activation = Activation(NOW, "", valid_from, plan.timeline.end, name, 1, 0, expected)
        ACTIVATIONS.add(documents, activation)
        return activation

    def planned(self):
        return planned_between(
            self.steady.cascade, self.workspace.documents, BEGIN, NOW + 48 * HOUR
        )

    def measure(self, minutes, **flows):
        """Live readings every five minutes from `NOW`, with these turbine flows by plant."""
        times, live = range(NOW + 1, NOW + 60 * minutes + 2, 300), {}
        for name, top in zip("ABC", (100.0,) * 3, strict=True):
            flow = flows.get(name, 80.0)
            values = {"turbine_flow": flow, "spill": 20, "outflow": flow + 20, "power": flow / 6.4}
            live |= {f"{name}.{key}": [Reading(t, v) for t in times] for key, v in values.items()}
            live[f"{name}.forebay"] = [Reading(t, top - 0.3) for t in times]
        return self.look(times[-1], live)

    def look(self, now=NOW, live=None, outages=()):
        monitor = Monitor(replace(self.steady.river, outages=outages), WatchSettings())
        return monitor.look(now, self.steady.stored, live or {}, None, self.planned())

    def alerts(self, state):
        alarms = AlarmList(self.steady.cascade)
        alarms.update(state, delay_s=0)
        return {(alert.key[0].value, alert.key[1]): alert.finding for alert in alarms.alerts}


def test_a_river_that_follows_its_plan_raises_nothing(desk):
    desk.activate()
    state = desk.look()
    assert (state.plan.status, desk.alerts(state)) == (PlanStatus.ON_PLAN, {})
    assert state.plan.load_mw == pytest.approx(state.power_mw, rel=1e-4)
    assert [plant.plan.forebay_m for plant in state.plants] == pytest.approx([99.7] * 3)


def test_with_stale_data_the_state_is_unknown(desk):
    desk.activate()
    state = desk.look(NOW + 3 * HOUR)
    assert {state.plan.status, *(p.plan.status for p in state.plants)} == {PlanStatus.UNKNOWN}
    assert list(desk.alerts(state)) == [("data", None)]


def test_an_order_that_was_seen_done_stays_done_when_the_data_fails(desk):
    desk.activate(u1={8: 40})
    times, flows = range(NOW + 1, NOW + 1800, 300), {"A.turbine_flow": 120.0, "A.outflow": 140.0}
    live = {name: [Reading(time, flow) for time in times] for name, flow in flows.items()}
    plan = desk.look(NOW + 6600, live).plan
    assert (plan.status, plan.orders[0][1]) == (PlanStatus.UNKNOWN, OrderStatus.DONE)


def test_a_unit_that_is_recorded_as_unavailable_shows_as_out(desk, steady):
    days = Timeline(NOW - 30 * HOUR, 24 * HOUR, 3)
    for values, status in (([1, 0, 1], UnitStatus.OUT), ([0, 1, 0], UnitStatus.STOPPED)):
        steady.stored["B.U2.available"] = Samples.means(days, np.array(values, float))
        assert desk.look().plants[1].units[1].status is status


def test_what_was_in_force_at_any_moment(desk):
    first, second = desk.activate(), desk.activate(NOW + 1000, "Second", u0={0: 50})
    ACTIVATIONS.add(desk.workspace.documents, Activation(NOW, "", NOW + 7200, NOW + 7200))
    planned = desk.planned()
    moments = BEGIN - 1, NOW + 999, NOW + 1000, NOW + 7200
    assert [in_force(planned.recorded, t) for t in moments] == [None, first, second, None]
    flows = [planned.turbine_flow_m3s[0, planned.step_at(t)] for t in moments[1:]]
    np.testing.assert_array_equal(flows, [80, 50, np.nan])
    [(order, status)] = desk.look().plan.orders
    assert (order.time, order.flow_m3s, status) == (NOW + 1000, 50, OrderStatus.WAITING)


def test_the_buffer_takes_the_plans_coming_flows(desk):
    """A goes from 100 to 200 m³/s now. That reaches B in 2 h, when 0.1 m of 0.3 m is left."""
    desk.activate(u0={8: 90}, u1={8: 90})
    plant = desk.look().plants[1]
    assert (plant.held_buffer_h, plant.buffer_h) == pytest.approx((3.0, 2.5))


def test_a_buffer_is_short_only_against_what_the_plan_left(desk):
    """Every buffer is 3 h as planned, and each cm of level takes 6 min of it."""
    desk.activate()

    def alerts(least_h, level_m):
        monitor = Monitor(desk.steady.river, WatchSettings({"B": (least_h, 9.0)}))
        levels = desk.steady.stored["B.forebay"]
        stored = desk.steady.stored | {
            "B.forebay": replace(levels, values=0 * levels.values + level_m)
        }
        return list(desk.alerts(monitor.look(NOW, stored, {}, None, desk.planned())))

    assert alerts(3.9, 99.7) == alerts(3.0, 99.77) == []
    assert alerts(3.9, 99.82) == alerts(7.0, 99.7) == [("short_buffer", 1)]


def test_an_order_is_due_then_done_or_missed(desk):
    desk.activate(u1={8: 40})

    def status(state):
        [(order, found)] = state.plan.orders
        assert (order.action, order.unit, order.flow_m3s) == ("start", 1, 120)
        return found

    assert status(desk.look(NOW - HOUR)) is OrderStatus.WAITING
    assert status(desk.measure(5)) is OrderStatus.DUE
    assert status(desk.measure(5, A=119.0)) is OrderStatus.DONE
    assert ("order_missed", 0) not in desk.alerts(desk.measure(5))
    late = desk.measure(20)
    assert status(late) is OrderStatus.MISSED
    assert [kind for kind, _ in desk.alerts(late)] == ["order_missed"]


def test_a_deviation_must_last_and_has_its_consequences_under_it(desk):
    desk.activate()
    assert desk.measure(0, A=130.0).plants[0].plan.off_m3s == pytest.approx(50)
    assert ("deviation", 0) not in desk.alerts(desk.measure(0, A=130.0))
    assert desk.alerts(desk.measure(30, A=84.0)) == {}
    [(key, found)] = desk.alerts(desk.measure(30, A=130.0)).items()
    assert key == ("deviation", 0)
    assert ("plan_limit", 1) in [(each.kind.value, each.plant) for each in found.consequences]


def test_a_plan_that_will_break_a_limit_says_when(desk):
    """A lets out 50 m³/s less from two hours on, so 0.3 m fills in six more."""
    desk.activate(u0={10: 30})
    state = desk.look()
    assert (state.plants[0].plan.limit.upper, state.plants[0].plan.limit.after_h) == (
        True,
        pytest.approx(8),
    )
    assert state.plan.status is PlanStatus.OFF_PLAN and ("plan_limit", 0) in desk.alerts(state)


@pytest.mark.parametrize("with_plan", [True, False])
def test_a_plant_that_stops_is_a_trip_with_or_without_a_plan(desk, with_plan):
    if with_plan:
        desk.activate()
    state = desk.measure(0, B=0.0)
    trip = state.plants[1].trip
    assert (trip.whole_plant, trip.time, trip.lost_m3s) == (True, NOW, pytest.approx(80))
    assert trip.lost_mw == pytest.approx(desk.look().plants[1].power_mw)
    assert list(desk.alerts(state)) == [("trip", 1)]


def test_a_planned_a_usual_and_an_entered_stop_are_no_trips(desk, steady):
    stopped = {"B.turbine_flow": [Reading(NOW + 1, 0.0)], "B.outflow": [Reading(NOW + 1, 20.0)]}
    assert desk.look(NOW + 1, stopped).plants[1].trip
    outages = tuple(Outage(1, "B", unit, NOW, None, "") for unit in ("U1", "U2"))
    entered = desk.look(NOW + 1, stopped, outages).plants[1]
    assert (entered.trip, {unit.status for unit in entered.units}) == (None, {UnitStatus.OUT})

    usual = dict(steady.stored)
    flow, spill = usual["B.turbine_flow"], usual["B.spill"]
    yesterday = (flow.times > NOW - 25 * HOUR) & (flow.times < NOW - 20 * HOUR)
    steady.stored["B.turbine_flow"] = replace(flow, values=flow.values * ~yesterday)
    steady.stored["B.spill"] = replace(spill, values=spill.values + flow.values * yesterday)
    assert desk.look(NOW + 1, stopped).plants[1].trip is None
    steady.stored |= usual
    desk.activate(u2={8: 0})
    assert desk.measure(5, B=0.0).plants[1].trip is None


@pytest.mark.parametrize("with_plan", [True, False])
def test_a_metered_unit_trips_unless_its_sister_takes_over(desk, steady, with_plan):
    hours = Timeline(NOW - 100 * HOUR, HOUR, 100)
    for name in ("A.U1", "A.U2"):
        steady.stored[f"{name}.turbine_flow"] = Samples.means(hours, np.full(100, 40.0))
    if with_plan:
        desk.activate(u0={0: 40}, u1={0: 40})

    def trip(first):
        values = {"U1.turbine_flow": first, "U2.turbine_flow": 0.0, "turbine_flow": first}
        live = {f"A.{name}": [Reading(NOW + 1, value)] for name, value in values.items()}
        return (
            desk.look(NOW + 1, live | {"A.outflow": [Reading(NOW + 1, first + 20)]}).plants[0].trip
        )

    assert (trip(40.0).units, trip(40.0).whole_plant) == (("U2",), False)
    assert trip(80.0) is None
