"""What a plan is held to and assumes, apart from its series."""

from dataclasses import dataclass, field

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.scheduling.request import Request
from hqdesk.simulation.replay import AsRun


@dataclass(frozen=True, eq=False)
class Terms:
    keeps_peaking: bool = False
    """The plants' hydropeaking targets are limits."""
    load_assumed: bool = False
    """Nobody gave the load: it is the first schedule's production, and a miss is no violation."""
    keeps_release: bool = False
    """Its releases follow daily targets, so by default the optimizer keeps the strategic ones."""
    water_value: float | None = None
    """The price of a MWh left in the river, if the Outlook page gave one."""
    forecast_errors_m3s: dict[str, Floats] = field(default_factory=dict)
    """By plant id, (cases, the plan's local days): a forecast's scenarios less its expected
    inflow. NaN on the days that it does not reach."""
    energy_equivalent_kwh_per_m3: dict[str, float] = field(default_factory=dict)
    """By plant id: what a m³ gives there, by which the water left is valued."""
    request: Request | None = None
    """What it was last optimized for. It is held to those least buffers."""
    notes: tuple[str, ...] = ()
    """What was assumed when it was made."""
    as_run: AsRun | None = None
    """It follows from the records, and is not stored."""

    @property
    def settings(self) -> dict[str, bool | float | None]:
        names = ("keeps_peaking", "load_assumed", "keeps_release", "water_value")
        return {name: getattr(self, name) for name in names}

    def same_as(self, other: "Terms") -> bool:
        mine, theirs = self.forecast_errors_m3s, other.forecast_errors_m3s
        return mine.keys() == theirs.keys() and (
            self.settings == other.settings
            and (self.request or Request()) == (other.request or Request())
            and all(np.array_equal(mine[name], theirs[name], equal_nan=True) for name in mine)
        )
