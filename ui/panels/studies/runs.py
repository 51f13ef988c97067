"""Saving a study's run, opening a saved one, and exporting all its tables."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QItemSelectionModel, QObject, Qt, Signal
from PySide6.QtWidgets import QDialogButtonBox, QLineEdit, QPushButton, QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text, local_time
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.export import Rows, write_tables
from hqdesk.studies.runs import LONGEST_NAME, SavedRun, open_run, remove_run, save_run, saved_runs

from ...context import Context
from ...jobs import short_work
from ...widgets.analysis import Analysis
from ...widgets.answer import Answer
from ...widgets.form_dialog import FormDialog
from ...widgets.inputs import push_button
from ...widgets.sharing import ask_save_path
from ...widgets.table import Cell, Table


class SaveRunDialog(FormDialog):
    chosen = Signal(str)

    def __init__(self, name: str, taken: Collection[str], parent: QWidget) -> None:
        intro = "Its inputs and results are kept in the workspace."
        super().__init__("Save the run", intro, "Save", parent, 460)
        self._taken, self._warned = taken, ""
        self.name = QLineEdit(name, self, maxLength=LONGEST_NAME)
        self.form.addRow("&Name", self.name)
        self.name.selectAll()
        self.name.setFocus()

    def submit(self) -> None:
        name = " ".join(self.name.text().split())
        if not name:
            self.object_to("A run needs a name.", self.name)
        elif name in self._taken and name != self._warned:
            self._warned = name
            self.object_to(f"There is a run named “{name}”. Press Save again to replace it.")
        else:
            self.accept()
            self.chosen.emit(name)


class OpenRunDialog(FormDialog):
    open_wanted = Signal(object)
    remove_wanted = Signal(object)

    def __init__(self, context: Context, runs: Sequence[SavedRun], parent: QWidget) -> None:
        intro = "A run opens as it was saved." if runs else "No run of this study has been saved."
        super().__init__("Saved runs", intro, "Open", parent, 900 if runs else 460)
        self._runs, self._zone = list(runs), context.workspace.cascade.zone
        self._to_remove: SavedRun | None = None
        self.table = table = Table(context, "Saved runs", self, select="row")
        table.setFixedHeight(44 + 28 * min(max(len(runs), 3), 10))
        table.doubleClicked.connect(self.submit)
        self.form.addRow(table)
        self.remove = self.buttons.addButton("&Remove", QDialogButtonBox.ButtonRole.ResetRole)
        self.remove.setAutoDefault(False)
        self.remove.clicked.connect(self._remove)
        table.setVisible(bool(runs))
        self._fill()

    def submit(self) -> None:
        self.accept()
        self.open_wanted.emit(self._chosen())

    def _chosen(self) -> SavedRun:
        return self._runs[self.table.current_row]

    def _fill(self) -> None:
        times = (local_time(run.saved, self._zone) for run in self._runs)
        rows = [
            [_short(run.name, 26), Cell(f"{at.day} {at:%b %Y %H:%M}"), _short(run.summary, 64)]
            for run, at in zip(self._runs, times, strict=True)
        ]
        self.table.set_rows(["Name", "Saved", "Answer"], rows)
        flags, first = QItemSelectionModel.SelectionFlag, self.table.model().index(0, 0)
        self.table.selectionModel().setCurrentIndex(first, flags.ClearAndSelect | flags.Rows)
        self.table.setFocus()
        for button in (self.remove, self.confirm):
            button.setEnabled(bool(rows))

    def _remove(self) -> None:
        if (run := self._chosen()) != self._to_remove:
            self._to_remove = run
            self.object_to(f"This removes “{run.name}”. Press Remove again to do so.")
            return
        self.remove_wanted.emit(run)
        self._runs.remove(run)
        self.objection.hide()
        self._fill()


def _short(text: str, longest: int) -> Cell:
    shown = text if len(text) <= longest else f"{text[: longest - 1]}…"
    return Cell(shown, tooltip=text, whole_text=text)


class RunButtons(QObject):
    """Adds itself to `analysis`, whose `result` is of the type or union `kind`.

    The inputs are the values of its controls, unless `inputs` and `restore` get and set them.
    """

    def __init__(
        self,
        analysis: Analysis,
        study: str,
        kind: Any,
        inputs: Callable[[], Mapping[str, Any]] | None = None,
        restore: Callable[[dict[str, Any]], object] | None = None,
    ) -> None:
        super().__init__(analysis)
        self._analysis, self._context = analysis, analysis.context
        self._study, self._kind = study, kind
        self._inputs, self._restore = inputs or analysis.values, restore or analysis.set_values
        self._name = ""
        self.save = self._button("Save run…", "Keep the inputs and results", "Ctrl+S", self._ask)
        self.open = self._button("Saved runs…", "Open or remove one", "Ctrl+L", self._list)
        self.export = self._button(
            "Export…", "All tables, as a workbook", "Ctrl+Shift+E", self._export
        )
        analysis.answer_changed.connect(self._follow)
        self._follow()

    def _button(self, text: str, tip: str, keys: str, receiver: Callable[[], None]) -> QPushButton:
        button = push_button(text, self._analysis, receiver, tip=tip, keys=keys)
        button.setAutoDefault(True)
        self._analysis.tools.addWidget(button, 0, Qt.AlignmentFlag.AlignTop)
        return button

    def _follow(self) -> None:
        for button in (self.save, self.export):
            button.setEnabled(self._analysis.answer is not None)

    def _runs(self) -> list[SavedRun]:
        return saved_runs(self._context.workspace, self._study)

    def _ask(self) -> None:
        taken = [run.name for run in self._runs()]
        dialog = SaveRunDialog(self._name, taken, self._analysis)
        dialog.chosen.connect(self._save)
        dialog.open()

    def _save(self, name: str) -> None:
        if (answer := self._analysis.answer) is None:
            self._context.complain("The run was not saved, as it is being calculated again.")
            return
        what = (self._study, name, dict(self._inputs()), self._analysis.result, answer.sentence)
        work = short_work(save_run, self._context.workspace, *what)
        self._context.jobs.start(f"runs.save.{name}", "Saving the run", work, self._saved)

    def _saved(self, run: SavedRun) -> None:
        self._name = run.name
        self._context.tell(f"Saved the run “{run.name}”")

    def _list(self) -> None:
        dialog = OpenRunDialog(self._context, self._runs(), self._analysis)
        dialog.open_wanted.connect(self._open)
        dialog.remove_wanted.connect(self._remove)
        dialog.open()

    def _remove(self, run: SavedRun) -> None:
        remove_run(self._context.workspace, self._study, run.name)
        self._context.tell(f"Removed the run “{run.name}”")

    def _open(self, run: SavedRun) -> None:
        work = partial(_open, self._context.workspace, run, self._kind)
        self._context.jobs.start(f"runs.open.{self._study}", "Opening the run", work, self._show)

    def _show(self, opened: tuple[SavedRun, dict[str, Any], object]) -> None:
        run, inputs, result = opened
        self._name = run.name
        self._restore(inputs)
        self._context.jobs.void(self._analysis.job_key)
        day = local_time(run.saved, self._context.workspace.cascade.zone).date()
        self._analysis.show_saved(result, f"“{run.name}”, as it was saved on {day_text(day)}.")

    def _export(self) -> None:
        if (answer := self._analysis.answer) is None:
            return
        tables = answer_tables(answer, self._analysis.described_inputs())
        if path := ask_save_path(self._analysis, f"{self._analysis.name} {answer.subject}", "xlsx"):
            work = partial(_write, path, tables)
            self._context.jobs.start(f"runs.export.{path}", "Exporting", work, self._context.tell)


def answer_tables(answer: Answer, inputs: Rows) -> list[tuple[str, Rows]]:
    """A summary, then each table and the data of each chart."""
    summary: Rows = [
        ["Subject", answer.subject],
        ["Answer", answer.sentence],
        ["Note", answer.caveat],
        *([tile.caption, f"{tile.value} {tile.unit}".strip(), tile.note] for tile in answer.tiles),
        [],
        *inputs,
        [],
        *([pane.title, pane.explanation] for pane in answer.panes),
    ]
    tables = [("Summary", summary)]
    for pane in answer.panes:
        if pane.rows:
            cells = [[c if isinstance(c, str) else c.content for c in row] for row in pane.rows]
            tables.append((pane.title, [pane.headers, *cells]))
        tables += [(figure.title, figure.rows()) for figure in pane.figures]
    return tables


def _open(
    workspace: Workspace, run: SavedRun, kind: Any, _progress: Progress
) -> tuple[SavedRun, dict[str, Any], object]:
    return run, *open_run(workspace, run, kind)


def _write(path: Path, tables: list[tuple[str, Rows]], progress: Progress) -> str:
    write_tables(path, tables, progress)
    return f"Saved {path}"
