from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hqdesk.calibration.ensemble import members
from hqdesk.network.plant import Delay
from hqdesk.review.assessment import Verdict, assess, rerun_in
from hqdesk.review.causes import Cause
from hqdesk.review.judging import Judged, Scored
from hqdesk.review.model_check import check_model
from hqdesk.review.text import answer, caveats, energy_lines
from hqdesk.simulation.replay import MissingData
from hqdesk.simulation.water_value import energy_left_mwh, plant_yield_mwh_per_m3
from tests.review.periods import review_period
from tests.rivers import HUMP, metered, plant, river, run, unit

HOURS = 100
DAY = slice(60, 84)
YIELD = 9.81e-3 * 0.93 * 20  # MW for each m³/s at the best point, from a full pool


def pair(spill="avoidable"):
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=0.01) for name in "12")
    upper = plant("A", "B", units=units, delay=Delay((2.0,), (1.0,)), spill=spill)
    return river(upper, plant("B", top=70.0, units=units, spill=spill))


def steady(two, flows=(75, 0, 75, 0), spill=0.0, below_top=0.0):
    """Each pool stays where it starts, so full pools at the best point cannot be bettered."""
    flows = np.array([np.broadcast_to(flow, HOURS) for flow in flows], float)
    outflow = two.cascade.plant_totals(flows) + spill
    inflow = outflow - two.arrivals_m3s(outflow)
    return run(two, flows, inflow=inflow, spill=spill, below_top=below_top)


def review(simulation, records=None):
    records = records or metered(simulation)
    return review_period(simulation.river, records, records.timeline.part(DAY.start, DAY.stop))


def assessed(result, rivers):
    return assess(result, rerun_in(rivers, result.simulated))


def test_perfect_operation_leaves_nothing_to_save():
    result = review(steady(pair()))
    assert result.saved_mwh == pytest.approx(0, abs=0.01)
    assert "no way" in answer(Scored(result, assessed(result, [])))


def planted_spill():
    spill = np.zeros((2, HOURS))
    spill[1, 70:74] = 10
    return spill


def test_a_planted_spill_is_recovered():
    # Pools just deep enough to hold the spill, which is all that tells the two cases apart.
    clean, spilt = (review(steady(pair(), spill=s, below_top=0.05)) for s in (0, planted_spill()))
    assert spilt.saved_mwh - clean.saved_mwh == pytest.approx(40 * YIELD, rel=0.05)
    assert spilt.account(spilt.optimized).spill_m3 < 100


def test_ordered_spill_stays():
    result = review(steady(pair("ordered"), spill=planted_spill(), below_top=0.05))
    assert_allclose(result.optimized.schedule.spill_m3s[:, :24], planted_spill()[:, DAY])
    assert result.saved_mwh < 1


def test_a_planted_loading_loss_is_recovered():
    """Two units at 37.5 m³/s have 83.4 %, where one at 75 has 93 %."""
    second = np.zeros(HOURS)
    second[66:72] = 37.5
    result = review(steady(pair(), (75, 0, 75 - second, second), below_top=0.06))
    clean = review(steady(pair(), below_top=0.06))
    lost = 6 * 75 * 9.81e-3 * 20 * (0.93 - 0.83375)
    assert result.saved_mwh - clean.saved_mwh == pytest.approx(lost, rel=0.1)
    assert result.optimized.units_running[1, :24].max() == 1


def test_each_planted_loss_shows_under_its_cause():
    second = np.zeros(HOURS)
    second[66:72] = 37.5
    result = review(steady(pair(), (75 - second, second, 75, 0), planted_spill(), below_top=0.05))
    parts = assessed(result, []).causes_mwh
    assert sum(part.sum() for part in parts.values()) == pytest.approx(result.saved_mwh)
    assert parts[Cause.SPILL][1].sum() == pytest.approx(40 * YIELD, rel=0.02)
    assert parts[Cause.LOADING][0, 6:12].sum() == pytest.approx(6 * 75 * 0.1962 * 0.096, rel=0.1)


def test_low_pools_show_as_head():
    result = review(steady(pair(), below_top=0.6))
    parts = {cause: part.sum() for cause, part in assessed(result, []).causes_mwh.items()}
    assert max(parts, key=parts.get) is Cause.HEAD


