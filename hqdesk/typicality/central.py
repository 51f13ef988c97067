"""The middle of a sample of curves: its median, its central regions and what they capture."""

import math

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.typicality.depths import standardized

_MOST_STEPS = 2000


def deepest(depths: Floats, share: float = 1.0) -> Ints:
    """The deepest `share` of the curves, at least one, the deepest first. Ties keep their order."""
    count = max(math.ceil(share * len(depths) - 1e-9), 1)
    return np.argsort(-np.round(depths, 12), kind="stable")[:count]


def central_region(curves: Floats, depths: Floats, share: float) -> tuple[Floats, Floats]:
    """The lowest and highest value at each point among the deepest `share` of the curves."""
    chosen = curves[deepest(depths, share)]
    return chosen.min(0), chosen.max(0)


def capture_ratios(curves: Floats, depths: Floats) -> Floats:
    """The share of all readings inside the region of the deepest 1, 2, … n curves.

    With several variables, a reading is inside when each of them is.
    """
    ordered = curves[deepest(depths)].reshape(len(curves), curves.shape[1], -1)
    needed = np.zeros(ordered.shape[:2], np.int64)
    for point, variable in np.ndindex(ordered.shape[1:]):
        for values in (ordered[:, point, variable], -ordered[:, point, variable]):
            reached = np.searchsorted(np.maximum.accumulate(values), values)
            needed[:, point] = np.maximum(needed[:, point], reached)
    return np.bincount(needed.ravel(), minlength=len(curves)).cumsum() / needed.size


def median_weights(curves: Floats) -> Floats:
    """Weights that sum to one and give the curve with the least sum of L2 distances to all.

    Weiszfeld's iteration, which never quite reaches a median that is one of the curves; so at
    each step the nearest curve is tested for being it.
    """
    flat = standardized(curves).reshape(len(curves), -1)
    weights, tested = np.full(len(flat), 1 / len(flat)), -1
    for _ in range(_MOST_STEPS):
        centre = weights @ flat
        distance = np.linalg.norm(flat - centre, axis=1)
        if (nearest := int(distance.argmin())) != tested:
            tested, away = nearest, flat - flat[nearest]
            length = np.linalg.norm(away, axis=1)
            same = length < 1e-12
            if np.linalg.norm((away[~same] / length[~same, None]).sum(0)) <= same.sum() + 1e-9:
                return same / same.sum()
        pull = np.where(distance > 1e-12, 1 / np.maximum(distance, 1e-12), 0)
        weights = pull / pull.sum()
        if np.linalg.norm(weights @ flat - centre) < 1e-10:
            break
    return weights


def functional_median(curves: Floats) -> Floats:
    return np.tensordot(median_weights(curves), curves, 1)
