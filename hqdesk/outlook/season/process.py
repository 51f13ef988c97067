"""A periodic Markov decision process, solved by relative value iteration over its cycle.

A state is nature's state with a level, such as of a reservoir. An action takes the level to a
node, chance takes the node to the next level, and nature moves by its own chain.
"""

from dataclasses import dataclass

import numpy as np

from hqdesk.arrays import Floats, Ints
from hqdesk.errors import InputError
from hqdesk.progress import SILENT, Progress

_TOLERANCE = 1e-10
_MOST_CYCLES = 3000
_PLAIN_CYCLES = 20
"""After so many, each cycle keeps a part of the last, which stills a policy that oscillates."""


@dataclass(frozen=True, eq=False)
class Process:
    chain: Floats
    """(steps, states, next states)."""
    cost: Floats
    """(steps, states, levels, actions). Of actions that are equally good, the first is taken."""
    node: Ints
    """(levels, actions)."""
    chance: Floats
    """(steps, states, outcomes)."""
    next_level: Ints
    """(steps, nodes, outcomes)."""

    def action_values(self, step: int, later: Floats) -> Floats:
        """The cost of each action and of all that follows, given the next step's values."""
        expected = (self.chain[step] @ later).take(self.next_level[step], 1)
        at_nodes = (expected @ self.chance[step, :, :, None])[..., 0]
        return self.cost[step] + at_nodes.take(self.node, 1)

    def advance(self, step: int, policy: Ints, shares: Floats) -> Floats:
        """The chance of each state and level a step later, under that step's actions."""
        states, levels = shares.shape
        reached = self.next_level[step][self.node[np.arange(levels), policy]]
        reached += levels * np.arange(states)[:, None, None]
        weights = shares[:, :, None] * self.chance[step, :, None, :]
        moved = np.bincount(reached.ravel(), weights.ravel(), shares.size)
        return self.chain[step].T @ moved.reshape(shares.shape)


@dataclass(frozen=True, eq=False)
class Solution:
    cycle_cost: float
    """The least mean cost of a cycle, in the long run."""
    policy: Ints
    """The best action: (steps, states, levels)."""
    values: Floats
    """The cost to come, less a constant for each step: (steps, states, levels)."""
    cycles: int


def value_iteration(process: Process, progress: Progress = SILENT) -> Solution:
    """Work back through the cycle until one more adds the same cost to every state.

    The least and the most that it adds bound the optimum from both sides (Odoni).
    """
    steps = len(process.cost)
    values, first_gap = np.zeros(process.cost.shape[:3]), 0.0
    end = np.zeros(values.shape[1:])
    for cycle in range(1, _MOST_CYCLES + 1):
        later = end
        for step in reversed(range(steps)):
            later = values[step] = process.action_values(step, later).min(-1)
        added = later - end
        gap, enough = np.ptp(added), _TOLERANCE * np.abs(added).max() + 1e-13 * np.ptp(later)
        if gap <= enough:
            policy = _best_actions(process, values, end)
            return Solution(float(added.min() + gap / 2), policy, values, cycle)
        first_gap = max(first_gap, gap)
        done = np.log(first_gap / gap) / np.log(first_gap / max(enough, 1e-300))
        progress.report(done, "Working out the policy")
        end = end + added * (1 if cycle < _PLAIN_CYCLES else 0.8)
        end -= end.min()
    raise InputError(
        f"The policy has not settled after {_MOST_CYCLES:,} cycles. The storage may be too large "
        "for its inflow, or the record too short for its states to be connected."
    )


def long_run_shares(process: Process, policy: Ints, progress: Progress = SILENT) -> Floats:
    """The chance of each state and level at each step's start: (steps, states, levels)."""
    shares = np.full(policy.shape[1:], 1 / policy[0].size)
    for cycle in range(_MOST_CYCLES):
        progress.check()
        path = shares_ahead(process, policy, 0, shares, len(policy))
        if np.abs(path[-1] - shares).sum() < 1e-9:
            break
        shares = path[-1] if cycle < _PLAIN_CYCLES else 0.8 * path[-1] + 0.2 * shares
    return path[:-1]


def shares_ahead(process: Process, policy: Ints, first: int, shares: Floats, count: int) -> Floats:
    """From the chances at step `first`, those then and after each of `count` steps."""
    path = [shares]
    for step in np.arange(first, first + count) % len(policy):
        path.append(process.advance(step, policy[step], path[-1]))
    return np.array(path)


def _best_actions(process: Process, values: Floats, end: Floats) -> Ints:
    # Without an allowance, rounding would choose among equal actions and speckle the policy.
    good = values + 1e-12 * np.abs(values).max()
    laters = [*values[1:], end]
    return np.array(
        [
            (process.action_values(step, later) <= good[step, :, :, None]).argmax(-1)
            for step, later in enumerate(laters)
        ]
    )
