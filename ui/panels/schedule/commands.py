"""The grid's Edit menu: each command turns the selection into an edit."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QLocale, QObject
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu

from hqdesk.core.arrays import Bools
from hqdesk.core.errors import InputError

from ...context import Context
from ...units import counted
from ...widgets.inputs import add_command
from ...widgets.sharing import Row, copy_rows, export_rows
from . import entries
from .content import Shown
from .edit_dialogs import DecimalDialog, ScaleDialog, ShiftDialog
from .editor import ScheduleEditor
from .entries import COPIED_DECIMALS, CellEdit, CellRefused, Rewrite
from .grid import Grid
from .numerals import TwoReadings, pasted_numbers, split_block, typed_number
from .sheets import GridColumn


class Commands(QObject):
    def __init__(self, context: Context, editor: ScheduleEditor, grid: Grid) -> None:
        super().__init__(grid)
        self._context, self._editor, self._grid = context, editor, grid
        self._copied = ""
        self.menu = QMenu(grid)
        grid.typed.connect(self._type)
        grid.tick_wanted.connect(self._tick)
        self.add("&Copy", self.copy, "Ctrl+C")
        self.add("Cu&t", self._cut, "Ctrl+X")
        self.add("&Paste", self._paste_clipboard, "Ctrl+V")
        self.add("Cl&ear", self._clear, "Del", "Backspace")
        self.menu.addSeparator()
        self.add("Fill &down", self._fill_down, "Ctrl+D")
        self.add("Fill &right", self._fill_right, "Ctrl+R")
        self.add("Ra&mp from first to last", self._ramp, "Ctrl+Shift+D")
        self.add("&Scale or add…", self._ask_scale, "Ctrl+M")
        self.add("S&hift in time…", self._ask_shift, "Ctrl+T")
        self.add("A step earl&ier", self._earlier, "Alt+Up")
        self.add("A step l&ater", self._later, "Alt+Down")
        self.menu.addSeparator()
        self.add("&Lock or unlock the cells", self._lock_cells, "Ctrl+L")
        self.add("Loc&k or unlock the whole plant", self._lock_plants, "Ctrl+Shift+L")
        self.menu.addSeparator()
        self.add("Copy the sheet &with its headings", self._copy_sheet, "Ctrl+Shift+C")
        self.add("E&xport the sheet as CSV…", self._export_sheet)
        self.menu.addSeparator()

    def add(self, text: str, receiver: Callable[[], object], *keys: str) -> None:
        self.menu.addAction(add_command(self._grid, text, receiver, *keys))

    def plant_cells(self) -> Bools:
        """The selection as (plants, steps)."""
        content, selected = self._grid.content, self._grid.selected
        cells = np.zeros(self._editor.plan.locked.shape, bool)
        if content.by_plant:
            cells[selected.any(1)] = True
        for place, column in enumerate(content.columns):
            if column.plant is not None:
                cells[column.plant] |= selected[:, place]
        return cells

    def copy(self) -> None:
        # After the edits that are under way, or a value just typed would be copied as it was.
        self._editor.then(partial(self._copy, self._grid.content.columns, self._grid.selected))

    def paste(self, mark: str = "") -> None:
        text, grid = QGuiApplication.clipboard().text(), self._grid
        rows, chosen = split_block(text), np.argwhere(grid.selected)
        if not rows or not len(chosen):
            self._context.tell("There is nothing to paste")
            return
        (top, left), (bottom, right) = chosen.min(0).tolist(), (chosen.max(0) + 1).tolist()
        room = len(grid.content.rows) - top, len(grid.content.columns) - left
        for size, most, what in zip(
            (len(rows), len(rows[0])), room, ("row", "column"), strict=True
        ):
            if size > most:
                reason = (
                    f"{counted(size, what)} were copied, and from here there is room for {most}."
                )
                grid.refuse(top, left, f"Nothing was pasted. {reason}")
                return
        if text == self._copied:
            mark = "," if QLocale.system().decimalPoint() == "," else "."
        try:
            block = pasted_numbers(rows, mark, grid.content.columns[left].is_flag)
        except CellRefused as error:
            grid.refuse(top + error.row, left + error.column, f"Nothing was pasted. {error}")
            return
        except TwoReadings as question:
            dialog = DecimalDialog(question, grid)
            dialog.chosen.connect(self.paste)
            dialog.open()
            return
        # As in a spreadsheet, the block is repeated if it fits the selection evenly.
        spans = bottom - top, right - left
        times = [
            1 if span % size else span // size
            for span, size in zip(spans, block.shape, strict=True)
        ]
        block = np.tile(block, times)
        values, area = np.full(grid.selected.shape, np.nan), np.zeros_like(grid.selected)
        where = slice(top, top + len(block)), slice(left, left + block.shape[1])
        values[where], area[where] = block, True
        if block.shape == spans:
            area &= grid.selected
        cells = area & ~np.isnan(values)
        if self._apply("paste", entries.put(values, cells), cells):
            grid.select(area, (top, left))
            empty = int((area & ~cells).sum())
            kept = f"; {counted(empty, 'empty cell')} changed nothing" * bool(empty)
            self._context.tell(f"Pasted {counted(int(cells.sum()), 'cell')}{kept}")

    def _apply(self, verb: str, rewrite: Rewrite, cells: Bools, clamp: bool = False) -> bool:
        grid, content = self._grid, self._grid.content
        count = int((cells & [column.editable for column in content.columns]).sum())
        if content.shown is not Shown.MINE:
            grid.refuse(*grid.current, "Only your own schedule can be edited. Show that one first.")
            return False
        if not count:
            grid.refuse(*grid.current, "This follows from the schedule, and cannot be entered.")
            return False
        grid.forget_refusals(cells)
        self._editor.edit(
            f"{verb} ({counted(count, 'cell')} of {content.sheet.title})",
            CellEdit(content.columns, content.units, rewrite, clamp),
            partial(self._refused, verb, content.columns),
        )
        return True

    def _refused(self, verb: str, columns: Sequence[GridColumn], error: Exception) -> None:
        text = f"The {verb} was refused. {error}"
        if isinstance(error, CellRefused) and columns is self._grid.content.columns:
            self._grid.refuse(error.row, error.column, text)
            self._context.tell(text)
        else:
            self._context.complain(text)

    def _type(self, text: str, cells: Bools) -> None:
        row, place = self._grid.current
        try:
            value = typed_number(text, self._grid.content.columns[place].is_flag)
        except InputError as error:
            self._grid.refuse(row, place, str(error))
        else:
            self._apply(f"entry “{text.strip()}”", entries.put(value, cells), cells)

    def _of_kind(self, flags: bool) -> Bools:
        return self._grid.selected & [each.is_flag == flags for each in self._grid.content.columns]

    def _tick(self) -> None:
        if (cells := self._of_kind(flags=True)).any():
            self._apply("tick", entries.ticked(cells), cells)

    def _copy(self, columns: Sequence[GridColumn], cells: Bools) -> None:
        if columns is self._grid.content.columns and cells.any():
            values = np.where(cells, self._grid.content.values, np.nan).round(COPIED_DECIMALS)
            copy_rows(values[cells.any(1)][:, cells.any(0)].tolist())
            self._copied = QGuiApplication.clipboard().text()
            self._context.tell(f"Copied {counted(int(cells.sum()), 'cell')}")

    def _sheet_rows(self) -> list[Row]:
        content = self._grid.content
        names = [f"{column.group} {column.heading(content.units)}" for column in content.columns]
        values = content.values.round(COPIED_DECIMALS).tolist()
        lines = zip(content.rows, values, strict=True)
        corner = "Plant" if content.by_plant else "Time"
        return [[corner, *names], *([" ".join(label).strip(), *row] for label, row in lines)]

    def _copy_sheet(self) -> None:
        copy_rows(self._sheet_rows())
        self._context.tell("Copied the sheet")

    def _export_sheet(self) -> None:
        sheet, river = self._grid.content.sheet.title, self._context.workspace.cascade.title
        name = f"{self._editor.title} {sheet} {river}"
        export_rows(self._context, self._grid, name, self._sheet_rows())

    def _paste_clipboard(self) -> None:
        self._editor.queue.finish()  # a copy may still be waiting for its turn
        self.paste()

    def _cut(self) -> None:
        self.copy()
        self._clear()

    def _clear(self) -> None:
        self._apply("clearing", entries.put(np.nan, self._grid.selected), self._grid.selected)

    def _fill_down(self) -> None:
        self._apply("fill", entries.filled_down(self._grid.selected), self._grid.selected)

    def _fill_right(self) -> None:
        cells = self._grid.selected
        self._apply("fill", entries.filled_right(cells, self._grid.content.columns), cells)

    def _ramp(self) -> None:
        self._apply("ramp", entries.ramped(self._grid.selected), self._grid.selected)

    def _ask_scale(self) -> None:
        content, cells = self._grid.content, self._grid.selected
        symbols = {column.symbol(content.units) for column in self._grid.selected_columns}
        dialog = ScaleDialog(int(cells.sum()), " or ".join(sorted(symbols)), self._grid)
        dialog.chosen.connect(self._scale)
        dialog.open()

    def _scale(self, factor: float, addend: float) -> None:
        cells = self._grid.selected
        self._apply("scaling", entries.scaled(cells, factor, addend), cells, clamp=True)

    def _ask_shift(self) -> None:
        dialog = ShiftDialog(self._editor.plan.timeline, self._grid)
        dialog.chosen.connect(self._shift)
        dialog.open()

    def _earlier(self) -> None:
        self._shift(-1)

    def _later(self) -> None:
        self._shift(1)

    def _shift(self, steps: int) -> None:
        grid, cells = self._grid, self._grid.selected
        (row, place), rows = grid.current, np.flatnonzero(cells.any(1))
        whole = len(rows) == len(cells)
        if grid.content.by_plant or not len(rows):
            grid.refuse(row, place, "There are no times here to shift.")
        elif not whole and not 0 <= rows[0] + steps <= rows[-1] + steps < len(cells):
            grid.refuse(row, place, "That would move the cells out of the schedule.")
        elif self._apply("shift", entries.shifted(cells, steps), cells) and not whole:
            grid.select(
                np.roll(cells, steps, 0), (int(np.clip(row + steps, 0, len(cells) - 1)), place)
            )

    def _lock_cells(self) -> None:
        self._lock(self.plant_cells())

    def _lock_plants(self) -> None:
        cells = self.plant_cells()
        self._lock(cells | cells.any(1, keepdims=True))

    def _lock(self, cells: Bools) -> None:
        if not cells.any():
            self._grid.refuse(*self._grid.current, "Only a plant's cells can be locked.")
            return
        self._grid.forget_refusals()
        label = f"locks ({counted(int(cells.sum()), 'cell')})"
        self._editor.edit(label, partial(entries.lock_toggled, cells))
