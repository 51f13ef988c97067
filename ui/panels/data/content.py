"""The page's four views, and the guide that leads a new river through two of them."""

from datetime import date
from functools import partial

from PySide6.QtWidgets import QFrame, QTabWidget, QWidget

from hqdesk.calibration.model_fit import last_whole_day
from hqdesk.core.progress import Progress
from hqdesk.storage.workspace import Workspace

from ...context import Context
from ...read_only import lock_if_read_only
from ...widgets.label import Label
from .checks_view import ChecksView
from .controls import button, column_of, row_of
from .editor import RiverEditor
from .import_view import ImportView
from .model_view import CalibrationView


def _review_day(workspace: Workspace, _progress: Progress) -> date:
    return last_whole_day(workspace)


class DataViews(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.guide = QFrame(self)
        self.guide.setObjectName("guide")
        self.step = Label("", "title", self.guide, wrap=True)
        self.review = button("&Open the first review", self._find_day, self.guide, "primary")
        close = button("Close the guide", self.guide.hide, self.guide)
        self.guide.setLayout(row := row_of(self.step, self.review, close, stretch=self.step))
        row.setContentsMargins(14, 6, 8, 6)
        self.guide.hide()
        self.tabs = QTabWidget(self)
        self.checks, self.importing = ChecksView(context, self), ImportView(context, self)
        self.model, self.editor = CalibrationView(context, self), RiverEditor(context, self)
        for view, title in (
            (self.checks, "&Checks"),
            (self.importing, "&Import"),
            (self.model, "Ca&libration"),
            (self.editor, "&River description"),
        ):
            view.setContentsMargins(0, 10, 0, 0)
            self.tabs.addTab(view, title)
        column_of(self, (self.guide, 0), (self.tabs, 1))
        self.importing.imported.connect(self._guide_to_model)
        checks, importing = self.checks, self.importing
        lock_if_read_only(context, checks.correct, checks.mark, checks.mark_all, checks.unmark_all)
        lock_if_read_only(context, importing, self.model.fit_again, self.editor.save)

    def begin_guide(self) -> None:
        self.step.setText("New river, step 2 of 3: import its measured flows, levels and power.")
        self.review.hide()
        self.guide.show()
        self.tabs.setCurrentWidget(self.importing)
        self.importing.message.buttons[0].setFocus()

    def _guide_to_model(self) -> None:
        if not self.guide.isHidden():
            self.step.setText("New river, step 3 of 3: see how well the model fits.")
            self.tabs.setCurrentWidget(self.model)
            self.review.show()
            self.review.setFocus()

    def _find_day(self) -> None:
        work = partial(_review_day, self._context.workspace)
        self._context.jobs.start("data.day", "Finding a measured day", work, self._go_to_review)

    def _go_to_review(self, day: date) -> None:
        self.guide.hide()
        self._context.set_day(day)
        self._context.day_is_chosen = True
        self._context.show_page("review")
