"""Hindsight buffers of several days, laid over each other by the local clock."""

from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import HOUR, Timeline, local_time
from hqdesk.monitoring.buffers import hindsight_h
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace


@dataclass(frozen=True)
class DayOnDay:
    """Hindsight buffers laid over each other by the local clock."""

    days: list[date]
    clock_h: Floats
    """From 0 to 24, both included."""
    buffer_h: Floats
    """(plants, days, clock). The hour that a clock change skips is NaN."""


def day_on_day(workspace: Workspace, first: date, last: date, *, turbines_only: bool) -> DayOnDay:
    """Of the days from `first` to `last` that the history covers."""
    zone, step_s = workspace.cascade.zone, workspace.cascade.step_s
    first, last = measured_period(workspace, first, last)
    timeline = Timeline.of_days(first, last, zone, step_s)
    hours = hindsight_h(workspace, timeline, turbines_only)
    days = [first + timedelta(count) for count in range((last - first).days + 1)]
    per_day = timeline.steps_in(24)
    laid = np.full((len(hours), len(days) + 1, per_day + 1), np.nan)
    moments = [local_time(edge, zone) for edge in timeline.edges.tolist()]
    day = [(moment.date() - first).days for moment in moments]
    laid[:, day, [(m.hour * HOUR + m.minute * 60) // step_s for m in moments]] = hours
    laid[:, :-1, -1] = laid[:, 1:, 0]
    return DayOnDay(days, np.linspace(0, 24, per_day + 1), laid[:, :-1])
