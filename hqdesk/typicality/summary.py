"""One verdict a day for many series, as rare as that of a single series."""

from collections.abc import Sequence

import numpy as np

from hqdesk.core.arrays import Bools, Floats, finite_mean
from hqdesk.typicality.flags import Verdicts, calibrated, days_needed


def summarize(series: Sequence[Verdicts], one_in: int, excluded: Bools | None = None) -> Verdicts:
    """The score is the series' mean surprise: one very odd series raises it, as do many rather odd.

    It is calibrated on the history's own days, so neither the number of series nor their moving
    together changes how many days are flagged. A day needs half of the series that are usually
    judged: what is left of a failed logger is no ground for calling the river ordinary.
    The river is far from its season if one series is gravely so, or half of them are.
    """
    surprise = np.array([_surprise(each) for each in series])
    judged = np.isfinite(surprise).sum(0)
    counts = judged if judged.any() else np.sum([each.sound for each in series], 0)
    sound = (counts > 0) & (2 * counts >= np.median(counts[counts > 0] if counts.any() else 0))
    score = np.where(sound, finite_mean(surprise, 0), np.nan)
    reference = np.isfinite(score) if excluded is None else np.isfinite(score) & ~excluded
    if reference.sum() < days_needed(one_in):
        return Verdicts(one_in, sound, score, np.full(len(score), np.nan), np.zeros(len(score)))
    distances = np.abs([each.far for each in series])
    is_grave = np.any([each.grave for each in series], 0)
    far = distances.max(0) * (sound & (is_grave | (2 * (distances > 0).sum(0) >= judged)))
    return Verdicts(one_in, sound, score, calibrated(score, reference), far)


def _surprise(series: Verdicts) -> Floats:
    """1/p, times how far out the score is. Every series has an oddest day, but few a wild one."""
    usual = series.score[series.rank_p > 0.05].max(initial=1.0)
    wild = np.where(series.news_p > series.rank_p, 1, np.maximum(series.score / usual, 1))
    return wild / series.news_p
