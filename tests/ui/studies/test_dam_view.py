import numpy as np
import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QDialog, QFileDialog, QPushButton, QVBoxLayout, QWidget

import hqdesk
from tests.studies.dam.sites import flows, measured_river, write_flows
from ui.panels.studies.dam.view import DamView
from ui.units import Units

Key, LEFT = Qt.Key, Qt.MouseButton.LeftButton


class Desk:
    """The tab with a small search, and what a user does to it."""

    def __init__(self, qtbot, context):
        self.qtbot, self.context, self.host = qtbot, context, QWidget()
        qtbot.addWidget(self.host)
        self.view = DamView(context, self.host)
        self.view.set_values({"population": 12, "generations": 4})
        self.view.refresh()
        QVBoxLayout(self.host).addWidget(self.view)
        self.host.resize(1200, 640)
        self.host.show()
        self.wait()

    def wait(self):
        self.qtbot.waitUntil(lambda: self.context.jobs.idle, timeout=60_000)

    def click(self, widget, **where):
        self.qtbot.mouseClick(widget, LEFT, **where)
        self.wait()

    def press(self, widget, *keys):
        for key in keys:
            self.qtbot.keyClick(widget, key)
        self.wait()

    def type(self, widget, text):
        widget.selectAll()
        self.qtbot.keyClicks(widget, text)
        self.press(widget, Key.Key_Return)

    def show(self, title):
        tabs = self.view.tabs
        index = [tabs.tabText(n) for n in range(tabs.count())].index(title)
        self.click(tabs, pos=tabs.tabRect(index).center())
        self.view.grab()

    def dialog(self, button):
        self.click(button)
        return next(each for each in self.view.findChildren(QDialog) if each.isVisible())

    def offered(self):
        return {b.text(): b for b in self.view.message.findChildren(QPushButton) if b.isVisible()}

    @property
    def rows(self):
        return {row[0]: list(row[1:]) for row in self.view.table.all_rows()}


@pytest.fixture
def desk(qtbot, context, tmp_path, monkeypatch):
    """On a file of two years, chosen from the message that the empty river gives."""
    file = write_flows(tmp_path / "river.csv", flows(730))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(file), ""))
    desk = Desk(qtbot, context)
    assert "Import measurements…" in desk.offered()
    desk.click(desk.offered()["Choose a file…"])
    return desk


def test_the_tab_follows_the_selected_plant_and_the_units(qtbot, context, tmp_path):
    context.set_workspace(measured_river(tmp_path / "river"))
    desk = Desk(qtbot, context)
    assert desk.rows["Mean flow (m³/s)"] == pytest.approx([flows(90).mean()], rel=0.01)
    desk.press(desk.view.controls.widgets["plant"], Key.Key_Down)
    assert context.plant.id == "DOWN"
    assert desk.rows["Mean flow (m³/s)"] == pytest.approx([flows(90).mean() + 10], rel=0.01)
    head = desk.rows["Head (m)"][0]
    context.set_units(Units.US)
    assert desk.rows["Head (ft)"] == pytest.approx([head / 0.3048])
    desk.show("Years left out")
    assert "untested" in desk.view.explanation.text()
    before = desk.view.result
    context.data_changed.emit()
    desk.wait()
    assert desk.view.result.comparison is not before.comparison


