"""Opens the re-plan for whichever page asks."""

from collections.abc import Sequence

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QWidget

from ..context import Context


class Replanning(QObject):
    def __init__(self, context: Context, window: QWidget) -> None:
        super().__init__(window)
        self._context, self._window = context, window
        self._units: Sequence[str] = ()
        context.replan_requested.connect(self._load)

    def _load(self, units: Sequence[str] | None) -> None:
        self._units = units or ()
        self._context.jobs.load("shell.replan.load", f"{__package__}.replan_dialog", self._open)

    def _open(self, _module: object) -> None:
        from .replan_dialog import ReplanDialog

        if not any(each.isVisible() for each in self._window.findChildren(ReplanDialog)):
            ReplanDialog(self._context, self._units, self._window).open()
