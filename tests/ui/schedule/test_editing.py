import threading
from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest

import ui.panels.schedule.editor
from hqdesk.scheduling.violations import violation_line
from tests.ui.schedule.operating import LEFT, PLAIN, SHIFT
from ui.panels.schedule.content import CellMark
from ui.units import Units

PYRY = 5


def test_fast_typing_loses_nothing_and_all_of_it_can_be_undone(op, monkeypatch):
    threads, evaluate = set(), ui.panels.schedule.editor.evaluate

    def noted(*arguments, **options):
        threads.add(threading.current_thread())
        return evaluate(*arguments, **options)

    monkeypatch.setattr(ui.panels.schedule.editor, "evaluate", noted)
    first, level = op.plan, op.outcome.simulation.forebay_m[PYRY, 8]
    op.select(2, PYRY)
    op.type("150\n99999\n160,5\nabc\n170\t180\n")
    assert op.flow[PYRY, [2, 4, 6]] == pytest.approx([150, 160.5, 170])
    assert op.flow[PYRY + 1, 6] == pytest.approx(180)
    assert set(op.grid.refusals) == {(3, PYRY), (5, PYRY)}
    assert "Pyry" in op.refusal and "m³/s" in op.refusal
    assert op.outcome.simulation.forebay_m[PYRY, 8] != level
    assert op.context.plant_index == PYRY + 1
    assert "unsaved" in op.desk.bar.name.text()
    assert threading.main_thread() not in threads

    last = op.plan
    op.press("Esc", *["Ctrl+Z"] * 5)
    assert op.plan is first and not op.refusal and "unsaved" not in op.desk.bar.name.text()
    op.press(*["Ctrl+Y"] * 3)
    op.click(op.desk.bar.redo)
    assert op.plan is last and not op.desk.bar.redo.isEnabled()


def test_a_selection_is_filled_ramped_scaled_and_shifted(op):
    op.select(0, PYRY, 9, PYRY + 1)
    op.type("200\n")
    assert op.flow[PYRY : PYRY + 2, :10] == pytest.approx(200)
    op.select(4, PYRY)
    op.type("240\n")
    op.select(0, PYRY, 4)
    op.press("Ctrl+Shift+D")
    assert op.column(PYRY, 0, 6) == [200, 210, 220, 230, 240, 200]
    op.press("Alt+Up")
    assert "out of the schedule" in op.refusal
    op.press("Alt+Down", "Ctrl+T")
    op.type("2\n")
    assert op.column(PYRY, 0, 9) == [200, 200, 200, 200, 210, 220, 230, 240, 200]
    op.press("Ctrl+M")
    op.type("x\n")
    assert "not a number" in op.dialog.objection.text()
    op.type("50\t5\n")
    assert op.column(PYRY, 3, 8) == [105, 110, 115, 120, 125]
    op.select(3, PYRY, 4, PYRY + 1)
    op.press("Ctrl+R", "Ctrl+D")
    assert op.flow[PYRY : PYRY + 2, 3:5] == pytest.approx(105)
    op.press("Ctrl+M")
    op.type("9000\n")
    assert op.flow[PYRY, 3] == pytest.approx(op.grid.content.columns[PYRY].full)
    op.press("Del")
    assert not op.flow[PYRY : PYRY + 2, 3:5].any()


def test_copying_and_pasting_with_a_spreadsheet(op):
    first = op.plan
    op.select(0, 0)
    op.press("Ctrl+A", "Ctrl+C", "Ctrl+V")
    assert len(QGuiApplication.clipboard().text().splitlines()) == 48
    assert op.plan is first

    op.select(1, PYRY)
    op.paste("150,5\t160\r\n\t170,25\r\n")
    assert op.column(PYRY + 1, 1, 3) == [160, 170.25]
    assert op.flow[PYRY, 1] == pytest.approx(150.5) and "1 empty cell" in op.told
    pasted = op.plan
    for text, reason in (
        ("100\n99999", "at most"),
        ("Pyry\n100", "without headings"),
        ("1\n" * 60, "room for 47"),
    ):
        op.select(1, PYRY)
        op.paste(text)
        assert reason in op.refusal and op.plan is pasted

    op.select(10, PYRY, 13)
    op.paste("150.500\n160.250")
    op.click(op.dialog.confirm)
    assert op.plan is pasted and op.dialog.objection.isVisible()
    op.dialog.choices.setCurrentRow(0)
    op.click(op.dialog.confirm)
    assert op.column(PYRY, 10, 14) == [150.5, 160.25] * 2


def test_power_units_and_spill_in_us_units(op):
    op.context.set_plant_index(PYRY)
    op.sheet("Power")
    op.type("20\n5000\n")
    assert op.outcome.simulation.power_mw[PYRY, 0] == pytest.approx(20, abs=0.01)
    assert set(op.grid.refusals) == {(1, PYRY)} and "MW" in op.refusal
    op.sheet("Flow")
    op.context.set_units(Units.US)
    op.click(op.grid.header.viewport(), op.grid.header.arrow_box(PYRY).center())
    labels = [column.label for column in op.grid.content.columns[PYRY : PYRY + 5]]
    assert labels == ["All", "G1", "G2", "G3", "Spill"]
    op.select(3, PYRY + 1)
    op.type("4\t0\t0\t1\n")
    assert op.flow[PYRY, 3] == pytest.approx(113.27, abs=0.01)
    assert op.plan.spill_m3s[PYRY, 3] == pytest.approx(28.32, abs=0.01)
    assert op.grid.content.text(3, PYRY) == "4.00"
    op.select(3, PYRY)
    op.type("900\n")
    assert "kcfs" in op.refusal
    op.select(3, len(op.grid.content.columns) - 1)
    op.type("1\n")
    assert "cannot be entered" in op.refusal