def test_a_click_shows_a_policy_and_the_slider_an_earlier_generation(desk):
    view, chart, slider = desk.view, desk.view.charts[0], desk.view.policy_bar.slider
    desk.show("Policies")
    front = view.result.search.front
    power, days = (front.searched[key][-1] for key in ("mean_power_mw", "high_pulse_days"))
    desk.click(chart, pos=QPoint(int(chart.plane.x(power)), int(chart.plane.y(days))))
    assert f"Policy {len(front.policies)}" in desk.rows
    left_out = front.left_out["mean_power_mw"][-1]
    assert desk.rows["Mean power (MW)"] == pytest.approx([power, left_out])
    assert view.charts[1].figure.marks[0].y[0, 1] == pytest.approx(100 * front.policies[-1, 2])
    assert view.charts[3].figure.marks[1].y.max() == pytest.approx(
        max(desk.rows["Peak release (m³/s)"])
    )
    desk.press(view.policy_bar.year, Key.Key_Down)
    assert len(view.charts[2].figure.marks[0].x) == 365
    desk.press(slider, Key.Key_Home)
    drawn = np.concatenate([m.x for m in chart.figure.marks if m.label in ("Beaten", "Unbeaten")])
    assert sorted(drawn) == sorted(-view.result.search.evolution.costs[0, :, 0])
    desk.press(chart, Key.Key_Home, Key.Key_Return)
    assert view.pick.name.endswith("of generation 1")
    assert desk.rows["Mean power (MW)"][0] == pytest.approx(drawn.min())
    desk.show("Years left out")
    assert {view.pick.name, "Standard"} < set(desk.rows)
    desk.show("All unbeaten policies")
    view.table.setCurrentIndex(view.table.model().index(0, 0))
    desk.press(view.table, Key.Key_Return)
    assert desk.rows["Policy 1"] == ["Searched", "Left out"]


def test_dams_and_indicators_are_the_users_to_choose(desk):
    view = desk.view
    desk.show("Alternatives")
    desk.press(view.alternatives_bar.sets, Key.Key_Down)
    assert desk.rows["Dam"] == ["No dam", "Sized", "A1", "A2-5", "A2-8", "A2-12", "A5"]
    dialog = desk.dialog(view.alternatives_bar.edit)
    desk.type(dialog.rows[0].name, "A5")
    assert "Two alternatives" in dialog.objection.text()
    desk.type(dialog.rows[0].name, "<b>Mine")
    assert desk.rows["Dam"][2] == "<b>Mine"
    assert view.alternatives_bar.sets.currentText() == "My own dams"
    desk.show("Policies")
    desk.press(view.policy_bar.dam, Key.Key_Down)
    assert view.result.search.dam.layout.crest_m == 120
    dialog = desk.dialog(view.policy_bar.indicators)
    desk.press(dialog.ticks["peak_release_m3s"], Key.Key_Space)
    desk.click(dialog.confirm)
    desk.press(view.policy_bar.up, Key.Key_Down)
    assert view.charts[0].figure.y.label == "Peak release (m³/s)"
    assert view.result.search.dam.layout.name == "<b>Mine"


def test_an_impossible_target_and_a_cancelled_search_say_so(desk):
    view = desk.view
    desk.type(view.controls.widgets["target_mw"], "9000")
    assert view.answer is None
    desk.qtbot.mouseClick(desk.offered()["Use the defaults"], LEFT)
    desk.qtbot.waitUntil(lambda: view.answer is not None, timeout=60_000)
    desk.context.jobs.cancel("dam.search")
    desk.wait()
    desk.show("Policies")
    assert "cancelled" in view.explanation.text()
    assert view.result.settings.target_mw is None


def test_a_run_is_saved_opened_and_exported(desk, tmp_path, monkeypatch):
    view, target = desk.view, desk.view.controls.widgets["target_mw"]
    desk.type(target, "7")
    desk.type(desk.dialog(view.runs.save).name, "Seven")
    saved = hqdesk.run("dam", desk.context.workspace.folder, "--open", "Seven")
    desk.type(target, "5")
    assert view.sentence.text().startswith("5\xa0MW")
    desk.click(desk.dialog(view.runs.open).confirm)
    assert (target.value(), view.sentence.text()[:4]) == (7, "7\xa0MW")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "a.xlsx"), ""))
    desk.click(view.runs.export)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True)
    powers = [row[4] for row in book["All unbeaten policies"].values][1:]
    book.close()
    assert powers == pytest.approx(
        [p["searched"]["mean_power_mw"] for p in saved["search"]["front"]]
    )
