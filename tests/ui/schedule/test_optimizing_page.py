import threading
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from PySide6.QtTest import QTest

import hqdesk
import ui.panels.schedule.optimizer
from hqdesk.schedule.request import Aim
from hqdesk.tasks.calibration import calibrate
from hqdesk.workspace import Workspace
from tests.ui.schedule.operating import LEFT
from ui.panels.schedule.figures import FigureStrip

PYRY = 5


def test_optimize_compare_and_adopt(op):
    op.start(date(2024, 3, 27))
    op.select(2, PYRY, 5)
    op.press("Ctrl+L")
    mine = op.plan
    op.press("F9", "Return")
    best, card = op.desk.rival.outcome, op.desk.comparison
    best_flow = best.simulation.turbine_flow_m3s
    assert op.plan is mine and "MWh more from the water" in op.desk.answer.text()
    assert best_flow[PYRY, 2:6] == pytest.approx(op.flow[PYRY, 2:6])
    assert card.table.all_rows()[3][2] == pytest.approx(
        best.figures.stored_mwh - op.outcome.figures.stored_mwh
    )
    assert any("Level (m): Optimized" in name for name in op.desk.plots.plant.rows()[0])
    op.press("F6", "F6")
    assert pytest.approx(best_flow - op.flow) == op.grid.content.values[:, :16].T

    before = op.flow.copy()
    op.select(8, 1, 10, 2)
    op.click(card.adopt_part)
    before[1:3, 8:11] = best_flow[1:3, 8:11]
    assert op.flow == pytest.approx(before)
    assert "out of date" in op.desk.answer.text() and "Out of date" in card.note.text()
    op.press("Ctrl+Z")
    assert op.plan is mine and "out of date" not in op.desk.answer.text()
    op.click(card.adopt_all)
    assert op.flow == pytest.approx(best_flow) and "Out of date" not in card.note.text()
    op.press("Ctrl+Z")
    op.click(card.dismiss)
    assert op.plan is mine and op.desk.figures.isVisible()


def test_stopping_keeps_the_best_so_far(op, monkeypatch):
    real, began = ui.panels.schedule.optimizer.optimize_plan, threading.Event()

    def held(river, plan, request, progress):
        began.set()
        assert progress.cancel.wait(60)
        return real(river, plan, request, progress)

    monkeypatch.setattr(ui.panels.schedule.optimizer, "optimize_plan", held)
    op.press("F9")
    QTest.mouseClick(op.dialog.confirm, LEFT)
    op.qtbot.waitUntil(began.is_set)
    assert "Stop" in op.desk.bar.optimize.text()
    op.click(op.desk.bar.optimize)
    assert "Stopped early" in op.desk.comparison.note.text()
    assert "Stop" not in op.desk.bar.optimize.text()


def test_the_stress_test_goes_out_of_date(op):
    op.press("F5")
    stress = op.desk.details.stress
    rows = stress.table.all_rows()
    assert stress.isVisible() and len(rows) == 17
    assert rows[0] == ["Plant", "20 % drier", "As expected", "20 % wetter"]
    assert any("If wet" in name for name in op.desk.plots.plant.rows()[0])
    op.select(0, PYRY, 20)
    op.type("0\n")
    assert "Out of date" in stress.status.text()
    assert not any("If wet" in name for name in op.desk.plots.plant.rows()[0])
    op.press("F5")
    assert all(
        "over" in text for row in stress.table.all_rows() if row[0] == "Pyry" for text in row[1:]
    )


def test_a_chance_of_both_limits_takes_two_lines_so_that_every_case_shows(op):
    op.press("F5")
    view = op.desk.details.stress
    _, found = view._result
    both = np.full(16, 0.45)
    view._show(
        replace(found, cases=[replace(c, chance_high=both, chance_low=both) for c in found.cases])
    )
    assert view.table.horizontalScrollBar().maximum() == 0
    assert view.table.rowHeight(0) >= 2 * view.table.fontMetrics().lineSpacing()
    assert "over, " in view.table.all_rows()[1][1]


def test_revenue_is_in_the_currency_of_the_prices(op):
    (strip,) = op.desk.findChildren(FigureStrip)
    assert [text[2] for text in strip.texts if text[0] == "Revenue"] == ["EUR"]


@pytest.fixture(scope="module")
def columbia(real_data, tmp_path_factory):
    folder, source = tmp_path_factory.mktemp("columbia"), real_data / "columbia"
    zone = "America/Los_Angeles"
    hqdesk.run("init", folder, "--plants", source / "plants.csv", "--timezone", zone)
    hqdesk.run("import", folder, *sorted(source.glob("hourly/*.csv")))
    workspace = Workspace.open(folder)
    calibrate(workspace, date(2015, 9, 1), date(2015, 11, 30))
    return workspace


@pytest.mark.real_data
def test_the_real_river_from_prices_to_an_impossible_load(sit_down, columbia, real_data):
    op = sit_down(columbia)
    op.start(date(2015, 11, 1))
    clocks = [clock for _, clock in op.grid.content.rows]
    assert len(clocks) == 25 and clocks[1:3] == ["01:00 PDT", "01:00 PST"]
    op.press("F9")
    op.tick(op.dialog.aims[Aim.REVENUE])
    op.press("Return")
    assert "needs a price" in op.notice

    op.menu("Import prices", real_data / "columbia/price-2015.csv")
    assert np.isfinite(op.plan.price).all()
    op.press("F9")
    op.tick(op.dialog.safe)
    op.dialog.buffers[1].setText("99")
    op.press("Return")
    assert "It must be from 0 to" in op.dialog.objection.text()
    op.type("2\n")
    rival = op.desk.rival
    assert rival.aim is Aim.REVENUE and "earns" in op.desk.answer.text()
    assert "least buffers cost" in op.desk.comparison.note.text()
    assert rival.outcome.buffer_h[1, 8:20].min() >= 1.95

    op.select(12, 1)
    op.type("90000\n")
    op.press("F9")
    op.tick(op.dialog.aims[Aim.LOAD], op.dialog.safe)
    op.press("Return")
    unmet = op.desk.details.unmet
    assert unmet.isVisible() and "nearest schedule" in op.desk.comparison.note.text()
    assert any("short of the load by" in text and "11:00" in text for text in unmet.texts())
