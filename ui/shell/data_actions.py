"""Importing, exporting and calibrating in the open workspace."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from ..context import Context, ShellAction
from ..jobs import short_work
from . import work
from .export_dialog import ExportDialog
from .page_stack import PageStack

_STORING = (ShellAction.IMPORT, ShellAction.CALIBRATE)


class DataActions(QObject):
    def __init__(self, context: Context, pages: PageStack, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._pages, self._window = context, pages, window
        self._jobs = context.jobs
        context.action_requested.connect(self.perform)

    def is_possible(self, action: ShellAction) -> bool:
        """A second job of a kind would make the first one void."""
        context = self._context
        if not context.has_workspace or (action in _STORING and context.workspace.read_only):
            return False
        return not self._jobs.is_running(action.job_key)

    def perform(self, action: ShellAction) -> None:
        if (action in _STORING and self._refuses()) or not self.is_possible(action):
            return
        workspace, key = self._context.workspace, action.job_key
        match action:
            case ShellAction.IMPORT:
                self.import_files([])
            case ShellAction.EXPORT:
                looking = short_work(workspace.measured_days)
                self._jobs.start(key, "Exporting", looking, self._choose_days, quiet=True)
            case ShellAction.CALIBRATE:
                fitting = partial(work.calibrate_river, workspace)
                # Pages must hear of what was stored even if Cancel came too late to stop it.
                self._jobs.start(
                    key,
                    "Calibrating",
                    fitting,
                    self._context.announce_data,
                    None,
                    self._cancelled,
                    keep_partial=True,
                )

    def import_files(self, files: list[Path]) -> None:
        if not self._refuses() and (page := self._pages.show_data_page()):
            page.import_files(files)

    def _refuses(self) -> bool:
        context = self._context
        if refusal := context.workspace.database.refusal if context.has_workspace else "":
            context.complain(refusal)
        return bool(refusal)

    def _choose_days(self, measured: tuple[date, date] | None) -> None:
        if measured is None:
            self._context.complain("There is nothing to export: this river has no measured flows.")
            return
        dialog = ExportDialog(*measured, self._window)
        dialog.chosen.connect(self._export)
        dialog.open()

    def _export(self, first: date, last: date, path: Path) -> None:
        exporting = partial(work.export_measurements, self._context.workspace, first, last, path)
        key = ShellAction.EXPORT.job_key
        self._jobs.start(key, "Exporting", exporting, self._context.tell, None, self._cancelled)

    def _cancelled(self) -> None:
        self._context.tell("Cancelled")
