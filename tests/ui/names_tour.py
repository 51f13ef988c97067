"""Walks through the window on the river of odd names, and lists where one does not stay text."""

import re
import time
from unittest.mock import patch

import shiboken6
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QAction, QGuiApplication, QHelpEvent, QTextDocumentFragment
from PySide6.QtGui import Qt as GuiQt
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QDialog,
    QFileDialog,
    QLabel,
    QPushButton,
    QTabBar,
    QToolTip,
    QWidget,
)

from tests.odd_names import FILE, MARK, cells_of, is_formula, odd
from ui.panels.schedule.autosaver import SaveDialog
from ui.widgets.disclosure import Disclosure

_TIP, _SHOWN = Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.DisplayRole
_SHORTENED = re.compile(r"=<i>&Z\S*…\S*Ж")
_NOT_PRESSED = ("Print", "Drop")
"""They would ask the system for its printers, or wait for an answer."""


def as_rich(text):
    """What Qt shows of a text whose format it has to guess."""
    is_rich = GuiQt.mightBeRichText(text)
    return QTextDocumentFragment.fromHtml(text).toPlainText() if is_rich else text


def as_caption(text):
    """What Qt shows on a button, a tab or a menu."""
    return "&".join(part.replace("&", "") for part in text.split("&&"))


class Tour:
    def __init__(self, window, folder, thorough=True):
        self.window, self.folder, self.thorough = window, folder, thorough
        self.faults, self.names, self.places = set(), set(), []
        self.case, self.imports = "", []
        """What the file dialogs answer."""
        self._done = set()

    def visit(self, key):
        self.window.context.show_page(key)
        page = self.window.pages.built[key]
        if key == "schedule":
            self._save_schedule(page)
        self._walk(page, key)

    def _save_schedule(self, page):
        self.settle()
        page.desk.autosaver.ask_to_save()
        dialog = self.window.findChild(SaveDialog)
        dialog.name.setText(odd("Plan"))
        dialog.note.setPlainText(odd("Note"))
        dialog.submit()

    def settle(self):
        quiet_since = time.monotonic()
        while time.monotonic() - quiet_since < (0.5 if self.thorough else 0.03):
            QApplication.processEvents()
            time.sleep(0.005)
            if not self.window.context.jobs.idle:
                quiet_since = time.monotonic()

    def look(self, root, place):
        self.places.append(place)
        for widget in (root, *root.findChildren(QWidget)):
            for kind, text in _texts(widget):
                self._judge(f"{type(widget).__name__} {kind}", place, text)
            if self.thorough and widget.isVisible() and "event" in vars(type(widget)):
                self._hover(widget, place)

    def _walk(self, root, place):
        self.settle()
        if not shiboken6.isValid(root):
            return
        self.look(self.window if root.window() is self.window else root, place)
        self._press(root, place)
        for bar in root.findChildren(QTabBar) if shiboken6.isValid(root) else ():
            if shiboken6.isValid(bar) and bar.isVisible() and self._is_new(bar):
                first = bar.currentIndex()
                for index in sorted({*filter(bar.isTabVisible, range(bar.count()))} - {first}):
                    bar.setCurrentIndex(index)
                    self._walk(root, f"{place} > {bar.tabText(index)}")
                bar.setCurrentIndex(first)

    def _is_new(self, thing):
        known = thing in self._done
        self._done.add(thing)
        return not known

    def _press(self, root, place):
        """Whatever copies, exports or opens a dialog."""
        for disclosure in root.findChildren(Disclosure):
            disclosure.set_open(True)
        widgets = [each for each in root.findChildren(QWidget) if each.isVisible()]
        menus = [each.menu() for each in widgets if isinstance(each, QPushButton) and each.menu()]
        things = [action for each in widgets + menus for action in each.actions()]
        for thing in things + [each for each in widgets if isinstance(each, QAbstractButton)]:
            text = as_caption(thing.text()) if shiboken6.isValid(thing) else ""
            wanted = "Copy" in text or ("…" in text and self.thorough)
            if not wanted or "picture" in text or text.startswith(_NOT_PRESSED):
                continue
            if thing.isEnabled() and self._is_new(thing):
                self.use(thing, f"{place} > {text}")

    def use(self, thing, place):
        def save_as(_parent, _title, proposal, _kinds):
            if {*proposal} & {*'<>:"/\\|?*'}:
                self.faults.add(f"{place}: Windows refuses the name {proposal}")
            return str(self.folder / f"saved.{proposal.rpartition('.')[2]}"), ""

        def open_file(_parent, _title, _folder, kinds):
            return self.case * ("toml" in kinds), ""

        QGuiApplication.clipboard().clear()
        with (
            patch.object(QFileDialog, "getSaveFileName", save_as),
            patch.object(QFileDialog, "getOpenFileName", open_file),
            patch.object(QFileDialog, "getOpenFileNames", return_value=(self.imports, "")),
            patch.object(QFileDialog, "getExistingDirectory", return_value=""),
        ):
            thing.trigger() if isinstance(thing, QAction) else thing.click()
            if "…" in place:
                self.settle()
                self.look(self.window, place)
        cells = cells_of(QGuiApplication.clipboard().text(), "\t")
        if (saved := self.folder / "saved.csv").exists():
            cells += cells_of(saved.read_text("utf-8-sig"))
            saved.unlink()
        for cell in cells:
            self._judge("cell", place, cell)
            if is_formula(cell):
                self.faults.add(f"{place}: a formula: {cell}")
        dialogs = [each for each in QApplication.topLevelWidgets() if isinstance(each, QDialog)]
        for dialog in dialogs:
            if shiboken6.isValid(dialog) and dialog.isVisible() and self._is_new(dialog):
                self._walk(dialog, place)
                if shiboken6.isValid(dialog):
                    dialog.reject()

    def _hover(self, widget, place):
        with patch.object(QToolTip, "showText") as shown:
            for x in range(5, widget.width(), 40):
                for y in range(5, widget.height(), 25):
                    at = QPoint(x, y)
                    QApplication.sendEvent(widget, QHelpEvent(QEvent.Type.ToolTip, at, at))
        for call in shown.call_args_list:
            self._judge(f"{type(widget).__name__} tooltip", place, as_rich(call.args[1]))

    def _judge(self, kind, place, text):
        """Markup would eat the <i> and a shortcut the &. A name may be shortened."""
        if "Ж" in text:
            self.names.add((kind, text))
            whole = text.count(MARK) + text.count(FILE) + len(_SHORTENED.findall(text))
            if whole != text.count("Ж"):
                self.faults.add(f"{place}: {kind}: {text}")


