"""Array types, and the array operations that several packages share."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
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


def bridge_gaps(values: Floats, longest: int | None = None, *, ends: bool = True) -> Floats:
    """Fill runs of NaN of at most `longest` values: linearly inside, by holding at the `ends`."""
    missing = np.isnan(values)
    if missing.all() or not missing.any():
        return values.copy()
    index = np.arange(len(values))
    outside = None if ends else np.nan
    filled = np.interp(index, index[~missing], values[~missing], outside, outside)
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
    """Along the last axis, of each value and the `count - 1` before; the first pads the front."""
    if count == 1:
        return values
    padded = np.concatenate([np.repeat(values[..., :1], count - 1, -1), values], -1)
    if values.ndim == 1:
        return np.convolve(padded, np.full(count, 1 / count), "valid")
    return sliding_window_view(padded, count, -1) @ np.full(count, 1 / count)


def held(values: Floats, longest: int) -> Floats:
    """Along the last axis, each NaN takes the latest value at most `longest` places before it."""
    index = np.arange(values.shape[-1])
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, index), -1)
    return np.where(index - latest <= longest, np.take_along_axis(values, latest, -1), np.nan)


def finite_mean(values: Floats, axis: int | None = None) -> Floats:
    """The mean of what is not NaN, and NaN where nothing is, without a warning."""
    count = np.isfinite(values).sum(axis)
    return np.nansum(values, axis) / np.where(count > 0, count, np.nan)


def finite_median(values: Floats, default: float = np.nan) -> float:
    known = values[np.isfinite(values)]
    return float(np.median(known)) if len(known) else default


def falling_fit(values: Floats) -> Floats:
    """Of each short row, the nearest that never rises, in least squares.

    scipy's `isotonic_regression` gives the same, but its import would hold up the window's start.
    """
    place = np.arange(values.shape[1])
    counts = place - place[:, None] + 1  # (first, last) of a stretch
    means = np.cumsum(np.where(counts > 0, values[:, None], 0), 2) / np.maximum(counts, 1)
    highest = np.maximum.accumulate(means[..., ::-1], 2)[..., ::-1]
    return np.where(counts > 0, highest, np.inf).min(1)


def bracket(knots: Floats, at: Floats) -> tuple[Ints, Floats]:
    """The piece between `knots` that each value is in, and how far along; clamped at the ends."""
    position = np.interp(at, knots, np.arange(len(knots), dtype=float))
    piece = np.minimum(position.astype(np.int64), len(knots) - 2)
    return piece, position - piece


def recent_mean(values: Floats, count: int, least: float | None = None) -> Floats:
    """At each edge, the mean of the `count` steps before it, if `least` (or half) are known."""
    known = np.isfinite(values)
    sums = np.cumsum(np.pad([np.where(known, values, 0), known], ((0, 0), (1, 0))), 1)
    total, seen = sums - sums[:, np.maximum(np.arange(sums.shape[1]) - count, 0)]
    return total / np.where(seen >= (least or count / 2), seen, np.nan)
