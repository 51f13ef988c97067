"""Forecasts of several days with their uncertainty: quantiles for a fan, and scenarios."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import day_text
from hqdesk.forecast.catchment import CatchmentState
from hqdesk.forecast.default_model import DefaultModel, fit_default, following
from hqdesk.forecast.ridge import Ridge, fit_ridge
from hqdesk.forecast.series import DailySeries

MOST_DAYS = 14
LONGEST_GAP_DAYS = 30
"""A forecast reaches across a gap at the record's end of at most this."""
_LEVELS = (np.arange(200) + 0.5) / 200
_DAYS_A_CLASS, _MOST_CLASSES = 400, 4
_LEAST_ERRORS = 20
_TRICKLE = 0.02
"""As a share of the mean flow. Added to flows, it gives a dry river a ratio."""
_SPREAD_PENALTIES = np.array([1e1, 1e2, 1e3, 1e4])


@dataclass(frozen=True, eq=False)
class Forecast:
    """Arrays have a value for each day from `first_day` along their last axis."""

    first_day: date
    expected_m3s: Floats
    table_m3s: Floats
    """Evenly spaced quantiles, (levels, days)."""
    past_ranks: Floats
    """(earlier days, days): where in its own forecast the flow fell, from 0 to 1, for the
    forecasts that began 1, 2... days before this one. NaN where unknown."""

    @property
    def days(self) -> list[date]:
        return [self.first_day + timedelta(days=lead) for lead in range(len(self.expected_m3s))]

    def first(self, days: int) -> "Forecast":
        """The same, for fewer days."""
        arrays = self.expected_m3s, self.table_m3s, self.past_ranks
        return Forecast(self.first_day, *(each[..., :days] for each in arrays))

    def band_m3s(self, share: float) -> Floats:
        """(2, days): the edges between which each day falls with that probability."""
        return np.array([self.quantile_m3s(0.5 + side * share) for side in (-0.5, 0.5)])

    def quantile_m3s(self, share: float) -> Floats:
        """The flow that each day stays below with that probability."""
        return self.at_ranks(np.full(len(self.expected_m3s), share))

    def at_ranks(self, ranks: Floats) -> Floats:
        columns = enumerate(self.table_m3s.T)
        return np.stack([np.interp(ranks[..., at], _LEVELS, each) for at, each in columns], -1)


