"""A series as a periodic process: its curves, its chain, and its values within each state."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import SILENT, Progress
from hqdesk.season.chain import Chain, Form, Moves, fit_chain
from hqdesk.season.fourier import Basis, Times
from hqdesk.season.quantiles import Quantiles, fit_quantiles


@dataclass(frozen=True, eq=False)
class PeriodicModel:
    quantiles: Quantiles
    moves: Moves
    chain: Chain
    is_ratio: tuple[bool, bool]
    """Whether the lowest and the highest state's values are multiples of their one curve."""
    places: tuple[Floats, ...]
    """For each state, where its recorded values lay within it, in rising order."""

    def excess(self, times: Times, thresholds: Floats) -> Floats:
        """By how much a value exceeds each threshold on average: (times, states, thresholds)."""
        origins, scales = _frames(self.quantiles.at(times), self.is_ratio)
        floor = self.quantiles.extent[0]
        raised = np.maximum(thresholds, floor)
        parts = []
        for places, origin, scale in zip(self.places, origins, scales, strict=True):
            short = origin[:, None] - raised
            first = np.searchsorted(places, -short / np.maximum(scale, 1e-100)[:, None])
            tails = np.append(np.cumsum(places[::-1])[::-1], 0)
            total = scale[:, None] * tails[first] + short * (len(places) - first)
            parts.append(total / len(places))
        return np.stack(parts, 1) + (raised - thresholds)

    def means(self, times: Times) -> Floats:
        """(times, states)."""
        floor = self.quantiles.extent[0]
        return floor + self.excess(times, np.array([floor]))[..., 0]

    def block_chances(self, times: Times, block: float, counts: Ints) -> Floats:
        """The chance of each of a run of whole numbers of blocks: (times, states, counts).

        A value is shared between the two counts about it so that the mean is kept. The first
        and the last count also take what lies beyond them.
        """
        more = (-np.diff(self.excess(times, counts.astype(float) * block)) / block).clip(0, 1)
        return -np.diff(np.minimum.accumulate(more, -1), prepend=1, append=0)

    def sample_paths(
        self, times: Times, count: int, first_state: int | None = None, seed: int = 0
    ) -> Floats:
        """Synthetic series at consecutive times: (count, times)."""
        draw, shares = np.random.default_rng(seed), self.quantiles.shares
        origins, scales = _frames(self.quantiles.at(times), self.is_ratio)
        ladders = self.chain.at(times.year).cumsum(-1)[..., :-1]
        states = np.empty((count, len(ladders)), np.int64)
        state = draw.choice(len(shares), count, p=shares)
        if first_state is not None:
            state[:] = first_state
        for step, ladder in enumerate(ladders):
            states[:, step] = state
            state = (draw.random((count, 1)) >= ladder[state]).sum(1)
        places = np.empty(states.shape)
        for which, recorded in enumerate(self.places):
            places[states == which] = draw.choice(recorded, int((states == which).sum()))
        steps = np.arange(len(ladders))
        values = origins[states, steps] + scales[states, steps] * places
        return np.maximum(values, self.quantiles.extent[0])


def fit_model(
    times: Times,
    values: Floats,
    levels: Sequence[float],
    basis: Basis,
    form: Form,
    progress: Progress = SILENT,
) -> PeriodicModel:
    """From values on even steps, with NaN in the gaps."""
    quantiles = fit_quantiles(times, values, levels, basis, progress.part(0, 0.85))
    states = quantiles.states(times, values)
    progress.report(0.85, "Fitting the chances of change")
    moves = Moves.of(times.year, states, len(levels) + 1)
    chain = fit_chain(moves, quantiles.shares, form, progress)
    # Dividing by a curve that comes near zero, as net demand's does, would give extreme values.
    low, high = quantiles.at(basis.grid())[[0, -1]]
    is_ratio = bool(low.min() > 0.1 * low.max() > 0), bool(high.min() > 0.1 * high.max() > 0)
    origins, scales = _frames(quantiles.at(times), is_ratio)
    places = []
    for state, (origin, scale) in enumerate(zip(origins, scales, strict=True)):
        inside = (states == state) & (scale > 1e-6 * scale.max())
        places.append(_places((values - origin)[inside], scale[inside]))
    return PeriodicModel(quantiles, moves, chain, is_ratio, tuple(places))


def _places(offsets: Floats, scales: Floats) -> Floats:
    """As many equally likely places as there are values, in rising order.

    Each value counts by its scale. Otherwise the zeros of a season in which the curves nearly
    touch would drag down the wet season's values, and the model would lose water.
    """
    if not len(offsets):
        return np.zeros(1)
    order = np.argsort(offsets / scales)
    weight, total = (np.append(0, np.cumsum(each[order])) for each in (scales, offsets))
    edges = np.linspace(0, weight[-1], len(weight))
    return np.sort(np.diff(np.interp(edges, weight, total)) / edges[1])


def _frames(curves: Floats, is_ratio: tuple[bool, bool]) -> tuple[Floats, Floats]:
    """A value is its state's origin plus its place times the state's scale: (states, times)."""
    unit = np.ones(curves.shape[1])
    low, high = curves[0] if is_ratio[0] else unit, curves[-1] if is_ratio[1] else unit
    return np.vstack([curves[0], curves]), np.vstack([low, np.diff(curves, axis=0), high])
