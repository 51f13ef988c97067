import csv
from threading import Event

import pytest
from PySide6.QtWidgets import QApplication, QFileDialog

from hqdesk.core.errors import InputError
from hqdesk.shift.log import add_note, shift_log, user_name
from hqdesk.storage.workspace import Workspace
from ui.shell.shift import log
from ui.shell.shift.handover import TakeOverDialog
from ui.shell.shift.log import ShiftLogDialog
from ui.shell.shift.outages import OutagesDialog


@pytest.fixture
def river(make_workspace):
    return make_workspace()


def shown(dialog):
    return [[number, *rest] for number, _, *rest in dialog.table.all_rows()[1:]]


def test_a_note_is_added_corrected_found_and_exported(sit_down, river, tmp_path, monkeypatch):
    op = sit_down(river)
    op.press("Ctrl+Shift+J")
    dialog = op.dialog(ShiftLogDialog)
    assert (dialog.summary.text(), dialog.name.text()) == ("The log is empty.", "olli")
    op.press("Return")
    assert dialog.objection.text() == "Write the note first."
    op.type(dialog.note, "Ice on <b>rack</b> 2")
    op.press("Return")
    op.settle()
    assert op.window.strip.message.text() == "Entry 1 is in the shift log"

    op.click_row(dialog.table, 0)
    op.click(dialog.correct)
    op.type(dialog.note, "It was rack 3")
    op.type(dialog.name, "Maija")
    op.click(dialog.confirm)
    assert shown(dialog) == [
        ["2", "Maija", "Correction", "Corrects entry 1: It was rack 3"],
        ["1", "olli", "Note", "Ice on <b>rack</b> 2"],
    ]
    assert (user_name(), dialog.confirm.text()) == ("Maija", "&Add the note")

    op.type(dialog.search, "RACK olli")
    op.wait(lambda: dialog.summary.text() == "1 entry.")
    path = tmp_path / "log.csv"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    dialog.export.menu().actions()[0].trigger()
    op.settle()
    [row] = list(csv.reader(path.read_text("utf-8-sig").splitlines()))[2:]
    assert row[2:5] == ["olli", "note", "Ice on <b>rack</b> 2"]
    assert dialog.summary.text() == f"Saved {path}"


def test_the_log_is_renewed_and_keeps_an_unfinished_note(sit_down, river):
    op = sit_down(river)
    op.choose("shift_log")
    dialog = op.dialog(ShiftLogDialog)
    op.type(dialog.note, "Half a")
    add_note(river, "From the other desk", "Aino")
    op.context.shift_changed.emit()
    op.settle()
    assert shown(dialog) == [["1", "Aino", "Note", "From the other desk"]]
    op.press("Esc")
    assert dialog.isVisible() and dialog.note.text() == "Half a"
    op.press("Esc")
    assert QApplication.activeModalWidget() is None and len(shift_log(river)) == 1


def test_a_note_that_fails_after_the_log_is_closed_is_told(sit_down, river, monkeypatch):
    closed, tried = Event(), []

    def fail(*arguments):
        tried.append(arguments[1])
        closed.wait(10)
        raise InputError("The disk is full.")

    monkeypatch.setattr(log, "add_note", fail)
    op = sit_down(river)
    op.choose("shift_log")
    op.type(op.dialog(ShiftLogDialog).note, "Ice")
    for keys in ("Return", "Return", "Esc"):
        op.press(keys)
    closed.set()
    op.settle()
    assert (tried, op.window.notice.label.text()) == (["Ice"], "The disk is full.")


def test_a_read_only_window_reads_and_cannot_write(sit_down, river):
    add_note(river, "Ice")
    op = sit_down(Workspace.open(river.folder, read_only=True))
    assert not any(op.action(n).isEnabled() for n in ("replan", "withdraw", "start_practice"))
    op.choose("shift_log")
    dialog = op.dialog(ShiftLogDialog)
    op.click_row(dialog.table, 0)
    assert shown(dialog) == [["1", "olli", "Note", "Ice"]] and dialog.export.isEnabled()
    assert not any(each.isEnabled() for each in (dialog.note, dialog.correct, dialog.confirm))
    for name, kind in (("outages", OutagesDialog), ("take_over", TakeOverDialog)):
        op.press("Esc")
        op.choose(name)
        assert not op.dialog(kind).confirm.isEnabled()
    op.press("Esc")
    op.press("Ctrl+Q")
    assert not op.window.isVisible()
