"""Judge each day against comparable ones, and calibrate the score on the series' own history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from functools import cached_property
from typing import TypeVar

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints, finite_mean
from hqdesk.core.progress import SILENT, Progress
from hqdesk.typicality.comparable import LEAST_DAYS, Comparable, TypicalitySettings
from hqdesk.typicality.days import Days
from hqdesk.typicality.episodes import (
    LEAST_EPISODE_DAYS,
    SEVERE,
    Departures,
    Episode,
    departures,
    episodes,
    lasting_days,
)

NEAREST = 3
USUAL = (0.1, 0.5, 0.9)
"""The quantiles of the comparable days that a trait is measured against."""
_Verdicts = TypeVar("_Verdicts", bound="Verdicts")


class Trait(IntEnum):
    MEAN = 0
    RANGE = 1
    CHANGES = 2
    RAMP = 3
    CURVATURE = 4
    SPIKE = 5
    """The furthest that one point stands out from both its neighbours."""
    DRIFT = 6
    RHYTHM = 7
    """How closely the day follows the mean shape of its comparable days: Fisher's z."""
    RHYTHM_SIZE = 8
    """How much of that shape the day has. Negative if it runs against it."""
    DISTANCE = 9
    """From its nearest comparable days, once each day's own mean is taken away."""


RHYTHMS = [Trait.RHYTHM, Trait.RHYTHM_SIZE]
_ROUGHNESS = [Trait.RAMP, Trait.CURVATURE, Trait.SPIKE, Trait.DISTANCE]
_SIZES = [Trait.RANGE, Trait.CHANGES, *_ROUGHNESS]


class Status(Enum):
    ORDINARY = "ordinary"
    FLAGGED = "flagged"
    DATA_PROBLEM = "data_problem"
    LITTLE_HISTORY = "too_little_history"


@dataclass(frozen=True, eq=False)
class Verdicts:
    """One for each day. Numbers are NaN on the days that are not judged."""

    one_in: int
    sound: Bools
    score: Floats
    rank_p: Floats
    """The share of the history's days, this one included, that score at least as high."""
    far: Floats
    """The `Departures.distance` from the season. Where it is not 0, the day is flagged."""

    @cached_property
    def p_value(self) -> Floats:
        return np.where(self.far != 0, np.minimum(self.rank_p, 1 / self.one_in), self.rank_p)

    @cached_property
    def episodes(self) -> list[Episode]:
        found = episodes(self.far, self.sound)
        return [each for each in found if each.days >= LEAST_EPISODE_DAYS]

    @cached_property
    def novelty_p(self) -> Floats:
        """`rank_p`, but the days of a long episode are not new, so they count as barely flagged."""
        is_old = lasting_days(self.far, self.sound)
        return np.where(is_old, np.maximum(self.rank_p, 1 / self.one_in), self.rank_p)

    @cached_property
    def severe(self) -> Floats:
        """The distance in an episode that is very far on most days, and else 0.

        A level's days also count singly. A flow's do not: they would come and go with the week.
        """
        distance = np.abs(self.far)
        for each in self.episodes:
            own = distance[each.rows]
            own[own > 0] = np.maximum(own[own > 0] * self.is_level, np.median(own[own > 0]))
        return distance * (distance >= SEVERE)

    @property
    def is_level(self) -> bool:
        return False

    def episode(self, row: int) -> Episode | None:
        """The one that flags a day."""
        around = (each for each in self.episodes if each.first <= row <= each.last)
        return next(around, None) if self.far[row] else None

    @property
    def flagged(self) -> Bools:
        return self.p_value * self.one_in <= 1 + 1e-9

    def status(self, row: int) -> Status:
        if not self.sound[row]:
            return Status.DATA_PROBLEM
        if np.isnan(self.p_value[row]):
            return Status.LITTLE_HISTORY
        return Status.FLAGGED if self.p_value[row] * self.one_in <= 1 + 1e-9 else Status.ORDINARY

    def ranked(self) -> Ints:
        """The flagged days, the oddest first."""
        rows = np.flatnonzero(self.flagged)
        return rows[np.argsort(-self.score[rows], kind="stable")]


