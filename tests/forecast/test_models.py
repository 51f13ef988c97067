from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from sklearn.linear_model import Ridge

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.data.daily_record import record_of_file
from hqdesk.forecast import default_model, lagged
from hqdesk.forecast.catchment import exponential_mean, snow_and_water
from hqdesk.forecast.lagged import Orders, chosen_orders
from hqdesk.forecast.models import DEFAULT, MODELS, PERSISTENCE, ForecastModel, models_for
from hqdesk.forecast.ranking import evaluate
from hqdesk.forecast.ridge import block_folds, fit_ridge
from hqdesk.forecast.scoring import autocorrelation, folds_of, held_out_m3s, score, study_orders
from hqdesk.forecast.series import Climatology, DailySeries
from tests.forecast.catchments import FIRST, catchment

SERIES = catchment()


def test_the_seasonal_window_wraps_round_the_new_year():
    days, values = np.arange(730) % 365, np.zeros(730)
    values[364] = 26
    mean = Climatology.of(values, days).mean
    assert np.flatnonzero(mean).tolist() == [*range(6), *range(358, 365)]
    assert mean[5] == pytest.approx(1)


def test_the_seasonal_scale_is_the_deviation_from_the_seasonal_mean():
    season = Climatology.of(np.repeat([7.0, 13.0], 365), np.arange(730) % 365)
    assert (season.mean, season.scale) == (pytest.approx(10), pytest.approx(3))


@pytest.mark.parametrize(("year", "days"), [(2000, [58, 58, 59]), (1900, [58, 59, 60])])
def test_a_leap_day_does_not_shift_the_season(year, days):
    assert DailySeries(date(year, 2, 28), np.zeros(3)).day_of_year.tolist() == days


def test_snow_lies_until_it_melts():
    snow, water = snow_and_water(np.array([10.0, 5, 2, 0, 1]), np.array([-3.0, -1, 2, 4, 9]))
    assert (snow.tolist(), water.tolist()) == ([10, 15, 9, 0, 0], [0, 0, 8, 9, 1])


def test_a_fading_mean_follows_its_definition():
    values = SERIES.flow_m3s[:300]
    means = [np.average(values[: t + 1], weights=np.exp(np.arange(t + 1) / 7)) for t in range(300)]
    assert exponential_mean(values, 7) == pytest.approx(means)


def test_ridge_agrees_with_scikit_learn_and_holds_out_each_fold():
    random = np.random.default_rng(0)
    inputs, weights = random.normal(3, [1, 10, 0.1], (120, 3)), random.uniform(1, 2, 120)
    targets = inputs @ random.normal(size=(3, 2)) + random.normal(size=(120, 2))
    targets[::7, 1] = np.nan
    model, held_out = fit_ridge(inputs, targets, weights, np.array([5.0]))
    scaled, known = inputs / inputs.std(0), np.isfinite(targets[:, 1])
    first = block_folds(120) == 0
    for rows, found in (known, model.predict(inputs)), (known & ~first, held_out):
        peer = Ridge(5).fit(scaled[rows], targets[rows, 1], weights[rows] / weights.mean())
        expected = np.clip(peer.predict(scaled[first]), model.least[1], model.most[1])
        assert found[first, 1] == pytest.approx(expected)


def spoiled(series, day, spare_weather=0):
    """Other values from that day on, but for the first few of that day's rain and temperature."""
    later, changed = np.arange(len(series)) - day, {}
    for at, name in enumerate(("flow_m3s", "rain_mm", "temperature_c")):
        values = getattr(series, name)
        changed[name] = np.where(later >= (0 < at <= spare_weather), 3 * values + 20, values)
    return replace(series, **changed)


def sees_the_future(model, spare_weather=0):
    series, day = SERIES.before(240), 100
    series.flow_m3s[[50, day - 1]] = np.nan  # filling a gap is the easiest way to cheat
    fold = folds_of(series)[1]
    other = spoiled(series, day, spare_weather)
    other.flow_m3s[~fold.hidden] = series.flow_m3s[~fold.hidden]
    other.rain_mm[~fold.hidden] = series.rain_mm[~fold.hidden]
    other.temperature_c[~fold.hidden] = series.temperature_c[~fold.hidden]
    one, two = (held_out_m3s(each, [fold], model)[: day + 1] for each in (series, other))
    assert np.isfinite(one[day])
    return not np.allclose(one, two, rtol=1e-9, equal_nan=True)


