"""The river beside its plan in force: deviations, orders, and where the plan now leads."""

from dataclasses import dataclass
from enum import Enum

import numpy as np

from hqdesk.core.arrays import Floats, held
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.monitoring.inputs import Inputs
from hqdesk.monitoring.orders import Order, least_change_m3s
from hqdesk.monitoring.plan_in_force import Activation, Planned
from hqdesk.monitoring.trips import GRACE_S
from hqdesk.monitoring.unit_states import UnitState, UnitStatus
from hqdesk.simulation.buffer import CAP_H, LiveBuffer, first_crossing, hindsight_buffer_h

_SHARE_OF_FLOW, _SHARE_OF_CAPACITY = 0.08, 0.03
"""A plant is on plan within the greater of these."""
_DONE_SHARE = 0.35  # of an order's change may be missing
_LEVEL_MARGIN_M = 0.02
_TRIM_SHARE = 0.02  # of its outflow: by so much an operator corrects a level without an order
_BIAS_H, _BIAS_FADES_H = 6, 12
ORDERS_BACK_S = 2 * HOUR


class PlanStatus(Enum):
    ON_PLAN = "on_plan"
    OFF_PLAN = "off_plan"
    UNKNOWN = "unknown"


class OrderStatus(Enum):
    WAITING = "waiting"
    DUE = "due"
    """Its time has come, and no measurement has shown yet whether it was carried out."""
    DONE = "done"
    MISSED = "missed"


@dataclass(frozen=True)
class LimitAhead:
    """The first level limit that the plan will break from the measured state."""

    upper: bool
    after_h: float
    excess_m: float
    """At its worst."""
    margin: float
    """The excess in multiples of what an operator corrects without an order; from 1, it counts."""


@dataclass(frozen=True)
class PlantFollowing:
    status: PlanStatus
    turbine_flow_m3s: float
    """As planned now. So are the next three."""
    outflow_m3s: float
    power_mw: float
    forebay_m: float
    off_m3s: float
    """Measured less planned flow, beyond what an order carried out early or late explains."""
    lasting: float
    """The lesser of that now and in the last quarter of an hour, in multiples of the tolerance."""
    missed: Order | None
    """Its latest order, if that was not carried out."""
    limit: LimitAhead | None
    buffer_h: float = np.nan
    """What the plan's coming flows give from the planned level, with the margin on a level.
    NaN while a plant is off plan."""


@dataclass(frozen=True, eq=False)
class Projection:
    """The plan's coming flows from the measured state. A plant that is off plan stays so."""

    timeline: Timeline
    outflow_m3s: Floats
    forebay_m: Floats
    """At the edges, as is the buffer."""
    buffer_h: Floats


@dataclass(frozen=True, eq=False)
class Following:
    activation: Activation
    planned: Planned
    status: PlanStatus
    plants: tuple[PlantFollowing, ...]
    orders: tuple[tuple[Order, OrderStatus], ...]
    """From `ORDERS_BACK_S` ago to the end of `planned`."""
    load_mw: float
    """What is sold now, as is the reserve."""
    reserve_mw: float
    projection: Projection


def local_inflow_m3s(live: LiveBuffer, now: int, planned_m3s: Floats) -> Floats:
    """The plan's local inflows from the edge `now` on, corrected by its error in the last hours.

    `planned_m3s` begins `_BIAS_H` earlier. Where it is NaN ahead, the recent mean stands in.
    """
    step_s = live.river.step_s
    back = _BIAS_H * HOUR // step_s
    outflow = live.outflow_m3s[:, :now]
    stored = np.diff(live.volume_m3[:, now - back : now + 1]) / step_s
    measured = stored + (outflow - live.river.arrivals_m3s(outflow))[:, -back:]
    bias = np.nansum(measured - planned_m3s[:, :back], 1, keepdims=True) / back
    ahead = planned_m3s[:, back:]
    fading = np.exp(-np.arange(ahead.shape[1]) * step_s / HOUR / _BIAS_FADES_H)
    return np.where(np.isnan(ahead), live.local_inflow_m3s[:, now, None], ahead + bias * fading)


