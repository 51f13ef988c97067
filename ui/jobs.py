"""Long work on a thread pool, with its outcome delivered by signal in the window's thread."""

import pkgutil
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from threading import Lock
from typing import Any, ParamSpec, TypeVar

from PySide6 import QtCore, QtGui, QtWidgets
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import Progress

from .collector import Collector
from .faults import presentable

_THREADS = 8  # void jobs hold theirs until they next report
_PROGRESS_MS = 80
_Result = TypeVar("_Result")
_Arguments = ParamSpec("_Arguments")


def short_work(
    function: Callable[_Arguments, _Result], *args: _Arguments.args, **kwargs: _Arguments.kwargs
) -> Callable[[Progress], _Result]:
    """For a job whose function takes no `Progress`."""
    return lambda _progress: function(*args, **kwargs)


class _Report:
    """What a worker last reported. It is no QObject, so the worker may hold it."""

    latest = (0.0, "")

    def note(self, share: float, text: str) -> None:
        self.latest = (share, text or self.latest[1])


class Job(QObject):
    """Ends with exactly one of `succeeded`, `failed` and `cancelled`, or none if made void."""

    progressed = Signal(float, str)
    succeeded = Signal(object)
    failed = Signal(object)
    """An exception whose text is fit to show: an `InputError` or a `Fault`."""
    cancelled = Signal()

    def __init__(self, parent: QObject, title: str, quiet: bool, keep_partial: bool) -> None:
        super().__init__(parent)
        self.title = title
        self.quiet = quiet
        self._keep_partial = keep_partial
        self._report = _Report()
        self._announced = self._report.latest
        self.progress = Progress(self._report.note)

    @property
    def cancelling(self) -> bool:
        return self.progress.cancel.is_set()

    def cancel(self) -> None:
        self.progress.cancel.set()

    def announce_progress(self) -> None:
        latest = self._report.latest
        if latest != self._announced:
            self._announced = latest
            self.progressed.emit(*latest)

    def deliver(self, outcome: Future[Any]) -> None:
        error = outcome.exception()
        if error is None and (self._keep_partial or not self.cancelling):
            self.succeeded.emit(outcome.result())
        elif error is None or isinstance(error, Cancelled):
            self.cancelled.emit()
        else:
            self.failed.emit(presentable(error))


class Jobs(QObject):
    started = Signal(object)
    ended = Signal(object)
    """The `Job` has finished or is void."""
    unhandled_error = Signal(str)
    _worker_done = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        _make_qt_types()
        self._pool = ThreadPoolExecutor(_THREADS, "job")
        self._current: dict[str, tuple[Job, Future[Any]]] = {}
        self._working: set[Future[Any]] = set()
        self._closed = False
        self._closing = Lock()
        self._collector = Collector(self)
        self._timer = QTimer(self, interval=_PROGRESS_MS)
        self._timer.timeout.connect(self._announce_progress)
        self._worker_done.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        key: str,
        title: str,
        function: Callable[[Progress], _Result],
        on_result: Callable[[_Result], object],
        on_error: Callable[[Exception], None] | None = None,
        on_cancel: Callable[[], None] | None = None,
        *,
        quiet: bool = False,
        keep_partial: bool = False,
    ) -> Job:
        """Run `function`, which must touch no Qt object. An older job of this key becomes void.

        The receivers are bound methods of QObjects. Without `on_error` the shell shows the
        message. A `quiet` job stays out of the status strip. With `keep_partial`, a function
        that returns a value although it was cancelled has that value delivered.
        """
        self.void(key)
        job = Job(self, title, quiet, keep_partial)
        job.succeeded.connect(on_result)
        job.failed.connect(on_error or self._pass_on)
        if on_cancel is not None:
            job.cancelled.connect(on_cancel)
        if self._closed:
            return job
        self._collector.take_over()
        outcome = self._pool.submit(function, job.progress)
        self._current[key] = job, outcome
        self._working.add(outcome)
        outcome.add_done_callback(self._wake)
        self._timer.start()
        self.started.emit(job)
        return job

    def load(
        self,
        key: str,
        name: str,
        on_result: Callable[[Any], object],
        on_error: Callable[[Exception], None] | None = None,
    ) -> None:
        """Import `module` or `module:Class` in a worker, since that can take most of a second."""
        work = short_work(pkgutil.resolve_name, name)
        self.start(key, "Loading", work, on_result, on_error, quiet=True)

    def is_running(self, key: str) -> bool:
        return key in self._current

    @property
    def idle(self) -> bool:
        """No outcome is awaited."""
        return not self._current

    def cancel(self, key: str) -> None:
        if key in self._current:
            self._current[key][0].cancel()

    def void(self, key: str) -> None:
        """Cancel a job and hear no more of it."""
        if key in self._current:
            job, outcome = self._current.pop(key)
            job.cancel()
            outcome.cancel()
            self.ended.emit(job)
            job.deleteLater()

    def void_all(self) -> None:
        for key in list(self._current):
            self.void(key)

    def close(self, wait_s: float = 0.0) -> bool:
        """Void every job and take no more. True if all workers stopped within `wait_s`."""
        with self._closing:
            self._closed = True
        self.void_all()
        self._timer.stop()
        self._pool.shutdown(wait=False)
        wait([outcome for outcome in self._working if not outcome.done()], wait_s)
        stopped = all(outcome.done() for outcome in self._working)
        if stopped:
            self._collector.hand_back()
        return stopped

    def _wake(self, _outcome: Future[Any]) -> None:
        """Runs in the worker. Once closed, this object may be deleted at any moment."""
        with self._closing:
            if not self._closed:
                self._worker_done.emit()

    def _deliver(self) -> None:
        self._working = {outcome for outcome in self._working if not outcome.done()}
        if not self._working:
            self._timer.stop()
            self._collector.hand_back()
        for key, entry in list(self._current.items()):
            job, outcome = entry
            # A receiver earlier in this loop may have made the job void.
            if outcome.done() and self._current.get(key) is entry:
                del self._current[key]
                self.ended.emit(job)
                job.deliver(outcome)
                job.deleteLater()

    def _announce_progress(self) -> None:
        for job, _ in list(self._current.values()):
            job.announce_progress()

    def _pass_on(self, error: Exception) -> None:
        self.unhandled_error.emit(str(error))


@cache
def _make_qt_types() -> None:
    """PySide makes each class when it is first named, and crashes if two threads do so at once.

    So all are made before any worker imports a page.
    """
    for module in (QtCore, QtGui, QtWidgets):
        for name in dir(module):
            getattr(module, name)
