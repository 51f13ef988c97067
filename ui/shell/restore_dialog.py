"""The dialog that shows what a backup is, and asks where to restore it."""

import os
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QLineEdit, QWidget

from hqdesk.core.timeline import day_text

from ..widgets.form_dialog import FormDialog
from ..widgets.inputs import push_button
from ..widgets.label import ElidedLabel, Label
from ..widgets.layouts import row_of

if TYPE_CHECKING:
    from hqdesk.storage.archive import BackupNote

_INTRO = (
    "The workspace goes back to the time of the backup, without what was stored since. The backup "
    "is checked first, and what it replaces is kept in the workspace's folder “backups”. To look "
    "at a backup and replace nothing, name a new folder."
)


class RestoreDialog(FormDialog):
    chosen = Signal(object, object)
    """The folder and the backup."""

    def __init__(
        self, archive: Path, note: "BackupNote", folder: Path | None, parent: QWidget
    ) -> None:
        super().__init__("Restore from a backup", _INTRO, "Restore", parent, 600)
        self._archive = archive
        made = datetime.fromtimestamp(note.created).astimezone()
        self.form.addRow("River", ElidedLabel(note.river, "title", self))
        self.form.addRow(
            "Backed up", Label(f"{day_text(made.date())} {made:%H:%M %Z}", parent=self)
        )
        self.folder = QLineEdit(str(folder or ""), self)
        label = Label("Into the &folder", parent=self)
        label.setBuddy(self.folder)
        browse = push_button("Choose…", self, self._browse)
        self.form.addRow(label, row_of((self.folder, 1), browse, spacing=8))
        self.folder.setFocus()

    def submit(self) -> None:
        text = self.folder.text().strip()
        if not text or not text.isprintable():
            self.object_to("Choose a folder for the workspace.", self.folder)
            return
        self.accept()
        self.chosen.emit(Path(os.path.expanduser(text)).absolute(), self._archive)  # noqa: PTH111

    def _browse(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, "Folder for the workspace"):
            self.folder.setText(chosen)
