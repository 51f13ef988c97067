"""The ways to a schedule. Each runs in a worker."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import DAY, Timeline, day_start, local_time
from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring.plan_in_force import activations
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.scheduling.apply_forecast import handed_days
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.scheduling.library import Draft, Version, open_draft, open_schedule, saved_schedules
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import (
    days_from,
    days_to_cover,
    latest_start,
    present_moment,
    start_schedule,
    usual_buffers_h,
)
from hqdesk.shift.activation import plan_in_force, version_of
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.measurements import currency
from hqdesk.storage.workspace import Workspace

from ...context import OfferedPlan
from .comparison import ComparisonSchedule
from .editor import Opened

USUAL_DAYS = 2
_MOST_TRIES = 10


@dataclass(frozen=True)
class Start:
    moment: int | None
    """None for the present."""
    days: int
    step_s: int
    pattern: Pattern


@dataclass(frozen=True)
class HistoryReach:
    """From when a schedule can start."""

    first: int
    last: int
    has_present: bool
    latest: int
    """After `last`, the levels at the start are projected."""


def reach(workspace: Workspace, _progress: Progress) -> HistoryReach:
    span = workspace.measured_span()
    if span is None:
        raise InputError(
            "A schedule starts from measured levels and flows, and there are none yet."
        )
    return HistoryReach(*span, present_moment(workspace) is not None, latest_start(workspace))


def usual(workspace: Workspace, progress: Progress) -> Opened:
    """The plan in force, or else a new schedule."""
    try:
        opened = in_force(workspace, progress)
    except InputError as error:
        return _noted(_latest(workspace, progress), f"The plan in force cannot be opened. {error}")
    return opened or _latest(workspace, progress)


def in_force(workspace: Workspace, progress: Progress) -> Opened | None:
    activation = plan_in_force(workspace)
    if activation is None:
        return None
    listed = {each.document: each for each in saved_schedules(workspace)}
    version = listed.get(activation.schedule) or version_of(activation, workspace)
    return saved(workspace, version, progress)


def _latest(workspace: Workspace, progress: Progress) -> Opened:
    """From the present, or else the last days of the history that have no gap at their start."""
    found, zone = reach(workspace, progress), workspace.cascade.zone
    day = local_time(found.last, zone).date() - timedelta(days=USUAL_DAYS)
    midnights = (day_start(day - timedelta(days=back), zone) for back in range(_MOST_TRIES))
    moments: list[int | None] = [None] if found.has_present else []
    moments += [moment for moment in midnights if moment > found.first] or [found.last]
    errors = []
    for moment in moments:
        try:
            start = Start(moment, USUAL_DAYS, workspace.cascade.step_s, Pattern.AS_RUN)
            opened = started(workspace, start, progress)
        except InputError as error:
            errors.append(error)
        else:
            why = [f"A later start was not possible. {error}" for error in errors[:1]]
            return _noted(opened, *why)
    raise errors[0]


def started(workspace: Workspace, start: Start, progress: Progress) -> Opened:
    moment = present_moment(workspace) if start.moment is None else start.moment
    if moment is None:
        raise InputError("The measurements no longer reach the present. Choose a past moment.")
    timeline = days_from(workspace, moment, start.days, start.step_s)
    first = start_schedule(workspace, timeline, start.pattern, progress)
    return replace(_opened(workspace, first.river, first.plan), start=start)


def start_for(
    workspace: Workspace, forecast_inputs: ForecastInputs, step_s: int | None, progress: Progress
) -> tuple[Start, Timeline] | None:
    """The new schedule that covers most of the days of an outlook's inputs."""
    cascade = workspace.cascade
    period = handed_days(forecast_inputs, cascade.zone)
    if (timeline := days_to_cover(workspace, period, step_s or cascade.step_s)) is None:
        return None
    days = round((timeline.end - timeline.start) / DAY)
    # One day's flows, repeated for a week, would fill or empty the small reservoirs.
    far = timeline.end - reach(workspace, progress).last > (USUAL_DAYS + 0.5) * DAY
    pattern = Pattern.RUN_OF_RIVER if far else Pattern.AS_RUN
    return Start(timeline.start, days, timeline.step_s, pattern), timeline


def saved(workspace: Workspace, version: Version, _progress: Progress) -> Opened:
    opened = _opened(workspace, *open_schedule(workspace, version))
    return replace(opened, name=version.name, stored=version)


def restored(workspace: Workspace, draft: Draft, _progress: Progress) -> Opened:
    opened = _opened(workspace, *open_draft(workspace, draft.key))
    return replace(opened, name=draft.name, draft=draft.key)


def from_file(workspace: Workspace, path: Path, options: ReadOptions, progress: Progress) -> Opened:
    from hqdesk.scheduling.files.workflow import read_schedule

    read = read_schedule(workspace, path, options, progress)
    return replace(_opened(workspace, read.river, read.plan), name=path.stem)


def offered(
    workspace: Workspace, offer: OfferedPlan, _progress: Progress
) -> tuple[Opened, ComparisonSchedule]:
    opened = replace(_opened(workspace, offer.river, offer.plan), name=offer.name)
    only = opened.settings.turbines_only
    other = evaluate(offer.river, offer.other, turbines_only=only, valued_as=offer.plan)
    return opened, ComparisonSchedule(offer.other_name, other)


def compared(
    workspace: Workspace, version: Version, beside: Plan, _progress: Progress
) -> ComparisonSchedule:
    river, plan = open_schedule(workspace, version)
    only = load_watch_settings(workspace).turbines_only
    outcome = evaluate(river, plan, turbines_only=only, valued_as=beside)
    return ComparisonSchedule(f"{version.name}, version {version.number}", outcome)


def _opened(workspace: Workspace, river: RiverModel, plan: Plan) -> Opened:
    settings = load_watch_settings(workspace)
    outcome = evaluate(river, plan, turbines_only=settings.turbines_only)
    usual = usual_buffers_h(workspace, turbines_only=settings.turbines_only)
    recorded = activations(workspace.documents)
    return Opened(outcome, settings, usual, currency(workspace), activations=recorded)


def _noted(opened: Opened, *notes: str) -> Opened:
    plan = opened.outcome.plan
    noted = plan.with_terms(notes=(*notes, *plan.terms.notes))
    return replace(opened, outcome=replace(opened.outcome, plan=noted))
