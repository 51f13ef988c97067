"""The fields of a watched folder."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QWidget

from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring.feeds.settings import FolderSettings

from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import add_to
from .feed_fields import add_field, choice, select, two_columns
from .feed_grid import TextGrid

_LEAVE_OUT = "-"
_UNSAID = "As the file shows"
_CHOICES = {
    "stamps": (
        "A time marks",
        {"start": "The start of its period", "end": "The end of its period"},
    ),
    "date_order": (
        "Dates",
        {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"},
    ),
    "decimal": ("Decimals", {"point": "Point: 1.5", "comma": "Comma: 1,5"}),
    "repeats": ("Repeats", {"first": "Keep the first value", "last": "Keep the last value"}),
}
_TEXTS = {
    "timezone": ("Time zone", "The river's, or such as UTC+02:00"),
    "encoding": ("Encoding", "Detected, or such as cp1250"),
    "sheet": ("Sheet", "Of a workbook that has several"),
}


class FolderForm(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        form, side = two_columns(self)
        self.path = QLineEdit(self)
        self.browse = push_button("Browse…", self, self._ask_folder)
        add_field(form, "Folder", self.path, self.browse)
        self.whole_files = QCheckBox("Files appear only when complete", self)
        self.whole_files.setToolTip("Trust a last row that has no line break after it.")
        add_field(form, "", self.whole_files)
        self.choices, self.texts = {}, {}
        for option, (name, answers) in _CHOICES.items():
            self.choices[option] = choice(self, {"": _UNSAID} | answers)
            add_field(form, name, self.choices[option])
        for option, (name, hint) in _TEXTS.items():
            self.texts[option] = QLineEdit(self, placeholderText=hint)
            add_field(form, name, self.texts[option])
        self.columns = TextGrid("Columns", ["Column", "Series", "Unit"], [190, 70], self)
        hint = (
            "Only for a column whose heading does not tell its series or its unit. "
            f"To leave one out, type “{_LEAVE_OUT}” as its series."
        )
        note = Label(hint, "caption", self, wrap=True)
        add_to(side, Label("Columns", "title", self), note, (self.columns, 1))

    def show_settings(self, settings: FolderSettings) -> None:
        options = settings.options
        self.path.setText(settings.path)
        self.whole_files.setChecked(settings.whole_files)
        for option, box in self.choices.items():
            select(box, getattr(options, option))
        for option, field in self.texts.items():
            field.setText(getattr(options, option) or "")
        series = {column: name or _LEAVE_OUT for column, name in options.map.items()}
        self.columns.set_rows(
            (column, series.get(column, ""), options.unit.get(column, ""))
            for column in {**series, **options.unit}
        )

    def settings(self) -> FolderSettings:
        given: dict[str, Any] = {name: box.currentData() for name, box in self.choices.items()}
        given |= {name: field.text().strip() for name, field in self.texts.items()}
        rows = self.columns.rows()
        options = ReadOptions(
            **{name: answer for name, answer in given.items() if answer},
            unit={column: unit for column, _, unit in rows if unit},
            map={column: "" if name == _LEAVE_OUT else name for column, name, _ in rows if name},
        )
        path = self.path.text().strip().strip('"')  # Explorer's "Copy as path" adds quotes
        return FolderSettings(path, options, self.whole_files.isChecked())

    def _ask_folder(self) -> None:
        dialog = QFileDialog(self, "Folder to watch", self.path.text())
        dialog.setFileMode(QFileDialog.FileMode.Directory)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.fileSelected.connect(self.path.setText)
        dialog.open()
