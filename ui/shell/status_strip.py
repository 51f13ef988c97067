"""The window's bottom line: running jobs with their progress, and what was last done."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from ..context import Context
from ..jobs import Job
from ..widgets.inputs import push_button
from ..widgets.label import ElidedLabel
from ..widgets.layouts import STRETCH, row_of

_MESSAGE_MS = 15_000
_BAR_STEPS = 1000


class JobRow(QWidget):
    def __init__(self, job: Job, parent: QWidget) -> None:
        super().__init__(parent)
        self._job = job
        self.label = ElidedLabel(job.title, "caption", self)
        self.label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.bar = QProgressBar(self, maximum=_BAR_STEPS, textVisible=False)
        self.bar.setFixedWidth(140)
        self.bar.setAccessibleName(job.title)
        self.cancel = push_button("Cancel", self, self.stop)
        self.cancel.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        row_of((self.label, 1), self.bar, self.cancel, owner=self, spacing=10)
        job.progressed.connect(self._show_progress)

    def stop(self) -> None:
        self._job.cancel()
        self.cancel.setEnabled(False)
        self.label.setText(f"{self._job.title} · Stopping")

    def _show_progress(self, share: float, text: str) -> None:
        self.bar.setValue(round(share * _BAR_STEPS))
        if not self._job.cancelling:
            title = self._job.title
            self.label.setText(title if text in ("", title) else f"{title} · {text}")


class StatusStrip(QFrame):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("strip")
        self.setFixedHeight(32)
        self.message = ElidedLabel("", "caption", self)
        self.rows: dict[Job, JobRow] = {}
        self._row = row_of(self.message, STRETCH, owner=self, spacing=20, margins=(16, 0, 16, 0))
        self._timer = QTimer(self, singleShot=True, interval=_MESSAGE_MS)
        self._timer.timeout.connect(self.message.clear)
        context.told.connect(self._say)
        context.jobs.started.connect(self._add)
        context.jobs.ended.connect(self._remove)

    def cancel_all(self) -> None:
        for row in self.rows.values():
            row.stop()

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self._timer.start()

    def _add(self, job: Job) -> None:
        if not job.quiet:
            self.rows[job] = JobRow(job, self)
            self._row.addWidget(self.rows[job])

    def _remove(self, job: Job) -> None:
        if job in self.rows:
            row = self.rows.pop(job)
            row.hide()
            row.deleteLater()
