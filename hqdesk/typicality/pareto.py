"""Pareto-efficient depth: a curve is typical if no other is more typical by every criterion."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.typicality.statistics import Statistic

CRITERIA = (
    Statistic.VOLUME,
    Statistic.CHANGES,
    Statistic.RANGE,
    Statistic.RAMP,
    Statistic.PEAK_TIME,
    Statistic.STOPPED,
)


def off_centre(values: Floats, period: float | None = None) -> Floats:
    """The absolute spatial rank: 0 at the median and near 1 at either extreme.

    Values on a circle of `period`, such as times of day, are first cut opposite their mean.
    """
    if period is not None:
        angle = np.angle(np.exp(2j * np.pi * values / period).sum())
        values = (values - angle * period / (2 * np.pi) + period / 2) % period
    # Sums of the same readings in another order are still a tie.
    values = np.rint(1e11 * values / (float(np.abs(values).max()) or 1.0))
    ordered = np.sort(values)
    below = np.searchsorted(ordered, values)
    above = len(values) - np.searchsorted(ordered, values, "right")
    return np.abs(below - above) / len(values)
