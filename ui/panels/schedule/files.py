"""Exporting the schedule, printing its shift sheet, and bringing in prices and loads."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import shiboken6
from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from hqdesk.core.arrays import Floats
from hqdesk.core.files import replacing
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import Timeline
from hqdesk.formats.options import ReadOptions
from hqdesk.scheduling.edits import edited
from hqdesk.scheduling.lines import Change, Field, Line
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.plan import Plan
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...units import Units, counted
from ...widgets.sharing import ask_save_path
from .editor import ScheduleEditor
from .printing import print_pages, set_page, write_pdf
from .reading import FileReader
from .shift_follower import ShiftFollower
from .words import moment_text

_SERIES = {"price": Field.PRICE, "load": Field.LOAD, "reserve": Field.RESERVE}


class Files(QObject):
    def __init__(
        self, context: Context, editor: ScheduleEditor, shift: ShiftFollower, parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._context, self._editor, self._widget = context, editor, parent
        self._shift = shift
        self.reader = FileReader(context, "schedule.series", parent)
        self.reader.read.connect(self._enter_series)
        editor.opened.connect(self._abandon)

    def export_csv(self) -> None:
        self._export("csv")

    def export_excel(self) -> None:
        self._export("xlsx")

    def print_sheet(self) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        set_page(printer, self._is_us)
        dialog = QPrintDialog(printer, self._widget)
        dialog.setOption(QPrintDialog.PrintDialogOption.PrintPageRange, False)
        accepted = dialog.exec()
        shiboken6.delete(dialog)  # before a worker gets its printer
        if accepted:
            done = "The shift sheet was sent to the printer"
            self._editor.then(partial(self._compose, partial(print_pages, printer), done))

    def save_pdf(self) -> None:
        self._save_sheet("pdf", partial(write_pdf, self._name, self._is_us))

    def save_html(self) -> None:
        self._save_sheet("html", _write_html)

    def import_series(self) -> None:
        read = partial(_read_series, self._context.workspace, self._editor.plan.timeline)
        self.reader.choose("Import prices, load or reserve", read)

    @property
    def _name(self) -> str:
        return f"{self._editor.title} {self._context.workspace.cascade.title}"

    @property
    def _is_us(self) -> bool:
        return self._context.units is Units.US

    def _abandon(self) -> None:
        self._context.jobs.void("schedule.series")

    def _export(self, suffix: str) -> None:
        if (path := ask_save_path(self._widget, self._name, suffix)) is not None:
            self._editor.then(partial(self._write, path))

    def _write(self, path: Path) -> None:
        context = self._context
        work = partial(_export, context.workspace, self._editor.outcome, path)
        context.jobs.start(
            f"schedule.export {path}", "Exporting", work, context.tell, keep_partial=True
        )

    def _save_sheet(self, suffix: str, write: Callable[[Path, str, Progress], None]) -> None:
        if (path := ask_save_path(self._widget, f"Shift sheet {self._name}", suffix)) is not None:
            self._editor.then(partial(self._compose, partial(write, path), f"Saved {path}"))

    def _compose(self, deliver: Callable[[str, Progress], None], done: str) -> None:
        context, editor = self._context, self._editor
        title = editor.title + f", version {editor.version}" * bool(editor.version)
        title += ", with unsaved changes" * (editor.unsaved and bool(editor.name))
        standing = self._standing()
        arguments = context.workspace, editor.outcome, title, editor.note, self._is_us, standing

        def work(progress: Progress) -> str:
            from hqdesk.scheduling.shift_sheet import shift_sheet_html

            deliver(shift_sheet_html(*arguments), progress)
            return done

        context.jobs.start(f"schedule.sheet {done}", "Shift sheet", work, context.tell)

    def _standing(self) -> str:
        workspace, editor = self._context.workspace, self._editor
        for each in self._shift.from_on(workspace.now()):
            if each.schedule == editor.document and not editor.unsaved:
                since = moment_text(each.valid_from, workspace.cascade.zone)
                return f"In force from {since}, by {each.user}"
        return "Not in force"

    def _enter_series(self, series: dict[str, Floats]) -> None:
        changes, told = [], []
        for name, values in series.items():
            if len(steps := np.flatnonzero(np.isfinite(values))):
                changes.append(Change(Line(_SERIES[name]), steps, values[steps]))
                told.append(f"the {name} for {len(steps)} of {counted(len(values), 'step')}")
        if not changes:
            self._context.complain(
                f"{self.reader.path.name} has nothing for this schedule's period."
            )
            return
        self._context.tell(f"Read {' and '.join(told)}")
        self._editor.edit(f"import of {self.reader.path.name}", partial(_entered, changes))


def _write_html(path: Path, html: str, _progress: Progress) -> None:
    with replacing(path) as draft:
        draft.write_text(html, encoding="utf-8")


def _entered(changes: list[Change], outcome: Outcome) -> Plan:
    return edited(outcome.simulation.river, outcome.plan, changes)


def _export(workspace: Workspace, outcome: Outcome, path: Path, _progress: Progress) -> str:
    from hqdesk.scheduling.files.workflow import export_schedule

    export_schedule(workspace, outcome.simulation.river, outcome.plan, path)
    return f"Saved {path}"


def _read_series(
    workspace: Workspace, timeline: Timeline, path: Path, options: ReadOptions, _progress: Progress
) -> dict[str, Floats]:
    from hqdesk.scheduling.files.workflow import read_river_series

    return read_river_series(workspace, path, timeline, options)
