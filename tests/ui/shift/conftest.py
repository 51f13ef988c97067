import shutil

import pytest
import shiboken6

from hqdesk.demo.workflow import new_practice
from hqdesk.shift import log
from hqdesk.storage.workspace import Workspace
from tests.ui.shift.hands import START, Operator
from ui.panels import PAGES
from ui.shell.window import Window


@pytest.fixture(autouse=True)
def login_name(monkeypatch):
    """The login name is "olli", and no name outlives the test that typed it."""
    monkeypatch.setattr(log.getpass, "getuser", lambda: "olli")
    monkeypatch.setattr(log, "_operator", None)


@pytest.fixture(scope="session")
def practice_original(tmp_path_factory):
    return new_practice(tmp_path_factory.mktemp("window shift") / "practice", now=START).folder


@pytest.fixture
def practice(practice_original, tmp_path):
    """Its clock stands at `START`."""
    workspace = Workspace.open(shutil.copytree(practice_original, tmp_path / "practice"))
    workspace.practice_clock.set_speed(0)
    workspace.practice_clock.skip(START - workspace.now())
    return workspace


@pytest.fixture
def sit_down(qtbot):
    """Opens the real window with these pages, and waits for the watch's first snapshot."""
    windows = []

    def sit_down(workspace, pages=("river",)):
        windows.append(window := Window([entry for entry in PAGES if entry.key in pages]))
        window.workspaces.read_only = workspace.read_only
        window.resize(1366, 768)
        with qtbot.waitActive(window):
            window.show()
            qtbot.waitUntil(window.windowHandle().isExposed)
            window.activateWindow()  # a bare X server has no window manager to do so
        window.settings.add_recent_workspace(workspace.folder)
        window.context.set_workspace(workspace)
        operator = Operator(qtbot, window)
        operator.wait(lambda: window.context.watch.snapshot is not None)
        return operator

    yield sit_down
    for window in windows:
        assert window.context.watch.stop(10) and window.context.jobs.close(10)
        shiboken6.delete(window)
