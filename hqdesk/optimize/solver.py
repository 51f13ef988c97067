"""A program as HiGHS takes it, and its solution."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from threading import Event, Thread
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.progress import Progress

# No limit here is a time: the same input must give the same answer under any load.
_OPTIONS: dict[str, object] = {"threads": 1}
MIXED_INTEGER: dict[str, object] = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-4, "mip_max_nodes": 300}
# On these programs it beats even a warm-started simplex, and among schedules of equal worth it
# ends in the middle, where the simplex would jump between extremes.
INTERIOR_POINT: dict[str, object] = {
    "solver": "ipx",
    "run_crossover": "off",
    "presolve": "off",
    "ipm_optimality_tolerance": 1e-6,
}
SIMPLEX: dict[str, object] = {"solver": "simplex"}
_FIRM = INTERIOR_POINT | {"ipm_iteration_limit": 45}
_LONG: dict[str, object] = {"solver": "hipo", "hipo_system": "normaleq", "hipo_ordering": "amd"}
"""On a coupled program its time grows in step with the horizon, and the usual method's faster.
On any other it is the slower by half."""
_BRIEF_ROWS = 3000
"""A smaller linear program ends within half a second, and is not interrupted: each of the ten
thousand times that HiGHS asks whether to stop, it waits for Python's lock."""
_POLL_S = 0.05
_LARGE_ROWS = 10_000
"""A larger coupled program is factorized in METIS's order, which is faster on the slowest of them.
Hard bounds save it little, and it often needs more iterations than that try is given."""


class QuietHighs(highspy.Highs):  # type: ignore[misc]
    """Release 1.16.0 prints its banner while it is being made, which would spoil `--json`."""

    def enableCallbacks(self) -> None:
        self.setOptionValue("output_flag", False)
        super().enableCallbacks()


@dataclass(frozen=True)
class Solution:
    values: Floats
    duals: Floats
    """Both end in an extra 0, which is what `ABSENT` picks."""
    cost: float
    penalty: float
    """The part of the cost that is for leaving elastic bounds."""


@dataclass(frozen=True)
class MatrixForm:
    """Minimize cost · x, with matrix · x = right side, and x between low and high."""

    cost: Floats
    low: Floats
    high: Floats
    matrix: csc_array
    right_side: Floats
    slack: Bools
    """The columns by which an elastic bound is left."""
    integer: Bools
    coupled: bool = False
    """At every step, one row binds all the plants together."""

    @property
    def large(self) -> bool:
        return self.coupled and len(self.right_side) > _LARGE_ROWS

    def solve_with_hard_bounds(self, progress: Progress) -> Solution | None:
        """Without the slacks. None if the whole program would use any of them."""
        found = replace(
            self, low=np.where(self.slack, 0, self.low), high=np.where(self.slack, 0, self.high)
        ).solve(progress, _FIRM)
        if found is None:
            return None
        reduced = self.cost - self.matrix.T @ found.duals[:-1]
        gains = np.where(self.high > 0, -reduced, reduced)[self.slack]
        return found if (gains <= 0).all() else None

    def solve(self, progress: Progress, options: Mapping[str, object]) -> Solution | None:
        used = (self.low != 0) | (self.high != 0)
        long = len(self.right_side) > _BRIEF_ROWS
        highs = self.loaded(used, options)
        if long and self.coupled and options.get("solver") == "ipx":
            for option, value in _LONG.items():  # without HiGHS's extras, the usual method stays
                highs.setOptionValue(option, value)
            if self.large:
                highs.setOptionValue("hipo_ordering", "metis")

        _run(highs, progress, long or bool(self.integer.any()))
        progress.check()
        solution = highs.getSolution()
        found = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if not (found or (self.integer.any() and solution.value_valid)):
            return None
        x = np.zeros(len(used))
        x[used] = solution.col_value
        paid = self.cost * x
        duals = np.append(solution.row_dual, 0.0)
        return Solution(np.append(x, 0.0), duals, float(paid.sum()), float(paid[self.slack].sum()))

    def loaded(self, used: Bools, options: Mapping[str, object]) -> Any:
        """HiGHS with these columns, ready to run."""
        highs, matrix = QuietHighs(), self.matrix[:, used]
        for option, value in (_OPTIONS | dict(options)).items():
            highs.setOptionValue(option, value)
        highs.passModel(
            *(matrix.shape[1], matrix.shape[0], matrix.nnz),
            *(int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(self.cost[used], self.low[used], self.high[used], self.right_side, self.right_side),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            self.integer[used].astype(np.int32),
        )
        return highs


def _run(highs: Any, progress: Progress, long: bool) -> None:
    """A long solve has a thread of its own, so that a cancel or Ctrl+C need not wait for it."""
    abandoned = Event()

    def interrupt(event: Any) -> None:
        event.interrupt(abandoned.is_set() or progress.should_stop)

    progress.check()
    highs.cbSimplexInterrupt.subscribe(interrupt)
    if not long:
        highs.run()
        return
    highs.cbMipInterrupt.subscribe(interrupt)
    highs.cbIpmInterrupt.subscribe(interrupt)
    solver = Thread(target=highs.run, name="solver")
    try:
        solver.start()
        while solver.is_alive():
            solver.join(_POLL_S)
            progress.check()
    finally:
        abandoned.set()
