import sys
from types import ModuleType

import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QDialog

from ui.page import Page, PageEntry
from ui.shell.window import Window
from ui.watch import Watch


class User:
    """Works a window that has the Data page and a blank Review page."""

    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.context = qtbot, window, window.context

    @property
    def page(self):
        return self.window.pages.built["data"].content

    @property
    def dialog(self):
        [dialog] = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        return dialog

    def wait(self):
        self.qtbot.wait(1)
        self.qtbot.waitUntil(lambda: self.context.jobs.idle, timeout=60_000)

    def click(self, button):
        assert button.isVisible() and button.isEnabled()
        self.qtbot.mouseClick(button, Qt.MouseButton.LeftButton)
        self.wait()

    def press(self, widget, key):
        with self.qtbot.waitActive(widget.window()):
            widget.window().activateWindow()
        widget.setFocus()
        self.qtbot.keyClick(widget, key, Qt.KeyboardModifier.ControlModifier)
        self.wait()

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClicks(field, text)

    def paste(self, sheet, text):
        QGuiApplication.clipboard().setText(text)
        sheet.setCurrentCell(0, 0)
        self.press(sheet, "V")

    def show(self, view):
        self.page.tabs.setCurrentWidget(view)
        self.wait()
        return view


@pytest.fixture
def user(qtbot, make_workspace, monkeypatch):
    module = ModuleType("blank_page")
    module.Page = Page
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setattr(Watch, "start", lambda *_: None)
    data = PageEntry("data", "Data", "ui.panels.data.page:DataPage")
    window = Window([data, PageEntry("review", "Review", "blank_page:Page")])
    window.resize(1366, 768)
    with qtbot.waitActive(window):
        window.show()
    window.workspaces.open(make_workspace().folder)
    user = User(qtbot, window)
    user.wait()
    yield user
    assert window.context.jobs.close(10)
    shiboken6.delete(window)
