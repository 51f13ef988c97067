"""The dialog that asks which days' measurements to export."""

from datetime import date

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QWidget

from ..widgets.date_edit import DateEdit
from ..widgets.form_dialog import FormDialog
from ..widgets.sharing import ask_save_path


class ExportDialog(FormDialog):
    chosen = Signal(object, object, object)
    """The first day, the last day and the file."""

    def __init__(self, first: date, last: date, parent: QWidget) -> None:
        intro = "All series of these days go into one file, which HQ Desk can import again."
        super().__init__("Export measurements", intro, "Export…", parent, 440)
        self.first, self.last = DateEdit(first, self), DateEdit(last, self)
        for text, field in (("&First day", self.first), ("&Last day", self.last)):
            field.set_day_range(first, last)
            self.form.addRow(text, field)
        self.format = QComboBox(self)
        self.format.addItem("CSV", "csv")
        self.format.addItem("Delft-FEWS PI-XML", "xml")
        self.form.addRow("F&ormat", self.format)
        self.first.setFocus()

    def submit(self) -> None:
        first, last = self.first.day, self.last.day
        if first > last:
            self.object_to("The first day is after the last.", self.first)
        elif path := ask_save_path(
            self, f"measurements {first} to {last}", self.format.currentData()
        ):
            self.accept()
            self.chosen.emit(first, last, path)
