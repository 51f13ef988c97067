"""The page's four views, and the guide that leads a new river through two of them."""

from datetime import date

from PySide6.QtWidgets import QFrame, QTabWidget, QWidget

from hqdesk.calibration.model_fit import last_whole_day

from ...context import Context
from ...jobs import short_work
from ...read_only import lock_if_read_only
from ...widgets.inputs import push_button
from ...widgets.label import Label
from ...widgets.layouts import column_of, row_of
from .checks_view import ChecksView
from .editor import RiverEditor
from .import_view import ImportView
from .model_view import CalibrationView


class DataViews(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.guide = QFrame(self)
        self.guide.setObjectName("guide")
        self.step = Label("", "title", self.guide, wrap=True)
        self.review = push_button("&Open the first review", self.guide, self._find_day, "primary")
        close = push_button("Close the guide", self.guide, self.guide.hide)
        row_of(
            (self.step, 1), self.review, close, owner=self.guide, spacing=8, margins=(14, 6, 8, 6)
        )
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
        column_of(self.guide, (self.tabs, 1), owner=self, spacing=8)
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
        work = short_work(last_whole_day, self._context.workspace)
        self._context.jobs.start("data.day", "Finding a measured day", work, self._go_to_review)

    def _go_to_review(self, day: date) -> None:
        self.guide.hide()
        self._context.set_day(day)
        self._context.day_is_chosen = True
        self._context.show_page("review")
