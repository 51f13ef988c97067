"""Hydropeaking of a workspace's measured days, and of any schedule as plain data."""

from datetime import date
from typing import Any

from hqdesk.core.timeline import Timeline
from hqdesk.review.ex_post import Review
from hqdesk.simulation.hydropeaking import Peaking, measured_peaking, simulated_peaking
from hqdesk.simulation.results import peaking_fields
from hqdesk.storage.measurements import load_records, measured_period
from hqdesk.storage.workspace import Workspace

_MARGIN_H = 24  # for the screening, and for the change over the first midnight


def measured_days(workspace: Workspace, first: date | None, last: date | None) -> Peaking:
    """Of the days from `first` to `last` that the history covers."""
    cascade = workspace.cascade
    days = measured_period(workspace, first, last)
    period = Timeline.of_days(*days, cascade.zone, cascade.step_s)
    margin = period.steps_in(_MARGIN_H)
    records = load_records(workspace, period.part(-margin, period.steps + margin))
    return measured_peaking(cascade, records, period)


def review_peaking_fields(review: Review) -> dict[str, dict[str, Any]]:
    """`peaking_fields` of the reviewed period, under "simulated" and "optimized"."""
    cascade, steps = review.simulated.river.cascade, review.timeline.steps
    return {
        name: peaking_fields(cascade, simulated_peaking(simulation, steps))
        for name, simulation in (("simulated", review.simulated), ("optimized", review.optimized))
    }
