"""One plant's buffer, day laid on day: a chosen period over a reference period."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

import numpy as np
from PySide6.QtCore import QSignalBlocker, QSize
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import local_time
from hqdesk.monitoring.day_on_day import DayOnDay, day_on_day
from hqdesk.monitoring.state import RiverState
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...widgets.charts.axis import CLOCK, Axis
from ...widgets.charts.chart import Chart
from ...widgets.charts.figure import Band, Figure, Lines, Mark
from ...widgets.date_edit import DateEdit
from ...widgets.label import Label
from ...widgets.layouts import column_of
from ...widgets.sharing import Row
from .gauges import scale_share

Period = tuple[date, date]
_CHOSEN_DAYS, _REFERENCE_DAYS = 14, 90
_TICKS = {0: "0", 0.5: "30 min", 1: "1 h", 2: "2 h", 4: "4 h", 8: "8 h", 24: "≥ 24 h"}
_MOST_POINTS = 5000
"""For each period. More would stall the window, and add nothing to see."""
_HOURS = Axis("", span=(0, 1), ticks_at={scale_share(h): text for h, text in _TICKS.items()})
_LOOKS = {"Chosen": ("other", 3, (), 1.0), "Reference": ("measured", 2.5, (3, 1.5), 0.6)}
"""The colour, the median's width and dashes, and the weight of the single days."""
_JOB = "river.days"
_ABOUT = "The buffer with hindsight: a thin line for each day, a thick one for the median."


@dataclass(frozen=True, eq=False)
class Layer:
    period: Period
    laid: DayOnDay | None
    """None where nothing was measured, and `reason` then says so."""
    median_h: Floats
    """(plants, clock)."""
    reason: str = ""


@dataclass(frozen=True)
class Layers:
    chosen: Layer
    reference: Layer


def lay_days(
    workspace: Workspace,
    periods: tuple[Period, Period] | None,
    today: date,
    turbines_only: bool,
    progress: Progress,
) -> Layers:
    """Without `periods`: the last two measured weeks before `today`, over the 90 days before."""
    if periods is None:
        first, last = measured_period(workspace)
        last = max(min(last, today - timedelta(1)), first)
        start = last - timedelta(_CHOSEN_DAYS - 1)
        periods = (start, last), (start - timedelta(_REFERENCE_DAYS), start - timedelta(1))
    chosen = _layer(workspace, periods[0], turbines_only)
    progress.report(0.3)
    return Layers(chosen, _layer(workspace, periods[1], turbines_only))


def _layer(workspace: Workspace, period: Period, turbines_only: bool) -> Layer:
    if period[0] > period[1]:
        return Layer(period, None, np.empty(0), "A period ends before it starts.")
    try:
        laid = day_on_day(workspace, *period, turbines_only=turbines_only)
    except InputError as error:
        return Layer(period, None, np.empty(0), str(error))
    hours = laid.buffer_h
    unknown = np.isnan(hours).all(1, keepdims=True)
    median = np.nanmedian(np.where(unknown, 0, hours), 1)
    return Layer(period, laid, np.where(np.isnan(hours).all(1), np.nan, median))


class DaysPlot(Chart):
    """Its scale is the gauges'."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, parent)
        self.layers: Layers | None = None
        self._range_h = (0.0, 0.0)
        context.plant_changed.connect(self._draw)

    def show_layers(self, layers: Layers | None) -> None:
        self.layers = layers
        self._draw()

    def set_range(self, range_h: tuple[float, float]) -> None:
        if range_h != self._range_h:
            self._range_h = range_h
            self._draw()

    def rows(self) -> list[Row]:
        """A row for each day, in hours, with a column for each time of day."""
        rows: list[Row] = []
        for name, layer in self._named_layers():
            if (laid := layer.laid) is not None:
                clock = (f"{int(h):02}:{round(h % 1 * 60):02} (h)" for h in laid.clock_h)
                rows = rows or [["Period", "Day", *clock]]
                days = zip(laid.days, laid.buffer_h[self._context.plant_index], strict=True)
                rows += [[name, day.isoformat(), *hours.tolist()] for day, hours in days]
        return rows

    def minimumSizeHint(self) -> QSize:
        return QSize(280, 150)

    def _named_layers(self) -> list[tuple[str, Layer]]:
        layers = self.layers
        return [("Chosen", layers.chosen), ("Reference", layers.reference)] if layers else []

    def _draw(self) -> None:
        self.show_figure(self._figure() if self.layers else None)
        parts = [f"{n.lower()} {e.period[0]} to {e.period[1]}" for n, e in self._named_layers()]
        self.setAccessibleName(", ".join([f"Buffer at {self._context.plant.label}", *parts]))

    def _figure(self) -> Figure:
        """Only the legend's marks have labels: a read-out would give shares of the scale."""
        edges = scale_share(np.array([self._range_h] * 2, float).T)
        band = Band("", np.array([0.0, 24.0]), edges, "water", 0.3)
        row = self._context.plant_index
        marks: list[Mark] = []
        legend: list[Mark] = []
        for name, layer in self._named_layers():
            colour, width, dashes, weight = _LOOKS[name]
            median, count, nth = Lines("", np.empty(0), np.empty(0), colour, width, dashes), 0, 1
            if (laid := layer.laid) is not None:
                count, nth = len(laid.days), math.ceil(laid.buffer_h[0].size / _MOST_POINTS)
                days = scale_share(laid.buffer_h[row, ::nth])
                faint = min(weight * 2.4 / math.sqrt(len(days)), 0.7)
                median = replace(median, x=laid.clock_h, y=scale_share(layer.median_h[row, None]))
                # A line of width 0 is a hairline, which is by far the fastest.
                marks[:0] = Lines("", laid.clock_h, days, colour, 0, opacity=faint), median
            drawn = f", 1 in {nth} drawn" * (nth > 1)
            legend.append(replace(median, label=f"{name}, {count} day{'s' * (count != 1)}{drawn}"))
        legend.append(replace(band, label="Suitable"))
        return Figure("", CLOCK, _HOURS, [band, *marks], dict.fromkeys(legend, 0))


