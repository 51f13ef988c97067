"""The watch on the open river, which goes on whichever page is shown."""

from collections.abc import Callable
from dataclasses import replace
from threading import Lock
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from hqdesk.storage.workspace import Workspace

from .collector import Collector
from .jobs import Jobs

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.session import Session
    from hqdesk.monitoring.feeds.snapshot import Snapshot

_JOB = "watch.load"
_SILENCE_MS = 20_000
_SILENT = "The watch has not answered for a while, so its last values cannot be trusted."


class _Post:
    """Holds one session's newest snapshot. It is no QObject, so that thread may hold it."""

    def __init__(self, ring: Callable[[], None]) -> None:
        self._ring: Callable[[], None] | None = ring
        self._lock = Lock()
        self._snapshot: Snapshot | None = None

    def put(self, snapshot: "Snapshot") -> None:
        with self._lock:
            if (unseen := self._snapshot) is not None:
                complaint = snapshot.complaint or unseen.complaint
                change = snapshot.change | unseen.change
                snapshot = replace(snapshot, complaint=complaint, change=change)
            self._snapshot = snapshot
            if self._ring is not None:
                self._ring()

    def take(self) -> "Snapshot | None":
        with self._lock:
            snapshot, self._snapshot = self._snapshot, None
        return snapshot

    def close(self) -> None:
        with self._lock:
            self._ring = None


class Watch(QObject):
    """`snapshot` is None until the first has come. From then on, `session` takes commands."""

    changed = Signal()
    complained = Signal(str)
    heard = Signal(object)
    """The set of `ChangeEvent` of what other programs have stored."""
    _posted = Signal()

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.snapshot: Snapshot | None = None
        self.session: Session | None = None
        self._jobs = jobs
        self._post: _Post | None = None
        self._ending: list[Session] = []
        self._collector = Collector(self)
        self._silence = QTimer(self, singleShot=True, interval=_SILENCE_MS)
        self._silence.timeout.connect(self._distrust)
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(self, workspace: Workspace) -> None:
        self.stop()
        self._workspace = workspace
        self._jobs.load(_JOB, "hqdesk.monitoring.feeds.session:Session", self._begin)

    def stop(self, wait_s: float = 0.0) -> bool:
        """True if every thread of the watch has ended within `wait_s`."""
        self._jobs.void(_JOB)
        self._silence.stop()
        if self._post is not None and self.session is not None:
            self._post.close()
            self._ending.append(self.session)
        had_snapshot = self.snapshot is not None
        self.snapshot = self.session = self._post = None
        self._ending = [session for session in self._ending if not session.close(wait_s)]
        if not self._ending:
            self._collector.hand_back()
        if had_snapshot:
            self.changed.emit()
        return not self._ending

    def reload(self) -> None:
        if self.session is not None:
            self.session.reload()

    def reload_plan(self) -> None:
        if self.session is not None:
            self.session.reload_plan()

    def _begin(self, make_session: "type[Session]") -> None:
        self._collector.take_over()
        self._post = _Post(self._posted.emit)
        self.session = make_session(self._workspace, self._post.put)

    def _deliver(self) -> None:
        snapshot = self._post.take() if self._post else None
        if snapshot is not None:
            self.snapshot = snapshot
            self._silence.start()
            self.changed.emit()
            if snapshot.complaint:
                self.complained.emit(snapshot.complaint)
            if snapshot.change:
                self.heard.emit(snapshot.change)

    def _distrust(self) -> None:
        if self.snapshot is not None:
            self.snapshot = replace(self.snapshot, state=None, obstacle=_SILENT, live_age_s=None)
            self.changed.emit()
