"""A section that stays folded until it is wanted."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QToolButton, QWidget

from hqdesk.core.paths import resource

from .label import menu_text
from .layouts import column_of


class Disclosure(QWidget):
    def __init__(self, title: str, content: QWidget, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.content = content
        self.button = QToolButton(self)
        self.button.setText(menu_text(title))
        self.button.setProperty("kind", "flat")
        self.button.setCheckable(True)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.toggled.connect(self.set_open)
        column_of(self.button, content, owner=self, spacing=4)
        self.set_open(False)

    def set_open(self, is_open: bool) -> None:
        self.button.setChecked(is_open)
        self.button.setIcon(QIcon(str(resource(f"icons/{'down' if is_open else 'right'}.svg"))))
        self.content.setVisible(is_open)
