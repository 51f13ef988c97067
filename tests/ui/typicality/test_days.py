import threading
from datetime import date, timedelta

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.storage.workspace import Workspace
from hqdesk.typicality import workflow
from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.consequences import losses
from hqdesk.typicality.flags import Status
from hqdesk.typicality.notes import Note, load_notes, load_settings
from tests.chains import chain, set_level
from tests.typicality.river import GAP, LAST, ODD, cut_off, draw_down, make_river
from ui.panels.typicality.note_dialog import NoteDialog
from ui.units import Units

LEFT, Key = Qt.MouseButton.LeftButton, Qt.Key
ALT, CTRL, SHIFT = (
    getattr(Qt.KeyboardModifier, f"{n}Modifier") for n in ("Alt", "Control", "Shift")
)


def tile_of(page, view, day, plant):
    row = page.desk.survey.row(day)
    return next(t for t in view.tiles if t.row == row and t.key and t.key[0] == plant).box.center()


def river_status(page):
    """The day on show and its verdict, which the headline must give."""
    survey, day = page.desk.survey, page.context.day
    assert page.heading.answer.text() == survey.answer(day)
    return day, survey.river.status(survey.row(day))


def test_it_opens_with_yesterdays_verdict_and_fits_the_window(open_page, river):
    page = open_page(river)
    assert river_status(page) == (date(2024, 4, 14), Status.ORDINARY)
    assert "Simulated data" in page.heading.detail.text()
    assert page.days.verdict.title.text() == "<b>Falls</b> & Co outflow: ordinary"
    assert page.days.verdict.title.textFormat() == Qt.TextFormat.PlainText
    labels = [mark.label for mark in page.days.chart.figure.marks]
    assert labels == ["Central 90 %", "Central 50 %", "Most typical", "Look-alikes", "14 Apr 2024"]
    assert page.window().pages.height() <= page.window().pages.parentWidget().height()


def test_an_old_history_opens_on_its_last_day_and_an_odd_day_on_its_cause(
    open_page, river, monkeypatch
):
    monkeypatch.setattr(Workspace, "yesterday", lambda _: date(2030, 1, 1))
    assert open_page(river).context.day == LAST
    monkeypatch.setattr(Workspace, "yesterday", lambda _: ODD)
    page = open_page(river)
    assert (
        river_status(page) == (ODD, Status.FLAGGED) and "Mill level" in page.heading.answer.text()
    )
    assert page.days.verdict.title.text() == "Mill level: unusual"


def test_a_click_on_the_overview_gives_the_reasons_in_either_units(qtbot, open_page, river, settle):
    page = open_page(river)
    overview = page.days.overview
    qtbot.keyClick(overview, Key.Key_PageUp)
    overview.repaint()
    at = tile_of(page, overview, ODD, "P1")
    assert "Mill level: Unusual" in overview.describe(at)
    qtbot.mouseClick(overview, LEFT, pos=at.toPoint())
    settle(page)
    assert (page.context.day, page.plant.currentText(), page.quantity.currentText()) == (
        ODD,
        "Mill",
        "Level",
    )
    assert "jagged" in page.days.verdict.reasons.text()
    page.context.set_units(Units.US)
    settle(page)
    for text in (page.days.verdict.reasons.text(), page.days.days.entries[0].lines[0]):
        assert "\N{NO-BREAK SPACE}ft;" in text and "\N{NO-BREAK SPACE}m;" not in text


def test_the_maps_and_the_list_work_from_the_keyboard(qtbot, open_page, river, settle):
    page = open_page(river)
    page.days.overview.setFocus()
    for key in (Key.Key_Left, Key.Key_Down):
        qtbot.keyClick(page.days.overview, key)
    assert (page.context.day, page.context.plant_index) == (LAST - timedelta(1), 1)
    qtbot.keyClick(page, Key.Key_C, ALT)
    qtbot.waitUntil(page.days.calendar.isVisible)
    for key in (Key.Key_Left, Key.Key_Up):
        qtbot.keyClick(page.days.calendar, key)
    assert page.context.day == LAST - timedelta(9)
    qtbot.keyClick(page, Key.Key_L, ALT)
    qtbot.keyClick(QApplication.focusWidget(), Key.Key_Home)
    assert (page.context.day, page.desk.quantity) == (ODD, "forebay")
    qtbot.keyClick(page, Key.Key_End, ALT)
    qtbot.waitUntil(lambda: page.context.day == LAST)


