"""One series, or the whole river, as a calendar: a column a week and a block a year."""

from PySide6.QtCore import QSize
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from hqdesk.typicality.survey import Key

from ...context import Context
from ...widgets.day_grid import Calendar
from .day_map import DayMap, DayTile
from .desk import Subject, TypicalityState


class CalendarMap(DayMap):
    def __init__(self, context: Context, desk: TypicalityState, parent: QWidget) -> None:
        super().__init__(context, desk, parent)
        self.whole_river = False
        self._calendar = Calendar()

    def set_whole_river(self, whole_river: bool) -> None:
        self.whole_river = whole_river
        self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(560, Calendar.height(3))

    def series(self, subject: Subject) -> list[Key | None]:
        return [None if self.whole_river else subject.key]

    def lay_out(self, painter: QPainter, subject: Subject) -> list[DayTile]:
        survey, tokens, (key,) = subject.survey, self._context.theme.tokens, self.series(subject)
        ends = survey.first, survey.day(len(survey.river.sound) - 1)
        return [
            DayTile(box, key, (day - survey.first).days, day == subject.day)
            for day, box in self._calendar.years(painter, self, tokens, ends, subject.day)
        ]
