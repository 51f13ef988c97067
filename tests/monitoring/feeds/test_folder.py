import os
from datetime import UTC, datetime
from pathlib import Path

import pytest

from hqdesk.core.errors import InputError
from hqdesk.core.readings import Reading
from hqdesk.formats.decoding import whole_lines
from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring.feeds import folder as folder_module
from hqdesk.monitoring.feeds.factory import make_feed
from hqdesk.monitoring.feeds.folder import FolderFeed
from hqdesk.monitoring.feeds.settings import FeedSettings, FolderSettings
from hqdesk.storage.history import History
from tests.monitoring.feeds.listening import Heard, new_workspace, running, stored

T = int(datetime(2024, 3, 4, tzinfo=UTC).timestamp())
LEVEL = "UP.forebay"


def export(rows, column=f"{LEVEL} (m)"):
    """From values by the minute."""
    lines = (f"2024-03-04 {m // 60:02}:{m % 60:02},{value}\n" for m, value in rows.items())
    return f"time,{column}\n" + "".join(lines)


class Historian:
    def __init__(self, tmp_path):
        self.workspace, self.folder = new_workspace(tmp_path / "river"), tmp_path / "drop"
        self.folder.mkdir()
        self.now = T + 7200
        self.restart()

    def restart(self, **settings):
        settings = FolderSettings(str(self.folder), **settings)
        self.feed, self.heard = FolderFeed(self.workspace, settings, lambda: self.now), Heard()

    def put(self, name, content, age_s=0):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        os.utime(path, (self.now - age_s, self.now - age_s))

    def drop(self, name, content, age_s=0):
        self.put(name, content, age_s)
        self.wait()

    def wait(self):
        for _ in range(3):
            self.now += 11
            while self.feed.poll(self.heard):
                pass

    @property
    def levels(self):
        return {(time - T) // 60: value for time, _, value in stored(self.workspace, LEVEL)}

    @property
    def healthy(self):
        return self.heard.statuses[-1].healthy


@pytest.fixture
def drop(tmp_path):
    return Historian(tmp_path)


def test_a_running_feed_stores_and_tells_and_changes_no_file(drop):
    drop.put("a.csv", export({0: 11.1, 5: 11.2}))
    before = (drop.folder / "a.csv").stat().st_mtime_ns
    settings = FeedSettings("folder", FolderSettings(str(drop.folder)))
    with running(make_feed(drop.workspace, settings)) as heard:
        heard.until(lambda: heard.stores)
    assert drop.levels == {0: 11.1, 5: 11.2}
    assert [path.stat().st_mtime_ns for path in drop.folder.iterdir()] == [before]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-be"])
def test_a_file_cut_anywhere_never_stores_a_cut_value(drop, encoding):
    rows = {0: 11.125, 5: 11.375}
    content = export(rows).replace("\n", "\r\n").encode(encoding)
    for size in range(0, len(content) + 1, 1 if encoding == "utf-8" else 3):
        drop.drop("a.csv", content[:size])
        assert drop.levels.items() <= rows.items()
    drop.drop("a.csv", content)
    assert drop.levels == rows
    assert drop.healthy
    assert drop.heard.readings == {LEVEL: Reading(T + 300, 11.375, None)}


def test_space_that_is_not_yet_written_ends_the_whole_lines():
    assert whole_lines(b"time,level\n1,11.5\n2,1\0\0\0" + b"5\n3,11.7\n") == b"time,level\n1,11.5\n"


def test_a_last_row_without_a_line_break_is_taken_only_on_the_users_word(drop):
    drop.drop("a.csv", export({0: 11.1, 5: 11.2}).rstrip())
    assert (drop.levels, drop.healthy) == ({0: 11.1}, False)
    assert drop.heard.says("a.csv: the last row has no line break")
    drop.restart(whole_files=True)
    drop.wait()
    assert (drop.levels, drop.healthy) == ({0: 11.1, 5: 11.2}, True)


@pytest.mark.parametrize("age_s", [0, 3000], ids=["copied", "moved"])
def test_a_late_file_fills_gaps_and_spares_corrections(drop, age_s):
    drop.drop("b.csv", export({5: 11.9, 10: 11.3}))
    drop.restart()
    drop.drop("a.csv", export({0: 11.1, 5: 11.2}), age_s)
    assert drop.levels == {0: 11.1, 5: 11.9, 10: 11.3}
    assert drop.heard.readings[LEVEL] == Reading(T + 600, 11.3, None)
    assert drop.heard.says("1 of its values were not used") == (age_s == 0)


def test_corrections_stand_against_repeats_and_growth(drop):
    drop.drop("day.csv", export({0: 11.1, 5: 11.2}))
    drop.drop("fix.csv", export({0: 11.8, 5: 11.2}))
    assert drop.levels == {0: 11.8, 5: 11.2}
    stores = drop.heard.stores
    drop.drop("day (copy).csv", export({0: 11.1, 5: 11.2}))
    assert drop.heard.stores == stores
    drop.drop("day.csv", export({0: 11.1, 5: 11.2, 10: 11.3}))
    assert drop.levels == {0: 11.8, 5: 11.2, 10: 11.3}


def test_a_rewritten_file_corrects_itself(drop):
    drop.drop("a.csv", export({0: 11.1, 5: 11.2}))
    drop.drop("b.csv", export({10: 11.3, 15: 11.4}))
    drop.drop("a.csv", export({0: 11.7, 5: 11.2}))
    assert drop.levels[0] == 11.7


@pytest.mark.parametrize(
    ("name", "rows", "corrected"),
    [
        ("a.csv", {0: 11.7, 5: 11.2, 10: 11.8}, True),
        ("a.csv", {0: 11.1, 5: 11.2, 10: 11.8}, True),
        ("new.csv", {0: 11.7, 10: 11.8, 15: 11.4, 20: 11.5}, True),
        ("late.csv", {0: 11.7, 5: 11.2, 10: 11.8}, False),
    ],
)
def test_a_file_written_row_by_row_ends_as_if_it_had_come_whole(drop, name, rows, corrected):
    first = {0: 11.1, 5: 11.2, 10: 11.3}
    drop.drop("a.csv", export(first))
    drop.drop("b.csv", export({15: 11.4}))
    for count in range(len(rows) + 1):
        drop.drop(name, export(dict(list(rows.items())[:count])))
    assert drop.levels == first | {15: 11.4} | (rows if corrected else {})


def test_the_first_row_of_a_days_file_does_not_outlast_the_next(drop):
    drop.restart(options=ReadOptions(stamps="start"))
    column, rows = "UP.outflow (m3/s)", {}
    drop.drop("old.csv", export({105: 90, 110: 95}, column))
    for minute in (115, 120, 125):
        drop.now, rows[minute] = T + 60 * (minute + 5), minute
        drop.drop("new.csv", export(rows, column))
        assert drop.heard.readings["UP.outflow"] == Reading(T + 60 * (minute + 5), minute, None)
    assert [span for _, span, _ in stored(drop.workspace, "UP.outflow")] == [300] * 5


def test_a_file_that_never_rests_is_read_all_the_same(drop):
    for minute in range(5):
        drop.put("a.csv", export(dict.fromkeys(range(minute + 1), 11.5)))
        drop.feed.poll(drop.heard)
        drop.now += 4
    assert drop.levels


@pytest.mark.parametrize("stamps", ["start", "end"])
@pytest.mark.parametrize("order", [(1, 2, 3, 4), (4, 3, 2, 1), (1, 4, 2, 3)])
def test_files_of_one_row_each_keep_their_own_minutes(drop, stamps, order):
    drop.restart(options=ReadOptions(stamps=stamps))
    for minute in order:
        drop.drop(f"{minute}.csv", export({60 + minute: 100 + minute}, "UP.outflow (m3/s)"))
    rows = stored(drop.workspace, "UP.outflow")
    assert [value for *_, value in rows] == [101, 102, 103, 104]
    assert rows[1] == (T + 60 * (62 if stamps == "end" else 63), 60, 102)


@pytest.mark.parametrize("end", ["mended", "removed", "superseded"])
def test_a_broken_file_blocks_nothing_and_is_told_until_its_end(drop, end):
    drop.drop("up-0100.csv", b"PK\x03\x04 half a workbook")
    drop.drop("other-0105.csv", export({0: 11.1}))
    assert (drop.levels, drop.healthy) == ({0: 11.1}, False)
    assert drop.heard.statuses[-1].text.startswith("up-0100.csv")
    if end == "removed":
        (drop.folder / "up-0100.csv").unlink()
    else:
        drop.put("up-0100.csv" if end == "mended" else "up-0110.csv", export({5: 11.2}))
    drop.wait()
    assert drop.healthy


def test_an_ambiguous_file_waits_for_the_stored_options(drop):
    drop.drop("a.csv", "time,LT1 (m)\n04/03/2024 00:00,11.5\n")
    assert drop.heard.says("settle it in the feed's settings")
    drop.restart(options=ReadOptions(date_order="dmy", map={"LT1": LEVEL, "absent": ""}))
    drop.wait()
    assert drop.levels == {0: 11.5}


def test_measurements_from_the_future_are_refused(drop):
    drop.drop("a.csv", export({300: 11.5}))
    assert drop.heard.says("check the time zone")
    assert not drop.levels


def test_temporary_and_hidden_files_are_passed_over(drop):
    for name in (".a.csv", "~$a.xlsx", "a.csv.tmp", "a.tmp.csv", "a.csv.part", "Thumbs.db"):
        drop.put(name, export({0: 11.1}))
    (drop.folder / "old.csv").mkdir()
    drop.wait()
    assert (drop.levels, drop.healthy) == ({}, True)


def test_a_folder_may_vanish_and_return(drop):
    drop.put("a.csv", export({0: 11.1}))
    away = drop.folder.rename(drop.folder.with_name("away"))
    drop.wait()
    assert not drop.healthy
    away.rename(drop.folder)
    drop.wait()
    assert (drop.levels, drop.healthy) == ({0: 11.1}, True)


@pytest.mark.parametrize(
    ("owner", "name", "error"),
    [(History, "write", InputError("full")), (Path, "read_bytes", PermissionError(13, "locked"))],
)
def test_a_locked_file_or_a_full_disk_is_tried_again(drop, monkeypatch, owner, name, error):
    def fail(*_):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(owner, name, fail)
        drop.drop("a.csv", export({0: 11.1}))
        assert not drop.healthy
    drop.wait()
    assert (drop.levels, drop.healthy) == ({0: 11.1}, True)


def test_a_backlog_goes_newest_first_and_is_not_read_again_at_restart(drop, monkeypatch):
    monkeypatch.setattr(folder_module, "_ROUND_S", 0)
    for minute in range(40):
        drop.put(f"{minute}.csv", export({minute: 11.1, minute + 1: 11.2}), age_s=99 - minute)
    assert not drop.feed.poll(drop.heard)
    assert drop.feed.poll(drop.heard)
    assert drop.heard.readings[LEVEL] == Reading(T + 40 * 60, 11.2, None)
    drop.wait()
    assert drop.levels == dict.fromkeys(range(40), 11.1) | {40: 11.2}
    monkeypatch.setattr(folder_module, "read_export", None)
    drop.restart()
    drop.wait()
    assert drop.healthy
    assert drop.heard.readings[LEVEL] == Reading(T + 40 * 60, 11.2, None)
