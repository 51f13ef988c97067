"""A schedule of short steps as one of clock hours, on which a search is twenty times faster."""

from dataclasses import replace

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.core.timeline import HOUR, local_time
from hqdesk.scheduling.hourly import hourly
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import InitialState
from hqdesk.simulation.violations import band_distances

_EVEN_SHARE = 5e-3  # of the load: what `trimmed` makes up for
_MARGIN_M = 0.003
_RESERVE_SHARE = 0.01
_SAME_M3S = 0.05
_ROOM = 1.02


class ClockHours:
    """The first hour began before the schedule did."""

    def __init__(self, river: RiverModel, plan: Plan) -> None:
        self._fine, self.river, timeline = river, river.on_steps(HOUR), plan.timeline
        self._count = timeline.steps_in(1)
        self._lead = local_time(timeline.start, river.cascade.zone).minute * 60 // timeline.step_s
        self._hour = (np.arange(timeline.steps) + self._lead) // self._count
        self._firsts = np.flatnonzero(np.diff(self._hour, prepend=-1))

    def can_carry(self, load_mw: Floats) -> bool:
        """Not a load that changes within the hours."""
        uneven = np.abs(load_mw - self._means(load_mw)[self._hour])
        return bool((uneven <= _EVEN_SHARE * load_mw).all())

    def any(self, cells: Bools) -> Bools:
        return np.logical_or.reduceat(cells, self._firsts, -1)

    def coarse(self, plan: Plan) -> Plan:
        """Its inflows, load and reserve are corrected, so that it ends each hour as `plan` does.

        Its limits are nearer by what the levels swing within the hours.
        """
        lead, cascade, now = self._lead, self.river.cascade, plan.simulate(self._fine)
        past, timeline = plan.initial, plan.timeline
        outflow = past.outflow_m3s[:, : past.outflow_m3s.shape[1] - lead]
        initial = InitialState(
            outflow, past.forebay_m[:, lead:], past.tailwater_m[:, lead:], past.unit_running
        )
        series = {
            name: np.concatenate([each[..., :1].repeat(lead, -1), each], -1)
            for name, each in plan.series.items()
        }
        found = hourly(
            Plan(timeline.part(-lead, timeline.steps), initial, **series, terms=plan.terms)
        )
        ends = now.forebay_m[:, np.append(self._firsts, timeline.steps)]
        gained = cascade.volumes_m3(ends) - cascade.volumes_m3(found.simulate(self.river).forebay_m)
        found = replace(found, local_inflow_m3s=found.local_inflow_m3s + np.diff(gained) / HOUR)
        whole = found.simulate(self.river)
        power = whole.power_mw.sum(0) - self._means(now.power_mw.sum(0))
        spare = np.minimum.reduceat(now.spinning_reserve_mw.sum(0) - plan.reserve_mw, self._firsts)
        margin = _RESERVE_SHARE * found.reserve_mw
        margin = np.where(spare < 0, margin, np.minimum(margin, spare))
        reserve = (whole.spinning_reserve_mw.sum(0) - spare + margin) * (found.reserve_mw > 0)

        def swing_m(sign: int) -> Floats:
            """Beyond both ends of an hour. It counts for each end."""
            furthest = np.maximum.reduceat(sign * now.forebay_m[:, 1:], self._firsts, 1)
            beyond = np.maximum(furthest - np.maximum(sign * ends[:, :-1], sign * ends[:, 1:]), 0)
            return np.maximum(beyond, np.pad(beyond[:, 1:], ((0, 0), (0, 1)))) + _MARGIN_M

        def nearer(limit_m: Floats, sign: int) -> Floats:
            """A level that the plan keeps near its limit need not move."""
            furthest = np.maximum.reduceat(sign * now.forebay_m[:, 1:], self._firsts, 1)
            kept = furthest <= sign * limit_m
            kept[:, :-1] &= kept[:, 1:].copy()
            within = sign * limit_m - swing_m(sign)
            return sign * np.where(kept, np.maximum(within, sign * ends[:, 1:]), within)

        return replace(
            found,
            load_mw=self._means(plan.load_mw) + power,
            reserve_mw=np.maximum(reserve, 0),
            min_level_m=nearer(found.min_level_m, -1),
            max_level_m=nearer(found.max_level_m, 1),
        )

    def within_ramps(self, coarse: Plan, plan: Plan, plants: Bools) -> Plan:
        """With these plants' outflows so near those of `plan` that no short step gets too steep.

        An hour's change falls in one short step, which allows only its share of it.
        """
        now = plan.simulate(self._fine)
        spare = now.conditions.limits.max_flow_change_m3s - np.abs(now.flow_change_m3s)
        spare = np.pad(spare[:, self._firsts], ((0, 0), (0, 1)), constant_values=np.inf)
        room = np.maximum(np.minimum(spare[:, :-1], spare[:, 1:]), 0) / 2
        room, outflow = np.where(plants[:, None], room, np.inf), self._means(now.outflow_m3s)
        limits = coarse.min_outflow_m3s, coarse.max_outflow_m3s
        low, high = (np.clip(outflow + each, *limits) for each in (-room, room))
        return replace(coarse, min_outflow_m3s=low, max_outflow_m3s=high)

    def adopted(self, plan: Plan, was: Plan, found: Plan) -> Plan:
        """`plan` with the flows of the hours in which `found` departs from `was`."""
        cascade = self.river.cascade
        moved = cascade.plant_totals(np.abs(found.unit_flow_m3s - was.unit_flow_m3s))
        cells = (moved + np.abs(found.spill_m3s - was.spill_m3s) > _SAME_M3S)[:, self._hour]
        by_unit = cells[[row for row, _ in cascade.units]]
        return replace(
            plan,
            unit_flow_m3s=np.where(by_unit, found.unit_flow_m3s[:, self._hour], plan.unit_flow_m3s),
            spill_m3s=np.where(cells, found.spill_m3s[:, self._hour], plan.spill_m3s),
        )

    def _means(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self._firsts, -1) / np.bincount(self._hour)


