"""What the window does when another program has changed its workspace."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ..context import Context, ShellAction

if TYPE_CHECKING:
    from hqdesk.storage.following import ChangeEvent

_RELOAD = "This window keeps the old river until you choose File › Reload."


class Following(QObject):
    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        context.watch.heard.connect(self._follow)

    def _follow(self, change: "frozenset[ChangeEvent]") -> None:
        from hqdesk.storage.following import ChangeEvent

        context = self._context
        if change & {ChangeEvent.DATA, ChangeEvent.RESTORED}:
            context.tell("Another program has changed the measurements or the model")
            context.data_changed.emit()
        elif ChangeEvent.REVIEWS in change:
            context.reviews_added.emit()
        if ChangeEvent.SHIFT in change:
            context.shift_changed.emit()
        if change & {ChangeEvent.DESCRIPTION, ChangeEvent.RESTORED}:
            if context.workspace.read_only:  # nobody stands at a wall display to ask
                context.request(ShellAction.RELOAD)
            elif ChangeEvent.RESTORED in change:
                context.complain(f"The workspace has been restored from a backup. {_RELOAD}")
            else:
                context.complain(f"The river's description has been changed. {_RELOAD}")
        elif ChangeEvent.SCHEDULES in change:
            context.tell("Another window has saved or removed a schedule")
