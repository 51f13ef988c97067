"""Short forms of the benchmarks `monkey`, `interruptions` and `month`."""

import os
import subprocess
import sys
from datetime import UTC, date, datetime

from PySide6.QtCore import QObject

from hqdesk.core.timeline import HOUR
from tests.ui.endurance.clockwork import simulated
from tests.ui.endurance.interrupter import Interrupter
from tests.ui.endurance.monkey import Monkey
from tests.ui.endurance.rig import wait
from tests.ui.endurance.river import meters, small_river

_STUBBORN = """
import sys, threading
from PySide6.QtCore import QTimer
import ui.app, ui.event_loop

class Closing(ui.event_loop.Window):
    def show(self):
        self.context.jobs.start("stuck", "", lambda _: threading.Event().wait(), bool)
        self.context.watch.changed.connect(self.close_soon)
        super().show()

    def close_soon(self):
        print([name for name in ("scipy", "pandas", "asyncua") if name in sys.modules], flush=True)
        QTimer.singleShot(0, self, self.close)

ui.event_loop.Window, ui.event_loop._LAST_WAIT_S = Closing, 0.1
sys.exit(ui.event_loop.run_window(ui.event_loop.Path(sys.argv[1])))
"""


def test_random_clicks_and_keys_meet_no_fault(rig):
    rig.open(small_river(rig.folder / "river", 20).folder)
    spared = "Open the demo", "Start a practice", "Trend", "Alt+2"
    monkey = Monkey(rig, 1, 0.05, stay=10, spared=spared)
    monkey.run(70)
    assert len(monkey.used) > 20
    assert not rig.faults.found


def test_the_rig_notices_a_fault_in_the_window_and_in_a_worker(rig):
    rig.start(small_river(rig.folder / "river", 0).folder)
    rig.settle()
    rig.jobs.start("worker", "", lambda _: 1 / 0, bool)
    rig.jobs.start("window", "", lambda _: "not a number", lambda text: int(text))
    rig.settle()
    kinds = {fault.splitlines()[-1].partition(":")[0] for fault in rig.faults.found}
    assert kinds == {"ZeroDivisionError", "ValueError"}
    rig.faults.found.clear()


def test_closing_and_changing_workspace_in_the_middle_of_a_job(rig, monkeypatch):
    river, other = small_river(rig.folder / "river", 6), small_river(rig.folder / "other", 0)
    driver = Interrupter(rig, monkeypatch.setattr, river.folder, other.folder)
    route = "page:schedule > keys:Down 5 0 Return"
    (editing,) = (kind for kind in driver.explore(route) if kind[2] == "SerialJobQueue")
    assert driver.interrupt(route, editing, closing=True)
    assert driver.interrupt(route, editing, closing=False)


def test_the_night_in_which_summer_time_ends(rig):
    evening = datetime(2026, 10, 24, 19, tzinfo=UTC).timestamp()  # 22:00 at the river
    with simulated(evening, meters) as (clock, plant):
        rig.open((river := small_river(rig.folder / "river", 6)).folder)
        rig.context.show_page("review")
        rig.settle()
        days, shown = rig.window.pages.built["review"].top.days, []
        for _ in range(16):
            plant.step(rig, HOUR // 2)
            rig.window.header._tick()
            shown.append(rig.window.header.clock.text())
            assert not any(each.trouble for each in rig.context.watch.snapshot.state.plants)
        assert shown[9:13] == ["03:00:00 EEST", "03:30:00 EEST", "03:00:00 EET", "03:30:00 EET"]
        assert rig.window.header.today.text().startswith("Sunday 25 October")
        assert rig.context.day == date(2026, 10, 23)
        assert days.new_day.text() == "Review yesterday, 24 Oct"
        stored = river.history.read(["LAKE.forebay"], int(evening) + HOUR, 2**40)["LAKE.forebay"]
        assert set(stored.times[1:] - stored.times[:-1]) == {300}

        rig.settle()
        objects = len(rig.window.findChildren(QObject))
        for jump_s in (-2 * HOUR, 600, 600, 30 * HOUR, 600):  # somebody sets the machine's clock
            plant.step(rig, jump_s)
        assert rig.context.watch.snapshot.state.time == clock.now
        wait(lambda: rig.jobs.idle and len(rig.window.findChildren(QObject)) <= objects, 30)
        assert rig.end()


def test_the_program_starts_without_the_heavy_libraries_and_ends_despite_a_stuck_job(tmp_path):
    from hqdesk.calibration.workflow import current_calibration

    current_calibration(river := small_river(tmp_path / "river", 3))
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", _STUBBORN, river.folder]
    ended = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)
    assert (ended.returncode, ended.stdout.splitlines()[0]) == (0, "[]"), ended.stderr
