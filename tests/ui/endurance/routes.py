"""Ways through the window, as steps between " > ": the name of a control, or `verb:what`."""

import time

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QTabBar

from hqdesk.core.progress import SILENT
from hqdesk.scheduling.library import keep_draft
from tests.ui.endurance.rig import wait, wake_slow_timers
from ui.panels.schedule.opening import usual

IMPORT = "page:data > file:flows.csv > Import measurements > pause:0.1"
IMPORTED = f"{IMPORT} > keys:Down Space > Continue > Import"
EDIT = "page:schedule > keys:Down 5 0 Return"


def follow(rig, route):
    for step in route.split(" > "):
        take_step(rig, step)
        rig.settle()
    rig.desktop.answer = None


def take_step(rig, step):
    verb, _, what = step.partition(":")
    top = QApplication.activeModalWidget() or rig.window
    if verb == "page":
        rig.context.show_page(what)
    elif verb == "file":
        rig.desktop.answer = rig.folder / "files" / what
    elif verb == "keys":
        for key in map(QKeySequence, what.split()):
            QTest.keyClick(top.windowHandle(), key[0].key(), key[0].keyboardModifiers())
    elif verb == "wake":
        wake_slow_timers(rig.window)
    elif verb == "draft":
        workspace = rig.context.workspace
        keep_draft(workspace, "left", usual(workspace, SILENT).outcome.plan, "")
    elif verb == "guide":
        rig.window.pages.built["data"].begin_guide()
    elif verb == "pause":
        end = time.perf_counter() + float(what)
        wait(lambda: time.perf_counter() > end)
    else:
        found = named(rig.window, step)
        assert found, f"there is no {step!r} to choose in {top.windowTitle()!r}"
        found[0]()


def named(window, *names):
    """What choosing each control of these names does, for the first name first."""
    top, found = QApplication.activeModalWidget() or window, []
    for bar in filter(QTabBar.isVisible, top.findChildren(QTabBar)):
        found += [
            (bar.tabText(n), lambda b=bar, n=n: b.setCurrentIndex(n)) for n in range(bar.count())
        ]
    buttons = [each for each in top.findChildren(QAbstractButton) if each.isVisible()]
    found[:0] = [(each.text(), each.click) for each in buttons if each.isEnabled()]
    for owner in (window.pages.currentWidget(), window.menus) if top is window else ():
        found += [(each.text(), each.trigger) for each in owner.findChildren(QAction)]
    found = [(text.replace("&", "").partition("\t")[0].rstrip("…"), act) for text, act in found]
    return [act for name in names for text, act in found if text == name]
