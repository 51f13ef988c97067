"""From the measurements up to a moment to the river's state at it."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from hqdesk.core.arrays import Floats, bridge_gaps, finite_mean
from hqdesk.core.durations import duration_text
from hqdesk.core.readings import Reading
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.monitoring.following import Following, PlanFollower
from hqdesk.monitoring.inputs import Inputs, Latest, Quality, gather
from hqdesk.monitoring.orders import Order, orders_of
from hqdesk.monitoring.plan_in_force import STEP_S, Planned, in_force
from hqdesk.monitoring.rhythm import Rhythm
from hqdesk.monitoring.settings import USUAL_RANGE, WatchSettings
from hqdesk.monitoring.state import AHEAD_H, PAST_H, PlantState, RiverState, Trace, Trouble
from hqdesk.monitoring.trips import find_trip
from hqdesk.monitoring.unit_states import UnitState, UnitStatus, unit_states
from hqdesk.network.outage import power_caps_mw
from hqdesk.simulation.buffer import CAP_H, LiveBuffer, first_crossing, hours_to_fill
from hqdesk.simulation.buffer_history import expected_inflow_m3s
from hqdesk.simulation.commitment import Commitments
from hqdesk.simulation.limits import seasonal_limits, unit_duties
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.turbines import MW_PER_M3S_M, NOMINAL_EFFICIENCY

_HOUR = HOUR // STEP_S
_NEEDED = ("forebay", "outflow")


class Monitor:
    def __init__(self, river: RiverModel, settings: WatchSettings) -> None:
        """`river` is on steps of `STEP_S`."""
        self.river, self.settings = river, settings
        inflow_h = max(model.inflow_memory_h for model in river.models)
        self.past_steps = (PAST_H + inflow_h) * _HOUR + river.memory
        self._orders: tuple[Planned | None, list[Order]] = None, []
        self.commitments = []
        for turbines in river.turbines:
            every = np.ones((len(turbines), 1), bool)
            self.commitments.append(Commitments.of(turbines, every, ~every, turbines.model.head_m))

    def look(
        self,
        now: float,
        stored: Mapping[str, Samples],
        live: Mapping[str, Sequence[Reading]],
        rhythms: Mapping[str, Rhythm] | None = None,
        planned: Planned | None = None,
    ) -> RiverState:
        """Uses nothing stamped after `now`. `rhythms` are those of series that arrive in files."""
        past = Timeline(int(now) - self.past_steps * STEP_S, STEP_S, self.past_steps)
        stale_after_s = self.settings.stale_after_s
        inputs = gather(self.river.cascade, stored, live, past, stale_after_s, rhythms or {})
        look = _Look(self, past, inputs)
        plan = None
        if planned and (activation := in_force(planned.recorded, past.end)):
            if self._orders[0] is not planned:
                self._orders = planned, orders_of(planned.cascade, planned.expected, planned.starts)
            units = [each for each, _ in look.units]
            plan = PlanFollower(planned, self._orders[1], inputs, look.live_buffer, units).follow(
                activation, look.limits_m[..., past.steps :], AHEAD_H, self.settings.turbines_only
            )
        plants = tuple(look.plant(row, plan) for row in range(len(self.river.turbines)))
        ages = [look.latest(row, what).age_s for row in range(len(plants)) for what in _NEEDED]
        age_s = max(filter(np.isfinite, ages), default=np.nan)
        only = self.settings.turbines_only
        outages = tuple(each for each in self.river.outages if each.overlaps(past.end, np.inf))
        return RiverState(
            past.end, plants, age_s, look.trace, only, look.live_buffer, past.steps, plan, outages
        )


class _Look:
    """One look at the river, on the past's steps and then `AHEAD_H` of held flows."""

    def __init__(self, monitor: Monitor, past: Timeline, inputs: Inputs) -> None:
        self.monitor, self.river, self.inputs = monitor, monitor.river, inputs
        self.cascade, self.now = monitor.river.cascade, past.steps
        self.timeline = past.part(0, past.steps + AHEAD_H * _HOUR)
        longer = past.part(0, self.timeline.steps + CAP_H * _HOUR)
        self.limits_m = seasonal_limits(self.cascade, longer.edges)[:2]
        self.floor_m3, self.ceiling_m3 = map(self.cascade.volumes_m3, self.limits_m)

    def latest(self, row: int, quantity: str) -> Latest:
        return self.inputs.latest[f"{self.cascade.ids[row]}.{quantity}"]

    def _held(self, flow_m3s: Floats) -> Floats:
        return np.pad(flow_m3s, ((0, 0), (0, self.timeline.steps - self.now - 1)), "edge")

    def _at_edges(self, flow_m3s: Floats) -> Floats:
        """What was known of a flow at each edge: the step before, and from now on the present."""
        known = np.pad(self._held(flow_m3s), ((0, 0), (1, 0)), constant_values=np.nan)
        known[:, self.now] = flow_m3s[:, -1]
        return known

    @cached_property
    def live_buffer(self) -> LiveBuffer:
        records, now, steps = self.inputs.records, self.now, self.timeline.steps
        rows = range(len(records.forebay_m))
        outflow, present = self._held(records.outflow_m3s), self._at_edges(records.outflow_m3s)
        forebay = records.forebay_m[:, : now + 1].copy()
        age_s = np.array([self.latest(row, "forebay").age_s for row in rows])
        forebay[self.timeline.edges[: now + 1] > self.timeline.edges[now] - age_s[:, None]] = np.nan
        local = expected_inflow_m3s(self.river, outflow[:, :now], forebay)
        local = np.pad(local, ((0, 0), (0, steps - now)), "edge")
        volume = np.pad(self.cascade.volumes_m3(forebay), ((0, 0), (0, steps - now)))
        live_buffer = LiveBuffer(self.river, outflow, present, local, volume)

        self.inflow_ahead = np.vstack(
            [live_buffer.inflow_ahead_m3s(r, np.array([now])) for r in rows]
        )
        net = self.inflow_ahead[:, : steps - now] - outflow[:, now:]
        # The level has moved on since it was read.
        volume[:, now] = self.cascade.volumes_m3(records.forebay_m[:, -1]) + net[:, 0] * age_s
        volume[:, now + 1 :] = volume[:, now, None] + np.cumsum(net, 1) * STEP_S
        for row in rows:
            volume[row, : now + 1] = bridge_gaps(volume[row, : now + 1], 2 * _HOUR, ends=False)
        return live_buffer

    @cached_property
    def unstopped_m3s(self) -> Floats:
        records = self.inputs.records
        if not self.monitor.settings.turbines_only:
            return np.zeros(self.live_buffer.volume_m3.shape)
        return self._at_edges(records.outflow_m3s - records.turbine_flow_m3s)

    @cached_property
    def trace(self) -> Trace:
        live_buffer, now = self.live_buffer, self.now
        first, stop = now - PAST_H * _HOUR, self.timeline.steps
        edges = np.arange(first, stop + 1)
        buffer_h = live_buffer.buffer_h(edges, self.ceiling_m3, self.unstopped_m3s)
        buffer_h[[row for row in range(len(buffer_h)) if self.trouble(row)], now - first :] = np.nan
        inflow = (
            self.river.arrivals_m3s(live_buffer.outflow_m3s) + live_buffer.local_inflow_m3s[:, 1:]
        )
        inflow[:, now:] = self.inflow_ahead[:, : stop - now]
        return Trace(
            self.timeline.part(first, stop),
            now - first,
            self.cascade.levels_m(live_buffer.volume_m3[:, edges]),
            self.limits_m[0][:, edges],
            self.limits_m[1][:, edges],
            inflow[:, first:],
            live_buffer.outflow_m3s[:, first:],
            self._held(self.inputs.records.spill_m3s)[:, first:],
            buffer_h,
        )

    def trouble(self, row: int) -> Trouble | None:
        plants = self.cascade.plants
        needed = [(row, what) for what in _NEEDED]
        for source, what in needed + [
            (feeder, "outflow") for feeder in self.cascade.topology.entering[row]
        ]:
            latest = self.latest(source, what)
            if latest.quality is not Quality.GOOD:
                fault = {Quality.INVALID: "is invalid", Quality.MISSING: "has no recent value"}
                state = fault.get(latest.quality) or f"is {duration_text(latest.age_s)} old"
                text = f"{what.capitalize()} at {plants[source].label} {state}"
                return Trouble(latest.quality, source, text, latest.age_s)
        if np.isnan(self.live_buffer.local_inflow_m3s[row, self.now]):
            text = f"Inflow at {plants[row].label} needs an hour of measurements"
        elif np.isnan(self.unstopped_m3s[row, self.now]):
            text = f"Turbine flow at {plants[row].label} has no recent value"
        else:
            return None
        return Trouble(Quality.MISSING, row, text, np.nan)

    def plant(self, row: int, plan: Following | None) -> PlantState:
        trace, records, now = self.trace, self.inputs.records, self.now
        plant, outflow = self.cascade.plants[row], records.outflow_m3s[row, -1]
        low, high = self.monitor.settings.ranges.get(plant.id, USUAL_RANGE)
        held_h = trace.buffer_h[row, trace.now]
        unknown = 0 * held_h  # NaN for a plant without data
        buffer_h = plan.projection.buffer_h[row, 0] + unknown if plan else held_h
        buffer_h = held_h if np.isnan(buffer_h) else buffer_h

        volume = self.live_buffer.volume_m3[row, now:]
        ahead = slice(now, now + len(volume))
        over = np.array([volume - self.ceiling_m3[row, ahead], self.floor_m3[row, ahead] - volume])
        full_in, empty_in = first_crossing(over)
        until = int(np.ceil(min(full_in, empty_in, len(volume) - 1))) if unknown == 0 else 0
        until = until if 0 < until < len(volume) - 1 else _HOUR

        without = self.live_buffer.inflow_ahead_m3s(row, np.array([now]), upstream_stops=True)
        depth = volume[0] - self.floor_m3[row, None, now : now + without.shape[1] + 1]
        filling = np.cumsum(np.append(0, self.inflow_ahead[row] - self.unstopped_m3s[row, now]))
        # The volumes at which the buffer would be at the two ends of its range.
        hours = np.arange(len(filling)) / _HOUR
        at_low, at_high = (
            self.ceiling_m3[row, now] - np.interp([low, high], hours, filling) * STEP_S
        )
        units, inferred = self.units[row]
        running = sum((unit.status is UnitStatus.RUNNING) + 0 * unit.flow_m3s for unit in units)
        return PlantState(
            self.trouble(row),
            self.latest(row, "forebay").value,
            level_age_s=self.latest(row, "forebay").age_s,
            stale_forebay_m=self.latest(row, "forebay").stale_value,
            min_level_m=self.limits_m[0, row, now],
            max_level_m=self.limits_m[1, row, now],
            inflow_m3s=self.inflow_ahead[row, 0],
            outflow_m3s=outflow,
            turbine_flow_m3s=records.turbine_flow_m3s[row, -1],
            spill_m3s=records.spill_m3s[row, -1],
            power_mw=records.power_mw[row, -1],
            units_running=running,
            units_inferred=inferred,
            travel_h=self._travel_h(row),
            buffer_h=buffer_h,
            range_h=(low, high),
            trend_h=held_h - trace.buffer_h[row, trace.now - _HOUR],
            lost_mwh_per_day=(self._lost_mwh(row, at_high) if buffer_h > high else 0) + unknown,
            surplus_m3=max(volume[0] - at_low, 0) + unknown,
            drain_h=hours_to_fill(depth, outflow - without, STEP_S)[0] + unknown,
            full_in_h=full_in / _HOUR + unknown,
            empty_in_h=empty_in / _HOUR + unknown,
            drift_m3s=(volume[until] - volume[0]) / (until * STEP_S) + unknown,
            held_buffer_h=held_h,
            units=units,
            trip=find_trip(self.cascade, row, self.inputs, units, plan.planned if plan else None),
            plan=plan.plants[row] if plan else None,
        )

    def _travel_h(self, row: int) -> float:
        if self.cascade.topology.target[row] is None:
            return np.nan
        reach, flow = self.river.reaches[row], self.inputs.records.outflow_m3s[row, -1]
        half_full = (reach.delay.empty_flow_m3s + reach.delay.full_flow_m3s) / 2
        return reach.travel_h(half_full if np.isnan(flow) else flow)

    @cached_property
    def units(self) -> list[tuple[tuple[UnitState, ...], bool]]:
        """For each plant, as from `unit_states`."""
        cascade, records = self.cascade, self.inputs.records
        instant = Timeline(int(self.timeline.edges[self.now]), 1, 1)
        available, _ = unit_duties(cascade, instant, None)
        for place, (row, unit) in enumerate(cascade.units):
            available[place] &= not self.inputs.is_recorded_out(f"{cascade.ids[row]}.{unit.id}")
        caps = np.where(available, power_caps_mw(cascade, self.river.outages, instant), 0)[:, 0]
        level, found = records.forebay_m[:, -1:], []
        for row, (plant, choices) in enumerate(
            zip(cascade.plants, self.monitor.commitments, strict=True)
        ):
            below = cascade.topology.at_target(row, level)
            tailwater = self.river.tailwaters[row].steady_m(records.outflow_m3s[row, -1:], below)
            head = float(np.nan_to_num((level[row] - tailwater)[0], nan=choices.head_m))
            own = caps[cascade.unit_rows[row]]
            found.append(unit_states(choices, plant, self.inputs, row, own, max(head, 0.1)))
        return found

    def _lost_mwh(self, row: int, suitable_m3: float) -> float:
        """In a day, by a level below the suitable one; less what the plants above gain by it."""
        pool = self.cascade.plants[row].reservoir
        levels = pool.level_m([self.live_buffer.volume_m3[row, self.now], suitable_m3])
        mw_per_m = self._mw_per_m(row)
        for feeder in self.cascade.topology.entering[row]:
            tailwater = self.river.tailwaters[feeder]
            backwater = tailwater.backwater.sum() / tailwater.recursion.sum()  # once settled
            mw_per_m -= np.nan_to_num(self._mw_per_m(feeder)) * backwater
        return max(float(24 * mw_per_m * (levels[1] - levels[0])), 0.0)

    def _mw_per_m(self, row: int) -> float:
        """For each metre of head, at the last day's mean turbine flow."""
        flow = self.inputs.records.turbine_flow_m3s[row, -PAST_H * _HOUR :]
        return float(MW_PER_M3S_M * NOMINAL_EFFICIENCY * finite_mean(flow))
