"""Review a day of a workspace, and keep the result."""

from dataclasses import replace
from datetime import date

import numpy as np

from hqdesk.calibration.ensemble import members
from hqdesk.calibration.tailwater import recent_tailwaters
from hqdesk.calibration.workflow import Calibration, current_calibration, model_shares
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import Timeline
from hqdesk.monitoring.buffers import suitable_ranges
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.review.against_plan import against_plan
from hqdesk.review.ex_post import build_review_problem
from hqdesk.review.fairness import BufferRule
from hqdesk.review.judging import judge
from hqdesk.review.results import DayReview, review_fields
from hqdesk.review.store import review_basis, store_review
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.outages import stored_outages
from hqdesk.storage.workspace import Workspace

MOST_HOURS = 14 * 24
_last_rivers: list[tuple[object, tuple[RiverModel, list[RiverModel]]]] = []
"""At most one entry: they are the same day after day, and a fifth of a review to make."""


def review_day(
    workspace: Workspace,
    day: date | None = None,
    hours: int | None = None,
    progress: Progress = SILENT,
    *,
    brief: bool = False,
    by_bees: bool = False,
) -> DayReview:
    """Review `hours` from the start of a local day. By default yesterday, and that day alone.

    A `brief` review has neither bound nor advice. What the bees find is not stored, as it would not
    compare with other days.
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
    basis, records, recent = review_basis(workspace, river, period)
    river = replace(recent_tailwaters(river, recent), outages=stored_outages(workspace.documents))
    unsolved = build_review_problem(river, records, period, others, buffer_rule(workspace))
    returning = hours is None and not by_bees
    judged = judge(
        unsolved, progress.part(0.3, 1), brief=brief, returning=returning, by_bees=by_bees
    )
    judged = replace(judged, plan=against_plan(workspace, judged.best))
    result = DayReview(day, hours, calibration, judged)
    if by_bees:
        return result
    try:
        store_review(workspace, day, hours, review_fields(judged, calibration.version), basis)
    except InputError as error:
        return replace(result, not_stored=str(error))
    return result


def buffer_rule(workspace: Workspace) -> BufferRule:
    only = load_watch_settings(workspace).turbines_only
    ranges = suitable_ranges(workspace, turbines_only=only)
    return BufferRule(np.array([ranges[each][0] for each in workspace.cascade.ids]), only)


def _rivers(
    workspace: Workspace, calibration: Calibration, progress: Progress
) -> tuple[RiverModel, list[RiverModel]]:
    """The model, and the others that fit the records equally well."""
    cascade = workspace.cascade
    key = cascade, calibration, model_shares(workspace, calibration, progress)
    for kept, rivers in list(_last_rivers):
        if kept == key:
            return rivers
    river = RiverModel.of(cascade, calibration.plants, cascade.step_s)
    rivers = river, members(river, key[2])
    _last_rivers[:] = [(key, rivers)]
    return rivers
