import threading
from datetime import date, timedelta

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QDesktopServices, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QScrollArea

from hqdesk.review import series as review_series
from hqdesk.review.trend import DayState
from tests.chains import LAST, lose_level, set_level
from ui.panels.review import trend_view
from ui.panels.review.trend_chart import moving_mean
from ui.theme import Role
from ui.units import Units

LEFT = Qt.MouseButton.LeftButton
GAP, DAY = date(2024, 3, 11), date(2024, 3, 12)


def press(page, *keys):
    for each in keys:
        QTest.keySequence(page.window().windowHandle(), QKeySequence(each))


def settle(qtbot, page):
    qtbot.waitUntil(lambda: page.context.jobs.idle, timeout=60_000)
    page.window().grab()


@pytest.fixture(scope="module")
def river(make_chain):
    river = make_chain(["Upper Long Portage Generating Station <b>", "Lower"])
    lose_level(river, GAP)
    return river


@pytest.fixture
def page(qtbot, open_page, river, monkeypatch):
    """On the trend of three days."""
    monkeypatch.setattr(trend_view, "USUAL_DAYS", 3)
    page = open_page(river)
    settle(qtbot, page)
    press(page, "Alt+2")
    settle(qtbot, page)
    return page


def test_it_reviews_the_last_days_unasked_and_splits_them_by_plant_and_cause(qtbot, page, engine):
    view = page.views[1]
    assert view.period.counted.sum() == 2 and view.answer.text() == view.period.answer()
    assert view.period.having(DayState.REFUSED) == [GAP]
    assert view.coverage.text() == view.period.coverage()
    assert view.button.isHidden()
    assert "P0" in view.calendar.describe(view.calendar.boxes[GAP].center())
    _, gap, *days = view.chart.rows()
    returned = engine.result(page.context.workspace).judged.repeatable
    assert days[1][3] == pytest.approx(returned.saved_mwh)
    _, whole, _, lower = view.table.all_rows()
    assert whole[-1] == pytest.approx(days[0][3] + days[1][3]) and np.isnan(gap[3])

    cell = view.table.visualRect(view.table.model().index(2, 1)).center()
    qtbot.mouseClick(view.table.viewport(), LEFT, pos=cell)
    qtbot.keyClick(view.controls.widgets["cause"], Qt.Key.Key_Down)
    assert (page.context.plant_index, view.chart.figure.title) == (1, "Lower, head, MWh a day")
    assert sum(row[3] for row in view.calendar.rows()[2:]) == pytest.approx(lower[1])
    assert Role.HEAD.value in [mark.colour for mark in view.chart.figure.marks]

    for width, beside in ((960, False), (1366, True)):
        page.window().resize(width, 740)
        bar = page.window().findChild(QScrollArea).horizontalScrollBar()
        qtbot.waitUntil(lambda: bar.maximum() == 0)  # noqa: B023
        qtbot.waitUntil(lambda: (view.table.mapTo(view, QPoint()).x() > 500) == beside)  # noqa: B023


def test_standing_habits_show_with_the_trend_and_follow_the_units(qtbot, page):
    view = page.views[1]
    (span,) = view.habits.spans
    assert view.habit.isVisible() and view.habit.text().endswith(
        span.text(span.found[0], Units.METRIC.wording)
    )
    press(page, "Alt+S")
    assert view.habits.lists[0].isVisible() and not view.chart.isVisible()
    assert len(view.habits.lists[0].sentences) == len(span.found) > 0
    assert view.habits.lists[0].verticalScrollBar().maximum() == 0
    page.context.set_units(Units.US)
    assert not any(" cm " in text for text in view.habits.lists[0].sentences)
    view.controls.widgets["last"].set_day(date(2024, 2, 26))
    settle(qtbot, page)
    assert not view.habits.spans[0].found
    assert view.habits.lists[0].sentences == [view.habits.spans[0].empty_text]


def test_a_click_or_enter_opens_the_day_and_arrows_alone_review_nothing(qtbot, page, engine):
    view = page.views[1]
    press(page, "Up", "Up")
    assert view.calendar.hasFocus() and page.context.day == GAP and len(engine.calls) == 1
    press(page, "Return")
    settle(qtbot, page)
    assert page.message.isVisible() and "P0" in page.message.detail.text()

    press(page, "Alt+2")
    qtbot.mouseClick(view.calendar, LEFT, pos=view.calendar.boxes[DAY].center().toPoint())
    settle(qtbot, page)
    assert page.results.isVisible() and engine.calls[-1] == (DAY, None)

    press(page, "Alt+2")
    plane = view.chart.plane
    at = QPoint(int(plane.x(LAST.toordinal())), int(plane.area.center().y()))
    qtbot.mouseClick(view.chart, LEFT, pos=at)
    assert page.results.isVisible() and page.context.day == LAST

    press(page, "Alt+3")
    settle(qtbot, page)
    assert page.views[2].isVisible() and page.views[2].plot.rows()[1][0].startswith("2024-03-13")


def test_changed_data_is_marked_and_its_review_can_be_stopped_and_resumed(qtbot, page, monkeypatch):
    view, real, threads = page.views[1], review_series.review_or_refuse, []

    def held(workspace, day, progress):
        threads.append(threading.current_thread())
        if len(threads) == 2:
            progress.cancel.wait(30)
        real(workspace, day, progress)

    monkeypatch.setattr(review_series, "review_or_refuse", held)
    set_level(page.context.workspace, LAST, 21.1, (3,))
    page.context.data_changed.emit()
    assert not view.content.isVisible()
    settle(qtbot, page)
    assert view.period.having(DayState.OUT_OF_DATE) == [DAY, LAST]
    assert view.coverage.text() == view.period.coverage()
    assert view.button.text() == "Revie&w 2 days"
    qtbot.mouseClick(view.button, LEFT)
    qtbot.waitUntil(lambda: view.period.due == [DAY], timeout=30_000)  # shown as it comes
    qtbot.mouseClick(view.button, LEFT)
    settle(qtbot, page)
    assert view.button.text() == "Revie&w 1 day"
    qtbot.mouseClick(view.button, LEFT)
    settle(qtbot, page)
    assert not view.period.due and threading.main_thread() not in threads

    view.controls.widgets["first"].set_day(LAST - timedelta(9))
    assert view.controls.widgets["period"].currentText() == "Other"
    assert view.button.text() == "Revie&w 7 days"


def test_one_click_writes_the_report_and_opens_it(qtbot, open_page, river, monkeypatch):
    opened, page = [], open_page(river)
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    settle(qtbot, page)
    qtbot.mouseClick(page.top.report, LEFT)
    settle(qtbot, page)
    pdf = river.folder / "reports" / "report-2024-03-13.pdf"
    assert [url.fileName() for url in opened] == [pdf.name]
    assert pdf.read_bytes().startswith(b"%PDF")
    assert "Wednesday 13 March 2024" in pdf.with_suffix(".html").read_text("utf-8")


def test_without_measurements_it_offers_an_import(qtbot, open_page, make_workspace):
    page = open_page(make_workspace())
    press(page, "Alt+2")
    settle(qtbot, page)
    message = page.views[1].message
    assert message.isVisible() and message.buttons[0].text() == "Import measurements…"


def test_the_moving_mean_passes_over_gaps():
    mean = moving_mean(np.array([1, 3, np.nan, 5, 9, 1]), 3)
    assert mean == pytest.approx([2, 2, np.nan, 7, 5, 5], nan_ok=True)
    assert moving_mean(np.array([4.0, 6]), 7).tolist() == [5, 5]
