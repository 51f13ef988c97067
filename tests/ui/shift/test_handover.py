from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QLabel

from hqdesk.shift.activation import plan_in_force
from hqdesk.shift.log import add_note, shift_log
from hqdesk.shift.outages import enter_outage
from tests.shift.rig import Shift
from ui.shell.shift.dialog import WithdrawDialog
from ui.shell.shift.handover import TakeOverDialog


def texts(dialog):
    labels = [each for each in dialog.findChildren(QLabel) if each.isVisible()]
    assert {each.textFormat() for each in labels} == {Qt.TextFormat.PlainText}
    return [each.text() for each in labels]


def test_a_shift_is_taken_over_and_its_plan_withdrawn(sit_down, practice, tmp_path, monkeypatch):
    shift = Shift(practice)
    shift.activate(shift.new_schedule())
    add_note(practice, "Ice on <b>rack</b> 2")
    op = sit_down(practice)
    op.press("Ctrl+Shift+H")
    dialog = op.dialog(TakeOverDialog)
    op.wait(lambda: "Ice on <b>rack</b> 2" in texts(dialog))
    assert dialog.heading.text() == "Handover on Tuesday 14 October 2025 at 07:00"
    assert "Today, version 1, is in force from 14 Oct 07:00" in dialog.intro.text()
    assert {"Practice", "Alerts", "Deviations", "Next orders"} < set(texts(dialog))
    enter_outage(practice, "Usva.G1", reason="Bearing")
    op.context.shift_changed.emit()
    op.wait(lambda: "Usva G1 out from 14 Oct 07:00 until further notice: Bearing" in texts(dialog))

    path = tmp_path / "handover.pdf"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
    op.click(dialog.save)
    assert path.read_bytes().startswith(b"%PDF") and dialog.saved.text() == f"Saved {path}"
    op.type(dialog.name, " ")
    op.click(dialog.confirm)
    assert dialog.objection.text() == "Enter your name."
    op.type(dialog.name, "Maija")
    op.click(dialog.confirm)
    assert op.window.strip.message.text() == "Maija took over the shift."

    op.context.replan_requested.disconnect()
    with op.qtbot.waitSignal(op.context.replan_requested):
        op.press("Ctrl+Shift+R")
    op.choose("withdraw")
    op.dialog(WithdrawDialog)
    op.press("Esc")
    assert plan_in_force(practice).name == "Today"
    op.choose("withdraw")
    op.click(op.dialog(WithdrawDialog).confirm)
    assert plan_in_force(practice) is None
    assert [(each.user, each.kind) for each in shift_log(practice)[-2:]] == [
        ("Maija", "handover"),
        ("Maija", "activation"),
    ]
    op.choose("withdraw")
    op.click((again := op.dialog(WithdrawDialog)).confirm)
    assert again.objection.text() == "No plan is in force."
