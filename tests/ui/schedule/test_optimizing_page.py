import threading
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from PySide6.QtTest import QTest

import hqdesk
from hqdesk.calibration.workflow import calibrate
from hqdesk.core.timeline import day_start
from hqdesk.scheduling import optimizing
from hqdesk.scheduling.request import Objective
from hqdesk.scheduling.text import Shortest
from hqdesk.storage.workspace import Workspace
from tests.ui.schedule.operating import LEFT
from ui.panels.schedule import optimizer
from ui.panels.schedule.figures import FigureStrip

PYRY = 5


def test_optimize_compare_and_adopt(op):
    op.start(date(2024, 3, 27))
    op.select(2, PYRY, 5)
    op.press("Ctrl+L")
    mine = op.plan
    op.press("F9", "Return")
    best, card = op.desk.compared.outcome, op.desk.comparison
    best_flow = best.simulation.turbine_flow_m3s
    assert op.plan is mine and f"{op.desk.compared.optimized.gain:.0f} MWh" in op.desk.answer.text()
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
    real, began = optimizing.optimize_plan, threading.Event()

    def held(river, plan, request, progress):
        began.set()
        assert progress.cancel.wait(60)
        return real(river, plan, request, progress)

    monkeypatch.setattr(optimizing, "optimize_plan", held)
    op.press("F9")
    QTest.mouseClick(op.dialog.confirm, LEFT)
    op.qtbot.waitUntil(began.is_set)
    assert "Stop" in op.desk.bar.optimize.text()
    op.click(op.desk.bar.optimize)
    assert op.desk.compared.optimized.status == "stopped"
    assert "stopped early" in op.desk.comparison.note.text()
    assert "Stop" not in op.desk.bar.optimize.text()


def test_the_stress_test_follows_the_edits_unasked(op):
    plant, chance = op.stress.likeliest
    assert (
        f"{100 * chance:.0f} % at {op.context.workspace.cascade.plants[plant].label}"
        in op.desk.risk.text()
    )
    assert not any("If wet" in name for name in op.desk.plots.plant.rows()[0])
    op.press("F5")
    stress = op.desk.details.stress
    rows = stress.table.all_rows()
    assert stress.isVisible() and len(rows) == 17
    assert rows[0] == ["Plant", "20 % drier", "As expected", "20 % wetter"]
    assert any("If wet" in name for name in op.desk.plots.plant.rows()[0])
    op.select(0, PYRY, 20)
    op.type("0\n")
    assert op.stress.cases[1].chance_high[PYRY] == 1
    assert "0 min at Pyry" in op.desk.risk.text() and "100 %" in op.desk.risk.text()
    assert all(
        "over" in text for row in stress.table.all_rows() if row[0] == "Pyry" for text in row[1:]
    )


def test_a_chance_of_both_limits_takes_two_lines_so_that_every_case_shows(op):
    op.press("F5")
    view = op.desk.details.stress
    found = op.stress
    both = np.full(16, 0.45)
    cases = [replace(each, chance_high=both, chance_low=both) for each in found.cases]
    view._show([(op.outcome, replace(found, cases=cases))])
    assert view.table.horizontalScrollBar().maximum() == 0
    assert view.table.rowHeight(0) >= 2 * view.table.fontMetrics().lineSpacing()
    assert "over, " in view.table.all_rows()[1][1]


def test_the_optimized_line_stays_beside_the_stress_test(op):
    op.start(date(2024, 3, 27))
    op.press("F9", "Return", "F5")
    names = op.desk.plots.plant.rows()[0]
    assert any("Optimized" in name for name in names) and any("If wet" in name for name in names)
    best = op.desk.compared.outcome
    assert op.desk.details.stress.of(best) is not None
    assert Shortest.of(best.buffer_h).text(best) in op.desk.risk.text()


def test_buffers_are_kept_by_default_and_the_aim_unticks_nothing(op):
    op.press("F9")
    boxes = op.dialog.safe, op.dialog.strategic
    for objective in (Objective.REVENUE, Objective.LOAD, Objective.LEAST_WATER):
        op.tick(op.dialog.aims[objective])
        assert all(box.isChecked() for box in boxes)
    usual = [float(field.placeholderText()) for field in op.dialog.buffers]
    assert usual == op.desk.editor.low_ends_h.tolist() and min(usual) >= 0.25


