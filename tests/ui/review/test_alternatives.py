import threading

from PySide6.QtCore import Qt

from hqdesk.optimize import search
from hqdesk.review import alternatives
from tests.ui.review.test_page import LEFT, await_review, columns, press
from ui.units import Units


def test_they_are_sought_only_in_view_and_a_click_plots_one(
    qtbot, open_page, make_chain, monkeypatch
):
    threads, find = [], alternatives.alternatives

    def noted(*arguments):
        threads.append(threading.current_thread())
        return find(*arguments)

    monkeypatch.setattr(search, "_MOST_TRIES", 0)
    monkeypatch.setattr(alternatives, "alternatives", noted)
    page = await_review(qtbot, open_page(make_chain(["Upper", "<b>Lower</b>"])))
    assert not threads
    press(page, "Alt+4")
    qtbot.waitUntil(lambda: 3 in page.views and bool(page.views[3].found), timeout=60_000)
    view = page.views[3]
    assert len(threads) == 1 and threads[0] is not threading.main_thread()
    assert [row[0] for row in view.table.all_rows()[1:]] == [each.name for each in view.found]

    cell = view.table.visualRect(view.table.model().index(1, 0))
    qtbot.mouseClick(view.table.viewport(), LEFT, pos=cell.center())
    qtbot.keyClick(view.plants, Qt.Key.Key_Down)
    assert page.context.plant_index == 1
    assert view.plot.accessibleName().startswith("The review's at <b>Lower</b>")
    flows = next(v for name, v in columns(view.plot).items() if "flow" in name and "review" in name)
    assert view.found[1].simulation.turbine_flow_m3s[1, 0] in flows
    page.context.set_units(Units.US)
    assert view.table.all_rows()[0][-1] == "Level swing, ft"
