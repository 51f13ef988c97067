"""A heat map of days: what the calendar and the plant-by-day overview share."""

import math
from dataclasses import dataclass
from datetime import date, timedelta

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QHelpEvent,
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QWheelEvent,
)
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from hqdesk.tasks.typicality import Key
from hqdesk.tasks.typicality_notes import WHOLE_RIVER, notes_on
from hqdesk.typicality.flags import Status, Verdicts

from ...context import Context
from ...widgets.chart_marks import paint_diamond, tinted
from ...widgets.ink import line_pen, text_width, write
from ...widgets.label import tooltip_text
from ...widgets.plot_sharing import PlotSharing
from ...widgets.sharing import Row
from . import telling
from .desk import Desk, Subject

LEGEND_PX = 20
_LEGEND = (
    ("Ordinary", Status.ORDINARY, 0.0, False),
    ("Less so", Status.ORDINARY, 0.9, False),
    ("Unusual", Status.FLAGGED, 1.0, False),
    ("Data problem", Status.DATA_PROBLEM, 0.0, False),
    ("Not judged", Status.LITTLE_HISTORY, 0.0, False),
    ("Has a note", Status.ORDINARY, 0.0, True),
)


@dataclass(frozen=True)
class Tile:
    box: QRectF
    key: Key | None
    """None for the whole river."""
    row: int
    chosen: bool


