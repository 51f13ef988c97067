from datetime import timedelta

import numpy as np
import pytest
import shiboken6
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QPushButton

from hqdesk.forecast.models import MODELS, PERSISTENCE, models_for
from tests.forecast.catchments import FIRST, catchment, make_river, write_record
from ui.panels.outlook.forecast.view import ForecastView
from ui.units import Units

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def settle(qtbot, context):
    return lambda: qtbot.waitUntil(lambda: context.jobs.idle, timeout=60_000)


@pytest.fixture
def open_view(qtbot, context, settle, tmp_path):
    views = []

    def open_view(with_history=True):
        if with_history:
            context.set_workspace(make_river(tmp_path / "brook")[0])
        views.append(view := ForecastView(context, None))
        view.resize(1200, 600)
        view.show()
        settle()
        return view

    yield open_view
    context.jobs.void_all()
    for view in views:
        shiboken6.delete(view)


def open_tab(qtbot, view, title):
    at = [view.tabs.tabText(index) for index in range(view.tabs.count())].index(title)
    qtbot.mouseClick(view.tabs, LEFT, pos=view.tabs.tabRect(at).center())


def test_it_opens_with_its_answer_and_sends_what_it_shows(qtbot, context, open_view, settle):
    view = open_view()
    assert "over the 14 days from 20 July 2011" in view.sentence.text()
    assert "simulated data" in view.caveat.text()
    assert view.answer.tiles[-1].value.isdigit()
    qtbot.keyClick(view.controls.widgets["days"], Qt.Key.Key_Down)
    shown = [row[1] for row in view.table.all_rows()[1:]]
    qtbot.mouseClick(view.send_button, LEFT)
    settle()
    forecast_inputs = context.forecast_inputs
    assert forecast_inputs.first_day == FIRST + timedelta(200)
    assert forecast_inputs.local_inflow_m3s["UP"] == pytest.approx(shown) and len(shown) == 13
    assert forecast_inputs.inflow_cases_m3s["DOWN"].shape == (50, 13)
    context.set_units(Units.US)
    assert "kcfs" in view.sentence.text()
    assert view.table.all_rows()[1][1] == pytest.approx(shown[0] / 28.316847)


def test_another_plant_and_an_earlier_day(qtbot, context, open_view, settle, monkeypatch):
    monkeypatch.setattr(ForecastView, "_score", lambda _: None)  # for speed
    view = open_view()
    upper = view.result.forecast.expected_m3s
    qtbot.keyClick(view.controls.widgets["plant"], Qt.Key.Key_Down)
    qtbot.keyClick(view.controls.widgets["natural"], Qt.Key.Key_Space)
    settle()
    assert context.plant.id == "DOWN"
    assert view.result.forecast.expected_m3s == pytest.approx(1.5 * upper, rel=0.05)
    qtbot.keyClick(view.day_edit, Qt.Key.Key_Down)
    settle()
    head, first, second = view.table.all_rows()[:3]
    assert (head[-1], first[0]) == ("Measured", "2011-07-19")
    assert first[-1] == pytest.approx(view.result.record.flow_m3s[-1])
    assert np.isnan(second[-1])
    qtbot.mouseClick(view.latest_button, LEFT)
    settle()
    assert "from 20 July" in view.sentence.text()
    context.set_plant_index(0)
    context.data_changed.emit()
    settle()
    assert view.caveat.text().startswith("UP, local")


def test_the_ranking_fills_when_it_is_opened_and_goes_on_after_cancel(
    qtbot, context, open_view, settle, monkeypatch
):
    for name in [name for name, model in MODELS.items() if model.is_slow and name != "tree"]:
        monkeypatch.delitem(MODELS, name)
    view = open_view()
    assert not view.ranking.scores
    open_tab(qtbot, view, "Model ranking")
    context.jobs.cancel("forecast.scores")
    settle()
    assert "cancelled" in view.explanation.text()
    open_tab(qtbot, view, "Errors")
    settle()
    qtbot.keyClick(view.controls.widgets["model"], Qt.Key.Key_Down)
    assert view.values()["model"] == PERSISTENCE.name
    assert view.explanation.text().startswith(PERSISTENCE.description)
    for title in ("Scenarios", "Accuracy", "Errors", "Memory"):
        open_tab(qtbot, view, title)
        assert view.charts[0].isVisible() and not view.grab().isNull()
    open_tab(qtbot, view, "Model ranking")
    names = {row[0] for row in view.table.all_rows()}
    assert {model.title for model in models_for(view.result.known)} <= names


def test_an_empty_river_offers_a_file(qtbot, open_view, settle, tmp_path, monkeypatch):
    view = open_view(with_history=False)
    path = write_record(tmp_path / "gauge.csv", catchment(100))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    buttons = {each.text(): each for each in view.message.findChildren(QPushButton)}
    assert buttons["Import measurements…"].isVisible()
    qtbot.mouseClick(buttons["Choose a file…"], LEFT)
    settle()
    assert all(word in view.caveat.text() for word in ("gauge.csv", "rain", "temperature"))
    assert not view.send_button.isVisible()
    open_tab(qtbot, view, "Accuracy")
    settle()
    assert view.ranking is None and "120" in view.explanation.text()
