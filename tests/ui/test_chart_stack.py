import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from ui.widgets.charts.axis import Axis
from ui.widgets.charts.chart import Chart
from ui.widgets.charts.figure import Figure, Lines


def test_stacked_charts_share_their_read_out(qtbot, context):
    qtbot.addWidget(parent := QWidget())
    charts, x = [Chart(context, parent) for _ in "ab"], np.arange(4.0)
    for chart, scale in zip(charts, (1, 10), strict=True):
        curve = Lines("Flow", x, scale * x[None], "accent")
        chart.show_figure(Figure("Title", Axis("Day"), Axis("Flow"), [curve]))
        chart.stack = charts
    qtbot.keyClick(charts[0], Qt.Key.Key_End)
    assert [chart.read_out()[-1] for chart in charts] == ["Flow: 3", "Flow: 30"]
