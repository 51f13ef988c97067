import shutil
from datetime import UTC, datetime

import pytest

from hqdesk.demo.workflow import new_practice
from hqdesk.storage.workspace import Workspace

START = datetime(2025, 10, 14, 4, tzinfo=UTC).timestamp()


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    return new_practice(tmp_path_factory.mktemp("shift") / "practice", now=START).folder


@pytest.fixture
def practice(made, tmp_path):
    """Its clock stands at `START`."""
    workspace = Workspace.open(shutil.copytree(made, tmp_path / "practice"))
    workspace.practice_clock.set_speed(0)
    workspace.practice_clock.skip(START - workspace.now())
    return workspace
