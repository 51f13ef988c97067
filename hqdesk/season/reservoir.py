"""One reservoir through the 52 weeks of the year, as a decision process.

Water is counted as the energy that it gives, and a flow of it as MW.
"""

import math
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.season.fourier import Times
from hqdesk.season.model import PeriodicModel
from hqdesk.season.objectives import Objective
from hqdesk.season.process import Process

WEEKS, WEEK_H = 52, 168
YEAR = Times.cycle(WEEKS)
USUAL_STEPS, MOST_STEPS = 50, 300
_MOST_RELEASES, _MOST_BLOCKS, _MOST_YEARS = 200, 3000, 10


@dataclass(frozen=True, eq=False)
class Lake:
    """Arrays have a value for each week."""

    storage_mwh: float
    turbines_mw: Floats
    least_release_mw: Floats
    least_share: Floats
    """Of the storage, at the week's end."""
    most_share: Floats

    @classmethod
    def plain(cls, storage_mwh: float, turbines_mw: float) -> "Lake":
        """With no limits but its size and its turbines."""
        ones = np.ones(WEEKS)
        return cls(storage_mwh, turbines_mw * ones, 0 * ones, 0 * ones, ones)


@dataclass(frozen=True, eq=False)
class StorageGrid:
    """Storage, inflow and release in whole blocks of `block_mw` for a week."""

    block_mw: float
    levels: Ints
    """The storage at which the policy is known: every block, or in a large lake every few."""
    releases: Ints
    """The release that each action plans."""
    inflows: Ints
    chance: Floats
    """Of each inflow: (weeks, states, inflows)."""
    limits: Ints
    """The least and the most storage at each week's end: (weeks, 2)."""

    @property
    def steps(self) -> int:
        return len(self.levels) - 1

    def outflows(self, week: int, releases: Ints) -> Ints:
        """What leaves for each inflow, given releases (..., levels): (..., levels, inflows).

        It is less than planned if the lake runs out, and more if it overflows.
        """
        water = self.levels[:, None] + self.inflows
        return releases[..., None].clip(water - self.limits[week, 1], water - self.limits[week, 0])


def lake_grid(
    lake: Lake, objective: Objective, model: PeriodicModel, steps: int | None = None
) -> StorageGrid:
    least, most = objective.release_range_mw(lake.turbines_mw, lake.least_release_mw)
    mean_mw = float((model.means(YEAR) @ model.quantiles.shares).mean())
    block, steps, split = _cut(
        lake.storage_mwh / WEEK_H, max(most, mean_mw), objective.fineness, steps
    )
    releases = np.arange(math.floor(least / block + 1e-9), math.ceil(most / block - 1e-9) + 1)
    # More than fills the lake and the turbines is spilled, however much it is.
    flood = steps * split + releases[-1]
    driest = max(min(math.floor(model.quantiles.extent[0] / block), 0), -flood)
    inflows = np.arange(driest, flood + 1)
    chance = model.block_chances(YEAR, block, inflows)
    used = np.flatnonzero((chance > 1e-9).any((0, 1)))
    kept = slice(used[0], used[-1] + 1)
    chance = chance[..., kept] / chance[..., kept].sum(-1, keepdims=True)
    limits = split * np.rint(steps * np.array([lake.least_share, lake.most_share]).T).astype(int)
    return StorageGrid(block, split * np.arange(steps + 1), releases, inflows[kept], chance, limits)


def lake_process(
    lake: Lake,
    objective: Objective,
    model: PeriodicModel,
    grid: StorageGrid,
    progress: Progress = SILENT,
) -> Process:
    """The release is chosen knowing the week's inflow state, but not the inflow itself."""
    levels, releases, inflows = grid.levels, grid.releases, grid.inflows
    cost = np.empty((*grid.chance.shape[:2], len(levels), len(releases)))
    # An outflow is a whole number of blocks, so each is priced once and then looked up.
    outflows = np.arange(inflows[0] - levels[-1], inflows[-1] + levels[-1] + 1)
    planned_mw, outflow_mw = (
        grid.block_mw * a.astype(float) for a in (releases[:, None], outflows)
    )
    actions = np.arange(len(releases))[:, None, None]
    for week in range(WEEKS):
        progress.report(week / WEEKS, "Working out the policy")
        turbines, duty = lake.turbines_mw[week], lake.least_release_mw[week]
        hourly = objective.hourly_cost(week, planned_mw, outflow_mw, turbines, duty)
        leaving = grid.outflows(week, releases[:, None]) - outflows[0]
        priced = np.broadcast_to(hourly, (len(releases), len(outflows)))[actions, leaving]
        cost[week] = WEEK_H * (priced @ grid.chance[week].T).T

    # Storage between two levels goes to either by chance, so that its mean is kept: an even draw
    # of less than a step is added to the inflow, and the sum is rounded down.
    split = int(levels[1])
    draws = [((0, 0), (0, 0), (draw, split - 1 - draw)) for draw in range(split)]
    chance = np.mean([np.pad(grid.chance, padding) for padding in draws], 0)
    nodes, node = np.unique(levels[:, None] - releases, return_inverse=True)
    reached = nodes[:, None] + inflows[0] + np.arange(chance.shape[-1])
    next_level = reached.clip(*grid.limits.T[..., None, None]) // split
    return Process(model.chain.at(YEAR.year), cost, node, chance, next_level)


def _cut(
    storage_mw: float, flow_mw: float, fineness: int, steps: int | None
) -> tuple[float, int, int]:
    """The block, the storage's steps, and the blocks in a step.

    They are fine enough for the storage and for the flow, as far as either's size allows.
    """
    if storage_mw > _MOST_YEARS * WEEKS * flow_mw:
        raise InputError(
            f"The storage holds more than {_MOST_YEARS} years of flow; check its size."
        )
    wanted, finest = round(storage_mw / flow_mw * fineness), flow_mw / _MOST_RELEASES
    steps = steps or min(max(USUAL_STEPS, wanted), MOST_STEPS)
    steps = max(min(steps, int(storage_mw / finest)), 1)
    split = max(round(min(wanted, _MOST_BLOCKS) / steps), 1)
    return max(storage_mw / (steps * split), finest), steps, split
