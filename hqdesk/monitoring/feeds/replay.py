"""A clock that runs through history."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class ReplayClock:
    first: int
    last: int
    """The ends of the measured history."""
    time: float
    speed: float = 600.0
    """Seconds of history in each real second."""
    playing: bool = False

    def at(self, time: float) -> "ReplayClock":
        """It pauses at the end."""
        time = min(max(time, self.first), self.last)
        return replace(self, time=time, playing=self.playing and time < self.last)

    def after(self, real_s: float) -> "ReplayClock":
        return self.at(self.time + real_s * self.speed) if self.playing else self
