from dataclasses import fields

import pytest
from PySide6.QtCore import Qt, QTimer

from hqdesk.data.importing import import_files
from hqdesk.network.cascade import Cascade
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.network.plant import Delay, Plant, TailwaterSetting
from hqdesk.network.reservoir import Reservoir
from hqdesk.network.unit import Unit
from ui.units import Units

UP, UNIT = ("plants", 0), ("plants", 0, "units", 0)


@pytest.fixture
def editor(user):
    return user.show(user.page.editor)


def field(editor, base, form, *key):
    editor.go_to(base, form)
    return editor.form.field(key)


def test_every_field_of_the_file_has_a_control(editor):
    parts = {"reservoir": Reservoir, "delay": Delay, "tailwater": TailwaterSetting}
    parts["hydropeaking"] = PeakingTargets
    for base, kind in (((), Cascade), (UP, Plant), (UNIT, Unit)):
        wanted = {(f.name,) for f in fields(kind) if f.name not in ("plants", "units", *parts)}
        if kind is Plant:
            wanted |= {(name, f.name) for name, part in parts.items() for f in fields(part)}
        editor.go_to(base)
        found = set()
        for index in range(editor.tabs.count()):
            editor.tabs.setCurrentIndex(index)
            found |= {key for each in editor.form.fields for key in each.keys}
        assert found == wanted


def test_an_edit_in_feet_is_checked_undone_and_saved(user, editor):
    user.context.set_units(Units.US)
    low = field(editor, UP, "Reservoir", "reservoir", "min_level_m")
    user.type(low.control, "50")
    assert "highest level" in low.problem.text() and not editor.save.isEnabled()
    assert not editor.save.isEnabled()
    user.press(low.control, "Z")
    assert (low.control.text(), editor.draft.is_edited) == ("32.8084", False)
    user.type(low.control, "1,234")
    assert "can be 1234 or 1.234" in low.problem.text()
    user.type(low.control, "30,5")
    user.press(low.control, "S")
    assert user.context.plant.reservoir.min_level_m == pytest.approx(30.5 * 0.3048)
    assert user.page.editor.isVisible() and user.page.editor.form_name == "Reservoir"


def test_a_loop_and_a_falling_curve_are_named(user, editor):
    target = field(editor, ("plants", 1), "Plant", "flows_to")
    user.qtbot.keyClick(target.control, Qt.Key.Key_Down)
    assert "UP → DOWN → UP" in target.problem.text() and not editor.save.isEnabled()
    user.click(editor.undo)
    curve = field(editor, UP, "Reservoir", "reservoir", "curve_level_m")
    user.paste(curve.control, "Level [m]\tVolume [m3]\n10\t0\n11,5\t3.000.000\n12\t2.000.000")
    assert "volume curve does not rise at row 3" in curve.problem.text()
    assert curve.plot.lines[0].points == [(10, 0), (11.5, 3), (12, 2)]
    curve.control.setCurrentCell(2, 1)
    user.qtbot.keyClick(curve.control, "4")
    user.qtbot.keyClick(curve.control.focusWidget(), Qt.Key.Key_Return)
    user.wait()
    assert editor.draft.cascade.plants[0].reservoir.curve_volume_m3 == (0, 3e6, 4e6)


def test_tables_are_pasted_and_units_and_plants_come_and_go(user, editor):
    table = field(editor, UNIT, "Efficiency", "efficiency")
    user.paste(table.control, "head\t60\t200\n10\t85\t90%\n12\t0.86\t0.91")
    assert len(table.plot.lines) == 2
    outages = field(editor, UNIT, "Restrictions", "outages")
    user.paste(outages.control, "2025-08-04 06:00\t2025-08-03")
    assert outages.problem.text().startswith("✕ Row 1: ") and not editor.save.isEnabled()
    user.click(editor.undo)
    user.click(editor.add_unit)
    assert editor.draft.cascade.plants[0].units[1].efficiency.values == ((0.85, 0.9), (0.86, 0.91))
    user.click(editor.add_plant)
    assert "A value is needed" in editor.headline.text()
    user.click(editor.remove)
    assert editor.draft.cascade.topology.target == (1, None)


def test_saving_warns_of_history_and_keeps_a_file_changed_elsewhere(user, editor, tmp_path):
    workspace, flows = user.context.workspace, tmp_path / "flows.csv"
    flows.write_text("time,DOWN.forebay [m]\n2015-05-03T01:00Z,11\n2015-05-03T02:00Z,11\n")
    import_files(workspace, [flows])
    user.show(user.page.importing)
    user.show(editor)
    user.type(field(editor, ("plants", 1), "Plant", "id").control, "UP2")
    path = workspace.folder / "cascade.toml"
    path.write_text(theirs := path.read_text() + "# mine\n")
    user.click(editor.save)
    assert user.dialog.windowTitle() == "History stays under the old id"
    user.click(user.dialog.confirm)
    assert (user.dialog.windowTitle(), path.read_text()) == ("The file has changed", theirs)
    user.click(user.dialog.confirm)
    assert user.context.workspace.cascade.plants[0].flows_to == "UP2"
    assert (workspace.folder / "cascade.before-1.toml").read_text() == theirs


def test_comments_are_kept_in_a_copy(user):
    path = user.context.workspace.folder / "cascade.toml"
    path.write_text(theirs := "# surveyed in 1998\n" + path.read_text())
    editor = user.show(user.page.editor)
    user.type(field(editor, (), "River", "name").control, "<b>#2")
    user.click(editor.save)
    assert user.window.header.title.text() == "<b>#2"
    assert path.with_name("cascade.before-1.toml").read_text() == theirs


def test_unsaved_edits_are_not_dropped_unasked(user, editor):
    user.type(field(editor, UP, "Plant", "name").control, "Upper")
    QTimer.singleShot(0, lambda: user.dialog.reject())
    assert not user.window.close()
    QTimer.singleShot(0, lambda: user.dialog.confirm.click())
    assert user.window.close()
