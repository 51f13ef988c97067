import shutil
from datetime import UTC, datetime

import pytest
import shiboken6

from hqdesk.demo.workflow import open_demo
from hqdesk.storage.workspace import Workspace
from tests.ui.schedule.operating import Operator
from ui.panels import PAGES
from ui.shell.window import Window
from ui.watch import Watch

NOW = datetime(2024, 4, 3, 9, tzinfo=UTC).timestamp()
"""Three days after the clocks went forward."""


@pytest.fixture(scope="session")
def demo_original(tmp_path_factory):
    return open_demo(tmp_path_factory.mktemp("schedule demo"), days=30, now=NOW)


@pytest.fixture
def demo(demo_original, tmp_path):
    return Workspace.open(shutil.copytree(demo_original.folder, tmp_path / "demo"))


@pytest.fixture
def sit_down(qtbot, monkeypatch):
    """Opens the real window on a workspace's Schedule page. The watch stays off."""
    monkeypatch.setattr(Watch, "start", lambda *_: None)
    windows = []

    def sit_down(workspace, forecast_inputs=None):
        windows.append(window := Window([entry for entry in PAGES if entry.key == "schedule"]))
        window.resize(1366, 720)
        with qtbot.waitActive(window):
            window.show()
        window.context.set_workspace(workspace)
        if forecast_inputs is not None:
            window.context.send_to_schedule(forecast_inputs)
        return Operator(qtbot, window, monkeypatch)

    yield sit_down
    for window in windows:
        assert window.context.jobs.close(10)
        shiboken6.delete(window)


@pytest.fixture
def op(sit_down, demo):
    return sit_down(demo)
