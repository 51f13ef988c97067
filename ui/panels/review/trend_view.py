"""The saving over many days: a trend, a calendar, its sum by plant and cause, and habits."""

from datetime import date, timedelta

from PySide6.QtCore import QModelIndex, QSignalBlocker, Qt, Signal
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.review.causes import Cause
from hqdesk.review.series import USUAL_DAYS
from hqdesk.review.trend import Trend, days_text

from ...context import Context
from ...read_only import lock_if_read_only
from ...widgets.card import GAP, Card
from ...widgets.controls import Control, Controls
from ...widgets.empty_state import EmptyState
from ...widgets.inputs import push_button, tab_bar
from ...widgets.label import Label
from ...widgets.layouts import add_to, column_of, row_of, set_side_by_side
from ...widgets.table import Cell, Table
from .habits_view import HabitsView
from .trend_calendar import TrendCalendar
from .trend_chart import Share, TrendChart
from .trend_work import TrendWork

_OTHER = "Other"
_CAUSES = (
    "Head: higher reservoirs and lower tailwater.\nUnit loading: units nearer their best flow.\n"
    "Spill: less water past the turbines.\nTiming: water run in hours of better yield."
)
_FIELDS = (
    Control("period", "Period", None, {_OTHER: None}),
    Control("first", "From"),
    Control("last", "to"),
    Control("cause", "Cause", None, {"All": None} | {c.label: c for c in Cause}, tip=_CAUSES),
)
_NAME_PX = 80, 220
_HEADS = ["MWh", *(c.label.replace("Unit l", "L") for c in Cause), "In all"]


