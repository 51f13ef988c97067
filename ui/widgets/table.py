"""A read-only table that copies to a spreadsheet and exports as CSV."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from PySide6.QtCore import (
    QAbstractTableModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
    QTimer,
    Signal,
)
from PySide6.QtGui import QFont, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QSizePolicy, QTableView, QWidget

from ..context import Context
from ..units import Measure, Units, number_text
from .inputs import add_command
from .label import tooltip_text
from .sharing import Row, copy_rows, export_rows

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_ROW_HEIGHT, _COMPACT_ROW_HEIGHT = 28, 24


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None
    """Copied and exported instead of the text. A column that has values is set flush right."""
    tooltip: str = ""
    whole_text: str = ""
    """Copied and exported instead of a text that was shortened."""

    @classmethod
    def number(
        cls, value: float | None, decimals: int = 0, signed: bool = False, tooltip: str = ""
    ) -> "Cell":
        text = number_text(value, decimals, signed)
        return cls(text, float("nan") if value is None else value, tooltip)

    @classmethod
    def amount(
        cls, units: Units, measure: Measure, value: float | None, signed: bool = False
    ) -> "Cell":
        """An SI value in the units on display."""
        shown = None if value is None else units.from_si(measure, float(value))
        return cls.number(shown, units.decimals(measure), signed)

    @classmethod
    def elided(
        cls, text: str, view: QWidget, most_px: int, mark: str = "", why: str = ""
    ) -> "Cell":
        """A name that is shortened to fit. `mark` follows it, and `why` follows in the tooltip."""
        short = view.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, most_px)
        return cls(short + mark, tooltip=text + why, whole_text=text)

    @property
    def content(self) -> str | float:
        return (self.whole_text or self.text) if self.value is None else self.value


class _Model(QAbstractTableModel):
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[Cell]] = ()
    bold_rows: Collection[int] = ()
    numeric: Collection[int] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headers)

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        cell = self.rows[index.row()][index.column()]
        if role == _Role.DisplayRole:
            return cell.text
        if role == _Role.ToolTipRole:
            return tooltip_text(cell.tooltip) or None
        if role == _Role.FontRole and index.row() in self.bold_rows:
            font = QFont()
            font.setWeight(QFont.Weight.DemiBold)
            return font
        return self._alignment(index.column()) if role == _Role.TextAlignmentRole else None

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation != Qt.Orientation.Horizontal or section >= len(self.headers):
            return None
        if role == _Role.DisplayRole:
            return self.headers[section]
        return self._alignment(section) if role == _Role.TextAlignmentRole else None

    def _alignment(self, column: int) -> Qt.AlignmentFlag:
        flag = Qt.AlignmentFlag
        return flag.AlignVCenter | (flag.AlignRight if column in self.numeric else flag.AlignLeft)


class Table(QTableView):
    """`name` is proposed for exported files. With `fit`, it asks for room for all its cells."""

    row_chosen = Signal(int)
    """The current row has changed."""

    def __init__(
        self,
        context: Context,
        name: str,
        parent: QWidget | None = None,
        *,
        fit: bool = False,
        compact: bool = False,
        select: Literal["cells", "rows", "row"] = "cells",
    ) -> None:
        super().__init__(parent)
        self._context, self._fit = context, fit
        self._widths: list[int] = []
        self._tall_rows: Collection[int] = ()
        self._model = _Model(self)
        self.setModel(self._model)
        self.selectionModel().currentRowChanged.connect(self._announce_row)
        self.setObjectName("table")
        self.setAccessibleName(name)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(_COMPACT_ROW_HEIGHT)
        self.verticalHeader().setDefaultSectionSize(_COMPACT_ROW_HEIGHT if compact else _ROW_HEIGHT)
        self.horizontalHeader().setHighlightSections(False)
        if select != "cells":
            self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        if select == "row":
            self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        if fit:
            self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
            self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        add_command(self, "&Copy", self.copy_selection, "Ctrl+C")
        add_command(self, "Copy the &whole table", self.copy_all)
        add_command(self, "&Export as CSV…", self.export)

    def set_rows(
        self,
        headers: Sequence[str],
        rows: Sequence[Sequence[Cell | str]],
        bold_rows: Collection[int] = (),
    ) -> None:
        """If the table keeps its shape, it keeps its selection and scroll position too."""
        model = self._model
        reshaped = (len(headers), len(rows)) != (len(model.headers), len(model.rows))
        if reshaped:
            model.beginResetModel()
        model.headers, model.bold_rows = list(headers), bold_rows
        model.rows = [[Cell(each) if isinstance(each, str) else each for each in r] for r in rows]
        model.numeric = {
            column
            for row in model.rows
            for column, cell in enumerate(row)
            if cell.value is not None
        }
        if reshaped:
            model.endResetModel()
        elif rows and headers:
            model.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, len(headers) - 1)
            model.dataChanged.emit(model.index(0, 0), model.index(len(rows) - 1, len(headers) - 1))
        self.ensurePolished()
        self._fit_rows()
        self._widths = [
            max(self.sizeHintForColumn(column), self.horizontalHeader().sectionSizeHint(column))
            for column in range(len(headers))
        ]
        self._spread_columns()
        self.updateGeometry()

    @property
    def current_row(self) -> int:
        """-1 if there is none."""
        return self.currentIndex().row()

    def set_current_row(self, row: int) -> None:
        self.setCurrentIndex(self._model.index(row, 0))

    def all_rows(self) -> list[Row]:
        return [self._model.headers, *([cell.content for cell in row] for row in self._model.rows)]

    def copy_selection(self) -> None:
        chosen = {(index.row(), index.column()) for index in self.selectedIndexes()}
        if not chosen:
            self.copy_all()
            return
        cells, columns = self._model.rows, sorted({column for _, column in chosen})
        copy_rows(
            [cells[row][column].content if (row, column) in chosen else "" for column in columns]
            for row in sorted({row for row, _ in chosen})
        )

    def copy_all(self) -> None:
        copy_rows(self.all_rows())

    def export(self) -> None:
        export_rows(self._context, self, self.accessibleName(), self.all_rows())

    def sizeHint(self) -> QSize:
        frame = 2 * self.frameWidth()
        height = self.horizontalHeader().sizeHint().height() + self.verticalHeader().length()
        if self._fit:
            return QSize(sum(self._widths) + frame, height + frame)
        bar = self.verticalScrollBar().sizeHint().width()
        return QSize(sum(self._widths) + frame + bar, super().minimumSizeHint().height())

    def minimumSizeHint(self) -> QSize:
        return self.sizeHint() if self._fit else super().minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._spread_columns()
        super().resizeEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        QTimer.singleShot(0, self, self._reveal_current)  # once the layout has given it its size

    def _announce_row(self, current: QModelIndex) -> None:
        self.row_chosen.emit(current.row())

    def _reveal_current(self) -> None:
        if self.selectionModel().hasSelection():
            self.scrollTo(self.currentIndex())

    def _fit_rows(self) -> None:
        """A row grows for a cell of several lines."""
        usual, line = self.verticalHeader().defaultSectionSize(), self.fontMetrics().lineSpacing()
        heights = {
            place: usual + line * breaks
            for place, row in enumerate(self._model.rows)
            if (breaks := max((cell.text.count("\n") for cell in row), default=0))
        }
        for place in {*self._tall_rows, *heights}:
            self.setRowHeight(place, heights.get(place, usual))
        self._tall_rows = heights

    def _spread_columns(self) -> None:
        spare = max(self.viewport().width() - sum(self._widths), 0)
        each, rest = divmod(spare, max(len(self._widths), 1))
        for column, width in enumerate(self._widths):
            self.setColumnWidth(column, width + each + (rest if column == 0 else 0))
