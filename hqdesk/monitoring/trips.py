"""Units and plants that have stopped unplanned.

A stop is unplanned if the plan in force has the unit running. Without a plan, it is unplanned if
the plant has not run so little at this time of day on any of the last days.
"""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.monitoring.inputs import Inputs
from hqdesk.monitoring.plan_in_force import Planned
from hqdesk.monitoring.unit_states import RUNNING_SHARE, UnitState, UnitStatus
from hqdesk.network.cascade import Cascade

GRACE_S = 600
"""An order may be carried out so much early or late."""
_TOLD_FOR_S = 12 * HOUR
_HABIT_S = 3 * HOUR
_LOST_SHARE = 0.6  # of a unit's flow: if the plant has lost less, its other units have taken over
_LEAST_LOAD = 0.25  # of the greatest flow or power: a stop from less was being prepared


@dataclass(frozen=True)
class Trip:
    time: int
    """When it was last seen running."""
    units: tuple[str, ...]
    """Their ids. Empty if only the plant is metered."""
    whole_plant: bool
    lost_m3s: float
    lost_mw: float


def find_trip(
    cascade: Cascade, row: int, inputs: Inputs, units: tuple[UnitState, ...], plan: Planned | None
) -> Trip | None:
    """None also if the plant's flow is unknown, or the units have been entered as out."""
    plant, records = cascade.plants[row], inputs.records
    flows = np.where(
        np.isnan(records.turbine_flow_m3s), records.outflow_m3s, records.turbine_flow_m3s
    )
    flow, now = flows[row], records.timeline.end - records.timeline.step_s
    if np.isnan(flow[-1]):
        return None
    latest = inputs.latest[f"{plant.id}.outflow"]
    read = now - latest.age_s
    seen = read - latest.span_s - GRACE_S, read + GRACE_S
    small = min(plant.units, key=lambda unit: unit.max_flow_m3s)
    stands = flow[-1] <= RUNNING_SHARE * small.max_flow_m3s
    least = np.nan if plan is None else plan.span(plan.turbine_flow_m3s[row], *seen)[0]

    stops = {}
    for index, (unit, state) in enumerate(zip(plant.units, units, strict=True)):
        stop = None
        if state.status is UnitStatus.STOPPED:
            name = f"{plant.id}.{unit.id}"
            stop = _last_stop(inputs, name, unit.max_flow_m3s, unit.max_power_mw, now)
        if stop and plan is not None and np.isfinite(least):
            own = plan.expected.unit_flow_m3s[cascade.unit_rows[row].start + index]
            stop = stop if plan.span(own, stop[0] - GRACE_S, seen[1])[0] > 0 else None
        if stop:
            stops[unit.id] = stop
    if stops:
        time, lost = max(t for t, _ in stops.values()), sum(q for _, q in stops.values())
    elif any(state.status is UnitStatus.OUT for state in units) and not stands:
        return None
    elif stands and any(state.status is UnitStatus.STOPPED for state in units):
        if not (stop := _last_stop(inputs, plant.id, small.max_flow_m3s, small.max_power_mw, now)):
            return None
        time, lost = stop
    elif plan is not None and not any(inputs.is_metered(f"{plant.id}.{u.id}") for u in plant.units):
        if not (stop := _sudden_drop(plan, row, flow, inputs)):
            return None
        time, lost = stop
    else:
        return None
    if np.isnan(least):
        least = min(_usual_least_m3s(flow, inputs, time), _usual_least_m3s(flow, inputs, read))
    if not least - flow[-1] >= _LOST_SHARE * min(lost, least if stands else lost) > 0:
        return None
    ratio = records.power_mw[row, :-1] / np.where(flow[:-1] > 0, flow[:-1], np.nan)
    known = ratio[np.isfinite(ratio)]
    rate = np.median(known) if len(known) else plant.capacity_mw / plant.max_turbine_flow_m3s
    return Trip(time, tuple(stops), bool(stands), lost, float(lost * rate))


def _last_stop(
    inputs: Inputs, owner: str, most_m3s: float, most_mw: float, now: int
) -> tuple[int, float] | None:
    """When it last ran and with what flow, if that was lately and at some load."""
    for what, most in (("turbine_flow", most_m3s), ("power", most_mw), ("outflow", most_m3s)):
        samples = inputs.recent(f"{owner}.{what}", now - _TOLD_FOR_S)
        if not len(samples):
            continue
        running = np.flatnonzero(samples.values > RUNNING_SHARE * most)
        if not len(running):
            return None
        # A mean over the period in which it stopped has only a part of the flow.
        last = running[-1]
        load = samples.values[max(last - 1, 0) : last + 1].max() / most
        return (int(samples.times[last]), float(load * most_m3s)) if load >= _LEAST_LOAD else None
    return None


def _sudden_drop(
    plan: Planned, row: int, flow_m3s: Floats, inputs: Inputs
) -> tuple[int, float] | None:
    """Where no unit is metered: the plant was on plan, then lost about a unit's flow at once."""
    timeline = inputs.records.timeline
    timeline = timeline.part(timeline.steps - _TOLD_FOR_S // timeline.step_s, timeline.steps)
    flow = flow_m3s[-timeline.steps :]
    planned = plan.means(plan.turbine_flow_m3s[row, None], timeline)[0]
    units = plan.expected.unit_flow_m3s[
        plan.cascade.unit_rows[row], plan.step_at(timeline.edges[-2])
    ]
    if not (units > 0).any():
        return None
    one = float(units[units > 0].min())
    on_plan = np.flatnonzero(np.abs(flow - planned) < (1 - _LOST_SHARE) / 2 * one)
    if not len(on_plan) or on_plan[-1] == len(flow) - 1:
        return None
    last = on_plan[-1]
    lost = float(flow[last] - flow[min(last + 2, len(flow) - 1)])
    return (int(timeline.edges[last + 1]), lost) if lost >= _LOST_SHARE * one else None


def _usual_least_m3s(flow_m3s: Floats, inputs: Inputs, moment: float) -> float:
    """Around this time of day on the earlier days. NaN without a record of any."""
    ago_s = moment - inputs.records.timeline.edges[1:]
    near = (ago_s > DAY / 2) & (np.abs((ago_s + DAY / 2) % DAY - DAY / 2) <= _HABIT_S)
    return float(np.fmin.reduce(flow_m3s[near], initial=np.nan))
