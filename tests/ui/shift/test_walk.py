"""A whole shift on the practice river, with mouse and keys. HQDESK_PICTURES keeps its screens."""

import os
from pathlib import Path

import pytest
from PySide6.QtWidgets import QApplication

from hqdesk.monitoring.following import OrderStatus, PlanStatus
from hqdesk.monitoring.unit_states import UnitStatus
from hqdesk.shift.activation import plan_in_force
from hqdesk.shift.log import shift_log
from tests.ui.shift.hands import LEFT
from ui.panels.schedule.force_dialog import ForceDialog
from ui.shell.replan_dialog import ReplanDialog
from ui.shell.shift.handover import TakeOverDialog
from ui.shell.shift.log import ShiftLogDialog


def picture(op, name):
    if folder := os.environ.get("HQDESK_PICTURES"):
        op.qtbot.wait(400)
        shown = QApplication.activeModalWidget() or op.window
        shown.grab().save(str(Path(folder, f"{name}.png")))


def test_a_shift_from_the_plan_through_a_trip_to_the_handover(sit_down, practice):
    op, clock = sit_down(practice, ("river", "schedule")), practice.practice_clock
    river, row = op.window.pages.currentWidget(), practice.cascade.ids.index("USV")

    def later(seconds):
        clock.skip(seconds)
        op.wait(lambda: op.state and op.state.time == int(practice.now()) and op.state.age_s < 30)

    def tab(index):
        tabs = river.desk.plant.tabs
        op.qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(index).center())

    op.press("Ctrl+2")
    schedule = op.window.pages.currentWidget()
    op.wait(lambda: schedule.desk and schedule.desk.force.put.isVisible())
    op.settle()
    op.click(schedule.desk.force.put)
    dialog = op.dialog(ForceDialog)
    op.type(dialog.name, "Day")
    op.click(dialog.confirm)
    op.press("Ctrl+1")
    op.wait(lambda: op.state and op.state.plan and river.plan.isVisible())
    orders, alerts = river.desk.plant.orders, river.desk.alerts
    later(1800)
    op.wait(lambda: op.state.plan.status is PlanStatus.ON_PLAN and orders.isVisible())
    coming = next(order for order, status in orders.listed if status is OrderStatus.WAITING)
    assert river.plan.next.text().startswith("Next, in 30 min: 08:00")
    later(1860)
    assert dict(op.state.plan.orders)[coming] is OrderStatus.DONE
    assert [each[1] for each in orders.all_rows()[1:4]] == ["✓ Done"] * 3
    picture(op, "orders")

    tab(4)
    op.click_row(river.desk.plant.plants, row)
    tab(3)
    drill = river.desk.plant.drill
    unit = max(n for n, each in enumerate(op.state.plants[row].units) if each.flow_m3s > 0)
    for _ in range(unit + 1):
        op.qtbot.keySequence(drill.what, "Down")
    op.wait(lambda: drill.drill and drill.drill.unit == unit)
    feared_mw = drill.drill.lost_mw
    picture(op, "drill")
    op.choose("practice_trip")
    op.wait(lambda: clock.skip(1) or op.state.plants[row].trip)
    later(40)
    op.wait(lambda: alerts.list.entries)
    assert [entry.alert.key[0].value for entry in alerts.list.entries] == ["trip"]
    assert op.state.plants[row].trip.lost_mw == pytest.approx(feared_mw, rel=0.15)
    assert op.state.plan.load_mw - op.state.power_mw == pytest.approx(feared_mw, abs=6)
    op.press("Alt+A")
    op.wait(lambda: alerts.list.entries[0].alert.acknowledged)
    later(5)
    picture(op, "trip")

    op.click(alerts.replan)  # the first click
    dialog = op.dialog(ReplanDialog)
    assert dialog.out.currentData() == [f"USV.G{unit + 1}"] and row in dialog.found.plants
    assert len(dialog.orders.all_rows()) == len(dialog.found.orders) + 1
    picture(op, "replan")
    op.click(dialog.confirm)  # the second
    assert (plan_in_force(practice).name, plan_in_force(practice).version) == ("Day", 2)
    later(900)
    later(60)
    op.wait(lambda: not alerts.list.entries and op.state.plan.status is PlanStatus.ON_PLAN)
    assert op.state.plants[row].units[unit].status is UnitStatus.OUT
    assert op.state.power_mw == pytest.approx(op.state.plan.load_mw, rel=0.015)
    tab(4)
    assert river.desk.plant.plants.all_rows()[row + 1][-1].endswith(", 2 out")  # one is in repair
    for index in (0, 1):
        tab(index)
        picture(op, f"after{index}")

    op.choose("practice_sensor")
    op.wait(lambda: op.state.plants[row].level_age_s > 0 or later(20))
    clock.skip(1200)
    op.wait(lambda: op.state.plants[row].trouble and op.state.plants[0].forebay_m > 0)
    assert op.state.plan.status is PlanStatus.UNKNOWN
    assert river.plan.status.text().startswith("?")

    op.press("Ctrl+2")
    op.wait(lambda: schedule.desk.editor.version == 2)
    picture(op, "schedule")
    op.choose("shift_log")
    op.type((log := op.dialog(ShiftLogDialog)).note, "Fitters called")
    op.click(log.confirm)
    op.press("Esc")
    op.choose("take_over")
    op.type((handover := op.dialog(TakeOverDialog)).name, "Relief")
    picture(op, "handover")
    op.click(handover.confirm)
    assert [(each.kind, each.user) for each in shift_log(practice)] == [
        ("activation", "olli"),
        ("alert", "olli"),
        ("outage", "olli"),
        ("replan", "olli"),
        ("note", "olli"),
        ("handover", "Relief"),
    ]
