from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QWheelEvent
from PySide6.QtWidgets import QFileDialog

from hqdesk.core.timeline import HOUR, Timeline
from ui.theme import Role
from ui.units import Measure, Units
from ui.widgets.charts.axis import time_ticks, value_ticks
from ui.widgets.charts.time_panel import Series
from ui.widgets.charts.time_plot import TimePlot

HELSINKI = ZoneInfo("Europe/Helsinki")
LONG_DAY = Timeline.of_days(date(2025, 10, 26), date(2025, 10, 26), HELSINKI)
LEFT = Qt.MouseButton.LeftButton


@pytest.fixture
def plot(qtbot, context):
    plot = TimePlot(context, "Upper plant")
    qtbot.addWidget(plot)
    plot.add_panel("flow", "Flow", Measure.FLOW)
    plot.add_panel("level", "Level", Measure.LEVEL)
    flows = 100.0 * np.arange(25)
    flows[2] = np.nan
    plot.set_steps("flow", Role.OPTIMIZED, LONG_DAY.edges, flows)
    plot.set_line("level", Role.MEASURED, LONG_DAY.edges, np.linspace(10, 12.5, 26))
    plot.set_limits("level", LONG_DAY.edges, np.where(np.arange(25) < 12, 9.0, 10.0), np.inf)
    plot.set_span((LONG_DAY.start, LONG_DAY.start + HOUR), "Warm-up")
    plot.set_now(LONG_DAY.start + 5 * HOUR)
    plot.resize(700, 400)
    with qtbot.waitExposed(plot):
        plot.show()
    plot.grab()
    return plot


def pixels_of(plot, colour):
    image = plot.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    return int((np.frombuffer(image.constBits(), np.uint32) == QColor(colour).rgb()).sum())


def labels(first, last, most, zone=HELSINKI):
    days = Timeline.of_days(first, last, zone)
    return [text for _, text in time_ticks(days.start, days.end, zone, most)]


def test_ticks_follow_the_clock_when_it_changes():
    autumn, spring = date(2025, 10, 26), date(2025, 3, 30)
    assert labels(autumn, autumn, 30)[:6] == ["26 Oct", "01:00", "02:00", "03:00", "03:00", "04:00"]
    assert labels(spring, spring, 30)[:4] == ["30 Mar", "01:00", "02:00", "04:00"]
    assert labels(autumn, autumn, 5) == ["26 Oct", "06:00", "12:00", "18:00", "27 Oct"]
    assert labels(autumn, autumn, 2, ZoneInfo("Asia/Kathmandu")) == ["26 Oct", "12:00", "27 Oct"]


def test_long_periods_get_weeks_months_and_years():
    assert labels(date(2025, 6, 1), date(2025, 6, 20), 5) == ["2 Jun", "9 Jun", "16 Jun"]
    assert labels(date(2025, 1, 1), date(2025, 12, 30), 5) == ["2025", "Apr", "Jul", "Oct"]
    assert labels(date(2015, 6, 1), date(2021, 6, 1), 4) == ["2016", "2018", "2020"]


def test_a_value_axis_has_a_scale_and_no_half_units():
    assert value_ticks(-0.1, 2.2, 20, 1) == ([0, 1, 2], 0)
    ticks, decimals = value_ticks(87.51, 88.49, 2, 0.01)
    assert len(ticks) >= 2
    assert decimals == 1


def test_a_lone_reading_is_still_drawn():
    x, y = Series.of([0, 60, 120], [np.nan, 5, np.nan], is_steps=False).outline()
    assert np.ptp(x[y == 5]) > 0


def test_the_keyboard_moves_a_crosshair_that_reads_all_series(qtbot, context, plot):
    qtbot.keyClick(plot, Qt.Key.Key_Home)
    qtbot.keyClick(plot, Qt.Key.Key_Right)
    assert plot.read_out() == {
        ("flow", "Optimized"): "100",
        ("level", "Measured"): "10.10",
        ("level", "Lower limit"): "9.00",
        ("level", "Upper limit"): "–",
    }
    context.set_units(Units.US)
    assert plot.read_out()["flow", "Optimized"] == "3.53"
    qtbot.keyClick(plot, Qt.Key.Key_Right)
    assert plot.read_out()["flow", "Optimized"] == "–"


def test_a_drag_zooms_and_the_wheel_does_not(qtbot, qapp, plot):
    whole = (LONG_DAY.start, LONG_DAY.end)
    at, none = QPointF(300, 100), (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier)
    wheel = QWheelEvent(
        at, at, QPoint(), QPoint(0, 120), *none, Qt.ScrollPhase.NoScrollPhase, False
    )
    qapp.sendEvent(plot, wheel)
    assert plot.shown_period == whole
    assert not wheel.isAccepted()
    qtbot.mousePress(plot, LEFT, pos=QPoint(200, 100))
    qtbot.mouseMove(plot, QPoint(400, 100))
    qtbot.mouseRelease(plot, LEFT, pos=QPoint(400, 100))
    start, end = plot.shown_period
    assert whole[0] < start < end < whole[1]
    assert plot.crosshair == pytest.approx(end, abs=HOUR)
    qtbot.mouseDClick(plot, LEFT, pos=QPoint(300, 100))
    assert plot.shown_period == whole


