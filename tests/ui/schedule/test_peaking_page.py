from datetime import date

import pytest

from hqdesk.review.peaking import review_peaking_fields
from hqdesk.review.workflow import review_day
from ui.panels.review.peaking_view import PeakingView
from ui.units import Units

SUVANTO = 4


def test_indicators_follow_edits_and_targets_become_limits(op):
    op.select(30, SUVANTO)
    op.press("F3")
    view = op.desk.details.peaking
    assert view.table.all_rows()[1][:2] == ["Surge ratio", 2.2]
    op.type("600\n")
    flow = op.outcome.simulation.outflow_m3s[SUVANTO, 24:]
    assert view.table.all_rows()[1][3] == pytest.approx(600 / flow.min(), rel=0.02)
    assert "Suvanto" in view.status.text()
    before = op.desk.details.violations.texts()
    assert not any("target" in text or "load" in text for text in before)
    op.tick(view.keep)
    assert any("Suvanto" in t and "surge ratio" in t for t in op.desk.details.violations.texts())
    op.press("F9")
    assert op.dialog.gentle.isChecked()
    op.press("Esc", "Ctrl+Z")
    assert not view.keep.isChecked() and op.desk.details.violations.texts() == before


def test_the_reviews_view_shows_what_its_data_has(op):
    review = review_day(op.context.workspace, date(2024, 3, 31)).review
    view = PeakingView(op.context, op.window)
    view.show()
    view.show_review(review)
    op.click(
        view.plants.viewport(), view.plants.visualRect(view.plants.model().index(1, 0)).center()
    )
    op.context.set_units(Units.US)
    data = [each["plants"]["KUU"] for each in review_peaking_fields(review).values()]
    rows = {row[0]: row[1:] for row in view.table.all_rows()}
    assert [each["known_h"] for each in data] == [[23], [23]]
    assert rows["Surge ratio"] == [each["surge_ratio"][0] for each in data]
    flows = [each["max_flow_m3s"][0] / 28.316847 for each in data]
    assert rows["Highest flow (kcfs)"] == pytest.approx(flows)
    view.show_review(None)
    assert view.table.all_rows()[0] == ["Indicator"] and not view.answer.text()
