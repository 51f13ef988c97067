"""One large figure, to be read from across the room."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QWidget

from ..units import NO_VALUE
from .card import Card
from .label import Label, tooltip_text


class FigureTile(Card):
    """The caption says what the figure is; a note under it may qualify the value."""

    def __init__(self, caption: str, tooltip: str = "", parent: QWidget | None = None) -> None:
        super().__init__(parent=parent)
        self.caption = Label(caption, "caption", self, wrap=True)
        self.value = Label(NO_VALUE, "figure", self)
        self.unit = Label("", "muted", self)
        self.note = Label("", "caption", self, wrap=True)
        self.unit.setContentsMargins(0, 0, 0, 4)
        row = QHBoxLayout()
        row.setSpacing(6)
        row.addWidget(self.value)
        row.addWidget(self.unit, 1, Qt.AlignmentFlag.AlignBottom)
        self.body.setSpacing(0)
        self.body.setContentsMargins(14, 8, 8, 8)
        self.body.addWidget(self.caption)
        self.body.addLayout(row)
        self.body.addWidget(self.note)
        self.body.addStretch()
        self.setToolTip(tooltip_text(tooltip))
        self.set_value(NO_VALUE)

    def set_value(self, value: str, unit: str = "", note: str = "") -> None:
        self.value.setText(value)
        self.unit.setText(unit)
        self.note.setText(note)
        self.note.setVisible(bool(note))
        self.setAccessibleName(f"{self.caption.text()}: {value} {unit} {note}".strip())
