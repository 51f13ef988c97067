"""A linear or mixed-integer program built from arrays."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.progress import Progress
from hqdesk.optimize.solver import INTERIOR_POINT, MIXED_INTEGER, SIMPLEX, MatrixForm, Solution

ABSENT = -1
"""Stands in an array of row or column numbers where there is none."""


class Program:
    """Minimize a cost, subject to rows that each say: Σ coefficient × column + constant = 0."""

    def __init__(self) -> None:
        self.coupled = False
        """As in `MatrixForm`."""
        self._columns: list[Floats] = []
        self._column_count = 0
        self._row_count = 0
        self._entries: list[tuple[Ints, Ints, Floats]] = []
        self._constants: list[tuple[Ints, Floats]] = []
        self._slacks: list[Ints] = []
        self._integers: list[Ints] = []

    def columns(self, where: ArrayLike, cost: ArrayLike, low: ArrayLike, high: ArrayLike) -> Ints:
        """New columns wherever `where` is True. All four broadcast to the result's shape."""
        present, *figures = np.broadcast_arrays(np.asarray(where, bool), cost, low, high)
        self._columns.append(np.array([figure[present] for figure in figures], float))
        numbers = _numbered(present, self._column_count)
        self._column_count += int(present.sum())
        return numbers

    def binaries(self, where: ArrayLike, cost: ArrayLike) -> Ints:
        numbers = self.columns(where, cost, 0, 1)
        self._integers.append(numbers[numbers != ABSENT])
        return numbers

    def elastic(
        self, where: ArrayLike, cost: ArrayLike, low: ArrayLike, high: ArrayLike, penalty: ArrayLike
    ) -> Ints:
        """A variable that may leave its bounds at a penalty: the sum of three stacked columns."""
        where, cost, low, high = np.broadcast_arrays(where, cost, low, high)
        inside = self.columns(where, cost, low, high)
        over = self.columns(where & np.isfinite(high), cost + np.asarray(penalty), 0, np.inf)
        under = self.columns(where & np.isfinite(low), cost - np.asarray(penalty), -np.inf, 0)
        self._slacks += [over[over != ABSENT], under[under != ABSENT]]
        return np.array([inside, over, under])

    def signs(self, columns: Ints) -> Floats:
        """1 for a column that can be positive, and -1 for any other."""
        return np.where(np.append(np.hstack(self._columns)[2], 0)[columns] > 0, 1.0, -1.0)

    def rows(self, where: ArrayLike) -> Ints:
        present = np.asarray(where, bool)
        numbers = _numbered(present, self._row_count)
        self._row_count += int(present.sum())
        return numbers

    def add(self, rows: Ints, columns: Ints, coefficients: ArrayLike, lag: int = 0) -> None:
        """Add terms. With `lag`, each goes in the row so many steps later."""
        if lag:
            columns, coefficients = np.broadcast_arrays(columns, coefficients)
            rows, columns, coefficients = (
                rows[..., lag:],
                columns[..., :-lag],
                coefficients[..., :-lag],
            )
        r, c, v = np.broadcast_arrays(rows, columns, coefficients)
        keep = (r != ABSENT) & (c != ABSENT) & (np.abs(v) > 1e-9)
        self._entries.append((r[keep], c[keep], v[keep].astype(float)))

    def add_spread(self, rows: Ints, columns: Ints, coefficients: Floats) -> None:
        """Terms for every lag at once: `coefficients` is (lags, steps), and `rows` (steps,)."""
        later = np.append(rows, ABSENT).take(lagged(*coefficients.shape), mode="clip")
        self.add(later, columns[..., None, :], coefficients)

    def add_constant(self, rows: Ints, values: ArrayLike) -> None:
        r, v = np.broadcast_arrays(rows, values)
        self._constants.append((r[r != ABSENT], v[r != ABSENT].astype(float)))

    def solve(self, progress: Progress, *, uses_slack: bool = True) -> Solution | None:
        """None if HiGHS finds no solution.

        Unless it is large or `uses_slack` is likely, it is first tried with hard bounds, in half
        the time.
        """
        model = self.model()
        if self._integers:
            return model.solve(progress, MIXED_INTEGER)
        hard = None if uses_slack or model.large else model.solve_with_hard_bounds(progress)
        return hard or model.solve(progress, INTERIOR_POINT) or model.solve(progress, SIMPLEX)

    def model(self) -> MatrixForm:
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        matrix = csc_array((values, (rows, columns)), (self._row_count, self._column_count))
        rows, values = (np.concatenate(part) for part in zip(*self._constants, strict=True))
        right_side = -np.bincount(rows, values, self._row_count).astype(float)
        slack, integer = np.zeros((2, self._column_count), bool)
        for marks, parts in ((slack, self._slacks), (integer, self._integers)):
            for numbers in parts:
                marks[numbers] = True
        cost, low, high = np.hstack(self._columns)
        return MatrixForm(cost, low, high, matrix, right_side, slack, integer, self.coupled)


def lagged(lags: int, steps: int) -> Ints:
    """The step that comes each lag after each step, (lags, steps)."""
    return np.arange(lags)[:, None] + np.arange(steps)


def _numbered(present: np.ndarray, first: int) -> Ints:
    return np.where(present, first - 1 + np.cumsum(present).reshape(present.shape), ABSENT)