class TrendView(QWidget):
    opened = Signal(object)
    """The day whose review is wanted."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._periods: dict[str, tuple[date, date] | None] = {}
        self._one_plant = self._has_begun = False
        self.period: Trend | None = None
        self.work = TrendWork(context, self)
        self.message, self.content = EmptyState(self), QWidget(self)
        self.controls = Controls(_FIELDS, self.content)
        tip = "On all cores. Each day is stored as it is done. (Alt+W)"
        self.button = push_button("", self.content, self._review_or_stop, kind="primary", tip=tip)
        self.answer = Label("", "headline", self.content, wrap=True)
        self.coverage = Label("", "body", self.content, wrap=True)
        self.habit = Label("", "body", self.content, wrap=True)
        self.tabs = tab_bar("View", self.content, ("Day &by day", "&Standing habits"))
        self.habits = HabitsView(context, self.content)
        self._plots, self._sums = Card(parent=self.content), Card(parent=self.content)
        self.chart = TrendChart(context, self._plots)
        self.calendar = TrendCalendar(context, self._plots)
        self.table = Table(
            context, "Saving by plant and cause", self._sums, compact=True, select="row"
        )
        self.table.setProperty("kind", "small")
        self._lay_out()

        self.controls.widgets["period"].activated.connect(self._choose_period)
        self.controls.widgets["first"].day_changed.connect(self._move_first)
        self.controls.widgets["last"].day_changed.connect(self._move_last)
        self.controls.widgets["cause"].currentIndexChanged.connect(self._fill)
        self.chart.opened.connect(self.opened)
        self.calendar.opened.connect(self.opened)
        self.table.selectionModel().currentRowChanged.connect(self._select)
        self.tabs.currentChanged.connect(self._show_view)
        self.habits.changed.connect(self._name_habit)
        self.work.changed.connect(self._follow_work)
        context.plant_changed.connect(self._follow_plant)
        context.data_changed.connect(self._forget)
        context.reviews_added.connect(self._take_others)
        lock_if_read_only(context, self.button)
        self._show_view()
        self._follow_work()

    def refresh(self) -> None:
        self.habits.forget()
        self.work.read()

    def showEvent(self, event: QShowEvent) -> None:
        """Another view, a feed or a nightly job may have been at work meanwhile."""
        super().showEvent(event)
        self.refresh()
        self._fill()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _arrange(self) -> None:
        """Long names are shortened to keep the table beside the plots, or else it goes below."""
        if (trend := self.period) is None:
            return
        room = self.width() - self._plots.minimumSizeHint().width() - GAP - 20
        for longest in range(_NAME_PX[1], _NAME_PX[0] - 1, -20):
            self._fill_table(trend, longest)
            if wide := self.table.minimumWidth() < room:
                break
        else:
            self._fill_table(trend, _NAME_PX[1])
        set_side_by_side(self._body, wide)
        self.table.setMinimumHeight(0 if wide else 250)

    def _lay_out(self) -> None:
        self.setMinimumWidth(600)  # or the two columns would keep it from ever narrowing
        self.chart.setMinimumHeight(180)
        add_to(self._plots.body, (self.chart, 3), (self.calendar, 2))
        add_to(self._sums.body, (self.table, 1), margins=(8, 8, 8, 8))
        self._sums.add_footnote("Choose a row to plot it. Click a day to open its review.")
        self._body = row_of((self._plots, 1), self._sums, (self.habits, 1), spacing=GAP)
        heading = row_of((self.controls, 1), (self.button, 0, Qt.AlignmentFlag.AlignTop))
        parts = heading, self.answer, self.coverage, self.tabs, (self._body, 1), self.habit
        column_of(*parts, owner=self.content, spacing=4)
        column_of(self.message, self.content, owner=self)

    def _show_view(self) -> None:
        by_day = self.tabs.currentIndex() == 0
        for each in (self._plots, self._sums, self.habit):
            each.setVisible(by_day)
        self.habits.setVisible(not by_day)

    def _name_habit(self) -> None:
        self.habit.setText(self.habits.lead)

    def _take_others(self) -> None:
        if self.isVisible() and not self.work.reviewing:
            self.refresh()

    def _forget(self) -> None:
        self.work.forget()
        self.habits.forget()
        if self.isVisible():
            self.refresh()

    def _follow_work(self) -> None:
        history, problem = self.work.history, self.work.problem
        self.message.setVisible(history is None)
        self.content.setVisible(history is not None)
        if problem:
            buttons = self._context.import_button, ("Try again", self.refresh)
            self.message.set_message("There is no trend", problem, *buttons)
        elif history is None:
            self.message.set_message("Checking the stored reviews…")
        else:
            self._offer(history)
            self._fill()
            if self.isVisible() and not self._has_begun:
                self._begin(history)

    def _begin(self, history: Trend) -> None:
        """The first time that it shows, it reviews the last days unasked."""
        self._has_begun = True
        self._context.set_day(min(max(self._context.day, history.first), history.last))
        if (focus := self.window().focusWidget()) is None or focus.isAncestorOf(self):
            self.calendar.setFocus()
        self._review_or_stop()

    def _offer(self, history: Trend) -> None:
        """The named periods. One that is chosen follows the history as it grows."""
        first, last, controls = history.first, history.last, self.controls
        named = {f"Last {n} days": (last - timedelta(n - 1), last) for n in (USUAL_DAYS, 90, 365)}
        for year in range(last.year, first.year - 1, -1):
            named[str(year)] = date(year, 1, 1), date(year, 12, 31)
        periods = {name: (max(a, first), min(b, last)) for name, (a, b) in named.items()}
        offered = {**periods, "All": (first, last), _OTHER: None}
        if offered == self._periods:
            return
        is_new, self._periods = not self._periods, offered
        controls.set_choices("period", {name: name for name in offered})
        for key in ("first", "last"):
            with QSignalBlocker(controls.widgets[key]):
                controls.widgets[key].set_day_range(first, last)
        if is_new:
            controls.set_value("period", next(iter(offered)))
        self._choose_period()

    def _choose_period(self) -> None:
        if ends := self._periods.get(self.controls.values()["period"]):
            self.controls.set_value("first", ends[0])
            self.controls.set_value("last", ends[1])
        self._fill()

    def _move_first(self, day: date) -> None:
        self._set_other(day, max(day, self.controls.values()["last"]))

    def _move_last(self, day: date) -> None:
        self._set_other(min(day, self.controls.values()["first"]), day)

    def _set_other(self, first: date, last: date) -> None:
        for key, value in (("period", _OTHER), ("first", first), ("last", last)):
            self.controls.set_value(key, value)
        self._fill()

    def _review_or_stop(self) -> None:
        if self.work.reviewing:
            self.work.stop()
        elif self.period is not None and self.period.due:
            self.work.review(self.period)

    def _follow_plant(self) -> None:
        self._one_plant = self._one_plant or self.isVisible()
        self._fill()

    def _select(self, current: QModelIndex) -> None:
        self._one_plant = current.row() > 0
        self._context.set_plant_index(current.row() - 1)
        self._fill()

    def _fill(self) -> None:
        if self.work.history is None or not self.isVisible():
            return
        chosen, plant = self.controls.values(), self._context.plant_index
        self.period = trend = self.work.history.between(chosen["first"], chosen["last"])
        share = Share(trend, plant if self._one_plant else None, chosen["cause"])
        due, reviewing = len(trend.due), self.work.reviewing
        self.button.setText("Stop revie&wing" if reviewing else f"Revie&w {days_text(due)}")
        self.button.setVisible(reviewing or due > 0)
        waiting = reviewing and not trend.counted.any()
        self.answer.setText(f"Reviewing {trend.period_text}…" if waiting else trend.answer())
        self.coverage.setText(trend.coverage())
        self.habits.look_back_from(trend.last)
        self.chart.show_share(share)
        self.calendar.show_share(share)
        self._arrange()
        self.table.set_current_row((plant + 1) * self._one_plant)

    def _fill_table(self, trend: Trend, longest_px: int) -> None:
        parts = trend.total(trend.parts_mwh).T
        names = ["Whole river", *(plant.label for plant in trend.cascade.plants)]
        rows = []
        for name, own in zip(names, [parts.sum(0), *parts], strict=True):
            cells = (Cell.number(value) for value in (*own, own.sum()))
            rows.append([Cell.elided(name, self.table, longest_px), *cells])
        self.table.set_rows(_HEADS, rows, [0])
        self.table.setMinimumWidth(self.table.sizeHint().width())
        subject = f"{trend.cascade.title} {trend.period_text}"
        self.table.setAccessibleName(f"Saving by plant and cause {subject}")
