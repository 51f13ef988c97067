"""Review every day of a period. Each is stored as it is done, so stopped work can be taken up."""

import logging
import time
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import replace
from datetime import date, timedelta

from hqdesk.calibration.workflow import current_calibration, model_shares
from hqdesk.core.durations import duration_text
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import Timeline, day_text, local_time
from hqdesk.review.store import just_stored, review_basis, store_refusal, stored_days
from hqdesk.review.trend import Trend, days_text
from hqdesk.review.workers import attempt, in_workers, usable_cores
from hqdesk.review.workflow import review_day
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace

USUAL_DAYS = 30
_DAYS_A_WORKER = 2  # fewer do not pay for its start
_log = logging.getLogger(__name__)


def series_period(workspace: Workspace, first: date | None, last: date | None) -> tuple[date, date]:
    """By default it ends with the last day that is measured to its end, and has `USUAL_DAYS`."""
    start, end = measured_period(workspace, first, last)
    if last is None and (span := workspace.measured_span()):
        end = max(local_time(span[1], workspace.cascade.zone).date() - timedelta(1), start)
    return start if first else max(start, end - timedelta(USUAL_DAYS - 1)), end


def stored_trend(
    workspace: Workspace, first: date, last: date, progress: Progress = SILENT
) -> Trend:
    """It reviews nothing, but fits the model if there is none that is current."""
    version = current_calibration(workspace, progress).version
    stored = stored_days(workspace, first, last, version, progress)
    return Trend(workspace.cascade, first, last, stored)


def review_days(
    workspace: Workspace,
    first: date,
    last: date,
    progress: Progress = SILENT,
    workers: int | None = None,
    on_day: Callable[[Trend], None] | None = None,
) -> tuple[Trend, int]:
    """Review those that are due, the latest first. Gives the period, and how many they were.

    `on_day` gets the period as it stands after each day.
    """
    trend = stored_trend(workspace, first, last, progress.part(0, 0.02))
    due, began = trend.due[::-1], time.monotonic()
    if not due:
        return trend, 0
    workspace.require_writable()  # the workers open it by themselves
    # Here, or each worker would fit them.
    model_shares(workspace, current_calibration(workspace, progress), progress.part(0.02, 0.04))
    progress.report(0.04, f"{days_text(len(due))} to review")
    faults: dict[date, str] = {}
    with closing(_reviewed(workspace, due, workers or usable_cores(), progress)) as outcomes:
        for done, (day, fault) in enumerate(outcomes, 1):
            if fault:
                faults[day] = fault
                _log.info("The review of %s failed: %s", day, fault)
            elif on_day is not None:
                trend = replace(trend, stored={**trend.stored, day: just_stored(workspace, day)})
                on_day(trend)
            left = duration_text((time.monotonic() - began) * (len(due) / done - 1))
            ending = f", about {left} left" if 4 <= done < len(due) else ""
            progress.report(0.04 + 0.96 * done / len(due), f"{done} of {len(due)} days{ending}")
    if faults:
        days = ", ".join(map(day_text, sorted(faults)[:3])) + ", …" * (len(faults) > 3)
        error = RuntimeError(f"the review of {days} failed; the other days are stored")
        error.add_note(next(iter(faults.values())))
        raise error
    return stored_trend(workspace, first, last, Progress(cancel=progress.cancel)), len(due)


def review_or_refuse(workspace: Workspace, day: date, progress: Progress) -> None:
    """Store the day's review, or why there is none."""
    cascade, calibration = workspace.cascade, current_calibration(workspace, progress)
    river = RiverModel.of(cascade, calibration.plants, cascade.step_s)
    # Before the attempt, so that no later import is counted in a refusal.
    basis, *_ = review_basis(
        workspace, river, Timeline.of_days(day, day, cascade.zone, cascade.step_s)
    )
    try:
        not_stored = review_day(workspace, day, None, progress, brief=True).not_stored
    except InputError as error:
        if str(error).startswith(str(workspace.database.path)):  # not this day's fault
            raise
        store_refusal(workspace, day, str(error), basis | {"model_version": calibration.version})
        return
    if not_stored:
        raise InputError(not_stored)


def _reviewed(
    workspace: Workspace, days: list[date], workers: int, progress: Progress
) -> Generator[tuple[date, str], None, None]:
    left, count = dict.fromkeys(days), min(workers, len(days) // _DAYS_A_WORKER)
    if count > 1:
        with closing(in_workers(workspace, days, count, progress)) as outcomes:
            for day, fault in outcomes:
                del left[day]
                yield day, fault
        if left:
            _log.info("Worker processes cannot be started here; reviewing on one core")
    for day in left:
        yield day, attempt(review_or_refuse, workspace, day, Progress(cancel=progress.cancel))