def test_a_saved_schedule_keeps_its_aim_buffers_and_notes(op, monkeypatch):
    monkeypatch.setattr(optimizer.Optimizer, "_start", lambda _: None)
    op.start(date(2024, 3, 27))
    notes = op.plan.terms.notes
    op.press("F9")
    op.tick(op.dialog.aims[Objective.REVENUE])
    op.dialog.buffers[PYRY].setText("20")
    op.press("Return")
    short = [each for each in op.outcome.violations if each.kind == "buffer"]
    assert {each.plant for each in short} == {PYRY}
    op.save("Night")
    op.start(date(2024, 3, 20))
    assert op.plan.terms.request is None
    op.press("Ctrl+Shift+O", "Return")
    assert [each for each in op.outcome.violations if each.kind == "buffer"] == short
    assert notes and all(note in op.desk.details.notes.toPlainText() for note in notes)
    op.press("F9")
    assert (op.dialog.objective, op.dialog.buffers[PYRY].text()) == (Objective.REVENUE, "20")


def test_production_lost_against_the_saved_schedule_is_a_violation(op):
    def lost():
        return [
            (b.first_step, b.stop_step)
            for b in op.outcome.violations
            if b.kind == "production_lost"
        ]

    op.select(3, 15)
    op.type("0\n")
    assert lost() == []
    op.save("Night")
    op.select(8, 15, 9)
    op.type("0\n")
    assert lost() == [(8, 10)]
    op.press("Ctrl+S", "Return")
    assert lost() == []


def test_a_schedule_under_way_keeps_the_steps_that_have_begun(op, monkeypatch):
    op.start(date(2024, 3, 27))
    mine, clock = op.plan, [op.plan.timeline.edges[4] + 60.0]
    monkeypatch.setattr(Workspace, "now", lambda _: clock[0])
    op.press("F9", "Return")
    changed = (op.desk.compared.outcome.plan.unit_flow_m3s != mine.unit_flow_m3s).any(0)
    assert changed.argmax() == 5
    clock[0] += 3600
    op.click(op.desk.comparison.adopt_all)
    assert (op.plan.unit_flow_m3s != mine.unit_flow_m3s).any(0).argmax() == 6


def test_new_offers_tomorrow_and_later_days(op, monkeypatch):
    monkeypatch.setattr(Workspace, "yesterday", lambda _: date(2024, 4, 2))
    zone = op.context.workspace.cascade.zone
    op.click(op.desk.bar.new)
    op.tick(op.dialog.tomorrow)
    op.click(op.dialog.confirm)
    assert (op.plan.timeline.start, op.outcome.violations) == (
        day_start(date(2024, 4, 4), zone),
        [],
    )
    op.start(date(2024, 4, 8))
    assert op.plan.timeline.start == day_start(date(2024, 4, 8), zone)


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
    op.tick(op.dialog.aims[Objective.REVENUE])
    op.press("Return")
    assert "price" in op.notice and op.desk.compared is None

    op.menu("Import prices", real_data / "columbia/price-2015.csv")
    assert np.isfinite(op.plan.price).all()
    op.press("F9")
    op.dialog.buffers[1].setText("99")
    op.press("Return")
    assert "It must be from 0 to" in op.dialog.objection.text()
    op.type("2\n")
    compared = op.desk.compared
    assert (
        compared.optimized.request.objective is Objective.REVENUE
        and "revenue" in op.desk.answer.text()
    )
    assert "buffers cost" in op.desk.comparison.note.text()
    assert compared.outcome.buffer_h[1, 8:20].min() >= 1.95

    op.select(12, 1)
    op.type("90000\n")
    op.press("F9")
    op.tick(op.dialog.aims[Objective.LOAD], op.dialog.safe)
    op.press("Return")
    unmet = op.desk.details.unmet
    assert unmet.isVisible() and "nearest schedule" in op.desk.comparison.note.text()
    assert any("load" in text and "11:00" in text for text in unmet.texts())
