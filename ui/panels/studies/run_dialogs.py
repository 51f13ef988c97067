"""The dialogs that name a run, and that list the saved ones."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import QItemSelectionModel, Signal
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QWidget

from hqdesk.core.timeline import local_time
from hqdesk.studies.runs import LONGEST_NAME, SavedRun

from ...context import Context
from ...widgets.form_dialog import FormDialog
from ...widgets.table import Cell, TableView


class SaveRunDialog(FormDialog):
    chosen = Signal(str)

    def __init__(self, name: str, taken: Collection[str], parent: QWidget) -> None:
        intro = "Its inputs and results are kept in the workspace."
        super().__init__("Save the run", intro, "Save", parent, 460)
        self._taken, self._warned = taken, ""
        self.name = QLineEdit(name, self, maxLength=LONGEST_NAME)
        self.form.addRow("&Name", self.name)
        self.name.selectAll()
        self.name.setFocus()

    def submit(self) -> None:
        name = " ".join(self.name.text().split())
        if not name:
            self.object_to("A run needs a name.", self.name)
        elif name in self._taken and name != self._warned:
            self._warned = name
            self.object_to(f"There is a run named “{name}”. Press Save again to replace it.")
        else:
            self.accept()
            self.chosen.emit(name)


class OpenRunDialog(FormDialog):
    open_wanted = Signal(object)
    remove_wanted = Signal(object)

    def __init__(self, context: Context, runs: Sequence[SavedRun], parent: QWidget) -> None:
        intro = "A run opens as it was saved." if runs else "No run of this study has been saved."
        super().__init__("Saved runs", intro, "Open", parent, 900 if runs else 460)
        self._runs, self._zone = list(runs), context.workspace.cascade.zone
        self._to_remove: SavedRun | None = None
        self.table = table = TableView(context, "Saved runs", self, select="row")
        table.setFixedHeight(44 + 28 * min(max(len(runs), 3), 10))
        table.doubleClicked.connect(self.submit)
        self.form.addRow(table)
        self.remove = self.buttons.addButton("&Remove", QDialogButtonBox.ButtonRole.ResetRole)
        self.remove.setAutoDefault(False)
        self.remove.clicked.connect(self._remove)
        table.setVisible(bool(runs))
        self._fill()

    def submit(self) -> None:
        self.accept()
        self.open_wanted.emit(self._chosen())

    def _chosen(self) -> SavedRun:
        return self._runs[self.table.current_row]

    def _fill(self) -> None:
        times = (local_time(run.saved, self._zone) for run in self._runs)
        rows = [
            [_short(run.name, 26), Cell(f"{at.day} {at:%b %Y %H:%M}"), _short(run.summary, 64)]
            for run, at in zip(self._runs, times, strict=True)
        ]
        self.table.set_rows(["Name", "Saved", "Answer"], rows)
        flags, first = QItemSelectionModel.SelectionFlag, self.table.model().index(0, 0)
        self.table.selectionModel().setCurrentIndex(first, flags.ClearAndSelect | flags.Rows)
        self.table.setFocus()
        for button in (self.remove, self.confirm):
            button.setEnabled(bool(rows))

    def _remove(self) -> None:
        if (run := self._chosen()) != self._to_remove:
            self._to_remove = run
            self.object_to(f"This removes “{run.name}”. Press Remove again to do so.")
            return
        self.remove_wanted.emit(run)
        self._runs.remove(run)
        self.objection.hide()
        self._fill()


def _short(text: str, longest: int) -> Cell:
    shown = text if len(text) <= longest else f"{text[: longest - 1]}…"
    return Cell(shown, tooltip=text, whole_text=text)
