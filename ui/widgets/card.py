"""A raised surface that groups what belongs together."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QWidget

from ..units import NO_VALUE
from .label import Label, tooltip_text
from .layouts import STRETCH, add_to, column_of, row_of

GAP = 12
"""Between cards, in pixels."""


class Card(QFrame):
    """Content goes into `body`. Controls may follow the title in `heading`."""

    def __init__(self, title: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setObjectName("card")
        self.title = Label(kind="title", parent=self, wrap=True)
        self.heading = row_of((self.title, 1))
        self.body = column_of(self.heading, owner=self, spacing=6, margins=(14, 10, 14, 10))
        self.set_title(title)

    def add_footnote(self, text: str) -> None:
        """Under a table, in line with its cells' text."""
        note = Label(text, "caption", self, wrap=True)
        note.setContentsMargins(8, 2, 8, 0)
        self.body.addWidget(note)

    def set_title(self, title: str) -> None:
        self.title.setText(title)
        self.title.setVisible(bool(title))


class FigureTile(Card):
    """One large figure, to be read from across the room. A note under it may qualify it."""

    def __init__(self, caption: str, tooltip: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent=parent)
        self.caption = Label(caption, "caption", self, wrap=True)
        self.value = Label(NO_VALUE, "figure", self)
        self.unit = Label("", "muted", self)
        self.note = Label("", "caption", self, wrap=True)
        self.unit.setContentsMargins(0, 0, 0, 4)
        row = row_of(self.value, (self.unit, 1, Qt.AlignmentFlag.AlignBottom), spacing=6)
        add_to(self.body, self.caption, row, self.note, STRETCH, spacing=0, margins=(14, 8, 8, 8))
        self.setToolTip(tooltip_text(tooltip))
        self.set_value(NO_VALUE)

    def set_value(self, value: str, unit: str = "", note: str = "") -> None:
        self.value.setText(value)
        self.unit.setText(unit)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        self.setAccessibleName(f"{self.caption.text()}: {value} {unit} {note}".strip())
