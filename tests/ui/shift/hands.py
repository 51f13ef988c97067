"""An operator's hands on the window: menus, keys and dialogs."""

from datetime import UTC, datetime

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication, QMenu

START = datetime(2025, 10, 14, 4, tzinfo=UTC).timestamp()
LEFT = Qt.MouseButton.LeftButton


class Operator:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.context = qtbot, window, window.context

    @property
    def state(self):
        snapshot = self.context.watch.snapshot
        return snapshot and snapshot.state

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def settle(self):
        self.wait(lambda: self.context.jobs.idle)

    def action(self, name):
        return self.window.findChild(QAction, name)

    def choose(self, name):
        """Click through the menus to the action with this object name."""
        path = [self.action(name)]
        while path[0] not in self.window.menus.actions():
            [menu] = [each for each in self.window.findChildren(QMenu) if path[0] in each.actions()]
            path.insert(0, menu.menuAction())
        holder = self.window.menus
        for action in path:
            assert action.isEnabled() and action.isVisible(), action.text()
            self.wait(holder.isVisible)
            self.qtbot.mouseClick(holder, LEFT, pos=holder.actionGeometry(action).center())
            holder = QMenu.menuInAction(action)

    def press(self, keys, where=None):
        where = where or QApplication.activeModalWidget() or self.window
        where.activateWindow()
        self.wait(where.isActiveWindow)
        self.qtbot.keySequence(where.focusWidget() or where, QKeySequence(keys))

    def dialog(self, kind):
        """Once it is open and has read what it shows."""
        self.wait(lambda: isinstance(QApplication.activeModalWidget(), kind))
        self.settle()
        return QApplication.activeModalWidget()

    def click(self, button):
        assert button.isEnabled()
        self.qtbot.mouseClick(button, LEFT, pos=button.rect().center())
        self.settle()

    def click_row(self, table, row):
        place = table.visualRect(table.model().index(row, 0)).center()
        self.qtbot.mouseClick(table.viewport(), LEFT, pos=place)

    def type(self, field, text):
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClicks(field, text)
