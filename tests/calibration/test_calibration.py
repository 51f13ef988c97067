from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from hqdesk.calibration.fit import fit_river
from hqdesk.calibration.scores import power_error_percent, score_river
from hqdesk.calibration.tailwater import fit_tailwater, is_plausible, recent_tailwaters
from hqdesk.network.plant import Delay, TailwaterSetting
from hqdesk.simulation.model import Curve, TailwaterModel
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.screening import screened
from hqdesk.simulation.tailwater import Tailwater
from tests.rivers import HUMP, metered, plant, river, run, unit

HOURS = 1500
ARX = TailwaterModel(Curve((0.0, 200.0), (80.0, 81.0)), (0.6,), (0.4,))


def truth(delay=None, efficiency=HUMP, seed=0):
    """Two plants whose pools stay in their limits, with two units sharing alike above 100 m³/s."""
    draw = np.random.default_rng(seed)
    units = tuple(unit(name, efficiency=efficiency) for name in "12")
    upper = plant("A", "B", units=units, delay=delay or Delay((2.0, 3.0), (0.3, 0.7)))
    true = river(upper, plant("B", top=70.0, units=units), tailwaters={"A": ARX})
    released = draw.uniform(45, 190, HOURS // 3).repeat(3)
    passed = true.reaches[0].arrivals(released) + 5 * np.sin(np.arange(HOURS))
    flows = []
    for total in (released, passed):
        flows += [np.where(total > 100, total / 2, total), np.where(total > 100, total / 2, 0)]
    return run(true, flows, inflow=[np.full(HOURS, released.mean()), np.zeros(HOURS)])


def fitted(simulation, records, **described):
    """Calibration is told neither the delays nor the efficiency."""
    plants = tuple(
        replace(
            p, delay=None, units=tuple(replace(u, efficiency=None) for u in p.units), **described
        )
        for p in simulation.river.cascade.plants
    )
    cascade = replace(simulation.river.cascade, plants=plants)
    return RiverModel.of(cascade, fit_river(cascade, screened(cascade, records)), 3600)


def test_it_recovers_a_known_river():
    true = truth()
    found = fitted(true, metered(true))
    assert_allclose(found.reaches[0].empty, [0, 0, 0.3, 0.7], atol=0.01)
    assert not found.reaches[0].is_blended
    assert_allclose(found.tailwaters[0].flow_response[:3], [0.4, 0.24, 0.144], rtol=0.35)
    scores = score_river(found, metered(truth(seed=1)), 100)
    assert scores.power_error_percent < 0.2
    assert scores.plants["A"].tailwater_error_cm < 1


def test_it_withstands_gaps_and_bad_values():
    true, draw = truth(), np.random.default_rng(5)
    records = metered(true)
    for table in (records.forebay_m, records.tailwater_m, records.power_mw, records.outflow_m3s):
        table[:, 300:380] = np.nan
        for wrong in (0.0, -999.0, 1e5):
            table[:, draw.integers(HOURS, size=8)] = wrong
    found = fitted(true, records)
    assert found.reaches[0].travel_h(100) == pytest.approx(2.7, abs=0.1)
    scores = score_river(found, metered(truth(seed=1)), 100)
    assert scores.power_error_percent < 0.3
    assert scores.plants["A"].tailwater_error_cm < 1


def test_it_finds_that_a_full_river_is_faster():
    true = truth(Delay((1.0, 2.0, 3.0, 4.0), (0, 0, 0.5, 0.5), (0.5, 0.5, 0, 0), 60.0, 170.0))
    reach = fitted(true, metered(true)).reaches[0]
    assert reach.travel_h(70) == pytest.approx(true.river.reaches[0].travel_h(70), abs=0.3)
    assert reach.travel_h(160) == pytest.approx(true.river.reaches[0].travel_h(160), abs=0.3)


def test_totals_yield_a_unit_curve_only_where_they_show_one():
    def spread(efficiency):
        true = truth(efficiency=efficiency)
        power = fitted(true, metered(true, units=False)).models[0].power
        assert power.curves_inferred
        return np.ptp(power.units["1"].factor.y)

    assert spread(None) < 1e-9
    assert spread(HUMP) > 0.03


def test_the_curve_method_has_no_memory():
    true = truth()
    model = fitted(true, metered(true), tailwater=TailwaterSetting("curve")).models[0].tailwater
    assert model.memory == ()
    assert (np.diff(model.rating.y) >= 0).all()


@pytest.mark.parametrize("memory", [(0.6,), (0.3, 0.45)])
def test_aic_finds_the_memory_that_is_there(memory):
    draw = np.random.default_rng(3)
    flow, level = draw.uniform(0, 200, 500).repeat(6), np.full(3000, 80.5)
    for hour in range(2, 3000):
        past = sum(weight * level[hour - 1 - lag] for lag, weight in enumerate(memory))
        level[hour] = past + (1 - sum(memory)) * (80 + flow[hour] / 200) + draw.normal(0, 0.01)
    model = fit_tailwater(flow, np.zeros(3000), level, dynamic=True)
    assert len(model.memory) >= len(memory)
    assert_allclose(np.pad(model.memory, (0, 3))[:3], np.pad(memory, (0, 3))[:3], atol=0.08)
    assert Tailwater.of(model, 3600).steady_m(np.array(100.0), 0) == pytest.approx(80.5, abs=0.02)


def test_an_unstable_tailwater_is_rejected():
    assert is_plausible(ARX)
    assert not is_plausible(replace(ARX, memory=(1.02,), rating_gain=(-0.02,)))


def test_without_records_the_description_serves_and_says_so():
    true = truth()
    records = metered(true, units=False).part(0, 10)
    model = fit_river(true.river.cascade, records)["A"]
    assert model.delay == true.river.cascade.plants[0].delay
    assert len(model.notes) == 3


def test_the_power_error_by_hand():
    modelled, measured = np.array([11, 18, 5.0]), np.array([10, 20, np.nan])
    assert power_error_percent(modelled, measured) == pytest.approx(10)


def drifting_tailwater(hours, backwater=0.7, seed=0):
    """It follows the next reservoir at once, and its gauge wanders by some decimetres."""
    draw = np.random.default_rng(seed)
    flow = draw.uniform(50, 200, hours // 4).repeat(4)
    true_below = 70 + 0.3 * np.sin(np.arange(hours) / 5)
    drift = np.cumsum(draw.normal(0, 0.004, hours))
    level = 80 + flow / 200 + backwater * (true_below - 70) + drift + draw.normal(0, 0.005, hours)
    return flow, true_below + draw.normal(0, 0.03, hours), level


def test_a_drifting_gauge_does_not_delay_the_backwater():
    model = fit_tailwater(*drifting_tailwater(6000), dynamic=True)
    assert Tailwater.of(model, 3600).backwater_response[:3].sum() == pytest.approx(0.7, abs=0.07)


def test_a_tailwater_that_takes_days_to_follow_the_next_reservoir_is_rejected():
    assert is_plausible(replace(ARX, backwater=(0.3,)))
    assert not is_plausible(TailwaterModel(ARX.rating, (0.98,), (1.0, -0.98), (0.015,)))


def test_the_recent_past_corrects_a_tailwater_as_far_as_it_can_tell():
    stale = TailwaterModel(Curve((0.0, 200.0), (79.5, 80.3)), backwater=(0.3,), offset_m=-21.0)
    two = river(plant("A", "B"), plant("B", top=70.5), tailwaters={"A": stale})
    records = metered(run(two, np.full((2, 720), 75.0)))
    flow, below, level = drifting_tailwater(720)
    records.outflow_m3s[0], records.forebay_m[1, 1:], records.tailwater_m[0, 1:] = (
        flow,
        below,
        level,
    )
    found = recent_tailwaters(two, records).tailwaters[0]
    assert found.steady_slope(np.array(100.0)) == pytest.approx(1 / 200, rel=0.03)
    assert found.backwater_response.sum() == pytest.approx(0.7, abs=0.05)
    assert found.steady_m(flow[-24:], below[-24:]) == pytest.approx(level[-24:], abs=0.1)

    records.tailwater_m[0, 1:] -= (flow - 100) / 200
    records.outflow_m3s[0] = 100  # a steady flow tells nothing of the slope
    steady = recent_tailwaters(two, records).tailwaters[0]
    assert steady.steady_slope(np.array(100.0)) == pytest.approx(0.8 / 200, rel=0.01)
    assert recent_tailwaters(two, records.part(0, 200)).models == two.models
