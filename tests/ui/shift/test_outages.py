from hqdesk.core.timeline import HOUR
from hqdesk.shift.outages import end_outage, enter_outage
from hqdesk.storage.outages import stored_outages
from tests.ui.shift.hands import START
from ui.context import ShellAction
from ui.shell.shift.outages import OutageForm, OutagesDialog


def type_time(op, field, text):
    field.clock.setFocus()
    field.clock.setSelectedSection(field.clock.Section.HourSection)
    op.qtbot.keyClicks(field.clock, text)


def test_outages_are_entered_ended_and_withdrawn(sit_down, practice):
    op = sit_down(practice)
    op.context.select_plant("USV")
    op.context.request(ShellAction.OUTAGES)
    outages = op.dialog(OutagesDialog)
    assert outages.summary.text() == "No outage is open or coming."
    op.click(outages.confirm)
    form = op.dialog(OutageForm)
    assert form.unit.currentText() == "Usva G1"
    op.type(form.reason, "Bearing <b>hot")
    op.click(form.confirm)

    op.click(outages.confirm)
    form = op.dialog(OutageForm)
    op.press("Down")
    type_time(op, form.start, "16:00")
    op.press("Alt+U")
    op.wait(form.end.isEnabled)
    op.click(form.confirm)
    assert form.objection.text() == "An outage must end after it starts."
    type_time(op, form.end, "18:30")
    op.press("Alt+G")
    op.wait(form.most.isEnabled)
    op.type(form.most, "20")
    op.click(form.confirm)
    assert outages.table.all_rows()[1:] == [
        ["Usva G1", "Out", "14 Oct 07:00", "Further notice", "0 MW", "Bearing <b>hot"],
        ["Usva G2", "Coming", "14 Oct 16:00", "14 Oct 18:30", "20 MW", ""],
    ]
    op.wait(lambda: len(op.state.outages) == 2)

    practice.practice_clock.skip(60)
    assert not outages.end.isEnabled()
    for text in ("End it &now", "&Withdraw it"):
        op.click_row(outages.table, 0)
        assert outages.end.text() == text
        op.click(outages.end)
    spans = [(each.start - START, each.end - START) for each in stored_outages(practice.documents)]
    assert spans == [(0, 60), (9 * HOUR, 9 * HOUR)] and outages.table.all_rows()[1:] == []


def test_ending_an_outage_that_is_over_does_not_lengthen_it(make_workspace):
    enter_outage(river := make_workspace(), "UP.U1", 1000, 2000)
    assert end_outage(river, 1).end == 2000
