"""Importing, exporting and calibrating in the open workspace."""

from datetime import date
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QComboBox, QWidget

from ..context import Context, ShellAction
from ..jobs import short_work
from ..widgets.date_edit import DateEdit
from ..widgets.form_dialog import FormDialog
from ..widgets.sharing import ask_save_path
from . import work
from .page_stack import PageStack

_STORING = (ShellAction.IMPORT, ShellAction.CALIBRATE)


class ExportDialog(FormDialog):
    chosen = Signal(object, object, object)
    """The first day, the last day and the file."""

    def __init__(self, first: date, last: date, parent: QWidget) -> None:
        intro = "All series of these days go into one file, which HQ Desk can import again."
        super().__init__("Export measurements", intro, "Export…", parent, 440)
        self.first, self.last = DateEdit(first, self), DateEdit(last, self)
        for text, field in (("&First day", self.first), ("&Last day", self.last)):
            field.set_day_range(first, last)
            self.form.addRow(text, field)
        self.format = QComboBox(self)
        self.format.addItem("CSV", "csv")
        self.format.addItem("Delft-FEWS PI-XML", "xml")
        self.form.addRow("F&ormat", self.format)
        self.first.setFocus()

    def submit(self) -> None:
        first, last = self.first.day, self.last.day
        if first > last:
            self.object_to("The first day is after the last.", self.first)
        elif path := ask_save_path(
            self, f"measurements {first} to {last}", self.format.currentData()
        ):
            self.accept()
            self.chosen.emit(first, last, path)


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
