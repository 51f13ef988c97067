"""Review a day of a workspace, and keep the result."""

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from hqdesk.dispatch.problem import Status
from hqdesk.errors import InputError
from hqdesk.progress import SILENT, Progress
from hqdesk.review.advice import advice
from hqdesk.review.alternatives import Alternative
from hqdesk.review.assessment import Assessment
from hqdesk.review.causes import causes_mwh, worth
from hqdesk.review.ex_post import Review, posed_review, review_window
from hqdesk.review.judging import judge
from hqdesk.review.model_check import check_model
from hqdesk.review.wording import caveats
from hqdesk.river.calibration.ensemble import members
from hqdesk.river.river import River
from hqdesk.river.simulator import Simulation
from hqdesk.tasks.calibration import Calibration, current_calibration, model_shares
from hqdesk.tasks.measurements import load_records, measured_period
from hqdesk.tasks.review.store import store_review
from hqdesk.timeline import Timeline, iso_time
from hqdesk.workspace import Workspace

MOST_HOURS = 14 * 24
_last_rivers: list[tuple[object, tuple[River, list[River]]]] = []
"""At most one entry: they are the same day after day, and a fifth of a review to make."""


@dataclass(frozen=True)
class DayReview:
    day: date
    hours: int | None
    """None for the local day, whatever its length."""
    calibration: Calibration
    review: Review
    assessment: Assessment
    bound_mwh: float = math.nan
    """On the saving."""
    status: Status = "complete"
    not_stored: str = ""
    """Why the result could not be kept in the workspace, if so."""


def review_day(
    workspace: Workspace,
    day: date | None = None,
    hours: int | None = None,
    progress: Progress = SILENT,
    *,
    bounded: bool = True,
    by_bees: bool = False,
) -> DayReview:
    """Review `hours` from the start of a local day. By default yesterday, and that day alone.

    What the bees find is not stored, as it would not compare with other days.
    """
    cascade = workspace.cascade
    day = day or workspace.yesterday()
    if hours is not None and not 1 <= hours <= MOST_HOURS:
        raise InputError(f"A review covers 1 to {MOST_HOURS} hours, not {hours}.")
    measured_period(workspace, day, day)
    period = Timeline.of_days(day, day, cascade.zone, cascade.step_s)
    if hours is not None:
        period = period.part(0, period.steps_in(hours))
    calibration = current_calibration(workspace, progress.part(0, 0.15))
    river, others = _rivers(workspace, calibration, progress.part(0.15, 0.3))
    records = load_records(workspace, review_window(river, period))
    posed = posed_review(river, records, period, others)
    judged = judge(posed, others, progress.part(0.3, 1), bounded=bounded, by_bees=by_bees)
    result = DayReview(day, hours, calibration, *judged)
    if by_bees:
        return result
    try:
        store_review(workspace, day, hours, review_fields(result), records)
    except InputError as error:
        return replace(result, not_stored=str(error))
    return result


def _rivers(
    workspace: Workspace, calibration: Calibration, progress: Progress
) -> tuple[River, list[River]]:
    """The model, and the others that the records could as well have shown."""
    cascade = workspace.cascade
    key = cascade, calibration, model_shares(workspace, calibration, progress)
    for kept, rivers in list(_last_rivers):
        if kept == key:
            return rivers
    river = River.of(cascade, calibration.plants, cascade.step_s)
    rivers = river, members(river, key[2])
    _last_rivers[:] = [(key, rivers)]
    return rivers


def review_fields(result: DayReview) -> dict[str, Any]:
    """The review as plain data, with the keys of `review --json`."""
    review, found = result.review, result.assessment
    cascade, timeline = review.simulated.river.cascade, review.timeline
    return {
        "start": iso_time(timeline.start, cascade.zone),
        "end": iso_time(timeline.end, cascade.zone),
        "step_s": timeline.step_s,
        "saved_mwh": review.saved_mwh,
        "saved_percent": _known(review.saved_percent),
        "saved_interval_mwh": found.interval_mwh,
        "saved_bound_mwh": _known(result.bound_mwh),
        "verdict": found.verdict.value,
        "verdict_reason": found.reason,
        "limit_breaking_share": _known(found.breaking_share),
        "saved_worth": _known(worth(review)),
        "causes_mwh": {
            cause.value: dict(zip(cascade.ids, parts.sum(1).tolist(), strict=True))
            for cause, parts in causes_mwh(review).items()
        },
        "advice": [each.text for each in advice(review)],
        "simulated_data": cascade.simulated,
        "model_version": result.calibration.version,
        "model_power_error_percent": _known(check_model(review).power_error_percent),
        "loading_inferred": [
            name for name, flag in zip(cascade.ids, review.loading_inferred, strict=True) if flag
        ],
        "notes": caveats(review),
        "simulated": _column(review, review.simulated),
        "optimized": _column(review, review.optimized),
    }


def alternative_fields(review: Review, alternative: Alternative) -> dict[str, Any]:
    figures = {key: value for key, value in vars(alternative).items() if key != "simulation"}
    return figures | {"plants": plant_fields(alternative.simulation, review.timeline.steps)}


def _known(value: float) -> float | None:
    return None if math.isnan(value) else value


def _column(review: Review, simulation: Simulation) -> dict[str, Any]:
    plants = plant_fields(simulation, review.timeline.steps)
    return vars(review.account(simulation)) | {"plants": plants}


def plant_fields(simulation: Simulation, steps: int) -> dict[str, dict[str, Any]]:
    """The first steps of each plant, with the keys that `plants.ID` has in every command."""
    series = {
        "turbine_flow_m3s": simulation.turbine_flow_m3s,
        "spill_m3s": simulation.schedule.spill_m3s,
        "outflow_m3s": simulation.outflow_m3s,
        "power_mw": simulation.power_mw,
        "forebay_m": simulation.forebay_m[:, 1:],
        "tailwater_m": simulation.tailwater_m,
        "units_running": simulation.units_running.astype(int),
    }
    return {
        plant_id: {name: values[row, :steps].tolist() for name, values in series.items()}
        for row, plant_id in enumerate(simulation.river.cascade.ids)
    }
