"""A reservoir's best policy, with what follows from it: releases, water values and storage."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.progress import SILENT, Progress
from hqdesk.season.model import PeriodicModel
from hqdesk.season.objectives import Objective
from hqdesk.season.process import (
    Process,
    ProcessSolution,
    long_run_shares,
    shares_ahead,
    value_iteration,
)
from hqdesk.season.reservoir import WEEK_H, WEEKS, YEAR, Lake, StorageGrid, lake_grid, lake_process


@dataclass(frozen=True, eq=False)
class Policy:
    """Arrays are (weeks, inflow states, storage levels), at the week's start."""

    grid: StorageGrid
    process: Process
    solution: ProcessSolution
    release_mw: Floats
    """The mean of what then goes through the turbines."""
    water_value: Floats
    """What one more MWh in the lake saves or earns."""
    shares: Floats
    """How often the lake is found so in the long run."""
    inflow_mwh: float
    """In a mean year, as are the next."""
    spill_mwh: float
    shortage_mwh: float

    @property
    def fills(self) -> Floats:
        """Each level as a share of the storage."""
        return np.linspace(0, 1, self.grid.steps + 1)

    @property
    def planned_mw(self) -> Floats:
        """The release that is decided, before the week's inflow is known."""
        return self.grid.releases[self.solution.policy].astype(float) * self.grid.block_mw

    def read(self, table: Floats, week: int, state: int, fill: float) -> float:
        return float(np.interp(fill, self.fills, table[week, state]))

    def storage_ahead(self, week: int, state: int, fill: float) -> Floats:
        """The chance of each level now and after each week of the coming year: (53, levels)."""
        now = np.zeros(self.shares.shape[1:])
        now[state] = np.maximum(1 - np.abs(self.fills - fill) * self.grid.steps, 0)
        return shares_ahead(self.process, self.solution.policy, week, now, WEEKS).sum(1)

    def fill_quantile(self, shares: Floats, level: float) -> Floats:
        """From the chances of the levels, along the last axis."""
        return self.fills[(shares.cumsum(-1) >= level - 1e-9).argmax(-1)]


def best_policy(
    lake: Lake,
    objective: Objective,
    model: PeriodicModel,
    steps: int | None = None,
    progress: Progress = SILENT,
) -> Policy:
    grid = lake_grid(lake, objective, model, steps)
    process = lake_process(lake, objective, model, grid, progress.part(0, 0.2))
    solution = value_iteration(process, progress.part(0.2, 0.8))
    shares = long_run_shares(process, solution.policy, progress)
    outflow, release, short = np.empty((3, *shares.shape))
    for week, actions in enumerate(solution.policy):
        releases = grid.releases[actions]
        meant = grid.block_mw * releases[..., None].astype(float)
        leaving = grid.block_mw * grid.outflows(week, releases).astype(float)
        chance, turbines = grid.chance[week, :, None, :], lake.turbines_mw[week]
        outflow[week] = (chance * leaving.clip(0)).sum(-1)
        release[week] = (chance * objective.generated_mw(meant, leaving, turbines)).sum(-1)
        lacking = objective.short_mw(meant, leaving, turbines, lake.least_release_mw[week])
        short[week] = (chance * lacking).sum(-1)
    inflow = model.means(YEAR)
    beyond_blocks = inflow - grid.chance @ grid.inflows * grid.block_mw
    spill = outflow - release + beyond_blocks.clip(0)[..., None]
    value = -np.gradient(solution.values, axis=-1) / (grid.levels[1] * grid.block_mw * WEEK_H)
    yearly = (WEEK_H * float((shares * mw).sum()) for mw in (inflow[..., None], spill, short))
    return Policy(grid, process, solution, release, np.maximum(value, 0), shares, *yearly)
