"""The stored log of alerts."""

from functools import partial

from PySide6.QtCore import QModelIndex, QSize, Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import iso_time, local_time, time_text
from hqdesk.monitoring.workflow import alert_log
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...widgets.label import Label
from ...widgets.layouts import column_of
from ...widgets.table import Cell, Table

_JOB = "river.log"
_HEADERS = ("Time", "Event", "Plant", "Alert")


def _rows(workspace: Workspace, _progress: Progress) -> list[list[Cell]]:
    cascade, rows = workspace.cascade, []
    names = {plant.id: plant.label for plant in cascade.plants}
    for entry in reversed(alert_log(workspace)):
        moment = local_time(entry.time, cascade.zone)
        until = f" until {time_text(entry.until, cascade.zone)}" if entry.until else ""
        rows.append(
            [
                Cell(
                    f"{moment.day} {moment:%b %Y %H:%M:%S}",
                    whole_text=iso_time(entry.time, cascade.zone),
                ),
                Cell(entry.happening.capitalize() + until),
                Cell(names.get(entry.plant, entry.plant) if entry.plant else "Whole river"),
                Cell(entry.text, tooltip=entry.text),
            ]
        )
    return rows


class AlertLogDialog(QDialog):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        title = f"Alert log of {context.workspace.cascade.title}"
        self.setWindowTitle("Alert log")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.note = Label("Reading the log…", "muted", self, wrap=True)
        self.table = Table(context, title, self, compact=True, select="rows")
        self.table.horizontalHeader().setResizeContentsPrecision(40)
        self.table.selectionModel().currentRowChanged.connect(self._show_whole)
        self.whole = Label("", "body", self, wrap=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close, parent=self)
        self.export = buttons.addButton("&Export as CSV…", QDialogButtonBox.ButtonRole.ActionRole)
        self.export.setEnabled(False)
        self.export.clicked.connect(self.table.export)
        buttons.rejected.connect(self.reject)
        parts = (
            Label(title, "headline", self, wrap=True),
            self.note,
            (self.table, 1),
            self.whole,
            buttons,
        )
        column_of(*parts, owner=self, spacing=10, margins=(24, 20, 24, 20))
        self.resize(QSize(1640, 640).boundedTo(parent.window().size() - QSize(60, 60)))
        reading = partial(_rows, context.workspace)
        context.jobs.start(_JOB, "Reading the log", reading, self._fill, self._fail, quiet=True)
        self.finished.connect(self._stop)

    def _fill(self, rows: list[list[Cell]]) -> None:
        self.table.set_rows(_HEADERS, rows)
        self.export.setEnabled(bool(rows))
        order = "The newest first, in the river's time and in metric units. Replays are not logged."
        self.note.setText(order if rows else "No alert has been raised yet.")

    def _show_whole(self, index: QModelIndex) -> None:
        """The table may have no room for the whole of an alert's text."""
        self.whole.setText(index.siblingAtColumn(len(_HEADERS) - 1).data() or "")

    def _fail(self, error: Exception) -> None:
        self.note.setText(str(error))

    def _stop(self) -> None:
        self._context.jobs.void(_JOB)
