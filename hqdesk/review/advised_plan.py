"""A reviewed period as a schedule: as it was run, or with the advice followed."""

from dataclasses import replace
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.review.ex_post import Review
from hqdesk.review.results import DayReview
from hqdesk.scheduling.files.workflow import check_target, export_schedule
from hqdesk.scheduling.plan import MOST_DAYS, Plan
from hqdesk.scheduling.workflow import with_records
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import InitialState, Schedule
from hqdesk.storage.workspace import Workspace


def check_advice_file(path: Path, hours: int | None) -> None:
    """Refuse a file that cannot be written, before the review is made."""
    check_target(path)
    if hours is not None and hours > 24 * MOST_DAYS:
        raise InputError(
            f"A schedule covers at most {MOST_DAYS} days, so the advice on {hours} hours cannot be "
            f"written as one. Review {24 * MOST_DAYS} hours or fewer."
        )


def export_advice(workspace: Workspace, result: DayReview, path: Path) -> None:
    river, advised, _ = advised_plans(workspace, result)
    export_schedule(workspace, river, advised, path)


def advised_plans(workspace: Workspace, result: DayReview) -> tuple[RiverModel, Plan, Plan]:
    """The review's river, the advised plan, and the plan as run."""
    review = result.review
    river = review.simulated.river
    as_run = with_records(workspace, river, _plan(review, review.simulated.schedule))
    advised = replace(_plan(review, result.advice.together.schedule), terms=as_run.terms)
    return river, advised.with_own_load(river), as_run.with_own_load(river)


def _plan(review: Review, schedule: Schedule) -> Plan:
    given, timeline = review.simulated.conditions, review.timeline
    limits, past, own = given.limits, given.initial, slice(timeline.steps)
    before = slice(-max(review.simulated.river.memory, timeline.steps_in(24)), None)
    return Plan(
        timeline,
        InitialState(
            past.outflow_m3s[:, before],
            past.forebay_m[:, before],
            past.tailwater_m[:, before],
            past.unit_running,
        ),
        unit_flow_m3s=schedule.unit_flow_m3s[:, own],
        spill_m3s=schedule.spill_m3s[:, own],
        local_inflow_m3s=given.local_inflow_m3s[:, own],
        other_outflow_m3s=given.other_outflow_m3s[:, own],
        min_level_m=limits.min_level_m[:, own],
        max_level_m=limits.max_level_m[:, own],
        min_outflow_m3s=limits.min_outflow_m3s[:, own],
        max_outflow_m3s=limits.max_outflow_m3s[:, own],
        locked=~review.problem.free[:, own],
        unit_available=limits.unit_available[:, own],
        unit_must_run=limits.unit_must_run[:, own],
        reserve_mw=limits.reserve_mw[own],
        price=review.measured.price,
        load_mw=review.simulated.power_mw[:, own].sum(0),
    )
