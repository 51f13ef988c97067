"""One verdict a day for many series, as rare as that of a single series."""

from collections.abc import Sequence

import numpy as np

from hqdesk.core.arrays import Bools, Floats, finite_mean
from hqdesk.typicality.flags import Verdicts, calibrated, days_needed


def summarize(series: Sequence[Verdicts], one_in: int, excluded: Bools | None = None) -> Verdicts:
    """The score is the series' mean rarity: one very odd series raises it, as do many rather odd.

    It is calibrated on the history's own days, so neither the number of series nor their moving
    together changes how many days are flagged. A day needs half of the series that are usually
    judged: what is left of a failed logger is no reason to call the river ordinary.
    The river is far from its season if one series is very far, or half of them are.
    """
    rarity = np.array([_rarity(each) for each in series])
    judged = np.isfinite(rarity).sum(0)
    counts = judged if judged.any() else np.sum([each.sound for each in series], 0)
    sound = (counts > 0) & (2 * counts >= np.median(counts[counts > 0] if counts.any() else 0))
    score = np.where(sound, finite_mean(rarity, 0), np.nan)
    reference = np.isfinite(score) if excluded is None else np.isfinite(score) & ~excluded
    if reference.sum() < days_needed(one_in):
        return Verdicts(one_in, sound, score, np.full(len(score), np.nan), np.zeros(len(score)))
    distances = np.abs([each.far for each in series])
    is_severe = np.any([each.severe for each in series], 0)
    far = distances.max(0) * (sound & (is_severe | (2 * (distances > 0).sum(0) >= judged)))
    return Verdicts(one_in, sound, score, calibrated(score, reference), far)


def _rarity(series: Verdicts) -> Floats:
    """1/p, times how far out the score is. Each series has an oddest day, few an extreme one."""
    usual = series.score[series.rank_p > 0.05].max(initial=1.0)
    excess = np.where(series.novelty_p > series.rank_p, 1, np.maximum(series.score / usual, 1))
    return excess / series.novelty_p
