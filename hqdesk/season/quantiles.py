"""Quantile Fourier regression: periodic curves that never cross, and the states between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.season.fourier import Basis, Times
from hqdesk.season.regression import pinball_loss, quantile_regression

_USUAL_HARMONICS, _MOST_HARMONICS = 2, 6
_MOST_REFITS = 8
_WORTHWHILE = 0.02
"""The share of the held-out loss that further harmonics must save."""


@dataclass(frozen=True, eq=False)
class Quantiles:
    levels: tuple[float, ...]
    basis: Basis
    coefficients: Floats
    """(levels, functions)."""
    extent: tuple[float, float]
    """The least and greatest value of the record, at which the curves are cut off."""
    pseudo_r2: Floats
    """The share of a constant quantile's loss that each curve saves (Koenker and Machado)."""

    @property
    def shares(self) -> Floats:
        """Of the time spent in each state."""
        return np.diff([0, *self.levels, 1])

    def at(self, times: Times) -> Floats:
        """(levels, times)."""
        # The fit keeps the order on a grid. Sorting fixes the tiny crossings between its points.
        return np.sort(self.coefficients @ self.basis.at(times).T, 0).clip(*self.extent)

    def states(self, times: Times, values: Floats) -> Ints:
        """How many curves each value is above, or -1 where it is missing.

        A value on a curve, such as each zero of a dry season, belongs to either side. It is given
        to one by a seeded draw, so that no state stays empty.
        """
        curves, tie = self.at(times), 1e-7 * (np.abs(self.extent).max() or 1)
        lowest, highest = (values > curves + tie).sum(0), (values >= curves - tie).sum(0)
        edges = np.array([0, *self.levels, 1])
        draw = np.random.default_rng(0).uniform(edges[lowest], edges[highest + 1])
        return np.where(np.isnan(values), -1, np.searchsorted(self.levels, draw, "right"))


def fit_quantiles(
    times: Times,
    values: Floats,
    levels: Sequence[float],
    basis: Basis,
    progress: Progress = SILENT,
) -> Quantiles:
    """From the middle level outwards, each curve held to its side of the last. NaN is left out."""
    if not levels or not all(low < high for low, high in pairwise([0, *levels, 1])):
        raise InputError("The quantiles must rise, and lie between 0 and 100 %.")
    known = np.isfinite(values)
    design, seen, grid = basis.at(times.take(known)), values[known], basis.at(basis.grid())
    extent = float(seen.min()), float(seen.max())
    middle = int(np.abs(np.array(levels) - 0.5).argmin())
    order = [*range(middle, len(levels)), *range(middle - 1, -1, -1)]
    fits, pseudo_r2 = np.zeros((len(levels), grid.shape[1])), np.zeros(len(levels))
    for done, row in enumerate(order):
        level = levels[row]
        progress.report(done / len(levels), f"Fitting the {100 * level:g} % curve")
        fit = _fit(design, seen, level, None, progress)
        side = int(np.sign(row - middle))
        bounds = side * grid, side * grid @ fits[row - side]
        if (bounds[1] - bounds[0] @ fit).max() > 1e-9 * np.abs(extent).max():
            fit = _fit(design, seen, level, bounds, progress)
        flat = pinball_loss(seen - np.quantile(seen, level, method="inverted_cdf"), level)
        fits[row] = fit
        pseudo_r2[row] = 1 - _loss(design, seen, level, fit) / flat if flat else np.nan
    return Quantiles(tuple(levels), basis, fits, extent, pseudo_r2)


def _is_censored(values: Floats) -> bool:
    """Many values sit on one floor, as the zeros of a river that runs dry do."""
    return bool((values == values.min()).sum() > max(0.05 * len(values), 5))


def _loss(design: Floats, values: Floats, level: float, fit: Floats) -> float:
    floor = values.min() if _is_censored(values) else -np.inf
    return pinball_loss(values - np.maximum(design @ fit, floor), level)


def _fit(
    design: Floats,
    values: Floats,
    level: float,
    at_least: tuple[Floats, Floats] | None,
    progress: Progress,
) -> Floats:
    """Where values are censored, the times at which the curve is under the floor are left out.

    Otherwise it would bend to follow the floor, and miss the rest of the year.
    """
    fits = [quantile_regression(design, values, level, at_least, progress)]
    above = np.ones(len(values), bool)
    for _ in range(_MOST_REFITS * _is_censored(values)):
        before, above = above, design @ fits[-1] > values.min() + 1e-6 * np.ptp(values)
        if above.sum() < 4 * design.shape[1] or (above == before).all():
            break
        fits.append(quantile_regression(design[above], values[above], level, at_least, progress))
    return min(fits, key=lambda fit: _loss(design, values, level, fit))


def best_harmonics(times: Times, values: Floats, years: Ints, progress: Progress = SILENT) -> int:
    """Two annual harmonics, or more if the median then fits years left out clearly better.

    A short snowmelt flood needs more. `years` counts whole years from the record's start.
    """
    known = np.isfinite(values)
    folds = [known & (years % 3 == fold) for fold in range(3)]
    folds = [fold for fold in folds if fold.any() and _all_year(times.year[known & ~fold])]
    losses = []
    for harmonics in range(_USUAL_HARMONICS, _MOST_HARMONICS + 1):
        design, loss = Basis(harmonics).at(times), 0.0
        for fold in folds:
            kept = known & ~fold
            fit = quantile_regression(design[kept], values[kept], 0.5, None, progress)
            loss += pinball_loss(values[fold] - design[fold] @ fit, 0.5)
        losses.append(loss)
    good = np.array(losses) <= min(losses) * (1 + _WORTHWHILE) + 1e-6 * np.abs(values[known]).sum()
    return _USUAL_HARMONICS + int(good.argmax())


def longest_gap(year_shares: Floats) -> float:
    """The longest part of the year, as a share of it, in which none of the moments lies."""
    seen = np.unique(year_shares)
    return float(np.diff(seen, append=seen[0] + 1).max()) if len(seen) else 1.0


def _all_year(year_shares: Floats) -> bool:
    return longest_gap(year_shares) < 1 / (2 * _MOST_HARMONICS)
