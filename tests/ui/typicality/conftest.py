import pytest
import shiboken6

from hqdesk.storage.workspace import Workspace
from tests.typicality.river import LAST, make_river
from ui.shell.window import Window


@pytest.fixture
def river(tmp_path):
    return make_river(tmp_path / "brook")


@pytest.fixture
def settle(qtbot):
    """Waits until the page has nothing more to show."""

    def settle(page):
        for _ in range(3):
            qtbot.wait(1)
            qtbot.waitUntil(lambda: page.context.jobs.idle, timeout=60_000)

    return settle


@pytest.fixture
def open_page(qtbot, monkeypatch, settle):
    """Opens the real window on the morning after `LAST`."""
    monkeypatch.setattr(Workspace, "yesterday", lambda _: LAST)
    windows = []

    def open_page(workspace, wait=True):
        windows.append(window := Window())
        window.resize(1366, 740)
        with qtbot.waitActive(window):
            window.show()
        window.context.show_page("typicality")
        window.context.set_workspace(workspace)
        assert window.context.watch.stop(10)
        page = window.pages.built["typicality"]
        if wait:
            settle(page)
        return page

    yield open_page
    for window in windows:
        assert window.context.jobs.close(10)
        shiboken6.delete(window)
