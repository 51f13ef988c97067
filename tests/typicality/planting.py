"""Odd days planted in a series, each as large as `size` times the series' median daily range."""

from dataclasses import replace

import numpy as np

KINDS = ("zigzag", "spike", "reversed", "step")


def plant_episode(days, rows, *, shift=0.0, factor=1.0):
    """Whole days moved by `shift` or scaled by `factor`. They keep their shape."""
    curves = days.curves.copy()
    curves[rows] = curves[rows] * factor + shift
    return replace(days, curves=curves)


def plant_odd_days(days, rng, size=1.5, each=5):
    """The changed days, and the rows of each kind.

    A reversed day keeps its mean, and has the series' mean daily shape upside down.
    """
    curves, points = days.curves.copy(), days.curves.shape[1]
    sound = np.flatnonzero(days.sound)
    swing = size * np.median(np.ptp(curves[sound], axis=1))
    rhythm = curves[sound].mean(0) - curves[sound].mean()
    rows = dict(zip(KINDS, rng.choice(sound, (len(KINDS), each), replace=False), strict=True))
    for row in rows["zigzag"]:
        curves[row] += swing / 2 * (-1) ** np.arange(points)
    for row in rows["spike"]:
        curves[row, rng.integers(2, points - 2)] += swing
    for row in rows["reversed"]:
        curves[row] = curves[row].mean() - swing * rhythm / np.ptp(rhythm)
    for row in rows["step"]:
        curves[row, rng.integers(6, points - 6) :] += swing * rng.choice([-1, 1])
    return replace(days, curves=curves), rows
