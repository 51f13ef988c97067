"""A simulated clock, and a plant whose OPC UA messages reach the real feed without a network."""

import time
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from queue import Empty, SimpleQueue
from types import SimpleNamespace
from unittest.mock import patch

from asyncua import ua

import hqdesk.monitoring.feeds.session
from hqdesk.core.timeline import DAY
from hqdesk.monitoring.feeds.feed import FeedStatus
from hqdesk.monitoring.feeds.opcua_stream import Stream
from hqdesk.monitoring.feeds.recorder import Recorder
from hqdesk.monitoring.feeds.settings import Tag
from hqdesk.monitoring.feeds.tags import channels_of
from hqdesk.network.series import river_series
from tests.ui.endurance.rig import wait, wake_slow_timers


class Clock:
    """It stands still between steps."""

    def __init__(self, now):
        self.now = now

    def __call__(self):
        return self.now


class Plant:
    """A feed. `meters` gives the values at a time."""

    def __init__(self, clock, meters):
        self._clock, self._meters, self._orders = clock, meters, SimpleQueue()

    def make(self, workspace, *_settings):
        self._workspace = workspace
        return self

    def send(self):
        self._orders.put(self._clock())

    def run(self, listener, stop):
        known = river_series(self._workspace.cascade)
        names = [name for name in self._meters(self._clock()) if name in known]
        tags = [Tag(f"s={name}", name, known[name].unit) for name in names]
        channels = channels_of(self._workspace, tags)
        recorder = Recorder(self._workspace.history, {name: known[name] for name in names})
        stream, sent = None, 0
        listener.on_status(FeedStatus(True, "A simulated plant."))
        while not stop.is_set():
            try:
                now = self._orders.get(timeout=0.05)
            except Empty:
                continue
            if stream is None or not stream.is_alive(now):
                recorder.interrupt()
                stream = Stream(channels, listener, recorder, now, DAY)
            values, sent = self._meters(now), sent + 1
            items = [
                ua.MonitoredItemNotification(handle, ua.DataValue(ua.Variant(float(values[name]))))
                for handle, name in enumerate(names)
            ]
            changes = [ua.DataChangeNotification(MonitoredItems=items)]
            stream.receive(
                ua.NotificationMessage(sent, datetime.fromtimestamp(now, UTC), changes), now
            )
            if recorder.has_unstored:
                recorder.store()
                listener.on_stored()

    def step(self, rig, seconds):
        """Move the clock, and wait until the window has the picture of that moment."""
        self._clock.now += seconds
        self.send()
        if abs(seconds) >= 60:
            wake_slow_timers(rig.window)
        watch = rig.context.watch

        def is_shown():
            state = watch.snapshot and watch.snapshot.state
            return state and state.time == int(self._clock.now) and state.age_s < 5

        wait(is_shown, every_ms=2)


@contextmanager
def simulated(now, meters):
    """Gives the clock, which all of the program reads, and the plant, which is its feed."""
    clock = Clock(now)
    plant = Plant(clock, meters)
    with ExitStack() as stack:
        for stub in (
            patch.object(time, "time", clock),
            patch("hqdesk.monitoring.state_cache.time", SimpleNamespace(monotonic=clock)),
            patch.object(
                hqdesk.monitoring.feeds.session.Session.__init__, "__defaults__", (clock,)
            ),
            patch.object(hqdesk.monitoring.feeds.session, "make_feed", plant.make),
        ):
            stack.enter_context(stub)
        yield clock, plant
