import numpy as np
import pytest
from scipy.optimize import linprog

from hqdesk.core.errors import InputError
from hqdesk.season.fourier import Basis, Times
from hqdesk.season.quantiles import best_harmonics, fit_quantiles
from hqdesk.season.regression import pinball_loss, quantile_regression
from tests.season.made_up import LEVELS, drift, weekly

FINE = Times.cycle(5000)


def least_loss(design, values, level, at_least=None):
    """By the textbook's linear program."""
    count, size = design.shape
    cost = np.concatenate([np.zeros(size), np.full(count, level), np.full(count, 1 - level)])
    rows, limits = at_least or (np.zeros((1, size)), np.zeros(1))
    return linprog(
        cost,
        np.hstack([-rows, np.zeros((len(rows), 2 * count))]),
        -limits,
        np.hstack([design, np.eye(count), -np.eye(count)]),
        values,
        [(None, None)] * size + [(0, None)] * 2 * count,
    ).fun


def hourly(days=60):
    draw = np.random.default_rng(3)
    times = Times(np.repeat(draw.random(days), 24), np.tile(Times.cycle(24).year, days))
    shape = np.cos(2 * np.pi * times.year) * np.cos(4 * np.pi * times.day)
    return times, 10 * shape + draw.normal(size=24 * days)


@pytest.mark.parametrize("seed", range(6))
def test_the_regression_reaches_the_optimum_of_its_linear_program(seed):
    draw = np.random.default_rng(seed)
    design = Basis(2).at(Times.annual(draw.random(120)))
    values = draw.standard_t(2, 120).round(seed % 3) * 10.0 ** (2 * seed - 4)  # with ties
    level, scale = draw.uniform(0.05, 0.95), np.abs(values).mean()
    bounds = (design[:30], draw.normal(size=30)) if seed % 2 else None
    fit = quantile_regression(design, values, level, bounds and (bounds[0], bounds[1] * scale))
    expected = scale * least_loss(design, values / scale, level, bounds)
    assert pinball_loss(values - design @ fit, level) == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize(("data", "basis"), [(weekly, Basis(2)), (hourly, Basis(2, 2))])
def test_curves_and_pseudo_r2_match_statsmodels(data, basis):
    peer = pytest.importorskip("statsmodels.regression.quantile_regression")
    times, values = data()
    ours = fit_quantiles(times, values, (0.25, 0.5, 0.75), basis)
    for level, curve, fit in zip(ours.levels, ours.at(times), ours.pseudo_r2, strict=True):
        theirs = peer.QuantReg(values, basis.at(times)).fit(level, max_iter=5000)
        assert curve == pytest.approx(theirs.fittedvalues, abs=0.01 * values.std())
        assert fit == pytest.approx(theirs.prsquared, abs=1e-4)


def test_pseudo_r2_is_the_share_of_a_constants_loss_that_is_saved():
    times, values = weekly(3)
    design = Basis(1).at(times)
    expected = 1 - least_loss(design, values, 0.3) / least_loss(design[:, :1], values, 0.3)
    assert fit_quantiles(times, values, [0.3], Basis(1)).pseudo_r2 == pytest.approx([expected])


def test_the_shape_of_the_day_may_change_with_the_season():
    times, values = hourly()
    both = fit_quantiles(times, values, [0.5], Basis(2, 2))
    assert both.coefficients.shape == (1, 25)
    assert both.at(Times(np.array([0, 0.5]), np.zeros(2)))[0] == pytest.approx([10, -10], abs=0.6)
    assert fit_quantiles(times, values, [0.5], Basis(1, 1)).pseudo_r2[0] < 0.05 < both.pseudo_r2[0]


def test_curves_that_would_cross_are_fitted_so_that_they_do_not():
    times, values = weekly(1)
    levels, basis = (0.3, 0.4, 0.5, 0.6), Basis(4)
    free = np.array([quantile_regression(basis.at(times), values, level) for level in levels])
    assert np.diff(free @ basis.at(FINE).T, axis=0).min() < -1
    held = fit_quantiles(times, values, levels, basis)
    assert np.diff(held.coefficients @ basis.at(FINE).T, axis=0).min() > -0.02
    assert np.diff(held.at(FINE), axis=0).min() >= 0


def test_a_river_that_runs_dry_has_no_negative_curve_and_no_empty_state():
    times, values = weekly()
    values = np.maximum(values - 110, 0)
    values[5:9] = np.nan
    fitted = fit_quantiles(times, values, LEVELS, Basis(2))
    assert fitted.at(FINE).min() == 0
    states = fitted.states(times, values)
    assert (states[5:9] == -1).all()
    assert np.bincount(states[states >= 0]).min() > 20


def test_states_occur_as_often_as_their_levels_say():
    times, values = weekly()
    states = fit_quantiles(times, values, LEVELS, Basis(2)).states(times, values)
    assert np.bincount(states) / len(states) == pytest.approx([0.1, 0.4, 0.4, 0.1], abs=0.01)


def test_only_a_short_flood_earns_more_harmonics():
    times, smooth = weekly()
    years = np.arange(len(smooth)) // 52
    flood = 10 + 100 * np.exp(-(((times.year - 0.4) / 0.06) ** 2)) + drift(len(smooth), 0.5)
    assert best_harmonics(times, smooth, years) == 2
    assert best_harmonics(times, flood, years) >= 5
    assert best_harmonics(times.take(slice(52)), flood[:52], years[:52]) == 2


@pytest.mark.parametrize("levels", [(), (0.5, 0.5), (0, 0.5), (0.9, 0.1), (0.5, 1), (np.nan,)])
def test_levels_must_rise_inside_the_unit_interval(levels):
    with pytest.raises(InputError, match="quantiles"):
        fit_quantiles(*weekly(1), levels, Basis(1))
