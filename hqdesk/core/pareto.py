"""Ranking by several criteria at once."""

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import SILENT, Progress


def pareto_layers(costs: Floats, progress: Progress = SILENT) -> Ints:
    """Of (n, criteria), lower being better: 1 on the front, 2 on that of the rest, and so on."""
    distinct, back = np.unique(costs, axis=0, return_inverse=True)
    columns, layers = np.ascontiguousarray(distinct.T), np.zeros(len(distinct), np.int64)
    for row, cost in enumerate(distinct):  # sorted, so whatever beats a row comes before it
        if row % 256 == 0:
            progress.report(row / len(distinct))
        better = (columns[:, :row] <= cost[:, None]).all(0)
        layers[row] = 1 + layers[:row][better].max(initial=0)
    return layers[back]
