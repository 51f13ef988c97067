"""A whole review: the optimized schedule, its verdict, its bound and the advice, on two cores."""

import math
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

from hqdesk.core.progress import Progress
from hqdesk.optimize.bees import bees_optimize
from hqdesk.optimize.problem import Solved, Status
from hqdesk.review.advice import Advice, advise
from hqdesk.review.assessment import Assessment, assess, rerun_in
from hqdesk.review.ex_post import Account, Review, hindsight, returning_problem, saving_bound_mwh
from hqdesk.simulation.simulator import Schedule

if TYPE_CHECKING:
    from hqdesk.review.against_plan import AgainstPlan

_RIVERS_FOR_ADVICE = 12


class Scored(NamedTuple):
    """A schedule, and what the other models make of it."""

    review: Review
    assessment: Assessment
    status: Status = "complete"

    @property
    def saved_mwh(self) -> float:
        return self.assessment.saved_mwh

    @property
    def saved_percent(self) -> float:
        return self.review.percent(self.saved_mwh)

    @property
    def account(self) -> Account:
        """The part of the saving that other models do not confirm is taken from the water left."""
        own = self.review.account(self.review.optimized)
        left = own.left_in_reservoirs_mwh - (self.review.saved_mwh - self.saved_mwh)
        return replace(own, left_in_reservoirs_mwh=left)

    @property
    def net_mwh(self) -> float:
        """Less the cost of extra starts."""
        return self.saved_mwh - self.review.extra_start_cost_mwh(self.review.optimized)


@dataclass(frozen=True)
class Judged:
    """What was not asked for is NaN or None."""

    best: Scored
    bound_mwh: float
    advice: Advice | None
    advised: Scored | None
    """The advice's moves together."""
    repeatable: Scored | None
    """The best schedule that returns the river to the levels that it really had."""
    plan: "AgainstPlan | None" = None


def judge(
    unsolved: Review,
    progress: Progress,
    *,
    brief: bool = False,
    returning: bool = False,
    by_bees: bool = False,
) -> Judged:
    """A `brief` one has neither bound nor advice.

    HiGHS frees Python's lock, so what does not need the final schedule is done meanwhile.
    """
    bounds: list[Future[float]] = []
    aside = Progress(cancel=progress.cancel)
    with ThreadPoolExecutor(1) as pool:
        reruns = pool.submit(rerun_in, unsolved.others, unsolved.simulated)

        def scored(solved: Solved, rivers: int | None = None) -> Scored:
            review = unsolved.with_schedule(solved.schedule)
            return Scored(review, assess(review, reruns.result()[:rivers]), solved.status)

        def advised() -> tuple[Advice, Scored]:
            advice = advise(unsolved, aside)
            return advice, scored(Solved(advice.together), _RIVERS_FOR_ADVICE)

        def begin_bound(near: Schedule) -> None:
            if not (brief or bounds):
                bounds.append(pool.submit(saving_bound_mwh, unsolved, near, aside))

        advising = None if brief else pool.submit(advised)
        search = progress.part(0, 0.45 if returning else 0.9)
        if by_bees:
            solved = Solved(bees_optimize(unsolved.problem, search))
        else:
            solved = hindsight(unsolved.problem, search, begin_bound)
        begin_bound(solved.schedule)
        repeatable = None
        if returning:
            repeatable = scored(hindsight(returning_problem(unsolved), progress.part(0.45, 0.9)))
        progress.report(0.9, "Trying other models of the river")
        best = scored(solved)
    advice, together = advising.result() if advising else (None, None)
    # Heads are not quite linear, so where the bound is tight a schedule may pass it.
    reached = best.review.saved_mwh, advice.gain_mwh if advice else 0
    bound = max(bounds[0].result(), *reached) if bounds else math.nan
    best = best._replace(assessment=best.assessment.within(bound))
    return Judged(best, bound, advice, together, repeatable)
