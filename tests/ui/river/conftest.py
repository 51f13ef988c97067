import time
from dataclasses import replace

import numpy as np
import pytest
import shiboken6

import hqdesk.monitoring.feeds.session
from hqdesk.core.readings import Reading
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.monitoring.feeds.feed import FeedStatus
from hqdesk.network.cascade import Cascade
from hqdesk.storage.workspace import Workspace
from tests.rivers import plant
from ui.shell.window import Window


class Meters:
    """A feed that tells what a test gives it."""

    def __init__(self):
        self.listener, self.started, self.status = None, [], FeedStatus(True, "Connected.")

    def make(self, _workspace, settings, password):
        self.started.append((settings, password))
        return self

    def run(self, listener, stop):
        self.listener = listener
        listener.on_status(self.status)
        stop.wait()

    def tell(self, values):
        self.listener.on_readings({name: Reading(time.time(), v) for name, v in values.items()})


@pytest.fixture
def meters(monkeypatch):
    monkeypatch.setattr(hqdesk.monitoring.feeds.session, "make_feed", (meters := Meters()).make)
    return meters


@pytest.fixture
def steady_river(tmp_path):
    """Makes a chain whose plants have passed 100 m³/s for 20 days, each with a buffer of 5 h."""

    def make(names=("Upper", "<b>Falls</b> & Co"), ended_h_ago=0, simulated=False, lower_by_m=0.0):
        ids = [f"P{row}" for row in range(len(names))]
        plants = tuple(
            replace(plant(ids[row], below, top=1000.0 - 20 * row), name=names[row])
            for row, below in enumerate([*ids[1:], None])
        )
        cascade = Cascade("Steady", "UTC", plants, simulated=simulated)
        workspace = Workspace.create(tmp_path / "steady", cascade)
        hours = Timeline((int(time.time()) // HOUR - 480 - ended_h_ago) * HOUR, HOUR, 480)
        series, units = {}, {}
        for each in plants:
            level = np.full(hours.steps + 1, each.reservoir.max_level_m - 0.5)
            level -= lower_by_m * (each is plants[-1])
            for what, unit, samples in (
                ("turbine_flow", "m3/s", Samples.means(hours, np.full(hours.steps, 100.0))),
                ("spill", "m3/s", Samples.means(hours, np.zeros(hours.steps))),
                ("forebay", "m", Samples.readings(hours.edges, level)),
            ):
                series[f"{each.id}.{what}"], units[f"{each.id}.{what}"] = samples, unit
        workspace.history.write(series, units)
        return workspace

    return make


@pytest.fixture
def open_river(qtbot):
    """Opens the real window on a workspace, and waits for the watch's first picture."""
    windows = []

    def open_river(workspace, size=(1920, 1040)):
        windows.append(window := Window())
        window.resize(*size)
        with qtbot.waitActive(window):
            window.show()
        window.context.set_workspace(workspace)
        page = window.pages.currentWidget()
        qtbot.waitUntil(page.bar.isVisible, timeout=60_000)
        return page

    yield open_river
    for window in windows:
        assert window.context.watch.stop(10)
        assert window.context.jobs.close(10)
        shiboken6.delete(window)
