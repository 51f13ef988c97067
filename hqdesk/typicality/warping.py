"""Landmark time warping: stretch each curve's time so that like events coincide."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints


class Landmark(Enum):
    PEAK = "Peak"
    TROUGH = "Trough"
    BOTH = "Trough and peak"
    RISE = "Steepest rise"


@dataclass(frozen=True, eq=False)
class Warping:
    targets: Floats
    """The common times of the landmarks."""
    functions: Floats
    """(curves, points): the curve's own time at each common time. Strictly rising, ends fixed."""
    aligned: Floats
    warped: Bools
    """False for the curves that lack the landmarks, which are left as they are."""

    @property
    def mean(self) -> Floats:
        """Of the warped curves, if there are any."""
        return (self.aligned[self.warped] if self.warped.any() else self.aligned).mean(0)


def find_landmarks(curves: Floats, times: Floats, kind: Landmark) -> Floats:
    """(curves, landmarks), in the order that most curves have them. NaN on a flat curve."""
    if kind is Landmark.RISE:
        rise = np.diff(curves)
        found = ((times[1:] + times[:-1]) / 2)[_top(rise)]
        return np.where(rise.max(1) > 0, found, np.nan)[:, None]
    signs = {Landmark.PEAK: [1], Landmark.TROUGH: [-1], Landmark.BOTH: [-1, 1]}[kind]
    marks = np.column_stack([times[_top(sign * curves)] for sign in signs]).astype(float)
    marks[np.ptp(curves, axis=1) == 0] = np.nan
    order = np.diff(marks)
    return marks[:, ::-1] if (order < 0).sum() > (order > 0).sum() else marks


def warp(curves: Floats, times: Floats, landmarks: Floats) -> Warping:
    """Piecewise linearly, so that each curve's landmarks move to the point nearest their mean.

    Landmarks at either end or out of order cannot be moved by a strictly rising function.
    """
    ends = np.ones((len(curves), 1))
    knots = np.hstack([times[0] * ends, landmarks, times[-1] * ends])
    warped = np.diff(knots).min(1) > 0
    functions, aligned = np.tile(times.astype(float), (len(curves), 1)), curves.astype(float)
    if not warped.any():
        return Warping(np.empty(0), functions, aligned, warped)
    common = knots[warped].mean(0)
    # On a point of the grid, an aligned peak keeps its full height.
    snapped = times[np.abs(times - common[:, None]).argmin(1)]
    common = snapped if (np.diff(snapped) > 0).all() else common
    for row in np.flatnonzero(warped):
        functions[row] = np.interp(times, common, knots[row])
        aligned[row] = np.interp(functions[row], times, curves[row])
    return Warping(common[1:-1], functions, aligned, warped)


def _top(curves: Floats) -> Ints:
    """The middle of the first stretch at each curve's highest value."""
    first, index = curves.argmax(1), np.arange(curves.shape[1])
    lower = (curves < curves.max(1, keepdims=True)) & (index > first[:, None])
    stop = np.where(lower.any(1), lower.argmax(1), curves.shape[1])
    return (first + stop - 1) // 2
