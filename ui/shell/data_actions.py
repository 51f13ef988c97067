"""Importing, exporting and calibrating in the open workspace."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog, QWidget

from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions
from hqdesk.progress import Progress

from ..context import Context, ShellAction
from ..settings import Settings
from ..widgets.question_dialog import TABLE_FILES, QuestionDialog
from . import work
from .export_dialog import ExportDialog


class DataActions(QObject):
    def __init__(self, context: Context, settings: Settings, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._settings, self._window = context, settings, window
        self._jobs = context.jobs
        self._files: list[Path] = []
        self._options = NO_OPTIONS
        context.action_requested.connect(self.perform)

    def is_possible(self, action: ShellAction) -> bool:
        """A second job of a kind would make the first one void."""
        return self._context.has_workspace and not self._jobs.is_running(action.job_key)

    def perform(self, action: ShellAction) -> None:
        if not self.is_possible(action):
            return
        workspace, key = self._context.workspace, action.job_key
        match action:
            case ShellAction.IMPORT:
                self._choose_files()
            case ShellAction.EXPORT:
                looking = partial(work.measured_days, workspace)
                self._jobs.start(key, "Exporting", looking, self._choose_days, quiet=True)
            case ShellAction.CALIBRATE:
                fitting = partial(work.calibrate_river, workspace)
                self._write(action, "Calibrating", fitting, None)

    def import_files(self, files: list[Path]) -> None:
        self._files = files
        self._import(NO_OPTIONS)

    def _choose_files(self) -> None:
        place = self._settings.text("import_folder")
        names, _ = QFileDialog.getOpenFileNames(
            self._window, "Import measurements", place, TABLE_FILES
        )
        if names:
            self._settings.setValue("import_folder", str(Path(names[0]).parent))
            self.import_files([Path(name) for name in names])

    def _import(self, options: ReadOptions) -> None:
        self._options = options
        importing = partial(work.import_measurements, self._context.workspace, self._files, options)
        self._write(ShellAction.IMPORT, "Importing", importing, self._refused)

    def _write(
        self,
        action: ShellAction,
        title: str,
        function: Callable[[Progress], work.Outcome],
        on_error: Callable[[Exception], None] | None,
    ) -> None:
        """Pages must hear of what was stored even if Cancel came too late to stop it."""
        self._jobs.start(
            action.job_key,
            title,
            function,
            self._changed,
            on_error,
            self._cancelled,
            keep_partial=True,
        )

    def _refused(self, error: Exception) -> None:
        if isinstance(error, Ambiguous) and error.choices:
            dialog = QuestionDialog(error, self._options, self._window, len(self._files))
            dialog.answered.connect(self._import)
            dialog.rejected.connect(self._cancelled)
            dialog.open()
        else:
            self._context.complain(f"Nothing was imported. {error}")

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

    def _changed(self, outcome: work.Outcome) -> None:
        self._context.tell(outcome.summary)
        if outcome.notes:
            self._context.complain("\n".join(outcome.notes))
        self._context.data_changed.emit()

    def _cancelled(self) -> None:
        self._context.tell("Cancelled")
