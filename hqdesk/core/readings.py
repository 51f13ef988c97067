"""What a source reports: a series' present value, and when its samples arrived."""

from dataclasses import dataclass

from hqdesk.core.schema import stored

LIVE_HOLDS_S = 60.0


@dataclass(frozen=True)
class Reading:
    time: float
    """When the value was last known to hold, in epoch seconds."""
    value: float
    """In SI units. NaN if the source marks it as bad."""
    holds_s: float | None = LIVE_HOLDS_S
    """It is stale unless confirmed within this time. None: it ages as the stored samples do."""


@stored("until arrived span_s run")
@dataclass(frozen=True)
class Delivery:
    """New samples of one series, in one file or in several that came together."""

    until: int
    """The newest stamp."""
    arrived: float
    span_s: float
    """The time that the new samples cover."""
    run: float
    """When the feed that saw it was started. What came between two runs is not known."""
