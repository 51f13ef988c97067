"""Measures an edit on the Schedule page, in the real window on the demo river's 16 plants.

Run `python -m tests.benchmarks.editing [--edits N] [--workspace DEMO]` on a display of 1920×1080.
An edit runs from the Enter key until the plots and the grid have been repainted. The baseline is
one run of the simulator on the same schedule. The watch goes on meanwhile, as it does in use.
"""

import argparse
import os
import tempfile
import time
import timeit
from functools import partial

import numpy as np
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from hqdesk.demo.workflow import open_demo
from hqdesk.scheduling.library import Version
from hqdesk.scheduling.starting import Pattern
from ui.event_loop import create_application
from ui.panels.schedule.opening import Start
from ui.panels.schedule.sheets import Sheet
from ui.shell.window import Window

_CASES = (("48 h, hourly", 2, 3600, 50), ("7 days at 15 min", 7, 900, 150))


def pause(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def settle(window):
    pause(0.3)
    while not window.context.jobs.idle:
        pause(0.1)


def edit_ms(desk, random):
    """The time to the new outcome, to the end of the repaint, and the CPU time of it all."""
    grid, before = desk.grid, desk.editor.plan
    row, place = int(random.integers(len(grid.content.rows))), int(random.integers(16))
    grid.go_to(row, place)
    QTest.keyClicks(grid, "0")
    grid.field.setText(f"{grid.content.columns[place].full * random.uniform(0.3, 0.7):.1f}")
    grid.field.setModified(True)
    pause(0.08)
    loop = QEventLoop()
    desk.editor.queue.drained.connect(loop.quit)
    began, cpu_before = time.perf_counter(), time.process_time()
    QTest.keyClick(grid.field, Qt.Key.Key_Return)
    loop.exec()
    known = time.perf_counter()
    QApplication.processEvents()  # the layout and the repaint that the edit asked for
    QApplication.sendPostedEvents()
    ended, cpu = time.perf_counter(), time.process_time() - cpu_before
    if desk.editor.plan is before:
        return np.nan, np.nan, np.nan
    return 1000 * (known - began), 1000 * (ended - began), 1000 * cpu


def measure(window, edits):
    page, random = window.pages.built["schedule"], np.random.default_rng(1)
    desk = page.desk
    print(
        "Schedule, entry: median and 95th percentile in ms (goal); simulator runs; of it painting; "
        "CPU ms"
    )
    for name, days, step_s, goal_ms in _CASES:
        page.opener.start(Start(None, days, step_s, Pattern.YESTERDAY))
        settle(window)
        first, river = desk.editor.plan, desk.editor.river
        run_ms = 1000 * np.median(
            timeit.repeat(partial(first.simulate, river), number=1, repeat=30)
        )
        print(f"{name}, one simulator run: {run_ms:.1f}")
        for sheet in (Sheet.FLOW, Sheet.POWER):
            desk.sheets.show_sheet(sheet)
            known, whole, cpu = np.array([edit_ms(desk, random) for _ in range(edits)]).T
            median, slow = np.nanquantile(whole, [0.5, 0.95])
            print(
                f"{name}, {sheet.title.lower()}: {median:.0f} and {slow:.0f} ({goal_ms}); "
                f"{median / run_ms:.1f} runs; {np.nanmedian(whole - known):.0f}; "
                f"{np.nanmedian(cpu):.0f}"
            )
        desk.editor.mark_saved(
            desk.editor.plan, Version("", 0, 0, "", desk.editor.plan.timeline, 0)
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--edits", type=int, default=50)
    parser.add_argument("--workspace", help="a demo workspace, to save making one")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ["HQDESK_HOME"] = home
        workspace = open_demo(options.workspace or f"{home}/demo")
        application = create_application()
        window = Window()
        window.show()
        window.context.set_workspace(workspace)
        window.context.show_page("schedule")
        settle(window)
        pause(3)  # the watch's first look at the history
        print(f"Window of {window.width()}×{window.height()} on {application.platformName()}")
        measure(window, options.edits)
        window.close()
        window.context.watch.stop(5)


if __name__ == "__main__":
    main()
