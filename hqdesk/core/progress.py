"""How long work reports its progress and learns that it should stop."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Event

from hqdesk.core.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """A progress callback, which gets the share done and a text, a cancel token and a deadline."""

    callback: Callable[[float, str], None] | None = None
    cancel: Event = field(default_factory=Event)
    deadline: float = math.inf
    """By `time.monotonic`. Reaching it acts as a cancel."""

    @property
    def should_stop(self) -> bool:
        return self.cancel.is_set() or time.monotonic() >= self.deadline

    def check(self) -> None:
        """Raise `Cancelled` if the work should stop."""
        if self.should_stop:
            raise Cancelled

    def report(self, share: float, text: str = "") -> None:
        """Tell how far the work is, from 0 to 1. Raises `Cancelled` if it should stop."""
        self.check()
        if self.callback is not None:
            self.callback(min(max(share, 0.0), 1.0), text)

    def part(self, start: float, end: float) -> "Progress":
        """The progress of a stage that takes the work from `start` to `end`."""
        outer = self.callback
        if outer is None:
            return self
        return replace(
            self, callback=lambda share, text: outer(start + share * (end - start), text)
        )

    def within(self, seconds: float) -> "Progress":
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def sooner(self, share: float) -> "Progress":
        """For a stage that may use only this share of the time that is left."""
        return self.within(share * (self.deadline - time.monotonic()))


SILENT = Progress()
