"""Starting a schedule from a workspace's history, and stressing it with that history."""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from hqdesk.calibration.fit import measured_local_inflow_m3s
from hqdesk.calibration.inflow import MEMORIES_H
from hqdesk.calibration.workflow import as_reviewed, current_calibration
from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import DAY, HOUR, Timeline, day_text, local_time, time_text
from hqdesk.monitoring.buffers import suitable_ranges
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.network.outage import power_caps_mw
from hqdesk.network.series import watched_series
from hqdesk.scheduling.plan import MOST_DAYS, Plan
from hqdesk.scheduling.starting import Pattern, first_plan
from hqdesk.scheduling.stress import errors_m3s
from hqdesk.simulation.replay import AsRun
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.turbines import YEAR_S
from hqdesk.storage.measurements import load_records, measured_period
from hqdesk.storage.outages import stored_outages
from hqdesk.storage.workspace import Workspace

STEPS_S = (900, 1800, 3600)
_FUTURE_DAYS = 366
_FRESH_S = 3 * HOUR
_SEASON_DAYS = 30
_STRESS_YEARS = 3


@dataclass(frozen=True)
class Started:
    river: RiverModel
    plan: Plan

    @property
    def notes(self) -> list[str]:
        return list(self.plan.terms.notes)


def schedule_river(
    workspace: Workspace, step_s: int, progress: Progress = SILENT, period: Timeline | None = None
) -> RiverModel:
    if step_s not in STEPS_S:
        raise InputError("A schedule has steps of 15, 30 or 60 minutes.")
    river = RiverModel.of(
        workspace.cascade, current_calibration(workspace, progress).plants, step_s
    )
    river = river if period is None else as_reviewed(workspace, river, period)
    return replace(river, outages=stored_outages(workspace.documents))


def present_moment(workspace: Workspace, now: float | None = None) -> int | None:
    """The end of the measurements, if they reach to within a few hours of now."""
    now, span = workspace.now() if now is None else now, workspace.measured_span()
    return int(min(now, span[1])) if span and now - span[1] <= _FRESH_S else None


def latest_start(workspace: Workspace) -> int:
    """Old measurements say little of a day far ahead, so they reach less far."""
    days = _FUTURE_DAYS if present_moment(workspace) else MOST_DAYS
    return (workspace.measured_span() or (0, 0))[1] + days * DAY


