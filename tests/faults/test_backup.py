import json
import threading
import zipfile

import pytest

import hqdesk
from hqdesk.core.errors import Cancelled, InputError
from hqdesk.core.progress import Progress
from hqdesk.storage.backup import back_up
from hqdesk.storage.restore import restore
from hqdesk.storage.workspace import Workspace
from tests.faults.hardships import files_of
from tests.faults.sample import FORMAT_1, price_file, stored


def altered(path, **changes):
    """The sample's backup with other members. None leaves one out."""
    with zipfile.ZipFile(FORMAT_1) as sample, zipfile.ZipFile(path, "w") as copy:
        members = {name: sample.read(name) for name in sample.namelist()}
        for name, content in (members | changes).items():
            if content is not None:
                copy.writestr(name, content(members[name]) if callable(content) else content)
    return path


def test_restore_goes_back_to_the_backup_and_keeps_what_it_replaces(folder, tmp_path, expected):
    (folder / "reports").mkdir()
    (folder / "reports/report-2024-03-11.pdf").write_bytes(b"%PDF")
    made = hqdesk.run("backup", folder, tmp_path)
    assert (made["river"], made["file"][-4:]) == ("Sample (simulated data)", ".zip")
    running = Workspace.open(folder)
    hqdesk.run("import", folder, price_file(tmp_path, "later.csv", 900))
    description = folder / "cascade.toml"
    description.write_bytes(description.read_bytes().replace(b"Sample", b"Renamed"))
    later = stored(Workspace.open(folder))

    done = hqdesk.run("restore", folder, made["file"])
    assert done["created"] == made["created"]
    assert stored(Workspace.open(folder)) == stored(running) == expected != later
    assert stored(Workspace.open(done["kept"])) == later
    assert hqdesk.run("restore", tmp_path / "new/place", made["file"])["kept"] is None
    assert sorted(files_of(tmp_path / "new/place")) == [
        "cascade.toml",
        "drafts/0123abcd.json",
        "history.sqlite",
        "reports/report-2024-03-11.pdf",
    ]


def test_a_backup_is_of_one_moment_while_another_writes(folder, tmp_path):
    documents, stop, begun = Workspace.open(folder).documents, threading.Event(), threading.Event()

    def write_pairs():
        while not stop.wait(0.005):
            with documents.together() as both:
                both.add("left", "", "1")
                both.add("right", "", "1")
            begun.set()

    (writer := threading.Thread(target=write_pairs)).start()
    try:
        assert begun.wait(60)
        backup = back_up(folder, tmp_path / "busy.zip")
    finally:
        stop.set()
        writer.join()
    copy = Workspace.open(restore(tmp_path / "copy", backup.path).folder).documents
    assert len(copy.recent("left", -1)) == len(copy.recent("right", -1)) > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        *(
            ({name: "x"}, repr(name))
            for name in (
                "../out.json",
                "drafts/../../out.json",
                "drafts/..\\..\\out.json",
                "/drafts/out.json",
                "C:out.json",
                "drafts/NUL.json",
                "history.sqlite-journal",
            )
        ),
        ({"history.sqlite": None}, "history.sqlite"),
        ({"history.sqlite": b""}, "damaged"),
        ({"history.sqlite": lambda old: old.replace(b'"second"', b'"sekond"')}, "is damaged"),
        ({"history.sqlite": lambda old: old[:63] + b"\x09" + old[64:]}, "format 9"),
        ({"cascade.toml": "format = 1\nname = "}, "cascade.toml: "),
        ({"backup.json": None}, "not an HQ Desk backup"),
        ({"backup.json": "[]"}, "not an HQ Desk backup"),
        ({"backup.json": json.dumps({"format": 2})}, "format 2"),
    ],
)
def test_a_wrong_backup_replaces_nothing(folder, tmp_path, refused, changes, message):
    archive = altered(tmp_path / "wrong.zip", **changes)
    before = files_of(tmp_path)
    line = refused("restore", folder, archive)
    assert message in line and "wrong.zip" in line
    assert files_of(tmp_path) == before


def test_slips_of_the_hand_are_refused(folder, tmp_path, refused):
    whole = FORMAT_1.read_bytes()
    (tmp_path / "half.zip").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "rotten.zip").write_bytes(whole[:5000] + bytes(9) + whole[5009:])
    before = files_of(tmp_path)
    for words, message in (
        (["restore", folder, tmp_path / "half.zip"], "half.zip: "),
        (["restore", folder, tmp_path / "rotten.zip"], "rotten.zip: "),
        (["restore", folder, tmp_path / "absent.zip"], "absent.zip: "),
        (["restore", tmp_path / "half.zip", folder], "half.zip"),
        (["backup", folder, folder / "history.sqlite"], "history.sqlite: "),
        (["backup", folder, tmp_path / "absent/copy.zip"], "copy.zip: "),
        (["backup", tmp_path / "absent", tmp_path], "cascade.toml"),
    ):
        assert message in refused(*words)
    assert files_of(tmp_path) == before


@pytest.mark.parametrize("name", ["cascade.toml", "history.sqlite"])
@pytest.mark.parametrize(
    "content", [b"\xff\x00rubbish" * 999, b"", None], ids=["junk", "empty", "gone"]
)
def test_a_workspace_that_does_not_open_is_restored(folder, expected, name, content):
    if content is None:
        (folder / name).unlink()
    else:
        (folder / name).write_bytes(content)
        with pytest.raises(InputError, match=name):
            Workspace.open(folder)
    kept = restore(folder, FORMAT_1).kept
    assert stored(Workspace.open(folder)) == expected
    assert files_of(kept).get(name) == content


def test_a_damaged_workspace_does_not_replace_a_good_backup(folder, tmp_path, refused):
    good = back_up(folder, tmp_path / "nightly.zip").path.read_bytes()
    path = folder / "history.sqlite"
    path.write_bytes(path.read_bytes().replace(b'"second"', b'"sekond"'))
    assert f"{path}: " in refused("backup", folder, tmp_path / "nightly.zip")
    assert (tmp_path / "nightly.zip").read_bytes() == good


def test_cancelling_leaves_nothing(folder, tmp_path):
    before = files_of(tmp_path)
    for job, target in ((back_up, tmp_path / "copy.zip"), (restore, FORMAT_1)):
        progress = Progress(lambda share, _: share > 0.4 and progress.cancel.set())  # noqa: B023
        with pytest.raises(Cancelled):
            job(folder, target, progress)
    assert files_of(tmp_path) == before
