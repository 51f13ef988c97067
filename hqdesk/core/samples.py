"""A series as it was measured, and its values on even steps."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.core.timeline import HOUR, Timeline

LEAST_COVER = 0.75
"""The share of a step that samples must cover for the step to have a mean."""
LONGEST_READING_GAP_S = HOUR
"""Readings further apart than this are not interpolated between."""


@dataclass(frozen=True)
class Samples:
    """Finite values at strictly rising times, in SI units.

    Each value is the mean over the `spans_s` seconds that end at its time. Readings at an
    instant have a span of 0.
    """

    times: Ints
    spans_s: Ints
    values: Floats

    @classmethod
    def means(cls, timeline: Timeline, values: Floats) -> "Samples":
        """From one value a step; NaN is left out."""
        spans = np.full(timeline.steps, timeline.step_s, np.int64)
        return cls(timeline.edges[1:], spans, values).take(np.isfinite(values))

    @classmethod
    def readings(cls, times: Ints, values: Floats) -> "Samples":
        """From values at instants; NaN is left out."""
        return cls(times, np.zeros(len(times), np.int64), values).take(np.isfinite(values))

    @classmethod
    def joined(cls, parts: Sequence["Samples"]) -> "Samples":
        """The parts end to end."""
        return cls(
            np.concatenate([np.empty(0, np.int64), *(part.times for part in parts)]),
            np.concatenate([np.empty(0, np.int64), *(part.spans_s for part in parts)]),
            np.concatenate([np.empty(0), *(part.values for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.times)

    def take(self, which: Bools | Ints | slice) -> "Samples":
        return Samples(self.times[which], self.spans_s[which], self.values[which])

    def between(self, start: int, end: int) -> "Samples":
        """Those stamped after `start`, up to and including `end`."""
        return self.take(slice(*np.searchsorted(self.times, [start, end], "right")))

    def overlaid(self, newer: "Samples") -> "Samples":
        """Both series as one. An older mean keeps those parts of its period that are not newer."""
        if not len(newer) or not len(self):
            return newer if len(newer) else self
        older = self._cut_at(np.concatenate([newer.times - newer.spans_s, newer.times]))
        following = np.minimum(np.searchsorted(newer.times, older.times), len(newer) - 1)
        ahead_s = newer.times[following] - older.times
        displaced = (ahead_s >= 0) & (ahead_s < np.maximum(newer.spans_s[following], 1))
        both = Samples.joined([older.take(~displaced), newer])
        return both.take(np.argsort(both.times, kind="stable"))

    def _cut_at(self, cuts: Ints) -> "Samples":
        """With each period that has any of the times inside it divided there."""
        starts = self.times - self.spans_s
        owner = np.minimum(np.searchsorted(self.times, cuts), len(self) - 1)
        inside = (starts[owner] < cuts) & (cuts < self.times[owner])
        if not inside.any():
            return self
        times = np.union1d(self.times, cuts[inside])
        owner = np.searchsorted(self.times, times)
        begins = np.maximum(starts[owner], np.concatenate([starts[:1], times[:-1]]))
        return Samples(times, times - begins, self.values[owner])

    def step_means(self, timeline: Timeline) -> Floats:
        """The mean over each step, shape (steps,); NaN where too little of it is covered."""
        if not len(self):
            return np.full(timeline.steps, np.nan)
        starts = self.times - self.spans_s
        starts[1:] = np.maximum(starts[1:], self.times[:-1])
        edges = timeline.edges
        # Summing piece by piece, and not from a running total, keeps one wild value from
        # costing every later step its precision.
        cuts = np.concatenate([edges, starts, self.times])
        cuts = np.sort(cuts[(cuts >= edges[0]) & (cuts <= edges[-1])], kind="stable")
        sample = np.minimum(np.searchsorted(self.times, cuts[1:]), len(self) - 1)
        inside = (starts[sample] <= cuts[:-1]) & (cuts[1:] <= self.times[sample])
        seconds = np.diff(cuts) * inside
        step = np.minimum((cuts[:-1] - timeline.start) // timeline.step_s, timeline.steps - 1)
        cover = np.bincount(step, seconds, timeline.steps) / timeline.step_s
        total = np.bincount(step, seconds / timeline.step_s * self.values[sample], timeline.steps)
        return total / np.where(cover >= LEAST_COVER, cover, np.nan)

    def latest(self, times: Ints) -> tuple[Floats, Floats]:
        """The last value stamped by each time, and its age in seconds; NaN before the first."""
        index = np.searchsorted(self.times, times, "right") - 1
        values, stamps = np.append(self.values, np.nan), np.append(self.times, np.nan)
        return values[index], times - stamps[index]

    def at(self, times: Ints) -> Floats:
        """Readings interpolated to the given times; NaN in gaps and beyond the ends."""
        if not len(self):
            return np.full(len(times), np.nan)
        after = np.minimum(np.searchsorted(self.times, times), len(self) - 1)
        gap_s = self.times[after] - self.times[np.maximum(after - 1, 0)]
        known = (self.times[after] == times) | (gap_s <= LONGEST_READING_GAP_S)
        return np.where(known, np.interp(times, self.times, self.values, np.nan, np.nan), np.nan)
