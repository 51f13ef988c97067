"""A whole review: the optimized schedule, its verdict and its bound, on two cores."""

import math
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import NamedTuple

from hqdesk.dispatch.bees import bees_optimize
from hqdesk.dispatch.optimizer import optimize
from hqdesk.dispatch.problem import Solved, Status
from hqdesk.progress import Progress
from hqdesk.review.assessment import Assessment, assess, rerun_in
from hqdesk.review.ex_post import Review, saving_bound_mwh
from hqdesk.river.river import River
from hqdesk.river.simulator import Schedule


class Judged(NamedTuple):
    review: Review
    assessment: Assessment
    bound_mwh: float
    """On the saving; NaN if none was asked for, or found."""
    status: Status


def judge(
    posed: Review, others: Sequence[River], progress: Progress, *, bounded: bool, by_bees: bool
) -> Judged:
    """HiGHS frees Python's lock, so what does not need the final schedule is done meanwhile."""
    bounds: list[Future[float]] = []
    with ThreadPoolExecutor(1) as pool:

        def begin_bound(near: Schedule) -> None:
            if bounded and not bounds:
                bounds.append(pool.submit(saving_bound_mwh, posed, near, progress))

        reruns, search = pool.submit(rerun_in, others, posed.simulated), progress.part(0, 0.9)
        if by_bees:
            best = Solved(bees_optimize(posed.problem, search))
        else:
            best = optimize(posed.problem, search, begin_bound)
        begin_bound(best.schedule)
        progress.report(0.9, "Trying other models of the river")
        review = posed.with_schedule(best.schedule)
        found = assess(review, reruns.result())
    # Heads are not quite linear, so where the bound is tight the schedule may pass it.
    bound = max(bounds[0].result(), review.saved_mwh) if bounds else math.nan
    return Judged(review, found, bound, best.status)
