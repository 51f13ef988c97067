"""A raised surface that groups what belongs together."""

from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout, QWidget

from .label import Label

GAP = 12
"""Between cards, in pixels."""


class Card(QFrame):
    """Content goes into `body`. Controls may follow the title in `heading`."""

    def __init__(self, title: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setObjectName("card")
        self.body = QVBoxLayout(self)
        self.body.setContentsMargins(14, 10, 14, 10)
        self.body.setSpacing(6)
        self.title = Label(kind="title", parent=self, wrap=True)
        self.heading = QHBoxLayout()
        self.heading.addWidget(self.title, 1)
        self.body.addLayout(self.heading)
        self.set_title(title)

    def add_footnote(self, text: str) -> None:
        """Under a table, in line with its cells' text."""
        note = Label(text, "caption", self, wrap=True)
        note.setContentsMargins(8, 2, 8, 0)
        self.body.addWidget(note)

    def set_title(self, title: str) -> None:
        self.title.setText(title)
        self.title.setVisible(bool(title))
