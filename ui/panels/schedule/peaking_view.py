"""The selected plant's hydropeaking on each day of the schedule, and the targets as limits."""

from functools import partial

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QWidget

from hqdesk.core.timeline import Timeline
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.peaking import Swings
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.hydropeaking_text import plant_names

from ...context import Context
from ...widgets.label import ElidedLabel, tooltip_text
from ...widgets.layouts import column_of, row_of
from ...widgets.peaking_table import MISSED, PeakingTable
from .comparison import ComparisonSchedule
from .editor import ScheduleEditor

KEEP_MEANING = (
    "A missed hydropeaking target is then listed as a violation, and the optimizer keeps the "
    "targets. Each plant's targets are given on the Data page."
)


class SchedulePeakingView(QWidget):
    """It does no work while it is out of sight."""

    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._editor = context, editor
        self._compared: ComparisonSchedule | None = None
        self.status = ElidedLabel("", "caption", self)
        self.keep = QCheckBox("&Targets as limits", self)
        self.keep.setToolTip(tooltip_text(KEEP_MEANING))
        self.keep.setVisible(any(p.hydropeaking.given for p in context.workspace.cascade.plants))
        self.table = PeakingTable(context, self)
        self.table.setProperty("kind", "small")
        self.table.setMinimumHeight(40)
        row = row_of((self.status, 1), self.keep)
        column_of(row, (self.table, 1), owner=self, spacing=0, margins=(6, 0, 0, 0))
        self.keep.clicked.connect(self._keep)
        for signal in (editor.changed, context.plant_changed, context.units_changed):
            signal.connect(self._refresh)

    def show_compared(self, compared: ComparisonSchedule | None) -> None:
        self._compared = compared
        self._refresh()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _keep(self, wanted: bool) -> None:
        keep_targets(self._editor, wanted)

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        context, plan, compared = self._context, self._editor.plan, self._compared
        cascade, row = context.workspace.cascade, context.plant_index
        found = Swings.of(self._editor.outcome.simulation).peaking
        beside = []
        if compared is not None and compared.timeline == plan.timeline:
            beside = [(compared.label, Swings.of(compared.outcome.simulation).peaking)]
        columns = []
        for place, day in enumerate(found.days):
            hours = found.known_h[row, place]
            whole = hours >= Timeline.of_days(day, day, cascade.zone, 900).steps / 4
            columns.append((f"{day:%a} {day.day}" + f" ({hours:g} h)" * (not whole), found, place))
            columns += [(label, other, place) for label, other in beside]
        self.table.show_days(row, columns)
        self.table.setAccessibleName(f"Hydropeaking below {context.plant.label}")
        self.keep.setChecked(plan.terms.keeps_peaking)
        if off := sorted({each.plant for each in found.missed()}):
            state = f"{MISSED} Missed at {plant_names(cascade, off)}"
        elif any(each.given for each in found.targets):
            state = "Every plant's targets are met"
        else:
            state = "Targets can be given on the Data page"
        self.status.setText(state)


def keep_targets(editor: ScheduleEditor, wanted: bool) -> None:
    label = f"{'taking' if wanted else 'dropping'} the hydropeaking targets as limits"
    editor.edit(label, partial(_keeping, wanted))


def _keeping(wanted: bool, outcome: Outcome) -> Plan:
    return outcome.plan.keeping_peaking(wanted)
