"""Closes the window, and changes the workspace, in the middle of each kind of job.

Run `python -m tests.benchmarks.interruptions [WORD]`; a word chooses the routes that have it. It
needs no display. The job is held where it first looks for a cancellation, or else at its end, and
goes on once its page is gone. It also gives the longest that each job works without looking.
"""

import argparse
import faulthandler
import os
import re
import sys
import tempfile
import time
import traceback
from pathlib import Path

import numpy as np

import ui
from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY
from tests.ui.endurance.interrupter import Interrupter
from tests.ui.endurance.rig import rigged
from tests.ui.endurance.river import small_river
from tests.ui.endurance.routes import EDIT, IMPORTED
from ui.event_loop import create_application

_ROUTES = (
    "Day on day > Trip drill > Log",
    "Feed > Use this feed",
    "Reload",
    "Calibrate",
    "Export measurements > file:all.csv > Export",
    "file:backup.zip > Back up > Restore from a backup > Restore",
    "New river > keys:A > file:plants.csv > Read a table > Next",
    f"{EDIT} > pause:0.6 > Save > Save > Compare > Compare",
    f"{EDIT} > Save > Save > Open > Open",
    "draft > page:schedule > Discard",
    "page:schedule > New > Start > Stress test > Test",
    "page:schedule > Optimize > Optimize",
    "page:schedule > file:plan.xlsx > Export for Excel > Open a schedule file",
    "page:schedule > Print the shift sheet",
    "page:review > Hydropeaking > Alternatives",
    "page:review > Morning report",
    "page:review > Trend",
    "page:typicality > Note or exclude > keys:A > Save > wake",
    "page:typicality > Density > Periods > For analysts > keys:Alt+U Down Return",
    "page:outlook > Send to Schedule",
    "page:outlook > Season policy",
    "page:outlook > Sell or hold",
    "page:outlook > Backup rule",
    "page:studies > Save run > keys:A Return > Saved runs > Open > file:run.xlsx > Export",
    "page:studies > Dam and policy > Policies",
    "page:data > Mark",
    f"{IMPORTED} > Undo this import > Undo the import",
    f"page:data > guide > {IMPORTED} > Open the first review",
    "page:data > Calibration > Calibrate",
    "page:data > River description > Add unit > Save",
)


def starting_lines():
    folder = Path(ui.__file__).parent
    return {
        (path.relative_to(folder).as_posix(), number)
        for path in folder.rglob("*.py")
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if re.search(r"jobs\.start\(", line)
    }


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("word", nargs="?", default="")
    word = parser.parse_args().word
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    faulthandler.enable()
    create_application()
    done, lines = [], starting_lines()
    with tempfile.TemporaryDirectory() as folder, rigged(folder) as rig:
        river, other = small_river(rig.folder / "river", 800), small_river(rig.folder / "other", 0)
        spike = Samples.readings(np.array([river.measured_span()[1] - 40 * DAY]), np.array([99.0]))
        river.history.write({"LAKE.forebay": spike}, {"LAKE.forebay": "m"})
        current_calibration(river)
        driver = Interrupter(rig, setattr, river.folder, other.folder)
        for route in (route for route in _ROUTES if re.search(word, route)):
            faulthandler.dump_traceback_later(900, exit=True)
            try:
                for kind in driver.explore(route):
                    rig.faults.doing = lambda kind=kind: f"interrupting {kind}"
                    hits = [driver.interrupt(route, kind, closing) for closing in (True, False)]
                    done += [kind] * all(hits)
                    deaf_s = max(gate.deaf_s for gate in driver.gates[kind])
                    name = f"{kind[0]}:{kind[1]} {kind[2]}" + " (not caught)" * (not all(hits))
                    print(f"{name:72}{deaf_s:6.2f} s without looking", flush=True)
            except AssertionError:
                rig.faults.found.append(f"{route}\n{traceback.format_exc(-1)}")
                print(rig.faults.found[-1], flush=True)
                assert rig.window is None or rig.end()
        faulthandler.cancel_dump_traceback_later()
    print(*rig.faults.found, sep="\n\n")
    missed = sorted(lines - {kind[:2] for kind in done})
    print(
        f"{len(done)} kinds, from {len(lines) - len(missed)} of {len(lines)} lines that start a job"
    )
    if not word:
        print("not reached:", ", ".join(f"{path}:{number}" for path, number in missed))
    print(f"{len(rig.faults.found)} faults; closing took at most {driver.longest_s:.2f} s of CPU")
    print(f"{time.process_time():.0f} s of CPU")
    sys.exit(bool(rig.faults.found))


if __name__ == "__main__":
    main()
