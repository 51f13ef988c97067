"""How often and how late a source delivers, and so at what age its data is stale."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hqdesk.core.readings import Delivery
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR

ALWAYS_STALE_S = 3.0 * HOUR
_GRACE_S = 300.0
_TOLERATED_LAG_S = 1800.0
"""Or one period, if that is longer. More is a backlog or a wrong time zone, and no rhythm."""


@dataclass(frozen=True)
class Rhythm:
    period_s: float = 0.0
    """From one delivery to the next; 0 if unknown."""
    lag_s: float = 0.0
    """The age of the newest sample when it arrives."""
    until: int = 0
    """The newest stamp delivered. Later samples came from another source."""

    @classmethod
    def of(cls, deliveries: Sequence[Delivery]) -> "Rhythm":
        """From one series' latest deliveries, the oldest first. There is at least one."""
        last = deliveries[-1]
        gaps = [b.arrived - a.arrived for a, b in pairwise(deliveries) if a.run == b.run]
        gaps = [gap for gap in gaps if 0 < gap < ALWAYS_STALE_S]
        # A first file is taken to cover one period, unless it is long enough to be a backlog.
        period_s = _usual(gaps) if gaps else last.span_s * (last.span_s <= HOUR)
        lags = [max(each.arrived - each.until, 0.0) for each in deliveries]
        return cls(period_s, _usual(lags) if len(lags) > 1 else 0.0, last.until)


def stale_age_s(samples: Samples, rhythm: Rhythm | None) -> float:
    """The age beyond which the last of the stored samples no longer describes the present."""
    gaps = np.sort(np.diff(samples.times[-10:]))
    period_s = float(gaps[(len(gaps) - 1) // 2] if len(gaps) else samples.spans_s.sum())
    lag_s = 0.0
    if rhythm is not None and samples.times.max(initial=0) <= rhythm.until:
        period_s = max(period_s, rhythm.period_s)
        lag_s = min(rhythm.lag_s, max(period_s, _TOLERATED_LAG_S))
    return min(1.5 * period_s + lag_s + _GRACE_S, ALWAYS_STALE_S)


def _usual(seconds: Sequence[float]) -> float:
    """What more than a third of them reach: an uneven rhythm counts, and an outage does not."""
    return sorted(seconds, reverse=True)[(len(seconds) + 1) // 3]