@pytest.mark.parametrize("name", MODELS)
def test_no_model_sees_the_future(name, monkeypatch):
    monkeypatch.setattr(default_model, "_DAYS_FOR_TREES", 0)
    monkeypatch.setattr(default_model, "_DAYS_FOR_BOOSTING", 0)
    monkeypatch.setattr(lagged, "_NETWORK_STEPS", 3)
    spare = ("tomorrow" in name) + name.endswith("weather")
    assert not sees_the_future(MODELS[name], spare)
    assert MODELS[name].sees_tomorrow == bool(spare)
    if spare:
        assert sees_the_future(MODELS[name], spare - 1)


def test_scores_are_medians_of_the_years_and_tell_high_days_apart():
    flow = np.full(1096, 10.0)
    flow[[100, 500, 900]] += [10, 30, 80]
    series = DailySeries(FIRST, flow)
    found = score(
        series, folds_of(series), ForecastModel("ten", "", "", lambda _: lambda s: s.years * 0 + 10)
    )
    assert (found.rmse, found.rmse_high, found.rmse_low) == pytest.approx((30 / 366**0.5, 30, 0))
    assert found.gain_percent == pytest.approx(100 - 100 / 2**0.5)


def test_autocorrelation_by_hand():
    assert autocorrelation(np.array([1.0, -1, np.nan, 1, -1]), 3) == pytest.approx(
        [-0.5, -0.25, 0.5]
    )


def test_the_true_orders_are_found_and_longer_ones_gain_nothing():
    random = np.random.default_rng(1)
    rain, warmth, flow = random.normal(size=(3, 3650))
    for day in range(3, len(flow)):
        flow[day] = 1.1 * flow[day - 1] - 0.4 * flow[day - 2] + 0.3 * rain[day - 3] + flow[day]
    series = DailySeries(FIRST, flow, rain, warmth)
    assert chosen_orders(series) == Orders(2, 3, 0)
    folds = folds_of(series)[:3]
    errors = study_orders(series, folds).rmse["rain"]
    direct = ForecastModel("", "", "", lambda s: lagged.fit_lagged(s, lagged.linear, Orders(2, 3)))
    assert errors[3] == pytest.approx(score(series, folds, direct).rmse)
    assert errors[2] > 1.01 * errors[3] and errors[10] > 0.99 * errors[3]


@pytest.mark.parametrize("warmth_c", [0, 20])
def test_the_default_beats_simpler_models_in_cold_and_warm_catchments(warmth_c):
    series = catchment(warmth_c=warmth_c, seed=3)
    default, arx = (score(series, folds_of(series), m) for m in (DEFAULT, MODELS["arx"]))
    assert default.rmse < 0.8 * arx.rmse and default.gain_percent > 40


@pytest.mark.parametrize("name", ["shallow-network", "deep-network", "bagged-trees"])
def test_networks_and_trees_learn(name, monkeypatch):
    monkeypatch.setattr(lagged, "_NETWORK_STEPS", 100)
    folds = folds_of(SERIES)[:1]
    seasonal = score(SERIES, folds, MODELS["seasonal"])
    assert score(SERIES, folds, MODELS[name]).rmse < 0.7 * seasonal.rmse


def test_without_weather_or_with_hardly_any_the_flow_serves_alone():
    alone = DailySeries(FIRST, SERIES.flow_m3s[:300])
    sparse = replace(alone, rain_mm=np.where(np.arange(300) < 30, 1.0, np.nan))
    assert not any(model.needs for model in models_for(sparse))
    folds = folds_of(alone)
    assert score(sparse, folds, MODELS["arx"]).rmse == score(alone, folds, MODELS["ar"]).rmse
    assert score(sparse, folds, DEFAULT).rmse == score(alone, folds, DEFAULT).rmse


def test_a_stub_of_a_year_is_not_a_fold_and_a_short_record_is_cut_in_four():
    assert [fold.name for fold in folds_of(SERIES.before(740))] == ["2011", "2012"]
    assert [fold.hidden.sum() for fold in folds_of(SERIES.before(201))] == [50, 50, 50, 51]
    with pytest.raises(InputError, match="120 days"):
        folds_of(SERIES.before(100))


def test_scoring_can_be_cancelled():
    progress = Progress(lambda *_: progress.cancel.set())
    with pytest.raises(Cancelled):
        score(SERIES, folds_of(SERIES), PERSISTENCE, progress)


@pytest.mark.real_data
def test_the_doubs_gives_the_reference_scores(real_data):
    record = record_of_file(real_data / "doubs/chatelot.csv")
    assert np.isnan(record.flow_m3s).sum() == 5  # 29 February
    ranking = evaluate(record, [MODELS[name] for name in ("seasonal", "persistence", "ar", "arx")])
    found = np.array([(each.rmse, each.rmse_high) for each in ranking.scores])
    expected = np.array([(5.70, 14.37), (6.95, 17.20), (9.89, 26.18), (33.25, 98.61)])
    assert found == pytest.approx(expected, rel=0.01)
