"""Pieces that the feed dialog's forms share."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from ...widgets.label import Label

_LABEL_WIDTH = 96
_FIELD_HEIGHT = 32


def choice(parent: QWidget, texts: Mapping[str, str]) -> QComboBox:
    """Each item's data is its key."""
    box = QComboBox(parent)
    for key, text in texts.items():
        box.addItem(text, key)
    return box


def select(box: QComboBox, key: str | None) -> None:
    box.setCurrentIndex(max(box.findData(key or ""), 0))


def side_button(text: str, parent: QWidget) -> QPushButton:
    """Enter in a field stays with the dialog's own button."""
    button = QPushButton(text, parent)
    button.setAutoDefault(False)
    return button


def add_field(form: QFormLayout, name: str, *widgets: QWidget, stretching: int = 0) -> None:
    """The widget at the place `stretching` takes the spare width."""
    label = Label(name)
    label.setMinimumSize(_LABEL_WIDTH, _FIELD_HEIGHT)
    label.setAlignment(Qt.AlignmentFlag.AlignVCenter)
    row = QHBoxLayout()
    row.setSpacing(10)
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
    both = QHBoxLayout(parent)
    both.setContentsMargins(0, 4, 0, 0)
    both.setSpacing(24)
    both.addLayout(form, 1)
    both.addLayout(side, 1)
    side.setSpacing(8)
    return form, side
