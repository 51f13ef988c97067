"""Is the saving real? Both schedules are replayed in other models that fit the records as well."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from hqdesk.calibration.ensemble import LEAST_DAYS, SHARES
from hqdesk.core.arrays import Bools, Floats, finite_mean
from hqdesk.review.causes import Cause, parts_mwh
from hqdesk.review.ex_post import Review
from hqdesk.review.model_check import check_model
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import InitialState, Simulation, simulate
from hqdesk.simulation.water_value import plant_yield_mwh_per_m3

NOTICED_M = 0.02
_MOST_POWER_ERROR_PERCENT = 5.0
_NORMAL_95 = 1.645


class Verdict(Enum):
    CONFIRMED = "confirmed"
    WITHIN_ERROR = "within model error"
    NOT_ASSESSABLE = "not assessable"


@dataclass(frozen=True, eq=False)
class Assessment:
    parts_mwh: Floats
    """The saving to go by, (causes, plants, steps)."""
    verdict: Verdict
    reason: str
    interval_mwh: tuple[float, float] | None = None
    """90 %."""
    breaking_share: float = np.nan
    """Of the rivers, those in which the optimized schedule passes a level limit by `NOTICED_M`."""
    worst_excess_m: float = np.nan
    """The median river's worst."""
    is_scored: bool = True
    """False without other models: the saving is then that of the optimizer's own."""

    @property
    def saved_mwh(self) -> float:
        """As the other models score it, from none to what the optimizer's own model gives."""
        return float(self.parts_mwh.sum())

    @property
    def causes_mwh(self) -> dict[Cause, Floats]:
        return dict(zip(Cause, self.parts_mwh, strict=True))

    def within(self, bound_mwh: float) -> "Assessment":
        """With no more in its interval than any schedule could save. A NaN bound cuts nothing."""
        if self.interval_mwh is None or not self.interval_mwh[1] > bound_mwh:
            return self
        return replace(self, interval_mwh=(self.interval_mwh[0], bound_mwh))


def assess(review: Review, reruns: Sequence[Simulation]) -> Assessment:
    """`reruns` has the real operation in each of the other rivers, from `rerun_in`.

    The optimizer favours its own model's errors, so the saving is scored by those rivers.
    """
    own = parts_mwh(
        review.simulated, review.optimized, review.timeline.steps, review.plant_yield_mwh_per_m3
    )
    if not reruns:
        reason = f"the model was fitted on fewer than {LEAST_DAYS} days"
        return Assessment(own, Verdict.NOT_ASSESSABLE, reason, is_scored=False)
    replayed = [_replayed(review, run) for run in reruns]
    parts, excess_m = (np.array(each) for each in zip(*replayed, strict=True))
    savings = parts.sum((1, 2, 3))
    cautious, usual = _cautious_and_usual(savings)
    scored = float(savings[cautious].mean())
    held = own if scored >= own.sum() else parts[cautious].mean(0) * (scored > 0)
    error = check_model(review).power_error_percent
    if np.isnan(error):
        return Assessment(
            held, Verdict.NOT_ASSESSABLE, "no power was measured to check the model against"
        )
    if error > _MOST_POWER_ERROR_PERCENT:
        reason = f"the model is {error:.1f} % off the metered power in this period"
        return Assessment(held, Verdict.NOT_ASSESSABLE, reason)
    saved, spread, scatter = float(held.sum()), savings[usual].std(ddof=1), _residual_mwh(review)
    reach = _NORMAL_95 * float(np.hypot(spread, scatter))
    centre = min(float(savings[usual].mean()), float(own.sum()))
    low, high = min(centre - reach, saved), max(centre + reach, saved)
    verdict = Verdict.CONFIRMED if low > 0 and saved >= 0.05 else Verdict.WITHIN_ERROR
    reason = f"{(savings > 0).sum()} of {len(reruns)} other models of the river show a saving"
    if low <= 0 < savings.min() and scatter > spread:
        reason += ", but the scatter in the metered power is larger"
    breaking = float((excess_m > NOTICED_M).mean())
    return Assessment(held, verdict, reason, (low, high), breaking, float(np.median(excess_m)))


def _cautious_and_usual(savings: Floats) -> tuple[Bools, Bools]:
    """The rivers of the second and third lowest fits, and those of all but the furthest out.

    The fits share their records with the optimizer's model, and so some of its errors. Their
    median would still be a little high.
    """
    fit = np.arange(len(savings)) % SHARES
    if len(savings) < SHARES:
        return fit >= 0, fit >= 0
    means = np.bincount(fit, savings) / np.bincount(fit)
    return np.isin(fit, np.argsort(means)[1:3]), fit != np.abs(means - np.median(means)).argmax()


def rerun_in(rivers: Sequence[RiverModel], run: Simulation) -> list[Simulation]:
    """The real operation in other rivers, whose local inflows again give the measured levels."""
    return [_rerun(river, run) for river in rivers]


def _rerun(river: RiverModel, run: Simulation) -> Simulation:
    given, lacking = run.conditions, river.memory - run.conditions.initial.outflow_m3s.shape[1]
    outflow, forebay, tailwater = (
        np.pad(values, ((0, 0), (max(lacking, 0), 0)), "edge")
        for values in (
            given.initial.outflow_m3s,
            given.initial.forebay_m,
            given.initial.tailwater_m,
        )
    )
    arrivals = river.arrivals_m3s(np.hstack([outflow, run.outflow_m3s]))[:, outflow.shape[1] :]
    stored = np.diff(river.cascade.volumes_m3(run.forebay_m)) / river.step_s
    conditions = replace(
        given,
        initial=InitialState(outflow, forebay, tailwater, given.initial.unit_running),
        local_inflow_m3s=stored + run.outflow_m3s - arrivals,
    )
    return simulate(river, conditions, run.schedule)


def _replayed(review: Review, run: Simulation) -> tuple[Floats, float]:
    """The saving's parts, and how much further than as run a level passes its limit."""
    best = simulate(run.river, run.conditions, review.optimized.schedule)
    steps = review.timeline.steps
    limits, was, level = run.conditions.limits, run.forebay_m[:, 1:], best.forebay_m[:, 1:]
    excess = np.maximum(
        level - np.maximum(limits.max_level_m, was), np.minimum(limits.min_level_m, was) - level
    )
    parts = parts_mwh(run, best, steps, plant_yield_mwh_per_m3(run, steps))
    return parts, float(max(excess[:, :steps].max(), 0))


def _residual_mwh(review: Review) -> float:
    """The model's unexplained scatter in each hour, on the power that the schedule moves."""
    steps, timeline = review.timeline.steps, review.timeline
    modelled = review.simulated.power_mw[:, :steps]
    miss = modelled - review.measured.power_mw
    miss -= np.nan_to_num(finite_mean(miss, 1))[:, None]
    scatter = np.nan_to_num(np.sqrt(finite_mean(miss**2, 1)))
    moved = np.abs(review.optimized.power_mw[:, :steps] - modelled)
    # A move of a fifth of the usual power is taken to meet an error that is all new.
    anew = np.minimum(5 * moved / np.maximum(modelled.mean(1, keepdims=True), 1e-9), 1)
    return float(np.sqrt(2 * ((scatter[:, None] * anew) ** 2).sum() * timeline.step_h))
