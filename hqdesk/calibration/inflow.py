"""Local inflow, and how well a reservoir's level can be predicted with it."""

import numpy as np

from hqdesk.core.arrays import Floats, finite_mean, recent_mean
from hqdesk.core.timeline import HOUR
from hqdesk.network.reservoir import Reservoir

MEMORIES_H = (24, 48, 72)
FREE_RUN_H = 24


def free_run_m(reservoir: Reservoir, forebay_m: Floats, error_m3s: Floats, step_s: int) -> Floats:
    """The levels at each step's end, had the local inflow been less by `error_m3s`."""
    return reservoir.level_m(reservoir.volume_m3(forebay_m) - np.cumsum(error_m3s, -1) * step_s)


def level_errors_m(
    reservoir: Reservoir, forebay_m: Floats, local_inflow_m3s: Floats, memory_h: int, first: int = 0
) -> Floats:
    """Modelled less measured levels over runs of 24 hours, one begun each day from `first`.

    A run knows the measured flows, but takes the local inflow as its mean over the hours before.
    """
    starts = np.arange(first, len(local_inflow_m3s) - FREE_RUN_H + 1, 24)
    hours = starts[:, None] + np.arange(FREE_RUN_H)
    expected = recent_mean(local_inflow_m3s, memory_h)[starts, None]
    measured = forebay_m[hours + 1]
    forecast_error = local_inflow_m3s[hours] - expected
    return free_run_m(reservoir, measured, forecast_error, HOUR) - measured


def best_memory_h(reservoir: Reservoir, forebay_m: Floats, local_inflow_m3s: Floats) -> int:
    errors = np.array(
        [level_errors_m(reservoir, forebay_m, local_inflow_m3s, hours) for hours in MEMORIES_H]
    )
    common = np.abs(errors[:, np.isfinite(errors).all(0)])
    return MEMORIES_H[int(finite_mean(common, 1).argmin())] if common.size else MEMORIES_H[0]
