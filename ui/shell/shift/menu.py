"""The Shift menu. Its dialogs bring in the engine, so they are loaded in a worker."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu, QWidget

from ...context import Context, ShellAction
from ...widgets.form_dialog import FormDialog
from ..workspace_actions import WorkspaceActions

_PRACTICE = (
    "A simulated river opens in this window. It obeys the plan that you put in force, and you can "
    "make units trip in it. It replaces any earlier practice, and changes no other river."
)
_UNWATCHED = "\n\nWhile you practise, this window does not record or watch {river}."


def add_action(
    menu: QMenu, name: str, text: str, receiver: Callable[[], object], keys: str = ""
) -> QAction:
    action = QAction(text, menu)
    action.setObjectName(name)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(receiver)
    menu.addAction(action)
    return action


class ShiftMenu(QMenu):
    def __init__(self, context: Context, workspaces: WorkspaceActions, window: QWidget) -> None:
        super().__init__("Shift", window)
        self._context, self._workspaces, self._window = context, workspaces, window
        replan = add_action(self, "replan", "&Re-plan…", context.request_replan, "Ctrl+Shift+R")
        self._reading = (
            add_action(self, "outages", "&Outages…", self._show_outages, "Ctrl+Shift+G"),
            add_action(self, "shift_log", "Shift &log…", self._show_log, "Ctrl+Shift+J"),
            add_action(self, "take_over", "&Take over…", self._show_handover, "Ctrl+Shift+H"),
        )
        self.addSeparator()
        withdraw = add_action(
            self, "withdraw", "&Withdraw the plan…", self._ask_to_withdraw, "Ctrl+Shift+W"
        )
        self._writing = replan, withdraw
        self.addSeparator()
        self._practise = add_action(
            self, "start_practice", "Start a &practice…", self._ask_practice
        )
        context.action_requested.connect(self._perform)
        context.workspace_changed.connect(self._enable)
        self.aboutToShow.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        workspace = self._context.workspace if self._context.has_workspace else None
        for action in self._reading:
            action.setEnabled(workspace is not None)
        for action in self._writing:
            action.setEnabled(workspace is not None and not workspace.read_only)
        is_practice = workspace is not None and workspace.practice_clock is not None
        self._practise.setEnabled(not (is_practice or self._workspaces.read_only))

    def _perform(self, action: ShellAction) -> None:
        if action is ShellAction.OUTAGES:
            self._show_outages()

    def _show_outages(self) -> None:
        self._load("outages:OutagesDialog")

    def _show_log(self) -> None:
        self._load("log:ShiftLogDialog")

    def _show_handover(self) -> None:
        self._load("handover:TakeOverDialog")

    def _ask_to_withdraw(self) -> None:
        self._load("dialog:WithdrawDialog")

    def _load(self, name: str) -> None:
        self._context.jobs.load("shift.dialog", f"{__package__}.{name}", self._open)

    def _open(self, make: Callable[[Context, QWidget], QDialog]) -> None:
        make(self._context, self._window).open()

    def _ask_practice(self) -> None:
        text = _PRACTICE
        if is_watching(self._context):
            text += _UNWATCHED.format(river=self._context.workspace.cascade.name)
        dialog = FormDialog("Start a practice?", text, "Start", self._window, 500)
        dialog.accepted.connect(self._workspaces.start_practice)
        dialog.open()


def is_watching(context: Context) -> bool:
    """This window records a feed. A read-only one only follows another window."""
    snapshot = context.watch.snapshot
    return snapshot is not None and snapshot.feed.kind != "none"
