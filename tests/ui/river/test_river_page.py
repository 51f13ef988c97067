import csv
import math
import subprocess
import sys
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest
from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QScrollArea

from hqdesk.monitoring.feeds.feed import FeedStatus
from hqdesk.monitoring.feeds.settings import (
    PASSWORD_VARIABLE,
    FeedSettings,
    OpcUaSettings,
    save_feed_settings,
)
from hqdesk.monitoring.settings import WatchSettings
from hqdesk.monitoring.workflow import load_watch_settings, save_watch_settings
from ui.units import Units

LEFT, KEY = Qt.MouseButton.LeftButton, Qt.Key
ALT, CONTROL = Qt.KeyboardModifier.AltModifier, Qt.KeyboardModifier.ControlModifier
FALLS = "<b>Falls</b> & Co"


@pytest.fixture
def until(qtbot):
    return lambda holds: qtbot.waitUntil(lambda: bool(holds()), timeout=20_000)


@pytest.fixture
def press(qtbot):
    def press(key, modifier=Qt.KeyboardModifier.NoModifier):
        qtbot.keyClick(QApplication.focusWidget() or QApplication.activeWindow(), key, modifier)

    return press


@pytest.fixture
def saved(monkeypatch, tmp_path):
    """Reads the CSV file that was last exported."""
    path = tmp_path / "saved.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    return lambda: list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))


def faces(page):
    return page.desk.board.gauges.faces


def dialog(page):
    return next((each for each in page.findChildren(QDialog) if each.isVisible()), None)


def retype(qtbot, field, text):
    field.setFocus()
    field.selectAll()
    qtbot.keyClicks(field, text)


def test_the_window_and_the_page_open_without_the_heavy_libraries():
    script = (
        "import sys, ui.event_loop, ui.panels.river.page;"
        "print(*{'scipy', 'pandas', 'asyncua', 'pyqtgraph'} & set(sys.modules))"
    )
    root = Path(__file__).parents[3]
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, ""), done.stderr


def test_gauges_and_schematic_show_the_river_and_share_the_selection(
    qtbot, open_river, steady_river, press, until
):
    workspace = steady_river(simulated=True)
    save_watch_settings(workspace, WatchSettings({"P0": (6, 12), "P1": (1, 2)}))
    page = open_river(workspace)
    short, long = faces(page)
    assert short.buffer_h == long.buffer_h == pytest.approx(5, abs=0.02)
    assert short.verdict == "Short: spill risk"
    assert long.verdict.startswith("Long: −6.") and long.verdict.endswith("MWh a day")
    assert (long.name, long.trend) == (FALLS, "→ steady")
    assert (
        page.bar.sentence.text().split() == f"The buffer at Upper is short, {short.time}.".split()
    )
    assert page.bar.status.text().startswith("Simulated data")

    schematic, gauges = page.desk.pane.schematic, page.desk.board.gauges
    assert (schematic.looks[0].fill, schematic.looks[0].units) == (0.5, "1/1 units")
    qtbot.mouseClick(gauges, LEFT, pos=gauges.box(1).center().toPoint())
    assert (schematic.selected, page.desk.plant.name.text()) == (1, FALLS)
    press(KEY.Key_Up)
    assert page.context.plant_index == schematic.selected == 0
    page.context.set_units(Units.US)
    assert schematic.looks[0].output.split() == ["3.53", "kcfs"]
    headers = page.desk.plant.trace.rows()[0]
    assert {"Level (ft): If flows hold", "Flow (kcfs): Out", "Buffer (h): Lower limit"} < {*headers}


def test_a_bad_sample_blanks_its_gauge_and_the_sentence_says_so(
    open_river, steady_river, meters, until
):
    page = open_river(steady_river())
    meters.tell({"P1.forebay": math.nan})
    until(lambda: faces(page)[1].buffer_h is None)
    assert faces(page)[1].time == "no data"
    assert faces(page)[1].verdict.startswith("Forebay") and "invalid" in faces(page)[1].verdict
    assert page.desk.pane.schematic.looks[1].fill is None
    assert page.bar.sentence.text().startswith("No known buffer is short")
    assert page.bar.sentence.text().endswith("1 plant has no data.")
    page.context.watch._distrust()
    assert not page.desk.isVisible()
    assert page.window().signs.alerts.text() == "Not watching"


