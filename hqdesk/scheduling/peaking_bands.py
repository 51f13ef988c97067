"""The band in which a day's outflow keeps the hydropeaking targets that bound a whole day."""

import numpy as np

from hqdesk.core.arrays import Bools, Floats
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.simulation.tailwater import Tailwater

_INSIDE = 0.99
_CANDIDATES = 400


def day_bands_m3s(
    flow_m3s: Floats, fixed: Bools, targets: PeakingTargets, tailwater: Tailwater, reach_m3s: float
) -> Floats:
    """The widest that the targets allow for a day, (2 for low and high, bands), the lowest first.

    Each holds the `fixed` steps, even if those alone are further apart than the targets allow.
    Without any, the highest begins at the highest flow, or at `reach_m3s` if that is more.
    """
    top = flow_m3s[fixed].min() if fixed.any() else max(flow_m3s.max(), reach_m3s)
    low = np.sort(np.append(np.linspace(0, top, _CANDIDATES), flow_m3s.min()))
    room = np.full(len(low), np.inf)
    if targets.max_surge_ratio is not None:
        room = np.minimum(room, (targets.max_surge_ratio - 1) * low)
    if targets.max_flow_range_m3s:
        room = np.minimum(room, targets.max_flow_range_m3s)
    if targets.max_relative_range:
        room = np.minimum(room, targets.max_relative_range * flow_m3s.mean())
    if targets.max_level_range_m:
        flows = np.linspace(0, 3 * max(flow_m3s.max(), top) + 1, _CANDIDATES)
        levels = np.maximum.accumulate(tailwater.steady_m(flows, np.zeros(_CANDIDATES)))
        highest = np.interp(low, flows, levels) + targets.max_level_range_m
        room = np.minimum(room, np.interp(highest, levels, flows) - low)
    bands = np.array([low, low + _INSIDE * room])
    if not fixed.any():
        return bands
    holds = bands[1] >= flow_m3s[fixed].max()
    return bands[:, holds] if holds.any() else np.array([[top], [flow_m3s[fixed].max()]])


def placed_band_m3s(flow_m3s: Floats, bands_m3s: Floats, escape: Floats) -> Floats:
    """The band that cuts as much off the day's peaks as it adds to its troughs.

    `escape` is 1 where the flow was above its last band and -1 where below. If it left on one
    side only, something needs those flows, and the band moves to them.
    """
    above, below = (escape > 0).any(), (escape < 0).any()
    if above and not below:
        return bands_m3s[:, np.abs(bands_m3s[1] - flow_m3s.max()).argmin()]
    if below and not above:
        return bands_m3s[:, np.abs(bands_m3s[0] - flow_m3s.min()).argmin()]
    moved = np.abs((np.clip(flow_m3s, *bands_m3s[..., None]) - flow_m3s).sum(1))
    best = np.flatnonzero(moved <= moved.min() + 1e-9)
    return bands_m3s[:, best[len(best) // 2]]
