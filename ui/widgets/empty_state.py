"""What a page shows instead of its answer: what is missing, and the button that supplies it."""

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QHBoxLayout, QLabel, QPushButton, QWidget

from hqdesk.core.paths import resource

from .label import Label, menu_text
from .layouts import STRETCH, add_to, column_of

_TEXT_WIDTH = 560


class EmptyState(QWidget):
    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        picture = QLabel(self)
        picture.setPixmap(QIcon(str(resource("icons/river.svg"))).pixmap(44))
        self.title = Label("", "headline", self, wrap=True)
        self.detail = Label("", "muted", self, wrap=True)
        self.detail.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.buttons: list[QPushButton] = []
        self._button_row = QHBoxLayout()
        self._button_row.setAlignment(Qt.AlignmentFlag.AlignCenter)
        middle = QWidget(self)
        middle.setMaximumWidth(_TEXT_WIDTH)
        column = column_of((STRETCH, 4), owner=middle, spacing=10, margins=None)
        for label in (picture, self.title, self.detail):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            column.addWidget(label)
        add_to(column, 6, self._button_row, (STRETCH, 5))
        QHBoxLayout(self).addWidget(middle)

    def set_message(
        self, title: str, detail: str = "", *buttons: tuple[str, Callable[[], object]]
    ) -> None:
        """Each button is its text and a bound method. The first is the one to press."""
        self.title.setText(title)
        self.detail.setText(detail)
        for old in self.buttons:
            old.hide()
            old.deleteLater()
        self.buttons = []
        for text, receiver in buttons:
            button = QPushButton(menu_text(text), self, autoDefault=True)  # Enter presses it
            button.setProperty("kind", "" if self.buttons else "primary")
            button.clicked.connect(receiver)
            self._button_row.addWidget(button)
            button.show()  # at once, so that it can take the focus
            self.buttons.append(button)
