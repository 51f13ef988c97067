import logging
import sys
import threading
from datetime import date
from types import ModuleType

import pytest
import shiboken6
from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog, QScrollArea, QSplitter, QTableView, QVBoxLayout, QWidget

from hqdesk.core.logs import log_file, start_logging
from hqdesk.core.paths import settings_folder
from hqdesk.data.importing import import_files
from ui.context import ShellAction
from ui.faults import FaultCatcher
from ui.page import Page, PageEntry
from ui.shell.data_actions import ExportDialog
from ui.shell.new_workspace import NewWorkspaceDialog
from ui.shell.window import Window
from ui.units import Units
from ui.widgets.label import Label

LEFT, CONTROL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
FLOWS = "period_end,UP.outflow [m3/s]\n" + "".join(
    f"2015-05-03T{hour:02}:00+03:00,{100 + hour}\n" for hour in range(1, 7)
)


class SplitPage(Page):
    def __init__(self, context):
        super().__init__(context)
        self.unsaved = False
        self.splitter = QSplitter(self, objectName="halves")
        self.splitter.addWidget(QWidget())
        self.splitter.addWidget(QWidget())
        QVBoxLayout(self).addWidget(self.splitter)

    def may_close(self):
        return not self.unsaved

    def clean_up(self):
        self.context.tell("Cleaned up")


@pytest.fixture
def start(qtbot, monkeypatch):
    """Opens a window as the program does, with two working pages and a broken one."""
    module = ModuleType("trial_pages")
    module.SplitPage = SplitPage
    monkeypatch.setitem(sys.modules, module.__name__, module)
    entries = [PageEntry(key, key.title(), "trial_pages:SplitPage") for key in ("river", "review")]
    entries.append(PageEntry("info", "Broken", "trial_pages:Absent"))
    windows = []

    def start(folder=None):
        windows.append(window := Window(entries))
        with qtbot.waitActive(window):
            window.show()
        window.workspaces.open_at_start(folder)
        settle(qtbot, window)
        return window

    yield start
    for window in windows:
        assert window.context.watch.stop(10)
        assert window.context.jobs.close(10)
        shiboken6.delete(window)


@pytest.fixture
def window(start, make_workspace):
    return start(make_workspace("A <b>river").folder)


def settle(qtbot, window):
    qtbot.waitUntil(lambda: window.context.jobs.idle, timeout=60_000)


def choose(window, text):
    [action] = [a for a in window.findChildren(QAction) if a.text().replace("&", "") == text]
    assert action.isEnabled()
    action.trigger()


def test_pages_are_built_when_first_shown_and_share_the_selection(qtbot, window):
    assert window.header.title.text() == "A <b>river"
    assert window.header.clock.text().endswith(("EET", "EEST"))
    assert list(window.pages.built) == ["river"]
    window.context.set_plant_index(1)
    qtbot.mouseClick(window.rail.buttons["review"], LEFT)
    assert window.pages.currentWidget() is window.pages.built["review"]
    assert window.pages.currentWidget().context.plant.id == "DOWN"
    qtbot.keyClick(window, Qt.Key.Key_1, CONTROL)
    assert window.pages.currentWidget() is window.pages.built["river"]
    assert window.rail.buttons["river"].isChecked()


def test_a_broken_page_says_so_and_leaves_the_others_working(qtbot, window):
    qtbot.mouseClick(window.rail.buttons["info"], LEFT)
    assert window.pages.currentWidget().title.text() == "The Broken page could not be shown"
    window.context.show_page("river")
    assert isinstance(window.pages.currentWidget(), SplitPage)


def test_the_next_start_is_on_the_first_page_and_otherwise_as_it_was_left(qtbot, start, window):
    window.context.show_page("review")
    choose(window, "Dark theme")
    choose(window, "US units")
    window.resize(700, 500)
    qtbot.wait(1)
    window.pages.currentWidget().splitter.setSizes([100, 400])
    sizes = window.pages.currentWidget().splitter.sizes()
    window.close()
    again = start()
    assert again.context.workspace.cascade.name == "A <b>river"
    assert (again.pages.key, again.context.theme.name) == ("river", "dark")
    assert again.context.units is Units.US
    assert again.size() == window.size()
    again.context.show_page("review")
    qtbot.waitUntil(lambda: again.pages.currentWidget().splitter.sizes() == sizes)


def test_damaged_settings_count_as_absent(start, make_workspace):
    settings_folder().mkdir(parents=True)
    (settings_folder() / "window.ini").write_text("[General]\ngeometry=7\npage=a,b\ntheme=pink\n[")
    window = start(make_workspace().folder)
    assert window.pages.key == "river"
    assert window.context.theme.name in ("light", "dark")


