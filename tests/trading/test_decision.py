from dataclasses import replace
from threading import Event

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import SILENT, Progress
from hqdesk.trading.decision import RiskPreferences, decide
from hqdesk.trading.question import assumed_cases_m3s
from hqdesk.trading.trial import run_out_of_sample
from tests.trading.systems import certain, station, system

PRICE = np.array([30, 36, 31, 32, 35.0])
LAKE = system(station(5, end_min_level_m=99.5))


def decided(river=LAKE, inflow=80.0, price=PRICE, demand=1500.0, spread=0.3, fresh_seed=1, **given):
    expected = np.zeros((len(river.stations), river.days)) + inflow
    planning, fresh = (assumed_cases_m3s(expected, 300, seed, spread) for seed in (0, fresh_seed))
    demand = None if demand is None else np.full(river.days, demand)
    progress = given.pop("progress", SILENT)
    return decide(river, planning, fresh, price, demand, RiskPreferences(**given), progress)


def test_a_dry_spell_cuts_the_sale_first_and_then_the_demand():
    """A unit of water gives 24 MWh. The plan sells 480 MWh on its last day, with none to spare."""
    lake = system(station(3, area=8640.0, end_min_level_m=100.0))
    setting = certain(lake, 60.0)
    plan = setting.run(np.array([[50.0, 50.0, 80.0]]), np.zeros((1, 3)))
    demand, cases = np.array([1200, 1200, 1440.0]), np.full((4, 1, 3), 60.0)
    cases[:, 0, 0] += [0, -10, -35, 50]
    out_of_sample = run_out_of_sample(setting, plan, demand, np.ones(3), cases)
    expected = [[0, 0, 480], [0, 0, 240], [-360, 0, 0], [0, 0, 480]]
    assert out_of_sample.energy_mwh - demand == pytest.approx(np.array(expected), abs=0.5)
    assert (
        out_of_sample.left_mwh == pytest.approx([0, 0, 0, 1200], abs=0.5)
        and out_of_sample.kept.all()
    )


def test_a_full_reservoir_produces_more_and_no_day_knows_the_next():
    setting = certain(system(station(3, high=100.0)), 60.0)
    cases = np.array([[[60, 150, 60]], [[60, 150, 0.0]]])
    out_of_sample = run_out_of_sample(
        setting, setting.passing, np.full(3, 1440.0), np.ones(3), cases
    )
    assert out_of_sample.energy_mwh[0] == pytest.approx([1440, 3600, 1440], abs=0.1)
    assert out_of_sample.energy_mwh[1, :2] == pytest.approx(out_of_sample.energy_mwh[0, :2])


def test_the_option_term_holds_energy_back_and_makes_shortages_rarer():
    found = decided(risk_aversion=0)
    ours, plain = found.with_option, found.without_option
    assert plain.sales_mwh[1] > ours.sales_mwh[1] and ours.sales_mwh[-1] > plain.sales_mwh[-1]
    assert ours.shortage_chance < plain.shortage_chance and ours.worst_net > plain.worst_net
    assert decided(risk_aversion=1).with_option.sales_mwh[1] < ours.sales_mwh[1]
    assert decided(risk_aversion=0, shortage_factor=9).with_option.sales_mwh[1] < ours.sales_mwh[1]
    again = decided(risk_aversion=0, fresh_seed=2).with_option
    assert again.sales_mwh == pytest.approx(ours.sales_mwh) and again.worst_net != ours.worst_net


def test_without_uncertainty_the_option_is_worthless_and_the_revenue_is_the_plans():
    found = decided(spread=0.0)
    policy = found.with_option
    assert policy.revenue == pytest.approx(policy.sales_mwh @ PRICE, rel=1e-4)
    assert policy.sales_mwh.argmax() == 1 and policy.shortage_chance == 0
    assert abs(found.gain[0]) < 2e-3 * policy.net.mean() and policy.reliability.together == 1


def test_dear_water_and_negative_prices_are_not_sold():
    assert not decided(water_value=60).with_option.sales_mwh.any()
    policy = decided(price=np.array([-5, 20, -1, 0, 10.0])).with_option
    assert not policy.sales_mwh[[0, 2]].any() and policy.sales_mwh[1] > 0


def test_demand_beyond_the_water_is_bought_on_the_cheapest_day_and_nothing_is_sold():
    found = decided(demand=2300.0)
    policy = found.with_option
    assert not policy.sales_mwh.any() and policy.purchases_mwh.argmax() == PRICE.argmin()
    assert policy.purchases_mwh.sum() == pytest.approx(-found.flexibility_mwh.sum(), rel=0.01)


def test_cancel_stops_it():
    cancel = Event()
    with pytest.raises(Cancelled):
        decided(progress=Progress(lambda share, _: share > 0.1 and cancel.set(), cancel))


def test_assumed_inflows_have_their_mean_spread_and_correlations():
    cases = assumed_cases_m3s(np.full((2, 14), 50.0), 20_000, 0, 0.3, 0.6, 0.4)
    logs = np.log(cases)
    assert cases.mean(0) == pytest.approx(50, rel=0.01)
    assert logs[:, 0, -1].std() == pytest.approx(0.3, abs=0.01)
    found = np.corrcoef([logs[:, 0, -1], logs[:, 0, -2], logs[:, 1, -1]])[0, 1:]
    assert found == pytest.approx([0.6, 0.4], abs=0.02)


@settings(max_examples=3)
@given(st.integers(0, 10**6))
def test_any_river_gets_releases_that_deliver_its_targets(seed):
    random = np.random.default_rng(seed)
    count, days = random.integers(1, 4), random.integers(2, 5)
    stations = [
        station(
            days,
            f"P{row}",
            area=10 ** random.uniform(-1, 2),
            slope=random.uniform(0, 0.02),
            below=row + 1 if row + 1 < count else None,
            travel_h=random.uniform(0, 40),
            end_min_level_m=random.choice([None, 99.0, 101.0]),
            min_outflow_m3s=random.choice([0, 15]),
            available=random.choice([0, 0.5, 1, 1], days),
            max_power_mw=random.choice([120.0, 500.0]),
        )
        for row in range(count)
    ]
    river = replace(system(*stations), hours=random.choice([23.0, 24, 25], days))
    inflow = random.choice([-3.0, 0, 40, 90, 400], (count, 1))
    found = decided(river, inflow, random.uniform(-10, 60, days), random.choice([None, 0.0, 2e3]))
    for policy in (found.with_option, found.without_option):
        assert policy.allocation.deviation_mwh <= 1 and np.isfinite(policy.net).all()
        beyond = policy.operation.total_mwh - found.demand_mwh
        assert beyond == pytest.approx(policy.sales_mwh - policy.purchases_mwh, abs=2)
        assert policy.sales_mwh.sum() <= 1.001 * np.maximum(found.flexibility_mwh, 0).sum() + 2