def days_from(workspace: Workspace, start: float, days: int, step_s: int) -> Timeline:
    """From the last whole step by `start` to the same clock time some local days later."""
    if not 1 <= days <= MOST_DAYS:
        raise InputError(f"A schedule covers 1 to {MOST_DAYS} days, not {days}.")
    moment = local_time(start, workspace.cascade.zone)
    first = int(start) - (moment.minute * 60 + moment.second) % step_s
    end = local_time(first, workspace.cascade.zone) + timedelta(days=days)
    return Timeline(first, step_s, (int(end.timestamp()) - first) // step_s)


def new_timeline(
    workspace: Workspace, moment: datetime | None, days: int, step_s: int | None
) -> Timeline:
    """By default from now, on the river's own steps. A moment without a zone is local."""
    cascade = workspace.cascade
    start: float | None = present_moment(workspace)
    if moment is not None:
        start = moment.replace(tzinfo=moment.tzinfo or cascade.zone).timestamp()
    if start is None:
        last = day_text(measured_period(workspace)[1])
        raise InputError(f"The measurements end on {last}, so a schedule needs a --start by then.")
    return days_from(workspace, start, days, step_s or cascade.step_s)


def days_to_cover(workspace: Workspace, period: Timeline, step_s: int) -> Timeline | None:
    """The schedule that covers most of a period from the earliest moment that is not over.

    A period that is over is covered from its start. None if no schedule can reach it.
    """
    span, present = workspace.measured_span(), present_moment(workspace)
    if span is None or not period.steps:
        return None
    start = present if present and present < period.end else min(period.start, span[1])
    start = max(start, span[0] + 2 * DAY)  # a schedule is filled in from the days before it
    if start >= period.end or start > span[1]:
        return None
    days = min(max(-((start - period.end + HOUR) // DAY), 1), MOST_DAYS)
    timeline = days_from(workspace, start, days, step_s)
    return timeline if timeline.end > period.start else None


def start_schedule(
    workspace: Workspace, timeline: Timeline, pattern: Pattern, progress: Progress = SILENT
) -> Started:
    measured_period(workspace)
    river = schedule_river(workspace, timeline.step_s, progress.part(0, 0.7), timeline)
    span, zone = workspace.measured_span() or (0, 0), workspace.cascade.zone
    reach_s = latest_start(workspace) - span[1]
    if not span[0] < timeline.start <= span[1] + reach_s:
        since, until = (f"{time_text(t, zone)} {local_time(t, zone).year}" for t in span)
        raise InputError(
            f"A schedule starts from measured levels, and those run from {since} to {until}. "
            f"Choose a start between them, or at most {reach_s // DAY} days later."
        )
    unmeasured = timeline.start - span[1]
    skipped = -(-unmeasured // timeline.step_s) if unmeasured > _FRESH_S else 0
    whole = timeline.part(-skipped, timeline.steps)
    lead = river.memory + timeline.steps_in(24 + max(MEMORIES_H))
    records = load_records(workspace, whole.part(-lead, whole.steps))
    only = load_watch_settings(workspace).turbines_only
    buffer_h = np.array([*usual_buffers_h(workspace, turbines_only=only).values()])
    plan = first_plan(river, records, whole, pattern, buffer_h, progress)
    if skipped:
        note = (
            f"The levels at the start are projected from those of {time_text(whole.start, zone)}, "
            "with the same pattern of flows until then."
        )
        plan = plan.from_step(river, skipped).with_terms(notes=(note, *plan.terms.notes))
    return Started(river, plan)


def usual_buffers_h(workspace: Workspace, *, turbines_only: bool) -> dict[str, float]:
    """The low end of each plant's suitable range."""
    ranges = suitable_ranges(workspace, turbines_only=turbines_only)
    return {name: low for name, (low, _) in ranges.items()}


def with_records(workspace: Workspace, river: RiverModel, plan: Plan) -> Plan:
    """A plan from elsewhere, with its water valued, the entered outages and what was run."""
    as_run = AsRun.of(river, load_records(workspace, plan.timeline))
    usable = power_caps_mw(river.cascade, river.outages, plan.timeline) > 0
    available, must_run = plan.unit_available & usable, plan.unit_must_run & usable
    plan = replace(plan, unit_available=available, unit_must_run=must_run)
    return plan.valued(river).with_terms(as_run=as_run)


def past_forecast_errors_m3s(
    workspace: Workspace, river: RiverModel, timeline: Timeline, progress: Progress = SILENT
) -> list[Floats]:
    """For the stress test: those after the same time of day, in this season of recent years."""
    span = workspace.measured_span() or (0, 0)
    end = min(span[1], timeline.start + int(YEAR_S))
    days_back = int(timeline.start - max(span[0], end - _STRESS_YEARS * YEAR_S)) // DAY
    start = timeline.start - max(days_back, 0) * DAY
    hours = Timeline(start, HOUR, max((end - start) // HOUR, 1))
    progress.report(0, "Reading the history")
    records = load_records(workspace, hours, watched_series(workspace.cascade))
    progress.report(0.7, "Trying the inflows")
    hourly = river.on_steps(HOUR)
    starts = np.arange(0, hours.steps, 24)
    apart_s = hours.edges[starts] - timeline.start
    in_season = np.abs((apart_s + YEAR_S / 2) % YEAR_S - YEAR_S / 2) <= _SEASON_DAYS * DAY
    # The plan's own period is left out, so that the test is out of sample.
    starts = starts[in_season & (np.abs(apart_s) >= timeline.end - timeline.start)]
    inflow, per_hour = measured_local_inflow_m3s(hourly, records), timeline.steps_in(1)
    found = errors_m3s(hourly, inflow, starts, -(-timeline.steps // per_hour))
    return [each.repeat(per_hour, 1)[:, : timeline.steps] for each in found]
