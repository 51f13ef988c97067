"""A small table of values to type or paste into."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractItemDelegate,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from hqdesk.formats.headers import split_unit
from hqdesk.formats.units import find_unit

from ...context import Context
from ...units import Measure
from ...widgets.ink import LEFT, RIGHT
from ...widgets.inputs import add_command
from ...widgets.label import tooltip_text
from ...widgets.sharing import copy_rows
from .notation import Notation, Unreadable, decimal_mark, is_number

Rows = list[list[Any]]
ROW_HEIGHT = 26
_MOST_CELLS = 20_000
_STORED_UNITS = {Measure.FLOW: "m3/s", Measure.LEVEL: "m", Measure.VOLUME: "m3"}


class InputColumn(NamedTuple):
    title: str
    notation: Notation
    key: str = ""


class InputTable(QTableWidget):
    """It always ends in an empty row. Values are SI, and None where a cell is empty."""

    edited = Signal(object)
    """The rows as they should be now."""

    def __init__(
        self, context: Context, name: str, columns: Sequence[InputColumn], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._context, self.columns = context, columns
        self.rows: Rows = []
        self._wrong: Collection[tuple[int, int]] = ()
        self.setObjectName("sheet")
        self.setAccessibleName(name)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setCornerButtonEnabled(False)
        self.verticalHeader().setMinimumSectionSize(ROW_HEIGHT)
        self.verticalHeader().setDefaultSectionSize(ROW_HEIGHT)
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.horizontalHeader().setHighlightSections(False)
        add_command(self, "&Copy", self.copy, "Ctrl+C")
        add_command(self, "&Paste", self.paste, "Ctrl+V")
        add_command(self, "C&lear", self._clear_cells, "Del")
        add_command(self, "&Insert a row", self._insert_row, "Ins")
        add_command(self, "&Remove the rows", self._remove_rows, "Ctrl+Del")
        self.itemChanged.connect(self._typed)
        context.units_changed.connect(self._fill)
        context.theme.changed.connect(self._fill)

    def show_rows(self, rows: Rows, wrong: Collection[tuple[int, int]] = ()) -> None:
        self.rows, self._wrong = rows, wrong
        self._fill()

    def notation_at(self, row: int, column: int) -> Notation | None:
        """None for a cell that takes no value."""
        return self.columns[column].notation if column < len(self.columns) else None

    def titles(self) -> list[str]:
        units = [column.notation.unit(self._context.units) for column in self.columns]
        pairs = zip(self.columns, units, strict=True)
        return [f"{each.title} ({unit})" if unit else each.title.strip() for each, unit in pairs]

    def copy(self) -> None:
        places = self._selected()
        rows, columns = (sorted({place[axis] for place in places}) for axis in (0, 1))
        copy_rows([self._copied(row, column) for column in columns] for row in rows)

    def paste(self) -> None:
        lines = QGuiApplication.clipboard().text().rstrip("\r\n").splitlines()
        block = [line.split("\t") for line in lines]
        if sum(map(len, block)) > _MOST_CELLS:
            self._context.complain(f"Nothing was pasted: the limit is {_MOST_CELLS} cells.")
        elif block:
            self.paste_block(block, *min(self._selected(), default=(0, 0)))

    def paste_block(self, block: list[list[str]], top: int, left: int) -> None:
        """A row of headings is left out, and the units that it names are converted."""
        sizes: dict[int, float] = {}
        if len(block) > 1 and not any(c.isdigit() for cell in block[0] for c in cell.strip()[:1]):
            notations = [self.notation_at(top, left + n) for n in range(len(block[0]))]
            if any(each and each.kind not in ("text", "flag") for each in notations) and not any(
                map(is_number, block[0])
            ):
                for column, heading in enumerate(block.pop(0), left):
                    notation, written = self.notation_at(top, column), split_unit(heading)[1]
                    if written and notation and notation.measure in _STORED_UNITS:
                        unit = find_unit(written)
                        if unit and unit.base == _STORED_UNITS[notation.measure]:
                            sizes[column] = unit.factor
                        elif written != notation.unit(self._context.units):
                            column_title = self.titles()[column]
                            self._context.complain(
                                f"Nothing was pasted: “{heading}” does not fit “{column_title}”."
                            )
                            return
        self.enter(block, top, left, sizes)

    def enter(self, block: list[list[str]], top: int, left: int, sizes: dict[int, float]) -> None:
        """Whole rows put at the first cell replace the table."""
        used = [n for row in self.rows for n, value in enumerate(row) if value is not None]
        is_wide = self.is_heading(0, 0) or len(block[0]) > max(used, default=0)
        whole = (top, left) == (0, 0) and len(block) > 1 and is_wide
        rows = [] if whole else [list(row) for row in self.rows]
        mark = decimal_mark(cell for line in block for cell in line)
        width = max(self.columnCount(), left + max(map(len, block)))
        rows += [[] for _ in range(top + len(block) - len(rows))]
        rows = [row + [None] * (width - len(row)) for row in rows]
        for row, line in enumerate(block, top):
            for column, text in enumerate(line, left):
                if notation := self.notation_at(row, column):
                    units = self._context.units
                    rows[row][column] = notation.read(text, units, mark, sizes.get(column))
                elif text.strip() and column >= len(self.columns) and row:
                    self._context.complain("Nothing was pasted: there are too many columns.")
                    return
        self._offer(rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if not is_enter:
            super().keyPressEvent(event)
        elif self.state() != self.State.EditingState:
            self._step_down()

    def closeEditor(self, editor: QWidget, hint: QAbstractItemDelegate.EndEditHint) -> None:
        super().closeEditor(editor, hint)
        if hint == QAbstractItemDelegate.EndEditHint.SubmitModelCache:
            self._step_down()

    def _step_down(self) -> None:
        row = min(self.currentRow() + 1, self.rowCount() - 1)
        self.setCurrentCell(row, max(self.currentColumn(), 0))

    def _value(self, row: int, column: int) -> Any:
        inside = row < len(self.rows) and column < len(self.rows[row])
        return self.rows[row][column] if inside else None

    def _copied(self, row: int, column: int) -> str | float:
        value, notation = self._value(row, column), self.notation_at(row, column)
        if notation is None:
            return ""
        units = self._context.units
        is_float = isinstance(value, float)
        return notation.shown(value, units) if is_float else notation.write(value, units)

    def _fill(self) -> None:
        titles, tokens = self.titles(), self._context.theme.tokens
        self.setRowCount(max(len(self.rows) + 1, 2))
        self.setColumnCount(len(titles))
        self.setHorizontalHeaderLabels(titles)
        with QSignalBlocker(self):
            for row in range(self.rowCount()):
                for column in range(len(titles)):
                    if (item := self.item(row, column)) is None:
                        self.setItem(row, column, item := QTableWidgetItem())
                    value, notation = self._value(row, column), self.notation_at(row, column)
                    wrong = (row, column) in self._wrong or isinstance(value, Unreadable)
                    item.setText(notation.write(value, self._context.units) if notation else "")
                    is_text = notation is None or notation.kind in ("text", "time")
                    item.setTextAlignment(LEFT if is_text else RIGHT)
                    item.setToolTip(
                        tooltip_text(value.reason) if isinstance(value, Unreadable) else ""
                    )
                    plain = tokens.window if self.is_heading(row, column) else tokens.surface
                    item.setBackground(QColor(tokens.selected if wrong else plain))
                    item.setForeground(QColor(tokens.accent if wrong else tokens.text))
                    font = item.font()
                    font.setUnderline(wrong)
                    item.setFont(font)

    def is_heading(self, row: int, column: int) -> bool:
        return False

    def _typed(self, item: QTableWidgetItem) -> None:
        row, column = item.row(), item.column()
        notation = self.notation_at(row, column)
        if notation and item.text() != notation.write(
            self._value(row, column), self._context.units
        ):
            self.enter([[item.text()]], row, column, {})
        self._fill()

    def _offer(self, rows: Rows) -> None:
        while rows and all(value is None for value in rows[-1]):
            rows.pop()
        self.edited.emit(rows)

    def _selected(self) -> set[tuple[int, int]]:
        chosen = self.selectedIndexes() or [self.currentIndex()]
        return {(index.row(), index.column()) for index in chosen if index.isValid()}

    def _clear_cells(self) -> None:
        chosen = self._selected()
        self._offer(
            [
                [None if (row, column) in chosen else value for column, value in enumerate(values)]
                for row, values in enumerate(self.rows)
            ]
        )

    def _insert_row(self) -> None:
        at = max(self.currentRow(), 0)
        self._offer([*self.rows[:at], [None] * self.columnCount(), *self.rows[at:]])

    def _remove_rows(self) -> None:
        chosen = {row for row, _ in self._selected()}
        self._offer([values for row, values in enumerate(self.rows) if row not in chosen])
