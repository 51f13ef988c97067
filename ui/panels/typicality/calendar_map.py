"""One series, or the whole river, as a calendar: a column a week and a block a year."""

from datetime import date, timedelta

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from hqdesk.tasks.typicality import Key

from ...widgets.ink import RIGHT, write
from .day_map import LEGEND_PX, DayMap, Tile, nearest_row
from .desk import Subject

_LEFT, _HEAD, _GAP, _WEEKS = 78, 18, 6, 54
_LEAST_ROW, _MOST_ROW = 9, 22


class CalendarMap(DayMap):
    """As many years as fit, with the chosen day's among them."""

    whole_river = False
    _last_year = 9999

    def set_whole_river(self, whole_river: bool) -> None:
        self.whole_river = whole_river
        self.update()

    def minimumSizeHint(self) -> QSize:
        return QSize(560, _HEAD + LEGEND_PX + 3 * (7 * _LEAST_ROW + _GAP))

    def series(self, subject: Subject) -> list[Key | None]:
        return [None if self.whole_river else subject.key]

    def move_by(self, across: int, down: int, pages: int) -> None:
        self.go_by(7 * across + down + 364 * pages)

    def lay_out(self, painter: QPainter, subject: Subject) -> list[Tile]:
        survey, tokens, (key,) = subject.survey, self._context.theme.tokens, self.series(subject)
        room, width = self.height() - _HEAD - LEGEND_PX, (self.width() - _LEFT - 3) // _WEEKS
        years = self._years(subject, max(room // (7 * _LEAST_ROW + _GAP), 1))
        height = min((room // len(years) - _GAP) // 7, width, _MOST_ROW)
        for month in range(1, 13):
            first = date(years[0], month, 1)
            box = QRectF(_LEFT + _week(first) * width, 1, 50, _HEAD - 2)
            write(painter, box, f"{first:%b}", tokens.muted, 12)
        tiles = []
        for block, year in enumerate(years):
            top = _HEAD + block * (7 * height + _GAP)
            write(painter, QRectF(4, top, 42, 7 * height), str(year), tokens.text, bold=True)
            for weekday, name in ((0, "Mon"), (2, "Wed"), (4, "Fri"), (6, "Sun")):
                box = QRectF(44, top + weekday * height, _LEFT - 49, height)
                write(painter, box, name, tokens.muted, 11, align=RIGHT)
            for day in (date(year, 1, 1) + timedelta(n) for n in range(366)):
                if day.year == year and (row := survey.row(day)) is not None:
                    x, y = _LEFT + _week(day) * width, top + day.weekday() * height
                    box = QRectF(x, y, width - 1, height - 1)
                    tiles.append(Tile(box, key, row, day == subject.day))
        return tiles

    def _years(self, subject: Subject, most: int) -> range:
        survey = subject.survey
        first, final = survey.first.year, survey.day(len(survey.river.sound) - 1).year
        chosen = survey.day(nearest_row(subject, subject.day)).year
        last = min(max(self._last_year, chosen, first + most - 1), chosen + most - 1, final)
        self._last_year = last
        return range(max(last - most + 1, first), last + 1)


def _week(day: date) -> int:
    new_year = date(day.year, 1, 1)
    return ((day - new_year).days + new_year.weekday()) // 7
