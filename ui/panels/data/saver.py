"""Saving an edited description, with the questions that this may raise."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialogButtonBox, QWidget

from hqdesk.core.progress import Progress
from hqdesk.data.describing import ChangedOnDisk, Description, read_description, save_description
from hqdesk.network.cascade import Cascade
from hqdesk.storage.workspace import Workspace

from ...context import Context, ShellAction
from ...jobs import short_work
from ...widgets.form_dialog import FormDialog
from .draft import CascadeDraft

_READ, SAVE_JOB = "data.describe", "data.save"
_LEFT_BEHIND = (
    "The measurements of {} stay under the old id, where the river no longer sees them. "
    "Nothing is deleted: they come back with that id, or can be imported under the new one."
)


def _write(
    workspace: Workspace, edited: Cascade, original: Description, overwrite: bool, _: Progress
) -> tuple[Path | None, Description]:
    copy = save_description(workspace, edited, original, overwrite=overwrite)
    return copy, read_description(workspace)


class Saver(QObject):
    def __init__(self, context: Context, draft: CascadeDraft, view: QWidget) -> None:
        super().__init__(view)
        self._context, self._draft, self._view = context, draft, view
        self.original: Description | None = None

    def read(self) -> None:
        """Follow the file and the history, without touching edits that are under way."""
        reading = short_work(read_description, self._context.workspace)
        self._context.jobs.start(_READ, "Reading the description", reading, self._take, quiet=True)

    def save(self) -> None:
        edited = self._draft.cascade
        if edited is None or self.original is None:
            return
        if lost := self.original.left_behind(edited):
            text = _LEFT_BEHIND.format(", ".join(lost))
            self._ask("History stays under the old id", text, "Save anyway", self._write).open()
        else:
            self._write()

    def _take(self, found: Description) -> None:
        if self.original is not None and self._draft.is_edited:
            old = self.original
            self.original = Description(old.cascade, old.content, found.stored_series)
            return
        self.original = found
        if found.cascade != self._draft.saved:
            self._draft.start_from(found.cascade)
        self._draft.changed.emit()

    def _write(self, overwrite: bool = False) -> None:
        workspace, edited = self._context.workspace, self._draft.cascade
        if edited is not None and self.original is not None:
            work = partial(_write, workspace, edited, self.original, overwrite)
            self._context.jobs.void(_READ)
            self._context.jobs.start(SAVE_JOB, "Saving", work, self._saved, self._fail, quiet=True)

    def _overwrite(self) -> None:
        self._write(overwrite=True)

    def _saved(self, outcome: tuple[Path | None, Description]) -> None:
        copy, self.original = outcome
        self._draft.start_from(self.original.cascade)
        kept = f". The file as it was is kept as {copy.name}" if copy else ""
        self._context.tell(f"Saved the river's description{kept}")
        self._context.request(ShellAction.RELOAD)

    def _fail(self, error: Exception) -> None:
        if not isinstance(error, ChangedOnDisk):
            self._context.complain(f"The description was not saved. {error}")
            return
        text = f"{error} If you replace it, a copy of it is kept in the workspace."
        dialog = self._ask("The file has changed", text, "Replace the file", self._overwrite)
        other = dialog.buttons.addButton("Drop my edits", QDialogButtonBox.ButtonRole.ActionRole)
        other.clicked.connect(dialog.reject)
        other.clicked.connect(self._drop_edits)
        dialog.open()

    def _drop_edits(self) -> None:
        self._draft.start_from(self._draft.saved)
        self._context.request(ShellAction.RELOAD)

    def _ask(self, title: str, text: str, verb: str, receiver: Callable[[], None]) -> FormDialog:
        dialog = FormDialog(title, text, verb, self._view, 540)
        dialog.accepted.connect(receiver)
        return dialog
