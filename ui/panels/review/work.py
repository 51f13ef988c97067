"""The page's job. It runs in a worker, which also imports the engine."""

from dataclasses import replace
from datetime import timedelta
from typing import TYPE_CHECKING

import numpy as np

from hqdesk.api import River, inner
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import local_time, short_day_text
from hqdesk.storage.workspace import Workspace

from ...context import OfferedPlan
from ...units import Units
from .findings import (
    AS_RUN,
    AdviceWords,
    Coverage,
    Findings,
    FindingsRequest,
    OperationFindings,
    Refusal,
    Schedules,
)

if TYPE_CHECKING:
    from hqdesk.calibration.workflow import Calibration
    from hqdesk.review.ex_post import Review
    from hqdesk.simulation.simulator import Simulation


def find(workspace: Workspace, request: FindingsRequest, progress: Progress) -> Findings | Refusal:
    from hqdesk.review import text as wording
    from hqdesk.review.model_check import check_model
    from hqdesk.simulation.buffer import buffer_text
    from hqdesk.storage.measurements import currency

    coverage = _coverage(workspace)
    try:
        result = inner(River(workspace, progress).review(request.day, request.hours))
    except InputError as error:
        return Refusal(request, coverage, str(error))
    review, judged, best = result.review, result.judged, result.judged.best
    money = currency(workspace)
    check = check_model(review)
    qualifications = wording.qualifications(replace(judged, plan=None))
    return Findings(
        request,
        coverage,
        f"{workspace.cascade.title} {request.text}",
        wording.answer(best),
        " ".join([wording.verdict(best.assessment), *qualifications]),
        judged.plan.text() if judged.plan else "",
        wording.caveats(review),
        _basis(request, result.calibration, check.power_error_percent),
        best.saved_mwh,
        best.saved_percent,
        best.net_mwh,
        [buffer_text(review.buffer_h(each).min()) for each in (review.simulated, review.optimized)],
        wording.energy_lines(judged),
        wording.risk_lines(review),
        {
            units: AdviceWords(
                wording.orders(judged, units.wording),
                wording.advice_summary(judged),
                wording.afterwords(judged, money, units.wording),
            )
            for units in Units
        },
        _schedules(review),
        check,
        result,
    )


def advised_plan(
    workspace: Workspace, findings: Findings, units: Units, _progress: Progress
) -> OfferedPlan:
    from hqdesk.review.advised_plan import advised_plans

    river, advised, as_run = advised_plans(workspace, findings.result)
    advised = advised.with_terms(notes=tuple(findings.advice[units].orders))
    return OfferedPlan(river, f"Advice for {findings.request.text}", advised, AS_RUN, as_run)


def _coverage(workspace: Workspace) -> Coverage | None:
    span = workspace.measured_span()
    if span is None:
        return None
    first, unfinished = (local_time(instant, workspace.cascade.zone).date() for instant in span)
    return Coverage(first, max(unfinished - timedelta(days=1), first))


def _basis(request: FindingsRequest, calibration: "Calibration", error_percent: float) -> str:
    first, last = calibration.first, calibration.last
    seen = first <= request.day and request.last_day <= last
    fitted_on = " to ".join(short_day_text(day) for day in (first, last))
    included = ", this period included" * seen
    error = f"; {error_percent:.2f} % off the metered power" if np.isfinite(error_percent) else ""
    return f"Calibration {calibration.version}, fitted on {fitted_on}{included}{error}"


def _schedules(review: "Review") -> Schedules:
    simulated, optimized, steps = review.simulated, review.optimized, review.timeline.steps
    # Where the history ends, the simulations hold the last flows. That is not worth showing.
    measured = np.isfinite(review.records.outflow_m3s[:, review.first :]).any(0)
    stop = max(steps, int(np.flatnonzero(measured).max(initial=0)) + 1)

    def operation(simulation: "Simulation") -> OperationFindings:
        return OperationFindings(
            simulation.turbine_flow_m3s[:, :stop],
            simulation.schedule.spill_m3s[:, :stop],
            simulation.forebay_m[:, : stop + 1],
            simulation.units_running[:, :stop],
            review.buffer_h(simulation),
            review.account(simulation),
        )

    limits = simulated.conditions.limits
    return Schedules(
        simulated.conditions.timeline.edges[: stop + 1],
        steps,
        operation(simulated),
        operation(optimized),
        limits.min_level_m[:, :stop],
        limits.max_level_m[:, :stop],
        review.buffer_rule.least_h,
        (optimized.head_m - simulated.head_m)[:, :steps].mean(1),
        (optimized.forebay_m - simulated.forebay_m)[:, steps],
    )
