"""Follows odd names through every page, tab and dialog, and watches for network calls.

Run `python -m tests.benchmarks.names [PAGE...]`.
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

from tests.sockets import socket_calls


def tour_of(folder, pages):
    """Imports here, so that they are watched too."""
    import hqdesk
    from hqdesk.trading.workflow import EXAMPLE
    from tests.cli.strangers import write_rows
    from tests.odd_names import FILE, odd, odd_river
    from tests.ui.names_tour import Tour
    from ui.event_loop import create_application
    from ui.shell.window import Window

    river, plan = odd_river(folder, 400).folder, folder / "plan.csv"
    hqdesk.run("schedule", river, "--out", plan)
    hqdesk.run("optimize", river, plan, "--save", odd("Schedule"))
    create_application()
    tour = Tour(window := Window(), folder)
    case = EXAMPLE.read_text("utf-8").replace('"USD"', json.dumps(odd("Coin")))
    case = case.replace('"Grand Coulee"', json.dumps(odd("Case")))
    tour.case, tour.imports = (str(folder / f"{FILE}.toml"), [str(folder / f"{FILE}.csv")])
    Path(tour.case).write_text(case, "utf-8")
    rows = [["time", odd("A.forebay [m]"), odd("Stray")], ["2024-02-25 10:00", 50, 1]]
    write_rows(Path(tour.imports[0]), rows)
    sys.excepthook = lambda *fault: (sys.__excepthook__(*fault), tour.faults.add(repr(fault[1])))
    window.context.complained.connect(tour.faults.add)
    window.resize(1366, 768)
    window.show()
    window.workspaces.open_at_start(river)
    tour.settle()
    for page in pages or window.rail.buttons:
        tour.visit(page)
    for menu in window.menus.actions():
        for action in menu.menu().actions():
            if action.text().endswith("…") and action.isEnabled():
                tour.use(action, action.text())
    window.context.jobs.close(10)
    window.context.watch.stop(10)
    return tour


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, socket_calls() as calls:
        os.environ["HQDESK_HOME"] = scratch
        os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
        tour = tour_of(Path(scratch), sys.argv[1:])
    calls += {"PySide6.QtNetwork"} & sys.modules.keys()
    print(*sorted(tour.faults), sep="\n")
    print(
        f"{len(tour.places)} views, {len(tour.names)} texts with a name, {len(tour.faults)} faults"
    )
    print(f"network calls: {calls}; {time.process_time():.0f} s of CPU")
    sys.exit(bool(tour.faults or calls))
