from datetime import date

import openpyxl
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QApplication, QFileDialog

import hqdesk
from hqdesk.studies.runs import saved_runs
from tests.studies.basin.peaker import FOR_RATIO_2, make_river, write_file
from ui.panels.studies.page import StudiesPage
from ui.units import Units

LEFT, Key = Qt.MouseButton.LeftButton, Qt.Key


class User:
    def __init__(self, qtbot, context):
        self.bot, self.context, self.page = qtbot, context, StudiesPage(context)
        qtbot.addWidget(self.page)
        self.page.resize(1190, 620)
        self.page.show()
        self.wait()
        self.view = self.page.views[0]

    def wait(self):
        self.bot.waitUntil(lambda: self.context.jobs.idle, timeout=30000)
        QApplication.processEvents()

    def click(self, widget, at=None):
        self.bot.mouseClick(widget, LEFT, pos=at or QPoint(8, widget.height() // 2))
        self.wait()

    def choose(self, kind):
        self.click(self.view.kinds.buttons[kind])

    def type(self, key, text):
        field = self.view.controls.widgets[key]
        field.selectAll()
        self.bot.keyClicks(field, text)
        self.press(field, Key.Key_Return)

    def press(self, widget, *keys):
        for key in keys:
            self.bot.keyClick(widget, key)
        self.wait()

    def pane(self, index):
        self.click(self.view.tabs, self.view.tabs.tabRect(index).center())
        self.view.grab()

    def every_pane(self):
        for index in range(self.view.tabs.count()):
            self.pane(index)

    @property
    def tiles(self):
        return [tile.value.text().replace("\u202f", "") for tile in self.view.tiles]

    @property
    def dialog(self):
        return QApplication.activeModalWidget()


@pytest.fixture
def user(qtbot, context, tmp_path):
    context.set_workspace(make_river(tmp_path / "peaker"))
    return User(qtbot, context)


def test_the_day_follows_the_form_and_says_why_it_cannot(user):
    assert user.tiles[:3] == ["262526", "17.92", "2.66"]
    assert "example" in user.view.caveat.text()
    user.type("min_flow_m3s", "20")
    assert user.view.result is None and "water" in user.view.message.detail.text()
    assert not user.view.runs.save.isEnabled()
    user.context.set_units(Units.US)
    assert "0.7063 kcfs" in user.view.message.detail.text()
    user.click(user.view.message.buttons[0])
    assert user.tiles[0] == "213"
    user.context.set_units(Units.METRIC)
    assert user.tiles[0] == "262526"


def test_tab_goes_down_the_form_and_on_to_the_answer(user):
    view, visited = user.view, []
    user.page.tabs.setFocus()
    for _ in range(8):
        user.press(user.page.focusWidget(), Key.Key_Tab)
        visited.append(user.page.focusWidget())
    fields = list(view.controls.widgets.values())[:5]
    assert visited == [view.kinds.buttons["day"], *fields, view.reset, view.tabs]


def test_designs_and_a_click_on_an_interaction(user):
    user.choose("design")
    assert user.tiles == ["272436", "+11.2", "−2.9", "±5.3"]
    user.press(user.view.charts[0], Key.Key_End, Key.Key_Return)
    assert user.view.charts[0].figure.title.startswith("a25")
    user.press(user.view.controls.widgets["design"], Key.Key_Home)
    user.every_pane()
    assert len(user.view.table.all_rows()) == 9
    user.pane(0)
    assert user.view.table.all_rows()[1][3].startswith("a24 a35")


def test_a_record_by_its_plants_targets_and_by_the_users(user):
    user.choose("record")
    assert user.view.result.volume_m3 == pytest.approx(FOR_RATIO_2)
    assert "simulated" in user.view.caveat.text()
    assert user.view.values()["target_min_flow_m3s"] is None
    user.pane(1)
    days = user.view.charts[2]
    x, y = days.plane.x(date(2024, 2, 26).toordinal()), days.plane.y(FOR_RATIO_2[1])
    user.click(days, QPoint(int(x), int(y)))
    assert user.view.explanation.text().startswith("26 February 2024 needs 273")
    user.press(days, Key.Key_Right, Key.Key_Return)
    assert user.context.day == date(2024, 2, 27)
    user.type("target_min_flow_m3s", "10")
    assert "4 days" in user.view.caveat.text()
    user.every_pane()
    user.type("target_min_flow_m3s", "99")
    assert user.tiles[0] == "–"
    user.every_pane()
    user.press(user.view.controls.widgets["plant"], Key.Key_Down)
    assert user.context.plant.id == "DOWN" and "assumed" in user.view.caveat.text()
    user.context.set_plant_index(2)
    user.wait()
    assert user.view.result is None and "NEW" in user.view.message.detail.text()


def test_cancelling_and_new_data(user):
    user.view.kinds.buttons["record"].click()
    user.context.jobs.cancel(user.view.job_key)
    user.wait()
    assert user.view.message.title.text() == "Cancelled"
    user.page.hide()
    user.context.data_changed.emit()
    assert user.context.jobs.idle
    user.page.show()
    user.wait()
    assert user.tiles[0] == "388800"


def test_a_file_is_asked_about(user, tmp_path, monkeypatch):
    path = write_file(tmp_path / "gauge.csv")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
    user.choose("record")
    user.press(user.view.source, Key.Key_End)
    user.dialog.choices.setCurrentRow(0)
    user.click(user.dialog.confirm)
    user.type("target_max_surge_ratio", "2")
    assert user.view.result.alone_m3["max_surge_ratio"] == pytest.approx(FOR_RATIO_2)
    user.press(user.view.source, Key.Key_Home)
    assert "Brook" in user.view.caveat.text()


def test_runs_are_saved_opened_exported_and_removed(user, tmp_path, monkeypatch):
    runs, workspace = user.view.runs, user.context.workspace
    hqdesk.run("basin", workspace.folder, "--plant", "UP", "--min-flow", 5, "--save", "script")
    user.type("peak_hours", "9")
    tiles = user.tiles
    user.click(runs.save)
    user.bot.keyClicks(user.dialog.name, "nine")
    user.press(user.dialog, Key.Key_Return)
    user.click(user.view.reset)
    user.click(runs.open)
    user.click(user.dialog.confirm)
    assert (user.tiles, user.view.values()["peak_hours"]) == (tiles, 9)
    user.click(runs.open)
    user.click(user.dialog.remove)
    assert len(saved_runs(workspace, "basin")) == 2
    user.click(user.dialog.remove)
    assert [run.name for run in saved_runs(workspace, "basin")] == ["script"]
    user.click(user.dialog.confirm)
    assert user.view.values()["target_min_flow_m3s"] == 5
    assert user.view.caveat.text().startswith("“script”, as it was saved")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "all"), ""))
    user.click(runs.export)
    book = openpyxl.load_workbook(tmp_path / "all.xlsx")
    assert [row[5] for row in book["All days"].values][1:] == pytest.approx(FOR_RATIO_2)
    assert ("Minimum flow", "5.00 m³/s", None) in book["Summary"].values
