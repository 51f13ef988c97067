from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import RegularGridInterpolator
from scipy.signal import lfilter

from hqdesk.core.timeline import Timeline
from hqdesk.network.plant import Delay, SeasonalLimits
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import EfficiencyTable, Period
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.model import Curve, TailwaterModel
from hqdesk.simulation.routing import Reach
from hqdesk.simulation.tailwater import Tailwater
from hqdesk.simulation.violations import KINDS, violations, widened_to
from tests.rivers import plant, river, run, unit

BLENDED = Delay((1.0, 2.0, 4.0), (0.0, 0.3, 0.7), (0.6, 0.4, 0.0), 20.0, 90.0)


def test_levels_heads_and_power_by_hand():
    result = run(river(plant("A"), slope=0.002), [[100, 50]], inflow=80)
    assert_allclose(result.forebay_m, [[99.5, 99.48, 99.51]])
    assert_allclose(result.tailwater_m, [[80.2, 80.1]])
    assert_allclose(result.head_m, [[19.29, 19.395]])
    assert_allclose(result.power_mw, [[0.9 * 9.81 * 1.929, 0.9 * 9.81 * 0.96975]])


def test_a_unit_follows_its_table_less_its_losses():
    table = EfficiencyTable(
        (15.0, 25.0), (40.0, 70.0, 100.0), ((0.8, 0.9, 0.85), (0.84, 0.95, 0.9))
    )
    lossy = unit(efficiency=table, waterway_loss_m=0.5, generator_efficiency=0.98)
    flows = np.array([45.0, 70.0, 88.0])
    result = run(river(plant("A", units=(lossy, unit("U2")))), [flows, 0 * flows], inflow=flows)
    net = 19.5 - 0.5 * (flows / 100) ** 2
    efficiency = RegularGridInterpolator((table.head_m, table.flow_m3s), table.values)((net, flows))
    assert_allclose(result.unit_power_mw, [9.81e-3 * flows * net * efficiency * 0.98, 0 * flows])


def test_water_arrives_by_its_delay_and_branches_add():
    left = plant("L", "M", delay=Delay((1.0, 2.0), (0.25, 0.75)))
    right = plant("R", "M", delay=Delay((0.5,), (1.0,)))
    flows = [[0] * 4, [40, 0, 0, 0], [0, 60, 0, 0]]
    result = run(river(plant("M"), left, right), flows, before=[0, 0, 0])
    assert_allclose(result.inflow_m3s[0], [0, 10 + 30, 30 + 30, 0])
    assert_allclose(result.on_the_way_m3[1] / 3600, [40, 30, 0, 0], atol=1e-9)


def test_a_full_river_is_faster():
    reach = Reach.of(BLENDED, 3600)
    assert [reach.travel_h(flow) for flow in (10, 55, 200)] == pytest.approx([3.4, 2.4, 1.4])


def test_the_sensitivity_of_a_blended_reach_is_its_derivative():
    reach, flow = Reach.of(BLENDED, 3600), np.random.default_rng(0).uniform(30, 80, 40)
    slope = (reach.arrivals(flow + 1e-5 * (np.arange(40) == 15)) - reach.arrivals(flow)) / 1e-5
    assert_allclose(reach.sensitivity(flow)[:, 15], slope[15 : 15 + reach.memory], atol=1e-5)


@given(st.integers(0, 10**6), st.integers(1, 7), st.sampled_from([900, 3600]))
def test_any_tree_conserves_water(seed, count, step_s):
    draw = np.random.default_rng(seed)
    curve = Reservoir(99, 100, None, (99.0, 99.4, 100.0), (0.0, 1e6, 4e6))
    plants = [
        plant(
            f"P{row}",
            f"P{draw.integers(row)}" if row else None,
            reservoir=curve if draw.random() < 0.5 else None,
            delay=BLENDED if draw.random() < 0.5 else Delay((draw.uniform(0, 9),), (1.0,)),
        )
        for row in range(count)
    ]
    flows, spill, inflow = draw.uniform(0, 100, (3, count, 30))
    result = run(river(*plants, step_s=step_s), flows, spill=spill, inflow=inflow)
    held = result.river.cascade.volumes_m3(result.forebay_m[:, 1:]).sum(
        0
    ) + result.on_the_way_m3.sum(0)
    net = (inflow.sum(0) - result.outflow_m3s[0]) * step_s
    assert_allclose(np.diff(held), net[1:], atol=1e-5, rtol=0)


ARX = TailwaterModel(Curve((0.0, 100.0), (80.0, 81.0)), (0.5, 0.2), (0.4, -0.1), (0.06,), -3.0)


def test_arx_tailwater_matches_scipy():
    flow, below = np.random.default_rng(1).uniform([[0], [49]], [[100], [51]], (2, 30))
    drive = lfilter([0.4, -0.1], 1, 80 + flow / 100) + 0.06 * below - 3
    expected = lfilter([1], [1, -0.5, -0.2], drive)
    assert_allclose(Tailwater.of(ARX, 3600).levels(flow, below, expected[:3]), expected[3:])


