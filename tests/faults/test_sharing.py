"""Several programs on one workspace."""

import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from queue import Queue

import pytest

import hqdesk
from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.errors import InputError
from hqdesk.data import describing
from hqdesk.data.describing import ChangedOnDisk, read_description, save_description
from hqdesk.data.importing import import_files
from hqdesk.monitoring.alarm_list import LogEntry
from hqdesk.monitoring.alerts import AlertKind
from hqdesk.monitoring.feeds import session as session_module
from hqdesk.monitoring.feeds.session import Session
from hqdesk.monitoring.workflow import add_to_alert_log
from hqdesk.scheduling import library
from hqdesk.storage.following import ChangeEvent, Follower
from hqdesk.storage.restore import restore
from hqdesk.storage.workspace import Workspace
from tests.chains import LAST, set_level
from tests.faults.hardships import files_of
from tests.faults.sample import FORMAT_1, NOON, price_file


def test_only_what_others_store_is_news(folder, tmp_path):
    mine = Workspace.open(folder)
    follower = Follower(mine)
    import_files(mine, [price_file(tmp_path, "mine.csv", 1)])
    assert not follower.change()
    hqdesk.run("import", folder, price_file(tmp_path, "nightly.csv", 2))
    import_files(mine, [price_file(tmp_path, "mine.csv", 3)])  # must not hide the other's
    assert (follower.change(), follower.change()) == ({ChangeEvent.DATA}, set())
    hqdesk.run("import", folder, tmp_path / "mine.csv")  # which changes nothing
    description = folder / "cascade.toml"
    description.write_bytes(description.read_bytes() + b"# a remark\n")
    assert not follower.change()
    set_level(Workspace.open(folder), LAST, 21.5)
    description.write_bytes(description.read_bytes().replace(b"Sample", b"Other"))
    assert follower.change() == {ChangeEvent.SAMPLES, ChangeEvent.DESCRIPTION}
    restore(folder, FORMAT_1)
    assert ChangeEvent.RESTORED in follower.change()


def test_of_two_descriptions_saved_at_once_one_is_refused(folder, monkeypatch):
    plain = describing.replace_text
    monkeypatch.setattr(describing, "replace_text", lambda *to: (time.sleep(0.1), plain(*to)))
    windows = {name: Workspace.open(folder) for name in "AB"}
    original = read_description(windows["A"])
    with ThreadPoolExecutor(2) as pool:
        saves = {
            name: pool.submit(save_description, each, replace(each.cascade, name=name), original)
            for name, each in windows.items()
        }
    assert saves.pop(Workspace.open(folder).cascade.name).exception() is None
    assert isinstance(saves.popitem()[1].exception(), ChangedOnDisk)


def test_a_window_with_an_outdated_description_does_not_replace_the_model(folder):
    old, description = Workspace.open(folder), folder / "cascade.toml"
    description.write_bytes(description.read_bytes().replace(b"km2 = 2", b"km2 = 3"))
    new = Workspace.open(folder)
    assert [current_calibration(each).version for each in (new, old, new, old)] == [2, 3, 2, 3]


def test_another_windows_version_is_neither_replaced_nor_removed_unseen(folder):
    mine, other = Workspace.open(folder), Workspace.open(folder)
    seen = library.saved_schedules(mine)
    plan = library.open_schedule(mine, seen[0])[1]
    theirs = library.save_schedule(other, replace(plan, spill_m3s=plan.spill_m3s + 5), "Night")
    assert library.passed_over(other, theirs, opened=2) is None
    assert library.passed_over(mine, library.save_schedule(mine, plan, "Night"), opened=2) == theirs
    with pytest.raises(InputError, match="another window has just saved version 4"):
        library.remove_schedule(mine, "Night", seen)
    assert (library.open_schedule(mine, theirs)[1].spill_m3s == plan.spill_m3s + 5).all()


def test_a_read_only_watch_follows_the_desk_and_stores_nothing(folder, monkeypatch):
    monkeypatch.setattr(session_module, "_TICK_S", 0.02)
    desk, pictures, now = Workspace.open(folder), Queue(), NOON + 86400 + 60
    session = Session(Workspace.open(folder, read_only=True), pictures.put, lambda: now)

    def until(condition):
        while not condition(snapshot := pictures.get(timeout=30)):
            assert time.monotonic() < deadline
        return snapshot

    deadline, high = time.monotonic() + 40, (AlertKind.LEVEL_HIGH, 0)
    try:
        assert until(lambda snapshot: snapshot.state).replay is None
        set_level(desk, LAST, 22.01, hours=(11, 12))
        assert not until(lambda p: p.alerts and p.alerts[0].key == high).alerts[0].acknowledged
        add_to_alert_log(desk, [LogEntry(now, "acknowledged", "level_high", "P0", "")])
        until(lambda p: any(alert.acknowledged and alert.key == high for alert in p.alerts))
        before = files_of(folder)
        session.start_replay()
        session.shelve(high, 900)
        snapshot = until(lambda snapshot: snapshot.complaint)
        assert "read-only" in snapshot.complaint
        assert not any(alert.shelved_until for alert in snapshot.live_alerts)
    finally:
        assert session.close(30)
    assert files_of(folder) == before
