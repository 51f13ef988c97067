"""Functional depths: how central each curve lies in its sample. Deeper is more typical.

Curves are (n, points), or (n, points, variables), at even times and without gaps. Each curve
counts in its own sample, and every comparison includes equality.
"""

import math
from collections.abc import Callable, Iterator
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import SILENT, Progress
from hqdesk.typicality.tukey import counts_and_region

_CELLS = 1 << 18
_SET_BITS = 2048


class Depth(Enum):
    L1 = "L1"
    L2 = "L2"
    HALFSPACE = "Halfspace"
    HALF_REGION = "Half-region"
    MODIFIED_HALF_REGION = "Modified half-region"
    MODIFIED_BAND = "Modified band"


def depth(kind: Depth, curves: Floats, progress: Progress = SILENT) -> Floats:
    """For the L1 and L2 depths the variables are first made free of their units."""
    if kind in (Depth.L1, Depth.L2):
        curves = standardized(curves)
    return _FUNCTIONS[kind](curves, progress)


def standardized(curves: Floats) -> Floats:
    """Each variable in units of its mean distance from its median."""
    away = _cube(curves) - np.median(_cube(curves), (0, 1))
    spread = np.abs(away).mean((0, 1))
    return away / np.where(spread > 0, spread, 1.0)


def l1_depth(curves: Floats, progress: Progress = SILENT) -> Floats:
    """1 / (1 + the mean distance to the curves), the distance being the mean absolute one."""
    flat = curves.reshape(len(curves), -1)
    count, total = len(flat), np.zeros(len(flat))
    for column in (flat - np.median(flat, 0)).T:
        progress.check()
        ordered = np.sort(column)
        below, sums = np.searchsorted(ordered, column), np.append(0, ordered.cumsum())
        total += column * (2 * below - count) + sums[-1] - 2 * sums[below]
    return 1 / (1 + total / flat.size)


def l2_depth(curves: Floats, progress: Progress = SILENT) -> Floats:
    """The same with the root mean square distance."""
    flat = curves.reshape(len(curves), -1)
    distinct, back, repeats = np.unique(flat, axis=0, return_inverse=True, return_counts=True)
    distinct = distinct - distinct.mean(0)
    square, total = (distinct**2).sum(1), np.zeros(len(distinct))
    step, weights = max(_CELLS // len(distinct), 16), repeats.astype(float)
    for start in range(0, len(distinct), step):
        progress.report(start / len(distinct))
        rows = slice(start, start + step)
        apart = -2 * distinct[rows] @ distinct[start:].T  # each pair is met once
        apart += square[rows, None]
        apart += square[start:]
        np.fill_diagonal(apart, 0)
        np.sqrt(np.maximum(apart, 0, out=apart), out=apart)
        total[rows] += apart @ weights[start:]
        total[start + step :] += weights[rows] @ apart[:, step:]
    return 1 / (1 + total[back] / len(flat) / math.sqrt(flat.shape[1]))


def halfspace_depth(curves: Floats, progress: Progress = SILENT, level: float = 0.25) -> Floats:
    """Tukey depth over time, weighted by the size of each time's depth region at `level`.

    For one or two variables. Where no region has any size, all times weigh the same.
    """
    cube = _cube(curves)
    count, points, variables = cube.shape
    if variables > 2:
        raise ValueError("halfspace depth takes one or two variables")
    rank = max(math.ceil(level * count - 1e-9), 1)
    counts, sizes = np.empty((count, points)), np.empty(points)
    for point in range(points):
        sample = cube[:, point]
        if variables == 1:
            progress.check()
            ordered = np.sort(sample[:, 0])
            counts[:, point] = np.minimum(*_at_most_and_least(sample[:, 0]))
            sizes[point] = max(ordered[-rank] - ordered[rank - 1], 0)
        else:
            part = progress.part(point / points, (point + 1) / points)
            counts[:, point], region = counts_and_region(sample, rank, part)
            sizes[point] = region.area if region.area > 1e-7 * sample.std(0).prod() else 0
    weights = sizes / sizes.sum() if sizes.any() else np.full(points, 1 / points)
    return counts @ weights / count


def half_region_depth(curves: Floats, progress: Progress = SILENT) -> Floats:
    """The lesser of the shares of curves that lie wholly below a curve, and wholly above."""
    flat = curves.reshape(len(curves), -1)
    below = _dominated(flat, progress.part(0, 0.5))
    return np.minimum(below, _dominated(-flat, progress.part(0.5, 1))) / len(flat)


def modified_half_region_depth(curves: Floats, progress: Progress = SILENT) -> Floats:
    """The lesser of the shares of time that the curves spend below a curve, and above it.

    With several variables, below means below in each.
    """
    cube = _cube(curves)
    count, points, variables = cube.shape
    totals = np.zeros((2, count))
    for point in range(points):
        progress.report(point / points)
        sample = cube[:, point]
        if variables == 1:
            totals += _at_most_and_least(sample[:, 0])
        else:
            totals += [_dominated(sample, SILENT), _dominated(-sample, SILENT)]
    return totals.min(0) / (count * points)


def modified_band_depth(curves: Floats, progress: Progress = SILENT) -> Floats:
    """The share of time that a curve spends between two others, over all pairs and variables."""
    flat = curves.reshape(len(curves), -1)
    count, missed = len(flat), np.zeros(len(flat))
    for column in flat.T:
        progress.check()
        # A pair misses a value only if both lie strictly on one side of it.
        for others in _at_most_and_least(column):
            missed += (count - others) * (count - others - 1)
    return 1 - missed / max(count * (count - 1), 1) / flat.shape[1]


def _cube(curves: Floats) -> Floats:
    return curves if curves.ndim == 3 else curves[:, :, None]


def _at_most_and_least(values: Floats) -> tuple[Ints, Ints]:
    _, back, repeats = np.unique(values, return_inverse=True, return_counts=True)
    at_most = repeats.cumsum()
    return at_most[back], (len(values) - at_most + repeats)[back]


def _dominated(flat: Floats, progress: Progress) -> Ints:
    """For each row, how many rows are at most as high in every column. Sets of rows are bits."""
    total = np.zeros(len(flat), np.int64)
    for start in range(0, len(flat), _SET_BITS):
        progress.report(start / len(flat))
        sets = _sets_below(flat, flat[start : start + _SET_BITS])
        common = next(sets)
        for each in sets:
            common &= each
        total += np.bitwise_count(common).sum(1, np.int64)
    return total


def _sets_below(flat: Floats, members: Floats) -> Iterator[np.ndarray]:
    count = len(members)
    for column, values in zip(flat.T, members.T, strict=True):
        order = np.argsort(values)
        lowest = np.zeros((count + 1, -(-count // 64)), np.uint64)
        lowest[np.arange(1, count + 1), order // 64] = np.uint64(1) << (order % 64).astype("u8")
        np.bitwise_or.accumulate(lowest, 0, out=lowest)
        yield lowest[np.searchsorted(values[order], column, "right")]


_FUNCTIONS: dict[Depth, Callable[[Floats, Progress], Floats]] = {
    Depth.L1: l1_depth,
    Depth.L2: l2_depth,
    Depth.HALFSPACE: halfspace_depth,
    Depth.HALF_REGION: half_region_depth,
    Depth.MODIFIED_HALF_REGION: modified_half_region_depth,
    Depth.MODIFIED_BAND: modified_band_depth,
}
