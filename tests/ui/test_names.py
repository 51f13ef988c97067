"""A short form of `tests/benchmarks/names.py`, which also opens the dialogs and every page."""

import sys

import shiboken6
from PySide6.QtWidgets import QLabel, QPushButton, QWidget

from tests.odd_names import odd, odd_river
from tests.sockets import socket_calls
from tests.ui.names_tour import Tour
from ui.shell.window import Window


def test_odd_names_stay_text_in_a_window_that_makes_no_network_call(qtbot, tmp_path):
    river = odd_river(tmp_path, 5)
    with socket_calls() as calls:
        tour = Tour(window := Window(), tmp_path, thorough=False)
        window.show()
        window.workspaces.open_at_start(river.folder)
        try:
            qtbot.waitUntil(lambda: window.context.watch.snapshot is not None, timeout=60_000)
            tour.visit("river")
            tour.visit("data")
        finally:
            assert window.context.watch.stop(10) and window.context.jobs.close(10)
            shiboken6.delete(window)
    assert tour.faults == set() and len(tour.names) > 10
    assert calls == [] and "PySide6.QtNetwork" not in sys.modules


def test_the_tour_sees_markup_and_shortcuts(qtbot, tmp_path):
    qtbot.addWidget(careless := QWidget())
    QLabel(odd("label"), careless)
    QPushButton(odd("button"), careless).setToolTip(odd("tooltip"))
    (tour := Tour(None, tmp_path, thorough=False)).look(careless, "")
    assert len(tour.faults) == 3
