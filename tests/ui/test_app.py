import subprocess
import sys
from pathlib import Path

import pytest

import hqdesk.cli
from hqdesk.core.paths import demo_folder
from ui.app import main

ROOT = Path(__file__).parents[2]
CLOSE_MID_JOB = """
import sys, threading
from PySide6.QtCore import QTimer
from ui import app, event_loop
from ui.shell import work

began = threading.Event()

def open_for_ever(folder, _):
    print(folder, flush=True)
    began.set()
    threading.Event().wait()

work.open_workspace = open_for_ever
event_loop._LAST_WAIT_S = 0

class Closing(event_loop.Window):
    def showEvent(self, _):
        QTimer.singleShot(0, lambda: (began.wait(), self.close()))

event_loop.Window = Closing
sys.exit(app.main([]))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_review_is_printed(monkeypatch, capsys, tmp_path):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    commands = []
    monkeypatch.setattr(hqdesk.cli, "main", lambda words: commands.append(words) or 0)
    assert main([]) == main([str(tmp_path)]) == 0
    demo = str(demo_folder())
    assert commands == [["demo", demo], ["review", demo], ["review", str(tmp_path)]]
    assert "For the window" in capsys.readouterr().out


def test_first_start_asks_for_the_demo_and_closing_outruns_a_stuck_job():
    command = [sys.executable, "-c", CLOSE_MID_JOB]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout.strip()) == (0, str(demo_folder())), done.stderr
