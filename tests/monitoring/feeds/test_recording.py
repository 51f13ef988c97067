"""From a subscription's messages to the history, on a fake clock."""

import math
from datetime import UTC, date, datetime

import numpy as np
import pytest
from asyncua import ua

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.monitoring.feeds.opcua_stream import Stream
from hqdesk.monitoring.feeds.recorder import Recorder
from hqdesk.monitoring.feeds.settings import Tag
from hqdesk.monitoring.feeds.tags import channels_of
from hqdesk.network.series import river_series
from hqdesk.review.workflow import review_day
from hqdesk.storage.history import History
from tests.monitoring.feeds.listening import Heard, new_workspace, stored

T = int(datetime(2024, 3, 4, tzinfo=UTC).timestamp())
FLOW, LEVEL = "UP.outflow", "UP.forebay"


@pytest.fixture
def workspace(tmp_path):
    return new_workspace(tmp_path / "river")


@pytest.fixture
def recorder(workspace):
    return Recorder(workspace.history, river_series(workspace.cascade))


def record(recorder, name, changes, until):
    for second, value in changes:
        recorder.change(name, value, T + second, T + second)
    recorder.confirm(T + until)


def rows(workspace, name):
    return [(end - T, span, round(value, 9)) for end, span, value in stored(workspace, name)]


def test_means_are_weighted_by_time_and_the_rest_is_stored_at_the_stop(workspace, recorder):
    record(recorder, FLOW, [(0, 100), (60, 200), (450, 0)], 700)
    recorder.store()
    assert rows(workspace, FLOW) == [(300, 300, 180), (600, 300, 100)]
    recorder.interrupt()
    recorder.store()
    assert rows(workspace, FLOW)[2:] == [(700, 100, 0)]


def test_nothing_is_invented_across_a_bad_spell_or_a_disconnection(workspace, recorder):
    for name in (FLOW, LEVEL):
        recorder.change(name, 11, T - DAY, T)
        recorder.change(name, math.nan, T + 250, T + 250)
        recorder.change(name, 11, T - DAY, T + 400)  # back, with the stamp that it had
    recorder.confirm(T + 650)
    recorder.interrupt()
    for name in (FLOW, LEVEL):
        recorder.change(name, 12, T + 660, T + 1400)
    recorder.confirm(T + 1530)
    recorder.store()
    assert rows(workspace, FLOW) == [(250, 250, 11), (600, 200, 11), (650, 50, 11), (1500, 100, 12)]
    assert rows(workspace, LEVEL) == [(0, 0, 11), (600, 0, 11), (1500, 0, 12)]


def test_a_failed_write_is_made_later(workspace, recorder, monkeypatch):
    def full(*_):
        raise InputError("the disk is full")

    record(recorder, FLOW, [(0, 100)], 330)
    with monkeypatch.context() as patch, pytest.raises(InputError):
        patch.setattr(History, "write", full)
        recorder.store()
    recorder.confirm(T + 630)
    recorder.store()
    assert rows(workspace, FLOW) == [(300, 300, 100), (600, 300, 100)]
    assert not recorder.has_unstored


def test_a_clock_that_is_set_back_records_the_time_again(workspace, recorder):
    record(recorder, FLOW, [(0, 100)], 600)
    recorder.interrupt()
    record(recorder, FLOW, [(300, 50)], 630)
    recorder.store()
    assert rows(workspace, FLOW) == [(300, 300, 100), (600, 300, 50)]


class Wire:
    """Sends what a server would, by a clock that may be off."""

    def __init__(self, workspace, recorder, tags, start=T, ahead_s=0, silence_s=1000):
        self.heard, self.ahead_s, self.sequence = Heard(), ahead_s, 1
        self.stream = Stream(channels_of(workspace, tags), self.heard, recorder, start, silence_s)

    def send(self, now, values=(), age_s=0):
        def stamp(instant):
            return datetime.fromtimestamp(instant + self.ahead_s, UTC)

        items = [
            ua.MonitoredItemNotification(
                at, ua.DataValue(value, SourceTimestamp=stamp(now - age_s))
            )
            for at, value in enumerate(values)
        ]
        notices = [ua.DataChangeNotification(MonitoredItems=items)] if items else []
        self.stream.receive(ua.NotificationMessage(self.sequence, stamp(now), notices), now)
        self.sequence += bool(items)


