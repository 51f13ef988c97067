from datetime import date

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from ui.units import Measure, Units
from ui.widgets.analysis import Analysis
from ui.widgets.answer import Answer, Pane
from ui.widgets.charts.axis import Axis
from ui.widgets.charts.figure import Band, Bars, Cells, Dots, Figure, Lines
from ui.widgets.controls import Control

X, Y, THREE = Axis("x"), Axis("y"), np.arange(3.0)
FIELDS = [
    Control("flow", "Flow", 2.46, span=(0, 100), decimals=2, measure=Measure.FLOW),
    Control("most", "Most", 0, span=(0, 9), least="none"),
]


class Shown(Analysis):
    def describe(self, result):
        return Answer("So", "test", [], [Pane("One", "", result)])


@pytest.fixture
def view(qtbot, context):
    view = Shown(context, "test", FIELDS, [], None)
    qtbot.addWidget(view)
    view.resize(800, 600)
    view.show()
    return view


def drawn(view, *figures):
    view.show_result(figures)
    view.grab()
    return view.charts[0]


def point(chart, x, y):
    return QPoint(round(float(chart.plane.x(x))), round(float(chart.plane.y(y))))


def colour(chart, x, y):
    return chart.grab().toImage().pixelColor(point(chart, x, y))


def test_dates_categories_and_logarithms():
    day, dates = date(1969, 2, 28).toordinal(), Axis("", kind="date")
    assert (dates.text(day), dates.exported(day)) == ("28 Feb 1969", "1969-02-28")
    assert [text for _, text in dates.ticks(day, day + 700, 2)] == ["1970", "1971"]
    assert [text for _, text in dates.ticks(day, day + 2, 9)] == ["28 Feb", "1 Mar", "2 Mar"]
    kinds = Axis("", ticks_at={0: "a", 1: "b"})
    assert (kinds.text(0.8), kinds.covering([])) == ("b", (-0.5, 1.5))
    log = Axis("", log=True)
    assert [text for _, text in log.ticks(0.05, 200, 4)] == ["0.1", "1", "10", "100"]
    assert 0 < log.covering([np.array([0, -1, 2, 50, np.inf])])[0] < 2


@pytest.mark.parametrize("lying", [False, True])
def test_a_bar_is_painted_from_zero_and_picked_anywhere(qtbot, context, view, lying):
    def turned(*pair):
        return pair[::-1] if lying else pair

    places, lengths = turned(THREE, np.array([4, 9, np.nan]))
    bars = Bars("B", places, lengths, "simulated", names="abc", horizontal=lying)
    chart = drawn(view, Figure("", X, Y, [bars]))
    assert colour(chart, *turned(0, 0.5)).name() == context.theme.tokens.simulated
    assert colour(chart, *turned(0, 4.5)).name() != context.theme.tokens.simulated
    with qtbot.waitSignal(view.picked) as picked:
        qtbot.mouseClick(chart, Qt.MouseButton.LeftButton, pos=point(chart, *turned(1, 1)))
    assert picked.args == ["b"]


def test_cells_are_coloured_read_and_exported_in_their_places(qtbot, view):
    values = np.array([[0, 1, 2], [3, np.nan, 9]])
    chart = drawn(view, Figure("", X, Y, [Cells("MW", THREE, np.array([10.0, 20]), values)]))
    blank, low, high = (
        colour(chart, x, y).lightness() for x, y in ((1.3, 22), (2.3, 12), (2.3, 22))
    )
    assert blank > low > high
    for key in (Qt.Key.Key_Home, Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Up):
        qtbot.keyClick(chart, key)
    assert chart.read_out() == ["MW: 9", "x: 2", "y: 20"]
    assert chart.rows()[3] == [2, 10, 2]


def test_stacked_charts_share_their_edge_and_read_out(qtbot, view):
    values = np.array([[1, 10, 100.0]])
    upper = Figure("", X, Axis("y", log=True), [Lines("a", THREE, values, "text")])
    chart = drawn(view, upper, Figure("", X, Y, [Lines("b", THREE, 1e6 * values, "text")]))
    assert chart.plane.area.left() == view.charts[1].plane.area.left() > 60
    assert np.diff(chart.plane.y(values[0]), 2) == pytest.approx(0, abs=1e-9)
    qtbot.keyClick(chart, Qt.Key.Key_End)
    assert view.charts[1].read_out() == ["x: 2", "b: 100\u202f000\u202f000"]


def test_marks_without_values_leave_nothing_to_read(qtbot, view):
    none, gaps = np.empty(0), np.full((2, 3), np.nan)
    marks = [
        Lines("a", none, none[None], "text"),
        Band("", THREE, gaps, "text", 0.5),
        Dots("d", THREE, gaps[0], "text", names="abc"),
        Cells("c", none, none, np.empty((0, 0))),
    ]
    chart = drawn(view, Figure("", Axis("", kind="date"), Axis("", log=True), marks))
    qtbot.keyClick(chart, Qt.Key.Key_End)
    assert chart.read_out() == []


def test_a_field_keeps_its_value_through_a_change_of_units(qtbot, context, view):
    context.set_units(Units.US)
    spin = view.controls.widgets["flow"]
    assert (spin.text(), view.values()) == ("0.0869 kcfs", {"flow": 2.46, "most": None})
    spin.selectAll()
    qtbot.keyClicks(spin, "1")
    qtbot.keyClick(spin, Qt.Key.Key_Return)
    context.set_units(Units.METRIC)
    assert (spin.text(), view.values()["flow"]) == ("28.32 m³/s", pytest.approx(28.316847))


def test_the_keyboard_is_back_where_it_was_after_a_wait(qtbot, view):
    chart = drawn(view, figure := Figure("", X, Y, []))
    view.activateWindow()
    chart.setFocus()
    qtbot.waitUntil(chart.hasFocus)
    view.say("Working…")
    assert not chart.hasFocus()
    assert drawn(view, figure).hasFocus()


def test_controls_wrap_and_close_up(view):
    view.controls.resize(200, 0)
    wrapped = view.controls.height()
    view.controls.set_shown("most", False)
    assert view.controls.height() < wrapped / 2


def test_a_band_is_left_open_at_a_gap(context, view):
    edges = np.array([[0, np.nan, 0], [1, 1, 1]])
    chart = drawn(view, Figure("", X, Y, [Band("", THREE, edges, "simulated", 1, step=1)]))
    filled = [colour(chart, x, 0.45).name() == context.theme.tokens.simulated for x in THREE]
    assert filled == [True, False, True]


def test_a_dot_on_the_edge_is_drawn_and_goes_with_its_figure(context, view):
    x = Axis("x", span=(0, 2))
    chart = drawn(view, Figure("", x, Y, [Dots("", THREE, THREE, "simulated", size=9)]))
    assert colour(chart, 0.005, 0).name() == context.theme.tokens.simulated
    chart = drawn(view, Figure("", x, Y, [Lines("", THREE, THREE[None, ::-1], "text")]))
    assert colour(chart, 0.005, 0).name() != context.theme.tokens.simulated
