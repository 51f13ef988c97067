"""Making and opening workspaces, and changing over from one to the next."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QFileDialog, QWidget

from hqdesk.paths import demo_folder
from hqdesk.workspace import Workspace

from ..context import Context
from ..settings import Settings
from . import work
from .new_workspace import NewWorkspaceDialog
from .page_stack import PageStack

_JOB = "shell.open"


class WorkspaceActions(QObject):
    import_wanted = Signal(object)

    def __init__(
        self, context: Context, settings: Settings, pages: PageStack, window: QWidget
    ) -> None:
        super().__init__(window)
        self._context, self._settings, self._pages, self._window = context, settings, pages, window
        self._offer_choices()

    def open_at_start(self, folder: Path | None) -> None:
        self.open(folder or next(iter(self._settings.recent_workspaces()), demo_folder()))

    def open_demo(self) -> None:
        self.open(demo_folder())

    def choose(self) -> None:
        place = (
            self._context.workspace.folder.parent if self._context.has_workspace else Path.home()
        )
        chosen = QFileDialog.getExistingDirectory(self._window, "Open a workspace", str(place))
        if chosen:
            self.open(Path(chosen))

    def open(self, folder: Path) -> None:
        """The present workspace stays in use until the other one has opened."""
        folder = folder.absolute()
        is_demo = folder == demo_folder().absolute()
        title = "Preparing the demo river" if is_demo else f"Opening {folder.name}"
        if not self._context.has_workspace:
            detail = "Its history is generated up to the present hour." if is_demo else ""
            self._pages.placeholder.set_message(f"{title}…", detail)
        opening = partial(work.open_workspace, folder)
        self._context.jobs.start(_JOB, title, opening, self._adopt, self._fail, self._offer_choices)

    def create(self) -> None:
        dialog = NewWorkspaceDialog(self._context, self._window)
        dialog.created.connect(self._adopt_new)
        dialog.open()

    def _adopt(self, workspace: Workspace) -> bool:
        self._settings.add_recent_workspace(workspace.folder)
        if not self._pages.may_close():
            return False
        for dialog in self._window.findChildren(QDialog):
            if dialog.isVisible() and not isinstance(dialog, NewWorkspaceDialog):
                dialog.reject()  # its question was about the workspace that is closing
        self._context.jobs.void_all()
        self._context.watch.stop()
        self._pages.close_pages()
        self._context.set_workspace(workspace)
        return True

    def _adopt_new(self, workspace: Workspace, notes: list[str], files: list[Path]) -> None:
        if not self._adopt(workspace):
            return
        if notes:
            self._context.complain("\n".join(notes))
        if files:
            self.import_wanted.emit(files)

    def _fail(self, error: Exception) -> None:
        self._context.complain(str(error))
        self._offer_choices()

    def _offer_choices(self) -> None:
        if not self._context.has_workspace:
            self._pages.placeholder.set_message(
                "No river is open",
                "A workspace is a folder with one river's description and its measurements.",
                ("Open the demo", self.open_demo),
                ("New workspace…", self.create),
                ("Open workspace…", self.choose),
            )
