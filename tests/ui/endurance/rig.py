"""The real window, cut off from the desktop and the network, with every fault noted."""

import logging
import os
import random
import socket
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from unittest.mock import patch

import shiboken6
from PySide6.QtCore import QEvent, QEventLoop, QTimer
from PySide6.QtGui import QDesktopServices
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QApplication, QFileDialog

from hqdesk.core.errors import InputError
from ui.faults import FaultCatcher
from ui.shell.window import Window

_FILES = {
    "flows.csv": "time,LAKE.turbine_flow [m3/s],LAKE.forebay [m]\n"
    + "".join(f"2020-01-02T{hour:02}:00Z,{90 + hour},50.1\n" for hour in range(24)),
    "levels.csv": "time,FALLS.forebay [m]\n2026-01-02T00:00Z,30.2\n2026-01-02T01:00Z,77\n",
    "unclear.csv": "Date;Flow\n" + "".join(f"0{day}/02/2020;1,{day}00\n" for day in range(1, 9)),
    "plants.csv": "id,flows_to,units,min_level [m],max_level [m],surface_area [km2],"
    "max_turbine_flow [m3/s],capacity [MW]\nA,B,2,10,12,2,200,20\nB,,1,5,6,1,200,10\n",
    "empty.csv": "",
    "notes.toml": "not = [a, table",
}
# Qt's own warnings of a mistake in the program, as opposed to those of the platform.
_QT_MISTAKES = ("QObject::", "QPainter::", "QThread", "QLayout", "QBackingStore", "Recursive")


class Faults(logging.Handler):
    """All that the program logs as its own failure. Each plain fault message has such an entry."""

    def __init__(self):
        super().__init__()
        self.found, self.doing = [], lambda: ""

    def emit(self, record):
        text = self.format(record)
        is_qt = text.startswith("Qt: ") and any(word in text for word in _QT_MISTAKES)
        if record.levelno >= logging.ERROR or is_qt:
            self.found.append(f"{self.doing()}\n{text}".strip())


class Desktop:
    """Answers the file dialogs with files of one folder."""

    def __init__(self, folder, seed):
        self.folder, self._chance, self.answer = folder, random.Random(seed), None
        (folder / "files").mkdir(parents=True, exist_ok=True)
        for name, text in _FILES.items():
            (folder / "files" / name).write_text(text, "utf-8")

    def _pick(self, paths):
        return str(self.answer or self._chance.choice(["", *sorted(paths)]))

    def open_file(self, *_arguments, **_options):
        return self._pick((self.folder / "files").iterdir()), ""

    def open_files(self, *_arguments, **_options):
        return list(filter(None, {self.open_file()[0], self.open_file()[0]})), ""

    def save_file(self, _parent, _title, proposal="new", *_arguments, **_options):
        name = Path(proposal).name
        places = [self.folder / "files" / name] * 4 + [self.folder / "absent" / name]
        return self._pick(places), ""

    def choose_folder(self, *_arguments, **_options):
        return self._pick(each for each in self.folder.iterdir() if each.is_dir())

    def stubs(self):
        def browse(dialog):
            if chosen := self.choose_folder():
                dialog.fileSelected.emit(chosen)
            dialog.deleteLater()

        def print_to_file(dialog):
            dialog.printer().setOutputFileName(str(self.folder / "printed.pdf"))
            return 1

        def refuse(*_arguments, **_options):
            raise InputError("There is no network here.")

        def forbid(*_arguments, **_options):
            raise AssertionError("the program reached for the network")

        home = dict.fromkeys(("HOME", "USERPROFILE", "HQDESK_HOME"), str(self.folder / "home"))
        yield patch.dict(os.environ, home)
        yield patch.multiple(
            QFileDialog,
            getOpenFileName=self.open_file,
            getOpenFileNames=self.open_files,
            getSaveFileName=self.save_file,
            getExistingDirectory=self.choose_folder,
            open=browse,
        )
        yield patch.object(QPrintDialog, "exec", print_to_file)
        yield patch.object(QDesktopServices, "openUrl", lambda _url: True)
        probes = dict.fromkeys(("try_connection", "fetch_certificate", "propose_tags"), refuse)
        yield patch.multiple("hqdesk.monitoring.feeds.opcua_probe", **probes)
        yield patch("hqdesk.monitoring.feeds.opcua.connected", refuse)
        yield patch.object(socket, "getaddrinfo", forbid)
        yield patch.multiple(socket.socket, connect=forbid, connect_ex=forbid, create=True)


class Rig:
    def __init__(self, desktop, faults):
        self.desktop, self.folder, self.faults = desktop, desktop.folder, faults
        self.window = None

    def start(self, folder, size=(1366, 740)):
        self.window = Window()
        self.context, self.jobs = self.window.context, self.window.context.jobs
        self.window.resize(*size)
        self.window.show()
        self.window.activateWindow()
        self.window.workspaces.open(folder)

    def open(self, folder, size=(1366, 740)):
        self.start(folder, size)
        wait(lambda: self.context.watch.snapshot)

    def settle(self, unless=lambda: False):
        """Until no job has been running for a few turns, as one often starts the next."""
        calm = []
        wait(lambda: unless() or calm.append(self.jobs.idle) or calm[-4:] == [True] * 4)

    def end(self):
        """As the program ends. True if every thread has stopped in time."""
        window, self.window = self.window, None
        stopped = window.context.watch.stop(60) & window.context.jobs.close(60)
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        shiboken6.delete(window)
        return stopped


@contextmanager
def rigged(folder, seed=0):
    """The window's own paths, and relative ones, lie inside `folder`."""
    desktop, faults, catcher = Desktop(Path(folder).resolve(), seed), Faults(), FaultCatcher()
    rig, root, ours = Rig(desktop, faults), logging.getLogger(), logging.getLogger("hqdesk")
    with ExitStack() as stack:
        for stub in desktop.stubs():
            stack.enter_context(stub)
        stack.callback(os.chdir, Path.cwd())
        stack.enter_context(patch.object(sys, "path", [str(Path(p).resolve()) for p in sys.path]))
        os.chdir(folder)
        stack.callback(ours.setLevel, ours.level)
        ours.setLevel(logging.INFO)
        root.addHandler(faults)
        stack.callback(root.removeHandler, faults)
        catcher.install()
        stack.callback(catcher.remove)
        try:
            yield rig
        finally:
            assert rig.window is None or rig.end(), "a thread did not stop"


def wake_slow_timers(window):
    """Those by which pages look at the calendar or the history."""
    for timer in window.findChildren(QTimer):
        if timer.isActive() and not timer.isSingleShot() and timer.interval() >= 5000:
            timer.timeout.emit()


def wait(condition, seconds=300, every_ms=5):
    """In a real event loop, which alone deletes what was to be deleted later."""
    (loop, timer), end = _pulse(QApplication.instance()), time.perf_counter() + seconds
    timer.start(every_ms)
    try:
        while not condition():
            assert time.perf_counter() < end, "the window did not get there"
            loop.exec()
    finally:
        timer.stop()


@cache
def _pulse(application):
    timer = QTimer(loop := QEventLoop(application))
    timer.timeout.connect(loop.quit)
    return loop, timer
