"""The day-on-day picture, with the choice of its two periods."""

from datetime import date
from functools import partial

from PySide6.QtCore import QSignalBlocker
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QGridLayout, QToolButton, QWidget

from hqdesk.core.timeline import local_time
from hqdesk.monitoring.state import RiverState

from ...context import Context
from ...widgets.date_edit import DateEdit
from ...widgets.label import Label
from ...widgets.layouts import column_of
from .days_plot import DaysPlot
from .days_work import Layers, Period, lay_days

_JOB = "river.days"
_ABOUT = "The buffer with hindsight: a thin line for each day, a thick one for the median."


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
