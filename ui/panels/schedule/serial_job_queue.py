"""Quiet jobs that run one after another, so that none is lost or overtaken."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QEventLoop, QObject, Signal

from hqdesk.core.progress import Progress

from ...context import Context

Work = Callable[[Progress], Any]


@dataclass(frozen=True)
class Turn:
    prepare: Callable[[], Work | None]
    """Called in the window's thread when all earlier turns are done. None means no work."""
    on_result: Callable[[Any], object] | None = None
    on_error: Callable[[Exception], object] | None = None
    gesture: object = None
    """A turn replaces one of the same gesture that is still waiting at the end of the queue."""


class SerialJobQueue(QObject):
    drained = Signal()

    def __init__(self, context: Context, key: str, parent: QObject) -> None:
        super().__init__(parent)
        self._context, self._key = context, key
        self._waiting: deque[Turn] = deque()
        self._running: Turn | None = None

    @property
    def busy(self) -> bool:
        return self._running is not None

    def add(self, turn: Turn) -> None:
        if turn.gesture is not None and self._waiting and self._waiting[-1].gesture == turn.gesture:
            self._waiting.pop()
        self._waiting.append(turn)
        self._go_on()

    def finish(self) -> None:
        """Return when all is done. Meanwhile the window is painted, but takes no input."""
        if self._context.jobs.is_running(self._key):
            loop = QEventLoop(self)
            self.drained.connect(loop.quit)
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            loop.deleteLater()

    def _go_on(self) -> None:
        while self._running is None and self._waiting:
            turn = self._waiting.popleft()
            if (work := turn.prepare()) is not None:
                self._running = turn
                self._context.jobs.start(self._key, "", work, self._succeed, self._fail, quiet=True)
        if self._running is None:
            self.drained.emit()

    def _succeed(self, result: object) -> None:
        self._end(self._running.on_result if self._running else None, result)

    def _fail(self, error: Exception) -> None:
        self._end((self._running.on_error if self._running else None) or self._complain, error)

    def _complain(self, error: Exception) -> None:
        self._context.complain(str(error))

    def _end(self, receiver: Callable[[Any], object] | None, outcome: object) -> None:
        try:
            if receiver is not None:
                receiver(outcome)
        finally:
            self._running = None
            self._go_on()
