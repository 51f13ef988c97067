"""The value of energy that is held back against a shortage: an American option on a lattice."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from hqdesk.core.arrays import Floats

DRY_SHARE = 0.2
"""Risk aversion moves weight to this share of the cases, the driest."""
_NODES = 40


@dataclass(frozen=True, eq=False)
class Lattice:
    """A Markov chain, by day, for the flexibility that there would be if none were sold."""

    flexibility_mwh: tuple[Floats, ...]
    """Of each day's nodes."""
    first: Floats
    """The chance of each node of the first day."""
    steps: tuple[Floats, ...]
    """[from, to]: the chances of going from one day's nodes to the next day's."""

    @classmethod
    def of(cls, paths_mwh: Floats, weights: Floats) -> "Lattice":
        """From cases (cases, days). The nodes are closest in the tails, where shortages are."""
        paths, weights = paths_mwh[weights > 0], weights[weights > 0] / weights.sum()
        levels = ndtr(np.linspace(-2.8, 2.8, _NODES - 1))
        nodes = [
            np.unique(np.searchsorted(np.quantile(day, levels), day), return_inverse=True)[1]
            for day in paths.T
        ]
        values = tuple(
            np.bincount(node, weights * day) / np.bincount(node, weights)
            for node, day in zip(nodes, paths.T, strict=True)
        )
        steps = []
        for today, tomorrow in pairwise(nodes):
            counts = np.zeros((today.max() + 1, tomorrow.max() + 1))
            np.add.at(counts, (today, tomorrow), weights)
            steps.append(counts / counts.sum(1, keepdims=True))
        return cls(values, np.bincount(nodes[0], weights).astype(float), tuple(steps))

    @property
    def chances(self) -> list[Floats]:
        """Of each day's nodes."""
        found = [self.first]
        for step in self.steps:
            found.append(found[-1] @ step)
        return found

    def missing_mwh(self, day: int, sold_mwh: Floats, held_mwh: Floats | float) -> Floats:
        """The shortage that `held_mwh` would cover, if sold after `sold_mwh`: (nodes, n)."""
        return np.clip(sold_mwh + held_mwh - self.flexibility_mwh[day][:, None], 0, held_mwh)


def holding_values(
    lattice: Lattice, shortage_price: Floats, sold_mwh: Floats, held_mwh: Floats | float
) -> list[Floats]:
    """For each day, what it is worth at each node to carry `held_mwh` past that day: (nodes, n).

    Held energy can be used once, on any later day, to save a purchase. Going backwards, a node is
    worth the greater of using it there and holding on.
    """
    last = len(lattice.steps)
    waiting = [np.zeros((len(lattice.flexibility_mwh[last]), len(sold_mwh)))]
    for day in range(last, 0, -1):
        used = shortage_price[day] * lattice.missing_mwh(day, sold_mwh, held_mwh)
        waiting.append(lattice.steps[day - 1] @ np.maximum(used, waiting[-1]))
    return waiting[::-1]


def risk_weights(final_mwh: Floats, risk_aversion: float) -> Floats:
    """Weights of the cases that blend the mean of all with the mean of the driest."""
    count = max(round(DRY_SHARE * len(final_mwh)), 1)
    weights = np.full(len(final_mwh), (1 - risk_aversion) / len(final_mwh))
    weights[np.argsort(final_mwh, kind="stable")[:count]] += risk_aversion / count
    return weights


@dataclass(frozen=True, eq=False)
class SalesValue:
    """What selling brings, for flexibility cut into slices that are sold in order.

    The tables are (days, slices + 1): the sum over the slices up to each edge, sold on that day.
    """

    edges_mwh: Floats
    gain: Floats
    option: Floats
    """The option value that the sale gives up. `gain` is net of it."""

    @classmethod
    def at_face_value(cls, price: Floats, most_mwh: float) -> "SalesValue":
        edges = np.array([0, most_mwh])
        return cls(edges, np.outer(price, edges), np.zeros((len(price), 2)))

    @classmethod
    def with_option(
        cls,
        lattice: Lattice,
        price: Floats,
        shortage_price: Floats,
        water_value: float,
        edges_mwh: Floats,
    ) -> "SalesValue":
        """A slice that is missing on its day is not sold. One that is sold gives up its option."""
        sold, size = edges_mwh[:-1], np.diff(edges_mwh)
        waiting = holding_values(lattice, shortage_price, sold, size)
        there, option = np.empty((2, len(price), len(sold)))
        for day, chance in enumerate(lattice.chances):
            present = 1 - lattice.missing_mwh(day, sold, size) / size
            there[day], option[day] = chance @ present, chance @ (present * waiting[day])
        # The plan pays the water value for every slice, but one that never comes had none.
        gain = size * (price[:, None] * there + water_value * (1 - there[-1])) - option
        # Water that must leave is better sold than spilled, whatever is to come.
        gain = np.maximum(gain, size * np.minimum(price, 0.01 * price)[:, None])
        gains, options = (np.pad(np.cumsum(each, 1), ((0, 0), (1, 0))) for each in (gain, option))
        return cls(edges_mwh, gains, options)

    def of_sales(self, table: Floats, sales_mwh: Floats) -> Floats:
        """Each day's part of `gain` or `option`."""
        sold = np.cumsum(sales_mwh)
        spans = zip(table, sold - sales_mwh, sold, strict=True)
        return np.array([np.diff(np.interp(ends, self.edges_mwh, row))[0] for row, *ends in spans])