def eased(river: RiverModel, plan: Plan, usual_change_m3s: Floats) -> Plan:
    """With the spill that keeps each change of outflow within its limit, or else the usual one."""
    now = plan.simulate(river)
    most = np.maximum(now.conditions.limits.max_flow_change_m3s, np.abs(usual_change_m3s))
    flow = np.column_stack([plan.initial.outflow_m3s[:, -1], now.outflow_m3s])
    for step in range(plan.timeline.steps):
        flow[:, step + 1] = np.maximum(flow[:, step + 1], flow[:, step] - most[:, step])
    for step in range(plan.timeline.steps - 1, 0, -1):
        flow[:, step] = np.maximum(flow[:, step], flow[:, step + 1] - most[:, step])
    return replace(plan, spill_m3s=plan.spill_m3s + (flow[:, 1:] - now.outflow_m3s) * ~plan.locked)


def capped(river: RiverModel, plan: Plan, usual_mw: Floats) -> Plan:
    """Units that a head takes a little over their greatest power, or the usual, are held at it."""
    now, owner = plan.simulate(river), [row for row, _ in river.cascade.units]
    most = np.maximum(now.conditions.limits.unit_max_power_mw, usual_mw)
    over = now.unit_power_mw / np.maximum(most, 1e-9)
    held = (over > 1) & (over < _ROOM) & ~plan.locked[owner]
    # Near full load, power falls more slowly than flow.
    return replace(plan, unit_flow_m3s=plan.unit_flow_m3s / np.where(held, over, 1) ** 1.5)


def trimmed(river: RiverModel, plan: Plan, load_mw: Floats) -> Plan:
    """Small misses of the load made up by the units that have room, as their governors do.

    NaN keeps a step.
    """
    owner = [row for row, _ in river.cascade.units]
    for _ in range(2):
        now, flow = plan.simulate(river), plan.unit_flow_m3s
        limits, missing = now.conditions.limits, load_mw - now.power_mw.sum(0)
        missing = np.where(np.abs(missing) <= _EVEN_SHARE * load_mw, missing, 0)
        towards = _ROOM ** np.sign(missing)
        outflow, power = now.outflow_m3s * towards, now.unit_power_mw * towards
        may = (limits.min_outflow_m3s <= outflow) & (outflow <= limits.max_outflow_m3s)
        may = (may & ~plan.locked & np.isinf(limits.max_flow_change_m3s))[owner]
        may &= (limits.unit_min_power_mw <= power) & (power <= limits.unit_max_power_mw)
        may &= band_distances(flow * towards, limits.unit_bands_m3s).min(1) == 0
        share = missing / np.maximum((now.unit_power_mw * may).sum(0), 1e-9)
        plan = replace(plan, unit_flow_m3s=flow * (1 + may * np.clip(share, 1 - _ROOM, _ROOM - 1)))
    return plan
