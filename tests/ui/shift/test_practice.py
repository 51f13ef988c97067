import math
import shutil

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication

from hqdesk.core.paths import practice_folder
from hqdesk.demo import workflow
from hqdesk.monitoring.feeds.practice import PracticeFeed
from hqdesk.storage.workspace import Workspace
from tests.shift.rig import Shift
from ui.shell.shift.closing import CloseDialog
from ui.shell.shift.outages import OutageForm, OutagesDialog
from ui.widgets.form_dialog import FormDialog


def test_a_practice_is_started_marked_and_ended(
    sit_down, make_workspace, practice_original, monkeypatch
):
    def copied(folder, _progress):
        return Workspace.open(shutil.copytree(practice_original, folder))

    monkeypatch.setattr(workflow, "new_practice", copied)
    op = sit_down(make_workspace())
    window, menu = op.window, op.window.menus.practice.menuAction()
    assert not (window.banner.isVisible() or menu.isVisible())
    op.choose("start_practice")
    op.click(op.dialog(FormDialog).confirm)
    assert op.context.workspace.folder == practice_folder()
    assert window.windowTitle().startswith("PRACTICE") and window.banner.isVisible()
    assert window.banner.title.text() == "Practice: simulated river"
    assert window.header.today.text() == "Tuesday 14 October 2025"
    assert window.banner.speed.text() == "Clock: real time"
    op.choose("practice_x60")
    assert op.context.workspace.practice_clock.speed == 60
    assert window.banner.speed.text() == "Clock: 60 times as fast"
    op.choose("end_practice")
    op.settle()
    assert window.windowTitle() == "Test river – HQ Desk"
    assert not (window.banner.isVisible() or menu.isVisible())
    assert not op.action("practice_trip").isEnabled()


def test_the_menu_trips_floods_fails_and_repairs(sit_down, practice, monkeypatch):
    floods, shift = [], Shift(practice)
    shift.activate(shift.new_schedule())
    shift.run(900)
    monkeypatch.setattr(PracticeFeed, "flood", lambda _, plant: floods.append(plant))
    op, clock = sit_down(practice), practice.practice_clock
    row = practice.cascade.ids.index("USV")

    def running():
        return [n for n, unit in enumerate(op.state.plants[row].units, 1) if unit.flow_m3s > 0]

    op.wait(lambda: op.state and running())
    op.context.set_plant_index(row)
    before = running()
    clock.set_speed(10)
    op.choose("practice_trip")
    assert op.window.strip.message.text().startswith(f"Practice: Usva G{before[-1]} trips")
    op.wait(lambda: running() == before[:-1] and op.state.plants[row].trip)
    op.choose("outages")
    op.click(op.dialog(OutagesDialog).confirm)
    assert op.dialog(OutageForm).unit.currentText() == f"Usva G{before[-1]}"
    op.press("Esc")
    op.press("Esc")

    op.choose(f"practice_trip_{op.context.plant.id}.G{before[0]}")
    op.choose("practice_flood")
    op.choose("practice_sensor")
    op.wait(lambda: math.isnan(op.state.plants[row].forebay_m))
    assert floods == [row] and before[0] not in running()
    op.choose("practice_repair")
    op.wait(lambda: op.state.plants[row].forebay_m > 0 and running() == before)


def test_a_window_that_records_a_feed_asks_before_it_closes(sit_down, practice):
    op = sit_down(practice)
    QApplication.sendEvent(op.window.windowHandle(), QCloseEvent())  # as the desktop does
    op.dialog(CloseDialog)
    op.press("Return")
    assert op.window.isVisible() and op.context.watch.session is not None
    op.press("Ctrl+Q")
    op.click(op.dialog(CloseDialog).confirm)
    assert not op.window.isVisible() and op.context.watch.session is None
