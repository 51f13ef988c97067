"""Measures the start, the memory and the idle load of the real `hqdesk` process.

Run `python -m tests.benchmarks.footprint [--workspace FOLDER] [--starts N] [--idle SECONDS]` on
Linux, on a display of 1920×1080. Without a folder it makes the demo. Times run from the launch of
the process. The baseline is a process that shows an empty Qt window.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_BARE = """
from PySide6.QtWidgets import QApplication, QWidget
from tests.benchmarks.footprint import mark
application, window = QApplication([]), QWidget()
window.resize(1900, 1040)
window.show()
while not window.windowHandle().isExposed():
    application.processEvents()
mark("empty Qt window (baseline)")
"""
_PROBED = "from tests.benchmarks.footprint import probed; probed()"


def memory_mb(which="VmRSS"):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(which)) * 1024 / 1e6


def mark(name, **more):
    figures = {"at": time.time(), "cpu": time.process_time(), "mb": memory_mb()}
    print(json.dumps({"name": name, "peak": memory_mb("VmHWM"), **figures, **more}), flush=True)


def visit(window, idle_s):
    """Yields how many seconds to wait before going on."""
    from PySide6.QtWidgets import QTabBar

    context, pages = window.context, window.pages

    def until(condition):
        while not condition():
            yield 0.01

    def rest(name):
        yield from until(lambda: context.jobs.idle)
        yield 2
        cpu, began = time.process_time(), time.monotonic()
        yield idle_s
        mark(name, idle=(time.process_time() - cpu) / (time.monotonic() - began))

    yield from until(window.windowHandle().isExposed)
    mark("window shown")
    yield from until(lambda: pages.built)
    mark("workspace open, every page can be chosen")
    yield from until(lambda: (desk := pages.built["river"].desk) and desk.isVisible())
    yield 0
    mark("gauges painted")
    if idle_s:
        yield from rest("watching, on the River page")
        for key in window.rail.buttons:
            context.show_page(key)
            seen = set()
            while True:
                yield 0.5
                yield from until(lambda: context.jobs.idle)
                bars = [bar for bar in pages.built[key].findChildren(QTabBar) if bar.isVisible()]
                tabs = [(bar, tab) for bar in reversed(bars) for tab in range(bar.count())]
                seen |= {(bar, bar.currentIndex()) for bar in bars}
                if not (left := [each for each in tabs if each not in seen]):
                    break
                seen.add(left[0])
                left[0][0].setCurrentIndex(left[0][1])
            mark(f"  after every view of {key}")
        yield from rest("watching, on another page")
        context.show_page("river")
        yield from rest("watching, after every page was used")
    window.close()


def probed():
    """The `hqdesk` command, with a visitor in its window."""
    from PySide6.QtCore import QTimer

    import ui.app
    import ui.event_loop

    class Visited(ui.event_loop.Window):
        def show(self):
            super().show()
            self.steps = visit(self, float(sys.argv[2]))
            QTimer.singleShot(0, self, self.step)

        def step(self):
            if (wait_s := next(self.steps, None)) is not None:
                QTimer.singleShot(round(1000 * wait_s), self, self.step)

    ui.event_loop.Window = Visited
    sys.exit(ui.app.main([sys.argv[1]]))


def launch(code, *arguments):
    began = time.time()
    command = [sys.executable, "-c", code, *map(str, arguments)]
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    return [each | {"at": each["at"] - began} for each in map(json.loads, lines)]


def report(runs):
    for marks in zip(*runs, strict=False):
        at, cpu, mb, peak = (
            statistics.median(each[key] for each in marks) for key in ("at", "cpu", "mb", "peak")
        )
        idle = f"{100 * marks[0]['idle']:8.1f}" if "idle" in marks[0] else ""
        print(f"{marks[0]['name']:44}{at:8.2f}{cpu:8.2f}{mb:8.0f}{peak:8.0f}{idle}", flush=True)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--workspace", help="to use instead of a new demo; results are added to it")
    parser.add_argument("--starts", type=int, default=5, help="of which the median is given")
    parser.add_argument("--idle", type=float, default=30, help="seconds; 0 measures only the start")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["HQDESK_HOME"] = folder
        workspace = options.workspace
        if workspace is None:
            from hqdesk.demo.workflow import open_demo

            workspace = open_demo(f"{folder}/demo").folder
        print(f"{'':44}       s   CPU s      MB peak MB  idle, % of a core")
        report([launch(_BARE) for _ in range(options.starts)])
        report([launch(_PROBED, workspace, 0) for _ in range(options.starts)])
        if options.idle:
            report([launch(_PROBED, workspace, options.idle)[3:]])


if __name__ == "__main__":
    main()
