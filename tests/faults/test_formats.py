import sqlite3
from contextlib import closing

import pytest

import hqdesk
from hqdesk.core.errors import InputError
from hqdesk.network import file as cascade_file
from hqdesk.storage import database as history_file
from hqdesk.storage import migration
from hqdesk.storage.restore import restore
from hqdesk.storage.workspace import Workspace
from tests.faults.hardships import files_of
from tests.faults.sample import FORMAT_1, NOON, everything, stored


def sql(folder, statement):
    with closing(sqlite3.connect(folder / "history.sqlite", isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def still_has(found, recorded):
    """Later versions may add keys."""
    if isinstance(recorded, dict):
        return {key: still_has(found[key], value) for key, value in recorded.items()}
    if isinstance(recorded, list) and len(found) == len(recorded):
        return [still_has(*pair) for pair in zip(found, recorded, strict=True)]
    return pytest.approx(found) if isinstance(recorded, float) else found


@pytest.fixture
def later(monkeypatch):
    """A made-up version whose history is two formats on, and whose description is one."""
    monkeypatch.setattr(history_file, "FORMAT", 3)
    monkeypatch.setattr(cascade_file, "FORMAT", 2)
    steps = {
        1: lambda connection: connection.execute("ALTER TABLE series ADD COLUMN remark TEXT"),
        2: lambda connection: connection.execute("UPDATE series SET remark = 'upgraded'"),
    }
    monkeypatch.setattr(migration, "HISTORY_STEPS", steps)
    renaming = {1: lambda text: text.replace('"Sample"', '"Sample II"')}
    monkeypatch.setattr(migration, "DESCRIPTION_STEPS", renaming)
    return steps


def test_a_workspace_of_format_1_opens_whole(folder, recorded):
    assert sql(folder, "PRAGMA user_version") == [(1,)]
    workspace = Workspace.open(folder)
    assert still_has(everything(workspace), recorded) == recorded
    assert all(recorded.values())

    def prices():
        return workspace.history.read(["price"], NOON - 86400, NOON)["price"].values.tolist()

    assert prices() == [70, 71, 72, 43, 44, 45]
    hqdesk.run("undo", folder)
    assert prices() == [40, 41, 42, 43, 44, 45]


def test_every_older_format_has_its_step():
    assert list(migration.HISTORY_STEPS) == list(range(1, history_file.FORMAT))
    assert list(migration.DESCRIPTION_STEPS) == list(range(1, cascade_file.FORMAT))


def test_an_upgrade_goes_step_by_step_after_a_backup(folder, expected, later, monkeypatch):
    description = folder / "cascade.toml"
    description.write_bytes(b"# Ours\n" + description.read_bytes())
    workspace = Workspace.open(folder)
    assert stored(workspace) == expected | {
        "river": ["Sample II (simulated data)", "Ylä", "Ala <b>&"]
    }
    assert sql(folder, "SELECT DISTINCT remark FROM series") == [("upgraded",)]
    assert sql(folder, "PRAGMA user_version") == [(3,)]
    assert description.read_text(encoding="utf-8").startswith("# Ours\nformat = 2\n")
    Workspace.open(folder)
    [backup] = (folder / "backups").iterdir()

    monkeypatch.undo()  # back to this version, which the backup is for
    with pytest.raises(InputError, match="newer"):
        Workspace.open(folder)
    restore(folder, backup)
    assert stored(Workspace.open(folder)) == expected


def test_a_step_that_fails_takes_the_earlier_ones_back(folder, later):
    before, later[2] = files_of(folder), lambda _: 1 / 0
    with pytest.raises(ZeroDivisionError):
        Workspace.open(folder)
    assert before.items() <= files_of(folder).items()


def test_nothing_is_upgraded_without_a_backup_or_when_read_only(folder, later):
    (folder / "backups").write_text("in the way")
    before = files_of(folder)
    with pytest.raises(InputError, match="backup"):
        Workspace.open(folder)
    with pytest.raises(InputError, match="read-only"):
        Workspace.open(folder, read_only=True)
    assert files_of(folder) == before


def test_an_old_backup_is_upgraded_as_it_is_restored(tmp_path, later):
    restore(tmp_path / "new", FORMAT_1)
    assert sql(tmp_path / "new", "PRAGMA user_version") == [(3,)]
    assert Workspace.open(tmp_path / "new").cascade.name == "Sample II"


def test_a_newer_workspace_is_left_alone_even_by_a_program_that_had_it_open(folder, refused):
    running = Workspace.open(folder)
    sql(folder, "PRAGMA user_version = 99")
    before = files_of(folder)
    with pytest.raises(InputError, match="format 99"):
        running.documents.add("alerts", "", "[]")
    for words in (["calibrate", folder], ["backup", folder, folder / "copy.zip"]):
        assert "format 99" in refused(*words)
    assert files_of(folder) == before


def test_a_file_that_another_tool_gave_a_write_ahead_log_gets_its_journal_back(folder, expected):
    assert sql(folder, "PRAGMA journal_mode = WAL") == [("wal",)]
    assert stored(Workspace.open(folder)) == expected
    assert sql(folder, "PRAGMA journal_mode") == [("delete",)]
