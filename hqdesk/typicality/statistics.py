"""Each curve as a few numbers, and the histograms and box plots that compare two sets of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import HOUR

_STOPPED = 0.01  # of the high values of the series


class Statistic(Enum):
    MEAN = "Mean"
    VOLUME = "Volume"
    LOWEST = "Lowest"
    HIGHEST = "Highest"
    RANGE = "Range"
    CHANGES = "Sum of changes"
    RAMP = "Steepest ramp"
    PEAK_TIME = "Time of peak"
    STOPPED = "Hours stopped"


def describe(curves: Floats, hours: Floats, times: Floats) -> dict[Statistic, Floats]:
    """Of (curves, points), whose points stand for `hours` each and lie at `times`.

    The volume is the integral over seconds. The ramp is the largest change from one point to the
    next. A flat peak is timed at its first point. Stopped is at most 1 % of the high values.
    """
    change = np.abs(np.diff(curves))
    total = (curves * hours).sum(1)
    high = np.quantile(np.abs(curves), 0.95) if curves.size else 0.0
    return {
        Statistic.MEAN: total / hours.sum(1),
        Statistic.VOLUME: total * HOUR,
        Statistic.LOWEST: curves.min(1),
        Statistic.HIGHEST: curves.max(1),
        Statistic.RANGE: np.ptp(curves, axis=1),
        Statistic.CHANGES: change.sum(1),
        Statistic.RAMP: change.max(1),
        Statistic.PEAK_TIME: times[curves.argmax(1)],
        Statistic.STOPPED: ((np.abs(curves) <= _STOPPED * high) * hours).sum(1),
    }


@dataclass(frozen=True, eq=False)
class Box:
    """The whiskers reach the furthest values within 1.5 box lengths of the box."""

    low: float
    lower_quartile: float
    median: float
    upper_quartile: float
    high: float
    outliers: Floats

    @classmethod
    def of(cls, values: Floats) -> "Box":
        lower, median, upper = np.quantile(values, [0.25, 0.5, 0.75]).tolist()
        reach = 1.5 * (upper - lower)
        inside = (values >= lower - reach) & (values <= upper + reach)
        low, high = min(values[inside].min(), lower), max(values[inside].max(), upper)
        return cls(float(low), lower, median, upper, float(high), values[~inside])


def histograms(samples: Sequence[Floats]) -> tuple[Floats, list[Floats]]:
    """Common edges, and the share of each sample that lies between them."""
    pooled = np.concatenate(samples)
    bins = int(np.clip(np.sqrt(len(pooled)), 5, 30))
    edges = np.linspace(*_span(pooled), bins + 1)
    return edges, [np.histogram(each, edges)[0] / max(len(each), 1) for each in samples]


def density(curves: Floats, bins: int = 48) -> tuple[Floats, Floats]:
    """Edges of value, and the share of the curves between them at each point, (bins, points).

    The edges leave out the furthest 1 in 500 at either end, which are counted in the outer bins.
    """
    low, high = _span(np.quantile(curves, [0.002, 0.998]))
    # Bins that are not a whole number of the gauge's steps would draw stripes.
    levels = np.unique(curves)
    grain = float(np.median(np.diff(levels))) if len(levels) > 1 else 0.0
    width = (high - low) / bins
    if grain > width / 4:
        width = grain * np.ceil(width / grain)
        low, bins = low - grain / 2, int((high - low + grain / 2) / width) + 1
    row = np.clip(((curves - low) / width).astype(np.int64), 0, bins - 1)
    points = curves.shape[1]
    counts = np.bincount((row * points + np.arange(points)).ravel(), minlength=bins * points)
    return low + width * np.arange(bins + 1), counts.reshape(bins, points) / len(curves)


def _span(values: Floats) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    return (low, high) if high - low > 1e-9 * abs(high) else (low - 0.5, high + 0.5)
