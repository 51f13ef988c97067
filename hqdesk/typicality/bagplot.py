"""The bagplot of Rousseeuw, Ruts and Tukey: a box plot for two variables."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.progress import SILENT, Progress
from hqdesk.typicality.tukey import Region, depth_region, tukey_counts

FENCE = 3.0
_RAYS = 180


@dataclass(frozen=True, eq=False)
class Bagplot:
    median: Floats
    """The centre of gravity of the deepest region."""
    bag: Floats
    """(corners, 2). It lies between the two depth regions that hold about half the points."""
    fence: Floats
    """The bag, three times as far from the median."""
    counts: Ints
    in_bag: Bools
    outliers: Bools


def bagplot(points: Floats, progress: Progress = SILENT) -> Bagplot:
    """Of (n, 2) points."""
    centre, spread = np.median(points, 0), points.std(0)
    spread = np.where(spread > 1e-13 * np.abs(centre), spread, 1.0)
    placed = (points - centre) / spread
    counts = tukey_counts(placed, placed, progress.part(0, 0.1))
    median = _deepest_region(placed, int(counts.max()), progress.part(0.1, 0.8)).centre
    half = len(points) // 2
    level = int(np.sort(counts)[::-1][half])  # its region holds over half, the next one does not
    inside, around = (counts > level).sum(), (counts >= level).sum()
    share = (half - inside) / (around - inside)
    outer = depth_region(placed, level, progress.part(0.8, 0.9))
    inner = depth_region(placed, min(level + 1, len(points)), progress.part(0.9, 1))

    def bag_radius(directions: Floats) -> Floats:
        near, far = (_radius(region, median, directions) for region in (inner, outer))
        return near + share * (far - near)

    x, y = (np.concatenate([inner.corners, outer.corners]) - median).T
    angles = np.unique(np.append(np.arctan2(y, x), np.linspace(-np.pi, np.pi, _RAYS)))
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    bag = rays * bag_radius(rays)[:, None]
    away = placed - median
    distance = np.hypot(*away.T)
    radius = bag_radius(away / np.maximum(distance, 1e-12)[:, None])
    middle = centre + spread * median
    return Bagplot(
        middle,
        middle + spread * bag,
        middle + spread * FENCE * bag,
        counts,
        distance <= radius + 1e-7,
        distance > FENCE * radius + 1e-7,
    )


def _deepest_region(points: Floats, reached: int, progress: Progress) -> Region:
    """It may hold none of the points, and so lie deeper than any of them."""
    best, beyond, step = depth_region(points, reached), len(points) + 1, 1
    while reached + 1 < beyond:
        progress.check()
        count = min(reached + step, (reached + beyond) // 2)
        region = depth_region(points, count, Progress(cancel=progress.cancel))
        if len(region.corners):
            best, reached, step = region, count, 2 * step
        else:
            beyond = count
    return best


def _radius(region: Region, origin: Floats, directions: Floats) -> Floats:
    """How far a region reaches from a point in it. An empty one reaches nowhere."""
    radius = np.zeros(len(directions))
    if len(region.corners):
        room = np.maximum(region.offsets - region.normals @ origin, 0)
        touching = (region.normals @ region.corners.T).max(1) > region.offsets - 1e-7
        normals, room = region.normals[touching], room[touching]
        for start in range(0, len(directions), 256):
            toward = directions[start : start + 256] @ normals.T
            reach = np.where(toward > 1e-8, room / np.maximum(toward, 1e-8), np.inf).min(1)
            radius[start : start + 256] = np.where(np.isfinite(reach), reach, 0)
    return radius
