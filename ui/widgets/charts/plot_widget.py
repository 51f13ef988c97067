"""What all plots share: the menu that copies or exports them, and a stored picture."""

from PySide6.QtCore import QBuffer, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QFontMetricsF,
    QGuiApplication,
    QHideEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
)
from PySide6.QtWidgets import QSizePolicy, QWidget

from ...context import Context
from ..ink import font
from ..inputs import add_command
from ..sharing import Row, copy_rows, export_rows, save_file

_MARGIN = 10
_WRAPPED = Qt.TextFlag.TextWordWrap


class PlotWidget(QWidget):
    """Its accessible name heads a copied picture and is proposed for its files."""

    def __init__(self, context: Context, parent: QWidget | None) -> None:
        super().__init__(parent)
        self._context = context
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        context.theme.changed.connect(self.update)
        add_command(self, "Copy the &picture", self.copy_picture, "Ctrl+C")
        add_command(self, "&Save the picture…", self.save_picture)
        add_command(self, "Copy the &data", self.copy_data, "Ctrl+Shift+C")
        add_command(self, "&Export the data as CSV…", self.export_data)

    @property
    def title(self) -> str:
        """With the river's, which says if the data is simulated."""
        name, river = self.accessibleName(), self._context.workspace.cascade.title
        return name if river in name else f"{name} · {river}"

    def rows(self) -> list[Row]:
        """Its data, with the headers first."""
        raise NotImplementedError

    def copy_data(self) -> None:
        copy_rows(self.rows())
        self._context.tell("Copied the plot's data")

    def export_data(self) -> None:
        export_rows(self._context, self, self.title, self.rows())

    def copy_picture(self) -> None:
        QGuiApplication.clipboard().setPixmap(self._picture())
        self._context.tell("Copied the picture")

    def save_picture(self) -> None:
        content = QBuffer()
        self._picture().save(content, "PNG")
        save_file(self._context, self, self.title, "png", bytes(content.data().data()))

    def _picture(self) -> QPixmap:
        tokens, bold = self._context.theme.tokens, font(14, True)
        focused = self.hasFocus()
        self.clearFocus()  # so that neither a crosshair nor a focus frame is in the picture
        drawn = self.grab()
        if focused:
            self.setFocus()
        room = QRectF(_MARGIN, _MARGIN, self.width(), 1e4)
        top = round(QFontMetricsF(bold).boundingRect(room, _WRAPPED, self.title).height())
        size = self.size() + QSize(2 * _MARGIN, 3 * _MARGIN + top)
        picture = QPixmap(size * drawn.devicePixelRatio())
        picture.setDevicePixelRatio(drawn.devicePixelRatio())
        picture.fill(QColor(tokens.surface))
        with QPainter(picture) as painter:
            painter.setFont(bold)
            painter.setPen(QColor(tokens.text))
            painter.drawText(room, _WRAPPED, self.title)
            painter.drawPixmap(_MARGIN, top + 2 * _MARGIN, drawn)
        return picture


class DrawnPlot(PlotWidget):
    """Its figures are drawn once, so that a read-out can move over them quickly."""

    def __init__(self, context: Context, parent: QWidget | None) -> None:
        super().__init__(context, parent)
        self._drawn: tuple[object, QPixmap] | None = None
        self.setMouseTracking(True)

    def layout_key(self) -> object:
        """The figures are drawn again when this changes."""
        raise NotImplementedError

    def paint_figures(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paint_read_out(self, painter: QPainter) -> None:
        raise NotImplementedError

    def paintEvent(self, event: QPaintEvent) -> None:
        tokens, ratio = self._context.theme.tokens, self.devicePixelRatioF()
        key = self.layout_key(), self.size(), tokens, ratio
        if self._drawn is None or self._drawn[0] != key:
            picture = QPixmap(self.size() * ratio)
            picture.setDevicePixelRatio(ratio)
            picture.fill(QColor(tokens.surface))
            with QPainter(picture) as painter:
                self.paint_figures(painter)
            self._drawn = key, picture
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._drawn[1])
            self.paint_read_out(painter)

    def hideEvent(self, event: QHideEvent) -> None:
        self._drawn = None  # several MB for each plot on each page
