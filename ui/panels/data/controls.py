"""Small controls that the page's views share."""

from collections.abc import Callable

from PySide6.QtWidgets import QHBoxLayout, QLayout, QPushButton, QTableView, QVBoxLayout, QWidget

from ...context import Context
from ...widgets.card import GAP
from ...widgets.table import TableView


def button(
    text: str, receiver: Callable[[], object], parent: QWidget, kind: str = ""
) -> QPushButton:
    made = QPushButton(text, parent, autoDefault=False)
    made.setProperty("kind", kind)
    made.clicked.connect(receiver)
    return made


def row_of(*parts: QWidget | None, stretch: QWidget | None = None) -> QHBoxLayout:
    """None is a space that takes up the spare room."""
    row = QHBoxLayout()
    row.setSpacing(8)
    for part in parts:
        if part is None:
            row.addStretch(1)
        else:
            row.addWidget(part, int(part is stretch))
    return row


def column_of(owner: QWidget | None, *parts: tuple[QWidget | QLayout, int]) -> QVBoxLayout:
    """Each part with its share of the spare room."""
    column = QVBoxLayout(owner) if owner else QVBoxLayout()
    column.setContentsMargins(0, 0, 0, 0)
    column.setSpacing(GAP - 4)
    for part, share in parts:
        if isinstance(part, QLayout):
            column.addLayout(part, share)
        else:
            column.addWidget(part, share)
    return column


def list_table(context: Context, name: str, parent: QWidget) -> TableView:
    """A table in which one whole row is chosen."""
    table = TableView(context, name, parent, compact=True)
    table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
    table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
    return table
