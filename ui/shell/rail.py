"""The navigation at the window's left."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import (
    QButtonGroup,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..context import Context
from ..icons import application_icon, line_icon
from ..page import PageEntry
from ..widgets.label import Label


class Rail(QFrame):
    def __init__(self, context: Context, entries: Sequence[PageEntry], parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.setObjectName("rail")
        logo = QLabel(self)
        logo.setPixmap(application_icon().pixmap(26))
        brand = QHBoxLayout()
        brand.setContentsMargins(8, 2, 8, 18)
        brand.setSpacing(8)
        brand.addWidget(logo)
        brand.addWidget(Label("HQ Desk", "title", self), 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 8, 9, 8)
        layout.setSpacing(2)
        layout.addLayout(brand)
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