def test_quarter_hours_agree_with_hours_on_the_hour():
    plants = plant("A", "B", delay=Delay((2.0,), (1.0,))), plant("B", top=50.5)
    flows = np.random.default_rng(2).uniform(30, 100, (2, 12))
    hourly = run(river(*plants, tailwaters={"A": ARX}), flows, inflow=20)
    fine = run(river(*plants, tailwaters={"A": ARX}, step_s=900), flows.repeat(4, 1), inflow=20)
    assert_allclose(fine.forebay_m[:, ::4], hourly.forebay_m)
    assert_allclose(fine.tailwater_m[:, 3::4], hourly.tailwater_m)


def test_reserve_and_regulating_capacity_by_hand():
    units = unit(reserve_mw=2.0), unit("U2", max_power_mw=15.0), unit("U3"), unit("U4")
    result = run(
        river(plant("A", units=units, min_outflow_m3s=50.0)),
        [[40], [80], [0], [0]],
        inflow=120,
        unit_available=np.array([[True], [True], [True], [False]]),
    )
    rate = 9.81e-3 * 0.9 * 19.5
    assert result.spinning_reserve_mw[0, 0] == pytest.approx(2 + 15 - 80 * rate)
    assert result.up_regulation_mw[0, 0] == pytest.approx(160 * rate + 15 - 80 * rate)
    assert result.down_regulation_mw[0, 0] == pytest.approx(70 * rate)


SECOND_HOUR = (Period(datetime(2024, 3, 4, 1, tzinfo=UTC), datetime(2024, 3, 4, 2, tzinfo=UTC)),)
RATE = 9.81e-3 * 0.9 * 19.5
BROKEN = {
    "level_high": ({}, {}, 60, {"inflow": [[60, 660, -540]]}, 0.1),
    "level_low": ({}, {}, 60, {"inflow": [[60, -640, 760]]}, 0.2),
    "level_change": ({"max_level_change_m_per_h": 0.1}, {}, 60, {"inflow": [[60, 210, 60]]}, 0.05),
    "outflow_high": ({"max_outflow_m3s": 70.0}, {}, 75, {}, 5),
    "outflow_low": ({"min_outflow_m3s": 50.0}, {}, 42, {}, 8),
    "unit_flow_high": ({}, {}, 103, {}, 3),
    "unit_flow_low": ({}, {}, 21, {}, 9),
    "unit_rough_zone": ({}, {"rough_zones_m3s": ((40.0, 50.0),)}, 47, {}, 3),
    "unit_power_high": ({}, {"max_power_mw": 12.0}, 90, {}, 90 * RATE - 12),
    "unit_power_low": ({}, {"min_power_mw": 8.0}, 40, {}, 8 - 40 * RATE),
    "unit_no_head": ({}, {}, 60, {"min_head_m": np.array([[0, 20, 0]])}, 60),
    "unit_unavailable": ({}, {"outages": SECOND_HOUR}, 60, {}, 60),
    "unit_must_run": ({}, {"must_run": SECOND_HOUR}, 0, {}, 30),
    "reserve": ({}, {}, 90, {"reserve_mw": np.full(3, 5.0)}, 5 - 10 * RATE),
    "flow_change": ({"max_flow_change_m3s_per_h": 10.0}, {}, 74, {}, 4),
}


@pytest.mark.parametrize("kind", KINDS)
def test_each_violation_has_its_time_and_amount(kind):
    of_plant, of_unit, flow, conditions, amount = BROKEN[kind]
    flows = [[60, flow, flow if kind == "flow_change" else 60]]
    one = river(plant("A", units=(unit(**of_unit),), **of_plant))
    result = run(one, flows, **{"inflow": flows} | conditions)
    (found,) = violations(result)
    assert (found.kind, found.first_step, found.stop_step) == (kind, 1, 2)
    assert found.amount == pytest.approx(amount)
    assert found.plant == (None if kind == "reserve" else 0)
    widened = replace(result, conditions=replace(result.conditions, limits=widened_to(result)))
    assert violations(widened) == []


def test_limits_widen_only_where_they_were_broken():
    result = run(river(plant("A")), [[60, 60, 60]], inflow=[[60, 660, -540]])
    assert_allclose(widened_to(result).max_level_m, [[100, 100.1, 100]])


def test_a_season_may_span_new_year_and_follows_the_local_day():
    one = river(plant("A", seasons=(SeasonalLimits("12-31", "01-01", min_level_m=99.6),)))
    one = replace(one, cascade=replace(one.cascade, timezone="Asia/Tokyo"))
    days = Timeline.of_days(date(2023, 12, 30), date(2024, 1, 2), one.cascade.zone)
    assert_allclose(Limits.of(one, days).min_level_m[0], np.repeat([99, 99.6, 99.6, 99], 24))
