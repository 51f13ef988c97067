"""The first tab: the maps of days, the chosen day among its like, its verdict and the lists."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from hqdesk.typicality.survey import NOUNS, SUMMARIZED

from ...context import Context
from ...widgets.card import GAP, Card
from ...widgets.charts.chart import Chart
from ...widgets.charts.figure import Figure
from ...widgets.inputs import tab_bar
from ...widgets.label import ElidedLabel, Label
from ...widgets.layouts import add_to, column_of, row_of, set_side_by_side
from .day_list import DayList
from .day_map import CalendarMap
from .desk import TypicalityState
from .overview import Overview
from .studies.day import day_figure
from .verdict_card import VerdictCard

_SIDE_PX = 400
_HIGH_PX = 850
"""In a lower window, a third reason would leave no room for the list."""
WIDE_PX = 1020
"""In a narrower page, the parts go below each other."""


class DaysView(QWidget):
    def __init__(self, context: Context, desk: TypicalityState, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._desk = context, desk
        self._maps = maps = Card(parent=self)
        self.tabs = tab_bar("Map", maps, ("&All plants", "&Calendar", "&River calendar"))
        self.shows = ElidedLabel("", "caption", maps)
        self.shows.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.overview = Overview(context, desk, maps)
        self.calendar = CalendarMap(context, desk, maps)
        add_to(maps.heading, self.tabs, (self.shows, 1))
        add_to(maps.body, (self.overview, 1), (self.calendar, 1), spacing=2, margins=(8, 0, 10, 4))
        self.calendar.hide()
        plot = Card(parent=self)
        self.chart = Chart(context, plot)
        self.nothing = Label(
            "Nothing is measured of this series on or near this day.", "muted", plot
        )
        self.nothing.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.nothing.hide()
        add_to(plot.body, (self.chart, 1), (self.nothing, 1), margins=(14, 8, 8, 2))
        self._side = QWidget(self)
        self.verdict = VerdictCard(context, desk, self._side)
        self.days = DayList(context, desk, self._side)

        left = column_of((maps, 1), (plot, 1), spacing=GAP - 2)
        column_of(self.verdict, (self.days, 1), owner=self._side, spacing=GAP - 2)
        self._body = row_of((left, 1), self._side, owner=self, spacing=GAP - 2)
        if len(context.workspace.cascade.plants) == 1:
            self.tabs.setCurrentIndex(1)
        self.tabs.currentChanged.connect(self._show_map)

    def refresh(self) -> None:
        self.verdict.refresh()
        self.days.refresh()
        self._show_map()
        if (subject := self._desk.subject) is None:
            self._context.jobs.void("typicality.day")
            self.chart.show_figure(None)
        else:
            work = partial(day_figure, subject)
            self._context.jobs.start("typicality.day", "Drawing", work, self._draw, quiet=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        wide = self.width() >= WIDE_PX
        set_side_by_side(self._body, wide)
        side = side_width(self.width())
        self._side.setMinimumWidth(side if wide else 0)
        self._side.setMaximumWidth(side if wide else 1 << 20)
        most = 2 if wide and self.window().height() < _HIGH_PX else 3
        if most != self.verdict.most_reasons:
            self.verdict.most_reasons = most
            self.verdict.refresh()
        self.days.list.setMinimumHeight(0 if wide else 260)
        self.chart.setMinimumHeight(0 if wide else 240)

    def _draw(self, figure: Figure | None) -> None:
        subject = self._desk.subject
        self.chart.show_figure(figure, subject.name if subject else "")
        self.chart.setVisible(figure is not None)
        self.nothing.setVisible(figure is None)

    def _show_map(self) -> None:
        tab, quantity = self.tabs.currentIndex(), self._desk.quantity
        own = f"{self._context.plant.label} {NOUNS[quantity].lower()}"
        every = (
            "Outflow or level, whichever was more unusual"
            if quantity in SUMMARIZED
            else NOUNS[quantity]
        )
        self.shows.setText((every, own, "All plants' outflows and levels together")[tab])
        had_focus = self.overview.hasFocus() or self.calendar.hasFocus()
        shown, hidden = (self.calendar, self.overview) if tab else (self.overview, self.calendar)
        self.calendar.set_whole_river(tab == 2)
        shown.setAccessibleName(f"Unusual days: {self.shows.text()}")
        shown.show()
        if had_focus:
            shown.setFocus()
        hidden.hide()


def side_width(page_width: int) -> int:
    return max(_SIDE_PX, round(0.28 * page_width))
