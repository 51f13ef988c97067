"""The watch: a thread that turns a feed's events into snapshots of the river, and keeps its alerts.

The present is watched even during a replay, so that no alert is missed.
"""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from queue import SimpleQueue
from threading import Event, Thread
from typing import TYPE_CHECKING

from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import DAY
from hqdesk.monitoring.alarm_list import AlarmList, LogEntry
from hqdesk.monitoring.alerts import Key
from hqdesk.monitoring.feeds.factory import make_feed
from hqdesk.monitoring.feeds.handling import Handling
from hqdesk.monitoring.feeds.receiver import Receiver
from hqdesk.monitoring.feeds.replay import ReplayClock
from hqdesk.monitoring.feeds.settings import FeedSettings, load_feed_settings
from hqdesk.monitoring.feeds.snapshot import Snapshot
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.monitoring.state import RiverState
from hqdesk.monitoring.state_cache import StateCache
from hqdesk.monitoring.workflow import (
    add_to_alert_log,
    alert_log,
    load_replay,
    save_replay,
    save_watch_settings,
)
from hqdesk.storage.following import ChangeEvent, Follower
from hqdesk.storage.workspace import Workspace

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.practice import PracticeFeed

_TICK_S = 2.0
_REPLAY_TICK_S = 0.2
_FAULT = "The watch had an internal error. The log has the details."


