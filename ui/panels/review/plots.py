"""The card with the selected plant's plots, in four views."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QWidget

from ...context import Context
from ...widgets.card import Card
from ...widgets.inputs import tab_bar
from ...widgets.label import Label
from ...widgets.layouts import STRETCH, add_to, row_of
from ...widgets.selectors import plant_box
from .advice_view import AdviceView
from .cause_view import CauseView
from .findings import Findings
from .model_view import ModelView
from .schedule_view import ScheduleView

_LONGEST_NAME_PX = 175


class ReviewPlots(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self._subject = ""
        self.plant = plant_box(context, self, "The plant to plot", _LONGEST_NAME_PX, "title")
        self.title_of_advice = Label("What to do differently", "title", self)
        self.afterwards = QCheckBox("Hours &after", self)
        self.afterwards.setToolTip(
            "Also show the following hours. Their flows stay as they were run,\n"
            "and the levels must keep their limits there too. (Alt+A)"
        )
        self.tabs = tab_bar("View", self, ("Advi&ce", "&Schedule", "Ca&uses", "&Model"))
        self.advice = AdviceView(context, self)
        self.schedule = ScheduleView(context, self)
        self.model = ModelView(context, self)
        self.causes = CauseView(context, self)

        parts = (
            self.plant,
            self.title_of_advice,
            STRETCH,
            (self.afterwards, 0, Qt.AlignmentFlag.AlignVCenter),
            self.tabs,
        )
        heading = row_of(*parts, spacing=8)
        add_to(self.body, heading, spacing=2, margins=(14, 4, 10, 6))
        self._views = self.advice, self.schedule, self.causes, self.model
        for view in self._views:
            self.body.addWidget(view, 1)

        self.tabs.currentChanged.connect(self._show_view)
        self.afterwards.toggled.connect(self.schedule.show_afterwards)
        context.plant_changed.connect(self._name_plant)
        self._name_plant()
        self.plant.currentIndexChanged.connect(context.set_plant_index)
        self._show_view(0)

    def show_findings(self, findings: Findings | None) -> None:
        self._subject = findings.subject if findings else ""
        self._name_plant()
        self.advice.show_findings(findings)
        self.schedule.show_schedules(findings.schedules if findings else None)
        self.model.show_findings(findings)
        self.causes.show_findings(findings)

    def _show_view(self, index: int) -> None:
        focus, shown = self.window().focusWidget(), self._views[index]
        hidden: list[QWidget] = [
            view for view in (*self._views, self.afterwards) if view is not shown
        ]
        hidden += [self.plant] * (shown is self.advice)
        if focus and any(each is focus or each.isAncestorOf(focus) for each in hidden):
            self.tabs.setFocus()
        for view in self._views:
            view.setVisible(view is shown)
        self.afterwards.setVisible(shown is self.schedule)
        self.plant.setVisible(shown is not self.advice)
        self.title_of_advice.setVisible(shown is self.advice)

    def _name_plant(self) -> None:
        self.plant.setCurrentIndex(self._context.plant_index)
        subject = f"at {self._context.plant.label} · {self._subject}"
        self.schedule.setAccessibleName(f"Schedule {subject}")
        self.model.plot.setAccessibleName(f"Model check {subject}")
        for view in (self.causes.plot, self.causes.table):
            view.setAccessibleName(f"Saving by cause {subject}")
