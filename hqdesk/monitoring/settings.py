"""What managers decide about watching a river."""

from dataclasses import dataclass, field

import numpy as np

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.schema import stored
from hqdesk.simulation.buffer import CAP_H

Range = tuple[float, float]
"""The shortest and the longest suitable buffer, in hours. At the cap, none is too long."""

USUAL_RANGE: Range = (1.0, float(CAP_H))
_LEAST_SAMPLES = 72
_SHORTEST_H = (0.25, 4.0)


@stored("ranges turbines_only stale_after_s")
@dataclass(frozen=True)
class WatchSettings:
    ranges: dict[str, Range] = field(default_factory=dict)
    """By plant id. A plant that has none gets the one proposed from its history."""
    turbines_only: bool = False
    """When a plant stops, its spill goes on."""
    stale_after_s: float | None = None
    """Of stored samples. By default it follows from how often each series arrives."""

    def __post_init__(self) -> None:
        for plant, (low, high) in self.ranges.items():
            if not 0 <= low < high <= CAP_H:
                raise InputError(
                    f"{plant}: the shortest buffer must be below the longest, "
                    f"and both from 0 to {CAP_H} hours"
                )
        if self.stale_after_s is not None and not self.stale_after_s > 0:
            raise InputError("The age at which data is stale must be above zero")


def proposed_range(hindsight_h: Floats) -> Range:
    """Short is what 1 hour in 50 has been, and long what 1 in 10 has; to the quarter hour."""
    known = hindsight_h[np.isfinite(hindsight_h)]
    if len(known) < _LEAST_SAMPLES:
        return USUAL_RANGE
    short, long = np.quantile(known, [0.02, 0.9]) * 4
    low = float(np.clip(np.floor(short) / 4, *_SHORTEST_H))
    return low, float(np.clip(np.ceil(long) / 4, 2 * low, CAP_H))
