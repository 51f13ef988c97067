"""The grid: its selection, its keys, and entries and refusals in place."""

from itertools import compress
from typing import Any

import numpy as np
from PySide6.QtCore import (
    QAbstractTableModel,
    QEvent,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import (
    QKeyEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QRegion,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QTableView, QWidget

from hqdesk.core.arrays import Bools, Floats, runs
from hqdesk.core.timeline import Timeline
from hqdesk.scheduling.violations import violation_text

from ...context import Context
from ...theme import Tokens
from ...widgets.label import tooltip_text
from .cell_field import CellField, RefusalNote
from .content import GridContent
from .grid_headers import ColumnHeader, RowHeader, column_widths
from .grid_painting import ROW_HEIGHT, Canvas, VisibleCells, paint_frames
from .sheets import GridColumn

_Index = QModelIndex | QPersistentModelIndex
_Role, _Key, _Select = Qt.ItemDataRole, Qt.Key, QItemSelectionModel.SelectionFlag
_ROOT = QModelIndex()
_MOST_STRETCH = 50
_BOX_REACH_PX = 8


def _digits(content: GridContent) -> Floats:
    """Of each column's largest number."""
    return np.log10(np.nan_to_num(np.abs(content.values), posinf=0).max(0) + 1) // 1


class _Model(QAbstractTableModel):
    """It gives the grid its shape, tooltips and a screen reader's texts, but paints nothing."""

    def __init__(self, grid: "Grid") -> None:
        super().__init__(grid)
        self._grid = grid

    def rowCount(self, _parent: _Index = _ROOT) -> int:
        return len(self._grid.content.rows)

    def columnCount(self, _parent: _Index = _ROOT) -> int:
        return len(self._grid.content.columns)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self._grid.content.text(index.row(), index.column())
        if role in (_Role.ToolTipRole, _Role.AccessibleDescriptionRole):
            cell = index.row(), index.column()
            text = "\n".join(self._grid.remarks(*cell) + self._grid.content.outages_at(*cell))
            return (tooltip_text(text) if role == _Role.ToolTipRole else text) or None
        return None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        content = self._grid.content
        if role != _Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return " ".join(content.rows[section]).strip()
        return f"{content.columns[section].group} {content.columns[section].heading(content.units)}"


class Grid(QTableView):
    typed = Signal(str, object)
    """A text, and the cells that it is for."""
    tick_wanted = Signal()
    moved = Signal()
    """The selection or the current cell changed."""

    def __init__(
        self, context: Context, content: GridContent, timeline: Timeline, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._context, self.content, self._timeline = context, content, timeline
        self.selected: Bools = np.zeros(content.values.shape, bool)
        self.refusals: dict[tuple[int, int], str] = {}
        self._widths: list[int] = []
        self._was_shown = False
        self._typed_for = self.selected
        self._canvas = Canvas(self.viewport())
        self.field = CellField(self, self.viewport())
        self.note = RefusalNote(self.viewport())
        self.header, self._times, self._model = ColumnHeader(self), RowHeader(self), _Model(self)
        self.setHorizontalHeader(self.header)
        self.setVerticalHeader(self._times)
        self.setModel(self._model)
        self.setObjectName("grid")
        self.setAccessibleName("Schedule")
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        self.field.entered.connect(self._enter)
        self.selectionModel().selectionChanged.connect(self._note_selection)
        self.selectionModel().currentChanged.connect(self._note_selection)
        context.theme.changed.connect(self._repaint_all)
        self._fit()

    @property
    def tokens(self) -> Tokens:
        return self._context.theme.tokens

    @property
    def current(self) -> tuple[int, int]:
        index = self.currentIndex()
        return max(index.row(), 0), max(index.column(), 0)

    @property
    def selected_columns(self) -> list[GridColumn]:
        return list(compress(self.content.columns, self.selected.any(0).flat))

    def show_content(self, content: GridContent, timeline: Timeline) -> None:
        """With the same columns and rows, the selection stays."""
        old, self._timeline = self.content, timeline
        if content.columns is old.columns and content.rows == old.rows:
            self.content = content
            restyled = (content.units, content.shown) != (old.units, old.shown)
            if restyled or self._is_outgrown(old):
                self._fit()
            else:
                self._repaint(content.differs_from(old))
        else:
            self.field.abandon()
            self.forget_refusals()
            self._model.beginResetModel()
            self.content, self.selected = content, np.zeros(content.values.shape, bool)
            self._model.endResetModel()
            self._fit()

    def go_to(self, row: int, place: int, rows: int = 1) -> None:
        last_row, last_place = (size - 1 for size in self.selected.shape)
        row, place = min(max(row, 0), last_row), min(max(place, 0), last_place)
        cells = np.zeros_like(self.selected)
        cells[row : row + rows, place] = True
        self.select(cells, (row, place))

    def select(self, cells: Bools, current: tuple[int, int]) -> None:
        chosen, index = QItemSelection(), self._model.index
        for place in np.flatnonzero(cells.any(0)).tolist():
            for first, stop in runs(cells[:, place]):
                chosen.select(index(first, place), index(stop - 1, place))
        self.setCurrentIndex(index(*current))  # which also is where Shift extends from
        self.selectionModel().select(chosen, _Select.ClearAndSelect)
        self.scrollTo(index(*current))

    def box_of(self, row: int, place: int) -> QRect:
        left, top = self.columnViewportPosition(place), self.rowViewportPosition(row)
        return QRect(left, top, self.columnWidth(place), ROW_HEIGHT)

    def rows_within(self, room: QRect) -> range:
        first, count = max(self.rowAt(room.top()), 0), room.height() // ROW_HEIGHT + 2
        return range(first, min(first + count, len(self.content.rows)))

    def cells_within(self, region: QRegion) -> VisibleCells:
        room, columns = region.boundingRect(), []
        for place in range(max(self.columnAt(room.left()), 0), len(self.content.columns)):
            left, width = self.columnViewportPosition(place), self.columnWidth(place)
            if left > room.right():
                break
            if region.intersects(QRect(left, room.top(), width, room.height())):
                columns.append((place, left, width))
        rows = self.rows_within(room)
        return VisibleCells(rows, self.rowViewportPosition(rows.start), columns)

    def remarks(self, row: int, place: int) -> list[str]:
        cascade, words = self._context.workspace.cascade, self.content.units.wording
        found = [self.refusals[row, place]] if (row, place) in self.refusals else []
        violations = self.content.violations_at(row, place)
        found += [
            violation_text(violation, cascade, self._timeline, words) for violation in violations
        ]
        return found + ["Locked"] * bool(self.content.locked[row, place])

    def refuse(self, row: int, place: int, reason: str) -> None:
        """The cell keeps a frame and the reason, while typing goes on in others."""
        self.refusals.pop((row, place), None)
        self.refusals[row, place] = reason
        if not self.field.is_open:
            self.scrollTo(self._model.index(row, place))
        self._place_overlays()

    def forget_refusals(self, cells: Bools | None = None) -> None:
        kept = {} if cells is None else {at: r for at, r in self.refusals.items() if not cells[at]}
        if kept != self.refusals:
            self.refusals = kept
            self._place_overlays()

    def begin_entry(self, text: str | None = None) -> None:
        """Without a text, the cell's own value is edited."""
        row, place = self.current
        self._typed_for = self.selected.copy()
        self._typed_for[row, place] |= not self.selected.any()
        self.scrollTo(self.currentIndex())
        value, decimals = self.content.values[row, place], 2
        decimals += self.content.columns[place].decimals(self.content.units)
        own = f"{round(value, decimals):.10g}" if np.isfinite(value) else ""
        self.field.begin(self.box_of(row, place), own if text is None else text, text is None)

    def event(self, event: QEvent) -> bool:
        escape = isinstance(event, QKeyEvent) and event.key() == _Key.Key_Escape
        if escape and event.type() == QEvent.Type.ShortcutOverride and self.refusals:
            event.accept()
            return True
        return super().event(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        (row, place), key, text = self.current, event.key(), event.text()
        held = Qt.KeyboardModifier
        control = bool(event.modifiers() & held.ControlModifier)
        plain = not event.modifiers() & (held.ControlModifier | held.AltModifier)
        if self.field.is_open:
            return
        if key == _Key.Key_Escape:
            self.forget_refusals()
        elif key == _Key.Key_F2:
            self.begin_entry()
        elif key in (_Key.Key_Return, _Key.Key_Enter):
            self.go_to(row + (-1 if event.modifiers() & held.ShiftModifier else 1), place)
        elif key == _Key.Key_Space and (control or event.modifiers() & held.ShiftModifier):
            whole = self.selected | self.selected.any(0 if control else 1, keepdims=True)
            self.select(whole, (row, place))
        elif key == _Key.Key_Space:
            self.tick_wanted.emit()
        elif key in (_Key.Key_Up, _Key.Key_Down) and control:
            cells = self.selected.copy()
            cells[slice(row) if key == _Key.Key_Up else slice(row, None)] = self.selected[row]
            self.select(cells, (row, place))
        elif plain and text and text.isprintable():
            self.begin_entry(text)
        else:
            super().keyPressEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.field.enter()
        self.forget_refusals()
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        off = event.position().toPoint() - self.box_of(*self.current).center()
        on_box = max(abs(off.x()), abs(off.y())) <= _BOX_REACH_PX and self.selected.sum() == 1
        if on_box and event.button() == Qt.MouseButton.LeftButton and not self.field.is_open:
            self.tick_wanted.emit()

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        index = self.indexAt(event.position().toPoint())
        if index.isValid() and event.button() == Qt.MouseButton.LeftButton:
            self.go_to(index.row(), index.column())
            if not self.content.columns[index.column()].is_flag:
                self.begin_entry()

    def paintEvent(self, _event: QPaintEvent) -> None:
        tokens = self.tokens
        picture = self._canvas.picture(self.content, self.selected, tokens, self.cells_within)
        with QPainter(self.viewport()) as painter:
            painter.drawPixmap(0, 0, picture)
            colour = tokens.accent if self.hasFocus() else tokens.neutral
            paint_frames(painter, [self.box_of(*self.current)], colour, dashed=False)
            refused = [self.box_of(*cell) for cell in self.refusals]
            paint_frames(painter, refused, tokens.alarm, dashed=True)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if not self._was_shown:
            self._was_shown = True
            QTimer.singleShot(0, self, self._take_back_scrolling)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._stretch()
        super().resizeEvent(event)
        self._repaint_all()
        self._place_overlays()

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        super().scrollContentsBy(dx, dy)
        self._repaint_all()
        self._place_overlays()

    def _enter(self, text: str, rows: int, columns: int) -> None:
        (row, place), cells = self.current, self._typed_for
        self.typed.emit(text, cells)
        if cells.sum() == 1 and (rows or columns):
            self.go_to(row + rows, place + columns)

    def _note_selection(self) -> None:
        before, self.selected = self.selected, np.zeros(self.content.values.shape, bool)
        chosen = self.selectionModel().selection()
        for part in map(chosen.at, range(chosen.count())):
            self.selected[part.top() : part.bottom() + 1, part.left() : part.right() + 1] = True
        changed = before != self.selected
        self._repaint(changed)
        self.viewport().update()  # the frame of the current cell
        if len(rows := np.flatnonzero(changed.any(1))):
            self._times.repaint_rows(int(rows[0]), int(rows[-1]))
        if not np.array_equal(before.any(0), self.selected.any(0)):
            self.header.viewport().update()
        self.moved.emit()

    def _repaint(self, cells: Bools) -> None:
        for place in np.flatnonzero(cells.any(0)).tolist():
            first, last = np.flatnonzero(cells[:, place])[[0, -1]].tolist()
            self._canvas.invalidate(self.box_of(first, place) | self.box_of(last, place))

    def _repaint_all(self) -> None:
        self._canvas.invalidate(self.viewport().rect())
        for view in (self.header, self._times):
            view.viewport().update()

    def _is_outgrown(self, old: GridContent) -> bool:
        if not (_digits(self.content) > _digits(old)).any():
            return False
        return bool(np.greater(column_widths(self.content), self._widths).any())

    def _fit(self) -> None:
        self._widths = column_widths(self.content)
        self._times.fit(self.content)
        self.updateGeometries()
        self._stretch()
        self._repaint_all()

    def _take_back_scrolling(self) -> None:
        """A new grid is narrow at first, and scrolls further to its plant than it later needs."""
        self.horizontalScrollBar().setValue(0)
        self.scrollTo(self.currentIndex())

    def _stretch(self) -> None:
        spare = max(self.viewport().width() - sum(self._widths), 0) // max(len(self._widths), 1)
        for place, width in enumerate(self._widths):
            self.setColumnWidth(place, width + min(spare, _MOST_STRETCH))

    def _place_overlays(self) -> None:
        if self.field.is_open:
            self.field.setGeometry(self.box_of(*self.current))
        self.note.setVisible(bool(self.refusals))
        if self.refusals:
            cell, reason = list(self.refusals.items())[-1]
            self.note.setText(reason)
            self.note.stand_beside(self.box_of(*cell), self.viewport().rect())
        self.viewport().update()
