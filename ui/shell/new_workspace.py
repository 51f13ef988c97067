"""The dialog that makes a workspace from a table of plants."""

import os
import re
import zoneinfo
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimeZone, Signal
from PySide6.QtWidgets import QComboBox, QFileDialog, QHBoxLayout, QLineEdit, QPushButton, QWidget

from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.workspace import Workspace

from ..context import Context
from ..widgets.form_dialog import FormDialog
from ..widgets.label import Label
from ..widgets.question_dialog import TABLE_FILES, QuestionDialog
from . import work

_JOB = "shell.create"
_COLUMNS = (
    "Columns: id, name, flows_to, units, capacity [MW],\n"
    "max_turbine_flow [m3/s], min_level [m], max_level [m],\n"
    "surface_area [km2], strategic. US units serve as well."
)


class NewWorkspaceDialog(FormDialog):
    """Stays open until the workspace is made, so that a wrong entry can be mended in place."""

    created = Signal(object, object, object)
    """The workspace, what was assumed in making it, and the measurement files to import."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        intro = "A workspace is a folder with one river's description and its measurements."
        super().__init__("New workspace", intro, "Create", parent, 660)
        self._jobs = context.jobs
        self._files: list[Path] = []
        self._options = NO_OPTIONS
        self._proposed_folder = ""
        self.name = QLineEdit(self)
        self.name.textChanged.connect(self._propose_folder)
        self.form.addRow("River's &name", self.name)
        self.folder = self._add_path("&Folder", self._browse_folder)
        self.plant_table = self._add_path("&Plant table", self._browse_plant_table)
        self.plant_table.setPlaceholderText("A CSV or Excel file with a row for each plant")
        self.form.addRow("", Label(_COLUMNS, "caption", self))
        self.timezone = QComboBox(self, editable=True, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        self.timezone.addItems(sorted(zoneinfo.available_timezones()))
        self.timezone.setCurrentText(bytes(QTimeZone.systemTimeZoneId().data()).decode())
        if (completer := self.timezone.completer()) is not None:
            completer.setCompletionMode(completer.CompletionMode.PopupCompletion)
            completer.setFilterMode(Qt.MatchFlag.MatchContains)
        self.form.addRow("Time &zone", self.timezone)
        self.measurements = self._add_path("&Measurements", self._browse_measurements)
        self.measurements.setReadOnly(True)
        self.measurements.setPlaceholderText("Optional: they can be imported later")
        self.rejected.connect(self._give_up)
        self._jobs.ended.connect(self._allow_submitting)
        self.name.setFocus()

    def submit(self) -> None:
        for field, missing in (
            (self.name, "Give the river a name."),
            (self.folder, "Choose a folder for the workspace."),
            (self.plant_table, "Choose the file that lists the river's plants."),
        ):
            if not field.text().strip():
                self.object_to(missing, field)
                return
        self._create(NO_OPTIONS)

    def _create(self, options: ReadOptions) -> None:
        self._options = options
        creating = partial(
            work.create_workspace,
            _path(self.folder),
            self.name.text().strip(),
            _path(self.plant_table),
            self.timezone.currentText().strip(),
            options,
        )
        self._jobs.start(
            _JOB, "Making the workspace", creating, self._finish, self._fail, quiet=True
        )
        self.confirm.setEnabled(False)

    def _allow_submitting(self) -> None:
        self.confirm.setEnabled(not self._jobs.is_running(_JOB))

    def _finish(self, made: tuple[Workspace, list[str]]) -> None:
        self.accept()
        self.created.emit(*made, self._files)

    def _fail(self, error: Exception) -> None:
        if isinstance(error, Ambiguous) and error.choices:
            dialog = QuestionDialog(error, self._options, self)
            dialog.answered.connect(self._create)
            dialog.open()
        else:
            self.object_to(str(error))

    def _give_up(self) -> None:
        self._jobs.void(_JOB)

    def _add_path(self, text: str, browse: Callable[[], None]) -> QLineEdit:
        field = QLineEdit(self)
        button = QPushButton("Choose…", self, autoDefault=False)
        button.clicked.connect(browse)
        row = QHBoxLayout()
        row.setSpacing(8)
        row.addWidget(field, 1)
        row.addWidget(button)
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
            self.plant_table.setText(chosen)

    def _browse_measurements(self) -> None:
        chosen, _ = QFileDialog.getOpenFileNames(self, "Measurements", "", TABLE_FILES)
        self._files = [Path(name) for name in chosen]
        self.measurements.setText(f"{len(chosen)} files" if len(chosen) > 1 else "".join(chosen))


def _path(field: QLineEdit) -> Path:
    # Unlike Path's, this expansion leaves an unknown "~name" as it is.
    return Path(os.path.expanduser(field.text().strip())).absolute()  # noqa: PTH111
