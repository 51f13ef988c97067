"""Least squares that withstands bad values."""

import numpy as np

from hqdesk.core.arrays import Floats, Ints, bracket


def hats(x: Floats, knots: Floats) -> Floats:
    """The design (values, knots) of a piecewise-linear function that is level beyond its ends."""
    piece, part = bracket(knots, x)
    design = np.zeros((len(x), len(knots)))
    design[np.arange(len(x)), piece] = 1 - part
    design[np.arange(len(x)), piece + 1] = part
    return design


def robust_weights(residuals: Floats, cut: float = 2.0) -> Floats:
    """1 near zero, falling as Cauchy's do beyond `cut` robust standard deviations."""
    spread = 1.4826 * np.median(np.abs(residuals)) + 1e-9
    return 1 / (1 + (residuals / (cut * spread)) ** 2)


def group_means(values: Floats, group: Ints, weights: Floats) -> Floats:
    """The weighted mean of each value's group, for each value."""
    return np.bincount(group, weights * values)[group] / np.bincount(group, weights)[group]


def robust_fit(
    design: Floats,
    target: Floats,
    penalty: Floats | None = None,
    group: Ints | None = None,
    cut: float = 2.0,
) -> tuple[Floats, Floats]:
    """Coefficients and residuals. The rows of `penalty` are observations whose target is zero.

    With `group`, each group has a level of its own, so only variation inside groups counts.
    """
    weights = np.ones(len(target))
    for _ in range(4):
        x, y = design, target
        if group is not None:
            x = x - np.column_stack([group_means(column, group, weights) for column in x.T])
            y = y - group_means(y, group, weights)
        normal = (x.T * weights) @ x
        if penalty is not None:
            normal += penalty.T @ penalty
        coefficients = np.linalg.lstsq(normal, x.T @ (weights * y), rcond=1e-12)[0]
        residuals = y - x @ coefficients
        weights = robust_weights(residuals, cut)
    return coefficients.astype(float), residuals
