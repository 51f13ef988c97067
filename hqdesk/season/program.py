"""The paper's linear program for a periodic decision process, as a check on value iteration."""

import numpy as np
from scipy.sparse import coo_array, csc_array

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.optimize.solver import MatrixForm
from hqdesk.season.process import Process

_MOST_ENTRIES = 20_000_000
_OPTIONS = {
    "solver": "ipm",
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}


def linear_program(
    process: Process, limit_s: float = 60, progress: Progress = SILENT
) -> tuple[float, Floats] | None:
    """The least cost of a cycle, and the chance of each state, level and action at each step.

    None if HiGHS has not solved it within the limit.
    """
    matrix, cost = _balances(process), process.cost.ravel()
    right, scale = np.zeros(matrix.shape[0]), float(np.abs(cost).mean()) or 1.0
    right[0] = 1
    none = np.zeros(len(cost), bool)
    model = MatrixForm(
        cost / scale, 0 * cost, np.full(len(cost), np.inf), matrix, right, none, none
    )
    progress.report(0, "Solving the linear program")
    if (found := model.solve(progress, _OPTIONS | {"time_limit": float(limit_s)})) is None:
        return None
    chances = found.values[:-1]
    return float(cost @ chances), chances.reshape(process.cost.shape)


def _balances(process: Process) -> csc_array:
    """A row for each step, state and level: what is there has come from the step before.

    Any one follows from the others, so the first says instead that a step's chances sum to one.
    """
    steps, states, levels, actions = process.cost.shape
    if np.count_nonzero(process.chance) * states * levels * actions > _MOST_ENTRIES:
        raise InputError(
            f"With {process.cost.size:,} variables, the linear program is too large to check "
            "the policy with. Choose fewer storage steps."
        )
    columns = np.arange(process.cost.size).reshape(process.cost.shape)
    parts = [(columns // actions, columns, np.ones(columns.shape))]
    for step in range(steps):
        state, outcome = np.nonzero(process.chance[step] > 1e-12)
        # The axes are: a state with an outcome, the next state, the level and the action.
        reached = np.moveaxis(process.next_level[step][process.node][..., outcome], -1, 0)
        first = ((step + 1) % steps * states + np.arange(states)) * levels
        chance = process.chance[step, state, outcome, None] * process.chain[step, state]
        rows = first[:, None, None] + reached[:, None]
        parts.append((rows, columns[step, state, None], -chance[..., None, None]))
    flat = [[array.ravel() for array in np.broadcast_arrays(*part)] for part in parts]
    row, column, value = (np.concatenate(arrays) for arrays in zip(*flat, strict=True))
    kept, total = row > 0, columns[0].ravel()
    places = np.append(row[kept], 0 * total), np.append(column[kept], total)
    entries = np.append(value[kept], np.ones(len(total)))
    return coo_array((entries, places), (steps * states * levels, columns.size)).tocsc()
