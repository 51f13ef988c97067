"""Controls that would store something, in a workspace that is read-only."""

from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QWidget

from .context import Context


class _Lock(QObject):
    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.EnabledChange and isinstance(watched, QWidget):
            watched.setEnabled(False)
        return False


def lock_if_read_only(context: Context, *controls: QWidget) -> None:
    """They stay disabled whatever else would enable them, and their tooltips say why."""
    if context.workspace.read_only:
        for control in controls:
            control.setEnabled(False)
            control.setToolTip("Not possible here: the workspace is open read-only")
            control.installEventFilter(_Lock(control))
