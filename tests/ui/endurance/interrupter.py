"""Holds a job in the middle of its work, and closes the window or changes the workspace."""

import shutil
import sys
import time
from itertools import count
from pathlib import Path
from threading import Event, get_ident

from PySide6.QtCore import QTimer

import ui
from tests.ui.endurance.rig import wait
from tests.ui.endurance.routes import named, take_step
from ui.jobs import Jobs

_UI = Path(ui.__file__).parent


class Gate(Event):
    """Stands in for a job's cancel token, and so hears each time that the job looks at it."""

    def __init__(self, holds):
        super().__init__()
        self.reached, self.released = Event(), Event()
        self.deaf_s, self._looked = 0.0, {}
        if not holds:
            self.released.set()

    def is_set(self):
        self.pause()
        return super().is_set()

    def pause(self):
        if sys._getframe(2).f_code.co_name == "cancelling":  # the window asks
            return
        now = time.thread_time()
        self.deaf_s = max(self.deaf_s, now - self._looked.get(get_ident(), now))
        self.reached.set()
        self.released.wait()
        self._looked[get_ident()] = time.thread_time()

    def around(self, function, progress):
        self._looked[get_ident()] = time.thread_time()
        try:
            return function(progress)
        finally:
            self.pause()  # one that never looks is held with its result in hand


class Interrupter:
    """A kind of job is the line that starts it, and the class that runs that line."""

    def __init__(self, rig, monkeypatch, template, other):
        self._rig, self._template, self._other = rig, template, other
        self._copies, self._wanted, self._held = count(), None, None
        self.gates, self.longest_s = {}, 0.0
        start = Jobs.start

        def gated(jobs, key, title, function, *arguments, **options):
            caller = sys._getframe(1)
            place = Path(caller.f_code.co_filename).relative_to(_UI).as_posix()
            kind = place, caller.f_lineno, type(caller.f_locals["self"]).__name__
            gate, ready = Gate(kind == self._wanted and self._held is None), Event()
            self.gates.setdefault(kind, []).append(gate)
            if not gate.released.is_set():
                self._held = gate

            def work(progress):
                ready.wait()
                return gate.around(function, progress)

            job = start(jobs, key, title, work, *arguments, **options)
            object.__setattr__(job.progress, "cancel", gate)
            ready.set()
            return job

        monkeypatch(Jobs, "start", gated)

    def explore(self, route):
        """Follow a route to its end, and give the kinds of job that it is the first to start."""
        known = set(self.gates)
        self._follow(route, None)
        assert self._rig.end()
        return [kind for kind in self.gates if kind not in known]

    def interrupt(self, route, kind, closing):
        """False if the job did not come this time."""
        rig = self._rig
        self._follow(route, kind)
        gate, window = self._held, rig.window
        if gate is not None:
            wait(gate.reached.is_set)
            level = window.thread().loopLevel() + (not closing)

            def answer():
                """A schedule's last edits are waited for, and unsaved work is asked about."""
                if window.thread().loopLevel() > level:
                    gate.released.set()
                    for button in named(window, "Discard the changes", "Drop them", "Save"):
                        return button()

            timer = QTimer(window, interval=20)
            timer.timeout.connect(answer)
            timer.start()
            began = time.thread_time()
            if closing:
                assert window.close(), "the window stayed open"
            else:
                window.workspaces.open(self._other)
                wait(
                    lambda: (
                        rig.context.has_workspace and rig.context.workspace.folder == self._other
                    )
                )
            self.longest_s = max(self.longest_s, (time.thread_time() - began) * closing)
            timer.stop()
            gate.released.set()
            if not closing:
                rig.settle()
                wait(lambda: all(outcome.done() for outcome in rig.jobs._working))
                assert window.pages.built, "the other workspace is not shown"
        assert rig.end(), "a thread did not stop"
        return gate is not None

    def _follow(self, route, kind):
        rig, self._wanted, self._held = self._rig, kind, None
        rig.desktop.answer = None
        shutil.rmtree(
            rig.folder / "home" / "HQ Desk", ignore_errors=True
        )  # of an earlier new river
        rig.start(shutil.copytree(self._template, rig.folder / f"river {next(self._copies)}"))
        wait(lambda: self._held or rig.context.watch.snapshot)
        for step in ["", *route.split(" > ")]:
            if self._held is None and step:
                take_step(rig, step)
            rig.settle(lambda: self._held)
