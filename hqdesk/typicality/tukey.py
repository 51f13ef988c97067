"""Exact Tukey depth in the plane, and its regions, from one sort of the directions at each point.

Directions that differ by less than about 10⁻¹⁰ count as one, so that readings which are in line
as decimals are also in line as binary numbers.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import SILENT, Progress

_CELLS = 1 << 15  # pairs at a time: they stay in the processor's cache
_TURN = float(1 << 46)
_SAME_DIRECTION = 1 << 15
_SAME_PLACE = 1e-11
_SLACK = 1e-9
_SKEW = np.array([[1.0, 0.5772156649015329], [0.0, 1.0]])  # no data lie along the sort's seam


@dataclass(frozen=True, eq=False)
class Region:
    """A convex polygon, which may have shrunk to a segment, a point or nothing."""

    corners: Floats
    """(corners, 2), anticlockwise."""
    normals: Floats
    offsets: Floats
    """Inside, `normals @ x <= offsets`."""

    @property
    def area(self) -> float:
        return float(self._triangles().sum())

    @property
    def centre(self) -> Floats:
        """Of gravity."""
        corners, areas = self.corners, self._triangles()
        if areas.sum() <= 1e-7 * np.prod(np.ptp(corners, axis=0)):
            return (corners.min(0) + corners.max(0)) / 2
        return areas @ (corners[0] + corners + np.roll(corners, -1, 0)) / (3 * areas.sum())

    def _triangles(self) -> Floats:
        x, y = (self.corners - self.corners[:1]).T
        return np.abs(x * np.roll(y, -1) - y * np.roll(x, -1)) / 2


def tukey_counts(points: Floats, sample: Floats, progress: Progress = SILENT) -> Ints:
    """For each of (m, 2) points, the fewest of (n, 2) in a closed half-plane that holds it."""
    centre, matrix = _frame(sample)
    distinct, back = np.unique(points, axis=0, return_inverse=True)
    sweeps = _sweeps((distinct - centre) @ matrix, (sample - centre) @ matrix, progress)
    return np.concatenate([np.empty(0, np.int64), *(each.depths() for each in sweeps)])[back]


def depth_region(sample: Floats, count: int, progress: Progress = SILENT) -> Region:
    """All the plane's points whose depth is at least `count`, from 1 to n."""
    return counts_and_region(sample, count, progress)[1]


def counts_and_region(
    sample: Floats, count: int, progress: Progress = SILENT
) -> tuple[Ints, Region]:
    """The depth of each of the sample's own points, and `depth_region`, from one pass."""
    centre, matrix = _frame(sample)
    distinct, back = np.unique(sample, axis=0, return_inverse=True)
    placed = (sample - centre) @ matrix
    ordered = np.sort(placed, 0)
    low, high = ordered[count - 1], ordered[-count]
    depths, normals, offsets = [], [np.eye(2), -np.eye(2)], [high, -low]
    for sweep in _sweeps((distinct - centre) @ matrix, placed, progress):
        depths.append(sweep.depths())
        normal, offset = sweep.bounds(count)
        normals.append(normal)
        offsets.append(offset)
    normal, offset = np.concatenate(normals), np.concatenate(offsets)
    corners = _clipped(np.array([low, [high[0], low[1]], high, [low[0], high[1]]]), normal, offset)
    normal = normal @ matrix.T
    region = Region(corners @ np.linalg.inv(matrix) + centre, normal, offset + normal @ centre)
    return np.concatenate(depths)[back], region


def _frame(sample: Floats) -> tuple[Floats, Floats]:
    """An affine map to axes of like size. It changes no depth."""
    centre = np.median(sample, 0)
    spread = np.abs(sample - centre).mean(0)
    return centre, _SKEW / np.where(spread > 1e-13 * np.abs(centre), spread, 1.0)[:, None]


@dataclass(frozen=True, eq=False)
class _Sweep:
    """A line turns half a turn about each pivot, and passes the sample's points one by one."""

    pivots: Floats
    keys: Ints
    """(pivots, n), rising: the line's direction, with the point's side in the two lowest bits."""
    left: Ints
    """(pivots, n): how many points lie to the left once the line has passed each."""
    coincident: Ints
    others: Ints

    def depths(self) -> Ints:
        fewer = np.minimum(self.left, self.others[:, None] - self.left)
        # Points in line are passed together.
        fewer[:, :-1][np.diff(self.keys) < _SAME_DIRECTION] = self.keys.shape[1]
        return fewer.min(1) + self.coincident

    def bounds(self, count: int) -> tuple[Floats, Floats]:
        """The half-planes through two points that leave out just fewer than `count`."""
        normals, offsets, least = [], [], (count - self.coincident)[:, None]
        for sign, outside in ((1, self.left), (-1, self.others[:, None] - self.left)):
            found = np.flatnonzero((outside < count) & (outside >= least))
            rows, places = np.divmod(found, self.keys.shape[1])
            for place in (places, np.minimum(places + 1, self.keys.shape[1] - 1)):
                along = -(self.keys[rows, place] >> 2) / _TURN
                normal = sign * np.column_stack([np.abs(along) - 1, along])
                normals.append(normal)
                offsets.append((normal * self.pivots[rows]).sum(1))
        return np.concatenate(normals), np.concatenate(offsets)


def _sweeps(pivots: Floats, sample: Floats, progress: Progress) -> Iterator[_Sweep]:
    x, y = np.ascontiguousarray(sample.T)
    step = max(_CELLS // len(sample), 1)
    for start in range(0, len(pivots), step):
        progress.report(start / len(pivots))
        block = pivots[start : start + step]
        across, up = x - block[:, :1], y - block[:, 1:]
        size = np.abs(across) + np.abs(up)
        same, above = size < _SAME_PLACE, up > 0
        size[same] = 1
        # It rises with the angle, as an arc tangent would at many times the cost.
        turn = across / np.where(above, -size, size)
        keys = ((turn * _TURN).astype(np.int64) << 2) + 2 * above
        keys[same] = -(int(_TURN) << 2) + 1
        keys.sort()
        coincident = same.sum(1)
        passed = ((keys & 3) - 1).cumsum(1)
        others = len(sample) - coincident
        left = ((others + passed[:, -1]) // 2)[:, None] - passed
        yield _Sweep(block, keys, left, coincident, others)


def _clipped(corners: Floats, normals: Floats, offsets: Floats) -> Floats:
    """Cut a polygon by the half-plane that it breaks most, until it breaks none."""
    while len(corners):
        beyond = normals @ corners.T - offsets[:, None]
        worst = beyond.max(1)
        broken = worst > _SLACK
        if not broken.any():
            break
        excess = beyond[worst.argmax()]
        broken[worst.argmax()] = False
        normals, offsets = normals[broken], offsets[broken]
        out, next_excess = excess > _SLACK, np.roll(excess, -1)
        crossing = out != np.roll(out, -1)
        share = np.clip(excess / np.where(crossing, excess - next_excess, 1), 0, 1)
        cuts = corners + share[:, None] * (np.roll(corners, -1, 0) - corners)
        corners = np.stack([corners, cuts], 1)[np.column_stack([~out, crossing])]
    return corners
