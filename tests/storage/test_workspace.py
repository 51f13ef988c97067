import logging
import os
import time
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from hqdesk.core import paths
from hqdesk.core.errors import InputError
from hqdesk.core.logs import log_file, start_logging
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.network.file import cascade_text
from hqdesk.network.plant import Plant
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import Unit
from hqdesk.storage.workspace import Workspace

PLANT = Plant("UP", Reservoir(100, 103, 5), (Unit("G1", 200, 30),))
RIVER = Cascade("Ylä river", "Pacific/Auckland", (PLANT,))


def test_a_new_workspace_is_two_files_under_any_folder_name(tmp_path):
    folder = tmp_path / "new" / "Ylä river #1 100%"
    Workspace.create(folder, RIVER)
    opened = Workspace.open(folder)
    assert (opened.cascade, opened.measured_days()) == (RIVER, None)
    assert sorted(file.name for file in folder.iterdir()) == ["cascade.toml", "history.sqlite"]


def test_a_workspace_is_never_overwritten(tmp_path):
    Workspace.create(tmp_path, RIVER)
    with pytest.raises(InputError, match="already"):
        Workspace.create(tmp_path, replace(RIVER, name="Other"))
    assert Workspace.open(tmp_path).cascade == RIVER


def test_a_full_disk_leaves_no_half_written_description(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space left"):
        Workspace.create(tmp_path, RIVER)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_description_alone_opens_with_an_empty_history(tmp_path, encoding):
    (tmp_path / "cascade.toml").write_text(cascade_text(RIVER), encoding)
    workspace = Workspace.open(tmp_path)
    assert (workspace.cascade, workspace.history.units()) == (RIVER, {})


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("cascade.toml", cascade_text(RIVER).encode("cp1252"), "line 2"),
        ("cascade.toml", b"format = 2", "format 2"),
        ("history.sqlite", b"not a database" * 99, ".*damaged"),
    ],
    ids=["code page", "newer", "damaged"],
)
def test_a_file_that_cannot_be_read_is_named_and_left_alone(tmp_path, name, content, message):
    Workspace.create(tmp_path, RIVER)
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}: {message}"):
        Workspace.open(tmp_path)
    assert (tmp_path / name).read_bytes() == content


def test_opening_another_folder_writes_nothing_there(tmp_path):
    with pytest.raises(InputError, match=r"cascade\.toml"):
        Workspace.open(tmp_path)
    assert list(tmp_path.iterdir()) == []


def test_measured_days_are_the_local_days_with_flows(tmp_path):
    workspace, days = Workspace.create(tmp_path, RIVER), (date(2021, 4, 3), date(2021, 4, 4))
    timeline = Timeline.of_days(*days, RIVER.zone)
    series = {
        "UP.outflow": Samples.means(timeline, np.ones(49)),
        "price": Samples.means(timeline.part(-50, 100), np.ones(150)),
    }
    workspace.history.write(series, {"UP.outflow": "m3/s", "price": "NZD/MWh"})
    assert workspace.measured_days() == days


def test_yesterday_is_by_the_rivers_clock(tmp_path, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 1620910800)  # 13 May 13:00 UTC, 14 May 01:00 there
    assert Workspace.create(tmp_path, RIVER).yesterday() == date(2021, 5, 13)


def test_the_programs_own_files_follow_hqdesk_home(tmp_path):
    handler = start_logging()
    logging.getLogger("hqdesk.test").info("Ylä opened")
    logging.getLogger().removeHandler(handler)
    logging.captureWarnings(False)
    handler.close()
    assert "INFO hqdesk.test: Ylä opened" in log_file().read_text(encoding="utf-8")
    for place in (log_file(), paths.settings_folder(), paths.demo_folder()):
        assert place.is_relative_to(tmp_path)
