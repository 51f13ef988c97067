from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from hqdesk.core.errors import InputError
from hqdesk.forecast import default_model
from hqdesk.forecast.ahead import forecast, scenarios
from hqdesk.forecast.scoring import folds_of, score_leads
from hqdesk.forecast.series import DailySeries
from tests.forecast.catchments import FIRST, catchment

SERIES = catchment()


def drifting(seed, days=3000):
    """About 0, keeping 0.8 of itself from day to day, with surprises of 1."""
    surprises = np.random.default_rng(seed).normal(size=days)
    return np.convolve(surprises, 0.8 ** np.arange(60))[:days]


def test_a_known_process_gets_its_own_mean_and_spread():
    flow, leads = drifting(0), np.arange(1, 8)
    found = forecast(DailySeries(FIRST, flow), 7, trees=False)
    assert found.first_day == FIRST + timedelta(3000)
    assert found.expected_m3s == pytest.approx(flow[-1] * 0.8**leads, abs=0.5)
    deviation = np.sqrt((1 - 0.64**leads) / 0.36)
    assert np.diff(found.band_m3s(0.8), axis=0)[0] == pytest.approx(2.563 * deviation, rel=0.15)


def test_the_bands_hold_their_share_of_hidden_days(monkeypatch):
    monkeypatch.setattr(default_model, "_DAYS_FOR_TREES", 10**6)
    series = catchment(2922)
    found = score_leads(series, folds_of(series), 14)
    assert (np.abs(found.covered_percent[1] - 80) <= 5).all()
    assert (found.rmse < found.persistence_rmse).all()


def test_scenarios_follow_the_fan_and_hang_together_between_days_and_places():
    shared = drifting(1)
    flows = shared, 10 * (shared + 0.5 * drifting(2)), drifting(3)
    forecasts = [forecast(DailySeries(FIRST, flow), 5, trees=False) for flow in flows]
    cases = scenarios(forecasts, 2000, seed=4)
    low, high = forecasts[1].band_m3s(0.8)
    assert ((cases[:, 1] > low) & (cases[:, 1] < high)).mean(0) == pytest.approx(0.8, abs=0.03)
    assert np.corrcoef(cases[:, :, 0].T)[0, 1:] == pytest.approx([0.894, 0], abs=0.07)
    assert np.corrcoef(cases[:, 0, :2].T)[0, 1] == pytest.approx(0.8 / 1.64**0.5, abs=0.07)
    assert np.array_equal(cases, scenarios(forecasts, 2000, seed=4))
    assert not np.array_equal(cases, scenarios(forecasts, 2000, seed=5))


def test_places_with_unlike_records_are_matched_by_date():
    flow = drifting(1, 900)
    late = DailySeries(FIRST + timedelta(300), np.append(flow[300:-2], [np.nan, np.nan]))
    pair = [forecast(each, 5, trees=False) for each in (DailySeries(FIRST, flow), late)]
    assert pair[0].first_day == pair[1].first_day
    assert np.corrcoef(scenarios(pair, 500)[:, :, 4].T)[0, 1] > 0.85


def test_a_gap_at_the_end_makes_a_longer_forecast():
    series = SERIES.before(400)
    late, long = forecast(series.before(403), 2), forecast(series, 5)
    assert late.days == long.days[3:]
    assert late.table_m3s == pytest.approx(long.table_m3s[:, 3:])
    with pytest.raises(InputError, match="30 days"):
        forecast(series.before(440))


def test_heavy_rain_raises_and_widens_the_forecast():
    series = catchment(490, warmth_c=15)
    dry, wet = (
        forecast(replace(series, rain_mm=np.append(series.rain_mm[:-1], last)), 3)
        for last in (0, 30)
    )
    assert (wet.expected_m3s > 1.2 * dry.expected_m3s).all()
    assert np.ptp(wet.band_m3s(0.8)[:, 0]) > np.ptp(dry.band_m3s(0.8)[:, 0])


def test_the_unit_of_flow_does_not_matter():
    series = SERIES.before(300)
    large = forecast(replace(series, flow_m3s=1000 * series.flow_m3s), 3)
    assert large.table_m3s == pytest.approx(1000 * forecast(series, 3).table_m3s, rel=1e-5)


FLOW = SERIES.flow_m3s[:400]
AWKWARD = {
    "constant": np.full(400, 5.0),
    "dry": np.zeros(400),
    "mostly dry": np.maximum(FLOW - np.quantile(FLOW, 0.8), 0),
    "negative": -FLOW,
    "gaps": np.where(np.random.default_rng(0).random(400) < 0.3, np.nan, FLOW),
    "unheard-of flood": np.append(FLOW[:-1], 1e5),
    "short": FLOW[:61],
}


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_records_give_finite_ordered_forecasts(name):
    flow = AWKWARD[name]
    found = forecast(replace(SERIES.before(len(flow)), flow_m3s=flow))
    cases = scenarios([found], 20)
    assert np.isfinite(cases).all() and (np.diff(found.table_m3s, axis=0) >= -1e-9).all()
    assert (cases.min() >= 0) == (name != "negative")
    assert np.abs(found.expected_m3s).max() <= 3 * np.nanmax(np.abs(flow)) + 1e-9
    if name in ("constant", "dry"):
        assert cases == pytest.approx(flow[0], abs=1e-9)


def test_too_short_a_record_is_refused():
    with pytest.raises(InputError, match="60 days"):
        forecast(SERIES.before(40))
