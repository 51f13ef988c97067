"""From files in a watched folder, by a fake clock, through to the gauges and the alerts."""

import os
from datetime import UTC, datetime
from threading import Event

import numpy as np
import pytest

from hqdesk.core.readings import Delivery
from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring.alarm_list import AlarmList
from hqdesk.monitoring.alerts import AlertKind
from hqdesk.monitoring.feeds.folder import FolderFeed
from hqdesk.monitoring.feeds.receiver import Receiver
from hqdesk.monitoring.feeds.settings import FolderSettings
from hqdesk.monitoring.inputs import Quality
from hqdesk.monitoring.rhythm import Rhythm
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.monitoring.state_cache import StateCache
from hqdesk.monitoring.workflow import save_watch_settings
from hqdesk.storage.workspace import Workspace
from tests.chains import chain

HIGH = AlertKind.LEVEL_HIGH, 0


class ControlRoom:
    """One plant with limits of 10 and 12 m. Times are minutes after its imported history ends."""

    def __init__(self, tmp_path, rows_min=1, stale_min=None, stamps="end"):
        self.workspace, self.folder = chain(tmp_path / "river", ["Falls"]), tmp_path / "drop"
        self.folder.mkdir()
        self.start, self.minute, self.rows_min = self.workspace.measured_span()[1], 0, rows_min
        self.exported, self.stamps = 0, stamps
        if stale_min:
            save_watch_settings(self.workspace, WatchSettings(stale_after_s=60.0 * stale_min))
        self.restart()

    def clock(self):
        return self.start + 60 * self.minute

    def restart(self):
        settings = FolderSettings(str(self.folder), ReadOptions(stamps=self.stamps))
        self.feed = FolderFeed(self.workspace, settings, self.clock)
        self.receiver, self.state_cache = Receiver(None, Event()), StateCache(self.workspace)
        self.alarms = AlarmList(self.workspace.cascade)
        self.poll()

    def poll(self):
        for _ in range(2):
            while self.feed.poll(self.receiver):
                pass
        assert self.receiver.status.healthy
        self.state_cache.forget_samples()

    def write(self, until, level=11.0, since=None, name=None, written=None):
        since = self.exported if since is None else since
        rows = (
            f"{datetime.fromtimestamp(self.start + 60 * at, UTC):%Y-%m-%d %H:%M},{level},120,0\n"
            for at in range(since + self.rows_min, until + 1, self.rows_min)
        )
        path = self.folder / (name or f"export-{until:05}.csv")
        header = "time,P0.forebay (m),P0.turbine_flow (m3/s),P0.spill (m3/s)\n"
        path.write_text(header + "".join(rows))
        os.utime(path, (self.start + 60 * (until if written is None else written),) * 2)
        self.exported = until

    def deliver(self, until, late=0, **how):
        self.minute = until + late
        self.write(until, written=self.minute, **how)
        self.poll()

    def gauge(self, minute):
        self.minute = minute
        state = self.state_cache.present(self.clock(), self.receiver.readings())
        self.alarms.update(state)
        return state.plants[0]

    def shows(self, minute):
        plant = self.gauge(minute)
        assert np.isfinite(plant.buffer_h) == (plant.trouble is None)
        assert plant.trouble is None or plant.trouble.quality is Quality.STALE
        return plant.trouble is None

    @property
    def alerts(self):
        return [alert.key for alert in self.alarms.alerts]


