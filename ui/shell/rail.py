"""The navigation at the window's left."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QButtonGroup,
    QFrame,
    QLabel,
    QPushButton,
    QWidget,
)

from ..context import Context
from ..icons import application_icon, line_icon
from ..page import PageEntry
from ..widgets.label import Label
from ..widgets.layouts import column_of, row_of


class Rail(QFrame):
    def __init__(self, context: Context, entries: Sequence[PageEntry], parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.setObjectName("rail")
        logo = QLabel(self)
        logo.setPixmap(application_icon().pixmap(26))
        brand = row_of(logo, (Label("HQ Desk", "title", self), 1), spacing=8, margins=(8, 2, 8, 18))
        layout = column_of(brand, owner=self, spacing=2, margins=(8, 8, 9, 8))
        self._group = QButtonGroup(self)
        self.buttons: dict[str, QPushButton] = {}
        for number, entry in enumerate(entries):
            button = QPushButton(f" {entry.title}", self)
            button.setCheckable(True)
            button.setIconSize(QSize(20, 20))
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            keys = QKeySequence(f"Ctrl+{number + 1}")
            button.setToolTip(keys.toString(QKeySequence.SequenceFormat.NativeText))
            self._group.addButton(button, number)
            self.buttons[entry.key] = button
            layout.addWidget(button)
        layout.addStretch()
        self._group.idToggled.connect(self._toggled)
        context.theme.changed.connect(self._colour_icons)
        self._colour_icons()

    def select(self, key: str) -> None:
        self.buttons[key].setChecked(True)

    def _toggled(self, number: int, checked: bool) -> None:
        if checked:
            self._colour_icons()
            self._context.show_page(list(self.buttons)[number])

    def _colour_icons(self) -> None:
        tokens = self._context.theme.tokens
        for key, button in self.buttons.items():
            button.setIcon(line_icon(key, tokens.accent if button.isChecked() else tokens.muted))
