"""Seeded random clicks and keys, sent as the window system would send them."""

import random
import re
import sys
import time
from collections import Counter, deque
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QPoint, QPointF, Qt, QTimer
from PySide6.QtGui import QAction, QContextMenuEvent, QKeyEvent, QKeySequence, QShortcut
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractScrollArea,
    QAbstractSpinBox,
    QApplication,
    QLineEdit,
    QMenu,
    QMenuBar,
    QScrollBar,
    QSplitterHandle,
    QTabBar,
    QWidget,
)
from shiboken6 import isValid

from tests.ui.endurance.rig import wait
from ui.panels import PAGES

_KEYS = (
    "Tab Tab Shift+Tab Return Return Space Esc Del Backspace F2 Home End PgUp PgDown Up Up Down "
    "Down Left Right Right Shift+Down Shift+Right Shift+End Ctrl+Home Ctrl+End Ctrl+A Ctrl+C "
    "Ctrl+V Ctrl+X Ctrl+Z Ctrl+Y + - 0"
)
_TEXTS = ["0", "1", "7", "42", "150", "-5", "0.001", "3,5", "1e9", "1e999", "nan", "99999999999"]
_TEXTS += ["", " ", "+10%", "=1+1", "<b>x</b>", "Åж水", "'\"", "2020-01-02", "LAKE", "x" * 70]
_CLIPS = ["12\t13\n14\t15", "a\tb\tc", "1,5;2,5", "\n\n", "-1", "<i>9</i>", "\t".join("1" * 99)]
_SIZES = [(1366, 740), (1366, 740), (1920, 1040), (1024, 600), (640, 400)]
_LEFT, _PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


