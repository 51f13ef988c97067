"""A series' present value, as a live source tells it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Reading:
    time: float
    """When the value was last known to hold, in epoch seconds."""
    value: float
    """In SI units. NaN if the source marks it as bad."""
