"""The list of imports, each of which can be undone."""

from functools import partial

from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import time_text
from hqdesk.data.import_history import ImportRecord, imports, undo_import
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...jobs import short_work
from ...widgets.card import Card
from ...widgets.form_dialog import FormDialog
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import add_to
from ...widgets.table import Cell, Table


def _undo(workspace: Workspace, record: ImportRecord, _progress: Progress) -> str:
    undo_import(workspace, record.id)
    return f"Undone: {record.label}"


class PastImports(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__("Earlier imports", parent)
        self._context = context
        self._records: list[ImportRecord] = []
        self.table = Table(context, "Earlier imports", self, compact=True, select="row")
        self.table.setMinimumHeight(156)
        self.undo = push_button("&Undo this import…", self, self._ask, "small")
        self._none = Label("There is no import to undo.", "muted", self)
        self.heading.addWidget(self.undo)
        add_to(self.body, self._none, (self.table, 1))
        context.data_changed.connect(self._read)
        self._show([])
        self._read()

    def _read(self) -> None:
        work = short_work(imports, self._context.workspace)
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
        self._chosen = self._records[max(self.table.current_row, 0)]
        text = f"{self._chosen.label}: what it added is removed, and what it replaced comes back."
        dialog = FormDialog("Undo this import?", text, "Undo the import", self, 500)
        dialog.accepted.connect(self._start)
        dialog.open()

    def _start(self) -> None:
        work, key = partial(_undo, self._context.workspace, self._chosen), self._chosen.id
        self._context.jobs.start(
            f"data.undo.{key}", "Undoing", work, self._context.announce_data, keep_partial=True
        )
