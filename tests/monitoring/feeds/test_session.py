from datetime import UTC, date, datetime
from queue import Queue
from threading import Event

import numpy as np
import pytest

import hqdesk
from hqdesk.core.readings import Reading
from hqdesk.demo.workflow import demo_origin, open_demo
from hqdesk.monitoring.alerts import AlertKind
from hqdesk.monitoring.day_on_day import day_on_day
from hqdesk.monitoring.feeds import session as session_module
from hqdesk.monitoring.feeds.demo import DemoFeed
from hqdesk.monitoring.feeds.feed import FeedStatus
from hqdesk.monitoring.feeds.receiver import Receiver
from hqdesk.monitoring.feeds.replay import ReplayClock
from hqdesk.monitoring.feeds.session import Session
from hqdesk.monitoring.feeds.settings import FeedSettings, save_feed_settings
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.monitoring.state_cache import StateCache
from hqdesk.monitoring.workflow import alert_log, load_watch_settings
from hqdesk.storage.workspace import Workspace
from tests.rivers import plant, river

NOW = datetime(2024, 4, 2, 9, tzinfo=UTC).timestamp()
USVA = 6


@pytest.fixture
def demo(tmp_path):
    return open_demo(tmp_path / "demo", days=6, now=NOW)


class HandFeed:
    def __init__(self):
        self.listeners = Queue()

    def run(self, listener, stop):
        self.listeners.put(listener)
        stop.wait()


@pytest.fixture
def watch(monkeypatch):
    """Starts a session, and gives it with a function that waits for a picture."""
    feed, sessions = HandFeed(), []
    monkeypatch.setattr(session_module, "make_feed", lambda *_: feed)

    def start(workspace):
        pictures = Queue()
        sessions.append(Session(workspace, pictures.put, lambda: NOW + 60))

        def until(condition):
            for _ in range(15):
                if condition(snapshot := pictures.get(timeout=30)):
                    return snapshot
            pytest.fail("no such picture came")

        return sessions[-1], feed.listeners.get(timeout=30), until

    yield start
    assert all(session.close(30) for session in sessions)


def test_a_reading_raises_an_alert_that_is_logged_and_outlives_a_restart(demo, watch):
    session, feed, until = watch(demo)
    before = until(lambda snapshot: snapshot.state).state.plants[USVA]
    assert before.buffer_h > 0.2
    alarm, high = (
        (AlertKind.LEVEL_HIGH, USVA),
        {"USV.forebay": Reading(NOW + 60, before.max_level_m + 0.01)},
    )
    feed.on_readings(high)
    snapshot = until(lambda snapshot: snapshot.alerts)
    assert (snapshot.alerts[0].key, snapshot.state.plants[USVA].buffer_h) == (alarm, 0)
    session.acknowledge(alarm)
    assert session.close(30)
    assert [(e.happening, e.plant) for e in alert_log(demo)] == [
        ("raised", "USV"),
        ("acknowledged", "USV"),
    ]


def test_a_replay_shows_the_past_while_the_present_is_still_watched(demo, watch):
    save_feed_settings(demo, FeedSettings("none"))
    session, feed, until = watch(demo)
    top = demo.cascade.plants[USVA].reservoir.max_level_m
    feed.on_readings({"USV.forebay": Reading(NOW + 60, top + 0.01)})
    until(lambda snapshot: snapshot.alerts)
    session.start_replay(NOW - 40 * 3600)
    snapshot = until(lambda snapshot: snapshot.replay)
    assert snapshot.state.time == NOW - 40 * 3600
    assert snapshot.state.plants[USVA].forebay_m < top
    assert snapshot.live_alerts[0].key == (AlertKind.LEVEL_HIGH, USVA)
    session.set_speed(1e6)
    session.set_playing(True)
    assert not until(lambda snapshot: snapshot.state.time == NOW).replay.playing
    session.seek(NOW - 7200)
    assert session.close(30)

    session, _, until = watch(demo)
    assert until(lambda snapshot: snapshot.state).replay.time == NOW - 7200
    session.stop_replay()
    assert until(lambda snapshot: not snapshot.replay).state.time == NOW + 60