@pytest.mark.parametrize("ahead_s", [0, 2 * HOUR, -400 * DAY])
def test_a_change_counts_from_its_source_time_on_our_clock(workspace, recorder, ahead_s):
    wire = Wire(workspace, recorder, [Tag("i=1", FLOW, "m3/s")], ahead_s=ahead_s)
    wire.send(T, [100.0], age_s=DAY)
    assert wire.heard.readings[FLOW].time == T
    wire.send(T + 310, [400.0], age_s=40)
    wire.send(T + 330)
    recorder.store()
    assert rows(workspace, FLOW) == [(300, 300, 130)]
    wire.send(T + 331, [5.0], age_s=-HOUR)
    assert wire.heard.readings[FLOW].time == T + 331


@pytest.mark.parametrize(("silence_s", "holds_s"), [(10, 60), (360, 360)])
def test_a_value_holds_for_as_long_as_its_server_may_be_silent(
    workspace, recorder, silence_s, holds_s
):
    wire = Wire(workspace, recorder, [Tag("i=1", FLOW, "m3/s")], silence_s=silence_s)
    wire.send(T, [100.0])
    assert wire.heard.readings[FLOW].holds_s == holds_s


@pytest.mark.parametrize("trouble", ["silence", "lost message", "clock set back"])
def test_a_value_is_told_again_only_on_a_living_subscription(workspace, recorder, trouble):
    wire = Wire(workspace, recorder, [Tag("i=1", FLOW, "m3/s")], silence_s=10)
    wire.send(T, [100.0])
    wire.send(T + 5)
    wire.sequence += trouble == "lost message"
    now = T + {"silence": 60, "lost message": 9, "clock set back": -60}[trouble]
    wire.send(now)
    assert not wire.stream.is_alive(now)
    assert wire.heard.readings[FLOW].time == T + 5


@pytest.mark.parametrize("value", ["high", True, math.inf, [1.0, 2.0], None])
def test_what_is_no_number_is_a_bad_value(workspace, recorder, value):
    wire = Wire(workspace, recorder, [Tag("i=1", FLOW, "m3/s")])
    wire.send(T, [value])
    assert math.isnan(wire.heard.value(FLOW))


def test_a_recorded_day_is_reviewed_without_an_import(workspace, recorder):
    units = {"outflow": "m3/s", "spill": "m3/s", "power": "kW", "forebay": "m", "tailwater": "m"}
    tags = [Tag("i=1", f"{p}.{q}", unit) for p in ("UP", "DOWN") for q, unit in units.items()]
    now, chance, energy_mwh = T - DAY, np.random.default_rng(1), 0
    wire = Wire(workspace, recorder, tags, start=now)
    while now < T + DAY + 6 * HOUR:
        flow, wait_s = 130 + 30 * math.sin(now / 9000), chance.uniform(1, 400)
        level = 11 + 0.05 * math.cos(now / 9000)
        wire.send(now, [flow, 0.0, 88 * flow, level, 0.5 + flow / 300] * 2)
        energy_mwh += 2 * 0.088 * flow * max(min(now + wait_s, T + DAY) - max(now, T), 0) / HOUR
        now += wait_s
        if now // HOUR > (now - wait_s) // HOUR:
            recorder.store()
    review = review_day(workspace, date(2024, 3, 4)).review
    assert review.simulated.power_mw[:, :24].sum() == pytest.approx(energy_mwh, rel=0.02)
    assert review.saved_mwh >= -1e-6
