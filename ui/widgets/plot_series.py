"""The data behind a curve: how it is drawn, and what it reads at a given time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hqdesk.core.arrays import Floats


@dataclass(frozen=True)
class Series:
    """Means between n + 1 edges, or readings at n instants. NaN is a gap."""

    times: Floats
    values: Floats
    is_steps: bool

    @classmethod
    def of(cls, times: ArrayLike, values: ArrayLike, is_steps: bool) -> "Series":
        at, given = np.array(times, float), np.asarray(values, float)
        if given.shape != (max(len(at) - is_steps, 0),):
            raise ValueError(f"{len(at)} times do not fit values of shape {given.shape}")
        return cls(at, np.where(np.isfinite(given), given, np.nan), is_steps)

    @property
    def is_constant(self) -> bool:
        return len(np.unique(self.values)) == 1

    def outline(self) -> tuple[Floats, Floats]:
        """The corners of the line to draw."""
        if self.is_steps:
            return np.repeat(self.times, 2)[1:-1], np.repeat(self.values, 2)
        known = np.pad(~np.isnan(self.values), 1)
        alone = known[1:-1] & ~known[:-2] & ~known[2:]
        if len(self.times) < 2 or not alone.any():
            return self.times, self.values
        # A reading between two gaps has no line to either side, so it becomes a short dash.
        half = alone * np.diff(self.times).min() / 4
        corners = np.column_stack([self.times - half, self.times + half]).ravel()
        return corners, np.repeat(self.values, 2)

    def at(self, instants: Floats) -> Floats:
        """For steps, the one that holds from each instant on."""
        if not len(self.values):
            return np.full(len(instants), np.nan)
        if not self.is_steps:
            return np.interp(instants, self.times, self.values, left=np.nan, right=np.nan)
        index = np.searchsorted(self.times, instants, "right") - 1
        inside = (index >= 0) & (index < len(self.values))
        return np.where(inside, self.values[np.clip(index, 0, len(self.values) - 1)], np.nan)

    def known_between(self, start: float, end: float) -> Floats:
        if self.is_steps:
            values = self.values[(self.times[1:] > start) & (self.times[:-1] < end)]
        else:
            inside = self.values[(self.times >= start) & (self.times <= end)]
            values = np.concatenate([inside, self.at(np.array([start, end]))])
        return values[~np.isnan(values)]
