"""From a plant's flow or power in some steps of a plan to the flows of its units."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.optimize.plant_view import unit_bands
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.loading import best_loading_m3s, usable_bands_m3s
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.turbines import MW_PER_M3S_M, NOMINAL_EFFICIENCY
from hqdesk.simulation.violations import band_distances

_PINNED_MW = 1e12
_FREE_ROUNDS = 3
_MOST_ROUNDS = 12
_MARGIN = 0.005  # from the power limits, since the new flows will move the heads
_CLOSE = 5e-5
_SAME_UNITS = 0.05


def with_plant_flows(
    river: RiverModel,
    plan: Plan,
    flow_m3s: Floats,
    now: Simulation | None = None,
    reserve_price: float = 0.0,
) -> Plan:
    """Share these flows (plants, steps) in the best way, with starts. NaN keeps a cell.

    `now` is the plan's simulation, if there is one. A MW of spinning reserve counts for
    `reserve_price` MW.
    """
    now = now or plan.simulate(river)
    unit_flow = plan.unit_flow_m3s.copy()
    for row in np.flatnonzero(np.isfinite(flow_m3s).any(1)).tolist():
        unit_flow[river.cascade.unit_rows[row]] = _shared(now, row, flow_m3s[row], reserve_price)
    return replace(plan, unit_flow_m3s=unit_flow)


def with_powers(
    river: RiverModel, plan: Plan, plant_mw: Floats, unit_mw: Floats, now: Simulation | None = None
) -> Simulation:
    """The plan with the flows that give these powers, or come nearest. NaN keeps a cell."""
    owner = [row for row, _ in river.cascade.units]
    most, capacity = river.max_flow_m3s, river.capacity_m3s(plan.unit_available)
    usual = MW_PER_M3S_M * NOMINAL_EFFICIENCY * np.array([[t.model.head_m] for t in river.turbines])
    flow = np.where(np.isnan(unit_mw), plan.unit_flow_m3s, np.minimum(unit_mw / usual[owner], most))
    plan = replace(plan, unit_flow_m3s=flow)
    if now is None or np.isfinite(unit_mw).any():
        now = plan.simulate(river)
    wanted = np.minimum(plant_mw / usual, capacity)
    for _ in range(_FREE_ROUNDS if np.isfinite(plant_mw).any() else 0):
        plan = with_plant_flows(river, plan, wanted, now)
        now = plan.simulate(river)
        ratio = _ratio(plant_mw, now.power_mw)
        wanted = np.minimum(now.turbine_flow_m3s * ratio, capacity) + 0 * plant_mw
        running = plan.unit_flow_m3s > 0
        scaled = plan.unit_flow_m3s * ratio[owner]
        bands = now.conditions.limits.unit_bands_m3s
        outside = (band_distances(scaled, bands).min(1) > 0) & running & (ratio[owner] != 1)
        if np.abs(ratio - 1).max() < _SAME_UNITS and not outside.any():
            break
    # The units that run now stay, or a flow could go to and fro across a start.
    for _ in range(_MOST_ROUNDS):
        ratio = _ratio(unit_mw, now.unit_power_mw) * _ratio(plant_mw, now.power_mw)[owner]
        flow = np.where(
            ratio == 1, plan.unit_flow_m3s, np.minimum(plan.unit_flow_m3s * ratio, most)
        )
        if np.allclose(flow, plan.unit_flow_m3s, _CLOSE, 0):
            break
        plan = replace(plan, unit_flow_m3s=flow)
        now = plan.simulate(river)
    return now


def _ratio(wanted: Floats, present: Floats) -> Floats:
    known: Bools = np.isfinite(wanted) & (present > 0)
    return np.divide(wanted, present, out=np.ones(wanted.shape), where=known)


def _shared(now: Simulation, row: int, flow_m3s: Floats, reserve_price: float) -> Floats:
    """The steps around those that change keep their units, and so decide what a start costs."""
    river, limits = now.river, now.conditions.limits
    units, turbines = river.cascade.unit_rows[row], river.turbines[row]
    changed = np.flatnonzero(np.isfinite(flow_m3s))
    span = slice(max(changed[0] - 1, 0), changed[-1] + 2)
    kept = np.isnan(flow_m3s[span])
    present = unit_bands(now, units)[:, span]
    was_running = now.conditions.initial.unit_running[units]
    choices = Commitments.of(
        turbines,
        limits.unit_available[units, span],
        limits.unit_must_run[units, span],
        turbines.model.head_m,
        np.vstack([present.T, was_running - 1]),
    )
    step_h = now.conditions.timeline.step_h
    extra = _PINNED_MW * kept * (np.arange(len(choices))[:, None] != choices.index_of(present))
    if changed[0] == 0:
        extra[:, 0] += choices.start_cost_mwh(was_running[None])[0] / step_h
    # Far outside its limits a level gives no head to go by.
    head = np.clip(now.head_m[row], 0.5 * turbines.model.head_m, 1.5 * turbines.model.head_m)
    bands = usable_bands_m3s(turbines, limits, units, head, now.power_factor[row], _MARGIN)[
        ..., span
    ]
    totals = np.where(kept, now.turbine_flow_m3s[row, span], flow_m3s[span])
    if reserve_price:
        extra -= reserve_price * choices.reserve_mw(np.broadcast_to(totals, extra.shape))
    flows = now.schedule.unit_flow_m3s[units].copy()
    np.copyto(flows[:, span], best_loading_m3s(choices, totals, bands, step_h, extra), where=~kept)
    return flows
