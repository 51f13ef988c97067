"""The rest of a plan, carried over to the state that is measured now."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import Timeline, time_text
from hqdesk.monitoring.following import bias_timeline, local_inflow_m3s
from hqdesk.monitoring.plan_in_force import STEP_S
from hqdesk.monitoring.state import RiverState
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.workflow import Started
from hqdesk.simulation.hydropeaking import local_days
from hqdesk.simulation.hydropeaking_text import plant_names
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import InitialState

_LATE_S = 300
"""A step that began no longer ago is taken to begin now. Otherwise the steps are made shorter."""


def rest_of(given: Started, moment: float) -> Started:
    """From the step that runs at that moment, as the plan itself expects the river to be then."""
    river, plan, timeline = given.river, given.plan, given.plan.timeline
    if not timeline.start <= moment < timeline.end:
        since, until, asked = (
            time_text(t, river.cascade.zone) for t in (timeline.start, timeline.end, moment)
        )
        raise InputError(
            f"The schedule runs from {since} to {until}, so it does not cover {asked}."
        )
    passed_s = int(moment) - timeline.start
    fitting = (
        s for s in (timeline.step_s, 1800) if s <= timeline.step_s and passed_s % s <= _LATE_S
    )
    step_s = next(fitting, STEP_S)
    if step_s != timeline.step_s:
        river = river.on_steps(step_s)
        plan = _on_shorter_steps(plan, river)
    rest = plan.from_step(river, first) if (first := passed_s // step_s) else plan
    days = len(local_days(rest.timeline, river.cascade.zone)[0])
    errors = {name: each[:, -days:] for name, each in plan.terms.forecast_errors_m3s.items()}
    return Started(river, rest.with_terms(forecast_errors_m3s=errors, notes=()))


def from_state(given: Started, rest: Started, state: RiverState) -> Plan:
    """`rest` with the measured levels and flows, and with its inflows corrected by them.

    Where a plant has no usable data, what the plan expected stands in, and a note says so.
    """
    plan, live, now, cascade = rest.plan, state.live_buffer, state.edge, rest.river.cascade
    blind = [row for row, plant in enumerate(state.plants) if np.isnan(plant.forebay_m)]
    if len(blind) == len(state.plants):
        trouble = state.plants[0].trouble
        cause = f" {trouble.text}." if trouble else ""
        raise InputError(f"A re-plan starts from measured levels, and there are none.{cause}")
    count, past = plan.timeline.step_s // STEP_S, plan.initial
    known = min(past.outflow_m3s.shape[1], now // count)
    flow = live.outflow_m3s[:, now - known * count : now].reshape(-1, known, count).mean(2)
    level = cascade.levels_m(live.volume_m3[:, now - (known - 1) * count : now + 1 : count])
    outflow, forebay = past.outflow_m3s.copy(), past.forebay_m.copy()
    np.copyto(outflow[:, -known:], flow, where=np.isfinite(flow))
    off = np.array([bridge_gaps(row) for row in level - forebay[:, -known:]])
    forebay += np.pad(np.nan_to_num(off), ((0, 0), (forebay.shape[1] - known, 0)), "edge")
    flows = np.array([unit.flow_m3s for plant in state.plants for unit in plant.units])
    guessed = [plant.units_inferred for plant in state.plants for _ in plant.units]
    running = np.where(np.isnan(flows) | guessed, past.unit_running, flows > 0)

    steps = bias_timeline(plan.timeline.start, STEP_S, plan.timeline.steps * count)
    inflow = local_inflow_m3s(
        live, now, _sampled(given.plan.local_inflow_m3s, given.plan.timeline, steps)
    )
    notes = [f"Re-planned from the levels measured at {time_text(state.time, cascade.zone)}."]
    if blind:
        notes.append(
            f"There is no level at {plant_names(cascade, blind)}: the planned one is used."
        )
    return replace(
        plan,
        initial=InitialState(outflow, forebay, past.tailwater_m, running),
        local_inflow_m3s=inflow.reshape(len(inflow), -1, count).mean(2),
    ).with_terms(notes=tuple(notes))


def _sampled(values: Floats, own: Timeline, other: Timeline) -> Floats:
    """At the start of each of the other's steps; NaN before its own first."""
    step = (other.edges[:-1] - own.start) // own.step_s
    return np.where(step < 0, np.nan, values[:, np.maximum(step, 0)])


def _on_shorter_steps(plan: Plan, river: RiverModel) -> Plan:
    count, past = plan.timeline.step_s // river.step_s, plan.initial
    tables = (
        each.repeat(count, 1) for each in (past.outflow_m3s, past.forebay_m, past.tailwater_m)
    )
    lacking = (0, 0), (max(river.memory - past.outflow_m3s.shape[1] * count, 0), 0)
    outflow, forebay, tailwater = (np.pad(each, lacking, "edge") for each in tables)
    return Plan(
        Timeline(plan.timeline.start, river.step_s, plan.timeline.steps * count),
        InitialState(outflow, forebay, tailwater, past.unit_running),
        **{name: values.repeat(count, -1) for name, values in plan.series.items()},
        terms=replace(plan.terms, as_run=None),
    )