class Session:
    """Its public methods may be called from any thread, and return at once."""

    def __init__(
        self,
        workspace: Workspace,
        publish: Callable[[Snapshot], None],
        clock: Callable[[], float] | None = None,
    ) -> None:
        self._workspace, self._publish, self._clock = workspace, publish, clock or workspace.now
        self._wake, self._stop = Event(), Event()
        self._commands: SimpleQueue[Callable[[], object]] = SimpleQueue()
        self._state_cache = StateCache(workspace, Progress(cancel=self._stop))
        self._receiver = Receiver(None, self._wake)
        self._feed = FeedSettings()
        self._alarms = self._replay_alarms = AlarmList(workspace.cascade)
        self._handling: Handling | None = None
        self._replay: ReplayClock | None = None
        self._live: RiverState | None = None
        self._unlogged: list[LogEntry] = []
        self._complaint, self._log_fails = "", False
        self._follower, self._followed = Follower(workspace), 0.0
        self._ticked = time.monotonic()
        for step in (self._resume_alerts, self._resume_feed, self._resume_replay):
            self._do(step)
        self._thread = Thread(target=self._run, name="watch", daemon=True)
        self._thread.start()

    def use_feed(self, settings: FeedSettings, password: str | None = None) -> None:
        self._do(lambda: self._start_feed(settings, password))

    def use_settings(self, settings: WatchSettings) -> None:
        self._do(lambda: save_watch_settings(self._workspace, settings))
        self.reload()

    def reload(self) -> None:
        """The history or the model has been changed by something other than the feed."""
        self._do(self._state_cache.forget)

    def reload_plan(self) -> None:
        """This program has put a plan in force, or entered an outage."""
        self._do(self._state_cache.forget_samples)

    def practise(self, event: "Callable[[PracticeFeed], object]") -> None:
        """Does nothing unless the feed is that of a practice river."""

        def inject() -> None:
            from hqdesk.monitoring.feeds.practice import PracticeFeed

            if isinstance(self._receiver.feed, PracticeFeed):
                event(self._receiver.feed)

        self._do(inject)

    def start_replay(self, at: float | None = None) -> None:
        """Paused, by default a day before the history ends."""
        self._do(lambda: self._begin_replay(at))
        self._do(self._keep_replay)

    def seek(self, at: float) -> None:
        self._do(lambda: self._begin_replay(at) if self._replay else None)

    def set_playing(self, playing: bool) -> None:
        self._do(lambda: self._change_replay(lambda replay: replace(replay, playing=playing)))

    def set_speed(self, speed: float) -> None:
        self._do(lambda: self._change_replay(lambda replay: replace(replay, speed=speed)))

    def stop_replay(self) -> None:
        self._do(lambda: self._change_replay(lambda _: None))
        self._do(self._keep_replay)

    def acknowledge(self, key: Key, user: str = "") -> None:
        self._handle(lambda: self._alarms.acknowledge(key, self._clock(), user))

    def shelve(self, key: Key, seconds: float, user: str = "") -> None:
        self._handle(lambda: self._alarms.shelve(key, self._clock(), seconds, user))

    def unshelve(self, key: Key, user: str = "") -> None:
        self._handle(lambda: self._alarms.unshelve(key, self._clock(), user))

    def close(self, wait_s: float = 0.0) -> bool:
        """True if its threads have ended within `wait_s`. The feed stores what is pending."""
        self._stop.set()
        self._wake.set()
        self._thread.join(wait_s)
        return not self._thread.is_alive()

    def _do(self, command: Callable[[], object]) -> None:
        self._commands.put(command)
        self._wake.set()

    def _handle(self, command: Callable[[], object]) -> None:
        """What is done to an alert must reach the log."""
        self._do(self._workspace.require_writable if self._workspace.read_only else command)

    def _run(self) -> None:
        checked = False
        while not self._stop.is_set():
            playing = self._replay is not None and self._replay.playing
            self._wake.wait(_REPLAY_TICK_S if playing else _TICK_S)
            self._wake.clear()
            began = time.monotonic()
            self._turn()
            if not checked:  # after the first snapshot, which need not wait for it
                checked = True
                self._attempt(self._workspace.database.check)
            # However fast the events come, half the time is left to other threads.
            self._stop.wait(min(time.monotonic() - began, 0.05))
        self._obey()
        self._attempt(self._store_log)
        if self._replay is not None:
            self._attempt(self._keep_replay)
        self._receiver.close(10)

    def _turn(self) -> None:
        elapsed_s, self._ticked = time.monotonic() - self._ticked, time.monotonic()
        self._change_replay(lambda replay: replay.after(elapsed_s))
        self._obey()
        state, obstacle, change = None, "", frozenset[ChangeEvent]()
        try:
            change = self._follow()
            state = self._look()
        except Cancelled:
            return
        except InputError as error:
            obstacle, self._live = str(error), None
        except Exception:
            logging.getLogger(__name__).exception("the watch failed")
            obstacle, self._live = _FAULT, None
        age_s = self._live.age_s if self._live else None
        complaint, self._complaint = self._complaint, ""
        alerts = self._alarms.alerts
        if self._handling is not None:
            alerts = self._handling.applied(alerts, self._clock())
        if not self._stop.is_set():
            self._publish(
                Snapshot(
                    state,
                    obstacle,
                    self._replay_alarms.alerts if self._replay else alerts,
                    alerts,
                    age_s if age_s == age_s else None,
                    self._replay,
                    self._feed,
                    self._receiver.status,
                    self._state_cache.settings,
                    self._state_cache.proposed_ranges,
                    complaint,
                    change,
                )
            )
        self._attempt(self._store_log)

    def _follow(self) -> frozenset[ChangeEvent]:
        if time.monotonic() - self._followed < _TICK_S / 2:
            return frozenset()
        self._followed = time.monotonic()
        change = self._follower.change()
        if change & {ChangeEvent.DATA, ChangeEvent.WATCH_SETTINGS, ChangeEvent.RESTORED}:
            self._state_cache.forget()
        elif change & {ChangeEvent.SAMPLES, ChangeEvent.SHIFT}:
            self._state_cache.forget_samples()
        if ChangeEvent.ALERTS in change and self._workspace.read_only:
            self._handling = Handling(self._workspace.cascade, alert_log(self._workspace))
        return change

    def _look(self) -> RiverState:
        receiver = self._receiver
        if receiver.stored.is_set():
            receiver.stored.clear()
            self._state_cache.forget_samples()
        self._state_cache.prepare()
        readings, now = receiver.readings(), self._clock()
        if self._replay is None or self._live is None or abs(now - self._live.time) >= _TICK_S:
            self._live = self._state_cache.present(now, readings)
            self._alarms.update(self._live, "" if receiver.status.healthy else receiver.status.text)
        if self._replay is None:
            return self._live
        state = self._state_cache.past(self._replay.time)
        self._replay_alarms.update(state, delay_s=0)
        self._replay_alarms.take_entries()
        return state

    def _obey(self) -> None:
        while not self._commands.empty():
            self._attempt(self._commands.get())

    def _attempt(self, command: Callable[[], object]) -> None:
        try:
            command()
        except InputError as error:
            self._complaint = str(error)
        except Exception:
            logging.getLogger(__name__).exception("a command to the watch failed")
            self._complaint = _FAULT

    def _store_log(self) -> None:
        entries = self._alarms.take_entries()
        if not self._workspace.read_only:
            self._unlogged += entries
        if self._unlogged:
            try:
                add_to_alert_log(self._workspace, self._unlogged)
            except InputError as error:
                if not self._log_fails:
                    self._complaint = f"Alerts are not being logged: {error}"
                self._log_fails = True
            else:
                self._unlogged, self._log_fails = [], False

    def _resume_alerts(self) -> None:
        log = alert_log(self._workspace)
        self._alarms = AlarmList(self._workspace.cascade, log)
        if self._workspace.read_only:
            self._handling = Handling(self._workspace.cascade, log)

    def _resume_feed(self) -> None:
        workspace = self._workspace
        self._start_feed(FeedSettings() if workspace.read_only else load_feed_settings(workspace))

    def _start_feed(self, settings: FeedSettings, password: str | None = None) -> None:
        self._receiver.close(3)
        self._feed = settings
        self._receiver = Receiver(make_feed(self._workspace, settings, password), self._wake)

    def _resume_replay(self) -> None:
        """Where a feed reports present values, that is what a new start shows."""
        is_live = self._feed.kind != "none" or self._workspace.read_only
        if not is_live and (kept := load_replay(self._workspace)):
            self._begin_replay(kept[0])
            self._change_replay(lambda replay: replace(replay, speed=kept[1]))

    def _keep_replay(self) -> None:
        replay = self._replay
        if not self._workspace.read_only:
            save_replay(self._workspace, (replay.time, replay.speed) if replay else None)

    def _begin_replay(self, at: float | None) -> None:
        span = self._workspace.measured_span()
        if span is None:
            raise InputError("There is no history to replay yet.")
        replay = replace(self._replay or ReplayClock(0, 0, 0), first=span[0], last=span[1])
        self._replay = replay.at(span[1] - DAY if at is None else at)
        self._replay_alarms = AlarmList(self._workspace.cascade)

    def _change_replay(self, change: Callable[[ReplayClock], ReplayClock | None]) -> None:
        self._replay = self._replay and change(self._replay)
