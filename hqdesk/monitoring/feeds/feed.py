"""What every feed does, and whom it tells."""

from collections.abc import Mapping
from dataclasses import dataclass
from threading import Event
from typing import Protocol

from hqdesk.core.readings import Reading


@dataclass(frozen=True)
class FeedStatus:
    healthy: bool
    text: str
    """One plain sentence: what the feed is doing, or what is wrong and what would fix it."""


class Listener(Protocol):
    """Called from the feed's thread. Each call returns at once."""

    def on_readings(self, readings: Mapping[str, Reading]) -> None:
        """Present values by series name. One that still holds is told again with a later time."""

    def on_stored(self) -> None:
        """The feed has added to the workspace's history."""

    def on_status(self, status: FeedStatus) -> None: ...


class Feed(Protocol):
    def run(self, listener: Listener, stop: Event) -> None:
        """Work until `stop` is set, then store what is pending and return within about a second.

        A problem with the source is reported by `on_status`, and never ends the feed.
        """
