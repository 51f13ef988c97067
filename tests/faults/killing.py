"""Kills a forked child in the middle of its work, and checks what it has left.

The child does one kind of job over and over, each time with the next number, and reports each
number as soon as the job has returned. So it is at work whenever it is killed.
"""

import os
import select
import signal
import tempfile
import time
import traceback
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta

import numpy as np

from hqdesk.calibration.workflow import calibrate, current_calibration
from hqdesk.core.progress import SILENT
from hqdesk.core.timeline import Timeline, iso_time
from hqdesk.data.describing import read_description, save_description
from hqdesk.data.import_history import imports
from hqdesk.data.importing import import_files
from hqdesk.monitoring.plan_in_force import EXPECTED, activations
from hqdesk.review.workflow import review_day
from hqdesk.scheduling.library import open_schedule, save_schedule, saved_schedules
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import start_schedule
from hqdesk.shift.activation import activate
from hqdesk.shift.log import add_note, shift_log
from hqdesk.storage.backup import back_up, verify_history
from hqdesk.storage.database import Database
from hqdesk.storage.restore import restore
from hqdesk.storage.workspace import Workspace
from tests.chains import LAST, chain

KINDS = ("import", "schedule", "description", "calibration", "review", "note", "activation")
_IMPORTED = {"P0.tailwater": "m", "P1.tailwater": "m", "price": "EUR/MWh", "rain": "mm/d"}
_PATIENCE_S = 120


class Trial:
    def __init__(self, place, kinds=KINDS):
        """It does each job once, which also loads all that the children need."""
        self.place, self.folder = place, place / "river"
        workspace = chain(self.folder, ["Up", "Down"])
        self.hours = Timeline.of_days(LAST, LAST, workspace.cascade.zone).part(-19 * 24, 24)
        self.done = dict.fromkeys(KINDS, 0)
        self.lasts_s = {}
        for kind in dict.fromkeys(["import", "calibration", *kinds]):
            if kind == "schedule":
                evening = self.hours.part(440, 464)
                self.plan = start_schedule(workspace, evening, Pattern.HOLD).plan
            began = time.monotonic()
            self.work(kind, 1)
            self.lasts_s[kind] = time.monotonic() - began
            self.done[kind] = 1

    def work(self, kind, number):
        workspace = Workspace.open(self.folder)
        if kind == "import":
            names = ",".join(f"{name} [{unit}]" for name, unit in _IMPORTED.items())
            values = ",".join(map(str, _imported(number)))
            zone = workspace.cascade.zone
            rows = (f"{iso_time(edge, zone)},{values}" for edge in self.hours.edges[1:])
            path = self.place / f"{number}.csv"
            path.write_text("\n".join([f"period_end,{names}", *rows]), encoding="utf-8")
            import_files(workspace, [path])
        elif kind == "schedule":
            spill = np.full_like(self.plan.spill_m3s, number)
            save_schedule(workspace, replace(self.plan, spill_m3s=spill), "Night")
        elif kind == "description":
            renamed = replace(workspace.cascade, name=f"Chain {number}")
            save_description(workspace, renamed, read_description(workspace))
        elif kind == "calibration":
            calibrate(workspace)
        elif kind == "review":
            assert not review_day(workspace, *_reviewed(number)).not_stored
        elif kind == "note":
            add_note(workspace, f"Note {number}")
        elif kind == "activation":
            version = saved_schedules(workspace)[0]
            activate(workspace, version, version.timeline.start + number)
        else:
            restore(self.folder, back_up(self.folder, self.place / "backup.zip").path)

    def kill(self, kind, chance):
        """Once, and checks. Tells if it fell in a transaction, and if the file was half written.

        Most of a job is arithmetic, so half of the kills are aimed at the end of a transaction.
        """
        hear, tell = os.pipe()
        if (child := os.fork()) == 0:
            self._live(kind, tell)
        os.close(tell)
        journal = self.folder / "history.sqlite-journal"
        heard, aimed = b"", chance.random() < 0.5 and kind in KINDS
        try:
            while (b"c" if aimed else b"b") not in heard:
                assert select.select([hear], [], [], _PATIENCE_S)[0], "the child hangs"
                more = os.read(hear, 4096)
                assert more, "the child has failed"
                heard += more
            if aimed and kind != "description" and chance.random() < 0.6:
                deadline = time.monotonic() + 0.2
                while not _is_hot(journal) and time.monotonic() < deadline:
                    time.sleep(0.0001)
                time.sleep(chance.random() * 0.001)
            else:
                time.sleep(chance.random() * (0.006 if aimed else 1.5 * self.lasts_s[kind]))
        finally:
            os.kill(child, signal.SIGKILL)
            _, status = os.waitpid(child, 0)
            with os.fdopen(hear, "rb") as rest:
                heard += rest.read()
        assert os.WIFSIGNALED(status), "the child had stopped before it was killed"
        half_written = _is_hot(journal)
        self.check(kind, heard.count(b"d"))
        return heard.count(b"w") > heard.count(b"e"), half_written

    def check(self, kind, acknowledged):
        """All that was acknowledged is there, and at most the one job that was under way."""
        workspace = Workspace.open(self.folder)
        verify_history(workspace.database, SILENT)
        found = _jobs_done(workspace, len(self.hours.edges) - 1)
        for each in KINDS:
            least = self.done[each] + acknowledged * (each == kind)
            assert least <= found[each] <= least + (each == kind), (each, least, found[each])
        self.done |= found

    def _live(self, kind, tell):
        """It says b at the beginning, w, c and e around a write and its commit, and d for done."""
        plain = Database.writing

        @contextmanager
        def writing(database):
            with plain(database) as connection:
                os.write(tell, b"w")
                yield connection
                os.write(tell, b"c")
            os.write(tell, b"e")

        try:
            Database.writing, tempfile.tempdir = writing, str(self.place)
            os.write(tell, b"b")
            for number in range(self.done[kind] + 1, 1 << 30):
                self.work(kind, number)
                os.write(tell, b"d")
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)


