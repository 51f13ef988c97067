"""A table of the river's state, which is filled only while it is in view."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.state import RiverState

from ...context import Context
from ...widgets.table import Table


class StateTable(Table):
    def __init__(self, context: Context, name: str, parent: QWidget) -> None:
        super().__init__(context, name, parent, compact=True, select="row")
        self._state: RiverState | None = None

    def show_state(self, state: RiverState | None, replaying: bool) -> None:
        self._state = state
        if self.isVisible():
            self._fill()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._fill()

    def _fill(self) -> None:
        raise NotImplementedError
