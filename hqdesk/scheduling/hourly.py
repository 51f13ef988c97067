"""A plan on whole hours, and back."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.simulator import InitialState

_STRICTEST: dict[str, Callable[..., np.ndarray]] = {
    "min_level_m": np.max,
    "max_level_m": np.min,
    "min_outflow_m3s": np.max,
    "max_outflow_m3s": np.min,
    "locked": np.any,
    "unit_available": np.all,
    "unit_must_run": np.any,
    "reserve_mw": np.max,
}


def hourly(plan: Plan) -> Plan:
    """Each hour has the strictest of its steps' limits, and the mean of the rest."""
    count = plan.timeline.steps_in(1)
    whole = plan.longer(-plan.timeline.steps % count)
    series = {
        name: _STRICTEST.get(name, np.mean)(values.reshape(*values.shape[:-1], -1, count), -1)
        for name, values in whole.series.items()
    }
    series["unit_must_run"] &= series["unit_available"]
    past = plan.initial
    padding = (0, 0), (-past.outflow_m3s.shape[1] % count + 2 * count, 0)
    flow, forebay, tailwater = (
        np.pad(values, padding, "edge").reshape(len(values), -1, count)
        for values in (past.outflow_m3s, past.forebay_m, past.tailwater_m)
    )
    return Plan(
        Timeline(plan.timeline.start, HOUR, whole.timeline.steps // count),
        InitialState(flow.mean(2), forebay[..., -1], tailwater[..., -1], past.unit_running),
        **series,
        terms=replace(plan.terms, as_run=None),
    )


def on_steps_of(plan: Plan, by_hours: Plan) -> Plan:
    """The plan with the other's flows, held through each hour."""
    hour = np.arange(plan.timeline.steps) // plan.timeline.steps_in(1)
    return replace(
        plan, unit_flow_m3s=by_hours.unit_flow_m3s[:, hour], spill_m3s=by_hours.spill_m3s[:, hour]
    )