@pytest.mark.parametrize(
    ("rows_min", "files_min", "late"),
    [(1, 1, 0), (15, 15, 0), (60, 60, 0), (1, 15, 0), (1, 60, 0), (15, 60, 25), (1, 15, 10)],
)
def test_gauges_hold_between_files_warn_of_a_limit_and_go_stale(
    tmp_path, rows_min, files_min, late
):
    room = ControlRoom(tmp_path, rows_min)
    for until in range(files_min, 4 * files_min, files_min):
        room.deliver(until, late)
        assert room.shows(until + late)
        assert room.shows(until + late + files_min)
    room.deliver(4 * files_min, late, level=11.6)
    # 0.4 m of 2 km² hold 120 m³/s for 1.85 h. The level has risen, so the inflow is a little more.
    assert 1.4 < room.gauge(room.minute).buffer_h < 1.86
    assert HIGH not in room.alerts
    room.deliver(last := 5 * files_min, late, level=12.03)
    assert room.gauge(room.minute).buffer_h == 0
    assert room.alerts[0] == HIGH

    allowed = 1.5 * files_min + late + 5
    for _ in ("running", "restarted"):
        assert room.shows(last + allowed - 0.25)
        assert not room.shows(last + allowed + 0.25)
        assert room.alerts[0] == HIGH
        room.restart()


@pytest.mark.parametrize("stale_min", [10, 240])
def test_the_stale_age_that_is_set_holds_for_files(tmp_path, stale_min):
    room = ControlRoom(tmp_path, stale_min=stale_min)
    room.deliver(60)
    assert room.shows(60 + stale_min - 1)
    assert not room.shows(60 + stale_min + 1)


def test_an_outage_and_its_backlog_do_not_lengthen_the_rhythm(tmp_path):
    room = ControlRoom(tmp_path)
    room.deliver(600)
    assert not room.shows(607)  # ten hours in one file say nothing of how often files come
    for until in (601, 602, 603, 720):
        room.deliver(until)
    assert room.shows(726)
    assert not room.shows(727)


def test_files_that_are_copied_in_once_an_hour_are_one_delivery(tmp_path):
    room = ControlRoom(tmp_path)
    for room.minute in (60, 120):
        for until in range(room.minute - 45, room.minute + 1, 15):
            room.write(until)
        room.poll()
    assert room.shows(180)
    assert not room.shows(216)


def test_the_time_that_the_window_was_closed_is_no_period(tmp_path):
    room = ControlRoom(tmp_path)
    room.deliver(5, name="today.csv")
    for room.minute in (120, 240):
        room.write(room.minute, since=0, name="today.csv")
        room.restart()
    assert not room.shows(250)


def test_the_files_found_at_a_start_tell_the_rhythm_to_every_window(tmp_path):
    room = ControlRoom(tmp_path)
    for room.minute in (60, 120, 180):
        room.write(room.minute, since=room.minute - 300)
    room.restart()
    assert room.shows(240)
    with room.workspace.database.writing() as connection:  # as the last release left it
        connection.execute("DROP TABLE feed_deliveries")
    room.restart()
    assert room.shows(240)
    follower = StateCache(Workspace.open(room.workspace.folder, read_only=True))
    assert follower.present(room.clock(), {}).plants[0].trouble is None


@pytest.mark.parametrize(("level", "alerts"), [(12.05, [HIGH]), (11.9, []), (-999, [])])
def test_a_level_that_is_stale_on_arrival_warns_but_never_reassures(tmp_path, level, alerts):
    room = ControlRoom(tmp_path)
    room.deliver(15, late=180, level=level)
    assert not room.shows(195)
    assert np.isnan(room.gauge(195).forebay_m)
    assert room.alerts == alerts
    assert all("3 h ago" in alert.finding.words().cause for alert in room.alarms.alerts)
    room.restart()
    room.gauge(15 + 13 * 60)
    assert room.alerts == []


@pytest.mark.parametrize("stamps", ["start", "end"])
def test_a_historian_whose_clock_is_ahead_is_heard_at_once(tmp_path, stamps):
    room = ControlRoom(tmp_path, rows_min=15, stamps=stamps)
    room.deliver(60)
    room.minute = 115
    room.write(120, level=12.03)
    room.poll()
    assert room.shows(115)
    assert room.alerts == [HIGH]
    assert room.shows(175)
    assert not room.shows(220)


def test_an_uneven_rhythm_counts_by_its_longer_gaps():
    arrivals = np.cumsum([600, 3000] * 4)
    deliveries = [Delivery(int(at) - 120, at, 0, 1) for at in arrivals]
    assert Rhythm.of(deliveries) == Rhythm(3000, 120, arrivals[-1] - 120)
