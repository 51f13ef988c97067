"""The clock of a practice river, which can run faster than the real one."""

import time


class PracticeClock:
    """Any thread may read it."""

    def __init__(self, start: float) -> None:
        self._set = start, time.monotonic(), 1.0

    def __call__(self) -> float:
        then, since, speed = self._set
        return then + (time.monotonic() - since) * speed

    @property
    def speed(self) -> float:
        return self._set[2]

    def set_speed(self, speed: float) -> None:
        """Practice seconds for each real one. 0 is a pause."""
        self._set = self(), time.monotonic(), speed

    def skip(self, seconds: float) -> None:
        self._set = self() + seconds, time.monotonic(), self.speed
