from hqdesk.core.timeline import Timeline
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import start_schedule
from hqdesk.shift.activation import save_and_activate
from tests.ui.review.test_page import YESTERDAY, await_review


def test_the_split_against_the_plan_has_a_line_of_its_own(qtbot, open_page, make_chain, engine):
    workspace = make_chain(["Falls"])
    day = Timeline.of_days(YESTERDAY, YESTERDAY, workspace.cascade.zone, 3600)
    started = start_schedule(workspace, day, Pattern.AS_RUN)
    save_and_activate(workspace, started, "<b>Day", valid_from=day.start)
    results = await_review(qtbot, open_page(workspace)).results
    saved = engine.result(workspace).judged.best.saved_mwh
    assert results.against_plan.isVisible() and "plan" not in results.verdict.text()
    assert results.against_plan.text().startswith(
        f"Against the plan (<b>Day, version 1; in force for 24 h): the plan left {saved:z,.0f} MWh"
    )
    assert results.against_plan.text().endswith(" 0 MWh.")
