"""Uses the Schedule page as a person does: by clicks and keys."""

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog

LEFT = Qt.MouseButton.LeftButton
PLAIN = Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


class Operator:
    def __init__(self, qtbot, window, monkeypatch):
        self.qtbot, self.window, self._monkeypatch = qtbot, window, monkeypatch
        self.context, self.page = window.context, window.pages.built["schedule"]
        self.wait()

    desk = property(lambda self: self.page.desk)
    grid = property(lambda self: self.desk.grid)
    plan = property(lambda self: self.desk.editor.plan)
    outcome = property(lambda self: self.desk.editor.outcome)
    flow = property(lambda self: self.outcome.simulation.turbine_flow_m3s)
    notice = property(lambda self: self.window.notice.label.text())
    told = property(lambda self: self.window.strip.message.text())

    @property
    def refusal(self):
        return self.grid.note.text() if self.grid.note.isVisible() else ""

    @property
    def dialog(self):
        return next((d for d in self.window.findChildren(QDialog) if d.isVisible()), None)

    @property
    def stress(self):
        """Once the test has caught up with the edits."""
        view = self.desk.details.stress
        self.qtbot.waitUntil(lambda: view.of(self.outcome) is not None, timeout=60_000)
        return view.of(self.outcome)

    def wait(self):
        self.qtbot.waitUntil(lambda: self.context.jobs.idle, timeout=120_000)
        QApplication.processEvents()
        front = self.dialog or self.window
        if QApplication.activeWindow() is not front and front.isVisible():
            front.activateWindow()
            self.qtbot.waitUntil(front.isActiveWindow)

    def press(self, *chords):
        for chord in chords:
            keys = QKeySequence(chord)[0]
            QTest.keyClick(QApplication.focusWidget(), keys.key(), keys.keyboardModifiers())
            self.wait()

    def type(self, text):
        """Without a pause, even after Enter."""
        for letter in text:
            key = {"\n": Qt.Key.Key_Return, "\t": Qt.Key.Key_Tab}.get(letter, letter)
            QTest.keyClick(QApplication.focusWidget(), key)
        self.wait()

    def click(self, widget, point=None, held=PLAIN):
        point = widget.rect().center() if point is None else point
        QTest.mouseClick(widget, LEFT, held, point)
        self.wait()

    def tick(self, *boxes):
        for box in boxes:
            self.click(box, QPoint(8, box.height() // 2))

    def select(self, row, place, last_row=None, last_place=None):
        self._click_cell(row, place, PLAIN)
        if last_row is not None:
            self._click_cell(last_row, place if last_place is None else last_place, SHIFT)

    def sheet(self, title):
        tabs = self.desk.sheets.tabs
        index = [tabs.tabText(each) for each in range(tabs.count())].index(title)
        self.click(tabs, tabs.tabRect(index).center())

    def paste(self, text):
        QGuiApplication.clipboard().setText(text)
        self.press("Ctrl+V")

    def column(self, place, first, stop):
        return np.round(self.grid.content.values[first:stop, place], 2).tolist()

    def menu(self, text, path):
        """Choose from the Files menu, and answer the file dialog that follows."""
        for name in ("getOpenFileName", "getSaveFileName"):
            self._monkeypatch.setattr(QFileDialog, name, lambda *_: (str(path), ""))
        actions = self.desk.bar.menu.actions()
        next(each for each in actions if text in each.text().replace("&", "")).trigger()
        self.wait()

    def start(self, day, days=1, step="60 minutes", pattern=0):
        self.click(self.desk.bar.new)
        dialog = self.dialog
        dialog.day.set_day(day)
        dialog.past.click()
        dialog.days.setCurrentIndex(days - 1)
        dialog.step.setCurrentText(step)
        dialog.pattern.setCurrentIndex(pattern)
        self.click(dialog.confirm)

    def save(self, name, note=""):
        self.press("Ctrl+S")
        self.dialog.note.setPlainText(note)
        self.type(f"{name}\n")

    def _click_cell(self, row, place, held):
        self.grid.scrollTo(self.grid.model().index(row, place))
        self.click(self.grid.viewport(), self.grid.box_of(row, place).center(), held)