class DayOnDayView(QWidget):
    """Its periods follow the river's date until the operator sets one."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._state: RiverState | None = None
        self._periods: tuple[Period, Period] | None = None
        self._asked: tuple[object, ...] = ()
        grid = QGridLayout()
        grid.setSpacing(4)
        grid.setHorizontalSpacing(8)
        self.fields: list[DateEdit] = []
        for row, name in enumerate(("Chosen", "Reference")):
            grid.addWidget(Label(name, "body", self), row, 0)
            grid.addWidget(Label("to", "muted", self), row, 2)
            for place, end in ((1, "first"), (3, "last")):
                self.fields.append(field := DateEdit(context.day, self))
                field.setAccessibleName(f"{name} period's {end} day")
                field.day_changed.connect(self._choose)
                grid.addWidget(field, row, place)
        self.plot = DaysPlot(context, self)
        self.reset = QToolButton(self)
        self.reset.setText("Reset")
        self.reset.setToolTip("The last two weeks, over the 90 days before them")
        self.reset.setProperty("kind", "flat")
        self.reset.clicked.connect(self._reset)
        self.setTabOrder(self.reset, self.plot)
        grid.addWidget(self.reset, 0, 4)
        grid.setColumnStretch(5, 1)
        self.note = Label("", "caption", self, wrap=True)
        column_of(grid, (self.plot, 1), self.note, owner=self, spacing=4, margins=(0, 6, 0, 0))
        context.plant_changed.connect(self._ask)
        context.data_changed.connect(self._ask_again)

    def show_state(self, state: RiverState | None, _replaying: bool) -> None:
        self._state = state
        self._ask()

    def showEvent(self, event: QShowEvent) -> None:
        self._ask()

    def _choose(self) -> None:
        first, last, start, end = (field.day for field in self.fields)
        self._periods = (first, last), (start, end)
        self._ask_again()

    def _reset(self) -> None:
        self._periods = None
        self._ask_again()

    def _ask_again(self) -> None:
        self._context.jobs.void(_JOB)
        self._asked = ()
        self.plot.show_layers(None)
        self._ask()

    def _ask(self) -> None:
        state, context = self._state, self._context
        if state is None or not self.isVisible():
            return
        self.plot.set_range(state.plants[context.plant_index].range_h)
        today = local_time(state.time, context.workspace.cascade.zone).date()
        request = self._periods, date.min if self._periods else today, state.turbines_only
        if request != self._asked and not context.jobs.is_running(_JOB):
            self._asked = request
            if self.plot.layers is None:
                self.note.setText("Calculating the buffers…")
            work = partial(lay_days, context.workspace, *request)
            context.jobs.start(_JOB, "Day on day", work, self._show, self._fail, quiet=True)

    def _show(self, layers: Layers) -> None:
        self.plot.show_layers(layers)
        self.note.setText(layers.chosen.reason or layers.reference.reason or _ABOUT)
        days = (*layers.chosen.period, *layers.reference.period)
        for field, day in zip(self.fields, days, strict=True):
            if field.day != day:
                with QSignalBlocker(field):
                    field.set_day(day)

    def _fail(self, error: Exception) -> None:
        self.plot.show_layers(None)
        self.note.setText(str(error))
