from datetime import UTC, datetime
from functools import partial

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from hqdesk.core.timeline import day_start
from hqdesk.demo.workflow import open_demo
from hqdesk.scheduling.apply_forecast import taken
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import days_from, start_schedule
from hqdesk.trading.question import SellRequest
from ui.panels.outlook.sell import view as module
from ui.units import Units

LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def opened(qtbot, context, monkeypatch):
    """On few days and cases, to be quick."""

    def request(risk_preferences, days, *rest):
        return SellRequest(risk_preferences, min(days, 3), *rest, cases=100)

    def opened():
        view = module.SellView(context, None)
        qtbot.addWidget(view)
        view.resize(1190, 590)
        view.show()
        view.wait = partial(qtbot.waitUntil, lambda: context.jobs.idle, timeout=60_000)
        view.wait()
        return view

    monkeypatch.setattr(module, "SellRequest", request)
    return opened


def enter(qtbot, view, spin, text):
    spin.selectAll()
    qtbot.keyClicks(spin, text)
    qtbot.keyClick(spin, Qt.Key.Key_Return)
    view.wait()


def look_at_every_pane(qtbot, view):
    for index in range(view.tabs.count()):
        qtbot.mouseClick(view.tabs, LEFT, pos=view.tabs.tabRect(index).center())
        assert view.explanation.text() == view.answer.panes[index].explanation
        view.grab()


def test_an_empty_river_says_so_and_the_example_follows_the_controls(qtbot, context, opened):
    view = opened()
    assert view.result is None and view.message.detail.text()
    assert view.message.buttons[0].text() == "Import measurements…"
    qtbot.keyClick(view.source, Qt.Key.Key_Down)
    view.wait()
    assert "assumed" in view.caveat.text()
    assert not view.send_button.isEnabled()
    before = view.result.decision.flexibility_mwh.sum()
    enter(qtbot, view, view.controls.widgets["reliability"], "99")
    assert view.result.decision.flexibility_mwh.sum() < before
    enter(qtbot, view, view.controls.widgets["demand_mw"], "9000")
    assert view.result.decision.with_option.sales_mwh.sum() == pytest.approx(0, abs=0.5)
    look_at_every_pane(qtbot, view)
    context.set_units(Units.US)
    assert view.answer.panes[2].figures[0].title == "Level, ft"
    enter(qtbot, view, view.settings.widgets["end_level"], "1275")
    assert view.result.question.system.stations[0].end_min_level_m == pytest.approx(388.62)
    qtbot.mouseClick(view.reset_button, LEFT)
    view.wait()
    assert view.result.decision.demand_mwh[0] == 24 * 1500


def test_the_demo_opens_answered_and_one_click_sends_its_targets(
    qtbot, context, opened, tmp_path, monkeypatch
):
    now = datetime(2024, 3, 30, 9, tzinfo=UTC).timestamp()
    context.set_workspace(demo := open_demo(tmp_path / "demo", days=70, now=now))
    view = opened()
    assert "simulated data" in view.caveat.text()
    qtbot.keyClick(view.controls.widgets["plant"], Qt.Key.Key_Down)
    assert context.plant.id == "KUU" and view.answer.panes[2].explanation.startswith("Kuura")
    look_at_every_pane(qtbot, view)
    with qtbot.waitSignal(context.handed_over):
        qtbot.mouseClick(view.send_button, LEFT)
    target = view.result.decision.with_option.allocation.target_mwh
    assert sum(context.forecast_inputs.energy_mwh.values()) == pytest.approx(target, abs=1)

    # The hourly simulator agrees with the daily model, over a clock change too.
    assert view.result.question.system.hours.tolist() == [24, 23, 24]
    start = day_start(context.forecast_inputs.first_day, demo.cascade.zone)
    begun = start_schedule(demo, days_from(demo, start, 3, 3600), Pattern.YESTERDAY)
    run = taken(begun.river, begun.plan, context.forecast_inputs).plan.simulate(begun.river)
    assert np.add.reduceat(run.power_mw.sum(0), [0, 24, 47]) == pytest.approx(target, rel=0.03)
    planned_m = view.result.decision.with_option.operation.level_m[0, -1]
    assert run.forebay_m[0, -1] == pytest.approx(planned_m, abs=0.005)

    (prices := tmp_path / "prices.csv").write_text("date,level [m]\n2024-09-03,1\n2024-09-04,2\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(prices), ""))
    qtbot.keyClick(view.market, Qt.Key.Key_Down)
    view.wait()
    assert view.message.title.text() == "The prices could not be read"
