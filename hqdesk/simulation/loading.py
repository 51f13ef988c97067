"""From a plant's turbine flow to the flows of its units."""

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.simulation.commitment import Commitments, cheapest_sequence, committed_bounds
from hqdesk.simulation.limits import Limits
from hqdesk.simulation.turbines import Turbines

_MISFIT_COST = 1e3  # MWh for each m³/s that the running units cannot take


def usable_bands_m3s(
    turbines: Turbines,
    limits: Limits,
    units: slice,
    head_m: Floats,
    factor: Floats,
    margin: Floats | float = 0.0,
) -> Floats:
    """One plant's `unit_bands_m3s`, narrowed to what its power limits allow at these heads.

    `margin` is a share by which to stay clear of those limits.
    """
    bands = limits.unit_bands_m3s[:, units]
    least, most = bands[0].min(1), bands[1].max(1)
    ceiling = limits.unit_max_power_mw[units] / factor * (1 - margin)
    most = turbines.flow_within_m3s(most, head_m, ceiling, at_most=True)
    if limits.unit_min_power_mw[units].any():
        floor = limits.unit_min_power_mw[units] / factor * (1 + margin)
        least = turbines.flow_within_m3s(least, head_m, floor, at_most=False)
    low = np.minimum(np.maximum(bands[0], least[:, None]), bands[1])
    return np.array([low, np.maximum(np.minimum(bands[1], most[:, None]), low)])


def best_loading_m3s(
    choices: Commitments,
    flow_m3s: Floats,
    bands_m3s: Floats,
    step_h: float | None = None,
    extra_cost: Floats | float = 0.0,
) -> Floats:
    """The unit flows (units, steps) that make the most of a plant's flow at each step.

    With `step_h`, a start must also pay for itself. The flow is always passed, even where no
    allowed set of units can take it. `extra_cost` (commitments, steps) is in MW.
    """
    low, high = choices.ranges_m3s(bands_m3s)
    misfit = np.maximum(np.maximum(low - flow_m3s, flow_m3s - high), 0)
    count = choices.running.sum(1)[:, None]
    cost = _MISFIT_COST * misfit - choices.power_mw(np.broadcast_to(flow_m3s, low.shape))
    cost += 1e-4 * count  # where the curves are flat, no more units than needed
    cost += 1e9 * ~choices.allowed + 1e10 * ((count > 0) != (flow_m3s > 0))
    cost += extra_cost
    if step_h is None:
        chosen = cost.argmin(0)
    else:
        switch = choices.start_cost_mwh(choices.running)
        chosen = cheapest_sequence(cost * step_h, switch, np.zeros(len(choices)))
    low, high = committed_bounds(bands_m3s, choices.band[chosen].T)
    return choices.turbines.share(flow_m3s[None], low, high)[:, 0]


def recorded_loading_m3s(unit_flow_m3s: Floats, turbines: Turbines) -> Floats:
    """Recorded unit flows with meter noise at rest removed; NaN at steps where any is missing."""
    flows = np.where(unit_flow_m3s < 0.01 * turbines.max_flow_m3s[:, None], 0.0, unit_flow_m3s)
    return np.where(np.isnan(flows).any(0), np.nan, flows)


def measured_loading_m3s(
    turbines: Turbines,
    flow_m3s: Floats,
    unit_flow_m3s: Floats,
    choices: Commitments,
    bands_m3s: Floats,
    step_h: float | None = None,
) -> Floats:
    """How a measured flow was shared: as the units' own records say, else in the best way.

    Assuming the best way means that not knowing the loading can never show up as a saving.
    """
    recorded = recorded_loading_m3s(unit_flow_m3s, turbines)
    total = recorded.sum(0)
    known = (total > 0) | ((total == 0) & (flow_m3s < 0.01 * turbines.max_flow_m3s.sum()))
    scaled = recorded * flow_m3s / np.maximum(total, 1e-9)
    if known.all():
        return scaled
    return np.where(known, scaled, best_loading_m3s(choices, flow_m3s, bands_m3s, step_h))
