from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QPushButton, QWidget

from tests.season.made_up import hourly_file, lake_workspace, net_demand, weekly_file
from ui.context import ShellAction
from ui.panels.outlook.backup.view import BackupView
from ui.panels.outlook.season.view import SeasonView
from ui.units import Units

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    return lake_workspace(tmp_path_factory.mktemp("season") / "lake")[0]


@pytest.fixture
def show(qtbot, context):
    frame = QWidget()
    qtbot.addWidget(frame)

    def show(kind):
        view = kind(context, frame)
        view.resize(1180, 600)
        frame.show()
        settle(qtbot, view)
        return view

    return show


def settle(qtbot, view):
    qtbot.waitUntil(lambda: not view.context.jobs.is_running(view.job_key), timeout=60_000)


def press(qtbot, view, text):
    buttons = view.findChildren(QPushButton)
    qtbot.mouseClick(next(b for b in buttons if b.text() == text and b.isVisible()), LEFT)
    settle(qtbot, view)


def enter(qtbot, view, key, text):
    field = view.settings.widgets[key]
    field.selectAll()
    qtbot.keyClicks(field, text)
    qtbot.keyClick(field, Qt.Key.Key_Return)
    settle(qtbot, view)


def visit_every_tab(qtbot, view):
    for index, pane in enumerate(view.answer.panes):
        qtbot.mouseClick(view.tabs, LEFT, pos=view.tabs.tabRect(index).center())
        assert [chart.figure for chart in view.charts if chart.isVisible()] == list(pane.figures)
        assert len(view.charts[0].rows()) > 1
        view.grab()


def test_a_river_opens_with_its_answer_and_sends_it_to_the_schedule(qtbot, context, show, lake):
    context.set_workspace(lake)
    view = show(SeasonView)
    now = view.result.now
    assert view.sentence.text().startswith(f"Release {now.release_mw / 0.3:.1f}\xa0m³/s in week 9")
    assert "simulated data" in view.caveat.text()
    assert [mark.label for mark in view.charts[0].figure.marks[-3:]] == ["2019", "2020", "Now"]
    visit_every_tab(qtbot, view)
    with qtbot.waitSignal(context.handed_over):
        press(qtbot, view, "Send to Schedule")
    forecast_inputs = context.forecast_inputs
    assert (forecast_inputs.first_day, forecast_inputs.water_value) == (
        date(2020, 2, 24),
        now.water_value,
    )
    assert forecast_inputs.turbine_flow_m3s["LAKE"] == pytest.approx(
        np.full(13, now.release_mw / 0.3)
    )
    context.set_units(Units.US)
    assert f"{now.release_mw / 0.3 / 28.3168:.2f}\xa0kcfs" in view.sentence.text()


def test_settings_show_what_is_in_use_and_can_be_changed_and_reset(qtbot, context, show, lake):
    context.set_workspace(lake)
    view = show(SeasonView)
    usual = view.result.now
    assert view.values()["stored_percent"] == 40
    enter(qtbot, view, "stored_percent", "95")
    assert view.result.now.water_value < usual.water_value
    qtbot.keyClick(view.settings.widgets["objective"], Qt.Key.Key_Down)
    settle(qtbot, view)
    assert view.edits == {"stored_percent": 95, "objective": "demand"}
    assert "Assumed: demand" in view.caveat.text()
    enter(qtbot, view, "shortage_cost", "2")
    assert view.answer is None
    press(qtbot, view, "Usual settings")
    assert view.result.now == usual


@pytest.mark.parametrize("kind", [SeasonView, BackupView])
def test_an_empty_river_offers_an_import_and_follows_it(qtbot, context, show, kind, tmp_path):
    view = show(kind)
    with qtbot.waitSignal(context.action_requested) as asked:
        press(qtbot, view, "Import measurements…")
    assert asked.args == [ShellAction.IMPORT]
    context.data_changed.emit()
    assert context.jobs.is_running(view.job_key)


def test_a_file_has_a_policy_but_nothing_to_send(qtbot, show, tmp_path, monkeypatch):
    view, path = show(SeasonView), weekly_file(tmp_path)
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    press(qtbot, view, "Choose a file…")
    assert "MW in week 52" in view.sentence.text()
    assert not view.send_button.isVisible()
    assert view.answer.tiles[2].note.startswith("assumed")
    enter(qtbot, view, "storage_gwh", "30")
    assert view.result.system.lake.storage_mwh == pytest.approx(30_000)
    assert "30 GWh" in view.caveat.text()


def test_the_backup_rule_on_a_river_and_on_a_short_file(
    qtbot, context, show, lake, tmp_path, monkeypatch
):
    context.set_workspace(lake)
    context.set_day(date(2019, 6, 1))
    view = show(BackupView)
    assert set(view.result.rules) == {"seasonal", "fixed"}
    assert view.sentence.text() == view.result.verdict
    assert view.result.record.is_production and "production" in view.caveat.text()
    visit_every_tab(qtbot, view)
    result = view.result
    qtbot.keyClick(view.controls.widgets["month"], Qt.Key.Key_Down)
    assert "15 July" in view.answer.panes[1].explanation
    assert view.result is result

    path = hourly_file(tmp_path, net_demand(5 * 168))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    qtbot.keyClick(view.source, Qt.Key.Key_Down)
    settle(qtbot, view)
    assert set(view.result.rules) == {"fixed"}
    enter(qtbot, view, "capacity_mw", "2800")
    assert view.result.fleet.ramp_mw == 200