def test_a_folder_that_is_no_workspace_gets_a_reason_and_a_way_on(qtbot, start, tmp_path):
    window = start(tmp_path)
    assert window.notice.isVisible()
    assert "is not a workspace" in window.notice.label.text()
    qtbot.keyClick(window, Qt.Key.Key_Escape)
    assert not window.notice.isVisible()
    qtbot.mouseClick(window.pages.placeholder.buttons[1], LEFT)
    settle(qtbot, window)
    assert window.findChild(NewWorkspaceDialog).isVisible()


def test_the_strip_shows_progress_and_cancels(qtbot, window):
    def work(progress):
        progress.report(0.5, "Halfway")
        progress.cancel.wait(10)

    jobs = window.context.jobs
    jobs.start("hidden", "Projecting", work, window.context.tell, quiet=True)
    job = jobs.start("shown", "Optimizing", work, window.context.tell)
    [row] = window.strip.rows.values()
    qtbot.waitUntil(lambda: row.label.text() == "Optimizing · Halfway")
    assert row.bar.value() == row.bar.maximum() / 2
    with qtbot.waitSignal(job.cancelled):
        qtbot.mouseClick(row.cancel, LEFT)
    assert not window.strip.rows
    assert jobs.is_running("hidden")


def test_changing_workspace_mid_job_voids_it_and_rebuilds_the_page(qtbot, window, make_workspace):
    release = threading.Event()
    page = window.pages.currentWidget()
    job = window.context.jobs.start("a", "Work", lambda _: release.wait(10), page.setEnabled)
    progress = job.progress
    window.workspaces.open(make_workspace("Other", "R&D").folder)
    settle(qtbot, window)
    release.set()
    assert progress.cancel.is_set()
    assert not shiboken6.isValid(page)
    assert window.strip.message.text() == "Cleaned up"
    assert window.windowTitle() == "Other – HQ Desk"
    qtbot.keyClick(window, Qt.Key.Key_F, Qt.KeyboardModifier.AltModifier)
    latest, earlier = window.menus.recent.actions()
    assert latest.text().endswith("R&&D")
    earlier.trigger()
    settle(qtbot, window)
    assert window.context.workspace.cascade.name == "A <b>river"


def test_a_page_may_refuse_to_close(qtbot, window, make_workspace):
    window.pages.currentWidget().unsaved = True
    window.workspaces.open(make_workspace("Other", "other").folder)
    settle(qtbot, window)
    qtbot.keyClick(window, Qt.Key.Key_Q, CONTROL)
    assert window.isVisible()
    assert window.context.workspace.cascade.name == "A <b>river"
    window.pages.currentWidget().unsaved = False
    qtbot.keyClick(window, Qt.Key.Key_Q, CONTROL)
    assert not window.isVisible()


@pytest.mark.parametrize(("place", "suffix", "mark"), [(0, "csv", "\n2015"), (1, "xml", "<event ")])
def test_measurements_are_exported(qtbot, window, tmp_path, monkeypatch, place, suffix, mark):
    (tmp_path / "flows.csv").write_text(FLOWS)
    import_files(window.context.workspace, [tmp_path / "flows.csv"])
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out"), ""))
    choose(window, "Export measurements…")
    settle(qtbot, window)
    export = window.findChild(ExportDialog)
    assert export.first.day == date(2015, 5, 3)
    export.format.setCurrentIndex(place)
    qtbot.mouseClick(export.confirm, LEFT)
    settle(qtbot, window)
    assert (tmp_path / f"out.{suffix}").read_text(encoding="utf-8").count(mark) == 6


def test_refusals_are_plain_messages(qtbot, window):
    for action in (ShellAction.EXPORT, ShellAction.CALIBRATE):
        window.notice.label.clear()
        window.context.request(action)
        settle(qtbot, window)
        assert "no measure" in window.notice.label.text()


@pytest.mark.qt_no_exception_capture
def test_an_uncaught_exception_reaches_the_log_and_not_the_operator(qtbot, window):
    handler, catcher = start_logging(), FaultCatcher(window)
    catcher.caught.connect(window.context.complain)
    catcher.install()
    try:
        QTimer.singleShot(0, lambda: 1 / 0)
        qtbot.waitUntil(window.notice.isVisible)
    finally:
        catcher.remove()
        logging.getLogger().removeHandler(handler)
        logging.captureWarnings(False)
        handler.close()
    assert "ZeroDivisionError" not in window.notice.label.text()
    assert "ZeroDivisionError" in log_file().read_text(encoding="utf-8")


def test_a_page_scrolls_only_when_it_cannot_fit(qtbot, window):
    page, bar = window.pages.currentWidget(), window.findChild(QScrollArea).verticalScrollBar()
    page.layout().addWidget(Label("A sentence that wraps", wrap=True))
    page.layout().addWidget(QTableView())  # it would like 192 pixels, but can do with fewer
    page.layout().addWidget(QTableView())
    window.resize(700, 420)
    qtbot.wait(20)
    assert bar.maximum() == 0
    page.setMinimumHeight(900)
    qtbot.waitUntil(lambda: bar.maximum() > 0)
    assert window.height() == 420
