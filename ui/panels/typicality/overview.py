"""Every plant, day by day, under the whole river's verdict."""

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QPainter

from hqdesk.core.timeline import short_day_text
from hqdesk.typicality.flags import Status
from hqdesk.typicality.survey import SUMMARIZED, Key

from ...widgets.day_grid import LEGEND_PX
from ...widgets.ink import RIGHT, text_width, write
from .day_map import DayMap, DayTile, nearest_row
from .desk import Subject

_HEAD, _GAP, _LEAST_ROW, _MOST_ROW = 18, 5, 12, 32


class Overview(DayMap):
    """A plant's tile shows the more unusual of outflow and level, or another quantity alone."""

    _last: int | None = None
    _columns = 1

    def minimumSizeHint(self) -> QSize:
        many = len(self._context.workspace.cascade.plants) > 16
        return QSize(560, self._height(_LEAST_ROW - many))

    def series(self, subject: Subject) -> list[Key | None]:
        return [None, *(key for key in subject.survey.series if key[1] in _quantities(subject))]

    def move_by(self, across: int, down: int, pages: int) -> None:
        self.go_by(across + pages * self._columns)
        self._context.set_plant_index(self._context.plant_index + down)
        subject = self._desk.subject
        if down and subject and subject.row is not None:
            key = _odder(subject, subject.key[0], subject.row)
            if subject.survey.series[key].status(subject.row) is not Status.ORDINARY:
                self._desk.set_quantity(key[1])

    def lay_out(self, painter: QPainter, subject: Subject) -> list[DayTile]:
        survey, tokens = subject.survey, self._context.theme.tokens
        lines = [("", "Whole river"), *((plant.id, plant.label) for plant in survey.cascade.plants)]
        height = min((self.height() - self._height(0)) // len(lines), _MOST_ROW)
        size, width = min(height - 1, 13), min(max(height, 14), 20)
        left = round(min(max(text_width(name, size, True) for _, name in lines), 150)) + 14
        rows = self._window(subject, max((self.width() - left - 4) // width, 1))
        for row in rows:
            day, x = survey.day(row), left + (row - rows[0]) * width
            if day.weekday() == 0 and x + 46 < self.width():
                first = row - rows[0] < 7 or (day.month, day.day // 8) == (1, 0)
                text = short_day_text(day) if first else f"{day.day} {day:%b}"
                write(painter, QRectF(x, 1, self.width() - x, _HEAD - 2), text, tokens.muted, 12)
        tiles = []
        for line, (plant, name) in enumerate(lines):
            top, chosen = _HEAD + line * height + _GAP * (line > 0), plant == subject.key[0]
            strong = chosen or not plant
            box, ink = QRectF(2, top, left - 9, height), tokens.text if strong else tokens.muted
            write(painter, box, name, ink, size, bold=strong, align=RIGHT)
            for row in rows:
                box = QRectF(left + (row - rows[0]) * width, top, width - 1, height - 1)
                key = _odder(subject, plant, row) if plant else None
                tiles.append(DayTile(box, key, row, strong and row == subject.row))
        return tiles

    def _height(self, row: int) -> int:
        return (
            _HEAD + _GAP + LEGEND_PX + 3 + row * (len(self._context.workspace.cascade.plants) + 1)
        )

    def _window(self, subject: Subject, columns: int) -> range:
        """The days in view. They stay put while the chosen day is among them."""
        count, chosen = len(subject.survey.river.sound), nearest_row(subject, subject.day)
        last = count - 1 if self._last is None else self._last
        if not last - columns < chosen <= last:
            last = chosen + columns // 2
        last = min(max(last, columns - 1), count - 1)
        self._last, self._columns = None if last == count - 1 else last, columns
        return range(max(last - columns + 1, 0), last + 1)


def _quantities(subject: Subject) -> tuple[str, ...]:
    return SUMMARIZED if subject.key[1] in SUMMARIZED else (subject.key[1],)


def _odder(subject: Subject, plant: str, row: int) -> Key:
    """A flag comes before bad data, and bad data before an ordinary day."""

    def rank(key: Key) -> tuple[int, float]:
        each = subject.survey.series[key]
        status = each.status(row)
        if status in (Status.FLAGGED, Status.ORDINARY):
            return 0 if status is Status.FLAGGED else 2, each.p_value[row]
        return 1 if each.days.measured else 3, 0.0

    return min(((plant, quantity) for quantity in _quantities(subject)), key=rank)
