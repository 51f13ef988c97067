"""Runs the newest request as a job, and remembers the latest findings."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from ...context import Context
from . import work
from .findings import Coverage, Findings, FindingsRequest, Refusal

_JOB = "review.day"
_MOST_KEPT = 16
_SETTLE_MS = 250


class Reviewer(QObject):
    """Whatever it emits is about the newest request."""

    began = Signal()
    found = Signal(object)
    refused = Signal(object)
    failed = Signal(object)
    cancelled = Signal()

    def __init__(self, context: Context, request: FindingsRequest, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        self.request = request
        self.coverage: Coverage | None = None
        self._kept: dict[FindingsRequest, Findings] = {}
        self._settling = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._settling.timeout.connect(self._start)
        context.data_changed.connect(self._start_afresh)
        context.shift_changed.connect(self._drop_kept)

    def ask(self, request: FindingsRequest) -> None:
        hurried = self._context.jobs.is_running(_JOB) or self._settling.isActive()
        self._context.jobs.void(_JOB)
        self._settling.stop()
        self.request = request
        if request in self._kept:
            self._receive(self._kept.pop(request))
            return
        self.began.emit()
        # A held key passes many days, and each void job would work until it next reports.
        if hurried:
            self._settling.start()
        else:
            self._start()

    def ask_again(self) -> None:
        self._kept.pop(self.request, None)
        self.ask(self.request)

    def forget(self) -> None:
        """The history may reach further than it did."""
        self._kept.clear()
        self.coverage = None

    def _drop_kept(self) -> None:
        """An outage or a plan may have been entered for a day that is over."""
        self._kept.clear()

    def _start_afresh(self) -> None:
        self.forget()
        self.ask(self.request)

    def _start(self) -> None:
        self._context.jobs.start(
            _JOB,
            f"Reviewing {self.request.text}",
            partial(work.find, self._context.workspace, self.request),
            self._receive,
            self.failed.emit,
            self.cancelled.emit,
        )

    def _receive(self, outcome: Findings | Refusal) -> None:
        self.coverage = outcome.coverage
        if isinstance(outcome, Refusal):
            self.refused.emit(outcome)
            return
        self._kept[outcome.request] = outcome
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        self.found.emit(outcome)