def test_ranges_are_proposed_and_then_kept(demo, watch):
    session, _, until = watch(demo)
    snapshot = until(lambda snapshot: snapshot.state)
    assert snapshot.state.plants[USVA].range_h == snapshot.proposed_ranges["USV"]
    settings = WatchSettings({"USV": (0.1, 0.2)}, turbines_only=True)
    session.use_settings(settings)
    assert until(lambda p: p.settings == settings).state.plants[USVA].range_h == (0.1, 0.2)
    assert load_watch_settings(demo) == settings


def test_an_empty_workspace_says_what_it_lacks(tmp_path, watch):
    _, feed, until = watch(Workspace.create(tmp_path / "new", river(plant("A")).cascade))
    feed.on_status(FeedStatus(False, "The folder is gone."))
    snapshot = until(lambda snapshot: not snapshot.feed_status.healthy)
    assert snapshot.state is None
    assert "no measured flows" in snapshot.obstacle


def test_a_feed_that_fails_is_told_as_unhealthy():
    class Broken:
        def run(self, listener, stop):
            raise RuntimeError

    wake = Event()
    receiver = Receiver(Broken(), wake)
    assert wake.wait(30)
    assert not receiver.status.healthy
    assert receiver.close(30)


def test_a_stream_of_readings_takes_bounded_memory():
    receiver = Receiver(None, Event())
    for second in range(20_000):
        receiver.on_readings({"A.forebay": Reading(second, second % 7)})
    kept = receiver.readings()["A.forebay"]
    assert kept[-1].time == 19_999
    assert 3600 < kept[-1].time - kept[0].time <= 7200
    assert len(kept) < 100


def test_the_replay_clock():
    replay = ReplayClock(0, 1000, 100, speed=60)
    assert replay.after(5).time == 100
    assert ReplayClock(0, 1000, 100, 60, True).after(5) == ReplayClock(0, 1000, 400, 60, True)
    assert replay.at(-5).time == 0


def test_the_demo_runs_live_and_stores_each_hour(demo):
    stop, told = Event(), {}

    class Listener:
        on_status = on_stored = staticmethod(lambda *_: None)

        def on_readings(self, readings):
            told.update(readings)
            stop.set()

    DemoFeed(demo, demo_origin(demo), lambda: NOW + 2 * 3600).run(Listener(), stop)
    stored = demo.history.read(["USV.forebay", "USV.outflow"], int(NOW), 2**40)
    for name, samples in stored.items():
        assert samples.times[-1] == NOW + 2 * 3600
        assert told[name].value == pytest.approx(samples.values[-1])
    state_cache, readings = StateCache(demo), {name: (reading,) for name, reading in told.items()}
    running, stopped = (state_cache.present(NOW + 7200 + s, readings).plants for s in (59, 70))
    assert not any(plant.trouble for plant in running)
    assert all(plant.trouble and np.isnan(plant.buffer_h) for plant in stopped)


def test_the_buffer_command_and_the_day_on_day_picture_agree(demo):
    result = hqdesk.run("buffer", demo.folder, "--from", "2024-03-31", "--to", "2024-04-01")
    assert (len(result["times"]), result["cap_h"]) == (47, 24)
    assert result["times"][3] == "2024-03-31T04:00:00+03:00"
    hindsight, live = (np.array(result["plants"]["USV"][k]) for k in ("hindsight_h", "live_h"))
    assert np.median(np.abs(live - hindsight)) < 0.15 * np.median(hindsight)
    assert set(result["plants"]["SUV"]["hindsight_h"][:24]) == {24}
    laid = day_on_day(demo, date(2024, 3, 31), date(2024, 4, 1), turbines_only=False).buffer_h[USVA]
    assert np.isnan(laid[0, 3])
    assert [*laid[0, :3], *laid[0, 4:24], *laid[1, :24]] == pytest.approx(hindsight)
    assert laid[0, 24] == laid[1, 0]
