"""The list of imports, each of which can be undone."""

from functools import partial

from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import time_text
from hqdesk.data.import_history import ImportRecord, imports, undo_import
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...widgets.card import Card
from ...widgets.form_dialog import FormDialog
from ...widgets.label import Label
from ...widgets.table import Cell
from .controls import button, list_table


def _list(workspace: Workspace, _progress: Progress) -> list[ImportRecord]:
    return imports(workspace)


def _undo(workspace: Workspace, record: ImportRecord, _progress: Progress) -> str:
    undo_import(workspace, record.id)
    return f"Undone: {record.label}"


class PastImports(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__("Earlier imports", parent)
        self._context = context
        self._records: list[ImportRecord] = []
        self.table = list_table(context, "Earlier imports", self)
        self.table.setMinimumHeight(156)
        self.undo = button("&Undo this import…", self._ask, self, "small")
        self._none = Label("There is no import to undo.", "muted", self)
        self.heading.addWidget(self.undo)
        self.body.addWidget(self._none)
        self.body.addWidget(self.table, 1)
        context.data_changed.connect(self._read)
        self._show([])
        self._read()

    def _read(self) -> None:
        work = partial(_list, self._context.workspace)
        self._context.jobs.start("data.imports", "Listing imports", work, self._show, quiet=True)

    def _show(self, records: list[ImportRecord]) -> None:
        self._records, zone = records, self._context.workspace.cascade.zone
        rows: list[list[Cell | str]] = [
            [
                time_text(each.time, zone),
                each.label,
                Cell.number(each.changes.added),
                Cell.number(each.changes.changed),
            ]
            for each in records
        ]
        self.table.set_rows(["When", "What", "Values added", "Changed"], rows)
        self.table.selectRow(0)
        self.table.setVisible(bool(records))
        self.undo.setVisible(bool(records))
        self._none.setVisible(not records)

    def _ask(self) -> None:
        self._chosen = self._records[max(self.table.currentIndex().row(), 0)]
        text = f"{self._chosen.label}: what it added is removed, and what it replaced comes back."
        dialog = FormDialog("Undo this import?", text, "Undo the import", self, 500)
        dialog.accepted.connect(self._start)
        dialog.open()

    def _start(self) -> None:
        work, key = partial(_undo, self._context.workspace, self._chosen), self._chosen.id
        self._context.jobs.start(f"data.undo.{key}", "Undoing", work, self._done, keep_partial=True)

    def _done(self, text: str) -> None:
        self._context.tell(text)
        self._context.data_changed.emit()