def test_a_loss_is_confirmed_only_if_other_rivers_show_it_too():
    second = np.zeros(HOURS)
    second[66:69] = 37.5
    result = review(steady(pair(), (75, 0, 75 - second, second), below_top=0.03))
    assert result.saved_percent == pytest.approx(0.7, abs=0.15)
    same = result.simulated.river
    found = assessed(result, members(same, [dict(zip("AB", same.models, strict=True))]))
    assert found.verdict is Verdict.CONFIRMED
    assert found.interval_mwh[0] < found.saved_mwh < found.interval_mwh[1]
    flat = river(*(replace(p, units=(unit("1"), unit("2"))) for p in same.cascade.plants))
    assert assessed(result, [same, flat] * 5).verdict is Verdict.WITHIN_ERROR
    assert "fewer than" in assessed(result, []).reason
    result.records.power_mw[:] *= 1.1
    assert assessed(result, [same, same]).verdict is Verdict.NOT_ASSESSABLE


def test_a_saving_that_all_rivers_show_can_drown_in_the_meters_scatter():
    result = review(steady(pair(), below_top=0.6))
    same = [result.simulated.river] * 2
    assert "scatter" not in assessed(result, same).reason
    result.records.power_mw[:, ::2] += [[3], [-3]]
    found = assessed(result, same)
    assert found.verdict is Verdict.WITHIN_ERROR
    assert found.reason.startswith("2 of 2") and "scatter in the metered power" in found.reason


def test_unknown_loading_is_not_a_saving():
    simulation = steady(pair(), (37.5, 37.5, 37.5, 37.5))
    result = review(simulation, metered(simulation, units=False))
    assert result.saved_mwh == pytest.approx(0, abs=0.01)
    assert "inferred at every plant" in caveats(result)[0]


def test_moving_water_downstream_gains_nothing():
    two = pair()
    early, late = (
        run(two, [[flow] * 6, [0] * 6, [75] * 6, [0] * 6], inflow=[[75], [0]], before=[75, 75])
        for flow in (75.5, 74.5)
    )
    rate = plant_yield_mwh_per_m3(early, 6)
    totals = [each.power_mw.sum() + sum(energy_left_mwh(each, 6, rate)) for each in (early, late)]
    moved = early.power_mw.sum() - late.power_mw.sum()
    assert abs(totals[0] - totals[1]) < 0.03 * moved


def test_energy_left_by_hand():
    simulation = steady(pair())
    stored, flowing = energy_left_mwh(simulation, 5, plant_yield_mwh_per_m3(simulation, 5))
    assert stored == pytest.approx(1000 * 2 * YIELD + 1000 * YIELD)
    assert flowing == pytest.approx(2 * 75 * YIELD)


def test_simulated_levels_are_the_measured_ones_and_the_table_adds_up():
    simulation = steady(pair(), (60, 50, 90, 0), below_top=0.5)
    records = metered(simulation)
    records.forebay_m[:] += np.random.default_rng(0).normal(0, 0.02, records.forebay_m.shape)
    result = review(simulation, records)
    assert_allclose(result.simulated.forebay_m[:, :25], result.measured.forebay_m)
    best = Scored(result, assessed(result, []))
    *parts, total = energy_lines(Judged(best, np.nan, None, None, None))[:4]
    assert sum(line.difference for line in parts) == pytest.approx(result.saved_mwh)
    assert total.difference == pytest.approx(result.saved_mwh)
    assert result.saved_mwh > 1


def test_a_short_gap_is_bridged_and_a_long_one_is_named():
    simulation = steady(pair())
    records = metered(simulation)
    records.forebay_m[1, 65:67] = np.nan
    assert "B.forebay" in caveats(review(simulation, records))[0]
    records.turbine_flow_m3s[0, 70:76] = np.nan
    with pytest.raises(MissingData, match="turbine flow at A from 6 Mar 22:00 to 7 Mar 04:00"):
        review(simulation, records)


def test_the_model_check_shows_errors_that_cancel_and_an_unforeseen_inflow():
    simulation = steady(pair(), below_top=0.5)
    records = metered(simulation)
    records.power_mw[:] += [[1], [-1]]
    records.forebay_m[0, 66:] += 0.1
    check = check_model(review(simulation, records))
    assert_allclose(check.total_error_mw[:5], 0, atol=1e-9)
    assert_allclose(check.plantwise_error_mw[:5], 2)
    assert_allclose(check.forebay_error_m[0], [0] * 5 + [-0.1] * 19, atol=1e-9)
