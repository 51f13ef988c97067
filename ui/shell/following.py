"""What the window does when another program has changed its workspace."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject

from ..context import Context, ShellAction

if TYPE_CHECKING:
    from hqdesk.storage.following import News

_RELOAD = "This window goes on with the river as it was until you choose File › Reload."


class Following(QObject):
    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        context.watch.heard.connect(self._follow)

    def _follow(self, news: "frozenset[News]") -> None:
        from hqdesk.storage.following import News

        context = self._context
        if news & {News.DATA, News.RESTORED}:
            context.tell("Another program has changed the measurements or the model")
            context.data_changed.emit()
        elif News.REVIEWS in news:
            context.reviews_added.emit()
        if news & {News.DESCRIPTION, News.RESTORED}:
            if context.workspace.read_only:  # nobody stands at a wall display to ask
                context.request(ShellAction.RELOAD)
            elif News.RESTORED in news:
                context.complain(f"The workspace has been restored from a backup. {_RELOAD}")
            else:
                context.complain(f"The river's description has been changed. {_RELOAD}")
        elif News.SCHEDULES in news:
            context.tell("Another window has saved or removed a schedule")
