"""The river at the dam's site, and what is asked of it."""

from dataclasses import dataclass, replace

import numpy as np

from hqdesk.core.arrays import Floats, Ints
from hqdesk.core.schema import stored

YEAR_DAYS = 365.25
_MIDWINTER = 730134  # 15 January 2000


@stored("ordinals inflow_m3s lake_gain_m target_mw low_flow_m3s high_flow_m3s")
@dataclass(frozen=True, eq=False)
class Site:
    """Arrays have a value for each measured day. Days in gaps are left out."""

    ordinals: Ints
    inflow_m3s: Floats
    lake_gain_m: Floats
    """Rain on the lake less evaporation from it."""
    target_mw: Floats
    low_flow_m3s: float
    high_flow_m3s: float
    """A release below the one is a low pulse, and above the other a high pulse."""

    def part(self, days: slice) -> "Site":
        return replace(
            self,
            ordinals=self.ordinals[days],
            inflow_m3s=self.inflow_m3s[days],
            lake_gain_m=self.lake_gain_m[days],
            target_mw=self.target_mw[days],
        )


def seasonal_target_mw(ordinals: Ints, mean_mw: float, swing_percent: float) -> Floats:
    """Higher by the swing in mid-January, and lower by as much in mid-July."""
    angle = 2 * np.pi * (ordinals - _MIDWINTER) / YEAR_DAYS
    return mean_mw * (1 + swing_percent / 100 * np.cos(angle))
