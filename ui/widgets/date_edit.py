"""A field for a day, with a calendar."""

from datetime import date

from PySide6.QtCore import QDate, QLocale, Qt, Signal
from PySide6.QtGui import QTextCharFormat
from PySide6.QtWidgets import QCalendarWidget, QDateEdit, QWidget


class DateEdit(QDateEdit):
    """Speaks `datetime.date`, and reports a typed day only when it is complete."""

    day_changed = Signal(object)

    def __init__(self, day: date, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setLocale(QLocale(QLocale.Language.English, QLocale.Country.UnitedStates))  # "Sep"
        self.setDisplayFormat("d MMM yyyy")
        self.setKeyboardTracking(False)
        self.setCalendarPopup(True)
        calendar = self.calendarWidget()
        calendar.setFirstDayOfWeek(Qt.DayOfWeek.Monday)
        calendar.setVerticalHeaderFormat(QCalendarWidget.VerticalHeaderFormat.NoVerticalHeader)
        calendar.setMinimumSize(300, 250)
        # Qt draws weekends in red, which is kept for alerts.
        for weekend in (Qt.DayOfWeek.Saturday, Qt.DayOfWeek.Sunday):
            calendar.setWeekdayTextFormat(weekend, QTextCharFormat())
        self.set_day(day)
        self.dateChanged.connect(self._announce)

    @property
    def day(self) -> date:
        shown = self.date()
        return date(shown.year(), shown.month(), shown.day())

    def set_day(self, day: date) -> None:
        self.setDate(_qt_date(day))

    def set_day_range(self, first: date, last: date) -> None:
        self.setDateRange(_qt_date(first), _qt_date(last))

    def _announce(self) -> None:
        self.day_changed.emit(self.day)


def _qt_date(day: date) -> QDate:
    return QDate(day.year, day.month, day.day)
