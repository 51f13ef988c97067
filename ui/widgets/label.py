"""Text that stays text. Qt would otherwise read a plant named "<b>" or "A&B" as markup."""

import html
from collections.abc import Callable
from typing import Literal

from PySide6.QtCore import QEvent, QPointF, QSize, Qt
from PySide6.QtGui import QHelpEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QLabel, QToolTip, QWidget

Kind = Literal[
    "body",
    "banner",
    "headline",
    "title",
    "figure",
    "muted",
    "caption",
    "warning",
    "alarm",
    "replay",
    "badge",
    "problem",
]


def tooltip_text(text: str) -> str:
    """For `setToolTip`: shown literally, and wrapped."""
    return "<qt>" + html.escape(text).replace("\n", "<br>") + "</qt>" if text else ""


def answer_tooltip(widget: QWidget, event: QEvent, text_at: Callable[[QPointF], str]) -> bool:
    """For a widget that paints its own parts. False if the event asks for no tooltip."""
    if not (isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip):
        return False
    QToolTip.showText(event.globalPos(), tooltip_text(text_at(QPointF(event.pos()))), widget)
    return True


def menu_text(text: str) -> str:
    """For menus, buttons and tabs, where "&" would mark a shortcut."""
    return text.replace("&", "&&").replace("\t", " ")


def restyle(widget: QWidget, kind: str) -> None:
    """Give it another `kind` of the style sheet."""
    if widget.property("kind") != kind:
        widget.setProperty("kind", kind)
        widget.style().unpolish(widget)
        widget.style().polish(widget)
        widget.update()


class Label(QLabel):
    def __init__(
        self,
        text: str = "",
        kind: Kind = "body",
        parent: QWidget | None = None,
        *,
        wrap: bool = False,
    ) -> None:
        super().__init__(parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setProperty("kind", kind)
        self.setWordWrap(wrap)
        self.setText(text)

    def set_kind(self, kind: Kind) -> None:
        restyle(self, kind)

    def setToolTip(self, text: str) -> None:
        super().setToolTip(tooltip_text(text))


class ElidedLabel(Label):
    """One line that is shortened when space is short. Its tooltip has the whole text."""

    def setText(self, text: str) -> None:
        super().setText(" ".join(text.splitlines()))
        self.setToolTip(text)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideMiddle, area.width()
        )
        with QPainter(self) as painter:
            painter.drawText(area, self.alignment(), text)
