from hqdesk.shift.activation import plan_in_force
from hqdesk.shift.outages import open_outages
from tests.shift.rig import Shift
from ui.shell.replan_dialog import ReplanDialog


def test_with_no_plan_in_force_there_is_nothing_to_accept(sit_down, practice):
    op = sit_down(practice)
    op.wait(lambda: op.state)
    op.context.request_replan()
    dialog = op.dialog(ReplanDialog)
    assert "No plan is in force" in dialog.objection.text() and not dialog.confirm.isEnabled()


def test_a_drill_stores_nothing_and_an_outdated_answer_is_refused(sit_down, practice):
    shift = Shift(practice)
    started = shift.new_schedule()
    shift.activate(started)
    op = sit_down(practice)
    desk, row = op.window.pages.currentWidget, practice.cascade.ids.index("TUI")
    op.wait(lambda: op.state and op.state.plan and desk().desk and desk().desk.isVisible())
    op.context.set_plant_index(row)
    op.press("Alt+I")
    drill = desk().desk.plant.drill
    op.wait(drill.replan.isVisible)
    op.qtbot.keySequence(drill.what, "Down")
    op.click(drill.replan)
    dialog = op.dialog(ReplanDialog)
    op.qtbot.keySequence(dialog.back, "Down")
    op.settle()
    [outage] = dialog.found.outages
    assert (outage.plant, outage.unit, outage.end - outage.start) == ("TUI", "G1", 3600)

    shift.activate(started, "From the other desk")
    op.click(dialog.confirm)
    assert "Another plan" in dialog.objection.text() and not dialog.confirm.isEnabled()
    op.press("Esc")
    assert plan_in_force(practice).name == "From the other desk"
    assert open_outages(practice, practice.now()) == []