def test_another_day_ends_the_zoom_and_replaces_the_curve(qtbot, plot):
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    following = LONG_DAY.part(25, 49)
    plot.set_steps("flow", Role.OPTIMIZED, following.edges, np.ones(24))
    plot.set_period((following.start, following.end))
    plot.grab()
    assert plot.shown_period == (following.start, following.end)
    assert list(plot.panels["flow"].curves) == ["Optimized"]


def test_curves_follow_the_theme_and_can_be_cleared(context, plot):
    light = context.theme.tokens.optimized
    assert pixels_of(plot, light) > 500
    context.theme.apply("dark")
    assert pixels_of(plot, light) == 0
    assert pixels_of(plot, context.theme.tokens.optimized) > 500
    plot.clear()
    assert pixels_of(plot, context.theme.tokens.optimized) == 0


def test_data_and_picture_can_be_taken_away(qapp, plot, tmp_path, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "plot"), ""))
    for action in plot.actions():
        action.trigger()
    lines = (tmp_path / "plot.csv").read_text(encoding="utf-8-sig").splitlines()
    assert lines[0].startswith("Time,Flow (m³/s): Optimized,Level (m): Measured,")
    assert lines[4:6] == [
        "2025-10-26T03:00:00+03:00,300,10.3,9,",
        "2025-10-26T03:00:00+02:00,400,10.4,9,",
    ]
    assert len(qapp.clipboard().text().splitlines()) == len(lines) == 27
    assert QImage(str(tmp_path / "plot.png")).rect().contains(plot.rect())


@pytest.mark.parametrize(
    ("low", "high", "text"),
    [(9, 12, "9.00 … 12.00"), (9, np.inf, "≥ 9.00"), (np.nan, 12, "≤ 12.00")],
)
def test_the_legend_gives_a_one_sided_limit_as_such(plot, low, high, text):
    plot.set_limits("level", LONG_DAY.edges, low, high)
    panel = plot.panels["level"]
    assert panel.reading(Units.METRIC, panel.limits, LONG_DAY.start + HOUR) == text


def test_the_keys_zoom_within_the_period_and_carry_the_view_along(qtbot, plot):
    qtbot.keyClick(plot, Qt.Key.Key_Home)
    qtbot.keyClick(plot, Qt.Key.Key_Plus)
    assert plot.shown_period == (LONG_DAY.start, LONG_DAY.start + 12.5 * HOUR)
    for _ in range(13):
        qtbot.keyClick(plot, Qt.Key.Key_Right)
    assert plot.shown_period == (LONG_DAY.start + 6.75 * HOUR, LONG_DAY.start + 19.25 * HOUR)
    qtbot.keyClicks(plot, "+" * 9)
    assert np.ptp(plot.shown_period) == 900
    qtbot.keyClicks(plot, "-" * 7)
    assert plot.shown_period == (LONG_DAY.start, LONG_DAY.end)


def test_new_values_go_to_the_curve_that_is_there(plot):
    (curve,) = plot.panels["flow"].canvas.kept
    plot.set_steps("flow", Role.OPTIMIZED, LONG_DAY.edges, np.full(25, 7.0))
    plot.grab()
    assert plot.panels["flow"].canvas.kept == [curve]
    assert set(curve.getData()[1]) == {7}


def test_a_long_curve_is_thinned_out_with_its_peak_and_cut_to_the_zoom(qtbot, plot):
    times, flows = np.linspace(LONG_DAY.start, LONG_DAY.end, 90_001), np.ones(90_001)
    flows[45_001] = 500
    plot.set_line("flow", Role.OPTIMIZED, times, flows)
    plot.grab()
    (curve,) = plot.panels["flow"].canvas.kept
    assert len(curve.getData()[0]) < 9000
    assert curve.getData()[1].max() == 500
    qtbot.keyClicks(plot, "+" * 7)
    plot.grab()
    assert curve.getData()[0][[0, -1]] == pytest.approx(plot.shown_period, abs=20)


def test_a_long_curve_with_many_gaps_keeps_its_values(context, plot):
    times, flows = np.linspace(LONG_DAY.start, LONG_DAY.end, 90_000), np.ones(90_000)
    flows[::10] = np.nan
    plot.set_line("flow", Role.OPTIMIZED, times, flows)
    assert pixels_of(plot, context.theme.tokens.optimized) > 500
