"""Sends seeded random clicks and keys to every page, and fails on any fault of the program's own.

Run `python -m tests.benchmarks.monkey [--acts N] [--seed N] [--river small|empty|demo|FOLDER]`.
It needs no display, and keeps to a temporary folder, into which a given workspace is copied. The
seed fixes the dice, but not the moments at which jobs end, so a fault is told with the acts before.
With `--tour` it is taken to each tab and each dialog in turn, instead of finding its own way.
"""

import argparse
import faulthandler
import os
import shutil
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

from PySide6.QtCore import QPoint
from PySide6.QtWidgets import QApplication, QTabBar

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.paths import demo_folder
from hqdesk.demo.workflow import open_demo
from hqdesk.storage.workspace import Workspace
from tests.ui.endurance.monkey import Monkey
from tests.ui.endurance.rig import rigged
from tests.ui.endurance.river import small_river
from tests.ui.endurance.routes import EDIT, IMPORT, IMPORTED, follow
from ui.event_loop import create_application
from ui.panels import PAGES

_ROUND = 100
_HANG_S = 600
_IN_A_TAB, _IN_A_DIALOG = 6, 20
_DIALOGS = (
    "About HQ Desk",
    "Log",
    "Ranges",
    "Feed > keys:Down Down",
    "Feed > keys:End",
    "Export measurements",
    "file:backup.zip > Back up > Restore from a backup",
    "New river > keys:A > file:plants.csv > Read a table",
    "page:schedule > New",
    "page:schedule > Optimize",
    "page:schedule > keys:Down Shift+End > Scale or add",
    "page:schedule > keys:Down Shift+End > Shift in time",
    f"{EDIT} > Save",
    f"{EDIT} > Save > Save > Open",
    f"{EDIT} > Save > Save > Compare",
    "page:typicality > Note or exclude",
    "page:studies > Save run",
    "page:studies > Save run > keys:A Return > Saved runs",
    "page:studies > Dam and policy > Alternatives > Edit the dams",
    "page:studies > Dam and policy > Policies > Indicators",
    IMPORT,
    f"{IMPORTED} > Undo this import",
)


def make_river(which, folder):
    if which == "demo":
        return open_demo(demo_folder()).folder
    if which in ("small", "empty"):
        return small_river(folder / "river", 800 * (which == "small")).folder
    return shutil.copytree(which, folder / "river")


def every_tab(rig, key):
    """Shows each tab of a page, whatever has been done since the one before."""
    seen = set()
    while True:
        rig.context.show_page(key)
        rig.settle()
        page = rig.window.pages.currentWidget()
        bars = [bar for bar in page.findChildren(QTabBar) if bar.isVisible()]
        bars.sort(key=lambda bar: bar.mapTo(page, QPoint()).y(), reverse=True)
        tabs = [(bar, n) for bar in bars for n in range(bar.count()) if bar.isTabVisible(n)]
        names = [(bar.accessibleName(), bar.tabText(n).partition(" (")[0]) for bar, n in tabs]
        left = [(name, tab) for name, tab in zip(names, tabs, strict=True) if name not in seen]
        if not left:
            return
        name, (bar, number) = left[0]
        seen.add(name)
        bar.setCurrentIndex(number)
        rig.settle()
        yield name[1]


def tour(rig, monkey, river):
    current_calibration(Workspace.open(river))
    copies = (shutil.copytree(river, rig.folder / f"copy {number}") for number in count())
    fits_files = "LAKE" in Workspace.open(river).cascade.ids
    for route in (*_DIALOGS, *(entry.key for entry in PAGES)):
        if route.startswith(IMPORT) and not fits_files:
            continue
        assert rig.end()
        rig.open(next(copies))
        if route in _DIALOGS:
            follow(rig, route)
            assert QApplication.activeModalWidget(), f"{route} opened no dialog"
            monkey.run(_IN_A_DIALOG, here=True)
            yield
            continue
        for name in every_tab(rig, route):
            monkey.used[f"tab {name}"] += 1
            monkey.run(_IN_A_TAB, here=True)
            yield


def roam(rig, monkey, river, acts):
    while monkey.acts < acts:
        monkey.run(_ROUND)
        if rig.context.workspace.folder != river:
            rig.window.workspaces.open(river)
        yield


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--acts", type=int, default=3000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--river", default="small")
    parser.add_argument("--tour", action="store_true")
    parser.add_argument("--pages", nargs="+", help="their keys (default: all)")
    parser.add_argument("--patience", type=float, default=0.3, help="seconds to wait for a job")
    options = parser.parse_args()
    river = Path(options.river).absolute() if Path(options.river).is_dir() else options.river
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    faulthandler.enable()
    create_application()
    with tempfile.TemporaryDirectory() as folder, rigged(folder, options.seed) as rig:
        rig.open(home := make_river(river, rig.folder))
        spared = () if river == "demo" else ("Open the demo", "Start a practice")
        monkey, told = Monkey(rig, options.seed, options.patience, options.pages, spared), set()
        for _ in tour(rig, monkey, home) if options.tour else roam(rig, monkey, home, options.acts):
            faulthandler.dump_traceback_later(_HANG_S, exit=True)
            for fault in rig.faults.found:
                if (kind := tuple(fault.splitlines()[-3:][1:])) not in told:
                    told.add(kind)
                    print(fault, end="\n\n", flush=True)
            print(f"{monkey.acts} acts, {time.process_time():.0f} s of CPU", file=sys.stderr)
        faulthandler.cancel_dump_traceback_later()
    tabs = sorted(name[4:] for name in monkey.used if name.startswith("tab "))
    for title, names in (("tabs", tabs), ("dialogs", monkey.dialogs), ("jobs", monkey.jobs)):
        print(f"{len(names)} {title}: {', '.join(sorted(names))}")
    print(f"{monkey.acts} acts on {len(monkey.used)} controls: {len(rig.faults.found)} faults")
    print(f"{time.process_time():.0f} s of CPU")
    sys.exit(bool(rig.faults.found))


if __name__ == "__main__":
    main()
