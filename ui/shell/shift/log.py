"""The shift log: reading, searching, adding to it and exporting it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, QTimer
from PySide6.QtWidgets import QHeaderView, QLineEdit, QMenu, QWidget

from hqdesk.core.timeline import local_time, short_day_text
from hqdesk.shift.log import ShiftEntry, add_note, export_log, shift_log
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...jobs import short_work
from ...read_only import lock_if_read_only
from ...units import number_text
from ...widgets.inputs import add_keys, push_button
from ...widgets.label import ElidedLabel
from ...widgets.layouts import column_of, row_of
from ...widgets.sharing import ask_save_path
from ...widgets.table import Cell, Table
from .dialog import ShiftDialog, wrapped

_INTRO = (
    "Notes, plans put in force, outages, handovers and answered alerts, the newest first. "
    "An entry is never changed: a correction is a new entry."
)
_HEADERS = ("No.", "Time", "Name", "Kind", "Entry")
_KINDS = {"activation": "Plan", "replan": "Re-plan"}
_MOST_SHOWN = 300
_TYPING_MS = 150


class ShiftLogDialog(ShiftDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "Shift log", _INTRO, "", parent, QSize(1060, 640))
        self._shown: list[ShiftEntry] = []
        self._corrects: int | None = None
        self._warned_of = ""
        self.search = QLineEdit(self, placeholderText="Search (Ctrl+F)", clearButtonEnabled=True)
        self.search.setAccessibleName("Search")
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing.timeout.connect(self._read)
        self.search.textChanged.connect(self._wait_for_more)
        self.export = push_button("E&xport", self, kind="menu", tip="All entries that are found")
        self.export.setMenu(formats := QMenu(self.export))
        formats.addAction("As &CSV…").triggered.connect(self._export_csv)
        formats.addAction("As an Excel &workbook…").triggered.connect(self._export_workbook)
        self.table = Table(context, "Shift log", self, select="row")
        self.table.setVerticalScrollMode(Table.ScrollMode.ScrollPerPixel)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.table.selectionModel().selectionChanged.connect(self._offer_correction)
        self.summary = ElidedLabel("", "muted", self)
        self.correct = push_button("", self, self._toggle_correction)
        self.note = QLineEdit(self, maxLength=10_000)
        self.name = self.name_field()
        lock_if_read_only(context, self.correct, self.note)
        above, below = (
            row_of((self.search, 1), self.export),
            row_of((self.summary, 1), self.correct),
        )
        self.add_body(column_of(above, (self.table, 1), below, spacing=8))
        self.form.addRow("No&te", self.note)
        self.form.addRow("Your &name", self.name)
        add_keys(self, {"Ctrl+F": self.search.setFocus})
        (self.search if self.workspace.read_only else self.note).setFocus()
        context.shift_changed.connect(self._read)
        self._set_corrected(None)
        self._read()

    def submit(self) -> None:
        """Enter in the search field only searches."""
        if self.search.hasFocus():
            self._read()
        elif not self.note.text().strip():
            self.object_to("Write the note first.", self.note)
        else:
            self.store(partial(_add, self.workspace, self.note.text(), self._corrects), self._added)

    def reject(self) -> None:
        """A slip of the Esc key must not lose what was written."""
        if self._storing is None and self.note.text().strip() not in ("", self._warned_of):
            self._warned_of = self.note.text().strip()
            self.object_to("The note is not added yet. Close again to drop it.", self.note)
        else:
            super().reject()

    def _added(self) -> None:
        self.note.clear()
        self.search.clear()
        self._set_corrected(None)
        self.table.scrollToTop()
        self.note.setFocus()

    def _wait_for_more(self) -> None:
        self._typing.start()

    def _read(self) -> None:
        work = short_work(shift_log, self.workspace, self.search.text())
        self.context.jobs.start("shift.log", "", work, self._show, self.show_error, quiet=True)

    def _show(self, found: list[ShiftEntry]) -> None:
        if (shown := found[::-1][:_MOST_SHOWN]) != self._shown:
            self.table.clearSelection()
        self._shown = shown
        self.table.set_rows(_HEADERS, [self._row(each) for each in shown])
        text = "1 entry." if len(found) == 1 else f"{number_text(len(found))} entries."
        if not found:
            text = "No entry has all these words." if self.search.text() else "The log is empty."
        elif len(found) > len(shown):
            text += f" The newest {len(shown)} are shown. Search or export to see the others."
        self.summary.setText(text)
        self.export.setEnabled(bool(found))
        self._offer_correction()

    def _row(self, entry: ShiftEntry) -> list[Cell | str]:
        moment = local_time(entry.time, self.workspace.cascade.zone)
        return [
            str(entry.number or ""),
            f"{short_day_text(moment.date())} {moment:%H:%M}",
            Cell.elided(entry.user, self.table, 140),
            _KINDS.get(entry.kind, entry.kind.capitalize()),
            wrapped(entry.line, 76),
        ]

    def _chosen_number(self) -> int | None:
        rows = self.table.selectionModel().selectedRows()
        return self._shown[rows[0].row()].number if rows else None

    def _offer_correction(self) -> None:
        is_correcting = self._corrects is not None
        self.correct.setText("Do not &correct" if is_correcting else "&Correct the selected entry")
        self.correct.setEnabled(is_correcting or self._chosen_number() is not None)

    def _toggle_correction(self) -> None:
        self._set_corrected(None if self._corrects else self._chosen_number())
        self.note.setFocus()

    def _set_corrected(self, number: int | None) -> None:
        self._corrects = number
        self.confirm.setText(
            f"&Add the correction of entry {number}" if number else "&Add the note"
        )
        self.note.setPlaceholderText(
            f"What entry {number} should have said" if number else "What the next shift should know"
        )
        self._offer_correction()

    def _export_csv(self) -> None:
        self._export("csv")

    def _export_workbook(self) -> None:
        self._export("xlsx")

    def _export(self, suffix: str) -> None:
        if path := ask_save_path(self, f"Shift log of {self.workspace.cascade.name}", suffix):
            work = short_work(_export, self.workspace, self.search.text(), path)
            job = self.context.jobs.start(
                "shift.export", "Exporting", work, self.context.tell, self.show_error
            )
            job.succeeded.connect(self.summary.setText)


def _add(workspace: Workspace, text: str, corrects: int | None, user: str) -> str:
    return f"Entry {add_note(workspace, text, user, corrects).number} is in the shift log"


def _export(workspace: Workspace, search: str, path: Path) -> str:
    export_log(workspace, shift_log(workspace, search), path)
    return f"Saved {path}"
