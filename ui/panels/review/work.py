"""The page's job. It runs in a worker, which also bears the cost of importing the engine."""

from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from hqdesk.errors import InputError
from hqdesk.progress import Progress
from hqdesk.timeline import local_time, short_day_text
from hqdesk.workspace import Workspace

from ...units import Units
from .findings import Causes, Coverage, Errors, Findings, Operation, Refusal, Request, Schedules

if TYPE_CHECKING:
    from hqdesk.review.ex_post import Review
    from hqdesk.river.simulator import Simulation
    from hqdesk.tasks.calibration import Calibration
    from hqdesk.tasks.review.day import DayReview


def find(workspace: Workspace, request: Request, progress: Progress) -> Findings | Refusal:
    from hqdesk.review.wording import answer, bound, caveats, comparison, verdict
    from hqdesk.tasks.review.day import review_day

    coverage = _coverage(workspace)
    try:
        result = review_day(workspace, request.day, request.hours, progress)
    except InputError as error:
        return Refusal(request, coverage, str(error))
    review = result.review
    return Findings(
        request,
        coverage,
        f"{workspace.cascade.title} {request.text}",
        answer(review),
        verdict(result.assessment),
        [*filter(None, [bound(review, result.bound_mwh)]), *caveats(review)],
        _basis(request, result.calibration),
        review.saved_mwh,
        review.saved_percent,
        review.account(review.simulated).produced_mwh,
        comparison(review),
        _schedules(review),
        _errors(review),
        _causes(workspace, result),
        result,
    )


def _coverage(workspace: Workspace) -> Coverage | None:
    span = workspace.measured_span()
    if span is None:
        return None
    first, unfinished = (local_time(instant, workspace.cascade.zone).date() for instant in span)
    return Coverage(first, max(unfinished - timedelta(days=1), first))


def _basis(request: Request, calibration: "Calibration") -> str:
    first, last = calibration.first, calibration.last
    seen = first <= request.day and request.last_day <= last
    fitted_on = " to ".join(short_day_text(day) for day in (first, last))
    included = ", this period included" * seen
    return f"Calibration {calibration.version}, fitted on {fitted_on}{included}"


def _schedules(review: "Review") -> Schedules:
    simulated, optimized, steps = review.simulated, review.optimized, review.timeline.steps
    # Where the history ends, the simulations hold the last flows. That is not worth showing.
    measured = np.isfinite(review.records.outflow_m3s[:, review.first :]).any(0)
    stop = max(steps, int(np.flatnonzero(measured).max(initial=0)) + 1)

    def operation(simulation: "Simulation") -> Operation:
        return Operation(
            simulation.turbine_flow_m3s[:, :stop],
            simulation.schedule.spill_m3s[:, :stop],
            simulation.forebay_m[:, : stop + 1],
            simulation.units_running[:, :stop],
            review.account(simulation).starts,
        )

    limits = simulated.conditions.limits
    return Schedules(
        simulated.conditions.timeline.edges[: stop + 1],
        steps,
        operation(simulated),
        operation(optimized),
        limits.min_level_m[:, :stop],
        limits.max_level_m[:, :stop],
        (optimized.head_m - simulated.head_m)[:, :steps].mean(1),
        (optimized.forebay_m - simulated.forebay_m)[:, steps],
    )


def _causes(workspace: Workspace, result: "DayReview") -> Causes:
    from hqdesk.review.advice import advice
    from hqdesk.review.causes import causes_mwh
    from hqdesk.review.wording import afterwords
    from hqdesk.tasks.measurements import currency

    review, money = result.review, currency(workspace)
    return Causes(
        review.timeline.edges,
        causes_mwh(review),
        {units: advice(review, units.wording) for units in Units},
        {units: afterwords(review, result.assessment, money, units.wording) for units in Units},
    )


def _errors(review: "Review") -> Errors:
    from hqdesk.review.model_check import check_model

    check = check_model(review)
    rows = check.metered or slice(None)
    return Errors(
        review.timeline.edges,
        len(check.metered),
        check.simulated_mw[rows].sum(0),
        check.measured_mw[rows].sum(0),
        check.total_error_mw,
        check.plantwise_error_mw,
        check.power_error_percent,
        check.forebay_error_m,
        check.tailwater_error_m,
    )
