"""The trip drill: what follows if a plant or a unit stops now and every other holds its flow."""

from dataclasses import dataclass

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.monitoring.state import RiverState
from hqdesk.simulation.buffer import CAP_H, first_crossing
from hqdesk.simulation.buffer_history import limit_volumes_m3

_SHARES = np.linspace(0, 1, 101)
"""Of the flow that stops: the spills that are tried in its place."""
_SOONER_H = 0.25


@dataclass(frozen=True)
class DrillEvent:
    plant: int
    overflows: bool
    """Otherwise it runs dry: it reaches its lower limit."""
    after_h: float
    spill_m3s: float
    """The least added spill at the tripped plant, from now on, that prevents it."""
    anyway_h: float
    """When it would happen without the trip; infinite if not within the drill."""


@dataclass(frozen=True)
class Drill:
    plant: int
    stopped_m3s: float
    timeline: Timeline
    events: tuple[DrillEvent, ...]
    """Those that the trip causes or brings forward, in order of time."""
    forebay_m: dict[int, Floats]
    """At the edges, for the plant and those below it as far as they have data."""
    unknown: tuple[int, ...]
    """The plants further down, which cannot be followed because data is missing."""
    unit: int | None
    """Its place in the plant, if not the whole plant stops."""
    lost_mw: float

    @property
    def spill_m3s(self) -> float:
        """The spill that prevents every event."""
        return max((event.spill_m3s for event in self.events), default=0.0)


def trip_drill(state: RiverState, tripped: int, unit: int | None = None) -> Drill:
    """A full reservoir passes on what it cannot hold, and an empty one only what comes in."""
    live_buffer, now = state.live_buffer, state.edge
    river, plant = live_buffer.river, state.plants[tripped]
    if plant.trouble is not None:
        raise InputError(f"There can be no drill without data. {plant.trouble.text}.")
    timeline = Timeline(state.time, river.step_s, CAP_H * HOUR // river.step_s)
    floor, ceiling = limit_volumes_m3(river.cascade, timeline)
    stopped = plant.turbine_flow_m3s if state.turbines_only else plant.outflow_m3s
    lost_mw = sum(each.power_mw for each in plant.units)
    if unit is not None:
        stopped, lost_mw = plant.units[unit].flow_m3s, plant.units[unit].power_mw
        if np.isnan(stopped):
            raise InputError("There can be no drill of one unit. The turbine flow is unknown.")
    course = river.topology.downstream(tripped)
    followed = next((i for i, row in enumerate(course) if state.plants[row].trouble), len(course))

    events, levels = [], {}
    change = np.zeros((len(_SHARES), timeline.steps))  # in arrivals, for each spill that is tried
    for row in course[:followed]:
        held = state.plants[row].outflow_m3s
        wanted = held - stopped * (1 - _SHARES) * (row == tripped)
        inflow = live_buffer.inflow_ahead_m3s(row, np.array([now])) + change
        start = live_buffer.volume_m3[row, now]
        # A level that is past a limit already is not forced back inside it.
        low, high = np.minimum(floor[row], start), np.maximum(ceiling[row], start)
        volume, unbounded, outflow = _run(start, inflow, wanted, low, high, river.step_s)
        levels[row] = river.cascade.plants[row].reservoir.level_m(volume[0])
        for overflows, past in ((True, unbounded - high), (False, low - unbounded)):
            hours = first_crossing(past - 1e-3) * timeline.step_h
            prevented = hours >= hours[-1] - _SOONER_H
            if not prevented[0]:
                spill = stopped * _SHARES[np.flatnonzero(~prevented)[-1] + 1]
                events.append(DrillEvent(row, overflows, float(hours[0]), spill, float(hours[-1])))
        reach = river.reaches[row]
        before = np.nan_to_num(live_buffer.outflow_m3s[row, now - reach.memory : now], nan=held)
        tried = np.vstack([outflow, np.full(timeline.steps, held)])
        arrivals = reach.arrivals(np.hstack([np.tile(before, (len(tried), 1)), tried]))
        change = (arrivals[:-1] - arrivals[-1])[:, reach.memory :]
    events.sort(key=lambda event: event.after_h)
    unknown = tuple(course[followed:])
    return Drill(tripped, stopped, timeline, tuple(events), levels, unknown, unit, lost_mw)


def _run(
    start_m3: float, inflow_m3s: Floats, wanted_m3s: Floats, low: Floats, high: Floats, step_s: int
) -> tuple[Floats, Floats, Floats]:
    """For each case: the volumes, what each would be before it is bounded, and the outflows."""
    cases, steps = inflow_m3s.shape
    volume, unbounded = np.full((2, cases, steps + 1), start_m3)
    for step in range(steps):
        filled = volume[:, step] + inflow_m3s[:, step] * step_s
        unbounded[:, step + 1] = filled - wanted_m3s * step_s
        bounded = np.clip(unbounded[:, step + 1], low[step + 1], high[step + 1])
        volume[:, step + 1] = np.minimum(bounded, filled)  # no plant can pump
    return volume, unbounded, inflow_m3s - np.diff(volume) / step_s
