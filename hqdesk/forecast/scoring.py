"""How good the forecasts are on years that their models have not seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, delayed, finite_mean, finite_median, held
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.forecast.ahead import Forecaster
from hqdesk.forecast.default_model import following
from hqdesk.forecast.lagged import (
    MOST_ORDERS,
    Nested,
    Orders,
    Seasons,
    chosen_orders,
    variants,
    with_ones,
)
from hqdesk.forecast.models import PERSISTENCE, ForecastModel
from hqdesk.forecast.series import LEAST_DAYS, Climatology, DailySeries

LAGS = 20
BANDS = (0.5, 0.8, 0.95)
_LEAST_IN_A_YEAR = 90
_PARTS = 4


@dataclass(frozen=True, eq=False)
class Fold:
    name: str
    hidden: Bools
    scored: Bools
    """Those hidden days that have a flow, and one in the two days before."""


@dataclass(frozen=True, eq=False)
class Score:
    """Each `rmse` is the median, over the folds, of the root mean square error in m³/s."""

    model: ForecastModel
    rmse: float
    rmse_high: float
    """On days more than two standard deviations above their fold's mean."""
    rmse_low: float
    """On all the others."""
    gain_percent: float
    """How much smaller `rmse` is than that of "tomorrow as today"."""
    by_fold: Floats
    autocorrelation: Floats
    """Of the errors, at 1 to `LAGS` days."""
    forecasts_m3s: Floats
    """Of each day, by the model that had not seen its fold."""


@dataclass(frozen=True, eq=False)
class OrderStudy:
    chosen: Orders
    rmse: dict[str, Floats]
    """By input, of the linear model with 0, 1, 2... days of it and the other orders as chosen."""


@dataclass(frozen=True, eq=False)
class LeadScores:
    """Over all held-out days, for forecasts 1, 2... days ahead."""

    rmse: Floats
    persistence_rmse: Floats
    seasonal_rmse: Floats
    covered_percent: Floats
    """(`BANDS`, leads): the days that fell inside each central band."""


