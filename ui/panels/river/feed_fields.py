"""Pieces that the feed dialog's forms share."""

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QVBoxLayout, QWidget

from ...widgets.inputs import combo_box
from ...widgets.label import Label
from ...widgets.layouts import row_of

_LABEL_WIDTH = 96
_FIELD_HEIGHT = 32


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