def _imported(number):
    return 11 + number / 1e4, 1 + number / 1e4, number, number


def _reviewed(number):
    return LAST - timedelta(days=2 + number % 14), 3 + number // 14


def _is_hot(journal):
    """SQLite gives its journal a header just before it begins to change the file itself."""
    try:
        with journal.open("rb") as stream:
            return any(stream.read(8))
    except FileNotFoundError:
        return False


def _jobs_done(workspace, hours):
    """By what is stored. It fails if any job is there only in part."""
    imported = int(imports(workspace)[0].label.removesuffix(".csv"))
    series = workspace.history.read(_IMPORTED, 0, 1 << 33)
    for name, value in zip(_IMPORTED, _imported(imported), strict=True):
        np.testing.assert_allclose(series[name].values, np.full(hours, value), rtol=1e-12)
    versions = saved_schedules(workspace)
    assert len(workspace.documents.recent("schedule", -1)) == len(versions)
    for version in versions[:3]:
        assert (open_schedule(workspace, version)[1].spill_m3s == version.number).all()
    reviews = len(workspace.documents.recent("review", -1))
    for day, length in map(_reviewed, range(1, reviews + 1)):
        assert workspace.documents.latest("review", f"{day} {length}")
    log, recorded = shift_log(workspace), activations(workspace.documents)
    notes = [each.text for each in log if each.kind == "note"]
    assert notes == [f"Note {number + 1}" for number in range(len(notes))]
    expected = workspace.documents.recent(EXPECTED.kind, -1)
    assert len(log) - len(notes) == len(recorded) == len(expected)
    return {
        "note": len(notes),
        "activation": len(recorded),
        "import": imported,
        "schedule": len(versions),
        "description": int(workspace.cascade.name.removeprefix("Chain") or 0),
        "calibration": current_calibration(workspace).version,
        "review": reviews,
    }
