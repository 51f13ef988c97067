"""A view whose content a job calculates from the history, when it is seen and out of date."""

from collections.abc import Callable
from typing import Any, ClassVar

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress

from ...context import Context
from ...new_day import NewDay
from ...widgets.empty_state import EmptyState
from ...widgets.layouts import column_of


class AnswerView(QWidget):
    DOING: ClassVar[str]
    FAILED: ClassVar[str]

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.context = context
        self._stale, self._new_day = True, NewDay(context.workspace)
        self.content, self.message = QWidget(self), EmptyState(self)
        self.content.hide()
        column_of((self.content, 1), (self.message, 1), owner=self, spacing=8)
        context.data_changed.connect(self.renew)

    def work(self) -> Callable[[Progress], Any]:
        raise NotImplementedError

    def show_answer(self, answer: Any) -> None:
        raise NotImplementedError

    def show_waiting(self) -> None:
        raise NotImplementedError

    def showEvent(self, event: QShowEvent) -> None:
        if self._new_day.has_begun() or self._stale:
            self.renew()

    def renew(self) -> None:
        self._stale, key = not self.isVisible(), f"data.{self.DOING}"
        self.context.jobs.void(key)
        if not self._stale:
            self.message.set_message(f"{self.DOING}…")
            self.show_waiting()
            work = self.work()
            self.context.jobs.start(key, self.DOING, work, self._take, self._fail, self._cancelled)

    def _take(self, answer: object) -> None:
        self.message.hide()
        self.content.show()
        self.show_answer(answer)

    def _fail(self, error: Exception) -> None:
        buttons = self.context.import_button, ("Try again", self.renew)
        self.message.set_message(self.FAILED, str(error), *buttons)
        self.content.hide()
        self.message.show()

    def _cancelled(self) -> None:
        self.message.set_message(f"{self.DOING} was cancelled", "", ("Try again", self.renew))
        self.content.hide()
        self.message.show()
