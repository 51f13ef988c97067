"""Violations in plain words. Choosing one goes to its cells."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QRectF,
    QSize,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QListView, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from hqdesk.core.timeline import Timeline
from hqdesk.scheduling.violations import violation_text
from hqdesk.simulation.violations import Violation

from ...context import Context
from ...widgets.ink import CENTRE, RIGHT, text_width, write
from ...widgets.inputs import add_command
from ...widgets.label import tooltip_text
from ...widgets.sharing import copy_rows
from .content import CellMark
from .grid_painting import paint_mark

_Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_ONE_LINE_PX = 680


class _Model(QAbstractListModel):
    """A text is made when it is seen, because a week can have a thousand."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.items: Sequence[Violation | str] = ()
        self.timeline = Timeline(0, 1, 1)

    def rowCount(self, _parent: _Index = _ROOT) -> int:
        return len(self.items)

    def text(self, row: int) -> str:
        item, context = self.items[row], self._context
        if isinstance(item, str):
            return item
        return violation_text(item, context.workspace.cascade, self.timeline, context.units.wording)

    def data(self, index: _Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip_text(self.text(index.row()))
        return self.text(index.row()) if role == Qt.ItemDataRole.DisplayRole else None


class _Painter(QStyledItemDelegate):
    def __init__(self, context: Context, model: _Model, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._model = context, model
        self.one_line = False

    def sizeHint(self, _option: QStyleOptionViewItem, _index: _Index) -> QSize:
        return QSize(100, 25 if self.one_line else 38)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: _Index) -> None:
        tokens, item = self._context.theme.tokens, self._model.items[index.row()]
        what, when, mark = self._model.text(index.row()), "", CellMark.OTHER
        if isinstance(item, Violation):
            (what, _, when), mark = what.rpartition(", "), CellMark.of(item)
        box = QRectF(option.rect)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(box, QColor(tokens.selected))
        line = QRectF(box.left() + 22, box.top() + 2, box.width() - 28, 20)
        paint_mark(painter, mark, box.left() + 10, line.center().y(), tokens.alarm)
        if self.one_line:
            write(painter, line, when, tokens.muted, 12, align=RIGHT)
            line.adjust(0, 0, -text_width(when, 12) - 12, 0)
        else:
            write(painter, line.translated(0, 16), when, tokens.muted, 12)
        write(painter, line, what, tokens.text)


class ViolationList(QListView):
    chosen = Signal(object)

    def __init__(self, context: Context, name: str, parent: QWidget) -> None:
        super().__init__(parent, uniformItemSizes=True)
        self._context = context
        self._model = _Model(context, self)
        self._resume = -1
        self._painter = _Painter(context, self._model, self)
        self.setModel(self._model)
        self.setItemDelegate(self._painter)
        self.setAccessibleName(name)
        self.setMinimumHeight(40)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        add_command(self, "&Copy the list", self._copy, "Ctrl+C")
        self.clicked.connect(self._go)
        self.activated.connect(self._go)
        context.units_changed.connect(self.viewport().update)

    def texts(self) -> list[str]:
        return [self._model.text(row) for row in range(len(self._model.items))]

    def show_items(self, items: Sequence[Violation | str], timeline: Timeline) -> None:
        place, row = self.verticalScrollBar().value(), self.currentIndex().row()
        last = self._model.items[row] if row >= 0 else None
        was = self._model.timeline
        self._model.beginResetModel()
        self._model.items, self._model.timeline = items, timeline
        self._model.endResetModel()
        if timeline != was:
            self._resume = -1
        elif isinstance(last, Violation):  # so that F4 goes on from that place in the list
            self._resume = min(row, len(items)) - 1
        if place:
            self.doItemsLayout()
            self.verticalScrollBar().setValue(place)

    def go_to_next(self, step: int = 1) -> None:
        if count := len(self._model.items):
            row = self.currentIndex().row()
            row = self._resume if row < 0 else row
            self.setCurrentIndex(
                self._model.index((row + step if row >= 0 else min(step, 0)) % count)
            )
            self._go(self.currentIndex())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self._painter.one_line != (self.width() >= _ONE_LINE_PX):
            self._painter.one_line = not self._painter.one_line
            self.show_items(self._model.items, self._model.timeline)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self._model.items:
            with QPainter(self.viewport()) as painter:
                box, colour = QRectF(self.viewport().rect()), self._context.theme.tokens.muted
                write(painter, box, "No limit is broken.", colour, 14, align=CENTRE)

    def _go(self, index: QModelIndex) -> None:
        if isinstance(item := self._model.items[index.row()], Violation):
            self.chosen.emit(item)

    def _copy(self) -> None:
        copy_rows([text] for text in self.texts())
        self._context.tell("Copied the list")
