"""The top of the Review page: the views, the day, and the morning report."""

from datetime import date
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QSize, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import day_text
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...widgets.inputs import NumberedTabs, push_button
from ...widgets.layouts import STRETCH, row_of, set_side_by_side
from ...widgets.selectors import add_plant_keys
from .day_bar import DayBar

if TYPE_CHECKING:
    from hqdesk.morning_report.workflow import Written
    from hqdesk.review.results import DayReview

TABS = (
    ("Day", "results:Results", "How the day was run, beside how hindsight would have run it"),
    ("Trend", "trend_view:TrendView", "The saving day by day, by plant and by cause"),
    ("Hydropeaking", "peaking_view:PeakingView", "How much the flow swung below each plant"),
    ("Alternatives", "alternatives_view:AlternativesView", "Fewer starts, or steadier levels"),
)
"""Each view's title, its `module:Class` in this package, and its tooltip."""
DAY, TREND = 0, 1
_GAP = 14


class ReviewBar(QWidget):
    """In a narrow window, the tabs get a line of their own."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.reviewed: DayReview | None = None
        """The review on show, so that the report need not make it again."""
        self.tabs = NumberedTabs({title: tip for title, _, tip in TABS}, self, scrolls=False)
        self.days = DayBar(context, self)
        tip = (
            "Write this day's report as PDF and HTML into the workspace's\n"
            "reports folder, and open the PDF (Alt+R)"
        )
        self.report = push_button("Morning &report", self, self._write_report, tip=tip)
        self._rest = row_of(self.days, STRETCH, self.report)
        self._parts = row_of(
            self.tabs, (self._rest, 1), owner=self, spacing=_GAP, margins=(0, 0, 0, 2)
        )
        add_plant_keys(self, context)
        self.tabs.currentChanged.connect(self._follow_view)
        context.day_changed.connect(self._follow_view)

    def minimumSizeHint(self) -> QSize:
        return QSize(self._rest.minimumSize().width(), super().minimumSizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._arrange()
        return super().event(event)

    def _arrange(self) -> None:
        needed = self.tabs.sizeHint().width() + _GAP + self._rest.sizeHint().width()
        set_side_by_side(self._parts, self.width() >= needed)

    def _follow_view(self) -> None:
        """The trend has a period of its own, and its calendar chooses the day."""
        is_trend, day = self.tabs.currentIndex() == TREND, self._context.day
        if is_trend and self.days.isAncestorOf(self.window().focusWidget() or self):
            self.tabs.setFocus()
        self.days.setVisible(not is_trend)
        self.report.setText("Morning &report" + f" on {day.day} {day:%b}" * is_trend)

    def _write_report(self) -> None:
        context, kept = self._context, self.reviewed
        if kept is not None and (kept.day, kept.hours) != (context.day, None):
            kept = None
        work = partial(_write, context.workspace, context.day, context.units.value, kept)
        title = f"Report on {day_text(context.day)}"
        context.jobs.start("review.report", title, work, self._open_report, keep_partial=True)

    def _open_report(self, written: "Written") -> None:
        self._context.tell(f"Saved {written.pdf} and {written.html.name}")
        if written.result is not None and written.warnings:
            self._context.complain(" ".join(written.warnings))
        QDesktopServices.openUrl(QUrl.fromLocalFile(written.pdf))


def _write(
    workspace: Workspace, day: date, units: str, kept: "DayReview | None", progress: Progress
) -> "Written":
    from hqdesk.morning_report.workflow import write_report

    return write_report(workspace, day, None, units, progress, kept)
