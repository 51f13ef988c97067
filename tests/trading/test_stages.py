from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import norm

from hqdesk.trading.chance import achieved, margins
from hqdesk.trading.linear import Setting
from hqdesk.trading.option import Lattice, SalesValue
from hqdesk.trading.stages import allocate, deliver, most_energy
from tests.trading.systems import certain, station, system


def test_a_day_worked_by_hand_with_travel_time_and_a_short_day():
    upper = station(2, below=1, travel_h=6, past_outflow_m3s=40.0, slope=0.01, bypass_m3s=10)
    river = replace(system(upper, station(2, "B")), hours=np.array([24.0, 23.0]))
    flows = np.array([[90.0, 38.0], [0.0, 0.0]])
    run = river.operate(np.array([[200.0, 48.0], [0, 0]]), flows, np.zeros((2, 2)))
    assert run.level_m[0] == pytest.approx([100, 101, 101])
    assert run.energy_mwh[0] == pytest.approx([0.9 * 99.5 * 24, 0.38 * 100.52 * 23])
    assert run.level_m[1] == pytest.approx([100, 100.85, 100.85 + 0.25 + 0.75 * 0.46])
    assert run.outflow_m3s[0] @ river.on_the_way(0)[:, -1] == pytest.approx(0.25 * 46)


def test_stage_one_finds_as_much_energy_as_sqp():
    days = 6
    river = system(station(days, slope=0.03, high=102.0, end_min_level_m=99.0, min_outflow_m3s=20))
    setting, demand = certain(river, [[150, 120, 90, 80, 60, 60]]), np.full(days, 900.0)

    def run(flows):
        return setting.run(flows[None], np.zeros((1, days)))

    def slack(flows):
        now = run(flows)
        level = now.level_m[0, 1:]
        return np.hstack([102 - level, level[-1] - 99, (now.total_mwh - demand) / 100])

    peer = minimize(
        lambda flows: -run(flows).total_mwh.sum() / 1e3,
        np.full(days, 90.0),
        method="SLSQP",
        bounds=[(20, 200)] * days,
        constraints={"type": "ineq", "fun": slack},
        tol=1e-10,
    )
    found = most_energy(setting, demand)
    assert peer.success and slack(found.turbine_m3s[0]).min() > -1e-3
    assert found.total_mwh.sum() == pytest.approx(-1e3 * peer.fun, rel=1e-4)


@pytest.mark.parametrize("reliability", [0.6, 0.9, 0.98])
def test_the_end_level_keeps_the_normal_quantile_and_holds_on_fresh_inflows(reliability):
    river = system(station(4, end_min_level_m=99.0))
    planning, fresh = 10 * np.random.default_rng(3).standard_normal((2, 40_000, 1, 4))
    setting = Setting(river, np.full((1, 4), 80.0), margins(river, planning, reliability))
    plan = most_energy(setting, np.zeros(4))
    assert plan.level_m[0, -1] == pytest.approx(99 + 0.2 * norm.ppf(reliability), abs=0.01)
    found = achieved(river, plan, setting.margins.stored_share, fresh)
    assert found.weakest == pytest.approx(reliability, abs=0.012)
    assert found.weakest_limit == "the level of A on day 4"


def test_a_small_pool_passes_surprises_on_and_keeps_its_outflow_clear_of_the_limit():
    pool = station(3, low=99.99, high=100.01, below=1, min_outflow_m3s=30)
    river = system(pool, station(3, "B"))
    forecast_error = np.zeros((4000, 2, 3))
    forecast_error[:, 0] = 10 * np.random.default_rng(4).standard_normal((4000, 3))
    found = margins(river, forecast_error, 0.9)
    assert found.stored_share[0].max() < 0.05 and (found.stored_share[1] == 1).all()
    assert found.outflow_m3s[:, 0] == pytest.approx(13.3, abs=0.8)
    assert found.water[:, 1, -1] == pytest.approx(13.3 * 3**0.5, abs=1.5)


def test_limits_on_power_flow_and_units_hold_and_a_flood_is_spilled():
    plant = station(
        4, high=100.0, max_power_mw=150.0, min_power_mw=40.0, available=[1, 1, 0.5, 0], low=99.0
    )
    plan = most_energy(certain(system(plant), [[400, 400, 400, 400]]), np.zeros(4))
    assert plan.energy_mwh[0] / 24 == pytest.approx([150, 150, 75, 0], abs=0.02)
    assert plan.level_m.max() < 100.001 and plan.spill_m3s.min() > 100
    least = station(4, min_power_mw=40.0, max_outflow_m3s=90, end_min_level_m=100.0)
    plan = most_energy(certain(system(least), 60.0), np.zeros(4))
    assert plan.energy_mwh.min() / 24 == pytest.approx(40, abs=0.02)
    assert plan.outflow_m3s.max() == pytest.approx(90, abs=0.01)


def test_the_upper_level_is_as_good_as_every_allocation_on_a_grid():
    """On a lake so large that its head stays put, any split of the flexibility can be delivered."""
    lake = station(4, area=8640.0, end_min_level_m=100.0)
    setting, demand = certain(system(lake), 60.0), np.full(4, 1200.0)
    most, price = most_energy(setting, demand), np.array([40, 34, 36, 35.0])
    total = (most.total_mwh - demand).sum()
    assert total == pytest.approx(4 * 240, abs=0.2)
    paths = 1.3 * total + 150 * np.random.default_rng(5).standard_normal((4000, 4)).cumsum(1)
    lattice = Lattice.of(paths, np.ones(4000))
    worth = SalesValue.with_option(lattice, price, 3 * price, 0.0, np.linspace(0, total, 201))
    found = allocate(setting, most, demand, worth, 0.0)
    sales = found.target_mwh - demand
    splits = [(*h, 12 - sum(h)) for h in product(range(13), repeat=3) if sum(h) <= 12]
    best = max(worth.of_sales(worth.gain, total * np.array(h) / 12).sum() for h in splits)
    assert worth.of_sales(worth.gain, sales).sum() >= best * (1 - 1e-4)
    assert sales[0] > 100 and sales[3] > 100 and found.deviation_mwh < 0.1
    plain = allocate(setting, most, demand, SalesValue.at_face_value(price, total), 0.0)
    assert plain.target_mwh - demand == pytest.approx([total, 0, 0, 0], abs=0.5)


def test_the_lower_level_meets_far_targets_and_breaks_no_limit_for_one_out_of_reach():
    upper = station(3, below=1, travel_h=9, slope=0.02, end_min_level_m=99.0)
    setting = certain(system(upper, station(3, "B", low=99.8, high=100.2)), [[80], [5]])
    target = np.array([2000.0, 6000.0, 3000.0])
    assert deliver(setting, setting.passing, target).total_mwh == pytest.approx(target, abs=0.1)
    found = deliver(setting, setting.passing, 3 * target)
    assert found.level_m[0, -1] > 98.999 and np.abs(found.level_m[1] - 100).max() < 0.201