def test_a_gap_is_shown_and_listed_as_a_data_problem(qtbot, open_page, river, settle):
    page = open_page(river)
    qtbot.mouseClick(page.days.tabs, LEFT, pos=page.days.tabs.tabRect(1).center())
    calendar = page.days.calendar
    qtbot.waitUntil(lambda: bool(calendar.tiles))
    qtbot.mouseClick(calendar, LEFT, pos=tile_of(page, calendar, GAP, "P0").toPoint())
    qtbot.keyClicks(page.days.days.choice, "Data")
    settle(page)
    assert page.days.verdict.title.text().endswith("data problem")
    assert [entry.day for entry in page.days.days.entries] == [GAP]
    assert "1 with a data problem" in page.heading.detail.text()


def test_a_note_and_an_exclusion_are_stored_and_take_effect(qtbot, open_page, river, settle):
    page = open_page(river)
    qtbot.mouseClick(page.days.verdict.note, LEFT)
    dialog = page.findChild(NoteDialog)
    qtbot.keyClicks(dialog.cause, "=<i>Ice</i>")
    qtbot.keyClick(dialog.excluded, Key.Key_Space)
    qtbot.keyClick(dialog.cause, Key.Key_Return)
    settle(page)
    assert load_notes(river) == {("P0", LAST): Note(LAST, "P0", "=<i>Ice</i>", True)}
    assert "Note: =<i>Ice</i> · left out" in page.days.verdict.reasons.text()
    series = page.desk.survey.series
    assert [series[p, "outflow"].comparable.reference[-1] for p in ("P0", "P1")] == [False, True]


def test_the_rate_and_the_comparable_days_are_stored_and_take_effect(
    qtbot, open_page, river, settle
):
    page = open_page(river)
    rate = page.heading.bar.widgets["one_in"]
    rate.selectAll()
    qtbot.keyClicks(rate, "10")
    qtbot.keyClick(rate, Key.Key_Return)
    qtbot.mouseClick(page.heading.disclosure.button, LEFT)
    assert page.heading.settings.isVisible()
    qtbot.keyClick(page.heading.settings.widgets["kinds"], Key.Key_End)
    settle(page)
    assert load_settings(river) == TypicalitySettings(10, 30, "none")
    assert page.desk.survey.river.flagged.sum() == 12
    assert "30 days within 30 days" in page.days.verdict.basis.text()


def test_the_plot_the_map_and_the_list_are_copied(qtbot, open_page, river):
    page = open_page(river)
    for widget, keys, head, lines in (
        (page.days.chart, CTRL | SHIFT, "Local time\tOutflow (m³/s): Central 90 %, lower", 25),
        (page.days.overview, CTRL | SHIFT, "Day\tWhole river\t", 121),
        (page.days.days.list, CTRL, "Day\tSeries\tp-value\tWhy\n2024-03-12\tMill level", 7),
    ):
        widget.setFocus()
        qtbot.keyClick(widget, Key.Key_C, keys)
        text = QApplication.clipboard().text()
        assert text.startswith(head) and len(text.splitlines()) == lines
    assert "simulated data" in page.days.chart.title
    qtbot.keyClick(page.days.chart, Key.Key_End)
    assert page.days.chart.read_out()[0] == "23:00 to 24:00"


def test_one_click_opens_the_day_in_review_which_tells_its_typicality(
    qtbot, open_page, river, settle
):
    page = open_page(river)
    page.desk.choose(("P1", "forebay"), ODD)
    page.desk.save_note(Note(ODD, "P1", "Governor test"))
    settle(page)
    qtbot.mouseClick(page.days.verdict.review, LEFT)
    settle(page)
    pages = page.window().pages
    line = pages.currentWidget().results.typicality
    assert line.isVisible()
    assert "12 March 2024" in line.text.text() and "unusual" in line.text.text()
    assert "Governor test" in line.text.text()
    qtbot.mouseClick(line.button, LEFT)
    assert pages.currentWidget() is page


