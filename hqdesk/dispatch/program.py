"""A linear or mixed-integer program built from arrays, and its solution by HiGHS."""

from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike

from hqdesk.arrays import Floats, Ints
from hqdesk.progress import Progress

ABSENT = -1
"""Stands in an array of row or column numbers where there is none."""


@dataclass(frozen=True)
class Solution:
    values: Floats
    duals: Floats
    """Both end in an extra 0, which is what `ABSENT` picks."""
    penalty: float
    """The cost of all that lies outside elastic bounds."""


class Program:
    """Minimize a cost, subject to rows that each say: Σ coefficient × column + constant = 0."""

    def __init__(self) -> None:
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

    def add_constant(self, rows: Ints, values: ArrayLike) -> None:
        r, v = np.broadcast_arrays(rows, values)
        self._constants.append((r[r != ABSENT], v[r != ABSENT].astype(float)))

    def solve(self, progress: Progress) -> Solution | None:
        """None if HiGHS finds no solution."""
        if self._integers:
            return self._solve(progress, _MIXED_INTEGER)
        return self._solve(progress, _INTERIOR_POINT) or self._solve(progress, _SIMPLEX)

    def _solve(self, progress: Progress, options: dict[str, object]) -> Solution | None:
        highs = highspy.Highs()
        for option, value in (_OPTIONS | options).items():
            highs.setOptionValue(option, value)
        cost, low, high = np.hstack(self._columns)
        rows, values = (np.concatenate(part) for part in zip(*self._constants, strict=True))
        right_side = -np.bincount(rows, values, self._row_count)
        integrality = np.zeros(self._column_count, np.int32)
        for numbers in self._integers:
            integrality[numbers] = 1
        starts, index, entries = self._matrix()
        highs.passModel(
            *(self._column_count, self._row_count, len(entries)),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(cost, low, high, right_side, right_side, starts, index, entries, integrality),
        )

        def interrupt(event: Any) -> None:
            event.interrupt(progress.cancel.is_set())

        for callback in (highs.cbIpmInterrupt, highs.cbSimplexInterrupt, highs.cbMipInterrupt):
            callback.subscribe(interrupt)
        highs.run()
        progress.check()
        solution = highs.getSolution()
        found = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if not (found or (self._integers and solution.value_valid)):
            return None
        x = np.append(solution.col_value, 0.0)
        slacks = np.concatenate(self._slacks)
        duals = np.append(solution.row_dual, 0.0)
        return Solution(x, duals, float(cost[slacks] @ x[slacks]))

    def _matrix(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        """By columns, with repeated terms summed."""
        rows, columns, values = (np.concatenate(part) for part in zip(*self._entries, strict=True))
        cells, which = np.unique(columns * self._row_count + rows, return_inverse=True)
        starts = np.searchsorted(cells, np.arange(self._column_count + 1) * self._row_count)
        index = cells % self._row_count
        return (
            starts.astype(np.int32),
            index.astype(np.int32),
            np.bincount(which, values).astype(float),
        )


# No limit here is a time: the same input must give the same answer on any machine.
_OPTIONS: dict[str, object] = {"output_flag": False, "threads": 1}
_MIXED_INTEGER: dict[str, object] = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-4, "mip_max_nodes": 300}
# On these programs it beats even a warm-started simplex, and among schedules of equal worth it
# ends in the middle, where the simplex would jump between extremes.
_INTERIOR_POINT: dict[str, object] = {
    "solver": "ipm",
    "run_crossover": "off",
    "presolve": "off",
    "ipm_optimality_tolerance": 1e-6,
}
_SIMPLEX: dict[str, object] = {"solver": "simplex"}


def _numbered(present: np.ndarray, first: int) -> Ints:
    return np.where(present, first - 1 + np.cumsum(present).reshape(present.shape), ABSENT)
