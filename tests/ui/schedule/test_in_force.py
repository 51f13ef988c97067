import getpass
from dataclasses import replace
from datetime import date
from uuid import uuid4

import numpy as np
import pytest
from PySide6.QtCore import Qt

from hqdesk.core.timeline import HOUR
from hqdesk.monitoring.plan_in_force import activations
from hqdesk.scheduling.library import keep_draft, saved_schedules
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.sheet_parts import river_rows
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import days_from, start_schedule
from hqdesk.shift.activation import save_and_activate
from hqdesk.shift.outages import end_outage, enter_outage
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace
from tests.ui.schedule.conftest import NOW


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Noon on Wednesday 3 April, at the river."""
    clock = [NOW]
    monkeypatch.setattr(Workspace, "now", lambda _: clock[0])
    return clock


@pytest.fixture
def started(demo):
    """A day that began three hours ago."""
    return start_schedule(demo, days_from(demo, NOW - 3 * HOUR, 1, HOUR), Pattern.AS_RUN)


@pytest.fixture
def running(sit_down, demo, started):
    save_and_activate(demo, started, "<b>Day", valid_from=NOW - 3 * HOUR, user="Ada")
    return sit_down(demo)


def standing(op):
    return op.desk.force.state.text(), op.desk.force.detail.text()


def announce(op):
    op.context.announce_shift("Entered")
    op.wait()


def test_one_action_saves_and_puts_in_force(op, demo, clock, qtbot):
    force = op.desk.force
    assert standing(op) == ("Not in force", "No plan is in force.")
    assert not force.replan.isVisible()
    op.click(force.put)
    assert (op.dialog.start.currentText(), op.dialog.user.text()) == ("Now", getpass.getuser())
    op.type("Day\t\t\t \n")
    assert op.dialog.objection.text().startswith("Say who")
    with qtbot.waitSignal(op.context.shift_changed):
        op.type("Ada\n")
    [first] = activations(demo.documents)
    assert (first.name, first.version, first.user, first.valid_from) == ("Day", 1, "Ada", NOW)
    assert standing(op) == ("In force", "Since Wed 3 Apr 12:00, by Ada.")
    assert op.told == "Day, version 1, is in force from 3 Apr 12:00"
    assert not force.put.isEnabled()
    with qtbot.waitSignal(op.context.replan_requested):
        op.click(force.replan)
    op.press("Esc")

    op.select(5, 7, 20)
    op.type("0\n")
    assert standing(op)[0] == "Edited copy of the plan in force"
    op.save("Day")
    assert standing(op) == ("Not in force", "In force: Day, version 1.")
    op.press("Ctrl+Shift+F", "Down", "Down")
    dialog = op.dialog
    assert not dialog.name.isVisible() and dialog.confirm.text() == "Put in force anyway"
    assert "Ruska: level above its maximum" in dialog.violations.text()
    assert dialog.replaces.text() == "From then on it replaces Day, version 1."
    op.click(dialog.confirm)
    assert [each.number for each in saved_schedules(demo)] == [2, 1]
    assert standing(op) == ("In force from Wed 3 Apr 14:00", "In force: Day, version 1.")
    op.click(force.back)
    assert standing(op)[1].endswith("Next: Day, version 2, from Wed 3 Apr 14:00.")
    clock[0] += 2 * HOUR
    op.desk.shift.tick()
    op.wait()
    assert (op.desk.editor.version, standing(op)[0]) == (2, "In force")


def test_it_opens_on_the_plan_in_force_with_measurements_and_offers_a_draft(
    sit_down, demo, started
):
    save_and_activate(demo, started, "Day", user="Ada")
    keep_draft(demo, uuid4().hex, started.plan, "Day")  # its lock is the whole machine's
    op = sit_down(demo)
    assert (op.desk.bar.name.text(), standing(op)[0]) == ("Day, version 1", "In force")
    assert op.grid.current[0] == 3
    op.select(3, 7)
    records, panels = load_records(demo, op.plan.timeline), op.desk.plots.plant.panels
    at = np.array([NOW - HOUR, NOW + 60])
    for panel, value in (
        ("edited", records.turbine_flow_m3s[7, 2]),
        ("level", records.forebay_m[7, 2]),
        ("power", records.power_mw[:, 2].sum()),
    ):
        drawn = panels[panel].curves["Measured"].series.at(at)
        assert drawn == pytest.approx([value, np.nan], nan_ok=True)
    op.click(op.page.offer.restore)
    assert standing(op) == ("Edited copy, not in force", "In force: Day, version 1.")


def test_it_moves_to_a_new_plan_unless_there_are_unsaved_changes(running, demo, started):
    op = running
    save_and_activate(demo, started, "Second")
    announce(op)
    assert (op.desk.editor.name, standing(op)[0], op.notice) == ("Second", "In force", "")
    op.select(5, 7)
    op.type("100\n")
    save_and_activate(demo, started, "Third")
    announce(op)
    assert op.flow[7, 5] == pytest.approx(100)
    assert op.notice == (
        "Third, version 1, is now in force. Schedule still shows your unsaved changes."
    )
    assert standing(op) == ("Not in force", "In force: Third, version 1.")


def test_an_outage_takes_effect_in_the_open_schedule_and_its_sheet(running, demo, tmp_path):
    op, unit = running, demo.cascade.unit_rows[7].start
    op.select(5, 0)
    op.type("60\n")
    enter_outage(demo, "RUS.G1", NOW + HOUR, reason="<i>Seal")
    announce(op)
    op.press("Ctrl+Z")
    assert standing(op)[0] == "In force"
    assert op.plan.unit_available[unit].tolist() == [True] * 4 + [False] * 20
    assert {each.kind for each in op.outcome.violations if each.unit == unit} == {
        "unit_unavailable"
    }
    op.menu("sheet as HTML", tmp_path / "sheet.html")
    sheet = (tmp_path / "sheet.html").read_text()
    assert "Ruska G1 out from 3 Apr 13:00 until further notice: &lt;i&gt;Seal" in sheet
    assert "In force from Wed 3 Apr 09:00, by Ada" in sheet
    left_mwh = op.outcome.simulation.power_mw[:, 3:].sum()
    assert f"{left_mwh:,.0f} MWh" in sheet and ">G1 out<" in sheet and ">3 units<" in sheet
    held = sheet.partition("Reserve held</td>")[2].partition("</td>")[0]
    assert held.endswith(f">{op.outcome.reserve_mw[3]:.0f}")
    today = sheet.partition("Thursday")[0]
    assert ">12:00<" in today and ">11:00<" not in today

    op.select(3, 7, 4)
    op.type("0\n")
    op.press("Ctrl+U")
    content = op.grid.content
    assert [content.text(row, place) for row in (3, 4) for place in (7, 8)] == [*"000", "out"]
    assert content.limited[3:5, 7].tolist() == [False, True]
    assert "Seal" in op.grid.model().index(4, 8).data(Qt.ItemDataRole.ToolTipRole)
    op.sheet("Outages")
    op.select(4, 2 * unit)
    assert "holds for every schedule" in op.notice and not op.plan.unit_available[unit, 4]
    end_outage(demo, 1, NOW + 3 * HOUR)
    announce(op)
    assert np.flatnonzero(~op.plan.unit_available[unit]).tolist() == [4, 5]


def test_a_schedule_that_is_over_cannot_be_put_in_force(op):
    op.start(date(2024, 3, 27))
    op.click(op.desk.force.put)
    assert op.dialog is None and op.notice.startswith("This schedule ended on Thu 28 Mar 2024")


def test_a_read_only_workspace_shows_the_plan_and_changes_nothing(sit_down, demo, started):
    save_and_activate(demo, started, "Day")
    op = sit_down(Workspace.open(demo.folder, read_only=True))
    assert standing(op)[0] == "In force"
    op.type("60\n")
    op.press("Ctrl+Shift+F")
    assert op.desk.editor.unsaved and op.dialog is None
    assert not (op.desk.force.put.isEnabled() or op.desk.force.replan.isEnabled())


def test_the_sheet_gives_the_river_one_column_for_steps_that_are_alike(demo):
    given = start_schedule(demo, days_from(demo, NOW, 1, 900), Pattern.HOLD)
    sold = np.where(np.arange(96) == 6, 77.0, 10.0)
    outcome = evaluate(given.river, replace(given.plan, reserve_mw=sold))
    clocks = [f"{hour}:{minute:02}" for hour in (13, 14) for minute in (0, 15, 30, 45)]
    [rows] = river_rows(outcome, range(4, 12), clocks)
    assert rows[0][1:] == ["13:00", "13:30", "13:45", "14:00"]
    assert rows[4] == ["Reserve sold", "10", "77", "10", "10"]


def test_it_says_that_an_optimized_schedule_has_not_been_adopted(sit_down, demo, started):
    save_and_activate(demo, started, "Day", user="Ada")
    op = sit_down(demo)
    op.select(5, 7)
    op.type("200\n")
    op.press("F9", "Return", "Ctrl+Shift+F")
    assert "adopt it first" in op.dialog.objection.text()
    op.press("Esc")
    op.click(op.desk.comparison.adopt_all)
    op.press("Ctrl+Shift+F")
    assert not op.dialog.objection.isVisible()
