"""Runs one feed on a thread of its own, and keeps what it has told."""

import logging
from collections.abc import Mapping
from threading import Event, Lock, Thread

from hqdesk.core.errors import Cancelled
from hqdesk.core.readings import Reading
from hqdesk.core.timeline import HOUR
from hqdesk.monitoring.feeds.feed import Feed, FeedStatus

_KEPT_S = 2 * HOUR
_THINNED_S = 120
_RESTART_S = 30
_NO_FEED = FeedStatus(True, "No feed is chosen, so only imported measurements show.")
_FAULT = FeedStatus(False, "The feed stopped on an internal error, and will be started again.")


class Receiver:
    """`wake` is set whenever something has changed."""

    def __init__(self, feed: Feed | None, wake: Event) -> None:
        self.status = FeedStatus(True, "The feed is starting.") if feed else _NO_FEED
        self.feed, self.stored = feed, Event()
        self._wake, self._stop, self._lock = wake, Event(), Lock()
        self._readings: dict[str, tuple[Reading, ...]] = {}
        self._thread = Thread(target=self._run, args=(feed,), name="feed", daemon=True)
        self._thread.start()

    def readings(self) -> dict[str, tuple[Reading, ...]]:
        """Each series' latest, after a thinned few that reach back to the stored history."""
        with self._lock:
            return dict(self._readings)

    def close(self, wait_s: float) -> bool:
        self._stop.set()
        self._thread.join(wait_s)
        return not self._thread.is_alive()

    def on_readings(self, readings: Mapping[str, Reading]) -> None:
        changed = False
        with self._lock:
            for name, reading in readings.items():
                kept = self._readings.get(name, ())
                changed = changed or not kept or kept[-1].value != reading.value
                if len(kept) > 1 and kept[-1].time - kept[-2].time < _THINNED_S:
                    kept = kept[:-1]
                since = reading.time - _KEPT_S
                earlier = (each for each in kept if since < each.time < reading.time)
                self._readings[name] = (*earlier, reading)
        if changed:
            self._wake.set()

    def on_stored(self) -> None:
        self.stored.set()
        self._wake.set()

    def on_status(self, status: FeedStatus) -> None:
        self.status = status
        self._wake.set()

    def _run(self, feed: Feed | None) -> None:
        while feed is not None and not self._stop.is_set():
            try:
                feed.run(self, self._stop)
            except Cancelled:
                return
            except Exception:
                logging.getLogger(__name__).exception("the feed failed")
                self.on_status(_FAULT)
            self._stop.wait(_RESTART_S)
