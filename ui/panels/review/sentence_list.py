"""A list of whole sentences, which wrap and are never cut short."""

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import QListWidget, QWidget

_PADDING_PX = QSize(30, 10)
"""Around an item's text, as the style sheet sets it, and a little more."""


class SentenceList(QListWidget):
    """It is no higher than its sentences, and scrolls if it has less room."""

    def __init__(self, name: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWordWrap(True)
        self.setAccessibleName(name)
        self.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)

    @property
    def sentences(self) -> list[str]:
        return [self.item(row).text() for row in range(self.count())]

    def set_sentences(self, sentences: list[str]) -> None:
        """The same row stays chosen, or else the first."""
        row = max(self.currentRow(), 0)
        self.clear()
        self.addItems(sentences)
        self.setCurrentRow(min(row, len(sentences) - 1))
        self._fit()

    def whole_height(self, width: int) -> int:
        return sum(self._heights(width)) + 2 * self.frameWidth() + 2

    def minimumSizeHint(self) -> QSize:
        return QSize(200, 60)

    def sizeHint(self) -> QSize:
        return self.minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            QGuiApplication.clipboard().setText("\n".join(self.sentences))
        else:
            super().keyPressEvent(event)

    def _heights(self, width: int) -> list[int]:
        room = QRect(0, 0, max(width - _PADDING_PX.width() - self._bar_px, 50), 0)
        boxes = (
            self.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, text)
            for text in self.sentences
        )
        return [box.height() + _PADDING_PX.height() for box in boxes]

    @property
    def _bar_px(self) -> int:
        return self.verticalScrollBar().sizeHint().width()

    def _fit(self) -> None:
        for row, height in enumerate(self._heights(self.width())):
            self.item(row).setSizeHint(QSize(1, height))
        self.setMaximumHeight(self.whole_height(self.width()))
