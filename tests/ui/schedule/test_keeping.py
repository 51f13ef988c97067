import subprocess
import sys
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QTimer
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QDialogButtonBox, QScrollArea

import ui.panels.schedule.opening
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.network.cascade import Cascade
from hqdesk.scheduling.library import drafts, saved_schedules
from hqdesk.scheduling.workflow import present_moment
from hqdesk.storage.workspace import Workspace
from tests.rivers import plant
from tests.ui.schedule.conftest import NOW
from tests.ui.schedule.operating import SHIFT
from ui.shell.window import Window

PYRY = 5
NAME = "<b>Night</b> & day"
DOOMED = """
import faulthandler, sys
faulthandler.dump_traceback_later(40, exit=True)
from PySide6.QtTest import QTest
from hqdesk.storage.workspace import Workspace
from ui.event_loop import create_application
from ui.panels import PAGES
from hqdesk.network.cascade import Cascade
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import Timeline
from hqdesk.storage.workspace import Workspace
from tests.rivers import plant
from ui.shell.window import Window
from ui.watch import Watch

Watch.start = lambda *_: None
application = create_application()
window = Window([entry for entry in PAGES if entry.key == "schedule"])
window.context.complained.connect(lambda text: print(text, file=sys.stderr))
window.show()
window.context.set_workspace(Workspace.open(sys.argv[1]))
while (desk := window.pages.built["schedule"].desk) is None:
    application.processEvents()
desk.grid.go_to(3, 5)
QTest.keyClick(desk.grid, "1")
QTest.keyClicks(desk.grid.field, "23\\r")
application.exec()
"""


def answer_with(op, choose):
    """The question about unsaved work is modal, so the answer must be on its way beforehand."""

    def answer():
        if hasattr(op.dialog, "discard"):
            timer.stop()
            choose(op.dialog).click()

    timer = QTimer(op.window, interval=10)
    timer.timeout.connect(answer)
    timer.start()


def cancel(dialog):
    return dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel)


def test_it_opens_on_the_present_or_else_near_the_end(sit_down, demo, monkeypatch):
    assert "48 h from Mon 1 Apr 2024 00:00" in sit_down(demo).desk.bar.period.text()
    now = partial(present_moment, now=NOW + 600)
    monkeypatch.setattr(ui.panels.schedule.opening, "present_moment", now)
    assert sit_down(demo).plan.timeline.start == NOW


def test_a_river_without_measurements_says_so(sit_down, make_workspace):
    op = sit_down(make_workspace())
    assert op.desk is None and "there are none yet" in op.page.message.detail.text()
    assert op.page.message.buttons[0].text() == "Import measurements…"
    assert op.page.may_close()


def test_versions_are_saved_compared_and_removed(op, demo):
    op.save(NAME, "Mind the <i>ice</i>")
    first = op.plan
    op.select(3, PYRY)
    op.type("123\n")
    op.save(NAME)
    assert op.desk.bar.name.text() == f"{NAME}, version 2" and not drafts(demo)

    op.press("F7")
    table = op.dialog.table
    assert table.all_rows()[2][::4] == [NAME, "Mind the <i>ice</i>"]
    op.click(table.viewport(), table.visualRect(table.model().index(1, 0)).center(), SHIFT)
    op.click(op.dialog.confirm)
    assert op.plan.same_as(first) and "<i>ice</i>" in op.desk.details.notes.toPlainText()
    op.press("F6", "F6")
    difference = op.grid.content.values[:, :16]
    assert np.argwhere(np.abs(difference) > 1e-6).tolist() == [[3, PYRY]]
    op.type("1\n")
    assert "Only your own schedule" in op.refusal

    op.start(date(2024, 3, 28), step="30 minutes")
    assert op.desk.compared is None
    op.press("F7", "Return")
    assert "The periods differ" in op.desk.comparison.note.text()
    assert not op.desk.comparison.adopt_all.isEnabled()
    op.press("F6")
    assert op.column(PYRY, 6, 8) == [123, 123]

    op.press("Ctrl+Shift+O")
    op.click(op.dialog.remove)
    assert len(saved_schedules(demo)) == 2 and "2 versions" in op.dialog.objection.text()
    op.click(op.dialog.remove)
    assert not saved_schedules(demo)


def test_unsaved_work_is_asked_about(op, demo):
    op.select(3, PYRY)
    op.type("123\n")
    edited = op.plan
    answer_with(op, cancel)
    op.start(date(2024, 3, 28))
    assert op.plan is edited
    answer_with(op, cancel)
    assert not op.window.close()
    answer_with(op, lambda dialog: dialog.confirm)
    assert op.window.close()
    assert [each.name for each in saved_schedules(demo)] == ["1 April 2024"] and not drafts(demo)


