"""The feed dialog's forms: a watched folder, and an OPC UA server."""

import base64
from collections.abc import Mapping
from dataclasses import astuple
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from hqdesk.formats.options import ReadOptions
from hqdesk.monitoring.feeds.certificates import fingerprint
from hqdesk.monitoring.feeds.settings import FolderSettings, OpcUaSettings, Tag

from ...widgets.inputs import combo_box, push_button
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, add_to, row_of
from .feed_grid import TextGrid

_LABEL_WIDTH = 96
_FIELD_HEIGHT = 32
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
_SECURITY = {"encrypted": "Signed and encrypted", "none": "None: open to reading and forging"}


def choice(parent: QWidget, texts: Mapping[str, str]) -> QComboBox:
    """Each item's data is its key."""
    return combo_box("", parent, {text: key for key, text in texts.items()})


def select(box: QComboBox, key: str | None) -> None:
    box.setCurrentIndex(max(box.findData(key or ""), 0))


def add_field(form: QFormLayout, name: str, *widgets: QWidget, stretching: int = 0) -> None:
    """The widget at the place `stretching` takes the spare width."""
    label = Label(name)
    label.setMinimumSize(_LABEL_WIDTH, _FIELD_HEIGHT)
    label.setAlignment(Qt.AlignmentFlag.AlignVCenter)
    row = row_of(spacing=10)
    for place, widget in enumerate(widgets):
        row.addWidget(widget, int(place == stretching))
    if name:
        widgets[0].setAccessibleName(name)
    form.addRow(label, row)


def two_columns(parent: QWidget) -> tuple[QFormLayout, QVBoxLayout]:
    """Fields to the left, and a column for a table to the right."""
    form, side = QFormLayout(), QVBoxLayout()
    form.setHorizontalSpacing(16)
    form.setVerticalSpacing(8)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    row_of((form, 1), (side, 1), owner=parent, spacing=24, margins=(0, 4, 0, 0))
    side.setSpacing(8)
    return form, side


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


class OpcUaForm(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._certificate = b""
        form, side = two_columns(self)
        self.url = QLineEdit(self, placeholderText="opc.tcp://host:4840")
        self.url.textEdited.connect(self._forget_certificate)
        add_field(form, "Server", self.url)
        self.security = choice(self, _SECURITY)
        self.security.currentIndexChanged.connect(self._enable)
        add_field(form, "Security", self.security)
        self.fetch = push_button("Fetch certificate", self)
        self.issued_to = Label("", "caption", self, wrap=True)
        self.fingerprint = Label("", "body", self)
        self.fingerprint.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.fingerprint.setAccessibleName("Fingerprint")
        self.trust = QCheckBox("It is the server's own: trust it", self)
        add_field(form, "Certificate", self.fetch)
        add_field(form, "SHA-256", self.fingerprint)
        add_field(form, "", self.issued_to)
        add_field(form, "", self.trust)
        self.user = QLineEdit(self, placeholderText="Empty for anonymous use")
        self.password = QLineEdit(self, placeholderText="Never saved")
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        add_field(form, "User", self.user)
        add_field(form, "Password", self.password)

        self.tags = TextGrid("Tag map", ["Node", "Series", "Unit"], [190, 70], self)
        self.propose = push_button("Propose from server", self)
        self.paste = push_button("Paste", self, self.tags.paste)
        self.remove = push_button("Remove rows", self, self.tags.remove_selected)
        buttons = row_of(self.propose, self.paste, self.remove, (STRETCH, 1))
        add_to(side, Label("Tag map", "title", self), (self.tags, 1), buttons)
        self._forget_certificate()

    def show_settings(self, settings: OpcUaSettings) -> None:
        self.url.setText(settings.url)
        select(self.security, settings.security)
        self.user.setText(settings.user)
        self.tags.set_rows(map(astuple, settings.tags))
        if settings.server_certificate:
            self.show_certificate(base64.b64decode(settings.server_certificate), "Trusted earlier.")
            self.trust.setChecked(True)

    def show_certificate(self, der: bytes, about: str) -> bool:
        """Trust never carries over to another certificate. True if one was trusted before it."""
        was_trusted, is_new = self.trust.isChecked(), der != self._certificate
        self.trust.setChecked(was_trusted and not is_new)
        self._certificate = der
        groups = fingerprint(der).split()
        lines = " ".join(groups[:8]), " ".join(groups[8:])
        self.fingerprint.setText("\n".join(lines) if der else "Not fetched")
        self.issued_to.setText(about)
        self._enable()
        return was_trusted and is_new

    def add_tags(self, tags: list[Tag]) -> list[Tag]:
        """Those of series that have no row yet, which are returned."""
        rows = self.tags.rows()
        taken = {series.casefold() for _, series, _ in rows}
        new = [tag for tag in tags if tag.series.casefold() not in taken]
        self.tags.set_rows([*rows, *map(astuple, new)])
        return new

    def settings(self) -> OpcUaSettings:
        trusted = self._certificate if self.trust.isChecked() else b""
        return OpcUaSettings(
            self.url.text().strip(),
            self.security.currentData(),
            base64.b64encode(trusted).decode(),
            self.user.text().strip() if self._is_secure else "",
            tuple(Tag(*row) for row in self.tags.rows()),
        )

    def given_password(self) -> str | None:
        has_user = self._is_secure and self.user.text().strip()
        return (self.password.text() or None) if has_user else None

    @property
    def _is_secure(self) -> bool:
        return self.security.currentData() != "none"

    def _forget_certificate(self) -> None:
        self.show_certificate(b"", "Compare it with the one that the server's administrator has.")

    def _enable(self) -> None:
        for field in (self.fetch, self.fingerprint, self.user, self.password):
            field.setEnabled(self._is_secure)
        self.trust.setEnabled(self._is_secure and bool(self._certificate))
