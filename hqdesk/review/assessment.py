"""Is the saving real? Both schedules are replayed in rivers that the records could as well show."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from hqdesk.arrays import Floats, finite_mean
from hqdesk.review.ex_post import Review
from hqdesk.review.model_check import check_model
from hqdesk.review.water_value import plant_yield_mwh_per_m3
from hqdesk.river.calibration.ensemble import LEAST_DAYS
from hqdesk.river.river import River
from hqdesk.river.simulator import Past, Simulation, simulate

NOTICED_M = 0.02
_MOST_POWER_ERROR_PERCENT = 5.0
_NORMAL_95 = 1.645


class Verdict(Enum):
    CONFIRMED = "confirmed"
    WITHIN_ERROR = "within model error"
    NOT_ASSESSABLE = "not assessable"


@dataclass(frozen=True)
class Assessment:
    verdict: Verdict
    reason: str
    interval_mwh: tuple[float, float] | None = None
    """90 %."""
    breaking_share: float = np.nan
    """Of the rivers, those in which the optimized schedule passes a level limit by `NOTICED_M`."""
    worst_excess_m: float = np.nan
    """The median river's worst."""


def assess(review: Review, reruns: Sequence[Simulation]) -> Assessment:
    """`reruns` has the real operation in each of the other rivers, from `rerun_in`."""
    error = check_model(review).power_error_percent
    obstacle = ""
    if not reruns:
        obstacle = f"the model was fitted on fewer than {LEAST_DAYS} days"
    elif np.isnan(error):
        obstacle = "no power was measured to check the model against"
    elif error > _MOST_POWER_ERROR_PERCENT:
        obstacle = f"the model is {error:.1f} % off the metered power in this period"
    if obstacle:
        return Assessment(Verdict.NOT_ASSESSABLE, obstacle)
    savings, excess_m = np.array([_replayed(review, run) for run in reruns]).T
    saved = review.saved_mwh
    # The optimizer favours its own model's errors, so the members' mean is mostly the lower.
    spread, scatter = savings.std(ddof=1), _residual_mwh(review)
    reach = _NORMAL_95 * np.hypot(spread, scatter)
    low, high = min(savings.mean(), saved) - reach, max(savings.mean(), saved) + reach
    verdict = Verdict.CONFIRMED if low > 0 and saved >= 0.05 else Verdict.WITHIN_ERROR
    reason = f"{(savings > 0).sum()} of {len(reruns)} other models of the river show a saving too"
    if low <= 0 < savings.min() and scatter > spread:
        reason += ", but the scatter in the metered power is larger"
    breaking = float((excess_m > NOTICED_M).mean())
    return Assessment(verdict, reason, (low, high), breaking, float(np.median(excess_m)))


def rerun_in(rivers: Sequence[River], run: Simulation) -> list[Simulation]:
    """The real operation in other rivers, whose local inflows again give the measured levels."""
    return [_rerun(river, run) for river in rivers]


def _rerun(river: River, run: Simulation) -> Simulation:
    given, lacking = run.conditions, river.memory - run.conditions.past.outflow_m3s.shape[1]
    outflow, forebay, tailwater = (
        np.pad(values, ((0, 0), (max(lacking, 0), 0)), "edge")
        for values in (given.past.outflow_m3s, given.past.forebay_m, given.past.tailwater_m)
    )
    arrivals = river.arrivals_m3s(np.hstack([outflow, run.outflow_m3s]))[:, outflow.shape[1] :]
    stored = np.diff(river.cascade.volumes_m3(run.forebay_m)) / river.step_s
    conditions = replace(
        given,
        past=Past(outflow, forebay, tailwater, given.past.unit_running),
        local_inflow_m3s=stored + run.outflow_m3s - arrivals,
    )
    return simulate(river, conditions, run.schedule)


def saving_by_plant_mwh(run: Simulation, best: Simulation, steps: int) -> Floats:
    """What each produces more, less the worth of the water that it lets through more."""
    more_mw = (best.power_mw - run.power_mw)[:, :steps].sum(1)
    more_m3s = (best.outflow_m3s - run.outflow_m3s)[:, :steps].sum(1)
    return (more_mw / 3600 - plant_yield_mwh_per_m3(run, steps) * more_m3s) * run.river.step_s


def _replayed(review: Review, run: Simulation) -> tuple[float, float]:
    """The saving, and how much further past a level limit than reality the schedule goes."""
    best = simulate(run.river, run.conditions, review.optimized.schedule)
    steps = review.timeline.steps
    limits, was, level = run.conditions.limits, run.forebay_m[:, 1:], best.forebay_m[:, 1:]
    excess = np.maximum(
        level - np.maximum(limits.max_level_m, was), np.minimum(limits.min_level_m, was) - level
    )
    return float(saving_by_plant_mwh(run, best, steps).sum()), float(
        max(excess[:, :steps].max(), 0)
    )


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
