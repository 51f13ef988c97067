"""From a day's flow or energy at some plants to the flows of every step."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats, Ints
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.sharing import with_plant_flows
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation
from hqdesk.simulation.turbines import MW_PER_M3S_M, NOMINAL_EFFICIENCY

_EASY_SHARE = 0.95  # of the capacity: beyond it a high head would overload the generators
_MOST_ROUNDS = 6
_CLOSE = 1e-4
_SAME_M3S = 0.01


def day_means(values: Floats, edges: Ints) -> Floats:
    """(plants, days), given each day's first step and then the number of steps."""
    return np.add.reduceat(values, edges[:-1], 1) / np.diff(edges)


def with_daily_targets(
    river: RiverModel, plan: Plan, edges: Ints, flow_m3s: Floats, power_mw: Floats
) -> Plan:
    """Targets are means of turbine flow or of power, (plants, days), NaN for none.

    Each day keeps its shape. Plants further down pass the change on, so that their levels stay,
    unless they are strategic. Locked cells stay, and a target out of reach is met as nearly as
    it can be.
    """
    was = plan.simulate(river)
    heads = np.array([[turbines.model.head_m] for turbines in river.turbines])
    by_power = np.isnan(flow_m3s) & np.isfinite(power_mw)
    wanted = np.where(by_power, power_mw / (MW_PER_M3S_M * NOMINAL_EFFICIENCY * heads), flow_m3s)
    tried = []
    for _ in range(_MOST_ROUNDS):
        new = with_plant_flows(river, plan, _flows_m3s(was, plan, edges, wanted), was)
        now = new.simulate(river)
        flow, power = (day_means(each, edges) for each in (now.turbine_flow_m3s, now.power_mw))
        ratio = np.divide(power_mw, power, out=np.ones(power.shape), where=by_power & (power > 0))
        tried.append((float(np.abs(power - power_mw)[by_power].sum()), new.unit_flow_m3s))
        if np.abs(ratio - 1).max() < _CLOSE:
            break
        wanted = np.where(ratio == 1, wanted, flow * ratio)
    return replace(plan, unit_flow_m3s=min(tried, key=lambda each: each[0])[1])


def _flows_m3s(was: Simulation, plan: Plan, edges: Ints, wanted_m3s: Floats) -> Floats:
    """Turbine flows, (plants, steps); NaN where they stay."""
    river, old = was.river, was.turbine_flow_m3s
    cascade, capacity = river.cascade, river.capacity_m3s(plan.unit_available)
    flow, more, known = old.copy(), np.zeros(old.shape), plan.initial.outflow_m3s.shape[1]
    needed = plan.min_outflow_m3s - plan.spill_m3s - plan.other_outflow_m3s
    for row in cascade.topology.order:
        free = ~plan.locked[row] & (capacity[row] > 0)
        least = float(river.turbines[row].min_flow_m3s.min())
        if not cascade.plants[row].strategic and more[row].any():
            passing = free & np.isnan(wanted_m3s[row]).repeat(np.diff(edges))
            flow[row] = _passed_on(old[row], more[row], passing, least, _EASY_SHARE * capacity[row])
        for day in np.flatnonzero(np.isfinite(wanted_m3s[row])).tolist():
            whole = np.arange(edges[day], edges[day + 1])
            steps = whole[free[whole]]
            total = wanted_m3s[row, day] * len(whole) - old[row, whole[~free[whole]]].sum()
            high = capacity[row, steps]
            low = np.minimum(np.maximum(needed[row, steps], least), high)
            flow[row, steps] = _spread(total, old[row, steps], plan.price[steps], low, high)
        if (flow[row] != old[row]).any():
            after, before = np.zeros((2, *old.shape))
            outflow = was.whole_outflow_m3s[row]
            river.route(row, outflow, before)
            river.route(row, outflow + np.pad(flow[row] - old[row], (known, 0)), after)
            more += after - before
    return np.where(np.abs(flow - old) > _SAME_M3S, flow, np.nan)


def _passed_on(old: Floats, more: Floats, free: Bools, least: float, most: Floats) -> Floats:
    """What cannot pass at once is made up as soon as it can be."""
    flow, owed = old.copy(), 0.0
    for step, extra in enumerate(more.tolist()):
        owed += extra
        if free[step] and abs(owed) > _SAME_M3S:
            water = min(old[step] + owed, max(most[step], old[step]))
            flow[step] = water if water >= least else 0.0
            owed -= flow[step] - old[step]
    return flow


def _spread(total: float, shape: Floats, price: Floats, low: Floats, high: Floats) -> Floats:
    """Flows with this sum, each 0 or from `low` to `high`, in proportion to `shape` if they can.

    Where too few steps run, those with the highest prices start. Where too many do, the smallest
    stop.
    """
    flow = np.zeros(len(shape))
    if not len(shape) or total < low.min() / 2:
        return flow
    easy = np.maximum(_EASY_SHARE * high, np.minimum(np.maximum(shape, low), high))
    high = easy if easy.sum() >= total else high
    order = np.lexsort((-np.nan_to_num(price), -shape))
    enough = int(np.searchsorted(high[order].cumsum(), total)) + 1
    affordable = int(np.searchsorted(low[order].cumsum(), total, "right"))
    running = int((shape > 0).sum()) or len(shape)
    steps = order[: max(min(running, affordable), enough)]
    weights = np.maximum(shape[steps], np.maximum(low[steps], _SAME_M3S))
    # The sum is piecewise linear in the scale, and bends where a step reaches a bound.
    scales = np.sort(np.concatenate([low[steps] / weights, high[steps] / weights]))
    sums = np.clip(scales[:, None] * weights, low[steps], high[steps]).sum(1)
    flow[steps] = np.clip(np.interp(total, sums, scales) * weights, low[steps], high[steps])
    return flow