@dataclass(frozen=True, eq=False)
class Forecaster:
    """The default model, and its held-out errors as multiples of the size expected of them.

    A river can always rise but falls only so fast, so each side has a size of its own. Errors
    are skewed otherwise in a calm than in a flood, so days are classed by flow and volatility.
    """

    model: DefaultModel
    log_spread: Ridge
    """For each lead below the forecast, and then for each above it."""
    class_edges: Floats
    errors: Floats
    """(classes, levels, leads)."""
    ranks: Floats
    """(days of the training series, leads)."""

    @classmethod
    def fit(
        cls, series: DailySeries, leads: int, progress: Progress = SILENT, trees: bool = True
    ) -> "Forecaster":
        training = fit_default(series, leads, progress, trees=trees, hold_out_trees=True)
        model, state, origins = training.model, training.state, training.origins
        actual = following(series.flow_m3s, leads)[origins]
        raw = _scaled_errors(model, training.held_out_m3s, actual)
        if (np.isfinite(raw).sum(0) < _LEAST_ERRORS).any():
            raise InputError(
                f"The record is too short, or has too many gaps, to forecast {leads} days."
            )
        log_spread, scaled = _fit_spread(state.volatility[origins], raw)
        count = int(np.clip(np.isfinite(scaled).sum(0).min() // _DAYS_A_CLASS, 1, _MOST_CLASSES))
        volatility = _volatility(
            log_spread.predict(state.volatility[origins]), state.unit_m3s[origins]
        )
        edges = np.quantile(volatility, np.arange(1, count) / count)
        classes = np.searchsorted(edges, volatility)
        errors, ranks = np.empty((count, len(_LEVELS), leads)), np.full(scaled.shape, np.nan)
        for kind, lead in np.ndindex(count, leads):
            known = np.isfinite(scaled[:, lead])
            rows = np.flatnonzero(known & (classes == kind))
            # Equal days, as of a dry river, can leave a class empty.
            sample = scaled[rows if len(rows) >= _LEAST_ERRORS else known, lead]
            errors[kind, :, lead] = np.quantile(sample, _LEVELS)
            ranks[rows, lead] = _even_ranks(scaled[rows, lead])
        by_day = np.full((len(series), leads), np.nan)
        by_day[origins] = ranks
        return cls(model, log_spread, edges, errors, by_day)

    def predict(
        self, state: CatchmentState, origins: Bools, shares: Floats
    ) -> tuple[Floats, Floats]:
        """The expected flows (origins, leads), and their quantiles (origins, shares, leads)."""
        model, unit = self.model, state.unit_m3s[origins]
        expected = model.expected_m3s(state, origins)
        log_spread = self.log_spread.predict(state.volatility[origins])
        errors = np.apply_along_axis(lambda each: np.interp(shares, _LEVELS, each), 1, self.errors)
        errors = errors[np.searchsorted(self.class_edges, _volatility(log_spread, unit))]
        below, above = np.split(np.exp(log_spread)[:, None], 2, -1)
        flows = _flows_at_errors(
            model, expected[:, None], errors * np.where(errors < 0, below, above)
        )
        return expected, np.maximum(flows, model.floor_m3s(state, origins)[:, None])


def forecast(
    series: DailySeries, days: int = MOST_DAYS, progress: Progress = SILENT, trees: bool = True
) -> Forecast:
    """For the days that follow the series. Without `trees` it is much quicker."""
    known = np.flatnonzero(np.isfinite(series.flow_m3s))
    first_day = series.first_day + timedelta(days=len(series))
    gap = len(series) - 1 - int(known[-1]) if len(known) else 0
    if gap > LONGEST_GAP_DAYS:
        raise InputError(
            f"There is no flow in the {LONGEST_GAP_DAYS} days before {day_text(first_day)} "
            "to forecast from."
        )
    if not len(known):
        raise InputError("There is no flow before the first day to forecast from.")
    series = series.before(len(series) - gap)
    fitted = Forecaster.fit(series, gap + days, progress, trees)
    last = np.arange(len(series)) == len(series) - 1
    expected, table = fitted.predict(fitted.model.catchment.state(series), last, _LEVELS)
    return Forecast(first_day, expected[0, gap:], table[0, :, gap:], fitted.ranks[-2::-1, gap:])


def scenarios(forecasts: Sequence[Forecast], cases: int, seed: int = 0) -> Floats:
    """Equally likely flows (cases, forecasts, days), for forecasts of the same days.

    A case repeats the forecast errors that followed one past day, at all places and leads together,
    so it keeps their correlation without a model of it.
    """
    random = np.random.default_rng(seed)
    depth = max(len(each.past_ranks) for each in forecasts)
    ranks = np.full((depth, len(forecasts), len(forecasts[0].expected_m3s)), np.nan)
    for column, each in enumerate(forecasts):
        ranks[: len(each.past_ranks), column] = each.past_ranks
    cover = np.isfinite(ranks).mean((1, 2))
    pool = np.flatnonzero(cover >= min(0.999, np.quantile(cover[cover > 0], 0.5)))
    drawn = ranks[_spread_over(pool, np.nanmean(ranks[pool], (1, 2)), cases, random)]
    # Where a place has no record of that day, it follows the others.
    drawn = np.where(np.isnan(drawn), np.nanmean(drawn, (1, 2), keepdims=True), drawn)
    return np.stack([each.at_ranks(drawn[:, at]) for at, each in enumerate(forecasts)], 1)


def _spread_over(pool: Ints, wetness: Floats, cases: int, random: np.random.Generator) -> Ints:
    """One from each equal share of the pool by wetness, so that few cases span dry to wet."""
    places = (random.permutation(cases) + random.random(cases)) / cases
    return pool[np.argsort(wetness, kind="stable")[(places * len(pool)).astype(np.int64)]]


def _fit_spread(volatility: Floats, errors: Floats) -> tuple[Ridge, Floats]:
    """Its model, and the errors as multiples of their held-out spread."""
    sizes = np.log(np.abs(errors) + 0.1 * np.nanmedian(np.abs(errors), 0) + 1e-6)
    sides = [np.where(side, sizes, np.nan) for side in (errors <= 0, errors >= 0)]
    model, held_out = fit_ridge(
        volatility, np.hstack(sides), np.ones(len(errors)), _SPREAD_PENALTIES
    )
    return model, errors / np.exp(np.where(errors < 0, *np.split(held_out, 2, 1)))


def _scaled_errors(model: DefaultModel, expected_m3s: Floats, actual_m3s: Floats) -> Floats:
    """On scales where they are alike in drought and flood, unless flows can be negative.

    A shortfall is a ratio, so that it cannot pass zero. An excess is a difference of roots,
    as a ratio learned in a drought would make an absurd flood.
    """
    size = model.catchment.size_m3s
    if model.least_m3s < 0:
        return (actual_m3s - expected_m3s) / size
    actual, expected = actual_m3s / size + _TRICKLE, expected_m3s / size + _TRICKLE
    return np.where(actual < expected, np.log(actual / expected), actual**0.5 - expected**0.5)


def _flows_at_errors(model: DefaultModel, expected_m3s: Floats, errors: Floats) -> Floats:
    """The flows that would give those errors."""
    size = model.catchment.size_m3s
    if model.least_m3s < 0:
        return expected_m3s + errors * size
    expected = np.maximum(expected_m3s, 0) / size + _TRICKLE
    under, over = (
        expected * np.exp(np.minimum(errors, 0)),
        (expected**0.5 + errors) ** 2,
    )
    return (np.where(errors < 0, under, over) - _TRICKLE) * size


def _volatility(log_spread: Floats, unit_m3s: Floats) -> Floats:
    return log_spread[:, 0] + np.log(unit_m3s)


def _even_ranks(values: Floats) -> Floats:
    return (np.argsort(np.argsort(values)) + 0.5) / len(values)
