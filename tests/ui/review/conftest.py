import threading
from datetime import UTC, date, datetime

import pytest
import shiboken6

import hqdesk.review.workflow
from hqdesk.demo.workflow import open_demo
from hqdesk.storage.workspace import Workspace
from tests.chains import chain
from ui.shell.window import Window

NOW = datetime(2024, 3, 14, 9, tzinfo=UTC)
YESTERDAY = date(2024, 3, 13)


class Engine:
    """The real `review_day`, with its calls noted. It can be held back or made to fail."""

    def __init__(self, results):
        self._review_day, self._results = hqdesk.review.workflow.review_day, results
        self.calls, self.threads, self.error = [], set(), None
        self.go = threading.Event()
        self.go.set()

    def __call__(self, workspace, day, hours, progress, by_bees=False):
        self.calls.append((day, hours))
        self.threads.add(threading.current_thread())
        while not self.go.wait(0.01):
            progress.check()
        if self.error is not None:
            raise self.error
        key = workspace.folder, day, hours
        if key not in self._results:
            self._results[key] = self._review_day(workspace, day, hours, progress)
        return self._results[key]

    def result(self, workspace, day=YESTERDAY, hours=None):
        return self._results[workspace.folder, day, hours]

    def review(self, *request):
        return self.result(*request).review


@pytest.fixture(scope="session")
def results():
    """A period is optimized once, however many tests show it."""
    return {}


@pytest.fixture
def engine(monkeypatch, results):
    engine = Engine(results)
    monkeypatch.setattr(hqdesk.review.workflow, "review_day", engine)
    return engine


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    return open_demo(tmp_path_factory.mktemp("demo"), days=30, now=NOW.timestamp())


@pytest.fixture(scope="session")
def make_chain(tmp_path_factory):
    return lambda names, last=YESTERDAY: chain(tmp_path_factory.mktemp("chain"), names, last)


@pytest.fixture(scope="session")
def lone_plant(make_chain):
    return make_chain(["<b>Falls</b> & Co"])


@pytest.fixture
def open_page(qtbot, monkeypatch, engine):
    """Opens the real window on a workspace on the morning after `YESTERDAY`."""
    monkeypatch.setattr(Workspace, "yesterday", lambda _: YESTERDAY)
    windows = []

    def open_page(workspace):
        windows.append(window := Window())
        window.resize(1366, 740)
        with qtbot.waitActive(window):
            window.show()
        window.context.show_page("review")
        window.context.set_workspace(workspace)
        assert window.context.watch.stop(10)  # the River page's tests have it running
        return window.pages.built["review"]

    yield open_page
    for window in windows:
        assert window.context.watch.stop(10)
        assert window.context.jobs.close(10)
        shiboken6.delete(window)
