"""One line on whether the reviewed day was an ordinary one, with the way to the reasons."""

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QShowEvent
from PySide6.QtWidgets import QToolButton, QWidget

from hqdesk.api import River, inner
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...widgets.label import ElidedLabel
from ...widgets.layouts import row_of

if TYPE_CHECKING:
    from hqdesk.typicality.survey import Survey

_JOB = "review.typicality"


class _TwoLines(ElidedLabel):
    """It ends with a whole word, and its height stays the same from one plant to the next."""

    def minimumSizeHint(self) -> QSize:
        return QSize(0, self.fontMetrics().size(0, "\n").height() + 2)

    def paintEvent(self, event: QPaintEvent) -> None:
        area, text, words = self.contentsRect(), self.text(), self.text().split()
        flags = int(Qt.AlignmentFlag.AlignVCenter) | int(Qt.TextFlag.TextWordWrap)
        while words and self.fontMetrics().boundingRect(area, flags, text).height() > area.height():
            words.pop()
            text = " ".join([*words, "…"])
        with QPainter(self) as painter:
            painter.drawText(area, flags, text)


class TypicalityLine(QWidget):
    """The whole history is judged once, and again when its days, notes or settings change."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._kept: Survey | None = None
        self.button = QToolButton(self)
        self.button.setText("&Typicality:")
        self.button.setProperty("kind", "link")
        self.button.setToolTip("Open this day on the Typicality page (Alt+T)")
        self.text = _TwoLines("", "caption", self)
        row_of(self.button, (self.text, 1), owner=self, spacing=4)
        self.button.clicked.connect(self._open)
        context.day_changed.connect(self._follow_day)
        context.plant_changed.connect(self._tell)
        context.data_changed.connect(self._forget)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._ask()

    def _forget(self) -> None:
        self._context.jobs.void(_JOB)
        self._kept = None
        self._ask()

    def _follow_day(self) -> None:
        if self._kept is not None and self._context.day <= self._kept.latest:
            self._tell()
        else:
            self._ask()

    def _ask(self) -> None:
        self._tell()
        jobs = self._context.jobs
        if self.isVisible() and not jobs.is_running(_JOB):
            work = partial(_judge, self._context.workspace, self._kept)
            jobs.start(_JOB, "Judging the day", work, self._receive, self._fail, quiet=True)

    def _receive(self, kept: "Survey") -> None:
        self._kept = kept
        self._tell()

    def _fail(self, error: Exception) -> None:
        self._kept = None
        self.text.setText(str(error))

    def _tell(self) -> None:
        day, plant = self._context.day, self._context.plant
        self.text.setText(self._kept.brief(day, plant.id) if self._kept else "judging the day…")

    def _open(self) -> None:
        self._context.show_page("typicality")


def _judge(workspace: Workspace, kept: "Survey | None", progress: Progress) -> "Survey":
    from hqdesk.storage.measurements import measured_period
    from hqdesk.typicality.survey import survey_state

    if kept is not None and kept.state == survey_state(workspace):
        return kept
    return inner(River(workspace, progress).typicality(*measured_period(workspace))).survey