def _texts(widget):
    """Each text as it is shown."""
    yield "tooltip", as_rich(widget.toolTip())
    yield "title", widget.windowTitle()
    for action in widget.actions():
        yield "action", as_caption(action.text())
    if isinstance(widget, QLabel):
        text = as_caption(widget.text()) if widget.buddy() else widget.text()
        yield "text", text if widget.textFormat() == Qt.TextFormat.PlainText else as_rich(text)
    elif isinstance(widget, QAbstractButton):
        yield "text", as_caption(widget.text())
    elif isinstance(widget, QTabBar):
        for index in range(widget.count()):
            yield "text", as_caption(widget.tabText(index))
            yield "tooltip", as_rich(widget.tabToolTip(index))
    elif isinstance(widget, QAbstractItemView) and widget.model():
        yield from _model_texts(widget.model())


def _model_texts(model):
    for row in range(30):
        for column in range(12):
            if model.hasIndex(row, column):
                index = model.index(row, column)
                yield "cell", str(index.data(_SHOWN))
                yield "tooltip", as_rich(index.data(_TIP) or "")
                for way, at in (
                    (Qt.Orientation.Horizontal, column),
                    (Qt.Orientation.Vertical, row),
                ):
                    yield "header", str(model.headerData(at, way, _SHOWN))
                    yield "tooltip", as_rich(model.headerData(at, way, _TIP) or "")
