"""Rows and columns of widgets."""

from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QHBoxLayout, QLayout, QVBoxLayout, QWidget

STRETCH = None
"""An empty part that takes spare room."""
Part = (
    QWidget
    | QLayout
    | int
    | None
    | tuple[QWidget | QLayout | None, int]
    | tuple[QWidget, int, Qt.AlignmentFlag]
)
"""A number is a gap in pixels. A tuple adds a share of the spare room, and an alignment."""
Margins = tuple[int, int, int, int] | None
"""Left, top, right and bottom. None leaves them as they are."""
_Box = TypeVar("_Box", bound=QBoxLayout)


def row_of(
    *parts: Part,
    owner: QWidget | None = None,
    spacing: int | None = None,
    margins: Margins = (0, 0, 0, 0),
) -> QHBoxLayout:
    """It becomes the layout of `owner`, if one is given."""
    row = QHBoxLayout(owner) if owner else QHBoxLayout()
    return add_to(row, *parts, spacing=spacing, margins=margins)


def column_of(
    *parts: Part,
    owner: QWidget | None = None,
    spacing: int | None = None,
    margins: Margins = (0, 0, 0, 0),
) -> QVBoxLayout:
    column = QVBoxLayout(owner) if owner else QVBoxLayout()
    return add_to(column, *parts, spacing=spacing, margins=margins)


def add_to(box: _Box, *parts: Part, spacing: int | None = None, margins: Margins = None) -> _Box:
    if spacing is not None:
        box.setSpacing(spacing)
    if margins is not None:
        box.setContentsMargins(*margins)
    for part in parts:
        item, share = part[:2] if isinstance(part, tuple) else (part, 0)
        if item is STRETCH:
            box.addStretch(share)
        elif isinstance(item, int):
            box.addSpacing(item)
        elif isinstance(item, QLayout):
            box.addLayout(item, share)
        elif isinstance(part, tuple) and len(part) == 3:
            box.addWidget(*part)
        else:
            box.addWidget(item, share)
    return box


def set_side_by_side(box: QBoxLayout, wanted: bool) -> None:
    """Otherwise its parts go below each other, as in a narrow window."""
    way = QBoxLayout.Direction
    box.setDirection(way.LeftToRight if wanted else way.TopToBottom)