def bias_timeline(time: int, step_s: int, steps: int) -> Timeline:
    """The steps on which `local_inflow_m3s` wants the plan's inflows."""
    return Timeline(time, step_s, steps).part(-_BIAS_H * HOUR // step_s, steps)


class PlanFollower:
    """One comparison. `live` has the measured state at its edge `now`."""

    def __init__(
        self,
        planned: Planned,
        orders: list[Order],
        inputs: Inputs,
        live: LiveBuffer,
        units: list[tuple[UnitState, ...]],
    ) -> None:
        self._planned, self._orders, self._inputs = planned, orders, inputs
        self._live, self._units = live, units
        self._cascade, timeline = planned.cascade, inputs.records.timeline
        self._now, self._time = timeline.steps - 1, timeline.end - timeline.step_s
        self._capacity = np.array([plant.max_turbine_flow_m3s for plant in self._cascade.plants])

    def follow(
        self, activation: Activation, limits_m: Floats, ahead_h: int, turbines_only: bool
    ) -> Following:
        """`limits_m` are the described ones, (2, plants, edges) from now to `ahead_h` + `CAP_H`."""
        planned, expected = self._planned, self._planned.expected
        step, rows = planned.step_at(self._time), range(len(self._capacity))
        off, tolerance, lasting = np.transpose([self._deviation(row) for row in rows])
        judged = self._judged_orders()
        projection, limits, buffers_h = self._project(
            np.where(np.abs(off) > tolerance, off, 0), limits_m, ahead_h, turbines_only
        )
        levels, plants = planned.levels_m(np.array([self._time]))[:, 0], []
        for row in rows:
            due = [(o, s) for o, s in judged if o.plant == row and o.time <= self._time]
            missed = (o for o, s in due if o.time == due[-1][0].time and s is OrderStatus.MISSED)
            status = PlanStatus.ON_PLAN
            if abs(off[row]) > tolerance[row]:
                status = PlanStatus.OFF_PLAN
            elif np.isnan(off[row] + self._live.volume_m3[row, self._now]):
                status = PlanStatus.UNKNOWN
            plants.append(
                PlantFollowing(
                    status,
                    float(planned.turbine_flow_m3s[row, step]),
                    float(expected.outflow_m3s[row, step]),
                    float(expected.power_mw[row, step]),
                    float(levels[row]),
                    float(off[row]),
                    float(lasting[row]),
                    next(missed, None) if status is PlanStatus.OFF_PLAN else None,
                    limits[row],
                    float(buffers_h[row]),
                )
            )
        statuses = {plant.status for plant in plants}
        if any(each and each.margin >= 1 for each in limits):
            statuses.add(PlanStatus.OFF_PLAN)
        worst = (PlanStatus.OFF_PLAN, PlanStatus.UNKNOWN, PlanStatus.ON_PLAN)
        return Following(
            activation,
            planned,
            next(each for each in worst if each in statuses),
            tuple(plants),
            tuple(each for each in judged if each[0].time >= self._time - ORDERS_BACK_S),
            float(expected.load_mw[0, step]),
            float(expected.reserve_mw[0, step]),
            projection,
        )

    def _read(self, row: int) -> tuple[float, float]:
        """The period that a plant's latest flow stands for. NaN without one."""
        latest = self._inputs.latest[f"{self._cascade.ids[row]}.outflow"]
        end = self._time - latest.age_s + 0 * latest.value
        return end - latest.span_s, end

    def _deviation(self, row: int) -> tuple[float, float, float]:
        """Of the turbine flow or the outflow, whichever is further off: as in `PlantFollowing`."""
        planned, records = self._planned, self._inputs.records
        start, end = self._read(row)
        if np.isnan(end):
            return np.nan, np.nan, np.nan
        found, step_s = [], records.timeline.step_s
        for measured, plan in (
            (records.outflow_m3s[row], planned.expected.outflow_m3s[row]),
            (records.turbine_flow_m3s[row], planned.turbine_flow_m3s[row]),
        ):
            offs = []
            for value, since in ((measured[-1], start), (measured[-2], start - step_s)):
                low, high = planned.span(plan, since - GRACE_S, end + GRACE_S)
                # Before the plan came into force, nothing could be off it.
                offs.append(value - np.clip(value, low, high) + 0 * plan[planned.step_at(since)])
            off, before = offs
            tolerance = max(
                _SHARE_OF_FLOW * (measured[-1] - off), _SHARE_OF_CAPACITY * self._capacity[row]
            )
            if np.isfinite(off):
                lasting = max(min(abs(off), np.nan_to_num(before) * np.sign(off)), 0) / tolerance
                found.append((float(off), float(tolerance), float(lasting)))
        return max(found, key=lambda each: abs(each[0]) / each[1], default=(np.nan,) * 3)

    def _judged_orders(self) -> list[tuple[Order, OrderStatus]]:
        following: dict[tuple[int, bool], tuple[int, float]] = {}
        judged = []
        for order in reversed(self._orders):
            key = order.plant, order.action == "set_spill"
            time, until = following.get(key, (-1, np.inf))
            until = until if time in (-1, order.time) else time
            following[key] = order.time, until
            is_open = order.time - GRACE_S <= self._time < until + ORDERS_BACK_S
            if is_open or order.time > self._time:
                judged.append(
                    (order, self._status(order, until) if is_open else OrderStatus.WAITING)
                )
        return judged[::-1]

    def _status(self, order: Order, until: float) -> OrderStatus:
        """`until` is when the plant's next such order replaces it."""
        records, row = self._inputs.records, order.plant
        values = (records.spill_m3s if order.action == "set_spill" else records.turbine_flow_m3s)[
            row
        ]
        read = self._read(row)[1]
        middles = np.append(records.timeline.edges[:-2] + records.timeline.step_s / 2, read)
        # Orders that the measurements showed done stay so when the data fails later.
        seen = ~(middles > read) & (middles < until) & np.isfinite(values)
        seen[:-1] &= middles[:-1] > order.time
        seen[-1] &= read > order.time - GRACE_S * (self._read(row)[0] == read)
        change = abs(order.flow_m3s - order.before_m3s)
        near = np.abs(values - order.flow_m3s) <= max(
            _DONE_SHARE * change, least_change_m3s(self._cascade)[row] * (read >= order.time)
        )
        if order.unit is not None and self._inputs.is_metered(
            self._planned.expected.units[order.unit]
        ):
            state = self._units[row][order.unit - self._cascade.unit_rows[row].start]
            is_running = state.status is UnitStatus.RUNNING
            # Another unit may have been run in its place, which the flow shows in time.
            near[-1] &= is_running == (order.action == "start") or read >= order.time + GRACE_S
        if (near & seen).any():
            return OrderStatus.DONE
        if (seen & (middles >= order.time + GRACE_S)).any():
            return OrderStatus.MISSED
        return OrderStatus.DUE if order.time <= self._time else OrderStatus.WAITING

    def _project(
        self, off_m3s: Floats, limits_m: Floats, ahead_h: int, turbines_only: bool
    ) -> tuple[Projection, list[LimitAhead | None], Floats]:
        planned, expected, live, now = self._planned, self._planned.expected, self._live, self._now
        river, cascade, records = live.river, self._cascade, self._inputs.records
        timeline = Timeline(self._time, river.step_s, (ahead_h + CAP_H) * HOUR // river.step_s)
        shown = timeline.part(0, timeline.steps_in(ahead_h))

        def coming(plan: Floats, present: Floats) -> Floats:
            """After the plan's end, its last flow holds."""
            flow = held(np.column_stack([present, planned.means(plan, timeline)]), timeline.steps)
            return flow[:, 1:]

        outflow = coming(expected.outflow_m3s, records.outflow_m3s[:, -1])
        turbines = coming(planned.turbine_flow_m3s, records.turbine_flow_m3s[:, -1])
        unstopped = (outflow - turbines) * turbines_only
        more = records.outflow_m3s[:, -1] - expected.outflow_m3s[:, planned.step_at(self._time)]
        outflow = np.maximum(outflow + np.where(off_m3s, np.nan_to_num(more), 0)[:, None], 0)
        inflows = planned.means(
            expected.local_inflow_m3s, bias_timeline(self._time, river.step_s, timeline.steps)
        )
        before = live.outflow_m3s[:, now - river.memory : now]
        before = np.where(np.isnan(before), records.outflow_m3s[:, -1:], before)
        inflow = river.arrivals_m3s(np.hstack([before, outflow]))[:, river.memory :]
        inflow += local_inflow_m3s(live, now, inflows)
        gained = np.pad(np.cumsum(inflow - outflow, 1), ((0, 0), (1, 0))) * river.step_s
        volume = live.volume_m3[:, now, None] + gained
        own = (
            planned.means(each, timeline) for each in (expected.min_level_m, expected.max_level_m)
        )
        low, high = (
            np.where(np.isnan(plan), usual, plan)
            for plan, usual in zip(
                (np.pad(a, ((0, 0), (1, 0)), "edge") for a in own), limits_m, strict=True
            )
        )
        over = volume - cascade.volumes_m3(high)
        stopped = np.maximum(outflow - unstopped, 0)
        buffer_h = hindsight_buffer_h(over, stopped, river.step_s)
        usual_m = planned.levels_m(np.array([self._time])) + _LEVEL_MARGIN_M
        surplus = volume[:, :1] - cascade.volumes_m3(usual_m)
        planned_h = hindsight_buffer_h(over - surplus, stopped, river.step_s)[:, 0]
        planned_h += np.nan if off_m3s.any() else 0
        edges = slice(shown.steps + 1)
        level = cascade.levels_m(volume[:, edges])
        passed = np.pad(np.cumsum(outflow, 1), ((0, 0), (1, 0)))[:, edges] * river.step_s
        margin_m = _LEVEL_MARGIN_M + _TRIM_SHARE * passed / cascade.areas_m2(level)
        in_force = np.isfinite(planned.levels_m(shown.edges))
        excess = np.array([level - high[:, edges], low[:, edges] - level])
        # A level that is outside already has its own alarm. What counts is getting further out.
        new = np.where(in_force, (excess - np.maximum(excess[..., :1], 0)) / margin_m, 0)
        limits: list[LimitAhead | None] = []
        for row in range(len(level)):
            side = int(np.argmin(first_crossing(np.nan_to_num(new[:, row]) - 0.5)))
            after_h = float(first_crossing(excess[side, row, None])[0]) * shown.step_h
            worst = float(excess[side, row, in_force[row]].max(initial=0))
            found = LimitAhead(not side, after_h, worst, float(new[side, row].max()))
            limits.append(found if found.margin >= 0.5 else None)
        projection = Projection(shown, outflow[:, : shown.steps], level, buffer_h[:, edges])
        return projection, limits, planned_h
