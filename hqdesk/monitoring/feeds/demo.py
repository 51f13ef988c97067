"""The demo river, running by the clock."""

import time
from collections.abc import Callable
from threading import Event

from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import HOUR
from hqdesk.demo.live import LiveDemo
from hqdesk.demo.workflow import DemoOrigin, open_demo
from hqdesk.monitoring.feeds.feed import FeedStatus, Listener
from hqdesk.storage.workspace import Workspace

_EVERY_S = 5.0
_HEAD_START_S = 1.0
"""For the first snapshot, which the stored history gives, before the simulation takes the CPU."""
_RUNNING = FeedStatus(True, "The demo river is simulated as the clock runs.")


class DemoFeed:
    def __init__(
        self, workspace: Workspace, origin: DemoOrigin, clock: Callable[[], float] = time.time
    ) -> None:
        self._workspace, self._origin, self._clock = workspace, origin, clock

    def run(self, listener: Listener, stop: Event) -> None:
        meters = LiveDemo(self._origin.seed, self._origin.start)
        span = self._workspace.measured_span()
        stored_until = span[1] if span else 0
        listener.on_status(_RUNNING)
        if self._clock() < stored_until + HOUR:
            stop.wait(_HEAD_START_S)
        while not stop.is_set():
            now = self._clock()
            if now >= stored_until + HOUR:
                stored_until = self._origin.until(now).end
                try:
                    open_demo(self._workspace.folder, Progress(cancel=stop), now=now)
                except InputError as error:
                    listener.on_status(FeedStatus(False, f"The last hour was not stored: {error}"))
                else:
                    listener.on_stored()
                    listener.on_status(_RUNNING)
            listener.on_readings(meters.readings(now))
            stop.wait(_EVERY_S)
