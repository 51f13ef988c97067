"""The orders by which a new schedule departs from the one before it."""

import numpy as np

from hqdesk.monitoring.orders import Action, Order, least_change_m3s
from hqdesk.monitoring.state import RiverState
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.plan import Plan

_ANEW = 4  # times the least change: the departure must move so far to need another order


def changed_orders(cascade: Cascade, old: Plan, new: Plan, state: RiverState) -> list[Order]:
    """Where a plant leaves the old schedule, starts or stops a unit otherwise, and rejoins it.

    In between it follows the new schedule, whose own steps are not repeated here.
    """
    times = np.maximum(new.timeline.edges[:-1], state.time).tolist()
    was, now = (cascade.plant_totals(plan.unit_flow_m3s) for plan in (old, new))
    running = np.column_stack([new.initial.unit_running, new.unit_flow_m3s > 0])
    running[:, 0] &= new.unit_available[:, 0] | _is_running(state)
    otherwise = running[:, 1:] != (old.unit_flow_m3s > 0)
    # A switch is a change if the old schedule lacks it, at this step or at the one before.
    earlier = np.column_stack([running[:, 0] != old.initial.unit_running, otherwise[:, :-1]])
    switches = running[:, 1:] != running[:, :-1]
    switched = (switches & (otherwise | earlier)) | (otherwise & ~earlier)
    found = []
    for row, least in enumerate(least_change_m3s(cascade).tolist()):
        units, plant = cascade.unit_rows[row], state.plants[row]
        flow_before = np.append(np.nan_to_num(plant.turbine_flow_m3s, nan=was[row, 0]), now[row])
        spill_before = np.append(
            np.nan_to_num(plant.spill_m3s, nan=old.spill_m3s[row, 0]), new.spill_m3s[row]
        )
        told_flow, told_spill = (
            flow_before[0] - was[row, 0],
            spill_before[0] - old.spill_m3s[row, 0],
        )
        if not (plant.trip or (plant.plan and abs(plant.plan.off_m3s) > least)):
            told_flow = told_spill = 0.0
        for step, time in enumerate(times):
            flow, before = float(now[row, step]), float(flow_before[step])
            changed = (units.start + np.flatnonzero(switched[units, step])).tolist()
            for unit in changed:
                own = float(new.unit_flow_m3s[unit, step])
                action: Action = "start" if own else "stop"
                if not switches[unit, step]:
                    action = "keep_running" if own else "keep_stopped"
                found.append(Order(time, row, unit, action, flow, before, own))
            if changed or _is_new(flow - was[row, step], told_flow, least):
                told_flow = flow - was[row, step]
                found += [Order(time, row, None, "set_flow", flow, before)] * bool(
                    not changed and (flow or before)
                )
            spill = float(new.spill_m3s[row, step])
            if _is_new(spill - old.spill_m3s[row, step], told_spill, least):
                told_spill = spill - old.spill_m3s[row, step]
                if spill or spill_before[step]:
                    found.append(
                        Order(time, row, None, "set_spill", spill, float(spill_before[step]))
                    )
    return sorted(found, key=lambda order: (order.time, order.plant, order.action != "start"))


def _is_new(departure_m3s: float, told_m3s: float, least_m3s: float) -> bool:
    if abs(told_m3s) < least_m3s:
        return abs(departure_m3s) >= least_m3s
    return abs(departure_m3s) < least_m3s / 2 or abs(departure_m3s - told_m3s) >= _ANEW * least_m3s


def _is_running(state: RiverState) -> np.ndarray:
    """By the units' own meters. A unit without one that is out is taken to have stopped."""
    return np.array(
        [u.flow_m3s > 0 and not plant.units_inferred for plant in state.plants for u in plant.units]
    )
