"""The dialog that begins a new river with its plants. The Data page leads on from there."""

import os
import re
import zoneinfo
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimeZone, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QComboBox, QFileDialog, QLineEdit, QWidget

from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.network.cascade import Cascade
from hqdesk.storage.workspace import Workspace

from ..context import Context
from ..jobs import short_work
from ..panels.data.plant_sheet import PlantSheet
from ..widgets.form_dialog import FormDialog
from ..widgets.inputs import push_button
from ..widgets.label import Label
from ..widgets.layouts import row_of
from ..widgets.question_dialog import TABLE_FILES, QuestionDialog
from . import work

_JOB = "shell.create"
_HINT = (
    "Type a row for each plant, paste rows from a spreadsheet, or read a table. Capacity and "
    "turbine flow are the whole plant's. Curves, limits and single units can be edited later."
)


class NewWorkspaceDialog(FormDialog):
    """Stays open until the workspace is made, so that a wrong entry can be fixed in place."""

    created = Signal(object)

    def __init__(self, context: Context, parent: QWidget) -> None:
        intro = "Name the river and list its plants. Its measurements and its model come next."
        super().__init__("New river, step 1 of 3", intro, "Next", parent, 1120)
        self._jobs = context.jobs
        self._table: Path | str = ""
        self._options = NO_OPTIONS
        self._proposed_folder = ""
        self.name = QLineEdit(self)
        self.name.textChanged.connect(self._propose_folder)
        self.form.addRow("River's &name", self.name)
        self.folder = self._add_path("&Folder", self._browse_folder)
        self.timezone = QComboBox(self, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.timezone.addItems(sorted(zoneinfo.available_timezones()))
        self.timezone.setCurrentText(bytes(QTimeZone.systemTimeZoneId().data()).decode())
        if (completer := self.timezone.completer()) is not None:
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.form.addRow("Time &zone", self.timezone)
        self.hint = Label(_HINT, "caption", self, wrap=True)
        self.read_table = push_button("&Read a table…", self, self._browse_plant_table)
        self.form.addRow(row_of((self.hint, 1), self.read_table, spacing=8))
        self.plants = PlantSheet(context, self)
        self.plants.setFixedHeight(290)
        self.plants.table_pasted.connect(self._take_table)
        self.form.addRow(self.plants)
        self.rejected.connect(self._give_up)
        self._jobs.ended.connect(self._allow_submitting)
        self.name.setFocus()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Esc also leaves a cell, and one press too many must not cost the typed plants."""
        if not (event.key() == Qt.Key.Key_Escape and self.plants.rows):
            super().keyPressEvent(event)

    def submit(self) -> None:
        for field, missing in (
            (self.name, "Give the river a name."),
            (self.folder, "Choose a folder for the workspace."),
        ):
            if not field.text().strip():
                self.object_to(missing, field)
                return
        river = self.plants.river(self.name.text().strip(), self.timezone.currentText().strip())
        if isinstance(river, str):
            self.object_to(river, self.plants)
            return
        creating = short_work(Workspace.create, _path(self.folder), river)
        self._jobs.start(
            _JOB, "Making the workspace", creating, self._finish, self._fail, quiet=True
        )
        self.confirm.setEnabled(False)

    def _take_table(self, table: Path | str) -> None:
        self._table = table
        self._read(NO_OPTIONS)

    def _read(self, options: ReadOptions) -> None:
        self._options = options
        reading = partial(work.read_plants, self._table, options)
        self._jobs.start(_JOB, "Reading the table", reading, self._show, self._fail, quiet=True)

    def _show(self, read: tuple[Cascade, list[str]]) -> None:
        self.plants.show_river(read[0])
        self.objection.hide()
        if read[1]:
            self.object_to("\n".join(read[1][:4]))

    def _allow_submitting(self) -> None:
        self.confirm.setEnabled(not self._jobs.is_running(_JOB))

    def _finish(self, workspace: Workspace) -> None:
        self.accept()
        self.created.emit(workspace)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Ambiguous) and error.choices:
            dialog = QuestionDialog(error, self._options, self)
            dialog.answered.connect(self._read)
            dialog.open()
        else:
            self.object_to(str(error))

    def _give_up(self) -> None:
        self._jobs.void(_JOB)

    def _add_path(self, text: str, browse: Callable[[], None]) -> QLineEdit:
        field = QLineEdit(self)
        row = row_of((field, 1), push_button("Choose…", self, browse), spacing=8)
        label = Label(text, parent=self)
        label.setBuddy(field)
        self.form.addRow(label, row)
        return field

    def _propose_folder(self, name: str) -> None:
        """Until the folder has been typed or chosen, it follows the name."""
        if self.folder.text() == self._proposed_folder:
            leaf = re.sub(r"[^\w -]+", "", name).strip()
            self._proposed_folder = str(Path.home() / "HQ Desk" / leaf) if leaf else ""
            self.folder.setText(self._proposed_folder)

    def _browse_folder(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, "Folder for the workspace"):
            self.folder.setText(chosen)

    def _browse_plant_table(self) -> None:
        if chosen := QFileDialog.getOpenFileName(self, "Plant table", "", TABLE_FILES)[0]:
            self._take_table(Path(chosen))


def _path(field: QLineEdit) -> Path:
    # Unlike Path's, this expansion leaves an unknown "~name" as it is.
    return Path(os.path.expanduser(field.text().strip())).absolute()  # noqa: PTH111
