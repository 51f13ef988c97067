"""Judge each day against comparable ones, and calibrate the score on the series' own history."""

from dataclasses import dataclass
from enum import Enum, IntEnum

import numpy as np

from hqdesk.arrays import Bools, Floats, Ints
from hqdesk.progress import SILENT, Progress
from hqdesk.typicality.comparable import LEAST_DAYS, Comparable, Settings
from hqdesk.typicality.days import Days

NEAREST = 3
USUAL = (0.1, 0.5, 0.9)
"""The quantiles of the comparable days that a trait is measured against."""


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
    p_value: Floats
    """The share of the history's days, this one included, that score at least as high."""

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


def days_needed(one_in: int) -> int:
    """Fewer sound days could not single out one in so many."""
    return max(one_in, LEAST_DAYS + 1)


def judge(
    days: Days, settings: Settings, excluded: Bools | None = None, progress: Progress = SILENT
) -> Judgement:
    """An `excluded` day is judged, but no other day is measured against it."""
    sound = days.sound
    reference = sound if excluded is None else sound & ~excluded
    comparable = Comparable.of(days.dates, reference, settings)
    traits, oddness = np.full((2, len(Trait), len(days)), np.nan)
    usual = np.full((len(USUAL), *traits.shape), np.nan)
    p_value = np.full(len(days), np.nan)
    if reference.sum() >= days_needed(settings.one_in):
        traits = _traits(days, comparable, progress.part(0, 0.4))
        usual = _usual(traits, comparable, sound, progress.part(0.4, 1))
        oddness = _oddness(traits, usual, reference, float(np.abs(days.curves[reference]).max()))
    score = (oddness**4).sum(0) ** 0.25  # nearly the oddest trait, but the others count too
    if np.isfinite(score).any():
        p_value = calibrated(score, reference)
    return Judgement(
        settings.one_in, sound, score, p_value, days, comparable, traits, usual, oddness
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
    traits[Trait.MEAN] = (curves * days.hours).sum(1) / days.hours.sum(1)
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
