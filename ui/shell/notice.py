"""What went wrong or was assumed, said above the page without blocking it."""

import logging

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QFrame, QLabel, QWidget

from ..context import Context
from ..icons import line_icon
from ..widgets.inputs import push_button
from ..widgets.label import Label
from ..widgets.layouts import row_of

_MOST_CHARACTERS = 600
_MOST_LINES = 3
_log = logging.getLogger("hqdesk.window")


class Notice(QFrame):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.setObjectName("notice")
        self._icon = QLabel(self)
        self.label = Label(parent=self, wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setMinimumWidth(200)  # or one long path would widen the window
        self.dismiss = push_button("Dismiss", self, self.hide, tip="Esc")
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self).activated.connect(self.hide)
        parts = self._icon, (self.label, 1), self.dismiss
        row_of(*parts, owner=self, spacing=10, margins=(16, 8, 16, 8))
        self.hide()
        context.complained.connect(self._say)
        context.workspace_changed.connect(self.hide)
        context.theme.changed.connect(self._colour_icon)

    def _say(self, text: str) -> None:
        _log.info("Notice: %s", text)
        shown = "\n".join(text.split("\n")[:_MOST_LINES])[:_MOST_CHARACTERS]
        self.label.setText(text if shown == text else f"{shown} … The log file has the rest.")
        self._colour_icon()
        self.show()

    def _colour_icon(self) -> None:
        self._icon.setPixmap(line_icon("info", self._context.theme.tokens.accent).pixmap(20))
