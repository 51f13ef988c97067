"""The level below a plant."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, polyline, trailing_mean
from hqdesk.core.timeline import HOUR
from hqdesk.simulation.model import TailwaterModel

_RESPONSE_STEPS = 200


@dataclass(frozen=True)
class Tailwater:
    """A tailwater model as filters on the simulation's step: entry k weighs k steps ago.

    On steps shorter than an hour the hourly lags are kept and the rating is averaged over the
    past hour, so a schedule that is constant within hours gives the same level on the hour.
    """

    model: TailwaterModel
    recursion: Floats
    """Begins with 1; the rest is the model's memory, negated."""
    rating_gain: Floats
    backwater: Floats

    @classmethod
    def of(cls, model: TailwaterModel, step_s: int) -> "Tailwater":
        per_hour = HOUR // step_s

        def spaced(hourly: tuple[float, ...]) -> Floats:
            taps = np.zeros((len(hourly) - 1) * per_hour + 1)
            taps[::per_hour] = hourly
            return taps

        gain = spaced(model.rating_gain)
        if model.memory:
            gain = trailing_mean(np.pad(gain, (1, per_hour - 1)), per_hour)[1:]
        recursion = spaced((1.0, *(-weight for weight in model.memory)))
        return cls(model, recursion, gain, spaced(model.backwater or (0.0,)))

    @property
    def memory(self) -> int:
        return max(len(self.recursion), len(self.rating_gain), len(self.backwater))

    @cached_property
    def flow_response(self) -> Floats:
        """The level 0, 1, 2... steps after one step with the rating a metre higher."""
        return self._recursed(np.pad(self.rating_gain, (0, _RESPONSE_STEPS)))

    @cached_property
    def backwater_response(self) -> Floats:
        """The same for the next reservoir's level."""
        return self._recursed(np.pad(self.backwater, (0, _RESPONSE_STEPS)))

    def rating_m(self, outflow_m3s: Floats) -> Floats:
        return polyline(outflow_m3s, self.model.rating.x, self.model.rating.y)

    def rating_slope(self, outflow_m3s: Floats) -> Floats:
        """Metres for each m³/s."""
        return (self.rating_m(outflow_m3s + 0.01) - self.rating_m(outflow_m3s - 0.01)) / 0.02

    def steady_slope(self, outflow_m3s: Floats) -> Floats:
        """The same once the level has settled."""
        return self.rating_slope(outflow_m3s) * self.rating_gain.sum() / self.recursion.sum()

    def steady_m(self, outflow_m3s: Floats, below_m: Floats) -> Floats:
        drive = self.rating_gain.sum() * self.rating_m(outflow_m3s)
        if self.model.backwater:
            drive = drive + self.backwater.sum() * below_m
        return (self.model.offset_m + drive) / self.recursion.sum()

    def levels(self, outflow_m3s: Floats, below_m: Floats, known_m: Floats) -> Floats:
        """Run free after the levels `known_m`, of which there must be at least `memory`.

        The outflow and the next reservoir's level at each step's end cover the known steps and
        those that follow. The result covers the latter. An unknown level (NaN) is taken as steady.
        """
        past = len(known_m)
        steps = len(outflow_m3s) - past
        order = len(self.recursion) - 1
        rating = self.rating_m(outflow_m3s[past + 1 - len(self.rating_gain) :])
        drive = self.model.offset_m + np.convolve(rating, self.rating_gain, "valid")
        drive += np.convolve(below_m[past + 1 - len(self.backwater) :], self.backwater, "valid")
        if not order:
            return drive
        recent = slice(past - order, past)
        start = known_m[recent]
        if np.isnan(start).any():
            steady = self.steady_m(outflow_m3s[recent], below_m[recent])
            start = np.where(np.isnan(start), steady, start)
        drive[:order] -= np.convolve(start, self.recursion)[order:][:steps]
        return self._recursed(drive)

    def _recursed(self, drive: Floats) -> Floats:
        # The recursion is a banded triangular system. scipy.signal's filter would do too, but
        # takes most of a second to import.
        from scipy.linalg import blas

        band = np.tile(self.recursion, (len(drive), 1)).T
        return blas.dtbsv(len(self.recursion) - 1, band, drive, lower=1, diag=1)
