"""The choice of what to review: the first day and the length."""

from datetime import date, timedelta

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QWidget

from ...context import Context
from ...widgets.inputs import add_keys, combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, row_of
from ...widgets.selectors import DayStepper

_LENGTHS = {"One day": 1, "48 hours": 2, "3 days": 3, "7 days": 7}
_CALENDAR_MS = 10_000
_FIRST_DAY, _LAST_DAY = date(1900, 1, 1), date(2199, 12, 31)


class DayBar(QWidget):
    """The day is the context's. The length is this page's own."""

    length_changed = Signal()
    latest_wanted = Signal()
    midnight_passed = Signal()

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.stepper = DayStepper(context, "The first day to review", self)
        self.picker = self.stepper.picker
        self.picker.set_day_range(_FIRST_DAY, _LAST_DAY)
        # Otherwise a typed day would stand over the last one's figures until Enter is pressed.
        self.picker.setKeyboardTracking(True)
        tip = "How much to review from the start of that day (Alt+L)"
        self.length = combo_box("Length", self, _LENGTHS, tip=tip)
        tip = "The latest period that is measured to its end (Alt+End)"
        self.latest = push_button("Latest", self, tip=tip)
        self.latest.setShortcut(QKeySequence("Alt+End"))
        self._yesterday = context.workspace.yesterday()
        tip = "Another day has ended since this page was opened (Alt+Y)"
        self.new_day = push_button("", self, self._go_to_yesterday, kind="primary", tip=tip)
        self.new_day.setShortcut(QKeySequence("Alt+Y"))
        self.new_day.hide()
        self.calendar_timer = QTimer(self, interval=_CALENDAR_MS)
        self.calendar_timer.start()
        self.weekday = Label("", "muted", self)

        parts = self.stepper, self.length, self.latest, self.new_day, 6, self.weekday, STRETCH
        row_of(*parts, owner=self, spacing=6)

        self.length.currentIndexChanged.connect(self.length_changed)
        self.length_changed.connect(self._show_day)
        self.calendar_timer.timeout.connect(self._check_date)
        self.latest.clicked.connect(self.latest_wanted)
        add_keys(self, {"Alt+L": self._open_lengths})
        context.day_changed.connect(self._show_day)
        self._show_day()

    @property
    def days(self) -> int:
        return self.length.currentData()

    def _check_date(self) -> None:
        """The day on show stays, since somebody may be reading it."""
        day = self._context.workspace.yesterday()
        if day != self._yesterday:
            self._yesterday = day
            self.new_day.setText(f"Review yesterday, {day.day} {day:%b}")
            self.new_day.setVisible(day != self._context.day)
            self.midnight_passed.emit()

    def _go_to_yesterday(self) -> None:
        self._context.set_day(self._yesterday)

    def _open_lengths(self) -> None:
        self.length.setFocus()
        self.length.showPopup()

    def _show_day(self) -> None:
        day = self._context.day
        last = day + timedelta(days=self.days - 1)
        if day == self._yesterday:
            self.new_day.hide()
        self.stepper.show_day()
        span = " to ".join(f"{each:%a} {each.day} {each:%b}" for each in (day, last))
        self.weekday.setText(f"{day:%A}" if last == day else span)
