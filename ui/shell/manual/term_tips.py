"""A tooltip from the manual's terms, for a caption, tab or column that has none of its own."""

from functools import cached_property
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QPoint
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QAbstractButton, QHeaderView, QLabel, QTabBar, QToolTip, QWidget

from hqdesk.core.paths import manual_folder

from ...widgets.label import tooltip_text

if TYPE_CHECKING:
    from hqdesk.manual.pages import ManualPage


class TermTips(QObject):
    """The event filter of a window, to which Qt passes each tooltip that no child has answered."""

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        if not (event.type() == QEvent.Type.ToolTip and isinstance(event, QHelpEvent)):
            return False
        from hqdesk.manual.terms import explain

        child = window.childAt(event.pos()) if isinstance(window, QWidget) else None
        caption = _caption(child, child.mapFromGlobal(event.globalPos())) if child else ""
        if lines := explain(self._terms, caption.replace("&", "")):
            QToolTip.showText(event.globalPos(), tooltip_text("\n".join(lines)), child)
        return bool(lines)

    @cached_property
    def _terms(self) -> "ManualPage":
        from hqdesk.manual.pages import read_page
        from hqdesk.manual.terms import TERMS

        return read_page(manual_folder() / TERMS)


def _caption(widget: QWidget, place: QPoint) -> str:
    if isinstance(widget, QTabBar):
        return widget.tabText(widget.tabAt(place))
    if isinstance(header := widget.parentWidget(), QHeaderView):
        section = header.logicalIndexAt(place)
        return str(header.model().headerData(section, header.orientation())) if section >= 0 else ""
    return widget.text() if isinstance(widget, QLabel | QAbstractButton) else ""