@dataclass(frozen=True, eq=False)
class Judgement(Verdicts):
    days: Days
    comparable: Comparable
    traits: Floats
    """(traits, days)."""
    usual: Floats
    """(3, traits, days): the `USUAL` quantiles over each day's comparable days."""
    oddness: Floats
    """(traits, days). Above 1, a trait is further out than on 19 days in 20."""
    departures: Departures
    so_far: "Judgement | None" = None
    """If the last day is unfinished: every day up to the same hour. Its verdict is from there."""

    @property
    def is_level(self) -> bool:
        return self.days.is_level

    def on(self, row: int) -> "Judgement":
        """The judgement whose curves and traits are behind a day's verdict."""
        return self.so_far if self.so_far and row == len(self.days) - 1 else self


def with_last_day(whole: _Verdicts, so_far: Verdicts) -> _Verdicts:
    """The verdicts of whole days, but that of the last day from its first hours."""
    sound, score, rank_p, far = (
        np.append(getattr(whole, name)[:-1], getattr(so_far, name)[-1])
        for name in ("sound", "score", "rank_p", "far")
    )
    return replace(whole, sound=sound, score=score, rank_p=rank_p, far=far)


def days_needed(one_in: int) -> int:
    """With fewer days of good data, one in so many could not be told apart."""
    return max(one_in, LEAST_DAYS + 1)


def judge(
    days: Days,
    settings: TypicalitySettings,
    excluded: Bools | None = None,
    progress: Progress = SILENT,
) -> Judgement:
    """An `excluded` day is judged, but no other day is measured against it.

    The same goes for the days of a long episode, so they use up none of the flags of other days.
    """
    sound, needed = days.sound, days_needed(settings.one_in)
    reference = sound if excluded is None else sound & ~excluded
    departed = departures(days, reference, settings)
    far = departed.distance * (reference.sum() >= needed)
    lasting = lasting_days(far, sound)
    if (reference & ~lasting).sum() >= needed:
        reference = reference & ~lasting
    comparable = Comparable.of(days.dates, reference, settings)
    traits, oddness = np.full((2, len(Trait), len(days)), np.nan)
    usual = np.full((len(USUAL), *traits.shape), np.nan)
    p_value = np.full(len(days), np.nan)
    if reference.sum() >= needed:
        traits = _traits(days, comparable, progress.part(0, 0.4))
        usual = _usual(traits, comparable, sound, progress.part(0.4, 1))
        oddness = _oddness(traits, usual, reference, float(np.abs(days.curves[reference]).max()))
        oddness[Trait.MEAN, lasting] = 0  # the episode reports that; the rank is for what is new
    score = (oddness**4).sum(0) ** 0.25  # nearly the oddest trait, but the others count too
    if np.isfinite(score).any():
        p_value = calibrated(score, reference)
    return Judgement(
        settings.one_in,
        sound,
        score,
        p_value,
        far,
        days,
        comparable,
        traits,
        usual,
        oddness,
        departed,
    )


def calibrated(score: Floats, reference: Bools) -> Floats:
    """Each score's rank among those of the other reference days, as a p-value. Ties rank low."""
    score = np.round(score, 9)
    known = np.sort(score[reference])
    at_least = len(known) - np.searchsorted(known, score)
    return np.where(np.isnan(score), np.nan, (at_least + ~reference) / (len(known) + ~reference))


def look_alikes(days: Days, among: Ints, row: int, count: int = NEAREST) -> Ints:
    """The days `among` whose curves lie nearest to one day's, the nearest first."""
    among = among[among != row]
    distance = ((days.curves[among] - days.curves[row]) ** 2).sum(1)
    return among[np.argsort(distance, kind="stable")[:count]]


