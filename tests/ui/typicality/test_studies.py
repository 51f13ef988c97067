from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT
from hqdesk.typicality.workflow import survey
from tests.typicality.river import GAP, LAST, ODD, make_river
from ui.panels.typicality.desk import Subject
from ui.panels.typicality.study_fields import FOR_ANALYSTS, STUDIES
from ui.units import Units

LEFT, Key = Qt.MouseButton.LeftButton, Qt.Key


@pytest.fixture(scope="module")
def years(tmp_path_factory):
    return make_river(tmp_path_factory.mktemp("years"), count=1600, names=["Mill"])


@pytest.fixture
def open_study(qtbot, open_page, settle):
    def open_study(workspace, title):
        page = open_page(workspace)
        page.desk.choose((workspace.cascade.ids[-1], "forebay"), ODD)
        number = {"Density": 2, "Periods": 3}.get(title, 4)
        qtbot.keyClick(page, str(number), Qt.KeyboardModifier.AltModifier)
        assert page.question.isVisible() == (number == 4)
        if number == 4:
            for _ in range([study.title for study in FOR_ANALYSTS].index(title)):
                qtbot.keyClick(page.question, Key.Key_Down)
        settle(page)
        return page, page.views[title]

    return open_study


def test_the_analysts_methods_share_one_tab_and_are_named_by_questions(open_study, river):
    page, _ = open_study(river, "Depths")
    tabs = [page.tabs.tabText(n) for n in range(page.tabs.count())]
    assert tabs == ["Days", "Density", "Periods", "For analysts"]
    assert [page.question.itemText(n)[-1] for n in range(page.question.count())] == ["?"] * 4


def test_the_depths_are_compared_also_for_level_with_discharge(qtbot, open_study, river, settle):
    page, view = open_study(river, "Depths")
    assert view.title.text().endswith("12 Mar 2024 is the least.")
    assert len(view.table.all_rows()) == 7 and not view.main[1].isVisible()
    qtbot.mouseClick(view.controls.widgets["together"], LEFT, pos=QPoint(8, 16))
    settle(page)
    assert [chart.figure.title for chart in view.main] == ["Level (m)", "Outflow (m³/s)"]
    assert not view.settings.isVisible()
    qtbot.mouseClick(view.disclosure.button, LEFT)
    qtbot.keyClick(view.settings.widgets["share"], Key.Key_PageUp)
    settle(page)
    assert view.main[0].figure.marks[0].label == "Central 20 %"


def test_pareto_follows_the_ticks_and_its_table_chooses_a_day(qtbot, open_study, river, settle):
    page, view = open_study(river, "Pareto")
    for name in ("VOLUME", "CHANGES", "RANGE"):
        qtbot.keyClick(view.controls.widgets[name], Key.Key_Space)
    settle(page)
    assert "Tick at least one" in view.message.detail.text()
    qtbot.keyClick(view.controls.widgets["RAMP"], Key.Key_Space)
    settle(page)
    assert view.table.all_rows()[0] == ["Day", "Layer", "Steepest ramp\n(m)"]
    first = view.sheet.days[0]
    view.table.setFocus()
    for key in (Key.Key_Home, Key.Key_Return):
        qtbot.keyClick(view.table, key)
    assert page.context.day == first != ODD


def test_two_periods_are_compared_and_an_empty_one_is_named(qtbot, open_study, river, settle):
    page, view = open_study(river, "Periods")
    assert view.title.text().startswith("Range of Mill level: 0.4")
    for key in ("B_from", "B_to"):
        view.controls.widgets[key].set_day(date(2001, 1, 1))
    settle(page)
    assert view.message.detail.text().startswith("Period B, 1 Jan 2001")


def test_a_click_on_a_point_of_the_bagplot_chooses_its_day(qtbot, open_study, river, settle):
    page, view = open_study(river, "Bagplot")
    assert view.title.text().endswith("12 Mar 2024 is an outlier.")
    chart = view.main[0]
    chart.repaint()
    dots = next(mark for mark in chart.figure.marks if mark.label == "Days")
    n = dots.y.argmin()
    qtbot.mouseClick(
        chart, LEFT, pos=QPoint(int(chart.plane.x(dots.x[n])), int(chart.plane.y(dots.y[n])))
    )
    assert page.context.day == dots.days[n]


def test_years_are_curves_where_there_are_enough(qtbot, open_study, river, years, settle):
    for workspace, words in ((years, "the mean year swings"), (river, "needs 2 years")):
        page, view = open_study(workspace, "Warping")
        qtbot.keyClick(view.controls.widgets["curves"], Key.Key_End)
        settle(page)
        assert words in view.title.text() + view.message.detail.text()


def test_the_density_is_drawn_in_both_themes(open_study, river):
    page, view = open_study(river, "Density")
    pictures = []
    for theme in ("dark", "light"):
        page.context.theme.apply(theme)
        pictures.append(view.main[0].grab().toImage())
    assert pictures[0] != pictures[1]
    assert np.array(view.main[0].rows()[1][1:-2]).sum() == pytest.approx(1)


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.title)
def test_every_choice_gives_figures_or_a_plain_refusal(study, years):
    found = survey(years, quantities=["spill", "tailwater"])  # always zero, and never measured
    fields = [*study.fields, *study.settings]
    defaults = {f.key: f.default for f in fields} | {
        "A_from": GAP,
        "A_to": LAST,
        "B_from": ODD,
        "B_to": ODD,
    }
    changes = [{f.key: value} for f in fields for value in list((f.choices or {}).values())[-3:]]
    changes += [{"together": True}, {"together": True, "curves": "years"}]
    shown = set()
    for quantity in ("outflow", "spill", "tailwater"):
        for day, change in [(GAP, {}), (date(2030, 1, 1), {}), *((ODD, c) for c in changes)]:
            if change.get("curves") == "all" and quantity == "outflow":
                continue
            try:
                sheet = study.work(
                    Subject(found, ("P0", quantity), day, Units.US), defaults | change, SILENT
                )
            except InputError:
                continue
            shown.add(quantity)
            for figure in (*sheet.main, *sheet.side):
                assert np.isfinite(figure.spans).all() and (np.diff(figure.spans) > 0).all()
            assert len(sheet.main[-1].rows()) > 1 and "nan" not in sheet.answer
    assert shown == ({"outflow"} if study.title == "Warping" else {"outflow", "spill"})
