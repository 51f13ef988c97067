"""Review a day of a workspace."""

from dataclasses import dataclass
from datetime import date

from hqdesk.errors import InputError
from hqdesk.progress import SILENT, Progress
from hqdesk.review.ex_post import Review, review_period, review_window
from hqdesk.river.river import River
from hqdesk.tasks.calibration import Calibration, current_calibration
from hqdesk.tasks.measurements import load_records, measured_period
from hqdesk.timeline import Timeline
from hqdesk.workspace import Workspace

MOST_HOURS = 14 * 24


@dataclass(frozen=True)
class DayReview:
    day: date
    hours: int | None
    """None for the local day, whatever its length."""
    calibration: Calibration
    review: Review


def review_day(
    workspace: Workspace,
    day: date | None = None,
    hours: int | None = None,
    progress: Progress = SILENT,
) -> DayReview:
    """Review `hours` from the start of a local day. By default yesterday, and that day alone."""
    cascade = workspace.cascade
    day = day or workspace.yesterday()
    if hours is not None and not 1 <= hours <= MOST_HOURS:
        raise InputError(f"A review covers 1 to {MOST_HOURS} hours, not {hours}.")
    measured_period(workspace, day, day)
    period = Timeline.of_days(day, day, cascade.zone, cascade.step_s)
    if hours is not None:
        period = period.part(0, period.steps_in(hours))
    calibration = current_calibration(workspace, progress.part(0, 0.3))
    river = River.of(cascade, calibration.plants, cascade.step_s)
    records = load_records(workspace, review_window(river, period))
    return DayReview(day, hours, calibration, review_period(river, records, period, progress))
