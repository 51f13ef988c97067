import os
import random
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from io import StringIO
from pathlib import Path

import pytest

from hqdesk.calibration.workflow import current_calibration
from hqdesk.cli import main
from hqdesk.core.errors import InputError
from hqdesk.core.files import replace_text
from hqdesk.data.describing import read_description, save_description
from hqdesk.scheduling import library
from hqdesk.storage import database as database_module
from hqdesk.storage.marks import store_marks
from hqdesk.storage.workspace import Workspace
from tests.faults.damaging import WAYS, outcome
from tests.faults.hardships import as_reader_of, files_of, no_file_beyond, public_copy
from tests.faults.sample import FORMAT_1, price_file, stored


def command(*words):
    """Its status and standard error, which stays in memory and so needs no room."""
    with redirect_stderr(StringIO()) as errors, redirect_stdout(StringIO()):
        return main([*map(str, words)]), errors.getvalue()


def test_without_room_all_can_be_read_and_every_write_says_why_not(folder, tmp_path, expected):
    prices, workspace = price_file(tmp_path, "more.csv", 500), Workspace.open(folder)
    plan = library.open_draft(workspace, "0123abcd")[1]
    renamed, before = replace(workspace.cascade, name="Other"), files_of(tmp_path)
    with no_file_beyond(100):
        assert stored(Workspace.open(folder)) == expected
        for words in (
            ["import", folder, prices],
            ["undo", folder],
            ["backup", folder, tmp_path],
            ["restore", folder, FORMAT_1],
            ["export", folder, "--output", tmp_path / "all.csv"],
        ):
            status, said = command(*words)
            assert status == 2 and ("is full" in said or "cannot be written" in said), said
        for write in (
            lambda: library.save_schedule(workspace, plan, "Night"),
            lambda: library.keep_draft(workspace, "0123abcd", plan, ""),
            lambda: save_description(workspace, renamed, read_description(workspace)),
        ):
            with pytest.raises(InputError, match=r"is full|cannot be written"):
                write()
    assert files_of(tmp_path) == before
    assert command("import", folder, prices)[0] == 0


def test_room_that_ends_in_the_middle_of_a_commit_changes_nothing(folder, expected):
    workspace = Workspace.open(folder)
    size = workspace.database.path.stat().st_size
    with no_file_beyond(size + 8192), pytest.raises(InputError, match="is full"):
        workspace.documents.add("marks", "", " " * 50_000 + "[]")
    assert workspace.database.path.stat().st_size == size
    assert stored(workspace) == expected


def test_a_full_disk_is_called_so(folder, monkeypatch):
    limited = f"{database_module._SETTINGS}; PRAGMA max_page_count = 1"
    monkeypatch.setattr(database_module, "_SETTINGS", limited)
    with pytest.raises(InputError, match=r"the disk is full\. Nothing was changed"):
        Workspace.open(folder).documents.add("marks", "", " " * 50_000 + "[]")


def test_a_folder_that_the_user_cannot_write_to_can_be_read_and_reviewed(folder, expected):
    def commands(place):
        yield 0, command("review", place, "--day", "2024-03-10", "--hours", "4")
        yield 2, command("calibrate", place)
        yield 2, command("undo", place)
        yield 2, command("restore", place, FORMAT_1)

    def use():
        assert stored(Workspace.open(copy)) == expected
        for wanted, (status, said) in commands(copy):
            assert status == wanted and "is read-only for this user" in said, said

    with public_copy(folder) as copy:
        # That user may not be able to read Python's own files, so all is loaded beforehand.
        assert [status for _, (status, _) in commands(folder)] == [0] * 4
        stored(Workspace.open(folder))
        before = files_of(copy)
        as_reader_of(copy, use)
        assert files_of(copy) == before


def test_read_only_holds_the_model_that_it_has_to_fit_until_another_stores_one(folder):
    desk = Workspace.open(folder)
    store_marks(desk.documents, [])
    wall, before = Workspace.open(folder, read_only=True), files_of(folder)
    assert current_calibration(wall).version == current_calibration(wall).version == 2
    assert files_of(folder) == before
    assert command("calibrate", folder, "--from", "2024-03-01")[0] == 0
    assert current_calibration(wall).first.isoformat() == "2024-03-01"


def test_damage_is_told_and_restored(tmp_path, expected):
    chance = random.Random(2)
    found = [outcome(tmp_path / way, way, chance, expected) for way in WAYS]
    assert "misread" not in found and "told" in found


def test_nothing_is_written_to_a_file_that_is_damaged_elsewhere(folder, tmp_path, refused):
    path = folder / "history.sqlite"
    with Workspace.open(folder).database.reading() as connection:
        query = "SELECT rootpage FROM sqlite_master WHERE name = 'feed_files'"
        start = (connection.execute(query).fetchone()[0] - 1) * 4096
    whole = path.read_bytes()
    path.write_bytes(content := whole[:start] + bytes(4096) + whole[start + 4096 :])
    line = refused("import", folder, price_file(tmp_path, "more.csv", 500))
    assert "the file is damaged" in line and "hqdesk-cli restore" in line
    assert command("export", folder, "--output", tmp_path / "saved.csv")[0] == 0
    assert path.read_bytes() == content


def test_a_replaced_file_keeps_its_permissions_and_old_leftovers_go(tmp_path):
    path, left, fresh = (tmp_path / n for n in ("a", ".a.0000aaaa.part", ".a.1111bbbb.part"))
    for each in (path, left, fresh):
        each.write_text("old")
    os.utime(left, (0, 0))
    path.chmod(0o660)
    mode = path.stat().st_mode
    replace_text(path, "new")
    assert (path.stat().st_mode, files_of(tmp_path)) == (mode, {"a": b"new", fresh.name: b"old"})


def test_a_file_that_is_busy_for_a_moment_is_still_replaced(tmp_path, monkeypatch):
    def busy_once(*_):
        monkeypatch.undo()
        raise PermissionError(13, "in use")

    monkeypatch.setattr(Path, "replace", busy_once)
    replace_text(tmp_path / "a", "new")
    assert files_of(tmp_path) == {"a": b"new"}