def test_locks_hold_against_typing_and_scaling(op):
    before = op.flow[PYRY].copy()
    op.select(2, PYRY, 3)
    op.press("Ctrl+L")
    op.type("100\n")
    assert "locked" in op.refusal
    op.select(0, PYRY, 5)
    op.press("Ctrl+M")
    op.type("90\n")
    assert op.flow[PYRY, :6] / before[:6] == pytest.approx([0.9, 0.9, 1, 1, 0.9, 0.9])
    op.press("Ctrl+Space")
    assert op.grid.selected[:, PYRY].all() and op.grid.selected.sum() == 48
    op.select(40, PYRY)
    op.press("Ctrl+Shift+Down")
    assert op.grid.selected.sum() == 8
    op.press("Ctrl+Shift+L")
    assert op.plan.locked[PYRY].all() and op.plan.locked.sum() == 48
    op.press("Ctrl+Z")
    assert op.plan.locked.sum() == 2


def test_every_assumption_can_be_edited_and_undone(op):
    first = op.plan
    op.context.set_plant_index(PYRY)
    op.sheet("Inflows")
    op.type("12.5\n")
    op.sheet("Limits")
    op.type("129.6\n")
    op.press("Up")
    op.type("131\n")
    assert op.grid.refusals and "maximum" in op.refusal
    op.sheet("Outages")
    op.press("Space")
    op.select(2, op.grid.current[1] + 3)
    op.sheet("Market")
    op.type("-5\t300\t")
    op.select(1, 3)
    op.type("40\n")
    op.sheet("Start")
    op.type("130\n")
    op.select(PYRY, 4)
    op.type("0.5\n")
    plan, unit = op.plan, op.context.workspace.cascade.unit_rows[PYRY].start
    assert plan.local_inflow_m3s[PYRY, 0] == 12.5 and plan.min_level_m[PYRY, 1] == 129.6
    assert not plan.unit_available[unit, 2] and plan.unit_flow_m3s[unit, 2] == 0
    assert plan.unit_must_run[unit + 1, 2] and plan.unit_flow_m3s[unit + 1, 2] > 0
    assert (plan.price[2], plan.load_mw[2], plan.reserve_mw[1]) == (-5, 300, 40)
    assert op.outcome.simulation.forebay_m[PYRY, 0] == pytest.approx(130)
    assert op.grid.content.text(PYRY, 4) == "0.50"
    op.press(*["Ctrl+Z"] * 9)
    assert op.plan is first


def test_a_violation_is_marked_listed_and_gone_to(op):
    op.select(4, PYRY, 14)
    op.type("0\n")
    violations = op.desk.details.violations
    row = next(n for n, text in enumerate(violations.texts()) if "Pyry: level above" in text)
    violation = op.outcome.violations[row]
    assert op.grid.content.marks[violation.first_step, PYRY] == CellMark.HIGH
    assert row == 0 and op.desk.answer.text().startswith(violations.texts()[0])
    op.sheet("Market")
    violations.scrollTo(index := violations.model().index(row))
    op.click(violations.viewport(), violations.visualRect(index).center())
    assert op.grid.current == (violation.first_step, PYRY) and op.grid.hasFocus()
    assert violations.texts()[row] in op.grid.remarks(*op.grid.current)
    for violation in op.outcome.violations[row + 1 :][:4]:
        op.press("F4")
        assert op.desk.sheets.column.line == violation_line(violation)


def test_a_drag_on_the_plot_is_one_undo_step(op):
    def drag(step, *offsets, held=PLAIN):
        plot = op.desk.plots.plant
        start = plot.mapTo(op.window, plot.point_of(step).toPoint())
        QTest.mousePress(op.window.windowHandle(), LEFT, held, start)
        for offset in offsets:
            QTest.mouseMove(op.window.windowHandle(), start + offset)
            op.wait()
        QTest.mouseRelease(op.window.windowHandle(), LEFT, held, start + offsets[-1])
        op.wait()

    op.select(0, PYRY)
    first, before = op.plan, op.flow[PYRY].copy()
    drag(20, QPoint(0, 5), QPoint(30, 12))
    assert np.flatnonzero(~np.isclose(op.flow[PYRY], before)).tolist() == [20]
    assert op.flow[PYRY, 20] < before[20] - 10
    op.press("Ctrl+Z")
    assert op.plan is first
    op.select(5, PYRY, 8)
    drag(6, QPoint(0, 10))
    lowered = before - op.flow[PYRY]
    assert lowered[5:9] == pytest.approx(lowered[6]) and lowered[6] > 10 and not lowered[9]
    drag(30, QPoint(0, -900), held=SHIFT)
    assert op.flow[PYRY, 30] == pytest.approx(op.context.plant.max_turbine_flow_m3s)


def test_the_cells_painted_piecemeal_look_as_if_painted_whole(op):
    op.select(4, PYRY, 9)
    op.type("0\n")
    op.select(2, 3)
    op.press("Ctrl+L", "Down", "Shift+Right")
    piecemeal = op.grid.viewport().grab().toImage()
    op.context.theme.changed.emit()
    assert op.grid.viewport().grab().toImage() == piecemeal


def test_the_day_on_which_clocks_go_forward(op):
    op.start(date(2024, 3, 31), step="15 minutes", pattern=3)
    clocks = [clock for _, clock in op.grid.content.rows]
    assert len(clocks) == 92 and clocks[11:13] == ["02:45", "04:00"]
    assert op.desk.bar.period.text().startswith("23 h from Sun 31 Mar 2024 00:00")
    assert "simulated data" in op.desk.bar.period.text()
