"""The Trend view's jobs: reading the stored reviews, and making those that are due."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from hqdesk.core.progress import Progress
from hqdesk.review.series import review_days, series_period, stored_trend
from hqdesk.review.trend import Trend
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace

from ...context import Context

_READ, _REVIEW = "review.trend", "review.series"


class _Latest:
    """What the worker has last stored. It is no QObject, so the worker may hold it."""

    trend: Trend | None = None

    def note(self, trend: Trend) -> None:
        self.trend = trend


class TrendWork(QObject):
    changed = Signal()

    def __init__(self, context: Context, parent: QObject) -> None:
        super().__init__(parent)
        self._context = context
        self.history: Trend | None = None
        """Of all days that are measured to their end."""
        self.problem = ""
        self._latest = _Latest()

    @property
    def reviewing(self) -> bool:
        return self._context.jobs.is_running(_REVIEW)

    def read(self) -> None:
        work = partial(_read, self._context.workspace)
        title, jobs = "Checking the stored reviews", self._context.jobs
        jobs.start(_READ, title, work, self._receive, self._refuse, quiet=True)

    def forget(self) -> None:
        """The data or the model has changed, so no figure is known to hold."""
        self._context.jobs.void(_READ)
        self.history, self.problem, self._latest = None, "", _Latest()
        self.stop()
        self.changed.emit()

    def review(self, period: Trend) -> None:
        self._latest = latest = _Latest()
        workspace = self._context.workspace
        work = partial(review_days, workspace, period.first, period.last, on_day=latest.note)
        title = "Reviewing the period"
        job = self._context.jobs.start(_REVIEW, title, work, self._end, self._fail, self._end)
        job.progressed.connect(self._take_news)
        self.changed.emit()

    def stop(self) -> None:
        self._context.jobs.cancel(_REVIEW)

    def _receive(self, history: Trend) -> None:
        self.history, self.problem = history, ""
        self.changed.emit()

    def _refuse(self, error: Exception) -> None:
        self.history, self.problem = None, str(error)
        self.changed.emit()

    def _take_news(self) -> None:
        if self.history is not None and (news := self._latest.trend) is not None:
            self._receive(replace(self.history, stored={**self.history.stored, **news.stored}))

    def _end(self, _outcome: object = None) -> None:
        self._take_news()
        self.changed.emit()
        self.read()

    def _fail(self, error: Exception) -> None:
        self._context.complain(str(error))
        self._end()


def _read(workspace: Workspace, progress: Progress) -> Trend:
    first, last = series_period(workspace, measured_period(workspace)[0], None)
    return stored_trend(workspace, first, last, progress)
