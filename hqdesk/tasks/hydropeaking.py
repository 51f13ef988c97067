"""Hydropeaking of a workspace's measured days, and of any schedule as plain data."""

import math
from datetime import date
from typing import Any

from hqdesk.cascade.cascade import Cascade
from hqdesk.review.ex_post import Review
from hqdesk.review.hydropeaking import Peaking, measured_peaking, simulated_peaking
from hqdesk.review.hydropeaking_words import missed_text
from hqdesk.tasks.measurements import load_records, measured_period
from hqdesk.timeline import Timeline
from hqdesk.workspace import Workspace

_MARGIN_H = 24  # for the screening, and for the change over the first midnight
_KEYS = (
    *("known_h", "min_flow_m3s", "max_flow_m3s", "mean_flow_m3s", "surge_ratio"),
    *("flow_range_m3s", "relative_range", "flow_rise_m3s_per_h", "flow_fall_m3s_per_h"),
    *("flow_rises", "flow_falls", "flow_too_fast_h", "min_level_m", "max_level_m"),
    *("level_range_m", "level_rise_m_per_h", "level_fall_m_per_h", "level_rises", "level_falls"),
    "level_too_fast_h",
)
"""Spelled out, so that none changes with a name inside the engine."""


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


def peaking_fields(cascade: Cascade, found: Peaking) -> dict[str, Any]:
    """Strict JSON data. What is unknown is None, as is the surge ratio of a flow that stops."""
    days = [day.isoformat() for day in found.days]
    return {
        "days": days,
        "plants": {
            plant.id: {key: list(map(_finite, getattr(found, key)[row].tolist())) for key in _KEYS}
            | {"targets": plant.hydropeaking.given}
            for row, plant in enumerate(cascade.plants)
        },
        "missed": [
            {
                "plant": cascade.ids[each.plant],
                "day": days[each.day],
                "target": each.target,
                "value": _finite(each.value),
                "message": missed_text(cascade, found, each),
            }
            for each in found.missed()
        ],
    }


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
