"""Backing the open workspace up, and restoring one."""

import time
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from ..context import Context
from ..widgets.sharing import ask_save_path
from . import work

if TYPE_CHECKING:
    from hqdesk.storage.archive import BackupNote
    from hqdesk.storage.restore import Restored

_BACK_UP, _RESTORE = "shell.backup", "shell.restore"


class BackupActions(QObject):
    restored = Signal(object, str)
    """The folder to open, and what to say once it is open."""

    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._jobs, self._window = context, context.jobs, window
        self.unopened: Path | None = None
        """The workspace that has just failed to open, which is the likeliest to be restored."""

    @property
    def busy(self) -> bool:
        return self._jobs.is_running(_BACK_UP) or self._jobs.is_running(_RESTORE)

    def back_up(self) -> None:
        workspace = self._context.workspace
        name = f"{workspace.folder.name} {time.strftime('%Y-%m-%d')}"
        if path := ask_save_path(self._window, name, "zip"):
            saving = partial(work.back_up_workspace, workspace, path)
            tell = self._context.tell
            self._jobs.start(
                _BACK_UP, "Backing up", saving, tell, self._fail, self._cancelled, keep_partial=True
            )

    def restore(self) -> None:
        chosen, _ = QFileDialog.getOpenFileName(
            self._window, "Restore from a backup", "", "Backups (*.zip);;All files (*)"
        )
        if chosen and not self.busy:
            reading = partial(work.read_backup, Path(chosen))
            self._jobs.start(_RESTORE, "Reading the backup", reading, self._ask, quiet=True)

    def _ask(self, backup: "tuple[Path, BackupNote]") -> None:
        from .restore_dialog import RestoreDialog

        context = self._context
        folder = self.unopened or (context.workspace.folder if context.has_workspace else None)
        dialog = RestoreDialog(*backup, folder, self._window)
        dialog.chosen.connect(self._restore)
        dialog.open()

    def _restore(self, folder: Path, archive: Path) -> None:
        job = partial(work.restore_workspace, folder, archive)
        self._jobs.start(
            _RESTORE, "Restoring", job, self._restored, None, self._cancelled, keep_partial=True
        )

    def _restored(self, done: "Restored") -> None:
        kept = f" What it replaced is kept in {done.kept}." if done.kept else ""
        self.restored.emit(done.folder, f"The backup has been restored.{kept}")

    def _fail(self, error: Exception) -> None:
        self._context.complain(f"The backup failed. {error}")

    def _cancelled(self) -> None:
        self._context.tell("Cancelled. Nothing was changed")
