"""The main window, which puts the shell's parts together."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QScrollArea, QWidget

from ..context import Context
from ..page import PageEntry
from ..panels import PAGES
from ..settings import Settings
from ..units import Units
from ..widgets.layouts import column_of, row_of
from .data_actions import DataActions
from .draft_notice import DraftNotice
from .following import Following
from .header import WatchSigns, WindowHeader
from .menus import Menus
from .notice import Notice
from .page_stack import PageStack
from .rail import Rail
from .replanning import Replanning
from .shift.closing import CloseDialog
from .shift.menu import is_watching
from .shift.practice import PracticeBanner
from .status_strip import StatusStrip
from .workspace_actions import WorkspaceActions

_FIRST_SIZE = QSize(1900, 1040)


class Window(QMainWindow):
    def __init__(self, entries: Sequence[PageEntry] = PAGES) -> None:
        super().__init__()
        self.setWindowTitle("HQ Desk")
        self.setMinimumSize(640, 400)
        self.settings = settings = Settings(self)
        self.context = context = Context(self)
        context.theme.apply(settings.text("theme"))
        context.set_units(Units.US if settings.text("units") == Units.US.value else Units.METRIC)

        body = QWidget(self)
        self.banner = PracticeBanner(context, body)
        self.rail = Rail(context, entries, body)
        self.header = WindowHeader(context, body)
        self.signs = WatchSigns(context, self.header)
        self.header.add_indicator(self.signs)
        self.notice = Notice(context, body)
        self.pages = PageStack(context, settings, entries, body)
        self.strip = StatusStrip(context, body)
        self._lay_out(body)
        Replanning(context, self)
        DraftNotice(context, self.pages, self.notice)
        Following(context, self)

        self.workspaces = WorkspaceActions(context, settings, self.pages, self)
        self.data = DataActions(context, self.pages, self)
        self.setAcceptDrops(True)
        self.menus = Menus(context, settings, entries, self.workspaces, self.data, self)
        self.menus.cancel_wanted.connect(self.strip.cancel_all)
        self.menus.quit_wanted.connect(self._quit)
        self.menus.practice.speed_changed.connect(self.banner.renew)
        self.setMenuBar(self.menus)

        context.page_requested.connect(self._show_page)
        context.workspace_changed.connect(self._name_window)
        context.workspace_changed.connect(self._watch_river)
        self.rail.select(self.pages.key)
        self.pages.setFocus()
        if not self.restoreGeometry(settings.state("geometry")):
            self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize() - QSize(8, 40)))

    def closeEvent(self, event: QCloseEvent) -> None:
        if event.spontaneous() and is_watching(self.context):  # the operator's doing
            event.ignore()
            self._quit()
            return
        if not self.pages.may_close():
            event.ignore()
            return
        self.context.jobs.close()
        self.context.watch.stop()
        self.pages.close_pages()
        self.settings.setValue("geometry", self.saveGeometry())
        self.settings.sync()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if self.context.has_workspace and any(url.isLocalFile() for url in event.mimeData().urls()):
            event.setDropAction(Qt.DropAction.CopyAction)
            event.accept()

    def dropEvent(self, event: QDropEvent) -> None:
        urls = event.mimeData().urls()
        self.data.import_files([Path(url.toLocalFile()) for url in urls if url.isLocalFile()])
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def _quit(self) -> None:
        if is_watching(self.context):
            dialog = CloseDialog(self.context.workspace.cascade.name, self)
            dialog.accepted.connect(self.close)
            dialog.open()
        else:
            self.close()

    def _lay_out(self, body: QWidget) -> None:
        scroller = QScrollArea(body, widgetResizable=True)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroller.setWidget(self.pages)
        column = column_of(self.header, self.notice, (scroller, 1), self.strip)
        column_of(
            self.banner, (row_of(self.rail, (column, 1), spacing=0), 1), owner=body, spacing=0
        )
        self.setCentralWidget(body)

    def _show_page(self, key: str) -> None:
        if self.rail.buttons[key].isChecked():
            self.pages.show_page(key)
        else:
            self.rail.select(key)  # which asks for the page again

    def _watch_river(self) -> None:
        self.context.watch.start(self.context.workspace)

    def _name_window(self) -> None:
        # Qt takes "[*]" in a title for a placeholder unless it is doubled.
        title = self.context.workspace.cascade.title.replace("[*]", "[*][*]")
        mode = " (read-only)" * self.context.workspace.read_only
        if self.context.workspace.practice_clock is not None and "PRACTICE" not in title:
            title = f"PRACTICE: {title}"
        self.setWindowTitle(f"{title}{mode} – HQ Desk")