def test_an_alert_is_told_on_any_page_acknowledged_shelved_and_logged(
    qtbot, open_river, steady_river, meters, press, until, saved
):
    page = open_river(steady_river())
    window, card = page.window(), page.desk.alerts
    sign = window.signs.alerts
    page.context.set_units(Units.US)
    window.pages.setCurrentWidget(window.pages.placeholder)
    meters.tell({"P1.forebay": 980.0254})
    until(lambda: sign.text() == "■ 1 alert")
    assert not card.list.entries  # a hidden page does no work
    qtbot.mouseClick(sign, LEFT)
    assert card.list.hasFocus()
    assert all(part in card.list.item(0).text() for part in (FALLS, "1.0\xa0in", "upper"))
    assert (faces(page)[1].urgency, faces(page)[0].urgency) == ("alarm", "")

    press(KEY.Key_A, ALT)
    until(lambda: sign.text() == "■ 1 alert, seen")
    qtbot.mouseClick(card.shelve, LEFT)
    for key in (KEY.Key_Down, KEY.Key_Return):
        qtbot.keyClick(card.shelves, key)
    until(lambda: sign.text() == "1 shelved")
    alert = card.list.current.alert
    assert alert.shelved_until - alert.since == pytest.approx(3600, abs=120)
    assert faces(page)[1].urgency == "" and "upper limit" in faces(page)[1].verdict
    qtbot.mouseClick(card.unshelve, LEFT)
    until(lambda: sign.text() == "■ 1 alert")

    assert page.context.watch.session.close(10)  # which stores the rest of the log
    qtbot.mouseClick(card.log, LEFT)
    until(dialog(page).export.isEnabled)
    qtbot.mouseClick(dialog(page).export, LEFT)
    events = [row[1].split()[0] for row in saved()[1:]]
    assert events == ["Unshelved", "Shelved", "Acknowledged", "Raised"]


