import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QWidget

from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring.feeds.certificates import demo_server_identity, fingerprint
from hqdesk.monitoring.feeds.settings import (
    FeedSettings,
    FolderSettings,
    OpcUaSettings,
    Tag,
    load_feed_settings,
    save_feed_settings,
)
from tests.monitoring.feeds.plant_server import PASSWORD, USER, PlantServer
from ui.panels.river.feed_dialog import FeedDialog

Key, CTRL = Qt.Key, Qt.KeyboardModifier.ControlModifier


class User:
    def __init__(self, qtbot, context):
        self.qtbot, self.context, self.chosen, self.window = qtbot, context, [], QWidget()
        qtbot.addWidget(self.window)

    def open(self, kind=""):
        self.dialog = FeedDialog(self.context, self.window)
        self.dialog.chosen.connect(lambda *chosen: self.chosen.append(chosen))
        self.dialog.open()
        self.wait()
        self.qtbot.keyClicks(self.dialog.kind, kind)
        self.qtbot.wait(1)
        return self.dialog

    def wait(self):
        self.qtbot.waitUntil(lambda: self.context.jobs.idle, timeout=60_000)

    def click(self, button):
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    def tick(self, box):
        self.qtbot.keyClick(box, Key.Key_Space)

    def click_cell(self, grid, row, column):
        place = grid.visualRect(grid.model().index(row, column)).center()
        self.qtbot.mouseClick(grid.viewport(), Qt.MouseButton.LeftButton, pos=place)

    def type_cell(self, grid, row, column, text):
        self.click_cell(grid, row, column)
        self.qtbot.keyClick(grid, Key.Key_F2)
        editor = grid.indexWidget(grid.currentIndex())
        self.qtbot.keyClicks(editor, text)
        self.qtbot.keyClick(editor, Key.Key_Return)
        self.qtbot.wait(1)

    def paste(self, grid, text):
        QGuiApplication.clipboard().setText(text)
        self.qtbot.keyClick(grid, Key.Key_V, CTRL)

    def reads(self, text):
        return self.dialog.objection.isVisible() and text in self.dialog.objection.text()


@pytest.fixture
def user(qtbot, context):
    return User(qtbot, context)


def test_a_folder_is_tested_settled_saved_and_shown_again(user, qtbot, context, tmp_path):
    (tmp_path / "a.csv").write_text("time,LT1\n04/03/2024 00:00,36\n")
    dialog = user.open("W")
    user.click(dialog.confirm)
    assert user.reads("folder") and not user.chosen
    qtbot.keyClicks(dialog.folder.path, str(tmp_path))
    user.click(dialog.test)
    assert user.reads("settings")
    qtbot.keyClicks(dialog.folder.choices["date_order"], "D")
    user.paste(dialog.folder.columns, "LT1\tUP.forebay\tft\nNote\t-\t\n")
    user.click(dialog.test)
    assert user.reads("4 Mar 00:00")
    assert not context.workspace.history.units()
    qtbot.keyClick(dialog.folder.path, Key.Key_Return)
    user.wait()
    options = ReadOptions(
        date_order="dmy", unit={"LT1": "ft"}, map={"LT1": "UP.forebay", "Note": ""}
    )
    expected = FeedSettings("folder", FolderSettings(str(tmp_path), options))
    assert user.chosen == [(expected, None)]
    assert load_feed_settings(context.workspace) == expected
    assert user.open().folder.settings() == expected.folder


def test_a_server_is_trusted_browsed_tested_and_chosen(user, qtbot, context, request):
    server = PlantServer().start()
    request.addfinalizer(server.kill)
    save_feed_settings(
        context.workspace,
        FeedSettings("opcua", opcua=OpcUaSettings(server.url, server_certificate="AA==")),
    )
    dialog = user.open()
    form = dialog.opcua
    user.click(dialog.test)
    assert user.reads("not the trusted one")
    user.click(form.fetch)
    assert user.reads("not the certificate that was trusted")
    assert (
        form.fingerprint.text().split() == fingerprint(demo_server_identity().certificate).split()
    )
    user.click(form.propose)
    assert user.reads("trust") and not form.tags.rows()
    user.tick(form.trust)
    qtbot.keyClicks(form.user, USER)
    qtbot.keyClicks(form.password, PASSWORD)
    user.click(form.propose)
    assert user.reads("Tags added: 3")
    user.click(dialog.confirm)
    assert user.reads("UP.outflow")
    assert (form.tags.currentRow(), form.tags.currentColumn()) == (0, 2)
    user.type_cell(form.tags, 0, 2, "m3/s")
    assert context.jobs.idle and not user.chosen
    user.click(dialog.test)
    assert user.reads("3 of 3")
    user.click(dialog.confirm)
    assert user.chosen == [(load_feed_settings(context.workspace), PASSWORD)]
    assert PASSWORD not in context.workspace.documents.latest("feed").body

    form = user.open().opcua
    assert form.trust.isChecked() and not form.password.text()
    qtbot.keyClicks(form.url, "/other")
    assert not form.trust.isChecked()


def test_no_security_takes_no_password_and_no_address_may_hold_one(user, qtbot):
    dialog = user.open("O")
    form = dialog.opcua
    qtbot.keyClicks(form.user, USER)
    qtbot.keyClicks(form.password, PASSWORD)
    qtbot.keyClicks(form.security, "N")
    assert not form.password.isEnabled()
    user.paste(form.tags, "Node\tSeries\tUnit\r\nns=2;s=A\tUP.forebay\tm\r\nwrong\trow\t\r\n")
    user.click_cell(form.tags, 1, 1)
    user.click(form.remove)
    qtbot.keyClicks(form.url, f"opc.tcp://op:{PASSWORD}@127.0.0.1")
    user.click(dialog.confirm)
    assert user.reads("user") and not user.chosen
    qtbot.keyClick(form.url, Key.Key_A, CTRL)
    qtbot.keyClicks(form.url, "opc.tcp://127.0.0.1")
    user.click(dialog.confirm)  # saving does not connect
    tags = (Tag("ns=2;s=A", "UP.forebay", "m"),)
    settings = OpcUaSettings("opc.tcp://127.0.0.1:4840", "none", tags=tags)
    assert user.chosen == [(FeedSettings("opcua", opcua=settings), None)]


def test_the_demo_is_refused_for_a_real_river_and_escape_saves_nothing(user, qtbot, context):
    dialog = user.open("D")
    user.click(dialog.confirm)
    assert user.reads("demo") and not user.chosen
    qtbot.keyClick(dialog, Key.Key_Escape)
    assert not user.chosen
    assert context.workspace.documents.latest("feed") is None


def test_damaged_settings_can_be_replaced(user, context):
    context.workspace.documents.add("feed", "", "{")
    dialog = user.open()
    assert user.reads("Choose the feed again")
    user.click(dialog.confirm)
    assert user.chosen == [(FeedSettings(), None)]
