"""A Markov chain on the quantile states, whose chances may change through the year."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import SILENT, Progress
from hqdesk.season.fourier import waves

Form = Literal["periodic", "sinkhorn", "constant"]
FORMS: tuple[Form, ...] = ("periodic", "sinkhorn", "constant")
_GRID = 720
"""Times a harmonic at which the chances are held above `_LEAST`."""
_LEAST = (2 * np.pi / _GRID) ** 2 / 8
"""By Bernstein's inequality, twice what a chance can fall between two of those times."""


@dataclass(frozen=True, eq=False)
class Moves:
    """The steps seen from one state to the next, counted at each time of year."""

    year_shares: Floats
    counts: Floats
    """(times, from, to)."""

    @classmethod
    def of(cls, year_shares: Floats, states: Ints, count: int) -> "Moves":
        """From states on even steps. A move into or out of a gap, which is -1, is not one."""
        seen = (states[:-1] >= 0) & (states[1:] >= 0)
        times, when = np.unique(year_shares[:-1][seen], return_inverse=True)
        counts = np.zeros((len(times), count, count))
        np.add.at(counts, (when, states[:-1][seen], states[1:][seen]), 1)
        return cls(times, counts)


@dataclass(frozen=True, eq=False)
class Chain:
    coefficients: Floats
    """(waves, from, to)."""

    def at(self, year_shares: Floats) -> Floats:
        """The chance of each move: (times, from, to)."""
        return np.tensordot(waves(year_shares, len(self.coefficients) // 2), self.coefficients, 1)

    def log_likelihood(self, moves: Moves) -> float:
        seen = moves.counts > 0
        return float(moves.counts[seen] @ np.log(self.at(moves.year_shares)[seen]))


def fit_chain(moves: Moves, shares: Floats, form: Form, progress: Progress = SILENT) -> Chain:
    """`shares` is how often each state occurs."""
    if form == "periodic":
        return periodic_chain(moves, shares, 1, progress)
    return sinkhorn_chain(moves, shares) if form == "sinkhorn" else constant_chain(moves, shares)


def constant_chain(moves: Moves, shares: Floats) -> Chain:
    """The moves as they were counted. A state that was never left leads to any by its share."""
    counts = moves.counts.sum(0)
    counts = np.where(counts.any(1, keepdims=True), counts, shares)
    return Chain((counts / counts.sum(1, keepdims=True))[None])


def sinkhorn_chain(moves: Moves, shares: Floats) -> Chain:
    """The counts, with rows and columns scaled until the chain keeps the states at their shares."""
    joint = moves.counts.sum(0) + 1e-4  # with zeros in the wrong places, no such scaling exists
    for _ in range(100_000):
        joint *= shares / joint.sum(0)
        joint *= (shares / joint.sum(1))[:, None]
        if np.abs(joint.sum(0) - shares).max() < 1e-12:
            break
    return Chain((joint / shares[:, None])[None])


def periodic_chain(
    moves: Moves, shares: Floats, harmonics: int = 1, progress: Progress = SILENT
) -> Chain:
    """The most likely chain that at every time of year is valid and keeps the states' shares.

    Newton's method moves only in directions that keep both sums. A barrier that fades keeps the
    chances positive, and since they sum to one, none exceeds it.
    """
    count, size = len(shares), 2 * harmonics + 1
    points = max(_GRID * harmonics, 1)
    basis = waves(np.append(moves.year_shares, np.arange(points) / points), harmonics)
    pairs = (basis[:, :, None] * basis[:, None, :]).reshape(len(basis), -1)
    least = np.repeat([0, _LEAST], [len(moves.counts), points])[:, None]
    ways = _free_ways(shares)
    fit = np.zeros((size, count * count))
    fit[0] = np.tile(shares, count)
    for barrier in 10.0 ** -np.arange(0, 9, 2):
        fading = np.full((points, count * count), barrier / points)
        weights = np.vstack([moves.counts.reshape(-1, count * count), fading])
        for _ in range(60):
            progress.check()
            chances = basis @ fit - least
            slope = (basis.T @ (weights / chances) @ ways).ravel()
            bends = (pairs.T @ (weights / chances**2)).reshape(size, size, 1, -1)
            hessian = ((ways.T * bends) @ ways).transpose(0, 2, 1, 3).reshape(len(slope), -1)
            step = np.linalg.lstsq(hessian, slope, 1e-15)[0]
            if (promise := slope @ step) < 1e-3 * barrier:
                break
            change = step.reshape(size, -1) @ ways.T
            relative = basis @ change / chances
            length = 0.9 / max(-relative.min(), 0.9)
            while length > 1e-9 and (
                (weights * np.log1p(length * relative)).sum() < 0.1 * length * promise
            ):
                length /= 2
            fit += length * change
    return Chain(fit.reshape(size, count, count))


def _free_ways(shares: Floats) -> Floats:
    """Changes of a flattened matrix that leave its row sums and `shares @ matrix` as they are."""

    def normal_to(vector: Floats) -> Floats:
        return np.linalg.svd(vector[None])[2][1:].T

    return np.kron(normal_to(shares), normal_to(np.ones(len(shares)))).astype(float)
