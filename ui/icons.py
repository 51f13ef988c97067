"""Line icons from `resources/icons`, in any colour and sharp at any scale."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from hqdesk.core.paths import resource

_DRAWN_IN = (
    "#7d8a9c"  # the files' own grey, which suits both themes where the style sheet uses them
)
_SIZES = (16, 20, 32, 40, 64, 80)


@cache
def line_icon(name: str, colour: str) -> QIcon:
    drawing = resource(f"icons/{name}.svg").read_text(encoding="utf-8").replace(_DRAWN_IN, colour)
    renderer = QSvgRenderer(QByteArray(drawing.encode()))
    icon = QIcon()
    for size in _SIZES:
        picture = QPixmap(size, size)
        picture.fill(Qt.GlobalColor.transparent)
        with QPainter(picture) as painter:
            renderer.render(painter)
        icon.addPixmap(picture)
    return icon


def application_icon() -> QIcon:
    return QIcon(str(resource("icons/hqdesk.svg")))