def folds_of(series: DailySeries) -> list[Fold]:
    """Calendar years, or four equal parts of a record without two years long enough to score."""
    flow = series.flow_m3s
    scorable = np.isfinite(flow + delayed(held(flow, 1), 1))
    years = [(str(year), series.years == year) for year in np.unique(series.years)]
    groups = [each for each in years if (each[1] & scorable).sum() >= _LEAST_IN_A_YEAR]
    if len(groups) < 2:
        if (count := int(scorable.sum())) < 2 * LEAST_DAYS:
            raise InputError(
                f"Scoring a forecast needs {2 * LEAST_DAYS} days of flow that each follow another; "
                f"there are {count}."
            )
        part = np.minimum(np.cumsum(scorable) * _PARTS // count, _PARTS - 1)
        groups = [(f"part {each + 1}", part == each) for each in range(_PARTS)]
    return [Fold(name, hidden, hidden & scorable) for name, hidden in groups]


def score(
    series: DailySeries, folds: Sequence[Fold], model: ForecastModel, progress: Progress = SILENT
) -> Score:
    forecasts = held_out_m3s(series, folds, model, progress)
    errors = forecasts - series.flow_m3s
    every, high, low = np.array([_fold_errors(series, errors, fold) for fold in folds]).T
    plain = held_out_m3s(series, folds, PERSISTENCE) - series.flow_m3s
    rmse, baseline = finite_median(every), _median_rmse(plain, folds)
    gain = 100 * (1 - rmse / baseline) if baseline else np.nan
    medians = finite_median(high), finite_median(low)
    return Score(model, rmse, *medians, gain, every, autocorrelation(errors), forecasts)


def held_out_m3s(
    series: DailySeries, folds: Sequence[Fold], model: ForecastModel, progress: Progress = SILENT
) -> Floats:
    """A fold's model is fitted without its days, so they affect no mean either."""
    forecasts = np.full(len(series), np.nan)
    for at, fold in enumerate(folds):
        progress.report(at / len(folds), f"Scoring {model.title}: {fold.name}")
        stop = int(np.flatnonzero(fold.hidden)[-1]) + 1
        found = model.fit(series.without(fold.hidden))(series.before(stop))
        forecasts[fold.scored] = found[fold.scored[:stop]]
    return forecasts


def autocorrelation(errors: Floats, lags: int = LAGS) -> Floats:
    centred = np.nan_to_num(errors - finite_mean(errors))
    sums = np.array([centred[lag:] @ centred[:-lag] for lag in range(1, lags + 1)])
    return sums / (centred @ centred or np.nan)


def study_orders(
    series: DailySeries, folds: Sequence[Fold], progress: Progress = SILENT
) -> OrderStudy:
    chosen = chosen_orders(series)
    tried = {
        name: variants(chosen, which, MOST_ORDERS[which])
        for which, name in enumerate(Orders._fields)
        if name in ("flow", *series.weather)
    }
    errors = {each: np.full(len(series), np.nan) for group in tried.values() for each in group}
    for at, fold in enumerate(folds):
        progress.report(at / len(folds), "Trying more and fewer past days")
        training, days = series.without(fold.hidden), fold.scored
        seasons = Seasons.of(training)
        nested = Nested.of(seasons.lags(training, MOST_ORDERS), *seasons.targets(training))
        design = with_ones(np.hstack(seasons.lags(series, MOST_ORDERS))[days])
        for orders, found in errors.items():
            standardized = design @ nested.coefficients(orders)
            forecasts = seasons.flow.restored(standardized, series.day_of_year[days])
            found[days] = forecasts - series.flow_m3s[days]
    rmse = {
        name: np.array(
            [np.nan] * (name == "flow") + [_median_rmse(errors[o], folds) for o in group]
        )
        for name, group in tried.items()
    }
    return OrderStudy(chosen, rmse)


def score_leads(
    series: DailySeries, folds: Sequence[Fold], leads: int, progress: Progress = SILENT
) -> LeadScores:
    """Every fourth fold is hidden at a time, from the bands as well as from the forecast."""
    actual = following(series.flow_m3s, leads)
    expected, seasonal = np.full((2, *actual.shape), np.nan)
    inside = np.full((len(BANDS), *actual.shape), np.nan)
    shares = 0.5 + np.outer([-0.5, 0.5], BANDS).ravel()
    groups = [folds[first::_PARTS] for first in range(min(_PARTS, len(folds)))]
    for at, group in enumerate(groups):
        part = progress.part(at / len(groups), (at + 1) / len(groups))
        part.report(0, "Scoring the forecasts of several days")
        hidden = np.logical_or.reduce([fold.hidden for fold in group])
        training, origins = series.without(hidden), hidden & np.isfinite(series.flow_m3s)
        fitted = Forecaster.fit(training, leads, part)
        state = fitted.model.catchment.state(series)
        expected[origins], quantiles = fitted.predict(state, origins, shares)
        lower, upper = np.split(quantiles.swapaxes(0, 1), 2)
        inside[:, origins] = (lower <= actual[origins]) & (actual[origins] <= upper)
        normal = Climatology.of(training.flow_m3s, series.day_of_year).mean[series.day_of_year]
        seasonal[origins] = following(normal, leads)[origins]
        # A day that the model was fitted on tests nothing.
        actual = np.where(origins[:, None] & (following(1.0 * hidden, leads) != 1), np.nan, actual)
    unscored = np.isnan(expected + actual)
    rmse = (
        np.sqrt(finite_mean(np.where(unscored, np.nan, each - actual) ** 2, 0))
        for each in (expected, series.flow_m3s[:, None], seasonal)
    )
    own, plain, usual = rmse
    return LeadScores(own, plain, usual, 100 * finite_mean(np.where(unscored, np.nan, inside), 1))


def _fold_errors(series: DailySeries, errors: Floats, fold: Fold) -> list[float]:
    flow, scored = series.flow_m3s[fold.scored], errors[fold.scored]
    is_high = flow > flow.mean() + 2 * flow.std()
    return [_rmse(each) for each in (scored, scored[is_high], scored[~is_high])]


def _median_rmse(errors: Floats, folds: Sequence[Fold]) -> float:
    return float(np.median([_rmse(errors[fold.scored]) for fold in folds]))


def _rmse(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2))) if len(errors) else np.nan
