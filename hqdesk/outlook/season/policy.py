"""A reservoir's best policy, with what follows from it: releases, water values and storage."""

from dataclasses import dataclass

import numpy as np

from hqdesk.arrays import Floats
from hqdesk.outlook.season.aims import Aim
from hqdesk.outlook.season.model import Model
from hqdesk.outlook.season.process import Solution, long_run_shares, shares_ahead, value_iteration
from hqdesk.outlook.season.reservoir import WEEK_H, WEEKS, YEAR, Blocks, Lake, in_blocks
from hqdesk.progress import SILENT, Progress


@dataclass(frozen=True, eq=False)
class Policy:
    """Arrays are (weeks, inflow states, storage levels), at the week's start."""

    blocks: Blocks
    solution: Solution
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
        return np.linspace(0, 1, self.blocks.steps + 1)

    @property
    def meant_mw(self) -> Floats:
        """The release that is decided, before the week's inflow is known."""
        return self.blocks.releases[self.solution.policy] * self.blocks.block_mw

    def read(self, table: Floats, week: int, state: int, fill: float) -> float:
        return float(np.interp(fill, self.fills, table[week, state]))

    def storage_ahead(self, week: int, state: int, fill: float) -> Floats:
        """The chance of each level now and after each week of the coming year: (53, levels)."""
        now = np.zeros(self.shares.shape[1:])
        now[state] = np.maximum(1 - np.abs(self.fills - fill) * self.blocks.steps, 0)
        return shares_ahead(self.blocks.process, self.solution.policy, week, now, WEEKS).sum(1)

    def fill_quantile(self, shares: Floats, level: float) -> Floats:
        """From the chances of the levels, along the last axis."""
        return self.fills[(shares.cumsum(-1) >= level - 1e-9).argmax(-1)]


def best_policy(
    lake: Lake, aim: Aim, model: Model, steps: int | None = None, progress: Progress = SILENT
) -> Policy:
    progress.report(0, "Working out the policy")
    blocks = in_blocks(lake, aim, model, steps)
    process = blocks.process
    solution = value_iteration(process, progress.part(0.2, 0.8))
    shares = long_run_shares(process, solution.policy, progress)
    outflow, release, short = np.empty((3, *shares.shape))
    for week, actions in enumerate(solution.policy):
        meant = blocks.releases[actions][..., None] * blocks.block_mw
        leaving, turbines = blocks.outflow_mw(week, actions), lake.turbines_mw[week]
        chance = process.chance[week, :, None, :]
        outflow[week] = (chance * leaving.clip(0)).sum(-1)
        release[week] = (chance * aim.generated_mw(meant, leaving, turbines)).sum(-1)
        lacking = aim.short_mw(meant, leaving, turbines, lake.least_release_mw[week])
        short[week] = (chance * lacking).sum(-1)
    inflow = model.means(YEAR)
    beyond_blocks = inflow - process.chance @ blocks.inflows * blocks.block_mw
    spill = outflow - release + beyond_blocks.clip(0)[..., None]
    value = -np.gradient(solution.values, axis=-1) / (blocks.block_mw * WEEK_H)
    yearly = (WEEK_H * float((shares * mw).sum()) for mw in (inflow[..., None], spill, short))
    return Policy(blocks, solution, release, np.maximum(value, 0), shares, *yearly)