class Monkey(QObject):
    """It favours what it has used least. A timer drives it, so it also acts in nested dialogs."""

    def __init__(self, rig, seed, patience_s=0.3, pages=None, spared=(), stay=60):
        """It waits up to `patience_s` for jobs, and leaves alone what is named like `spared`.

        After `stay` acts it goes on to the next page.
        """
        super().__init__()
        self._rig, self._chance, self._patience_s = rig, random.Random(seed), patience_s
        self._pages = pages or [entry.key for entry in PAGES]
        self._spared = ("Quit", *spared)
        self._stay = stay
        self.acts, self._wanted, self._due, self._in_dialog = 0, 0, 0.0, 0
        self.used, self.dialogs, self.jobs = Counter(), set(), set()
        self.trail, self._acting = deque(maxlen=8), set()
        rig.faults.doing = lambda: f"after act {self.acts}: " + "; ".join(self.trail)

    def run(self, acts, here=False):
        """With `here` it keeps to the page in view. It leaves no dialog open."""
        self._here, self._in_dialog = here and self._rig.window.pages.key, 0
        self._rig.jobs.started.connect(self._note_job, Qt.ConnectionType.UniqueConnection)
        self._wanted, self._done = self.acts + acts, False
        QTimer.singleShot(0, self, self._step)
        wait(lambda: self._done, 1e9, 100)

    def _note_job(self, _job):
        self.jobs |= {re.split(r"[ /]", key)[0] for key in self._rig.jobs._current}

    def _step(self):
        top = QApplication.activePopupWidget() or QApplication.activeModalWidget()
        level = self.thread().loopLevel()
        waiting = not self._rig.jobs.idle and time.perf_counter() < self._due
        waiting |= level in self._acting  # QTest handles events in the middle of an act
        # The loop in which a schedule's last edits are finished takes no input.
        waiting |= sys._getframe(1).f_code.co_name == "finish"
        if self.acts >= self._wanted and top is None and not (waiting or self._acting):
            self._done = True
            return
        QTimer.singleShot(10 if waiting else 1, self, self._step)
        if waiting:
            return
        self._confine_paths()
        self._in_dialog = self._in_dialog + 1 if top else 0
        if top is not None and (self.acts >= self._wanted or self._in_dialog > 30):
            top.close()
            return
        self.acts += 1
        self._due = time.perf_counter() + self._chance.choice((0, 1, 1, 1)) * self._patience_s
        self._acting.add(level)
        try:
            self._act(top or self._rig.window)
        finally:
            self._acting.remove(level)

    def _confine_paths(self):
        """A proposed path that loses its end to Backspace must not lead out of the folder."""
        for top in QApplication.topLevelWidgets():
            for field in top.findChildren(QLineEdit) if top.isModal() else ():
                path = Path(field.text().strip().strip('"')).absolute()
                if ".." in path.parts or not path.is_relative_to(self._rig.folder):
                    field.clear()

    def _act(self, top):
        chance, window = self._chance, self._rig.window
        if top.isModal():
            self.dialogs.add(top.windowTitle())
        if not isinstance(top, QMenu) and QApplication.activePopupWidget() is None:
            top.activateWindow()
        roll = chance.random()
        if isinstance(top, QMenu):
            self._choose(top)
        elif top is window and window.pages.key != (page := self._page()) and roll < 0.4:
            self._mouse(window.rail.buttons[page], "click")
        elif top is window and roll < 0.006:
            self.trail.append("resize")
            window.resize(*chance.choice(_SIZES))
        elif roll < 0.5 and (targets := self._targets(top)):
            self._use(self._least_used(targets))
        elif roll < 0.62 and (keys := self._shortcuts(top)):
            self._press(top, self._least_used(keys))
        elif roll < 0.72:
            self._type(top)
        else:
            keys = _KEYS.split() if top is window else [k for k in _KEYS.split() if k != "Esc"]
            self._press(top, QKeySequence(chance.choice(keys)))

    def _page(self):
        return self._here or self._pages[self.acts // self._stay % len(self._pages)]

    def _least_used(self, named):
        named = [(name, each) for name, each in named if not any(s in name for s in self._spared)]
        weights = [(1 + self.used[name] + 9 * name.endswith("Cancel")) ** -2 for name, _ in named]
        name, chosen = self._chance.choices(named, weights)[0]
        self.used[name] += 1
        self.trail.append(name)
        return chosen

    def _targets(self, top):
        found = []
        for each in [top, *top.findChildren(QWidget)]:
            if not (each.isVisible() and each.isEnabled() and each.window() is top):
                continue
            if isinstance(each, QMenuBar):
                found += [
                    (f"menu {a.text()}", (each, each.actionGeometry(a))) for a in each.actions()
                ]
            elif isinstance(each, QTabBar):
                tabs = range(each.count())
                found += [(f"tab {each.tabText(n)}", (each, each.tabRect(n))) for n in tabs]
            elif _takes_input(each) and each.parent() is not self._rig.window.rail:
                found.append((_name(each), (each, None)))
        return found

    def _shortcuts(self, top):
        keys = [s.key() for s in top.findChildren(QShortcut) if s.parent().isVisible()]
        keys += [a.shortcut() for a in top.findChildren(QAction) if a.isEnabled()]
        pages = [f"Ctrl+{digit}" for digit in "123456789Q"]
        named = [(f"key {key.toString()}", key) for key in keys if key.toString() not in pages]
        return [(name, key) for name, key in named if not key.isEmpty()]

    def _choose(self, menu):
        actions = [a for a in menu.actions() if a.isEnabled() and a.isVisible() and a.text()]
        named = [(f"item {a.text().replace('&', '')}", a) for a in actions]
        if (action := self._least_used([*named, ("Esc", None)])) is None:
            menu.close()
        elif action.menu() is None:
            self._mouse(menu, "click", menu.actionGeometry(action))
        else:
            menu.setActiveAction(action)
            self._press(menu, QKeySequence("Right"))

    def _use(self, target):
        widget, area = target
        how = self._chance.choice(["click"] * 5 + ["double", "drag", "drag", "wheel", "menu"])
        self._mouse(widget, "click" if area or isinstance(widget, QAbstractButton) else how, area)
        is_field = isValid(widget) and isinstance(widget, QLineEdit | QAbstractSpinBox)
        if is_field and widget.hasFocus() and self._chance.random() < 0.7:
            self._press(widget.window(), QKeySequence("Ctrl+A"))
            self._type(widget.window())

    def _mouse(self, widget, how, area=None):
        chance, top, handle = self._chance, widget.window(), widget.window().windowHandle()
        inner = widget.viewport() if isinstance(widget, QAbstractScrollArea) else widget
        if area is None:
            shown = inner.visibleRegion().boundingRect()
            area = widget.rect() if shown.isEmpty() else shown
            inner = widget if chance.random() < 0.15 else inner
            if isinstance(widget, QAbstractButton):
                area.setWidth(min(area.width(), 16))
        x, y = (chance.random() * size for size in (area.width(), area.height()))
        place = inner.mapTo(top, area.topLeft() + QPoint(int(x), int(y * chance.choice((0.3, 1)))))
        if not top.rect().contains(place) or place.isNull():
            return
        self.trail.append(f"{how} {place.x()},{place.y()}")
        QTest.mouseMove(handle, place)
        if how == "click":
            QTest.mouseClick(handle, _LEFT, _PLAIN, place)
        elif how == "double":
            QTest.mouseDClick(handle, _LEFT, _PLAIN, place)
        elif how == "wheel":
            QTest.wheelEvent(
                handle, QPointF(place), QPoint(0, chance.choice((-2400, -120, 120, 2400)))
            )
        elif how == "menu":
            reason = QContextMenuEvent.Reason.Mouse
            QApplication.postEvent(handle, QContextMenuEvent(reason, place, top.mapToGlobal(place)))
        else:
            QTest.mousePress(handle, _LEFT, _PLAIN, place)
            for _ in range(3):
                place += QPoint(chance.randint(-150, 150), chance.randint(-90, 90))
                QTest.mouseMove(handle, place)
            QTest.mouseRelease(handle, _LEFT, _PLAIN, place)

    def _press(self, top, keys):
        self.trail.append(keys.toString())
        if keys.toString() == "Ctrl+V" and self._chance.random() < 0.6:
            QApplication.clipboard().setText(self._chance.choice(_CLIPS))
        QTest.keyClick(top.windowHandle(), keys[0].key(), keys[0].keyboardModifiers())

    def _type(self, top):
        self.trail.append(f"type {(text := self._chance.choice(_TEXTS))!r}")
        for letter in text:
            if isValid(top) and top.isVisible():
                key = ord(letter.upper())
                for kind in (QEvent.Type.KeyPress, QEvent.Type.KeyRelease):
                    QApplication.postEvent(top.windowHandle(), QKeyEvent(kind, key, _PLAIN, letter))


def _takes_input(widget):
    ours = type(widget).__module__.startswith("ui.")
    drawn = ours and any("mousePressEvent" in vars(kind) for kind in type(widget).__mro__[:2])
    plain = isinstance(widget, QAbstractButton | QScrollBar | QSplitterHandle)
    return plain or drawn or widget.focusPolicy() != Qt.FocusPolicy.NoFocus


def _name(widget):
    owner = widget
    while owner.parent() is not None and not type(owner).__module__.startswith("ui.panels"):
        owner = owner.parent()
    text = widget.text() if isinstance(widget, QAbstractButton) else ""
    text = "".join(
        letter for letter in text or widget.accessibleName() if letter not in "&0123456789"
    )
    return f"{type(owner).__name__} {type(widget).__name__} {text}".strip()
