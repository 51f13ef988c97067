"""Up to five balanced moves that would have saved most, each replayed alone and all together."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Bools
from hqdesk.core.progress import SILENT, Progress
from hqdesk.review.ex_post import Review
from hqdesk.review.move_search import MoveSearch
from hqdesk.review.moves import MOST_LOST_AFTER, Move, Replayer
from hqdesk.simulation.simulator import Simulation

MOST_MOVES = 5
_MOST_REPLAYS = 8
"""For each move that is chosen."""
_GOOD_ENOUGH = 0.8  # of what the next in rank promises
_LEAST_MWH = 0.05
_LEAST_OF_PRODUCTION = 5e-5
_LEAST_OF_FIRST = 0.05


@dataclass(frozen=True, eq=False)
class Advised:
    move: Move
    alone: Simulation
    """The real operation with only this move."""
    gain_mwh: float


@dataclass(frozen=True, eq=False)
class Advice:
    moves: tuple[Advised, ...]
    """The one that gains most comes first."""
    together: Simulation
    gain_mwh: float
    """Of all together, in the simulator. It need not be the sum of theirs."""


def advise(review: Review, progress: Progress = SILENT) -> Advice:
    """Each move is the best that can be added to those before it, and is safe by itself too."""
    replayer = Replayer(review)
    search, now = MoveSearch(replayer), replayer.start
    found: list[Advised] = []
    set_already = np.zeros(now.outflow_m3s.shape, bool)
    failed: set[Move] = set()
    least = max(_LEAST_MWH, _LEAST_OF_PRODUCTION * review.produced_mwh)
    while len(found) < MOST_MOVES:
        progress.check()
        if (best := _next_move(replayer, search, now, set_already, least, failed)) is None:
            break
        advised, now = best
        found.append(advised)
        set_already[advised.move.plant] |= advised.move.during(len(set_already.T))
        search.take(advised.move, now)
        least = max(least, _LEAST_OF_FIRST * found[0].gain_mwh)
    found.sort(key=lambda each: -each.gain_mwh)
    return Advice(tuple(found), now, review.gain_mwh(now))


def _next_move(
    replayer: Replayer,
    search: MoveSearch,
    now: Simulation,
    set_already: Bools,
    least_mwh: float,
    failed: set[Move],
) -> tuple[Advised, Simulation] | None:
    """With `now` after it. It must gain `least_mwh`, both there and alone."""
    review, best, best_mwh = replayer.review, None, least_mwh
    tries: Counter[object] = Counter()
    for hoped_mwh, move in search.ranked():
        if best_mwh > _GOOD_ENOUGH * hoped_mwh or tries[None] == _MOST_REPLAYS:
            break
        # What stopped one move is likely to stop its neighbours.
        if move in failed or tries[move.plant, move.partner] >= 2 or tries[move.plant] >= 3:
            continue
        tries.update([None, move.plant, (move.plant, move.partner)])
        after = replayer.replay(move, now, set_already)
        if after is None or (gain := _net_mwh(review, now, after)) <= best_mwh:
            if after is None or gain <= least_mwh:
                failed.add(move)
            continue
        alone = (
            replayer.replay(move, replayer.start, set_already & False)
            if set_already.any()
            else after
        )
        if alone is not None and _net_mwh(review, replayer.start, alone) > least_mwh:
            best, best_mwh = (Advised(move, alone, review.gain_mwh(alone)), after), gain
        else:
            failed.add(move)
    return best


def _net_mwh(review: Review, before: Simulation, after: Simulation) -> float:
    """The gain less extra starts. None of it counts if it comes at the following hours' expense."""
    gain = review.gain_mwh(after) - review.gain_mwh(before)
    later = (after.power_mw - before.power_mw)[:, review.timeline.steps :]
    if -later.sum() * review.timeline.step_h > MOST_LOST_AFTER * gain:
        return 0.0
    more = after.unit_starts.sum(1) - before.unit_starts.sum(1)
    return gain - max(float(after.river.start_cost_mwh @ more), 0)
