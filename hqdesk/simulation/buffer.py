"""The operative buffer: the time until a reservoir overflows if its plant stops."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.durations import duration_text
from hqdesk.core.timeline import HOUR
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import Simulation

CAP_H = 24
"""Longer buffers are all given as this."""
_CHUNK = 2000


def hindsight_buffer_h(over_m3: Floats, returned_m3s: Floats, step_s: int) -> Floats:
    """Put the discharge that followed back on the measured levels, until the limit is reached.

    `over_m3` (reservoirs, steps + 1) is the volume above the upper limit, so mostly negative. The
    result has its shape, and is NaN where the records break off before the answer.
    """
    most = CAP_H * HOUR // step_s
    # The reservoirs end to end, with a gap after each.
    over = np.pad(over_m3, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
    returned = np.pad(returned_m3s * step_s, ((0, 0), (0, 2))).ravel()
    hours = np.where(over >= 0, 0.0, np.nan)
    start = np.flatnonzero(over < 0)
    before, added = over[start], np.zeros(len(start))
    for step in range(most):
        added += returned[start + step]
        after = over[start + step + 1] + added
        full = after >= 0
        hours[start[full]] = (step + before[full] / (before - after)[full]) * step_s / HOUR
        filling = after < 0
        start, before, added = start[filling], after[filling], added[filling]
    hours[start] = CAP_H
    return hours.reshape(len(over_m3), -1)[:, :-1]


@dataclass(frozen=True)
class LiveBuffer:
    """What is known at each edge of a timeline, from that time and before.

    Outflows have a row for each reach, and the rest one for each reservoir.
    """

    river: RiverModel
    outflow_m3s: Floats
    """The means over the steps. An edge uses only those before it."""
    present_outflow_m3s: Floats
    local_inflow_m3s: Floats
    """As expected from then on."""
    volume_m3: Floats

    @property
    def steps_ahead(self) -> int:
        return CAP_H * HOUR // self.river.step_s

    def inflow_ahead_m3s(self, row: int, at: Ints, *, upstream_stops: bool = False) -> Floats:
        """(edges, steps ahead): water on its way, the present flows above, and local inflow.

        A top reservoir has no plant above it, so it is its own inflow that can stop.
        """
        feeders = self.river.topology.entering[row]
        local = self.local_inflow_m3s[row, at] * (bool(feeders) or not upstream_stops)
        inflow = np.repeat(local[:, None], self.steps_ahead, 1)
        for feeder in feeders:
            held = self.present_outflow_m3s[feeder, at] * (not upstream_stops)
            reach = self.river.reaches[feeder]
            inflow += reach.arrivals_ahead(self.outflow_m3s[feeder], at, held, self.steps_ahead)
        return inflow

    def buffer_h(self, at: Ints, ceiling_m3: Floats, unstopped_m3s: Floats) -> Floats:
        """The live buffers (reservoirs, edges).

        `ceiling_m3` is the greatest volume at each edge, and goes on for `steps_ahead` more.
        `unstopped_m3s` is what would still flow out, at each edge.
        """
        result = np.empty((len(self.volume_m3), len(at)))
        for row, ceiling in enumerate(ceiling_m3):
            ceilings = sliding_window_view(ceiling, self.steps_ahead + 1)
            for first in range(0, len(at), _CHUNK):
                edges = at[first : first + _CHUNK]
                net = self.inflow_ahead_m3s(row, edges) - unstopped_m3s[row, edges, None]
                room = ceilings[edges] - self.volume_m3[row, edges, None]
                result[row, first : first + _CHUNK] = hours_to_fill(room, net, self.river.step_s)
        return result


def hours_to_fill(room_m3: Floats, net_m3s: Floats, step_s: int) -> Floats:
    """When flows (n, steps) have filled the room at the edges (n, steps + 1); at most the cap."""
    over = -room_m3
    over[:, 1:] += np.cumsum(net_m3s, 1) * step_s
    return np.minimum(first_crossing(over) * step_s / HOUR, CAP_H)


def first_crossing(values: Floats) -> Floats:
    """Where each row first reaches zero, interpolated: infinite if never, NaN if a gap is first."""
    rows, edge = np.arange(len(values)), (~(values < 0)).argmax(1)
    before, after = values[rows, np.maximum(edge - 1, 0)], values[rows, edge]
    crossing = edge - np.divide(after, after - before, out=0 * after, where=edge > 0)
    return np.where(after < 0, np.inf, crossing)


def buffer_text(hours: float) -> str:
    if math.isnan(hours):
        return "no data"
    if hours >= CAP_H:
        return f"> {CAP_H} h"
    return duration_text(hours * 3600) if hours * 60 >= 1 else "0 min"


def filling_after_m3s(
    now: Simulation, end: int, local_inflow_m3s: Floats, turbines_only: bool
) -> Floats:
    """What would fill each stopped plant's reservoir after `end` steps, (plants, later steps).

    The water on its way arrives, and the plants above hold their last flows.
    """
    count = local_inflow_m3s.shape[1]
    known = now.conditions.initial.outflow_m3s.shape[1] + end
    released = np.pad(now.whole_outflow_m3s[:, :known], ((0, 0), (0, count)), "edge")
    unstopped = (now.outflow_m3s - now.turbine_flow_m3s)[:, end - 1 : end] * turbines_only
    return now.river.arrivals_m3s(released)[:, known:] + local_inflow_m3s - unstopped
