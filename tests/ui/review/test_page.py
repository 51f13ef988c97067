import subprocess
import sys
import threading
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLabel, QScrollArea

from hqdesk.data.exporting import export_file
from hqdesk.review import judging
from hqdesk.review.model_check import check_model
from hqdesk.review.text import answer, caveats, orders, qualifications, verdict
from hqdesk.storage.workspace import Workspace
from ui.units import NO_VALUE, Units, number_text
from ui.widgets.card import Card

LEFT = Qt.MouseButton.LeftButton
YESTERDAY, DAY_BEFORE = date(2024, 3, 13), date(2024, 3, 12)


def press(page, *keys):
    for each in keys:
        QTest.keySequence(page.window().windowHandle(), QKeySequence(each))


def await_review(qtbot, page):
    qtbot.waitUntil(lambda: bool(page.basis.text()), timeout=60_000)
    assert page.results.isVisible()
    return page


def await_buttons(qtbot, page):
    qtbot.waitUntil(lambda: page.message.isVisible() and bool(page.message.buttons), timeout=60_000)
    assert not page.results.isVisible()
    return [button.text() for button in page.message.buttons]


def columns(plot):
    headers, *rows = plot.rows()
    return {header: [row[place] for row in rows] for place, header in enumerate(headers)}


@pytest.fixture
def demo_page(qtbot, open_page, demo):
    return await_review(qtbot, open_page(demo))


@pytest.fixture
def page(qtbot, open_page, lone_plant):
    return await_review(qtbot, open_page(lone_plant))


def test_it_opens_on_yesterday_with_the_engines_words_and_figures(demo_page, engine, demo):
    results, review = demo_page.results, engine.review(demo)
    assert engine.calls == [(YESTERDAY, None)]
    assert threading.main_thread() not in engine.threads
    judged = engine.result(demo).judged
    assert results.answer.text() == answer(judged.best)
    assert results.caveats.text().endswith(" ".join(caveats(review)))
    assert results.verdict.text().endswith(qualifications(judged)[-1])
    assert "inferred" in results.caveats.text() and results.against_plan.isHidden()
    assert results.caveats.visibleRegion().boundingRect() == results.caveats.rect()
    assert demo_page.basis.text().startswith("Calibration")
    assert results.figures.saving.value.text() == number_text(judged.best.saved_mwh)
    assert results.figures.saving.note.text().startswith(number_text(judged.best.net_mwh))
    assert f"{check_model(review).power_error_percent:.2f} %" in demo_page.basis.text()
    table = {row[0]: row[1:] for row in results.comparison.table.all_rows()}
    assert table["Saving (MWh)"][2] == pytest.approx(judged.best.saved_mwh)
    press(demo_page, "Alt+K")
    head, *rows = results.comparison.table.all_rows()
    table, both = {row[0]: row[1:3] for row in rows}, (review.simulated, review.optimized)
    assert head[1:3] == ["As run", "Optimized"]
    assert table["Shortest buffer (h)"] == pytest.approx([review.buffer_h(s).min() for s in both])
    assert table["Starts in the hours after"] == [s.unit_starts[:, 24:].sum() for s in both]


def test_list_keys_and_plots_share_one_selection(qtbot, demo_page, engine, demo):
    results, review = demo_page.results, engine.review(demo)
    table = results.plants.table
    press(demo_page, "Alt+S")
    qtbot.mouseClick(
        table.viewport(), LEFT, pos=table.visualRect(table.model().index(3, 1)).center()
    )
    press(demo_page, "Down", "Ctrl+Down", "Ctrl+Down", "Ctrl+Up")
    assert demo_page.context.plant_index == table.currentIndex().row() == 5
    assert results.plots.plant.currentText() == demo.cascade.plants[5].label
    shown = columns(results.plots.schedule)
    for name, run in (("As run", review.simulated), ("Optimized", review.optimized)):
        flow = shown[f"Turbine flow (m³/s): {name}"]
        assert flow[:-1] == pytest.approx(run.turbine_flow_m3s[5, :24])
        assert shown[f"Buffer (h): {name}"][1:] == pytest.approx(review.buffer_h(run)[5])
        assert shown[f"Level (m): {name}"] == pytest.approx(run.forebay_m[5, :25])
        assert shown[f"Units running: {name}"][:-1] == pytest.approx(run.units_running[5, :24])
    limits = review.simulated.conditions.limits
    assert shown["Level (m): Upper limit"][0] == limits.max_level_m[5, 0]
    gained_m = review.optimized.forebay_m[5, 24] - review.simulated.forebay_m[5, 24]
    assert table.all_rows()[6][2] == pytest.approx(100 * gained_m)


