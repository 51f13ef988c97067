"""Ridge regression for several leads at once, with the penalty chosen on held-out blocks."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.forecast.series import YEAR_DAYS

PENALTIES = 10.0 ** np.arange(0.5, 5.1, 0.5)
_FOLDS = 6


@dataclass(frozen=True, eq=False)
class Ridge:
    slopes: Floats
    """(inputs, leads)."""
    intercepts: Floats
    least: Floats
    most: Floats
    """Of each lead's targets: an input never seen before must not carry it beyond them."""

    def predict(self, inputs: Floats) -> Floats:
        return np.clip(inputs @ self.slopes + self.intercepts, self.least, self.most)


def block_folds(count: int, folds: int = _FOLDS) -> Ints:
    """A fold for each row. The days of a year are alike, so they stay together if they can."""
    years = round(count / YEAR_DAYS)
    return np.arange(count) * (years if years > 1 else folds) // count % folds


def fit_ridge(
    inputs: Floats, targets: Floats, weights: Floats, penalties: Floats = PENALTIES
) -> tuple[Ridge, Floats]:
    """The model, and each row's prediction by a fit that left out its fold.

    `targets` is (rows, leads), with NaN where unknown. Penalties act on standardized inputs.
    """
    centre, spread = inputs.mean(0), inputs.std(0)
    spread = np.where(spread > 1e-9, spread, np.inf)
    design = np.column_stack([(inputs - centre) / spread, np.ones(len(inputs))])
    weights, known = weights / weights.mean(), np.isfinite(targets)
    filled = np.where(known, targets, 0)
    least, most = (np.nan_to_num(end.reduce(targets)) for end in (np.fmin, np.fmax))
    fold = block_folds(len(inputs))
    parts = [np.flatnonzero(fold == each) for each in np.unique(fold)]

    def gram(rows: Ints) -> Floats:
        return (design[rows].T * weights[rows]) @ design[rows]

    # Leads differ only in a few unknown targets, so each takes those off a shared sum.
    shared = [gram(rows) for rows in parts]
    moments = np.array([(design[rows].T * weights[rows]) @ filled[rows] for rows in parts])
    slopes, held_out = np.empty((design.shape[1], targets.shape[1])), np.empty(targets.shape)
    for lead, is_known in enumerate(known.T):
        grams = np.array(
            [whole - gram(rows[~is_known[rows]]) for whole, rows in zip(shared, parts, strict=True)]
        )
        all_grams, all_moments = grams.sum(0), moments[..., lead].sum(0)
        tried = np.empty((len(inputs), len(penalties)))
        for rows, own, moment in zip(parts, grams, moments[..., lead], strict=True):
            tried[rows] = design[rows] @ _path(all_grams - own, all_moments - moment, penalties)
        tried = np.clip(tried, least[lead], most[lead])
        best = int(np.argmin((weights * is_known) @ (tried - filled[:, lead, None]) ** 2))
        held_out[:, lead] = tried[:, best]
        slopes[:, lead] = _path(all_grams, all_moments, penalties[best : best + 1])[:, 0]
    plain = slopes[:-1] / spread[:, None]
    return Ridge(plain, slopes[-1] - centre @ plain, least, most), held_out


def _path(gram: Floats, moment: Floats, penalties: Floats) -> Floats:
    """Coefficients (inputs + 1, penalties). The last, the intercept, is not penalized."""
    count = max(gram[-1, -1], 1e-3)
    means, mean = gram[-1, :-1] / count, moment[-1] / count
    values, vectors = np.linalg.eigh(gram[:-1, :-1] - count * np.outer(means, means))
    along = vectors.T @ (moment[:-1] - count * means * mean)
    slopes = vectors @ (along[:, None] / (values[:, None] + penalties))
    return np.vstack([slopes, mean - means @ slopes])
