"""Exporting the schedule, printing its shift sheet, and bringing in prices and loads."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QObject
from PySide6.QtGui import QPagedPaintDevice, QPageLayout, QPageSize, QPdfWriter, QTextDocument
from PySide6.QtWidgets import QWidget

from hqdesk.arrays import Floats
from hqdesk.formats.options import ReadOptions
from hqdesk.progress import Progress
from hqdesk.schedule.edits import edited
from hqdesk.schedule.lines import Change, Field, Line
from hqdesk.schedule.outcome import Outcome
from hqdesk.schedule.plan import Plan
from hqdesk.timeline import Timeline
from hqdesk.workspace import Workspace

from ...context import Context
from ...units import Units
from ...widgets.sharing import ask_save_path, save_file
from .editor import Editor
from .reading import FileReader
from .words import counted

_SERIES = {"price": Field.PRICE, "load": Field.LOAD, "reserve": Field.RESERVE}
_MARGIN_MM = 10.0


class Files(QObject):
    def __init__(self, context: Context, editor: Editor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor, self._widget = context, editor, parent
        self._form = ""
        self.reader = FileReader(context, "schedule.series", parent)
        self.reader.read.connect(self._enter_series)
        editor.opened.connect(self._abandon)

    def export_csv(self) -> None:
        self._export("csv")

    def export_excel(self) -> None:
        self._export("xlsx")

    def print_sheet(self) -> None:
        self._editor.then(partial(self._compose, ""))

    def save_pdf(self) -> None:
        self._editor.then(partial(self._compose, "pdf"))

    def save_html(self) -> None:
        self._editor.then(partial(self._compose, "html"))

    def import_series(self) -> None:
        read = partial(_read_series, self._context.workspace, self._editor.plan.timeline)
        self.reader.choose("Import prices, load or reserve", read)

    @property
    def _name(self) -> str:
        return f"{self._editor.title} {self._context.workspace.cascade.title}"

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

    def _compose(self, form: str) -> None:
        context, editor, self._form = self._context, self._editor, form
        title = editor.title + f", version {editor.version}" * bool(editor.version)
        title += ", with unsaved changes" * (editor.unsaved and bool(editor.name))
        us_units = context.units is Units.US
        work = partial(_sheet, context.workspace, editor.outcome, title, editor.note, us_units)
        context.jobs.start("schedule.sheet", "Writing the shift sheet", work, self._deliver)

    def _deliver(self, html: str) -> None:
        if not self._form:
            self._print(html)
            return
        content = html.encode()
        if self._form == "pdf":
            buffer = QBuffer()
            buffer.open(QIODevice.OpenModeFlag.WriteOnly)
            writer = QPdfWriter(buffer)
            writer.setTitle(self._name)
            self._set_page(writer)
            _lay_out(html, writer)
            content = bytes(buffer.data().data())
        save_file(self._context, self._widget, f"Shift sheet {self._name}", self._form, content)

    def _print(self, html: str) -> None:
        from PySide6.QtPrintSupport import QPrintDialog, QPrinter

        printer = QPrinter(QPrinter.PrinterMode.HighResolution)
        self._set_page(printer)
        dialog = QPrintDialog(printer, self._widget)
        if dialog.exec():
            _lay_out(html, printer)
            if printer.printerState() == QPrinter.PrinterState.Error:
                self._context.complain(
                    "The shift sheet could not be printed. Save it as PDF instead."
                )
            else:
                self._context.tell("The shift sheet was sent to the printer")
        dialog.deleteLater()

    def _set_page(self, device: QPagedPaintDevice) -> None:
        sizes = QPageSize.PageSizeId
        device.setPageSize(sizes.Letter if self._context.units is Units.US else sizes.A4)
        device.setPageOrientation(QPageLayout.Orientation.Landscape)
        device.setPageMargins(QMarginsF(*[_MARGIN_MM] * 4), QPageLayout.Unit.Millimeter)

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


def _lay_out(html: str, device: QPagedPaintDevice) -> None:
    document = QTextDocument()
    document.setHtml(html)
    document.print_(device)


def _entered(changes: list[Change], outcome: Outcome) -> Plan:
    return edited(outcome.simulation.river, outcome.plan, changes)


def _export(workspace: Workspace, outcome: Outcome, path: Path, _progress: Progress) -> str:
    from hqdesk.tasks.schedule_files import export_schedule

    export_schedule(workspace, outcome.simulation.river, outcome.plan, path)
    return f"Saved {path}"


def _sheet(
    workspace: Workspace, outcome: Outcome, title: str, note: str, us: bool, _progress: Progress
) -> str:
    from hqdesk.tasks.shift_sheet import shift_sheet_html

    return shift_sheet_html(workspace, outcome, title, note, us)


def _read_series(
    workspace: Workspace, timeline: Timeline, path: Path, options: ReadOptions, _progress: Progress
) -> dict[str, Floats]:
    from hqdesk.tasks.schedule_files import read_river_series

    return read_river_series(workspace, path, timeline, options)