def _traits(days: Days, comparable: Comparable, progress: Progress) -> Floats:
    curves, points = days.curves, days.curves.shape[1]
    traits = np.full((len(Trait), len(days)), np.nan)
    change = np.diff(curves)
    traits[Trait.MEAN] = days.means
    traits[Trait.RANGE] = np.ptp(curves, axis=1)
    traits[Trait.CHANGES] = np.abs(change).sum(1)
    traits[Trait.RAMP] = np.abs(change).max(1)
    traits[Trait.CURVATURE] = np.sqrt((np.diff(change) ** 2).mean(1))
    into, out = change[:, :-1], -change[:, 1:]
    traits[Trait.SPIKE] = (np.minimum(np.abs(into), np.abs(out)) * (into * out > 0)).max(1)
    traits[Trait.DRIFT] = curves[:, -1] - curves[:, 0]
    shapes = curves - curves[:, :1]  # first, so that a flat day is exactly zero
    shapes -= shapes.mean(1, keepdims=True)
    square = (shapes**2).sum(1)
    # The shape of a nearly flat day is noise, and counts for little.
    size = np.sqrt(square + 0.1 * np.median(square[comparable.reference]))
    forms = shapes / np.where(size > 0, size, 1)[:, None]
    done = 0
    for rows, others, mask in comparable.blocks(days.sound):
        progress.report(done / len(days))
        apart = square[rows, None] + square[others] - 2 * shapes[rows] @ shapes[others].T
        apart[apart < 1e-12 * square[rows, None]] = 0
        apart[~mask] = np.inf
        nearest = np.partition(apart, NEAREST - 1, 1)[:, :NEAREST]
        traits[Trait.DISTANCE, rows] = np.sqrt(nearest / points).mean(1)
        rhythm = mask.astype(float) @ forms[others]
        rhythm /= np.maximum(np.linalg.norm(rhythm, axis=1, keepdims=True), 1e-9)
        traits[Trait.RHYTHM, rows] = np.arctanh(0.999 * (forms[rows] * rhythm).sum(1))
        traits[Trait.RHYTHM_SIZE, rows] = (shapes[rows] * rhythm).sum(1) / np.sqrt(points)
        done += len(rows)
    traits[:, ~days.sound] = np.nan
    return traits


def _usual(traits: Floats, comparable: Comparable, wanted: Bools, progress: Progress) -> Floats:
    """Each quantile is one of the values. Their ranks are sorted, which is twice as fast."""
    count, each = traits.shape[1], np.arange(len(traits))[:, None]
    order, ranks = np.argsort(traits), np.empty(traits.shape, np.int32)
    ranks[each, order] = np.arange(count)
    found, done = np.zeros((len(USUAL), *traits.shape), np.int64), 0
    for rows, others, mask in comparable.blocks(wanted):
        progress.report(done / count)
        ordered = ranks.take(others, 1)[:, None, :] + ~mask * np.int32(count)
        ordered.sort()
        places = np.rint(np.outer(USUAL, comparable.count[rows] - 1)).astype(np.int64)
        found[:, :, rows] = ordered[:, np.arange(len(rows)), places].swapaxes(0, 1)
        done += len(rows)
    return np.where(wanted, traits[each, order[each, found]], np.nan)


def _oddness(traits: Floats, usual: Floats, reference: Bools, magnitude: float) -> Floats:
    """How far each trait lies from the median, in the comparable days' spread on that side."""
    value, (low, middle, high) = traits.copy(), usual.copy()
    # Sizes are skewed: a busy season's ordinary days differ by more than a calm one's odd days.
    for each in (value, low, middle, high):
        each[_SIZES] = np.sqrt(each[_SIZES])
    grain = np.full((len(Trait), 1), 1e-6 * magnitude + 1e-12)
    grain[_SIZES], grain[Trait.RHYTHM] = np.sqrt(grain[_SIZES]), 1e-3
    # Where the comparable days are all alike, the rest of the year says what a real change is.
    least = (high - low)[:, reference].mean(1, keepdims=True) / 8 + grain
    above = value > middle
    spread = np.hypot(np.where(above, high - middle, middle - low), least)
    oddness = np.abs(value - middle) / spread
    # Smooth, well-matched or true to the rhythm is never odd.
    oddness[_ROUGHNESS] *= above[_ROUGHNESS]
    oddness[RHYTHMS] *= ~above[RHYTHMS]
    # So that a trait with a long tail does not take all the flags.
    return oddness / np.maximum(np.quantile(oddness[:, reference], 0.95, 1, keepdims=True), 1)


def summarize(series: Sequence[Verdicts], one_in: int, excluded: Bools | None = None) -> Verdicts:
    """One verdict a day for many series, as rare as that of a single series.

    The score is the series' mean rarity: one very odd series raises it, as do many rather odd.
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
