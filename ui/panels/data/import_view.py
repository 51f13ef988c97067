"""Importing: files are chosen or dropped, previewed, and stored all or nothing."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from hqdesk.data.import_preview import Preview, preview_import
from hqdesk.data.importing import ImportSummary, import_files
from hqdesk.formats.options import NO_OPTIONS, Ambiguous, ReadOptions

from ...context import Context, ShellAction
from ...settings import Settings
from ...units import counted, number_text
from ...widgets.card import Card
from ...widgets.empty_state import EmptyState
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import column_of, row_of
from ...widgets.question_dialog import QuestionDialog
from .past_imports import PastImports
from .preview_view import PreviewView

_PREVIEW = "data.preview"
_FILES = "Measurements (*.csv *.tsv *.txt *.xlsx *.xml *.json);;All files (*)"
_INVITATION = (
    "Flows, levels, power, prices or weather, as CSV, Excel or Delft-FEWS PI-XML. "
    "You see what would change before anything is stored."
)


class ImportView(QWidget):
    imported = Signal()

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._settings = context, Settings(self)
        self._files: list[Path] = []
        self._options = self._good_options = NO_OPTIONS
        self._pending = QWidget(self)
        self.headline = Label("", "headline", self._pending, wrap=True)
        self.discard = push_button("&Discard", self._pending, self._invite)
        self.confirm = push_button("I&mport", self._pending, self._store, "primary")
        self.preview = PreviewView(context, self._pending)
        self.preview.mapped.connect(self._map)
        top = row_of((self.headline, 1), self.discard, self.confirm, spacing=8)
        column_of(top, (self.preview, 1), owner=self._pending, spacing=8)
        self._drop = Card(parent=self)
        self._drop.setObjectName("drop")
        self.message = EmptyState(self._drop)
        self._drop.body.addWidget(self.message)
        self.past = PastImports(context, self)
        column_of((self._pending, 1), (self._drop, 1), self.past, owner=self, spacing=8)
        self._invite()

    def choose_files(self) -> None:
        place = self._settings.text("import_folder")
        names, _ = QFileDialog.getOpenFileNames(self, "Import measurements", place, _FILES)
        if names:
            self._settings.setValue("import_folder", str(Path(names[0]).parent))
            self.offer([Path(name) for name in names])

    def offer(self, files: list[Path]) -> None:
        self._files = files
        self._say(f"Reading {counted(len(files), 'file')}…", "", choose=False)
        self._read(NO_OPTIONS)

    def _read(self, options: ReadOptions) -> None:
        self._options = options
        self.confirm.setEnabled(False)
        work = partial(preview_import, self._context.workspace, self._files, options)
        self._context.jobs.start(_PREVIEW, "Reading", work, self._show, self._refused, self._back)

    def _map(self, mapping: dict[str, str]) -> None:
        self._read(replace(self._options, map={**self._options.map, **mapping}))

    def _show(self, preview: Preview) -> None:
        changes, self._good_options = preview.changes, self._options
        self._is_new = bool(changes.added or changes.changed)
        text = (
            f"{counted(changes.added, 'value')} will be added and {number_text(changes.changed)} "
            f"changed, in {len(preview.series)} series."
            if self._is_new
            else "Nothing would change."
        )
        if changes.unchanged:
            text += f" {number_text(changes.unchanged)} are there already."
        if left_out := sum(len(file.left_out) for file in preview.files):
            text += f" {counted(left_out, 'column')} left out."
        if not preview.series:
            text = "No column goes to a series of this river yet. Say where each one goes."
        self.headline.setText(text)
        self.preview.show_preview(preview)
        self.confirm.setEnabled(self._is_new)
        if self._pending.isHidden():
            self._drop.hide()
            self.past.hide()
            self._pending.show()
            (self.confirm if self._is_new else self.preview.table).setFocus()

    def _refused(self, error: Exception) -> None:
        if isinstance(error, Ambiguous) and error.choices:
            dialog = QuestionDialog(error, self._options, self, len(self._files))
            dialog.answered.connect(self._read)
            dialog.rejected.connect(self._back)
            dialog.open()
        elif self._pending.isHidden():
            self._say("Nothing was imported", str(error))
        else:
            self._context.complain(str(error))
            self._back()

    def _back(self) -> None:
        """To the last preview that could be made."""
        if self._pending.isHidden():
            self._invite()
        else:
            self._options = self._good_options
            self.confirm.setEnabled(self._is_new)

    def _store(self) -> None:
        jobs, key = self._context.jobs, ShellAction.IMPORT.job_key
        if not jobs.is_running(key):
            work = partial(import_files, self._context.workspace, self._files, self._options)
            self._say("Importing…", "", choose=False)
            jobs.start(
                key, "Importing", work, self._stored, self._refused, self._invite, keep_partial=True
            )

    def _stored(self, summary: ImportSummary) -> None:
        added, changed = summary.changes.added, summary.changes.changed
        text = f"{counted(added, 'value')} added and {number_text(changed)} changed"
        self._say(text, "Drop more files here, or look at the checks of the data.")
        self._context.announce_data(text)
        self.imported.emit()

    def _invite(self) -> None:
        self._context.jobs.void(_PREVIEW)
        self._say("Drop files of measurements here", _INVITATION)

    def _say(self, title: str, detail: str, choose: bool = True) -> None:
        self.message.set_message(title, detail, *[("Choose files…", self.choose_files)] * choose)
        self._pending.hide()
        self._drop.show()
        self.past.show()
        if choose and self.isVisible():
            self.message.buttons[0].setFocus()
