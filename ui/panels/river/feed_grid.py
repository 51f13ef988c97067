"""A table of text that can be typed into, and pasted from a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from ...widgets.label import tooltip_text
from ...widgets.sharing import copy_rows

_MOST_ROWS = 20_000


class TextGrid(QTableWidget):
    """An empty row always waits at the end. The first column takes the spare width."""

    def __init__(
        self, name: str, headings: Sequence[str], widths: Sequence[int], parent: QWidget
    ) -> None:
        super().__init__(1, len(headings), parent)
        self._headings = [heading.casefold() for heading in headings]
        self.setObjectName("table")
        self.setAccessibleName(name)
        self.setHorizontalHeaderLabels(list(headings))
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setTextElideMode(Qt.TextElideMode.ElideLeft)  # tags differ at their ends
        self.setStyleSheet("QLineEdit { padding: 0 2px; border-radius: 0; }")
        self.verticalHeader().setDefaultSectionSize(28)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().hide()
        header = self.horizontalHeader()
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        header.setHighlightSections(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column, width in enumerate(widths, 1):
            self.setColumnWidth(column, width)
        self.cellChanged.connect(self._keep_spare_row)

    def rows(self) -> list[list[str]]:
        """Those that are not empty."""
        return [cells for row in range(self.rowCount()) if any(cells := self._cells(row))]

    def set_rows(self, rows: Iterable[Sequence[str]]) -> None:
        self.setRowCount(0)
        self._put(list(rows), 0, 0)

    def point_at(self, row: int, column: int) -> None:
        """`row` counts as in `rows`."""
        self.set_rows(self.rows())
        self.setCurrentCell(row, column)
        self.setFocus()

    def paste(self) -> None:
        """At the current cell, or for whole rows at its row. A row of headings is dropped."""
        text = QGuiApplication.clipboard().text()
        try:
            rows = [row for row in csv.reader(io.StringIO(text), delimiter="\t") if any(row)]
        except csv.Error:
            return
        if rows and [cell.strip().casefold() for cell in rows[0][:2]] == self._headings[:2]:
            del rows[0]
        is_whole = any(len(row) >= self.columnCount() for row in rows)
        top = self.currentRow() if self.currentRow() >= 0 else self.rowCount() - 1
        self._put(rows[:_MOST_ROWS], top, 0 if is_whole else max(self.currentColumn(), 0))

    def remove_selected(self) -> None:
        chosen = {index.row() for index in self.selectedIndexes()}
        for row in sorted(chosen, reverse=True):
            self.removeRow(row)
        self._keep_spare_row()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            chosen = sorted({index.row() for index in self.selectedIndexes()})
            copy_rows([cells for row in chosen if any(cells := self._cells(row))])
        elif event.matches(QKeySequence.StandardKey.Delete):
            for item in self.selectedItems():
                item.setText("")
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            event.accept()  # it ends the edit of a cell, and must not also submit the dialog
        else:
            super().keyPressEvent(event)

    def _cells(self, row: int) -> list[str]:
        items = (self.item(row, column) for column in range(self.columnCount()))
        return [item.text().strip() if item else "" for item in items]

    def _put(self, rows: Sequence[Sequence[str]], top: int, left: int) -> None:
        with QSignalBlocker(self):
            self.setRowCount(max(self.rowCount(), top + len(rows)))
            for row, cells in enumerate(rows, top):
                for column, text in enumerate(cells[: self.columnCount() - left], left):
                    item = QTableWidgetItem(text.strip())
                    item.setToolTip(tooltip_text(text))
                    self.setItem(row, column, item)
        self._keep_spare_row()

    def _keep_spare_row(self) -> None:
        if not self.rowCount() or any(self._cells(self.rowCount() - 1)):
            self.insertRow(self.rowCount())
