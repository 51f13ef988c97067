"""The card with the selected plant's plots, in three views."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QTabBar, QWidget

from ...context import Context
from ...widgets.card import Card
from .cause_view import CauseView
from .findings import Findings
from .model_view import ModelView
from .schedule_view import ScheduleView

_LONGEST_NAME_PX = 175


class PlotCard(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self._subject = ""
        self.plant = QComboBox(self, maxVisibleItems=20)
        self.plant.setProperty("kind", "title")
        self.plant.setAccessibleName("Plant")
        self.plant.setToolTip("The plant to plot (Ctrl+Up, Ctrl+Down)")
        self.plant.ensurePolished()
        metrics = self.plant.fontMetrics()
        self.plant.addItems(
            [
                metrics.elidedText(plant.label, Qt.TextElideMode.ElideMiddle, _LONGEST_NAME_PX)
                for plant in context.workspace.cascade.plants
            ]
        )
        self.afterwards = QCheckBox("Hours &after", self)
        self.afterwards.setToolTip(
            "Also show the following hours. Their flows stay as they were run,\n"
            "and the levels must keep their limits there too. (Alt+A)"
        )
        self.tabs = QTabBar(self, expanding=False, usesScrollButtons=False)
        self.tabs.setAccessibleName("View")
        self.tabs.addTab("&Schedule")
        self.tabs.addTab("&Model check")
        self.tabs.addTab("Advi&ce")
        self.schedule = ScheduleView(context, self)
        self.model = ModelView(context, self)
        self.causes = CauseView(context, self)

        heading = QHBoxLayout()
        heading.setSpacing(8)
        heading.addWidget(self.plant)
        heading.addStretch()
        heading.addWidget(self.afterwards, 0, Qt.AlignmentFlag.AlignVCenter)
        heading.addWidget(self.tabs)
        self.body.setContentsMargins(14, 4, 10, 6)
        self.body.setSpacing(2)
        self.body.addLayout(heading)
        self.body.addWidget(self.schedule, 1)
        self.body.addWidget(self.model, 1)
        self.body.addWidget(self.causes, 1)

        self.tabs.currentChanged.connect(self._show_view)
        self.afterwards.toggled.connect(self.schedule.show_afterwards)
        context.plant_changed.connect(self._name_plant)
        self._name_plant()
        self.plant.currentIndexChanged.connect(context.set_plant_index)
        self._show_view(0)

    def show_findings(self, findings: Findings | None) -> None:
        self._subject = findings.subject if findings else ""
        self._name_plant()
        self.schedule.show_schedules(findings.schedules if findings else None)
        self.model.show_errors(findings.errors if findings else None)
        self.causes.show_causes(findings.causes if findings else None)

    def _show_view(self, index: int) -> None:
        views = (self.schedule, self.model.plot, self.causes.plot, self.causes.table)
        if any(each.hasFocus() for each in (*views, self.afterwards)):
            self.tabs.setFocus()
        self.schedule.setVisible(index == 0)
        self.model.setVisible(index == 1)
        self.causes.setVisible(index == 2)
        self.afterwards.setVisible(index == 0)

    def _name_plant(self) -> None:
        self.plant.setCurrentIndex(self._context.plant_index)
        subject = f"at {self._context.plant.label} · {self._subject}"
        self.schedule.setAccessibleName(f"Schedule {subject}")
        self.model.plot.setAccessibleName(f"Model check {subject}")
        for view in (self.causes.plot, self.causes.table):
            view.setAccessibleName(f"Saving by cause {subject}")
