"""The choice of what to review: the first day and the length."""

from datetime import date, timedelta

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QPushButton, QToolButton, QWidget

from ...context import Context
from ...icons import line_icon
from ...widgets.date_edit import DateEdit
from ...widgets.label import Label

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
        self.previous = self._add_arrow("Previous day", "Alt+Left")
        self.picker = DateEdit(context.day, self)
        self.picker.set_day_range(_FIRST_DAY, _LAST_DAY)
        # Otherwise a typed day would stand over the last one's figures until Enter is pressed.
        self.picker.setKeyboardTracking(True)
        self.picker.setAccessibleName("Day")
        self.picker.setToolTip("The first day to review (Alt+D)")
        self.following = self._add_arrow("Next day", "Alt+Right")
        self.length = QComboBox(self)
        self.length.setAccessibleName("Length")
        self.length.setToolTip("How much to review from the start of that day (Alt+L)")
        for text, days in _LENGTHS.items():
            self.length.addItem(text, days)
        self.latest = QPushButton("Latest", self)
        self.latest.setShortcut(QKeySequence("Alt+End"))
        self.latest.setToolTip("The latest period that is measured to its end (Alt+End)")
        self._yesterday = context.workspace.yesterday()
        self.new_day = QPushButton(self)
        self.new_day.setProperty("kind", "primary")
        self.new_day.setShortcut(QKeySequence("Alt+Y"))
        self.new_day.setToolTip("Another day has ended since this page was opened (Alt+Y)")
        self.new_day.hide()
        self.calendar_timer = QTimer(self, interval=_CALENDAR_MS)
        self.calendar_timer.start()
        self.weekday = Label("", "muted", self)

        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(6)
        for control in (self.previous, self.picker, self.following, self.length, self.latest):
            row.addWidget(control)
        row.addWidget(self.new_day)
        row.addSpacing(6)
        row.addWidget(self.weekday)
        row.addStretch()

        self.previous.clicked.connect(self._go_back)
        self.following.clicked.connect(self._go_on)
        self.picker.day_changed.connect(context.set_day)
        self.length.currentIndexChanged.connect(self.length_changed)
        self.length_changed.connect(self._show_day)
        self.new_day.clicked.connect(self._go_to_yesterday)
        self.calendar_timer.timeout.connect(self._check_date)
        self.latest.clicked.connect(self.latest_wanted)
        QShortcut(QKeySequence("Alt+D"), self).activated.connect(self._focus_picker)
        QShortcut(QKeySequence("Alt+L"), self).activated.connect(self._open_lengths)
        context.day_changed.connect(self._show_day)
        context.theme.changed.connect(self._colour_arrows)
        self._show_day()
        self._colour_arrows()

    @property
    def days(self) -> int:
        return self.length.currentData()

    def _add_arrow(self, name: str, keys: str) -> QToolButton:
        button = QToolButton(self)
        button.setProperty("kind", "arrow")
        button.setAccessibleName(name)
        button.setToolTip(f"{name} ({keys})")
        # A button's own shortcut waits for its animation, and so loses quick presses.
        QShortcut(QKeySequence(keys), self).activated.connect(button.click)
        return button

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

    def _go_back(self) -> None:
        self.picker.set_day(self._context.day - timedelta(days=1))

    def _go_on(self) -> None:
        self.picker.set_day(self._context.day + timedelta(days=1))

    def _focus_picker(self) -> None:
        self.picker.setFocus(Qt.FocusReason.TabFocusReason)

    def _open_lengths(self) -> None:
        self.length.setFocus()
        self.length.showPopup()

    def _show_day(self) -> None:
        day = self._context.day
        last = day + timedelta(days=self.days - 1)
        if day == self._yesterday:
            self.new_day.hide()
        if day != self.picker.day:  # setting it again would disturb the typing
            self.picker.set_day(day)
        span = " to ".join(f"{each:%a} {each.day} {each:%b}" for each in (day, last))
        self.weekday.setText(f"{day:%A}" if last == day else span)

    def _colour_arrows(self) -> None:
        colour = self._context.theme.tokens.text
        self.previous.setIcon(line_icon("left", colour))
        self.following.setIcon(line_icon("right", colour))
