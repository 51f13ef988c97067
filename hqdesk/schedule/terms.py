"""What a plan is held to and assumes, apart from its series."""

from dataclasses import dataclass, field

import numpy as np

from hqdesk.arrays import Floats


@dataclass(frozen=True, eq=False)
class Terms:
    keeps_peaking: bool = False
    """The plants' hydropeaking targets are limits."""
    load_assumed: bool = False
    """Nobody gave the load: it is the first schedule's production, and a miss is no violation."""
    keeps_release: bool = False
    """Its releases follow daily targets, so by default the optimizer keeps the strategic ones."""
    water_value: float | None = None
    """The price of a MWh left in the river, if an outlook gave one."""
    inflow_surprises_m3s: dict[str, Floats] = field(default_factory=dict)
    """By plant id, (cases, the plan's local days): a forecast's scenarios less its expected
    inflow. NaN on the days that it does not reach."""

    @property
    def settings(self) -> dict[str, bool | float | None]:
        """All but the arrays."""
        return {name: value for name, value in vars(self).items() if not isinstance(value, dict)}

    def same_as(self, other: "Terms") -> bool:
        mine, theirs = self.inflow_surprises_m3s, other.inflow_surprises_m3s
        return mine.keys() == theirs.keys() and (
            self.settings == other.settings
            and all(np.array_equal(mine[name], theirs[name], equal_nan=True) for name in mine)
        )
