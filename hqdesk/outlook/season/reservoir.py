"""One reservoir through the 52 weeks of the year, as a decision process.

Water is counted as the energy that it gives, and a flow of it as MW.
"""

import math
from dataclasses import dataclass

import numpy as np

from hqdesk.arrays import Floats, Ints
from hqdesk.outlook.season.aims import Aim
from hqdesk.outlook.season.fourier import Times
from hqdesk.outlook.season.model import Model
from hqdesk.outlook.season.process import Process

WEEKS, WEEK_H = 52, 168
YEAR = Times.cycle(WEEKS)
USUAL_STEPS, MOST_STEPS = 50, 300
_MOST_RELEASES = 200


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
class Blocks:
    """The lake, with storage, inflow and release in whole blocks of `block_mw` for a week."""

    block_mw: float
    releases: Ints
    """What each action means to release."""
    inflows: Ints
    """What each outcome brings."""
    process: Process

    @property
    def steps(self) -> int:
        return len(self.process.node) - 1

    def outflow_mw(self, week: int, actions: Ints) -> Floats:
        """What leaves under each outcome, for an action at each level: (..., levels, outcomes).

        It is less than was meant if the lake runs out, and more if it overflows.
        """
        levels = np.arange(self.steps + 1)
        left = self.process.next_level[week][self.process.node[levels, actions]]
        return (levels[:, None] + self.inflows - left) * self.block_mw


def in_blocks(lake: Lake, aim: Aim, model: Model, steps: int | None = None) -> Blocks:
    """The release is chosen knowing the week's inflow state, but not the inflow itself."""
    block, steps = _block_mw(lake, aim, steps)
    least, most = aim.release_range_mw(lake.turbines_mw, lake.least_release_mw)
    releases = np.arange(math.floor(least / block + 1e-9), math.ceil(most / block - 1e-9) + 1)
    # More than fills the lake and the turbines is spilled, however much it is.
    flood = steps + math.ceil(max(most, lake.turbines_mw.max()) / block)
    driest = max(min(math.floor(model.quantiles.extent[0] / block), 0), -flood)
    inflows = np.arange(driest, flood + 1)
    chance = model.block_chances(YEAR, block, inflows)
    used = np.flatnonzero((chance > 1e-12).any((0, 1)))
    inflows, chance = inflows[used], chance[..., used]
    chance /= chance.sum(-1, keepdims=True)

    levels = np.arange(steps + 1)
    nodes = np.arange(-releases[-1], steps - releases[0] + 1)
    floor, ceiling = (np.rint(steps * s).astype(int) for s in (lake.least_share, lake.most_share))
    next_level = (nodes[:, None] + inflows).clip(floor[:, None, None], ceiling[:, None, None])
    node = levels[:, None] - releases - nodes[0]
    cost = np.empty((WEEKS, chance.shape[1], *node.shape))
    # An outflow is a whole number of blocks, so each is priced once and then looked up.
    outflows = np.arange(inflows[0] - steps, inflows[-1] + steps + 1)
    actions = np.arange(len(releases))[:, None]
    for week in range(WEEKS):
        turbines, duty = lake.turbines_mw[week], lake.least_release_mw[week]
        hourly = aim.hourly_cost(week, releases[:, None] * block, outflows * block, turbines, duty)
        leaving = levels[:, None, None] + (inflows - outflows[0]) - next_level[week][node]
        priced = np.broadcast_to(hourly, (len(releases), len(outflows)))[actions, leaving]
        cost[week] = WEEK_H * np.moveaxis(priced @ chance[week].T, -1, 0)
    process = Process(model.chain.at(YEAR.year), cost, node, chance, next_level)
    return Blocks(block, releases, inflows, process)


def _block_mw(lake: Lake, aim: Aim, steps: int | None) -> tuple[float, int]:
    """Fine enough for the storage and for the release, as far as either's size allows."""
    storage_mw, turbines = lake.storage_mwh / WEEK_H, float(lake.turbines_mw.max())
    finest = max(turbines, lake.least_release_mw.max()) / _MOST_RELEASES
    if steps is None:
        steps = min(max(USUAL_STEPS, round(storage_mw / turbines * aim.fineness)), MOST_STEPS)
    steps = max(min(steps, int(storage_mw / finest)), 1)
    return max(storage_mw / steps, finest), steps
