"""Fitting a pattern of flows to the days ahead, so that a new plan breaks no limit."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.progress import Progress
from hqdesk.optimize.program import Program
from hqdesk.optimize.solver import SIMPLEX
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.sharing import with_plant_flows
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.loading import usable_bands_m3s
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.violations import excesses

_POWER_MARGIN = 0.006
_RAMP_SHARE = 0.9
_BUFFER_SHARE = 1.05
_RESERVE_ROUNDS = 4
_RESERVE_PRICES = (0.05, 0.3, 3.0)


def steered(
    river: RiverModel, plan: Plan, first: int, buffer_h: Floats, progress: Progress
) -> Plan:
    """From step `first` on, with the least change that keeps the limits and these buffers.

    It spills only to keep a limit. A level that starts outside gets no further out.
    """
    ahead = np.arange(plan.timeline.steps) >= first
    if not ahead.any():
        return plan
    now = plan.simulate(river)
    for _ in range(2):  # the plants below move a plant's head, and so what its units can take
        for row in river.topology.order:
            if _has_violation(now, row, ahead, buffer_h[row]):
                plan = _with_plant_steered(plan, now, row, ahead, buffer_h[row], progress)
                now = plan.simulate(river)
        buffer_h = 0 * buffer_h
    for price in _RESERVE_PRICES:
        if (short := (excesses(now)["reserve"][0] > 0) & ahead).any():
            flow = np.where(short, now.turbine_flow_m3s, np.nan)
            plan = with_plant_flows(river, plan, flow, now, reserve_price=price)
            now = plan.simulate(river)
    for _ in range(_RESERVE_ROUNDS):
        if (short_mw := excesses(now)["reserve"][0] * ahead).any():
            plan = _spilling_for_reserve(plan, now, short_mw)
            now = plan.simulate(river)
    return plan


def _spilling_for_reserve(plan: Plan, now: Simulation, short_mw: Floats) -> Plan:
    """In a flood every unit is near full load, and holds reserve only if water passes by."""
    river = now.river
    owner = [row for row, _ in river.cascade.units]
    most = np.concatenate([turbines.reserve_mw for turbines in river.turbines])[:, None]
    top = now.conditions.limits.unit_bands_m3s[0, :, -1]
    room_mw = np.minimum(
        most - (now.unit_most_mw - now.unit_power_mw),
        (plan.unit_flow_m3s - top) * now.mw_per_m3s[owner],
    )
    room_mw = np.maximum(room_mw, 0) * now.unit_running
    share = np.minimum(1.3 * short_mw / np.maximum(room_mw.sum(0), 1e-9), 1)
    cut = share * room_mw / np.maximum(now.mw_per_m3s[owner], 1e-9)
    spill = plan.spill_m3s + river.cascade.plant_totals(cut)
    return replace(plan, unit_flow_m3s=plan.unit_flow_m3s - cut, spill_m3s=spill)


def _has_violation(now: Simulation, row: int, ahead: Bools, buffer_h: float) -> bool:
    units, pool = now.river.cascade.unit_rows[row], now.river.cascade.plants[row].reservoir
    found = (
        excess[units if kind.startswith("unit_") else row][..., ahead].any()
        for kind, excess in excesses(now).items()
        if kind != "reserve"
    )
    room = pool.volume_m3(now.conditions.limits.max_level_m[row]) - pool.volume_m3(
        now.forebay_m[row, 1:]
    )
    return any(found) or bool((room < _buffer_m3(now, row, buffer_h))[ahead].any())


def _buffer_m3(now: Simulation, row: int, hours: float) -> Floats:
    """What comes in during so many hours after each step."""
    count = hours * 3600 / now.river.step_s
    inflow = np.pad(np.maximum(now.inflow_m3s[row], 0), (0, int(count) + 2), "edge")
    steps, total = np.arange(now.inflow_m3s.shape[1]), np.cumsum(inflow) * now.river.step_s
    return np.interp(steps + count, np.arange(len(total)), total) - total[steps]


def _with_plant_steered(
    plan: Plan, now: Simulation, row: int, ahead: Bools, buffer_h: float, progress: Progress
) -> Plan:
    river, limits = now.river, now.conditions.limits
    units, turbines = river.cascade.unit_rows[row], river.turbines[row]
    duties = plan.unit_available[units], plan.unit_must_run[units]
    choices = Commitments.of(turbines, *duties, turbines.model.head_m)
    head = np.clip(now.head_m[row], 0.5 * turbines.model.head_m, 1.5 * turbines.model.head_m)
    bands = usable_bands_m3s(turbines, limits, units, head, now.power_factor[row], _POWER_MARGIN)
    ranges = np.where(choices.allowed, choices.ranges_m3s(bands), np.nan)
    wanted, spill = _least_change(plan, now, row, ahead, buffer_h, ranges, progress)

    flow, owed, rest = now.turbine_flow_m3s[row].copy(), 0.0, spill + plan.other_outflow_m3s[row]
    before = np.append(plan.initial.outflow_m3s[row, -1], now.outflow_m3s[row])[ahead.argmax()]
    for step in np.flatnonzero(ahead).tolist():
        # The nearest flow that some units can take; the following steps make up the difference.
        ramp = limits.max_flow_change_m3s[row, step] * 0.999
        low = max(limits.min_outflow_m3s[row, step], before - ramp) - rest[step]
        high = min(limits.max_outflow_m3s[row, step], before + ramp) - rest[step]
        aim = min(max(wanted[step] + owed, low), high)
        options = np.clip(aim, *ranges[..., step])
        cost = np.abs(options - aim) + 1e3 * (options < low) + 1e6 * np.maximum(options - high, 0)
        flow[step] = options[np.nanargmin(cost)]
        lacking = max(low - flow[step], 0)
        spill[step] += lacking
        owed += wanted[step] - flow[step] - lacking
        before = flow[step] + rest[step] + lacking

    unsound = np.any([e[units].any(0) for k, e in excesses(now).items() if k[:5] == "unit_"], 0)
    changed = ahead & (unsound | (np.abs(flow - now.turbine_flow_m3s[row]) > 1e-3))
    flows, spills = np.full(plan.spill_m3s.shape, np.nan), plan.spill_m3s.copy()
    flows[row, changed], spills[row] = flow[changed], spill
    return with_plant_flows(river, replace(plan, spill_m3s=spills), flows, now)


def _least_change(
    plan: Plan,
    now: Simulation,
    row: int,
    ahead: Bools,
    buffer_h: float,
    ranges_m3s: Floats,
    progress: Progress,
) -> tuple[Floats, Floats]:
    """The plant's turbine flow and spill, from a linear program in the changes to them."""
    river, limits, program = now.river, now.conditions.limits, Program()
    volume_m3, step_s = river.cascade.plants[row].reservoir.volume_m3, river.step_s
    flow, spill, outflow = now.turbine_flow_m3s[row], plan.spill_m3s[row], now.outflow_m3s[row]
    least, most = np.nanmin(ranges_m3s[0], 0) - flow, np.nanmax(ranges_m3s[1], 0) - flow
    spill_cost = 3.0 * len(flow)
    penalty_mwh = 10 * spill_cost
    turned = np.array(
        [
            program.columns(ahead, -1, np.minimum(least, 0), np.minimum(most, 0)),
            program.columns(ahead, 1, np.maximum(least, 0), np.maximum(most, 0)),
        ]
    )
    spared = plan.ordered_spill_m3s(river)[row] - spill
    sooner = np.linspace(1.05, 1, len(flow))
    spilled = np.array(
        [
            program.columns(ahead, -0.5, spared, 0),
            program.columns(ahead, spill_cost * sooner, 0, np.inf),
        ]
    )
    change = np.concatenate([turned, spilled])

    def bounded(columns: np.ndarray, low: Floats, high: Floats, cost: float, lag: int = 0) -> None:
        rows = program.rows(ahead)
        program.add(rows, columns, 1)
        if lag:
            program.add(rows, columns, -1, lag)
        program.add(rows, program.elastic(ahead, 0, low, high, cost), -1)

    volume, rows = program.columns(ahead, 0, -np.inf, np.inf), program.rows(ahead)
    program.add(rows, volume, 1)
    program.add(rows, volume, -1, lag=1)
    program.add(rows, change, 1)
    program.add_constant(rows, 0)
    held = volume_m3(now.forebay_m[row]) / step_s
    low, high = (volume_m3(m[row]) / step_s for m in (limits.min_level_m, limits.max_level_m))
    start, held = held[ahead.argmax()], held[1:]
    margin = np.minimum(0.6 * river.turbines[row].min_flow_m3s.max(), 0.15 * (high - low))
    margin = np.maximum(margin, 0.002 * (high - low))
    under, over = max(low[ahead][0] - start, 0), max(start - high[ahead][0], 0)
    bounded(volume, low - under - held, high + over - held, penalty_mwh)
    safe = high - margin - _BUFFER_SHARE * _buffer_m3(now, row, buffer_h) / step_s
    floor = low + margin - max(under - margin.max(), 0) * (under > 0)
    bounded(volume, np.minimum(floor, high) - held, np.maximum(safe, floor) - held, 2.0)
    inner = (
        np.minimum(low + margin, max(start, low.min() - under)),
        np.maximum(high - margin, start),
    )
    bounded(volume, inner[0] - held, inner[1] - held, 2 * spill_cost / len(flow) + spill_cost)
    flow_limits = limits.min_outflow_m3s[row] - outflow, limits.max_outflow_m3s[row] - outflow
    bounded(change, *flow_limits, penalty_mwh * len(flow))
    ramp = _RAMP_SHARE * limits.max_flow_change_m3s[row]
    bounded(
        change, -ramp - now.flow_change_m3s[row], ramp - now.flow_change_m3s[row], penalty_mwh, 1
    )
    bounded(change, 0 * flow, 0 * flow, 1.0, 1)
    area_m2 = river.cascade.plants[row].reservoir.area_m2(now.forebay_m[row, 1:])
    swing = _RAMP_SHARE * limits.max_level_change_m[row] * area_m2 / step_s
    rise = now.inflow_m3s[row] - outflow
    bounded(change, rise - swing, rise + swing, penalty_mwh)
    found = program.model().solve(progress, SIMPLEX)
    if found is None:
        return flow, spill.copy()
    return flow + found.values[turned].sum(0), np.maximum(spill + found.values[spilled].sum(0), 0)
