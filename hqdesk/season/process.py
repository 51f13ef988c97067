"""A periodic Markov decision process, solved by relative value iteration over its cycle.

A state is nature's state with a level, such as of a reservoir. An action takes the level to a
node, chance takes the node to the next level, and nature moves by its own chain.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress

_TOLERANCE = 1e-10
_MOST_CYCLES = 3000
_PLAIN_CYCLES, _BOLD_CYCLES, _MEMORY = 4, 300, 12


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
class ProcessSolution:
    cycle_cost: float
    """The least mean cost of a cycle, in the long run."""
    policy: Ints
    """The best action: (steps, states, levels)."""
    values: Floats
    """The cost to come, less a constant for each step: (steps, states, levels)."""
    cycles: int


class _Anderson:
    """Where to start each cycle of an iteration, given what the cycles before it changed.

    A lake that holds years of inflow forgets its past slowly, so plain repetition would take
    thousands of cycles. The guess is the blend of recent ones whose changes most nearly cancel
    (Anderson). Should that not settle, damped steps, which always do, take over.
    """

    def __init__(self) -> None:
        self._count = 0
        self._past: deque[Floats] = deque(maxlen=_MEMORY)

    def after(self, start: Floats, change: Floats) -> Floats:
        self._count += 1
        if self._count > _BOLD_CYCLES:
            return start + 0.8 * change
        if self._count >= _PLAIN_CYCLES:
            self._past.append(np.array([change.ravel(), (start + change).ravel()]))
        if len(self._past) < 2:
            return start + change
        changes, ends = np.diff(np.array(self._past), axis=0).transpose(1, 2, 0)
        blend = np.linalg.lstsq(changes, change.ravel(), 1e-9)[0]
        return start + change - (ends @ blend).reshape(start.shape)


def value_iteration(process: Process, progress: Progress = SILENT) -> ProcessSolution:
    """Work back through the cycle until one more adds the same cost to every state.

    The least and the most that it adds bound the optimum from both sides (Odoni).
    """
    steps = len(process.cost)
    values, first_gap = np.zeros(process.cost.shape[:3]), 0.0
    end, guesses = np.zeros(values.shape[1:]), _Anderson()
    for cycle in range(1, _MOST_CYCLES + 1):
        later = end
        for step in reversed(range(steps)):
            later = values[step] = process.action_values(step, later).min(-1)
        added = later - end
        gap, enough = np.ptp(added), _TOLERANCE * np.abs(added).max() + 1e-13 * np.ptp(later)
        if gap <= enough:
            policy = _best_actions(process, values, end)
            return ProcessSolution(float(added.min() + gap / 2), policy, values, cycle)
        first_gap = max(first_gap, gap)
        done = np.log(first_gap / gap) / np.log(first_gap / max(enough, 1e-300))
        progress.report(done, "Working out the policy")
        end = guesses.after(end, added - added.mean())
    raise InputError(
        f"The policy has not settled after {_MOST_CYCLES:,} cycles. The storage may be too large "
        "for its inflow, or the record too short for its states to be connected."
    )


def long_run_shares(process: Process, policy: Ints, progress: Progress = SILENT) -> Floats:
    """The chance of each state and level at each step's start: (steps, states, levels)."""
    shares, guesses = np.full(policy.shape[1:], 1 / policy[0].size), _Anderson()
    for _ in range(_MOST_CYCLES):
        progress.check()
        path = shares_ahead(process, policy, 0, shares, len(policy))
        if np.abs(path[-1] - shares).sum() < 1e-9:
            break
        shares = guesses.after(shares, path[-1] - shares)
    return np.maximum(path[:-1], 0)


def shares_ahead(process: Process, policy: Ints, first: int, shares: Floats, count: int) -> Floats:
    """From the chances at step `first`, those then and after each of `count` steps."""
    path = [shares]
    for step in (np.arange(first, first + count) % len(policy)).tolist():
        path.append(process.advance(step, policy[step], path[-1]))
    return np.array(path)


def _best_actions(process: Process, values: Floats, end: Floats) -> Ints:
    # Without an allowance, rounding would choose among equal actions and make the policy noisy.
    good = values + 1e-12 * np.abs(values).max()
    laters = [*values[1:], end]
    return np.array(
        [
            (process.action_values(step, later) <= good[step, :, :, None]).argmax(-1)
            for step, later in enumerate(laters)
        ]
    )
