"""Quantile regression by a primal-dual interior-point method.

The problem is a linear program with a row for each value but only a few coefficients, so a
Newton step costs one small weighted least-squares fit.
"""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import SILENT, Progress

_MOST_STEPS = 200
_GAP = 1e-11


def pinball_loss(residuals: Floats, level: float) -> float:
    return float(np.maximum(level * residuals, (level - 1) * residuals).sum())


def quantile_regression(
    design: Floats,
    values: Floats,
    level: float,
    at_least: tuple[Floats, Floats] | None = None,
    progress: Progress = SILENT,
) -> Floats:
    """The coefficients of least pinball loss.

    With `at_least` as (rows, bounds), they also keep `rows @ coefficients >= bounds`.
    """
    scale = float(np.abs(values).mean()) or 1.0
    above, below = np.full(len(values), level), np.full(len(values), 1 - level)
    if at_least is not None:
        # A bound is a value that costs nothing to pass, and more to miss than all others can gain.
        rows, bounds = at_least
        above = np.append(above, np.full(len(rows), 10.0 * len(values)))
        below = np.append(below, np.zeros(len(rows)))
        design, values = np.vstack([design, rows]), np.append(values, bounds)
    return scale * _least_loss(design, values / scale, above, below, progress)


def _least_loss(
    design: Floats, values: Floats, above: Floats, below: Floats, progress: Progress
) -> Floats:
    """Each value costs `above` for a unit over the fit, and `below` for a unit under it.

    Mehrotra's predictor and corrector on the dual: each value has a weight between 0 and
    `above + below`, and `room` is what that leaves.
    """
    columns = np.ascontiguousarray(design.T)
    target = columns @ below
    weight = np.where(below > 0, below, 0.1)
    room = above + below - weight
    fit = np.linalg.lstsq(columns @ design, columns @ values)[0].astype(float)
    residuals = values - fit @ columns
    margin = np.abs(residuals).mean() / 4 + 1e-6
    over = (np.maximum(residuals, 0) + margin) / np.maximum(room, 1)
    under = np.maximum(-residuals, 0) + margin
    for _ in range(_MOST_STEPS):
        progress.check()
        gap, unmet = weight @ under + room @ over, target - columns @ weight
        if gap < _GAP * len(values) and np.abs(unmet).max() < 1e-6 * len(values):
            break
        residuals = values - fit @ columns
        over_rate, under_rate = over / room, under / weight
        ease = 1 / (over_rate + under_rate)
        inverse = np.linalg.pinv((columns * ease) @ design, 1e-15, hermitian=True)
        pull_under: Floats | float = 0.0
        pull_over: Floats | float = 0.0
        for is_predictor in (True, False):
            pull = residuals + pull_under - pull_over
            d_fit = inverse @ (columns @ (ease * pull) - unmet)
            d_weight = ease * (pull - d_fit @ columns)
            d_under = pull_under - under - under_rate * d_weight
            d_over = pull_over - over + over_rate * d_weight
            primal = _reach(min((d_weight / weight).min(), -(d_weight / room).max()))
            dual = _reach(min((d_under / under).min(), (d_over / over).min()))
            if is_predictor:
                left = (weight + primal * d_weight) @ (under + dual * d_under)
                left += (room - primal * d_weight) @ (over + dual * d_over)
                centre = (left / gap) ** 3 * gap / (2 * len(values))
                pull_under = (centre - d_weight * d_under) / weight
                pull_over = (centre + d_weight * d_over) / room
        weight, room = weight + primal * d_weight, room - primal * d_weight
        fit, under, over = fit + dual * d_fit, under + dual * d_under, over + dual * d_over
    return fit


def _reach(steepest_fall: float) -> float:
    """The share of a step that keeps positive whatever falls fastest, relative to its size."""
    return 0.9995 / max(-steepest_fall, 0.9995)
