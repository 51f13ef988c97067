"""The buttons that save a study's run, open a saved one, and export all its tables."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QPushButton

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text, local_time
from hqdesk.storage.workspace import Workspace
from hqdesk.studies.export import Rows, write_tables
from hqdesk.studies.runs import SavedRun, open_run, remove_run, save_run, saved_runs

from ...jobs import short_work
from ...widgets.analysis import Analysis
from ...widgets.answer import Answer
from ...widgets.inputs import push_button
from ...widgets.sharing import ask_save_path
from .run_dialogs import OpenRunDialog, SaveRunDialog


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
