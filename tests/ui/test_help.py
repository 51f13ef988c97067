import re
from pathlib import Path

import pytest
import shiboken6
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QHelpEvent, QImage, QTextDocument
from PySide6.QtWidgets import QApplication, QTabBar, QTabWidget, QToolTip

import ui
from hqdesk.core.paths import manual_folder
from hqdesk.demo.workflow import open_demo
from hqdesk.manual.pages import read_manual
from ui.panels import PAGES
from ui.shell.help import Help
from ui.shell.manual import topics
from ui.shell.manual.window import ManualWindow
from ui.shell.window import Window
from ui.watch import Watch
from ui.widgets.label import Label
from ui.widgets.table import Table

KEY, LEFT = Qt.Key, Qt.MouseButton.LeftButton
CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def window(qtbot, make_workspace, monkeypatch):
    monkeypatch.setattr(Watch, "start", lambda *_: None)
    window = Window()
    with qtbot.waitActive(window):
        window.show()
    window.context.set_workspace(make_workspace())
    yield window
    window.close()
    assert window.context.jobs.close(10)
    if manual := window.findChild(Help).manual:
        manual.close()
    shiboken6.delete(window)


@pytest.fixture
def manual(qtbot, context, tmp_path):
    """On two made-up pages."""
    folder = tmp_path / "docs"
    (folder / "images").mkdir(parents=True)
    picture = QImage(2000, 200, QImage.Format.Format_RGB32)
    picture.fill(0)
    picture.save(str(folder / "images/wide.png"))
    filler = "Words.\n\n" * 60
    for name, text in {
        "README.md": "# Manual\n## Both\n[A](a.md) [B](b.md)",
        "a.md": "# Ay\n[Far](b.md#far-down) [Out](https://x.invalid/b.md)\n\n![](images/wide.png)",
        "b.md": f"# Bee\n{filler}## Far down\nA sluice.\n\n{filler}",
    }.items():
        (folder / name).write_text(text)
    manual = ManualWindow(folder, context.theme)
    with qtbot.waitActive(manual):
        manual.show_address("a.md")
    yield manual
    shiboken6.delete(manual)


def click_link(qtbot, browser, text):
    cursor = browser.document().find(text)
    cursor.setPosition(cursor.position() - 1)
    qtbot.mouseClick(browser.viewport(), LEFT, pos=browser.cursorRect(cursor).center())


def is_at_top(browser, text):
    return 0 <= browser.cursorRect(browser.document().find(text)).top() < 60


def press_f1(qtbot, window, where):
    where.activateWindow()
    qtbot.waitUntil(where.isActiveWindow)
    qtbot.keyClick(where, KEY.Key_F1)
    manual = window.findChild(Help).manual
    qtbot.waitUntil(manual.isActiveWindow)
    return manual.browser.source().toString()


def test_f1_follows_the_page_the_tab_and_the_dialog(qtbot, window):
    assert press_f1(qtbot, window, window) == "river-page.md"
    window.context.show_page("review")
    assert press_f1(qtbot, window, window) == "review-page.md"
    tabs = window.pages.built["review"].top.tabs
    qtbot.mouseClick(tabs, LEFT, pos=tabs.tabRect(1).center())
    assert press_f1(qtbot, window, window) == "every-day.md#the-trend"
    window.workspaces.create()
    qtbot.waitUntil(lambda: QApplication.activeModalWidget() is not None)
    dialog = QApplication.activeModalWidget()
    assert press_f1(qtbot, window, dialog) == "setting-up.md"
    dialog.reject()


def test_every_page_and_tab_has_its_help(qtbot, window, tmp_path):
    window.context.set_workspace(open_demo(tmp_path / "demo", days=4))
    assert list(topics.PAGES) == list(topics.TABS) == [entry.key for entry in PAGES]
    opened_on = {"Day", "Days", "Trend", "Schedule", "Flow", "Plant", "All plants", ""}
    opened_on |= {"Schematic", "Violations", "Inflow forecast", "Compensation basin"}
    for key, for_tabs in topics.TABS.items():
        window.context.show_page(key)
        page = window.pages.built[key]
        qtbot.waitUntil(lambda page=page: bool(page.findChildren(QTabBar)), timeout=30_000)
        window.strip.cancel_all()
        bars = page.findChildren(QTabBar)
        if key == "data":  # the editor's forms are all under its own help
            bars = [page.findChild(QTabWidget).tabBar()]
        titles = {topics.tab_title(bar, n) for bar in bars for n in range(bar.count())}
        assert titles - opened_on <= set(for_tabs), key
        assert set(for_tabs) - titles <= {"Not met", "Compared"}, key


