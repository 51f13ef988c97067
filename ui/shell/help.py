"""The ways into the manual: the Help menu, F1 for what is in view, and tooltips on its terms."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QApplication, QDialog, QMenu, QWidget

from hqdesk.core.paths import manual_folder

from ..context import Context
from .manual import topics
from .manual.term_tips import TermTips
from .page_stack import PageStack

if TYPE_CHECKING:
    from .manual.window import ManualWindow


class Help(QObject):
    def __init__(self, menu: QMenu, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._window = context, window
        self.manual: ManualWindow | None = None
        """Made when it is first wanted."""
        self._here = menu.addAction("&Help on this page")
        self._here.setShortcut(QKeySequence("F1"))
        self._here.triggered.connect(self._show_what_is_in_view)
        menu.addAction("Operator's &guide").triggered.connect(self._show_guide)
        menu.addAction("&Keys").triggered.connect(self._show_keys)
        menu.addSeparator()
        self._tips = TermTips(self)
        window.installEventFilter(self._tips)
        if isinstance(application := QApplication.instance(), QApplication):
            application.focusChanged.connect(self._serve_dialog)

    def show(self, address: str) -> None:
        if self.manual is None:
            from .manual.window import ManualWindow

            self.manual = ManualWindow(manual_folder(), self._context.theme)
            self.destroyed.connect(self.manual.deleteLater)
        self.manual.show_address(address)

    def _serve_dialog(self, _old: QWidget | None, focus: QWidget | None) -> None:
        """It blocks the main window's shortcuts, and passes no tooltip on to it."""
        dialog = focus.window() if focus else None
        if isinstance(dialog, QDialog) and self._here not in dialog.actions():
            dialog.addAction(self._here)
            dialog.installEventFilter(self._tips)

    def _show_what_is_in_view(self) -> None:
        pages = self._window.findChild(PageStack)
        address = topics.DIALOGS.get(type(QApplication.activeWindow()).__name__)
        if not address and pages and pages.key in pages.built:
            page = pages.built[pages.key]
            address = topics.address_of(pages.key, page, self._window.focusWidget())
        self.show(address or topics.GUIDE)

    def _show_guide(self) -> None:
        self.show(topics.GUIDE)

    def _show_keys(self) -> None:
        self.show(topics.KEYS)
