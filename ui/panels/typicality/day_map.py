"""A heat map of days: what it shares with the plant-by-day overview, and the calendar."""

import math
from dataclasses import dataclass
from datetime import date
from functools import partial

from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QKeyEvent, QMouseEvent, QPainter
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import short_day_text
from hqdesk.typicality.flags import Status, Verdicts
from hqdesk.typicality.notes import WHOLE_RIVER, notes_on
from hqdesk.typicality.survey import Key

from ...context import Context
from ...theme import tinted
from ...widgets.charts.marks import paint_diamond
from ...widgets.day_grid import Calendar, DayGrid, LegendEntry, paint_blank, paint_cross
from ...widgets.sharing import Row
from . import words
from .desk import Subject, TypicalityState

_LEGEND = (
    ("Ordinary", Status.ORDINARY, 0.0, False, False),
    ("Less so", Status.ORDINARY, 0.9, False, False),
    ("Unusual", Status.FLAGGED, 1.0, False, False),
    ("Episode", Status.FLAGGED, 1.0, False, True),
    ("Data problem", Status.DATA_PROBLEM, 0.0, False, False),
    ("Not judged", Status.LITTLE_HISTORY, 0.0, False, False),
    ("Has a note", Status.ORDINARY, 0.0, True, False),
)


@dataclass(frozen=True)
class DayTile:
    box: QRectF
    key: Key | None
    """None for the whole river."""
    row: int
    chosen: bool


class DayMap(DayGrid):
    def __init__(self, context: Context, desk: TypicalityState, parent: QWidget) -> None:
        super().__init__(context, parent)
        self._desk = desk
        self.tiles: list[DayTile] = []
        desk.changed.connect(self.update)

    def lay_out(self, painter: QPainter, subject: Subject) -> list[DayTile]:
        """Place the tiles, and paint what names them."""
        raise NotImplementedError

    def series(self, subject: Subject) -> list[Key | None]:
        """What is exported."""
        raise NotImplementedError

    def ends(self) -> tuple[date, date] | None:
        if (subject := self._desk.subject) is None:
            return None
        return subject.survey.first, subject.survey.day(len(subject.survey.river.sound) - 1)

    def rows(self) -> list[Row]:
        if (subject := self._desk.subject) is None:
            return []
        survey, columns = subject.survey, []
        head, count = ["Day"], len(survey.river.sound)
        for key in self.series(subject):
            name, verdicts = _name(subject, key), verdicts_of(subject, key)
            head += [name, f"{name}: p-value"]
            columns.append([words.VERDICTS[status_of(subject, key, row)] for row in range(count)])
            columns.append(verdicts.p_value.tolist())
        days = (survey.day(row).isoformat() for row in range(count))
        return [head, *zip(days, *columns, strict=True)]

    def paint_tiles(self, painter: QPainter) -> list[QRectF]:
        if (subject := self._desk.subject) is None:
            return []
        survey, self.tiles = subject.survey, self.lay_out(painter, subject)
        for tile in self.tiles:
            verdicts, plant = verdicts_of(subject, tile.key), (tile.key or [WHOLE_RIVER])[0]
            oddness = -math.log(verdicts.p_value[tile.row]) / math.log(verdicts.one_in)
            noted = bool(survey.notes and notes_on(survey.notes, plant, survey.day(tile.row)))
            status = status_of(subject, tile.key, tile.row)
            in_episode = verdicts.episode(tile.row) is not None
            self._paint_tile(painter, status, oddness, noted, in_episode, tile.box)
        return [tile.box for tile in self.tiles if tile.chosen]

    def legend(self, painter: QPainter) -> list[LegendEntry]:
        return [(each[0], partial(self._paint_tile, painter, *each[1:])) for each in _LEGEND]

    def describe(self, at: QPointF) -> str:
        tile, subject = self._tile_at(at), self._desk.subject
        if tile is None or subject is None:
            return ""
        survey, day = subject.survey, subject.survey.day(tile.row)
        verdict = words.VERDICTS[status_of(subject, tile.key, tile.row)]
        verdict += " so far" * bool(survey.so_far(tile.row))
        lines = [f"{day:%a} {short_day_text(day)}, {_name(subject, tile.key)}: {verdict}"]
        lines += words.reasons(survey, tile.key, tile.row, subject.units) if tile.key else []
        notes = notes_on(survey.notes, (tile.key or [WHOLE_RIVER])[0], day)
        return "\n".join([*lines, *map(words.note_text, notes)])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        tile, survey = self._tile_at(event.position()), self._desk.survey
        if tile and survey and event.button() == Qt.MouseButton.LeftButton:
            key = tile.key
            if key is None and survey.river.status(tile.row) is Status.FLAGGED:
                key = survey.oddest(tile.row)[0]
            self._desk.choose(key, survey.day(tile.row))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_End and (survey := self._desk.survey):
            self._context.set_day(survey.latest)
        else:
            super().keyPressEvent(event)

    def _tile_at(self, at: QPointF) -> DayTile | None:
        return next((t for t in self.tiles if t.box.adjusted(0, 0, 1, 1).contains(at)), None)

    def _paint_tile(
        self,
        painter: QPainter,
        status: Status,
        oddness: float,
        noted: bool,
        in_episode: bool,
        box: QRectF,
    ) -> None:
        tokens = self._context.theme.tokens
        size = min(box.width(), box.height())
        middle = box.center()
        if status is Status.ORDINARY:
            painter.fillRect(box, tinted(tokens, "accent", 0.08 + 0.36 * min(oddness, 1) ** 2))
            if not noted:
                return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if status is Status.FLAGGED:
            painter.fillRect(box, QColor(tokens.accent))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(tokens.on_accent))
            if in_episode:  # the dashes of its days join up into one line
                painter.drawRect(QRectF(box.left(), middle.y() - size / 10, box.width(), size / 5))
            else:
                paint_diamond(painter, middle.x(), middle.y(), 0.3 * size)
        elif status is Status.DATA_PROBLEM:
            paint_cross(painter, tokens, box)
        elif status is Status.LITTLE_HISTORY:
            paint_blank(painter, tokens, box)
        if noted:
            corner, side = box.topRight(), 0.55 * size
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(tokens.text))
            painter.drawPolygon([corner, corner - QPointF(side, 0), corner + QPointF(0, side)])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)


def verdicts_of(subject: Subject, key: Key | None) -> Verdicts:
    return subject.survey.series[key] if key else subject.survey.river


def status_of(subject: Subject, key: Key | None, row: int) -> Status:
    """A day that has only begun is no data problem, nor is a series that is never measured."""
    status, survey = verdicts_of(subject, key).status(row), subject.survey
    if status is Status.DATA_PROBLEM and (
        survey.too_early(row) or (key and not survey.series[key].days.measured)
    ):
        return Status.LITTLE_HISTORY
    return status


def nearest_row(subject: Subject, day: date) -> int:
    return min(max((day - subject.survey.first).days, 0), len(subject.survey.river.sound) - 1)


def _name(subject: Subject, key: Key | None) -> str:
    return subject.survey.name(key) if key else "Whole river"


class CalendarMap(DayMap):
    """One series, or the whole river, as a calendar: a column a week and a block a year."""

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