def test_unsaved_work_survives_a_kill(sit_down, demo, qtbot):
    root = Path(__file__).parents[3]
    with subprocess.Popen([sys.executable, "-c", DOOMED, demo.folder], cwd=root) as process:
        try:
            qtbot.waitUntil(lambda: bool(drafts(demo) or process.poll()), timeout=60_000)
            assert process.poll() is None
            assert not sit_down(demo).page.offer.isVisible(), "its owner is still at work"
        finally:
            process.kill()
    qtbot.addWidget(elsewhere := Window())
    elsewhere.context.set_workspace(demo)
    qtbot.waitUntil(lambda: "The Schedule page can restore it" in elsewhere.notice.label.text())
    elsewhere.close()

    op = sit_down(demo)
    op.click(op.page.offer.restore)
    assert op.flow[PYRY, 3] == pytest.approx(123) and not op.page.offer.isVisible()
    assert "unsaved" in op.desk.bar.name.text() and len(drafts(demo)) == 1
    answer_with(op, lambda dialog: dialog.discard)
    assert op.window.close() and not drafts(demo) and not saved_schedules(demo)


def test_exports_open_again_and_the_shift_sheet_is_saved(op, tmp_path, monkeypatch):
    op.start(date(2024, 3, 31))
    op.select(3, PYRY)
    op.type("123\n")
    op.save(NAME)
    plan = op.plan
    op.menu("as HTML", tmp_path / "sheet.html")
    assert "&lt;b&gt;Night" in (tmp_path / "sheet.html").read_text(encoding="utf-8")
    op.menu("as PDF", tmp_path / "sheet.pdf")
    assert (tmp_path / "sheet.pdf").read_bytes().rstrip().endswith(b"%%EOF")

    def print_to_file(dialog):
        dialog.printer().setOutputFileName(str(tmp_path / "printed.pdf"))
        return True

    monkeypatch.setattr(QPrintDialog, "exec", print_to_file)
    op.press("Ctrl+P")
    assert (tmp_path / "printed.pdf").stat().st_size > 10_000 and "printer" in op.told
    for command, name in (("as CSV", "plan.csv"), ("for Excel", "plan.xlsx")):
        op.menu(command, tmp_path / name)
        op.menu("Open a schedule file", tmp_path / name)
        assert op.plan is not plan and op.plan.timeline == plan.timeline
        assert op.plan.unit_flow_m3s == pytest.approx(plan.unit_flow_m3s)
    op.menu("as CSV", tmp_path / "nowhere" / "plan.csv")
    assert "nowhere" in op.notice


def test_a_price_file_that_can_be_read_two_ways_is_asked_about(op, tmp_path):
    path = tmp_path / "prices.csv"
    lines = [f"2024-04-01T0{hour}:00+03:00;1,25{hour}" for hour in range(4)]
    path.write_text("\n".join(["hour_beginning;price [EUR/MWh]", *lines]))
    op.menu("Import prices", path)
    choices = op.dialog.choices
    choices.setCurrentRow(["Comma" in choices.item(row).text() for row in range(2)].index(True))
    op.click(op.dialog.confirm)
    assert op.plan.price[:4] == pytest.approx([1.25, 1.251, 1.252, 1.253])
    assert "4 of 48 steps" in op.told


@pytest.mark.parametrize("count", [1, 20])
def test_every_sheet_fits_a_small_screen(sit_down, tmp_path, count):
    ids = [f"P{row}" for row in range(count)]
    plants = tuple(
        replace(
            plant(ids[row], below, top=1000.0 - 20 * row), name=f"{NAME} on the long reach {row}"
        )
        for row, below in enumerate([*ids[1:], None])
    )
    workspace = Workspace.create(tmp_path / "chain", Cascade("Chain", "UTC", plants))
    hours, series = Timeline(int(NOW) - 480 * 3600, 3600, 480), {}
    for each in plants:
        level = np.full(hours.steps + 1, each.reservoir.max_level_m - 0.5)
        series[f"{each.id}.turbine_flow"] = Samples.means(hours, np.full(hours.steps, 100.0))
        series[f"{each.id}.spill"] = Samples.means(hours, np.zeros(hours.steps))
        series[f"{each.id}.forebay"] = Samples.readings(hours.edges, level)
    workspace.history.write(series, {name: "m" if "forebay" in name else "m3/s" for name in series})
    op = sit_down(workspace)
    assert op.desk.answer.text() and not op.outcome.violations
    op.save(NAME)
    op.press("F7", "Return", "F5")
    scroller = op.window.findChild(QScrollArea)
    for _ in range(op.desk.sheets.tabs.count()):
        op.press("Ctrl+PgDown", "Ctrl+Shift+U", "F6", "Ctrl+End")
        assert scroller.horizontalScrollBar().maximum() == 0
        assert scroller.verticalScrollBar().maximum() == 0
