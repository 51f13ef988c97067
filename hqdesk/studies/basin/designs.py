"""Two-level factorial designs for five factors (Oberrauch and Terrier, Tables 3 and 5)."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from hqdesk.core.arrays import Floats

Term = tuple[int, ...]
"""The factors that are multiplied, counted from 0."""
COUNT = 5


@dataclass(frozen=True)
class Design:
    title: str
    generators: tuple[Term, ...]
    """For each of the last factors, those of the first whose product it is."""

    @property
    def matrix(self) -> Floats:
        """(runs, factors) of −1 and +1. The first factor changes fastest."""
        base = grid(COUNT - len(self.generators), (-1, 1))
        return np.column_stack([base, *(column(base, term) for term in self.generators)])

    def alias_groups(self) -> list[list[Term]]:
        """Each main or two-factor effect that can be estimated, then all that it stands for."""
        matrix = self.matrix
        groups: dict[bytes, list[Term]] = {}
        for order in range(1, COUNT + 1):
            for term in combinations(range(COUNT), order):
                groups.setdefault(column(matrix, term).tobytes(), []).append(term)
        return [group for group in groups.values() if len(group[0]) <= 2]


DESIGNS = {
    "III": Design("Resolution III", ((0, 1), (0, 2))),
    "V": Design("Resolution V", ((0, 1, 2, 3),)),
    "full": Design("Full factorial", ()),
}


def grid(factors: int, levels: tuple[float, ...]) -> Floats:
    return np.array(list(product(levels, repeat=factors)), float)[:, ::-1]


def column(coded: Floats, term: Term) -> Floats:
    return coded[:, list(term)].prod(1)


def term_name(term: Term) -> str:
    """As in the paper: a13 is the interaction of the first factor and the third."""
    return "a" + "".join(str(factor + 1) for factor in term)
