from datetime import date, datetime, timedelta

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog

from ui.units import Units

ROWS = "UP\tUpper\t{}\t2\t40\t400\t10\t12\t3\nLOW\t\t\t1\t20\t400\t1\t2\t3\tno"


def history(path, days, worn_days=0, spike=False):
    lines = ["period_end,UP.outflow [m3/s],UP.turbine_flow [m3/s],UP.power [MW],UP.forebay [m]"]
    lines[0] += ",UP.tailwater [m]"
    for hour in range(1, 24 * days + 3):
        time = datetime.fromisoformat("2015-05-01T00:00+03:00") + timedelta(hours=hour)
        flow, level = 120 + 40 * np.sin(hour / 3.8), 11 + 0.2 * np.sin(hour / 9)
        power = 0.0088 * flow * (level - 1) * (0.9 if hour > 24 * (days - worn_days) else 1)
        level = 500 if spike and hour == 50 else level
        lines.append(f"{time.isoformat()},{flow:.2f},{flow:.2f},{power:.2f},{level:.4f},1")
    path.write_text("\n".join(lines))
    return path


def drop(user, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(path)])
    buttons = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(), Qt.DropAction.CopyAction, data, *buttons))
    user.wait()
    return user.page.importing


def stored(user, name):
    found = user.context.workspace.history.read([name], 0, 1 << 32)
    return found[name].values.tolist() if found else []


def test_a_new_river_is_led_to_a_measured_day(user, tmp_path, monkeypatch):
    user.press(user.window, "N")
    dialog = user.dialog
    user.type(dialog.name, "Kemi")
    dialog.folder.setText(str(tmp_path / "kemi"))
    dialog.timezone.setCurrentText("Europe/Helsinki")
    user.paste(dialog.plants, ROWS.format("SEA"))
    user.click(dialog.confirm)
    assert "SEA" in dialog.objection.text()
    assert (dialog.plants.currentRow(), dialog.plants.currentColumn()) == (0, 2)
    heading = (
        "id,units,capacity [MW],max_turbine_flow [kcfs],min_level [m],max_level [m],area [km2]"
    )
    user.paste(dialog.plants, f"{heading}\nUP,2,40,10,10,12,3")
    user.click(dialog.confirm)
    assert user.context.plant.max_turbine_flow_m3s == pytest.approx(283.168, abs=0.001)
    files = [str(history(tmp_path / "up.csv", 10))]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (files, ""))
    user.click(user.page.importing.message.buttons[0])
    user.click(user.page.importing.confirm)
    assert (user.page.model.first.day, user.page.model.last.day) == (
        date(2015, 5, 1),
        date(2015, 5, 11),
    )
    user.click(user.page.review)
    assert (user.window.pages.key, user.context.day) == ("review", date(2015, 5, 10))


def test_a_column_is_mapped_asked_about_imported_and_undone(user, tmp_path):
    path = tmp_path / "tags.csv"
    path.write_text("period_end,T7\n2015-05-03T01:00Z,100\n2015-05-03T02:00Z,110\n")
    view = drop(user, path)
    assert not view.confirm.isEnabled()
    user.qtbot.keyClick(view.preview.target, Qt.Key.Key_Down)
    user.wait()
    choices = user.dialog.choices
    choices.setCurrentItem(choices.findItems("kcfs", Qt.MatchFlag.MatchExactly)[0])
    user.click(user.dialog.confirm)
    assert view.headline.text().startswith("2 values will be added")
    assert stored(user, "UP.outflow") == []
    user.click(view.confirm)
    assert stored(user, "UP.outflow")[0] == pytest.approx(2831.68, abs=0.01)
    assert drop(user, path).headline.text() == "Nothing would change. 2 are there already."
    user.click(view.discard)
    user.click(view.past.undo)
    user.click(user.dialog.confirm)
    assert stored(user, "UP.outflow") == []
    path.write_text("")
    assert drop(user, path).message.title.text() == "Nothing was imported"


def test_a_finding_is_marked_and_unmarked(user, tmp_path):
    assert user.page.checks.message.title.text() == "There is nothing to check yet"
    user.click(drop(user, history(tmp_path / "up.csv", 10, spike=True)).confirm)
    view = user.show(user.page.checks)
    view.table.selectRow([each.series for each in view.listed].index("UP.forebay"))
    user.click(view.mark)
    assert view.checked.is_marked(view.finding) and 500 in stored(user, "UP.forebay")
    user.click(view.mark)
    assert view.checked.marks == []
    user.context.set_units(Units.US)
    assert "1\N{NARROW NO-BREAK SPACE}640.42\N{NO-BREAK SPACE}ft" in view.account.text()
    user.click(view.mark_all)
    user.click(view.unmark_all)
    assert view.checked.marks == []


def test_a_finding_selects_its_plant_only_when_it_is_chosen(user, tmp_path):
    user.click(drop(user, history(tmp_path / "up.csv", 10, spike=True)).confirm)
    user.context.set_plant_index(1)
    view = user.show(user.page.checks)
    assert view.finding.series.startswith("UP.") and user.context.plant_index == 1
    first = view.table.visualRect(view.table.model().index(0, 0)).center()
    user.qtbot.mouseClick(view.table.viewport(), Qt.MouseButton.LeftButton, pos=first)
    assert user.context.plant.id == "UP"


def test_a_model_of_an_earlier_period_is_seen_to_drift(user, tmp_path):
    user.click(drop(user, history(tmp_path / "up.csv", 60, worn_days=30)).confirm)
    view = user.show(user.page.model)
    assert view.drift.text().startswith("No drift")
    view.last.set_day(date(2015, 5, 25))
    user.click(view.fit_again)
    assert view.drift.property("kind") == "warning" and "UP (power)" in view.drift.text()
    found = view.fit.residuals
    assert np.nanmean(found.modelled_mw[0, -240:] / found.measured_mw[0, -240:]) > 1.08


def test_the_menu_leads_to_a_preview_whose_proposal_needs_accepting(user, tmp_path, monkeypatch):
    path = tmp_path / "levels.csv"
    path.write_text("time,DOWN HW level [m]\n2015-05-03T01:00Z,11\n2015-05-03T02:00Z,11.5\n")
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
    user.context.show_page("review")
    user.press(user.window, "I")
    view = user.page.importing
    assert view.preview.table.all_rows()[1][3] == "DOWN.forebay?"
    assert not view.confirm.isEnabled()
    user.click(view.preview.accept)
    user.click(view.confirm)
    assert stored(user, "DOWN.forebay") == [11, 11.5]


def test_a_time_shift_is_offered_for_correction(user, tmp_path):
    flows = np.random.default_rng(1).uniform(60, 190, 24 * 60).round(1)
    start = datetime.fromisoformat("2015-05-01T01:00+03:00")
    rows = [
        f"{(start + timedelta(hours=hour)).isoformat()},{flow},{flow},{0.09 * late:.2f}"
        for hour, (flow, late) in enumerate(zip(flows, np.roll(flows, 2), strict=True))
    ]
    path = tmp_path / "late.csv"
    heading = "period_end,UP.outflow [m3/s],UP.turbine_flow [m3/s],UP.power [MW]"
    path.write_text("\n".join([heading, *rows]))
    user.click(drop(user, path).confirm)
    view = user.show(user.page.checks)
    assert view.correct.isVisible() and "UP.power" in view.headline.text()
    user.click(view.correct)
    assert not view.correct.isVisible()
    assert "shift" in user.page.importing.past.table.all_rows()[1][1].lower()
