"""Random changes of commitment, for rivers of few plants.

There, one plant can change its units only if another changes too, which prices do not show.
The random numbers are seeded, so the result does not vary.
"""

import numpy as np

from hqdesk.core.arrays import Ints
from hqdesk.core.progress import Progress
from hqdesk.optimize.iterate import Iterate
from hqdesk.optimize.steps import slp_step
from hqdesk.optimize.unit_commitment import unit_commitment

_NUDGE = 0.3
_STIFFNESS = (0.2, 2.5)
_LONGEST_H = 9
_NEAR = 0.002  # of the energy produced: a try that comes so near is worth refining


def local_search(best: Iterate, count: int, progress: Progress) -> list[Iterate]:
    """Each of `count` tries that bettered all before it."""
    draw = np.random.default_rng(0)
    timeline, free = best.problem.conditions.timeline, best.problem.free
    near_mwh = _NEAR * best.simulation.power_mw.sum() * timeline.step_h
    found, seen = [], {best.chosen.tobytes()}
    for turn in range(count):
        length = int(draw.integers(1, timeline.steps_in(_LONGEST_H) + 1))
        first = int(draw.integers(1 - length, np.flatnonzero(free.any(0))[-1] + 1))
        window = slice(max(first, 0), first + length)
        chosen = (_swapped if turn % 2 else _nudged)(best, window, draw)
        if chosen.tobytes() in seen:
            continue
        seen.add(chosen.tobytes())
        tried = slp_step(best, chosen, 0.2, progress)
        if tried.merit > best.merit - near_mwh:
            tried = slp_step(tried, tried.chosen, 0.06, progress)
            if tried.merit > best.merit:
                best = tried
                found.append(tried)
    return found


def _nudged(iterate: Iterate, window: slice, draw: np.random.Generator) -> Ints:
    """The choice at false prices for water."""
    nudge = np.ones(iterate.chosen.shape)
    nudge[:, window] += _NUDGE * draw.standard_normal((len(nudge), 1))
    return unit_commitment(
        iterate, np.exp(draw.uniform(*np.log(_STIFFNESS))), iterate.problem.free, nudge
    )


def _swapped(iterate: Iterate, window: slice, draw: np.random.Generator) -> Ints:
    """One plant gets a unit more or fewer, and another may do the opposite."""
    chosen = iterate.chosen.copy()
    change = draw.choice([-1, 1])
    for row in draw.permutation(len(chosen))[: draw.integers(1, 3)]:
        plant = iterate.plants[row]
        running = plant.choices.running.astype(int)
        present = running[chosen[row]].T
        miss = np.abs(running.sum(1)[:, None] - present.sum(0) - change)
        distance = np.abs(running[:, :, None] - present).sum(1)
        nearest = (1e3 * plant.misfit_m3s + 3 * miss + distance).argmin(0)
        chosen[row, window] = np.where(iterate.problem.free[row], nearest, chosen[row])[window]
        change = -change
    return chosen
