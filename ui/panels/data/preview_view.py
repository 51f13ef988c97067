"""What an import would store: where each column goes, and a plot of the chosen one."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QWidget

from hqdesk.data.import_batch import ImportedColumn
from hqdesk.data.import_preview import Preview
from hqdesk.network.series import river_series

from ...context import Context
from ...widgets.card import Card
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import add_to, row_of
from ...widgets.table import Cell, Table
from .sample_plot import SamplePlot


class PreviewView(QWidget):
    mapped = Signal(object)
    """The series for each column named. An empty text leaves it out."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._columns: list[tuple[str, ImportedColumn]] = []
        left, right = Card("Columns", self), Card(parent=self)
        self.accept = push_button("&Accept the proposals", left, self._accept_proposals, "small")
        left.heading.addWidget(self.accept)
        self.table = Table(context, "Columns", left, compact=True, select="row")
        self.table.selectionModel().currentRowChanged.connect(self._show_column)
        self.target = QComboBox(left, maxVisibleItems=16)
        self.target.addItems(["Leave it out", *river_series(context.workspace.cascade)])
        self.target.activated.connect(self._choose)
        label = Label("The chosen column &goes to", parent=left)
        label.setBuddy(self.target)
        add_to(left.body, (self.table, 1), row_of(label, (self.target, 1), spacing=8))
        self.plot = SamplePlot(context, "Import preview", right)
        self.notes = QPlainTextEdit(right, readOnly=True, tabChangesFocus=True)
        self.notes.setAccessibleName("How the files were read")
        self.notes.setMaximumHeight(120)
        add_to(right.body, (self.plot, 1), self.notes)
        row_of((left, 5), (right, 4), owner=self, spacing=8)

    def show_preview(self, preview: Preview) -> None:
        self._preview = preview
        files = [(Path(file.path).name, file) for file in preview.files]
        self._columns = [(name, column) for name, file in files for column in file.columns]
        rows: list[list[Cell | str]] = []
        for name, column in self._columns:
            changes = preview.changes_by_series.get(column.series or "")
            unmatched = f"{column.proposed}?" if column.proposed else "Left out"
            counts = (changes.added, changes.changed) if changes else (None, None)
            target = column.series or unmatched
            rows.append([name, column.name, column.unit, target, *map(Cell.number, counts)])
        open_rows = [n for n, (_, each) in enumerate(self._columns) if each.origin is None]
        self.table.set_rows(
            ["File", "Column", "Unit", "Goes to", "New", "Changed"], rows, open_rows
        )
        if not self.table.currentIndex().isValid():
            self.table.selectRow(next(iter(open_rows), 0))
        self.accept.setVisible(any(column.proposed for _, column in self._columns))
        self.notes.setPlainText("\n".join(f"{n}: {note}" for n, f in files for note in f.notes))
        self.notes.setVisible(any(file.notes for file in preview.files))
        self._show_column()

    def _chosen(self) -> ImportedColumn:
        return self._columns[max(self.table.current_row, 0)][1]

    def _show_column(self) -> None:
        name, series = self._chosen().series or "", self._preview.series
        self.target.setCurrentIndex(max(self.target.findText(name), 0))
        self.plot.show_series({name: series[name]} if name in series else {})
        if name not in series:
            self.plot.set_title("0", "A column is plotted once it goes to a series")

    def _choose(self, index: int) -> None:
        self._map({self._chosen().name: self.target.itemText(index) if index else ""})

    def _accept_proposals(self) -> None:
        self._map({each.name: each.proposed for _, each in self._columns if each.proposed})

    def _map(self, mapping: dict[str, str]) -> None:
        """A mapping applies to every file, so it could put one plant's values under another."""
        for name, series in mapping.items():
            meant = {c.series or c.proposed for _, c in self._columns if c.name == name}
            if series and len(meant) > 1:
                self._context.complain(
                    f"“{name}” is a different series in each file. Import these files one at a "
                    "time; the choices are remembered, and next time they can come together."
                )
                self._show_column()
                return
        self.mapped.emit(mapping)
