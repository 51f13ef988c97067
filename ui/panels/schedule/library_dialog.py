"""The dialog that lists the saved schedules, to open, compare or remove."""

from collections.abc import Sequence
from zoneinfo import ZoneInfo

from PySide6.QtCore import QItemSelectionModel, Signal
from PySide6.QtWidgets import QDialogButtonBox, QPushButton, QWidget

from hqdesk.scheduling.library import Version

from ...context import Context
from ...units import counted
from ...widgets.form_dialog import FormDialog
from ...widgets.table import Cell, Table
from .words import moment_text, period_text, shortened

_LONGEST = 28


class LibraryDialog(FormDialog):
    open_wanted = Signal(object, object)
    """A version, and None or one to compare it with."""
    compare_wanted = Signal(object)
    remove_wanted = Signal(str)
    file_wanted = Signal()

    def __init__(
        self, context: Context, versions: Sequence[Version], comparing: bool, parent: QWidget
    ) -> None:
        title, verb = ("Compare", "Compare") if comparing else ("Open a schedule", "Open")
        one = "Choose one to compare with the schedule on the page" if comparing else "Choose one"
        intro = f"{one}, or two to open the older and compare it with the newer."
        intro = intro if versions else "No schedule has been saved for this river yet."
        super().__init__(title, intro, verb, parent, 880 if versions else 460)
        self._versions, self._comparing, self._to_remove = versions, comparing, ""
        self.table = table = Table(context, "Saved schedules", self, select="rows")
        zone = context.workspace.cascade.zone
        table.set_rows(
            ["Name", "Version", "Period", "Saved", "Note"], [_row(v, zone) for v in versions]
        )
        table.setFixedHeight(44 + 28 * min(max(len(versions), 3), 10))
        table.setVisible(bool(versions))
        flags = QItemSelectionModel.SelectionFlag  # `selectRow` would react to the shortcut's Ctrl
        table.selectionModel().setCurrentIndex(table.model().index(0, 0), flags.Select | flags.Rows)
        table.doubleClicked.connect(self.submit)
        self.form.addRow(table)
        self.from_file = self._button("From a &file…")
        self.remove = self._button("&Remove")
        self.from_file.setVisible(not comparing)
        self.from_file.clicked.connect(self._choose_file)
        self.remove.clicked.connect(self._remove)
        self.remove.setVisible(bool(versions))
        self.confirm.setEnabled(bool(versions))
        (table if versions else self.from_file).setFocus()

    def submit(self) -> None:
        chosen = self._chosen()
        if len(chosen) not in (1, 2):
            self.object_to("Choose one schedule, or two with Ctrl or Shift.", self.table)
            return
        self.accept()
        if len(chosen) == 2:
            self.open_wanted.emit(chosen[1], chosen[0])
        elif self._comparing:
            self.compare_wanted.emit(chosen[0])
        else:
            self.open_wanted.emit(chosen[0], None)

    def _button(self, text: str) -> QPushButton:
        button = self.buttons.addButton(text, QDialogButtonBox.ButtonRole.ResetRole)
        button.setAutoDefault(False)
        return button

    def _chosen(self) -> list[Version]:
        rows = sorted(index.row() for index in self.table.selectionModel().selectedRows())
        return [self._versions[row] for row in rows]

    def _choose_file(self) -> None:
        self.accept()
        self.file_wanted.emit()

    def _remove(self) -> None:
        names = {version.name for version in self._chosen()}
        if len(names) != 1:
            self.object_to("Choose one schedule to remove.", self.table)
        elif (name := names.pop()) != self._to_remove:
            self._to_remove = name
            count = counted(sum(each.name == name for each in self._versions), "version")
            self.object_to(f"This removes “{name}” with its {count}. Press Remove again to do so.")
        else:
            self.accept()
            self.remove_wanted.emit(name)


def _row(version: Version, zone: ZoneInfo) -> list[Cell | str]:
    period, saved = period_text(version.timeline, zone), moment_text(version.saved, zone)
    return [
        shortened(version.name, _LONGEST),
        Cell.number(version.number),
        period,
        saved,
        shortened(version.note, _LONGEST),
    ]
