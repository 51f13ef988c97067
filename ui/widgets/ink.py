"""Plain text for widgets that paint themselves."""

from functools import cache, lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QGuiApplication, QPainter, QPen

LEFT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft
RIGHT = Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignRight
CENTRE = Qt.AlignmentFlag.AlignCenter
_UNCLIPPED = int(Qt.TextFlag.TextDontClip)


@cache
def font(size: int, bold: bool = False) -> QFont:
    """`size` is in pixels. It is unhinted across, so that its widths hold at any zoom."""
    made = QFont(QGuiApplication.font())
    made.setPixelSize(size)
    made.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    made.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return made


@lru_cache(4096)
def text_width(text: str, size: int, bold: bool = False) -> float:
    return QFontMetricsF(font(size, bold)).horizontalAdvance(text)


def write(
    painter: QPainter,
    box: QRectF,
    text: str,
    colour: str,
    size: int = 13,
    *,
    bold: bool = False,
    align: Qt.AlignmentFlag = LEFT,
) -> None:
    """One line. If it is too wide, it is set a little smaller, and only then shortened."""
    text, room, least = " ".join(text.splitlines()), box.width(), round(size * 0.84)
    while size > least and text_width(text, size, bold) > room:
        size -= 1
    if text_width(text, size, bold) > room:
        text = QFontMetricsF(font(size, bold)).elidedText(text, Qt.TextElideMode.ElideMiddle, room)
    painter.setFont(font(size, bold))
    painter.setPen(QColor(colour))
    painter.drawText(box, int(align) | _UNCLIPPED, text)


def line_pen(colour: str | QColor, width: float, *, round_ends: bool = False) -> QPen:
    pen = QPen(QColor(colour), width)
    pen.setCapStyle(Qt.PenCapStyle.RoundCap if round_ends else Qt.PenCapStyle.FlatCap)
    pen.setJoinStyle(Qt.PenJoinStyle.RoundJoin)
    return pen