def test_old_history_offers_a_replay_which_is_marked_and_steered(
    qtbot, open_river, steady_river, press, until
):
    page = open_river(steady_river(ended_h_ago=24 * 30))
    watch, bar, signs = page.context.watch, page.replay, page.window().signs
    assert [(face.buffer_h, "30 days" in face.verdict) for face in faces(page)] == [
        (None, True)
    ] * 2
    assert signs.alerts.text() in ("Data missing", "▲ 1 alert")
    assert page.bar.replay.property("kind") == "primary"
    press(KEY.Key_R, ALT)
    until(bar.isVisible)
    assert faces(page)[0].buffer_h == pytest.approx(5, abs=0.02)
    assert signs.replay.isVisible() and signs.age.text() == "data 30 days old"
    assert page.bar.sentence.text().startswith("Replay: ")

    start = watch.snapshot.replay.time
    qtbot.keyClick(bar.slider, KEY.Key_PageDown)
    until(lambda: watch.snapshot.replay.time == start - 86400)
    until(lambda: bar.day.day.toordinal() == 719163 + (start - 86400) // 86400)
    bar.day.set_day(bar.day.day - timedelta(5))
    until(lambda: watch.snapshot.replay.time == start - 6 * 86400)
    qtbot.keyClick(bar.speed, KEY.Key_Down)
    qtbot.mouseClick(bar.play, LEFT)
    until(lambda: watch.snapshot.replay.time > start - 6 * 86400)
    assert (bar.play.text(), watch.snapshot.replay.speed) == ("Pause", 3600)
    press(KEY.Key_P, ALT)
    until(lambda: bar.play.text() == "Play")
    qtbot.mouseClick(page.bar.replay, LEFT)
    until(bar.isHidden)
    assert signs.replay.isHidden() and faces(page)[0].buffer_h is None


def test_managers_set_ranges_and_a_reversed_one_is_refused(qtbot, open_river, steady_river, until):
    page = open_river(workspace := steady_river())
    qtbot.mouseClick(page.bar.ranges, LEFT)
    form = dialog(page)
    row = form.rows["P1"]
    assert row.range_h == page.context.watch.snapshot.proposed_ranges["P1"]
    retype(qtbot, row.low, "12")
    qtbot.mouseClick(form.confirm, LEFT)
    assert form.objection.text().startswith(f"{FALLS}: the shortest")
    retype(qtbot, row.high, "20")
    retype(qtbot, form.stale, "120")
    qtbot.keyClick(form.turbines_only, KEY.Key_Space)
    qtbot.mouseClick(form.confirm, LEFT)
    until(lambda: faces(page)[1].range_h == (12, 20))
    assert load_watch_settings(workspace) == WatchSettings({"P1": (12, 20)}, True, 7200)
    assert "turbines stop" in page.desk.legend.text()


def test_the_drill_and_the_days_follow_the_plant(
    qtbot, open_river, steady_river, press, until, saved
):
    page = open_river(steady_river(lower_by_m=0.2))
    page.context.set_plant_index(0)
    drill, days = page.desk.plant.drill, page.desk.plant.days
    press(KEY.Key_I, ALT)
    until(lambda: drill.drill)
    assert [row[2] for row in drill.table.all_rows()[1:]] == [
        f"{FALLS} runs dry",
        "Upper overflows",
    ]
    assert drill.table.all_rows()[2][3] == pytest.approx(80, abs=1.5)  # 5 h of 24 are stored
    press(KEY.Key_Down, CONTROL)
    until(lambda: drill.answer.text().startswith(f"If {FALLS} trips at "))

    press(KEY.Key_O, ALT)
    until(lambda: days.plot.layers)
    assert len(days.plot.layers.chosen.laid.days) == 14
    days.fields[0].set_day(days.fields[1].day - timedelta(2))
    until(lambda: days.plot.layers)
    next(action for action in days.plot.actions() if "CSV" in action.text()).trigger()
    assert [row[0] for row in saved()[:5]] == ["Period", "Chosen", "Chosen", "Chosen", "Reference"]
    assert float(saved()[1][2]) == pytest.approx(7)
    days.fields[3].set_day(days.fields[2].day)
    until(lambda: days.plot.layers and days.plot.layers.reference.laid is None)
    assert days.note.text() == days.plot.layers.reference.reason != ""
    days.plot.setFocus()
    press(KEY.Key_C, CONTROL)
    assert QApplication.clipboard().image().height() > days.plot.height()


def test_the_password_is_asked_for_after_a_restart(
    qtbot, monkeypatch, open_river, steady_river, meters, until
):
    monkeypatch.delenv(PASSWORD_VARIABLE, raising=False)
    feed = FeedSettings("opcua", opcua=OpcUaSettings("opc.tcp://127.0.0.1:4840", user="desk"))
    save_feed_settings(workspace := steady_river(), feed)
    meters.status = FeedStatus(False, "The server wants a password.")
    page = open_river(workspace)
    until(page.bar.password.isVisible)
    assert page.bar.status.text().endswith("OPC UA is failing: The server wants a password.")
    qtbot.mouseClick(page.bar.password, LEFT)
    meters.status = replace(meters.status, healthy=True)
    qtbot.keyClicks(dialog(page).password, "made up\r")
    until(page.bar.password.isHidden)
    assert meters.started == [(feed, None), (feed, "made up")]


def test_an_empty_workspace_leads_to_the_choice_of_a_feed(
    qtbot, open_river, make_workspace, meters, until
):
    page = open_river(make_workspace())
    assert page.message.title.text() == "Nothing to watch yet"
    qtbot.mouseClick(page.message.buttons[1], LEFT)
    until(lambda: dialog(page) and dialog(page).confirm.isEnabled())
    qtbot.mouseClick(dialog(page).confirm, LEFT)
    until(lambda: len(meters.started) == 2)


@pytest.mark.parametrize("count", [1, 16, 40])
def test_everything_fits_at_each_size(qtbot, open_river, steady_river, count):
    page = open_river(steady_river([f"Plant {row}" for row in range(count)]))
    window, desk = page.window(), page.desk
    for size in ((1366, 730), (960, 510), (1920, 1040)):
        window.resize(*size)
        qtbot.wait(20)
        scroller = window.centralWidget().findChild(QScrollArea)
        assert scroller.horizontalScrollBar().maximum() == 0
        assert size[1] < 600 or scroller.verticalScrollBar().maximum() == 0
        for part in (desk.board, desk.pane, desk.alerts, desk.plant):
            box = QRect(part.mapTo(desk, part.rect().topLeft()), part.size())
            assert part.isVisible() and desk.rect().contains(box)
            assert part.width() >= part.minimumSizeHint().width()
        schematic = desk.pane.schematic
        assert all(QRectF(schematic.rect()).contains(schematic.plant_box(i)) for i in range(count))
        if count <= 16 and size[1] > 600:
            assert desk.board.verticalScrollBar().maximum() == 0


def test_a_long_buffer_that_costs_nothing_says_so(open_river, steady_river):
    workspace = steady_river()
    save_watch_settings(workspace, WatchSettings({"P0": (1, 6), "P1": (1, 4.999)}))
    page = open_river(workspace)
    assert faces(page)[1].verdict == "Long: no energy lost"
    assert "lose head" not in page.bar.sentence.text()
