"""Array types, and the array operations that several packages share."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def polyline(x: ArrayLike, knots: ArrayLike, values: ArrayLike) -> Floats:
    """Piecewise-linear interpolation that continues the first and last pieces outwards."""
    at, xs, ys = np.asarray(x, float), np.asarray(knots, float), np.asarray(values, float)
    if len(xs) == 1:
        return np.full(at.shape, ys[0])
    piece = np.searchsorted(xs[1:-1], at)
    slopes = (ys[1:] - ys[:-1]) / (xs[1:] - xs[:-1])
    return ys[piece] + (at - xs[piece]) * slopes[piece]


def runs(mask: Bools) -> list[tuple[int, int]]:
    """Start and stop (exclusive) of each unbroken run of True."""
    edges = np.flatnonzero(np.diff(mask.astype(np.int8), prepend=0, append=0))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def bridge_gaps(values: Floats, longest: int | None = None) -> Floats:
    """Fill runs of NaN of at most `longest` values: linearly inside, by holding at the ends."""
    missing = np.isnan(values)
    if missing.all() or not missing.any():
        return values.copy()
    index = np.arange(len(values))
    filled = np.interp(index, index[~missing], values[~missing])
    if longest is not None:
        for start, stop in runs(missing):
            if stop - start > longest:
                filled[start:stop] = np.nan
    return filled


def delayed(values: Floats, steps: int, fill: float = np.nan) -> Floats:
    """The series `steps` later along its last axis, with `fill` in front."""
    result = np.full(values.shape, fill)
    if steps < values.shape[-1]:
        result[..., steps:] = values[..., : values.shape[-1] - steps]
    return result


def trailing_mean(values: Floats, count: int) -> Floats:
    """Mean of each value and the `count - 1` before it; the first value pads the front."""
    if count == 1:
        return values
    padded = np.concatenate([np.full(count - 1, values[0]), values])
    return np.convolve(padded, np.full(count, 1 / count), "valid")


def finite_mean(values: Floats, axis: int | None = None) -> Floats:
    """The mean of what is not NaN, and NaN where nothing is, without a warning."""
    count = np.isfinite(values).sum(axis)
    return np.nansum(values, axis) / np.where(count > 0, count, np.nan)


def finite_median(values: Floats, default: float = np.nan) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else default


def bracket(knots: Floats, at: Floats) -> tuple[Ints, Floats]:
    """The piece between `knots` that each value is in, and how far along; clamped at the ends."""
    position = np.interp(at, knots, np.arange(len(knots), dtype=float))
    piece = np.minimum(position.astype(np.int64), len(knots) - 2)
    return piece, position - piece
