"""How long work tells of its progress and learns that it should stop."""

from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event

from hqdesk.errors import Cancelled


@dataclass(frozen=True)
class Progress:
    """A progress callback, which gets the share done and a text, and a cancel token."""

    callback: Callable[[float, str], None] | None = None
    cancel: Event = field(default_factory=Event)

    def check(self) -> None:
        """Raise `Cancelled` if the work should stop."""
        if self.cancel.is_set():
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
        return Progress(lambda share, text: outer(start + share * (end - start), text), self.cancel)


SILENT = Progress()
