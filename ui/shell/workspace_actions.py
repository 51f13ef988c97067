"""Making and opening workspaces, and changing over from one to the next."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from hqdesk.core.paths import demo_folder
from hqdesk.core.progress import Progress
from hqdesk.storage.folder import CASCADE_FILE, HISTORY_FILE
from hqdesk.storage.workspace import Workspace

from ..context import Context, ShellAction
from ..panels.data.page import DataPage
from ..settings import Settings
from . import work
from .backup_actions import BackupActions
from .page_stack import PageStack

_JOB = "shell.open"


class WorkspaceActions(QObject):
    def __init__(
        self, context: Context, settings: Settings, pages: PageStack, window: QWidget
    ) -> None:
        super().__init__(window)
        self._context, self._settings, self._pages, self._window = context, settings, pages, window
        self.read_only = False
        """Whatever this window opens. Set it before the first workspace is opened."""
        self.backups = BackupActions(context, window)
        self.backups.restored.connect(self.open)
        self._asked, self._afterword = Path(), ""
        context.action_requested.connect(self._reload)
        self._offer_choices()

    def open_at_start(self, folder: Path | None) -> None:
        self.open(folder or next(iter(self._settings.recent_workspaces()), demo_folder()))

    def open_demo(self) -> None:
        self.open(demo_folder())

    def start_practice(self) -> None:
        title = "Preparing the practice river"
        self._context.jobs.start(_JOB, title, work.make_practice, self._adopt_practice)

    def end_practice(self) -> None:
        """Return to the river that was open before."""
        here = self._context.workspace.folder.absolute()
        others = (each for each in self._settings.recent_workspaces() if each != here)
        self.open(next(others, demo_folder()))

    def choose(self) -> None:
        place = (
            self._context.workspace.folder.parent if self._context.has_workspace else Path.home()
        )
        chosen = QFileDialog.getExistingDirectory(self._window, "Open a workspace", str(place))
        if chosen:
            self.open(Path(chosen))

    def open(self, folder: Path, afterword: str = "") -> None:
        """The present workspace stays in use until the other one has opened."""
        folder = folder.absolute()
        self._asked, self._afterword = folder, afterword
        is_demo = folder == demo_folder().absolute() and not self.read_only
        title = "Preparing the demo river" if is_demo else f"Opening {folder.name}"
        if not self._context.has_workspace:
            detail = "Its history is generated up to the present hour." if is_demo else ""
            self._pages.placeholder.set_message(f"{title}…", detail)
        jobs, opening = self._context.jobs, self._opening(folder)
        jobs.start(_JOB, title, opening, self._adopt_opened, self._fail, self._offer_choices)

    def create(self) -> None:
        self._context.jobs.load("shell.new", f"{__package__}.new_workspace", self._ask)

    def _opening(self, folder: Path) -> Callable[[Progress], Workspace]:
        return partial(work.open_read_only if self.read_only else work.open_workspace, folder)

    def _adopt_opened(self, workspace: Workspace) -> None:
        self._adopt(workspace)
        refusal = "" if self.read_only else workspace.database.refusal
        if text := self._afterword or refusal:
            self._context.complain(text)

    def _adopt_practice(self, workspace: Workspace) -> None:
        if self._adopt(workspace):
            self._context.show_page("river")

    def _reload(self, action: ShellAction) -> None:
        if action is ShellAction.RELOAD:
            opening = self._opening(self._context.workspace.folder)
            self._context.jobs.start(_JOB, "Reloading the river", opening, self._adopt_edited)

    def _adopt_edited(self, workspace: Workspace) -> None:
        context, page = self._context, self._pages.built.get("data")
        place, day = page.place if isinstance(page, DataPage) else None, context.day
        if not self._adopt(workspace):
            context.complain("The saved description takes effect when the river is opened again.")
            return
        context.set_day(day)
        if place and isinstance(page := self._pages.built.get("data"), DataPage):
            page.return_to(place)

    def _ask(self, _module: object) -> None:
        from .new_workspace import NewWorkspaceDialog

        dialog = NewWorkspaceDialog(self._context, self._window)
        dialog.created.connect(self._adopt_new)
        dialog.open()

    def _adopt(self, workspace: Workspace) -> bool:
        self._settings.add_recent_workspace(workspace.folder)
        self.backups.unopened = None
        if not self._pages.may_close():
            return False
        for dialog in self._window.findChildren(QDialog):
            if dialog.isVisible():
                dialog.reject()  # its question was about the workspace that is closing
        self._context.jobs.void_all()
        self._context.watch.stop()
        self._pages.close_pages()
        self._context.set_workspace(workspace)
        return True

    def _adopt_new(self, workspace: Workspace) -> None:
        if self._adopt(workspace) and (page := self._pages.show_data_page()):
            page.begin_guide()

    def _fail(self, error: Exception) -> None:
        if any(os.path.lexists(self._asked / name) for name in (CASCADE_FILE, HISTORY_FILE)):
            self.backups.unopened = self._asked
        self._context.complain(str(error))
        self._offer_choices()

    def _try_again(self) -> None:
        self.open(self._asked)

    def _offer_choices(self) -> None:
        if self._context.has_workspace:
            return
        title = "No river is open"
        detail = "A workspace is a folder with one river's description and its measurements."
        choices = [("Open the demo", self.open_demo), ("New river…", self.create)]
        if (folder := self.backups.unopened) is not None:
            title, detail = f"{folder.name} could not be opened", "It has been left as it was."
            choices = [("Try again", self._try_again), ("Restore a backup…", self.backups.restore)]
        if self.read_only:
            del choices[1:]
        self._pages.placeholder.set_message(
            title, detail, *choices, ("Open workspace…", self.choose)
        )