def test_an_episode_is_listed_once_and_its_day_has_limits_and_consequences(
    qtbot, open_page, river, settle
):
    first = date(2024, 3, 20)
    draw_down(river, first, LAST, 4.0)
    page = open_page(river)
    assert (page.plant.currentText(), page.desk.quantity) == ("Mill", "forebay")
    assert "ordinary" not in page.heading.answer.text()
    limits = next(mark for mark in page.days.chart.figure.marks if mark.label == "Limits")
    assert limits.y[:, 0].tolist() == [10, 12]
    listed = page.days.days
    assert [entry.episode for entry in listed.entries if entry.day >= first] == [(first, LAST)]
    assert listed.list.currentRow() == 0
    level, buffer, rest = page.days.verdict.consequences.text().splitlines()
    under_m = 10 - page.desk.subject.judgement.days.curves[-1].min()
    assert f"{under_m:.2f}\N{NO-BREAK SPACE}m under" in level
    assert buffer.endswith("> 24 h") and "Spill: none" in rest and "not reviewed" in rest
    qtbot.keyClicks(listed.choice, "Epi")
    page.context.set_units(Units.US)
    settle(page)
    assert [entry.key for entry in listed.entries] == [("P1", "forebay")]
    assert f"{under_m / 0.3048:.2f}" in page.days.verdict.consequences.text()


def test_a_flagged_day_offers_its_review_and_then_gives_the_loss(
    qtbot, open_page, tmp_path, settle
):
    river, day = chain(tmp_path / "chain", ["Falls"], LAST), LAST - timedelta(2)
    for back in (19, 38):  # enough days to judge
        older = chain(tmp_path / f"{back}", ["Falls"], LAST - timedelta(back)).history
        river.history.write(older.read(older.units(), 0, 2**33), older.units())
    set_level(river, day, 11.4)
    page = open_page(river)
    page.desk.choose(("P0", "forebay"), day)
    settle(page)
    card = page.days.verdict
    assert card.review.text().replace("&", "") == "Review this day now"
    qtbot.mouseClick(card.review, LEFT)
    qtbot.waitUntil(lambda: day in losses(river, day, day), timeout=60_000)
    page.context.show_page("typicality")
    settle(page)
    assert page.desk.effects.loss(day).mwh == losses(river, day, day)[day].mwh
    assert "MWh" in card.consequences.text()
    assert card.review.text() == "&Open in Review"


def test_an_unfinished_day_is_so_far_and_its_curve_ends_with_its_data(
    qtbot, open_page, river, settle
):
    cut_off(river, LAST, 22.2)
    page = open_page(river)
    assert page.context.day == LAST - timedelta(1)
    qtbot.mouseClick(page.heading.stepper.following, LEFT)
    for quantity, last_h in (("outflow", 21.5), ("forebay", 22)):
        page.desk.set_quantity(quantity)
        settle(page)
        assert {mark.x[-1] for mark in page.days.chart.figure.marks} == {last_h}
        assert page.days.verdict.title.text().endswith("so far")
    assert "22:00" in page.heading.answer.text()


def test_a_day_that_a_feed_completes_is_judged_unasked(qtbot, open_page, river):
    page, day = open_page(river), LAST + timedelta(1)
    hours = Timeline.of_days(day, day, river.cascade.zone)
    flow = Samples.means(hours, 100.0 + hours.edges[1:] % 7)
    river.history.write({"P0.outflow": flow}, {"P0.outflow": "m3/s"})
    page.poll_timer.start(20)
    qtbot.waitUntil(lambda: page.context.day == day)
    assert river_status(page) == (day, Status.DATA_PROBLEM)


def test_too_little_history_and_none_are_said(open_page, make_workspace, tmp_path):
    young = open_page(make_river(tmp_path / "young", count=5, names=["Alone"]))
    assert river_status(young)[1] is Status.LITTLE_HISTORY
    empty = open_page(make_workspace())
    assert [button.text() for button in empty.message.buttons] == ["Import measurements…"]


def test_the_work_is_done_off_the_window_and_can_be_cancelled(
    qtbot, open_page, river, settle, monkeypatch
):
    threads, real, go = [], workflow.survey, threading.Event()

    def held(workspace, settings, quantities, progress, **more):
        threads.append(threading.current_thread())
        while not go.wait(0.01):
            progress.check()
        return real(workspace, settings, quantities, progress, **more)

    monkeypatch.setattr(workflow, "survey", held)
    page = open_page(river, wait=False)
    qtbot.waitUntil(lambda: bool(threads))
    qtbot.keyClick(page, Key.Key_Period, CTRL)
    qtbot.waitUntil(lambda: "cancelled" in page.message.title.text())
    go.set()
    qtbot.mouseClick(page.message.buttons[0], LEFT)
    settle(page)
    assert page.days.isVisible()
    assert threading.main_thread() not in threads