def test_the_hours_after_end_with_the_measurements(qtbot, demo_page):
    press(demo_page, "Alt+S", "Alt+A")
    plots = demo_page.results.plots
    qtbot.waitUntil(plots.afterwards.isChecked)
    assert columns(plots.schedule)["Time"][-1] == "2024-03-14T11:00:00+02:00"


def test_model_check_shows_the_rivers_power_and_the_plants_levels(demo_page, engine, demo):
    check, plots = check_model(engine.review(demo)), demo_page.results.plots
    press(demo_page, "Alt+M", "Ctrl+Down")
    assert plots.model.isVisible() and not plots.schedule.isVisible()
    shown = columns(plots.model.plot)
    for header, values in {
        "Whole river's power (MW): Measured": check.measured_mw.sum(0),
        "Its error (MW): Error of the sum": check.total_error_mw,
        "Its error (MW): Sum of absolute errors": check.plantwise_error_mw,
    }.items():
        assert shown[header][:-1] == pytest.approx(values, nan_ok=True)
    tailwater = shown["This plant's level error (cm): Tailwater"][1:]
    assert tailwater == pytest.approx(100 * check.tailwater_error_m[1], nan_ok=True)


def test_the_verdict_and_the_causes(demo_page, engine, demo):
    results = demo_page.results
    assert results.verdict.text().startswith(verdict(demo_page.top.reviewed.judged.best.assessment))
    press(demo_page, "Alt+U", "Ctrl+Down")
    view = results.plots.causes
    assert view.isVisible()
    _, river, plant = view.table.all_rows()
    assert river[-1] == pytest.approx(engine.result(demo).saved_mwh)
    assert sum(columns(view.plot)["This plant's gain (MW): Head"][:-1]) == pytest.approx(plant[1])


def test_the_advice_comes_first_and_a_chosen_move_is_plotted(qtbot, demo_page, engine, demo):
    view, result = demo_page.results.plots.advice, engine.result(demo)
    assert view.isVisible() and "EUR" in view.afterwords.text()
    assert [text[3:] for text in view.moves.sentences] == orders(
        result.judged, Units.METRIC.wording
    )
    demo_page.window().resize(1920, 1050)
    qtbot.waitUntil(view.plot.isVisible)
    second = result.advice.moves[1]
    at = view.moves.visualItemRect(view.moves.item(1)).center()
    qtbot.mouseClick(view.moves.viewport(), LEFT, pos=at)
    assert demo_page.context.plant_index == second.move.plant
    flow = columns(view.plot)[f"{demo_page.context.plant.label}: turbine flow (m³/s): With move 2"]
    assert flow[:-1] == pytest.approx(second.alone.turbine_flow_m3s[second.move.plant, :24])
    demo_page.context.set_units(Units.US)
    assert view.moves.currentRow() == 1
    assert not any(" cm" in text or "m³/s" in text for text in view.moves.sentences)


def test_one_click_opens_the_advice_as_a_schedule_beside_the_real_day(
    qtbot, demo_page, engine, demo
):
    advice, pages = engine.result(demo).advice, demo_page.window().pages
    qtbot.mouseClick(demo_page.results.plots.advice.open, LEFT)

    def desk():
        return getattr(pages.built.get("schedule"), "desk", None)

    qtbot.waitUntil(lambda: bool(desk() and desk().compared), timeout=60_000)
    outcome, as_run = desk().editor.outcome, desk().compared.outcome
    assert desk().isVisible()
    assert outcome.plan.unit_flow_m3s == pytest.approx(
        advice.together.schedule.unit_flow_m3s[:, :24]
    )
    assert outcome.figures.total_mwh - as_run.figures.total_mwh == pytest.approx(
        advice.gain_mwh, 1e-3
    )


def test_a_search_that_fell_back_is_said_so(qtbot, open_page, make_chain, monkeypatch):
    solve = judging.hindsight
    monkeypatch.setattr(judging, "hindsight", lambda *a: replace(solve(*a), status="fallback"))
    page = await_review(qtbot, open_page(make_chain(["Falls"])))
    assert (notes := qualifications(page.top.reviewed.judged))
    assert page.top.reviewed.judged.best.status == "fallback"
    assert "failed" in page.results.verdict.text()
    assert all(note in page.results.verdict.text() for note in notes)


def test_us_units_need_no_new_review(demo_page, engine, demo):
    demo_page.context.set_units(Units.US)
    review, results = engine.review(demo), demo_page.results
    table = {row[0]: row[1:] for row in results.comparison.table.all_rows()}
    release_m3 = review.account(review.simulated).strategic_release_m3
    assert table["Strategic release (acre-ft)"][0] == pytest.approx(release_m3 / 1233.48184)
    assert results.plants.table.all_rows()[0][1] == "Mean head (in)"
    assert "Level (ft): Optimized" in columns(results.plots.schedule)
    assert len(engine.calls) == 1


