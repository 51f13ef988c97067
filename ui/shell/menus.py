"""The menu bar."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QUrl, Signal, qVersion
from PySide6.QtGui import QAction, QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QDialogButtonBox, QMenu, QMenuBar, QWidget

from hqdesk import __version__
from hqdesk.core.paths import log_folder

from ..context import Context, ShellAction
from ..page import PageEntry
from ..settings import Settings
from ..units import Units
from ..widgets.form_dialog import FormDialog
from ..widgets.label import Label, menu_text
from .data_actions import DataActions
from .help import Help
from .shift.menu import ShiftMenu
from .shift.practice import PracticeMenu
from .workspace_actions import WorkspaceActions

_ABOUT = (
    "A desk for the operators of a hydropower cascade. It advises and never commands: "
    "nothing in it writes to a control system."
)


class Menus(QMenuBar):
    cancel_wanted = Signal()
    quit_wanted = Signal()

    def __init__(
        self,
        context: Context,
        settings: Settings,
        entries: Sequence[PageEntry],
        workspaces: WorkspaceActions,
        data: DataActions,
        window: QWidget,
    ) -> None:
        super().__init__(window)
        self._context, self._settings = context, settings
        self._workspaces, self._data = workspaces, data
        self._add_file_menu()
        self._add_view_menu(entries)
        # Pages have the letters of these two for their own keys, such as Alt+S and Alt+P.
        self.shift = ShiftMenu(context, workspaces, window)
        self.practice = PracticeMenu(context, workspaces, window)
        self.addMenu(self.shift)
        self.addMenu(self.practice)
        help_menu = self._add_menu("&Help")
        self.help = Help(help_menu, context, window)
        self._add(help_menu, "Open &log folder", self._open_log_folder)
        self._add(help_menu, "&About HQ Desk", self._show_about)
        for signal in (context.workspace_changed, context.jobs.started, context.jobs.ended):
            signal.connect(self._enable)
        self._enable()

    def _add_file_menu(self) -> None:
        menu = self._add_menu("&File")
        self._new = self._add(menu, "&New river…", self._workspaces.create, "Ctrl+N")
        self._add(menu, "&Open workspace…", self._workspaces.choose, "Ctrl+O")
        self.recent = QMenu("Open &recent", menu)
        self.recent.triggered.connect(self._open_recent)
        menu.addMenu(self.recent)
        menu.aboutToShow.connect(self._list_recent)
        self._add(menu, "Open the &demo", self._workspaces.open_demo)
        self._reload = self._add(menu, "Re&load", self._request_reload)
        menu.addSeparator()
        self._data_group = self._add_group(
            menu,
            self._perform,
            ("&Import measurements…", ShellAction.IMPORT, "Ctrl+I"),
            ("&Export measurements…", ShellAction.EXPORT, "Ctrl+E"),
            ("&Calibrate", ShellAction.CALIBRATE, ""),
        )
        backups = self._workspaces.backups
        self._back_up = self._add(menu, "&Back up…", backups.back_up)
        self._restore = self._add(menu, "Re&store from a backup…", backups.restore)
        menu.addSeparator()
        self._cancel = self._add(menu, "Cancel running &jobs", self.cancel_wanted.emit, "Ctrl+.")
        menu.addSeparator()
        self._add(menu, "&Quit", self.quit_wanted.emit, "Ctrl+Q")

    def _add_view_menu(self, entries: Sequence[PageEntry]) -> None:
        menu = self._add_menu("&View")
        pages = [(each.title, each.key, f"Ctrl+{n}") for n, each in enumerate(entries, 1)]
        self._add_group(menu, self._show_page, *pages)
        themes = ("&Light theme", "light", ""), ("&Dark theme", "dark", "")
        self._add_group(menu, self._set_theme, *themes, checked=self._context.theme.name)
        units = ("&Metric units", Units.METRIC, ""), ("&US units", Units.US, "")
        self._add_group(menu, self._set_units, *units, checked=self._context.units)

    def _add_menu(self, title: str) -> QMenu:
        menu = QMenu(title, self)
        self.addMenu(menu)
        return menu

    def _add(
        self, menu: QMenu, text: str, receiver: Callable[[], object], keys: str = ""
    ) -> QAction:
        action = QAction(text, menu)
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(receiver)
        menu.addAction(action)
        return action

    def _add_group(
        self,
        menu: QMenu,
        receiver: Callable[[QAction], None],
        *items: tuple[str, object, str],
        checked: object = None,
    ) -> QActionGroup:
        """Each item is a text, the action's data and a shortcut."""
        group = QActionGroup(menu)
        for text, data, keys in items:
            action = QAction(text, group)
            action.setData(data)
            action.setShortcut(QKeySequence(keys))
            action.setCheckable(checked is not None)
            action.setChecked(data == checked)
            menu.addAction(action)
        menu.addSeparator()
        group.triggered.connect(receiver)
        return group

    def _enable(self) -> None:
        for action in self._data_group.actions():
            action.setEnabled(self._data.is_possible(action.data()))
        self._cancel.setEnabled(not self._context.jobs.idle)
        is_open, may_write = self._context.has_workspace, not self._workspaces.read_only
        self._new.setEnabled(may_write)
        self._reload.setEnabled(is_open and not self._workspaces.backups.busy)
        self._back_up.setEnabled(is_open and not self._workspaces.backups.busy)
        self._restore.setEnabled(may_write and not self._workspaces.backups.busy)

    def _request_reload(self) -> None:
        self._context.request(ShellAction.RELOAD)

    def _list_recent(self) -> None:
        self.recent.clear()
        for number, folder in enumerate(self._settings.recent_workspaces(), 1):
            self.recent.addAction(f"&{number}  {menu_text(str(folder))}").setData(str(folder))
        self.recent.setEnabled(not self.recent.isEmpty())

    def _open_recent(self, action: QAction) -> None:
        self._workspaces.open(Path(action.data()))

    def _perform(self, action: QAction) -> None:
        self._context.request(action.data())

    def _show_page(self, action: QAction) -> None:
        self._context.show_page(action.data())

    def _set_theme(self, action: QAction) -> None:
        self._settings.setValue("theme", action.data())
        self._context.theme.apply(action.data())

    def _set_units(self, action: QAction) -> None:
        self._settings.setValue("units", action.data().value)
        self._context.set_units(action.data())

    def _open_log_folder(self) -> None:
        self._context.tell(f"The log is in {log_folder()}")
        QDesktopServices.openUrl(QUrl.fromLocalFile(log_folder()))

    def _show_about(self) -> None:
        dialog = FormDialog("About HQ Desk", _ABOUT, "Close", self.window(), 460)
        dialog.buttons.button(QDialogButtonBox.StandardButton.Cancel).hide()
        for name, text in (
            ("Version", __version__),
            ("Licence", "MIT"),
            ("Built with", f"Qt {qVersion()} and PySide (LGPL 3), HiGHS, pyqtgraph"),
        ):
            dialog.form.addRow(name, Label(text, "muted", dialog, wrap=True))
        dialog.open()
