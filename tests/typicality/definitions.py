"""Each method as it is defined, by brute force, and the samples to try them on."""

from itertools import combinations

import numpy as np
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial import ConvexHull, QhullError


def whole_numbers(*shape, most=3):
    """So few values that ties, repeats and points in line are the rule."""
    sizes = st.tuples(*(st.integers(*each) for each in shape))
    return arrays(np.float64, sizes, elements=st.integers(0, most), fill=st.nothing())


def tukey_count(point, sample):
    """For whole numbers: tries a direction just either side of each critical one."""
    away = sample - point
    directions = [np.array([1.0, 0.0])]
    for x, y in away[away.any(1)]:
        directions += [
            a * np.array([-y, x]) + b * np.array([x, y]) for a in (-1e5, 1e5) for b in (-1, 1)
        ]
    return min(int((away @ direction >= 0).sum()) for direction in directions)


def region_corners(sample, count):
    """The crossings of lines through two points that lie in every deep enough half-plane."""
    lines = [(np.array([1.0, 0.0]), p[0]) for p in sample] + [
        (np.array([0.0, 1.0]), p[1]) for p in sample
    ]
    for p, q in combinations(np.unique(sample, axis=0), 2):
        normal = np.array([p[1] - q[1], q[0] - p[0]])
        lines.append((normal, normal @ p))
    lines += [(-normal, -offset) for normal, offset in lines]
    kept = np.unique([[*n, o] for n, o in lines if (sample @ n > o + 1e-9).sum() < count], axis=0)
    pairs = kept[np.array(list(combinations(range(len(kept)), 2)))]
    pairs = pairs[np.abs(np.linalg.det(pairs[:, :, :2])) > 1e-9]
    crossings = np.linalg.solve(pairs[:, :, :2], pairs[:, :, 2:])[:, :, 0]
    return crossings[(crossings @ kept[:, :2].T <= kept[:, 2] + 1e-9).all(1)]


def region_area(sample, count):
    corners = region_corners(sample, count)
    try:
        return ConvexHull(corners).volume if len(corners) > 2 else 0.0
    except QhullError:
        return 0.0


def lp_depth(curves, power):
    apart = np.abs(curves[:, None] - curves[None]) ** power
    return 1 / (1 + (apart.mean((2, 3)) ** (1 / power)).mean(1))


def half_region_depth(curves):
    return [
        min(sum((y <= x).all() for y in curves), sum((y >= x).all() for y in curves)) / len(curves)
        for x in curves
    ]


def modified_half_region_depth(curves):
    return [min((curves <= x).all(2).mean(), (curves >= x).all(2).mean()) for x in curves]


def modified_band_depth(curves):
    bands = [(np.minimum(a, b), np.maximum(a, b)) for a, b in combinations(curves, 2)]
    return [np.mean([(low <= x) & (x <= high) for low, high in bands]) for x in curves]


def halfspace_depth(curves, level=0.25):
    count, points, variables = curves.shape
    rank, counts, sizes = int(np.ceil(level * count)), [], []
    for sample in curves.swapaxes(0, 1):
        if variables == 2:
            counts.append([tukey_count(point, sample) for point in sample])
            sizes.append(round(region_area(sample, rank), 9))
        else:
            counts.append([min((sample <= v).sum(), (sample >= v).sum()) for v in sample])
            sizes.append(np.ptp(sample[np.array(counts[-1]) >= rank]))
    weights = np.array(sizes) / sum(sizes) if any(sizes) else np.full(points, 1 / points)
    return weights @ np.array(counts) / count


def pareto_layers(costs):
    layers, left, layer = np.zeros(len(costs), int), set(range(len(costs))), 0
    while left:
        layer += 1
        front = [
            i
            for i in left
            if not any((costs[j] <= costs[i]).all() and (costs[j] < costs[i]).any() for j in left)
        ]
        layers[front] = layer
        left -= set(front)
    return layers