def test_every_topic_is_in_the_manual_and_every_dialog_in_the_window():
    manual = read_manual(manual_folder())
    places = {f"{name}#{each.anchor}" for name, page in manual.items() for each in page.sections}
    tables = (topics.PAGES, topics.DIALOGS, *topics.TABS.values())
    wanted = {topics.GUIDE, topics.KEYS, *(each for table in tables for each in table.values())}
    assert wanted - places - set(manual) == set()
    files = Path(ui.__file__).parent.rglob("*.py")
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    assert set(topics.DIALOGS) <= set(re.findall(r"class (\w+)", source))


def test_a_term_gets_a_tooltip_unless_its_widget_has_one(window):
    def tip(widget, shown=None):
        (shown or widget).setGeometry(0, 0, 300, 100)
        (shown or widget).show()
        place = QPoint(15, 10)
        QApplication.sendEvent(
            widget, QHelpEvent(QEvent.Type.ToolTip, place, widget.mapToGlobal(place))
        )
        return QToolTip.text()

    assert "below the dam" in tip(Label("Tailwater", parent=window))
    (own := Label("Tailwater", parent=window)).setToolTip("Its own")
    assert "Its own" in tip(own)
    (tabs := QTabBar(window)).addTab("Tr&ip drill")
    assert "run dry" in tip(tabs)
    (table := Table(window.context, "Errors", window)).set_rows(["Forebay\n(cm)"], [["1"]])
    assert "above the dam" in tip(table.horizontalHeader().viewport(), table)


def test_a_link_leads_to_its_heading_and_back(qtbot, manual):
    browser = manual.browser
    assert not manual.back.isEnabled()
    click_link(qtbot, browser, "Far")
    assert is_at_top(browser, "Far down") and manual.entries.currentItem().text().strip() == "Bee"
    qtbot.mouseClick(manual.back, LEFT)
    assert manual.windowTitle().startswith("Ay")
    qtbot.mouseClick(manual.forward, LEFT)
    assert is_at_top(browser, "Far down")


def test_an_outside_link_is_not_followed(qtbot, manual):
    click_link(qtbot, manual.browser, "Out")
    assert manual.browser.page_name == "a.md"
    assert QApplication.clipboard().text() == "https://x.invalid/b.md" in manual.note.text()


def test_a_search_opens_its_hit_and_marks_the_word(qtbot, manual):
    qtbot.keyClick(manual, KEY.Key_F, CONTROL)
    qtbot.keyClicks(manual.focusWidget(), "sluice")
    qtbot.keyClick(manual.query, KEY.Key_Return)
    assert is_at_top(manual.browser, "Far down")
    assert [each.cursor.selectedText() for each in manual.browser.extraSelections()] == ["sluice"]
    qtbot.keyClick(manual, KEY.Key_Escape)
    assert manual.entries.count() == 4 and not manual.browser.extraSelections()
    qtbot.keyClick(manual, KEY.Key_Escape)
    assert not manual.isVisible()


def test_a_picture_fits_at_any_width(qtbot, manual):
    browser, kind = manual.browser, QTextDocument.ResourceType.ImageResource
    for width in (1200, 700, 900):
        manual.resize(width, 500)
        qtbot.wait(10)
        picture = browser.document().resource(kind, "images/wide.png")
        assert 0.8 < picture.width() / browser.viewport().width() < 1
        assert browser.horizontalScrollBar().maximum() == 0


def test_a_change_of_theme_keeps_the_place(manual, context):
    manual.browser.go("b.md")
    manual.browser.verticalScrollBar().setValue(300)
    manual.browser.go("a.md")
    manual.browser.backward()
    context.theme.apply("dark")
    assert manual.browser.verticalScrollBar().value() == 300
    manual.browser.forward()
    assert context.theme.tokens.accent in manual.browser.toHtml()
