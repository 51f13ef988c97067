"""The window on a workspace that is damaged, full, read-only or shared."""

import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QFileDialog

import hqdesk
from hqdesk.data.import_history import imports
from hqdesk.monitoring.feeds import session
from hqdesk.scheduling.library import save_schedule, saved_schedules
from hqdesk.storage.workspace import Workspace
from tests.faults.hardships import files_of, no_file_beyond
from tests.faults.sample import FORMAT_1, price_file, unpacked
from tests.ui.schedule.operating import Operator
from ui.context import ShellAction
from ui.panels import PAGES
from ui.shell.restore_dialog import RestoreDialog
from ui.shell.window import Window

LEFT = Qt.MouseButton.LeftButton


class Desk:
    def __init__(self, qtbot, folder, pages, read_only):
        self.qtbot, self.window = qtbot, Window([one for one in PAGES if one.key in pages])
        self.context = self.window.context
        self.window.workspaces.read_only = read_only
        self.window.show()
        self.window.workspaces.open_at_start(folder)
        self.until(lambda: True)

    @property
    def notice(self):
        return self.window.notice.label.text() if self.window.notice.isVisible() else ""

    def until(self, condition):
        self.qtbot.waitUntil(lambda: self.context.jobs.idle and bool(condition()), timeout=60_000)

    def action(self, text):
        actions = self.window.menus.actions()[0].menu().actions()
        return next(one for one in actions if one.text().replace("&", "").startswith(text))

    def choose(self, text):
        assert self.action(text).isEnabled()
        self.action(text).trigger()
        self.until(lambda: True)


@pytest.fixture
def folder(tmp_path):
    return unpacked(tmp_path / "river")


@pytest.fixture
def start(qtbot, monkeypatch, folder):
    monkeypatch.setattr(session, "_TICK_S", 0.2)
    monkeypatch.setattr("ui.shell.page_stack._load", lambda *_: None)
    desks = []

    def start(*pages, read_only=False):
        desks.append(Desk(qtbot, folder, pages, read_only))
        return desks[-1]

    yield start
    for desk in desks:
        assert desk.context.watch.stop(20) and desk.context.jobs.close(20)
        shiboken6.delete(desk.window)


def test_a_damaged_workspace_is_restored_and_then_backed_up(start, folder, tmp_path, monkeypatch):
    (folder / "history.sqlite").write_bytes(b"rubbish" * 999)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(FORMAT_1), ""))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "copy"), ""))
    desk = start("river")
    assert "history.sqlite" in desk.notice and "damaged" in desk.notice
    assert not desk.action("Back up").isEnabled()
    QTest.mouseClick(desk.window.pages.placeholder.buttons[1], LEFT)
    desk.until(lambda: desk.window.findChild(RestoreDialog))
    dialog = desk.window.findChild(RestoreDialog)
    assert dialog.folder.text() == str(folder)
    QTest.keyClick(dialog.folder, Qt.Key.Key_Return)
    desk.until(lambda: desk.context.has_workspace and desk.context.watch.snapshot)
    assert str(next((folder / "backups").iterdir())) in desk.notice

    with no_file_beyond(100):
        desk.choose("Back up")
        assert desk.notice.startswith("The backup failed") and "full" in desk.notice
        desk.choose("Calibrate")
        assert "history.sqlite" in desk.notice and "full" in desk.notice
    desk.choose("Back up")
    assert hqdesk.run("restore", tmp_path / "new", tmp_path / "copy.zip")["kept"] is None


def test_the_window_notices_a_nightly_import_and_an_edited_description(start, folder, tmp_path):
    desk = start("data")
    desk.until(lambda: desk.context.watch.snapshot)
    with desk.qtbot.waitSignal(desk.context.data_changed, timeout=60_000):
        hqdesk.run("import", folder, price_file(tmp_path, "nightly.csv", 5))
    assert "Another program" in desk.window.strip.message.text()
    assert imports(desk.context.workspace)[0].label == "nightly.csv"
    description = folder / "cascade.toml"
    description.write_bytes(description.read_bytes().replace(b"Sample", b"Other"))
    desk.until(lambda: "description has been changed" in desk.notice)
    assert desk.window.header.title.text().startswith("Sample")
    desk.choose("Reload")
    assert desk.window.header.title.text().startswith("Other")
    assert not desk.window.header.read_only.isVisible()


def test_saving_after_another_window_says_so_and_keeps_both(qtbot, start, folder, monkeypatch):
    desk = start("schedule")
    desk.until(lambda: desk.window.pages.built["schedule"].desk)
    op = Operator(qtbot, desk.window, monkeypatch)
    for _ in range(2):
        op.save("Day")
        assert not desk.notice
    save_schedule(Workspace.open(folder), op.plan, "Day", "theirs")
    desk.until(lambda: "Another window has saved" in op.told)
    op.save("Day", "mine")
    assert desk.notice.startswith("Version 4 of Day is saved, but does not build on version 3")
    assert [one.note for one in saved_schedules(desk.context.workspace)[:2]] == ["mine", "theirs"]


def test_a_wall_display_is_marked_stores_nothing_and_reloads_by_itself(start, folder, tmp_path):
    before = files_of(folder)
    desk = start("river", "data", read_only=True)
    desk.until(lambda: desk.context.watch.snapshot)
    assert desk.window.header.read_only.isVisible() and not desk.notice
    for text in ("New river", "Import", "Calibrate", "Restore"):
        assert not desk.action(text).isEnabled()
    desk.context.show_page("data")
    desk.until(lambda: desk.window.pages.built["data"].content)
    content = desk.window.pages.built["data"].content
    for button in (content.checks.unmark_all, content.model.fit_again, content.editor.save):
        button.setEnabled(True)
        assert not button.isEnabled()
    desk.context.request(ShellAction.IMPORT)
    assert "read-only" in desk.notice
    assert desk.context.watch.stop(20)
    assert files_of(folder) == before

    desk.context.watch.start(desk.context.workspace)
    description = folder / "cascade.toml"
    description.write_bytes(description.read_bytes().replace(b"Sample", b"Other"))
    desk.until(lambda: desk.window.windowTitle().startswith("Other (simulated data) (read-only)"))