def test_another_day_clears_every_figure_and_only_the_newest_is_shown(qtbot, page, engine):
    results = page.results
    engine.go.clear()
    press(page, "Alt+Left", "Alt+Left", "Alt+Left", "Alt+Right", "Alt+Right")
    assert page.context.day == page.bar.picker.day == DAY_BEFORE
    assert results.answer.text() == "Reviewing 12 March 2024…"
    assert results.figures.saving.value.text() == results.figures.advice.value.text() == NO_VALUE
    assert results.caveats.text() == page.basis.text() == ""
    assert results.plots.schedule.rows()[1:] == results.plots.model.plot.rows()[1:] == []
    for table in (results.comparison.table, results.plants.table):
        assert table.model().index(0, 1).data() == NO_VALUE
    engine.go.set()
    await_review(qtbot, page)
    assert columns(results.plots.schedule)["Time"][0].startswith("2024-03-12")
    assert date(2024, 3, 10) not in dict(engine.calls)


def test_a_typed_day_needs_no_enter(page, engine):
    engine.go.clear()
    press(page, "Alt+D", "1", "2")
    assert page.context.day == DAY_BEFORE
    assert page.results.figures.saving.value.text() == NO_VALUE


def test_findings_are_kept_until_the_data_changes(qtbot, page, engine):
    qtbot.mouseClick(page.bar.stepper.previous, LEFT)
    await_review(qtbot, page)
    qtbot.mouseClick(page.bar.stepper.following, LEFT)
    assert page.context.jobs.idle
    assert columns(page.results.plots.schedule)["Time"][0].startswith("2024-03-13")
    page.context.data_changed.emit()
    await_review(qtbot, page)
    qtbot.mouseClick(page.bar.stepper.previous, LEFT)
    await_review(qtbot, page)
    assert [day for day, _ in engine.calls] == [YESTERDAY, DAY_BEFORE] * 2


def test_a_longer_period_reaches_back_from_the_end_of_the_history(qtbot, page, engine):
    qtbot.keyClick(page.bar.length, Qt.Key.Key_Down)
    await_review(qtbot, page)
    assert engine.calls[1:] == [(DAY_BEFORE, 48)]
    assert len(columns(page.results.plots.schedule)["Time"]) == 49
    press(page, "Alt+Right")
    assert await_buttons(qtbot, page)[0] == "Go to the last measured 2 days"
    press(page, "Alt+End")
    await_review(qtbot, page)
    assert page.context.day == DAY_BEFORE


def test_a_cancelled_review_can_be_started_again(qtbot, page, engine):
    engine.go.clear()
    press(page, "F5", "Ctrl+.")
    assert await_buttons(qtbot, page) == ["Review again"]
    assert "cancelled" in page.message.title.text()
    engine.go.set()
    press(page, "Return")
    await_review(qtbot, page)
    assert page.results.plants.table.hasFocus()


def test_a_fault_is_told_plainly(qtbot, page, engine):
    engine.error = ZeroDivisionError("inner detail")
    press(page, "F5")
    assert await_buttons(qtbot, page) == ["Review again"]
    assert "log" in page.message.detail.text() and "inner" not in page.message.detail.text()


def test_from_an_empty_workspace_through_import_to_an_old_day(
    qtbot, open_page, make_chain, monkeypatch, tmp_path
):
    source, path = make_chain(["Old"], last=date(2015, 12, 31)), tmp_path / "old.csv"
    export_file(source, path, *source.measured_days())
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    page = open_page(Workspace.create(tmp_path / "new", source.cascade))
    assert await_buttons(qtbot, page) == ["Import measurements…"]
    press(page, "Return")
    data = page.window().pages.built["data"]
    qtbot.waitUntil(
        lambda: bool(data.content and data.content.importing.confirm.isVisible()), timeout=60_000
    )
    qtbot.mouseClick(data.content.importing.confirm, LEFT)
    page.context.show_page("review")
    assert page.message.title.text() == "Importing measurements…"
    assert await_buttons(qtbot, page)[0] == "Go to the last measured day"
    qtbot.mouseClick(page.message.buttons[0], LEFT)
    await_review(qtbot, page)
    assert page.context.day == date(2015, 12, 31)
    page.context.set_day(date(2001, 1, 1))
    assert await_buttons(qtbot, page)[0] == "Go to the first measured day"


def test_unmeasured_power_gives_no_reassuring_figure(page):
    assert "%" not in page.basis.text()
    assert page.results.verdict.text().startswith("Not assessable")
    assert "No power was measured" in page.results.plots.model.explanation.text()


def test_a_plants_name_stays_text(page):
    name = page.context.plant.label
    assert page.results.plots.plant.currentText() == name
    press(page, "Ctrl+C")
    assert QGuiApplication.clipboard().text().startswith(f"{name}\t")
    marked_up = [each for each in page.findChildren(QLabel) if name in each.text()]
    assert all(each.textFormat() == Qt.TextFormat.PlainText for each in marked_up)


