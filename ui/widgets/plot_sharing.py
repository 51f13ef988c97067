"""The menu that copies or exports a plot."""

from collections.abc import Callable

from PySide6.QtCore import QBuffer, QObject, QRectF, QSize, Qt
from PySide6.QtGui import (
    QAction,
    QColor,
    QFontMetricsF,
    QGuiApplication,
    QKeySequence,
    QPainter,
    QPixmap,
)
from PySide6.QtWidgets import QWidget

from ..context import Context
from .ink import font
from .sharing import Row, copy_rows, export_rows, save_file

_MARGIN = 10
_WRAPPED = Qt.TextFlag.TextWordWrap


class PlotSharing(QObject):
    """The plot's accessible name heads its picture and is proposed for its files."""

    def __init__(self, context: Context, plot: QWidget, rows: Callable[[], list[Row]]) -> None:
        super().__init__(plot)
        self._context, self._plot, self._rows = context, plot, rows
        plot.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.add("Copy the &picture", self.copy_picture, "Ctrl+C")
        self.add("&Save the picture…", self.save_picture)
        self.add("Copy the &data", self.copy_data, "Ctrl+Shift+C")
        self.add("&Export the data as CSV…", self.export_data)

    @property
    def title(self) -> str:
        """With the river's, which says if the data is simulated."""
        name, river = self._plot.accessibleName(), self._context.workspace.cascade.title
        return name if river in name else f"{name} · {river}"

    def add(self, text: str, receiver: Callable[[], None], keys: str = "") -> None:
        action = QAction(text, self._plot)
        action.setShortcut(QKeySequence(keys))
        action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        action.triggered.connect(receiver)
        self._plot.addAction(action)

    def copy_data(self) -> None:
        copy_rows(self._rows())
        self._context.tell("Copied the plot's data")

    def export_data(self) -> None:
        export_rows(self._context, self._plot, self.title, self._rows())

    def copy_picture(self) -> None:
        QGuiApplication.clipboard().setPixmap(self._picture())
        self._context.tell("Copied the picture")

    def save_picture(self) -> None:
        content = QBuffer()
        self._picture().save(content, "PNG")
        save_file(self._context, self._plot, self.title, "png", bytes(content.data().data()))

    def _picture(self) -> QPixmap:
        plot, tokens, bold = self._plot, self._context.theme.tokens, font(14, True)
        focused = plot.hasFocus()
        plot.clearFocus()  # so that neither a crosshair nor a focus frame is in the picture
        drawn = plot.grab()
        if focused:
            plot.setFocus()
        room = QRectF(_MARGIN, _MARGIN, plot.width(), 1e4)
        top = round(QFontMetricsF(bold).boundingRect(room, _WRAPPED, self.title).height())
        size = plot.size() + QSize(2 * _MARGIN, 3 * _MARGIN + top)
        picture = QPixmap(size * drawn.devicePixelRatio())
        picture.setDevicePixelRatio(drawn.devicePixelRatio())
        picture.fill(QColor(tokens.surface))
        with QPainter(picture) as painter:
            painter.setFont(bold)
            painter.setPen(QColor(tokens.text))
            painter.drawText(room, _WRAPPED, self.title)
            painter.drawPixmap(_MARGIN, top + 2 * _MARGIN, drawn)
        return picture