class DayMap(QWidget):
    def __init__(self, context: Context, desk: Desk, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._desk = context, desk
        self.tiles: list[Tile] = []
        self._turned = 0
        self.sharing = PlotSharing(context, self, self.rows)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        context.theme.changed.connect(self.update)
        desk.changed.connect(self.update)

    def lay_out(self, painter: QPainter, subject: Subject) -> list[Tile]:
        """Place the tiles, and paint what names them."""
        raise NotImplementedError

    def series(self, subject: Subject) -> list[Key | None]:
        """What is exported."""
        raise NotImplementedError

    def move_by(self, across: int, down: int, pages: int) -> None:
        raise NotImplementedError

    def go_by(self, days: int) -> None:
        if (survey := self._desk.survey) is not None:
            day, last = self._context.day + timedelta(days), survey.day(len(survey.river.sound) - 1)
            self._context.set_day(min(max(day, survey.first), last))

    def rows(self) -> list[Row]:
        if (subject := self._desk.subject) is None:
            return []
        survey, columns = subject.survey, []
        head, count = ["Day"], len(survey.river.sound)
        for key in self.series(subject):
            name, verdicts = _name(subject, key), verdicts_of(subject, key)
            head += [name, f"{name}: p-value"]
            columns.append([telling.VERDICTS[status_of(subject, key, row)] for row in range(count)])
            columns.append(verdicts.p_value.tolist())
        days = (survey.day(row).isoformat() for row in range(count))
        return [head, *zip(days, *columns, strict=True)]

    def paintEvent(self, event: QPaintEvent) -> None:
        self.tiles = []
        if (subject := self._desk.subject) is None:
            return
        tokens, survey = self._context.theme.tokens, subject.survey
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(tokens.surface))
            self.tiles = self.lay_out(painter, subject)
            for tile in self.tiles:
                verdicts, plant = verdicts_of(subject, tile.key), (tile.key or [WHOLE_RIVER])[0]
                oddness = -math.log(verdicts.p_value[tile.row]) / math.log(verdicts.one_in)
                noted = bool(survey.notes and notes_on(survey.notes, plant, survey.day(tile.row)))
                status = status_of(subject, tile.key, tile.row)
                self._paint_tile(painter, tile.box, status, oddness, noted)
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.setPen(line_pen(tokens.text, 2))
            for tile in self.tiles:
                if tile.chosen:
                    painter.drawRect(tile.box.adjusted(-1, -1, 1, 1))
            self._paint_legend(painter)
            if self.hasFocus():
                painter.setPen(QColor(tokens.accent))
                painter.setBrush(Qt.BrushStyle.NoBrush)
                painter.drawRect(self.rect().adjusted(0, 0, -1, -1))

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            text = tooltip_text(self.describe(QPointF(event.pos())))
            QToolTip.showText(event.globalPos(), text, self)
            return True
        return super().event(event)

    def describe(self, at: QPointF) -> str:
        tile, subject = self._tile_at(at), self._desk.subject
        if tile is None or subject is None:
            return ""
        survey, day = subject.survey, subject.survey.day(tile.row)
        verdict = telling.VERDICTS[status_of(subject, tile.key, tile.row)]
        lines = [f"{day:%a} {telling.short_day(day)}, {_name(subject, tile.key)}: {verdict}"]
        lines += telling.reasons(survey, tile.key, tile.row, subject.units) if tile.key else []
        notes = notes_on(survey.notes, (tile.key or [WHOLE_RIVER])[0], day)
        return "\n".join([*lines, *map(telling.note_text, notes)])

    def mousePressEvent(self, event: QMouseEvent) -> None:
        tile, survey = self._tile_at(event.position()), self._desk.survey
        if tile and survey and event.button() == Qt.MouseButton.LeftButton:
            key = tile.key
            if key is None and survey.river.status(tile.row) is Status.FLAGGED:
                key = survey.oddest(tile.row)[0]
            self._desk.choose(key, survey.day(tile.row))

    def wheelEvent(self, event: QWheelEvent) -> None:
        if not self.hasFocus():  # the page may be what is being scrolled
            event.ignore()
            return
        self._turned += event.angleDelta().y()
        notches = int(self._turned / 120)
        self._turned -= 120 * notches
        self.go_by(-7 * notches)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key
        moves: dict[int, tuple[int, int, int]] = {
            key.Key_Left: (-1, 0, 0),
            key.Key_Right: (1, 0, 0),
            key.Key_Up: (0, -1, 0),
            key.Key_Down: (0, 1, 0),
            key.Key_PageUp: (0, 0, -1),
            key.Key_PageDown: (0, 0, 1),
        }
        if event.key() in moves:
            self.move_by(*moves[event.key()])
        elif event.key() in (key.Key_Home, key.Key_End) and (survey := self._desk.survey):
            self._context.set_day(survey.first if event.key() == key.Key_Home else survey.latest)
        else:
            super().keyPressEvent(event)

    def _tile_at(self, at: QPointF) -> Tile | None:
        return next((t for t in self.tiles if t.box.adjusted(0, 0, 1, 1).contains(at)), None)

    def _paint_tile(
        self, painter: QPainter, box: QRectF, status: Status, oddness: float, noted: bool
    ) -> None:
        tokens, size, middle = (
            self._context.theme.tokens,
            min(box.width(), box.height()),
            box.center(),
        )
        if status is Status.ORDINARY:
            painter.fillRect(box, tinted(tokens, "accent", 0.08 + 0.36 * min(oddness, 1) ** 2))
            if not noted:
                return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if status is Status.FLAGGED:
            painter.fillRect(box, QColor(tokens.accent))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(tokens.on_accent))
            paint_diamond(painter, middle.x(), middle.y(), 0.3 * size)
        elif status is Status.DATA_PROBLEM:
            x, y, arm = middle.x(), middle.y(), 0.28 * size
            painter.setPen(line_pen(tokens.muted, 1.3))
            painter.drawLines([QLineF(x - arm, y - a, x + arm, y + a) for a in (arm, -arm)])
        elif status is Status.LITTLE_HISTORY:
            painter.setPen(line_pen(tokens.outline, 1))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawRect(box.adjusted(0.5, 0.5, -0.5, -0.5))
        if noted:
            corner, side = box.topRight(), 0.55 * size
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(tokens.text))
            painter.drawPolygon([corner, corner - QPointF(side, 0), corner + QPointF(0, side)])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)

    def _paint_legend(self, painter: QPainter) -> None:
        x, top = 4.0, self.height() - LEGEND_PX
        for text, status, oddness, noted in _LEGEND:
            self._paint_tile(painter, QRectF(x, top + 4, 12, 12), status, oddness, noted)
            width = text_width(text, 13)
            box = QRectF(x + 17, top, width + 2, LEGEND_PX)
            write(painter, box, text, self._context.theme.tokens.muted)
            x += round(width) + 31


def verdicts_of(subject: Subject, key: Key | None) -> Verdicts:
    return subject.survey.series[key] if key else subject.survey.river


def status_of(subject: Subject, key: Key | None, row: int) -> Status:
    """A day that has not ended yet is no data problem, nor is a series that is never measured."""
    status, survey = verdicts_of(subject, key).status(row), subject.survey
    if status is Status.DATA_PROBLEM and (
        survey.day(row) > survey.latest or (key and not survey.series[key].days.measured)
    ):
        return Status.LITTLE_HISTORY
    return status


def nearest_row(subject: Subject, day: date) -> int:
    return min(max((day - subject.survey.first).days, 0), len(subject.survey.river.sound) - 1)


def _name(subject: Subject, key: Key | None) -> str:
    return subject.survey.name(key) if key else "Whole river"