def test_tab_reaches_every_control_in_reading_order(page):
    bar, results = page.bar, page.results
    plots = results.plots
    order = [
        bar.picker,
        bar.stepper.following,
        bar.length,
        bar.latest,
        page.top.report,
        page.results.typicality.button,
        plots.plant,
        plots.afterwards,
    ]
    order += [plots.tabs, plots.schedule, results.comparison.tabs, results.comparison.table]
    order.append(results.plants.table)
    press(page, "Alt+S")
    bar.stepper.previous.setFocus()
    reached = []
    for _ in range(len(order) + 2):  # the picker has three parts
        press(page, "Tab")
        reached.append(QApplication.focusWidget())
    assert list(dict.fromkeys(reached)) == order


def test_twenty_long_names_fit_wide_and_narrow_windows(qtbot, open_page, make_chain):
    river = make_chain([f"Upper Long Portage Generating Station {n}" for n in range(20)])
    page = await_review(qtbot, open_page(river))
    window, results = page.window(), page.results
    assert [row[0] for row in results.plants.table.all_rows()[1:]] == [
        plant.label for plant in river.cascade.plants
    ]
    plot = results.plots.schedule
    for row, spills in ((0, False), (19, True)):
        page.context.set_plant_index(row)
        plot.set_crosshair(plot.shown_period[0])
        assert (("spill", "As run") in plot.read_out()) == spills

    def fits(side_by_side):
        assert (results.plants.x() > results.plots.x()) == side_by_side
        assert window.findChild(QScrollArea).horizontalScrollBar().maximum() == 0
        assert results.plants.table.horizontalScrollBar().maximum() == 0
        cards = [card for card in page.findChildren(Card) if card.isVisible()]
        boxes = [QRect(c.mapTo(page, QPoint()), c.size()) for c in cards]
        assert all(page.rect().contains(box) for box in boxes)
        assert sum(one.intersects(other) for one in boxes for other in boxes) == len(boxes)
        assert (
            results.plants.table.geometry().bottom() < results.plants.findChildren(QLabel)[-1].y()
        )
        assert results.comparison.table.height() == results.comparison.table.sizeHint().height()

    for width, height in ((1920, 1050), (960, 510), (1366, 740), (1366, 600)):
        window.resize(width, height)
        for view in (0, 1, 3):
            results.plots.tabs.setCurrentIndex(view)
            window.grab()  # painting settles the plots' least height
            QApplication.processEvents()
            qtbot.waitUntil(lambda: fits(window.width() > 1000))


def test_the_page_loads_without_the_engine():
    code = (
        "import sys, ui.panels.review.page;"
        "print([m for m in sys.modules if m.startswith(('hqdesk.simulation', 'hqdesk.review'))])"
    )
    root = Path(__file__).parents[3]
    done = subprocess.run([sys.executable, "-c", code], cwd=root, capture_output=True, text=True)
    assert done.stdout.strip() == "[]", done.stderr


def test_after_midnight_the_new_yesterday_is_offered(qtbot, monkeypatch, open_page, lone_plant):
    page = open_page(lone_plant)
    shown, bar = page.context.day, page.bar
    assert bar.new_day.isHidden()
    monkeypatch.setattr(type(lone_plant), "yesterday", lambda _: date(2024, 3, 14))
    bar.calendar_timer.start(0)
    qtbot.waitUntil(bar.new_day.isVisible)
    assert (page.context.day, bar.new_day.text()) == (shown, "Review yesterday, 14 Mar")
    qtbot.mouseClick(bar.new_day, Qt.MouseButton.LeftButton)
    assert page.context.day == date(2024, 3, 14) and bar.new_day.isHidden()


def test_a_copied_picture_is_headed_by_its_plant_and_says_it_is_simulated(qtbot, open_page, demo):
    page = open_page(demo)
    qtbot.waitUntil(page.results.isVisible, timeout=60_000)
    press(page, "Alt+S")
    plot = page.results.plots.schedule
    assert plot.title.startswith("Schedule at Routa · Tuulijoki demo river (simulated data)")
    plot.setFocus()
    qtbot.keyClick(plot, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    picture = QApplication.clipboard().image()
    assert len({picture.pixel(x, 18) for x in range(200)}) > 2  # there is writing above the plot
    assert picture.height() > plot.height() + 30


def test_a_plant_chosen_elsewhere_is_in_view_in_the_list(qtbot, open_page, demo):
    page = open_page(demo)
    page.window().context.set_plant_index(15)
    table = await_review(qtbot, page).results.plants.table
    assert table.verticalScrollBar().maximum() > 0
    qtbot.waitUntil(
        lambda: table.viewport().rect().contains(table.visualRect(table.currentIndex()))
    )
