"""The dialog that starts a schedule."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox, QRadioButton, QWidget

from hqdesk.core.timeline import Timeline, day_start, local_time
from hqdesk.scheduling.plan import MOST_DAYS
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import STEPS_S

from ...context import Context
from ...units import counted
from ...widgets.date_edit import DateEdit
from ...widgets.form_dialog import FormDialog
from ...widgets.layouts import row_of
from .opening import USUAL_DAYS, HistoryReach, Start
from .words import clock_text

_PATTERNS = {
    Pattern.AS_RUN: "As it was run; past the records, as the day before",
    Pattern.YESTERDAY: "Yesterday's pattern, repeated",
    Pattern.HOLD: "The last flows before the start, held",
    Pattern.RUN_OF_RIVER: "Run-of-river: each plant passes what comes in",
}


class NewDialog(FormDialog):
    chosen = Signal(object)

    def __init__(
        self, context: Context, reach: HistoryReach, last: Start | None, parent: QWidget
    ) -> None:
        intro = (
            "Levels, water on its way, inflows, outages and prices are filled in from the records."
        )
        super().__init__("New schedule", intro, "Start", parent, 560)
        self._zone: ZoneInfo = context.workspace.cascade.zone
        first, final = (local_time(each, self._zone).date() for each in (reach.first, reach.last))
        last = last or Start(None, USUAL_DAYS, context.workspace.cascade.step_s, Pattern.AS_RUN)
        day = min(context.day, final - timedelta(days=1))
        self.present = QRadioButton("The &present", self)
        self.present.setEnabled(reach.has_present)
        if not reach.has_present:
            self.present.setText("The present (the measurements do not reach it)")
        self._tomorrow = context.workspace.yesterday() + timedelta(days=2)
        latest = local_time(reach.latest, self._zone).date() - timedelta(days=1)
        self.tomorrow = QRadioButton("T&omorrow, from midnight", self)
        self.tomorrow.setEnabled(first < self._tomorrow <= latest)
        self.past = QRadioButton("Another &day", self)
        self.day = DateEdit(max(day, first), self)
        self.day.set_day_range(first, latest)
        self.day.setAccessibleName("Day")
        self.time = QComboBox(self, maxVisibleItems=16)
        self.time.setAccessibleName("Time")
        self.time.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.days, self.step, self.pattern = QComboBox(self), QComboBox(self), QComboBox(self)
        self.days.addItems([counted(days, "day") for days in range(1, MOST_DAYS + 1)])
        self.days.setCurrentIndex(last.days - 1)
        self.step.addItems([f"{step_s // 60} minutes" for step_s in STEPS_S])
        self.step.setCurrentIndex(STEPS_S.index(last.step_s))
        self.pattern.addItems(list(_PATTERNS.values()))
        self.pattern.setCurrentIndex(list(_PATTERNS).index(last.pattern))
        moment = row_of(self.past, self.day, self.time, spacing=6)
        self.form.addRow("From", self.present)
        self.form.addRow("", self.tomorrow)
        self.form.addRow("", moment)
        self.form.addRow("&Length", self.days)
        self.form.addRow("&Steps", self.step)
        self.form.addRow("&Flows", self.pattern)
        start = self.present if reach.has_present and last.moment is None else self.past
        start.setChecked(True)
        start.setFocus()
        self._list_times()
        self.step.currentIndexChanged.connect(self._list_times)
        self.day.day_changed.connect(self._list_times)
        self.day.day_changed.connect(self.past.click)
        self.time.activated.connect(self.past.click)

    def submit(self) -> None:
        self.day.interpretText()
        moment = self._moments[self.time.currentIndex()]
        if self.tomorrow.isChecked():
            moment = day_start(self._tomorrow, self._zone)
        start = Start(
            None if self.present.isChecked() else moment,
            self.days.currentIndex() + 1,
            STEPS_S[self.step.currentIndex()],
            list(_PATTERNS)[self.pattern.currentIndex()],
        )
        self.accept()
        self.chosen.emit(start)

    def _list_times(self) -> None:
        """Those that the day really has: a clock change skips an hour or repeats one."""
        day: date = self.day.day
        steps = Timeline.of_days(day, day, self._zone, STEPS_S[self.step.currentIndex()])
        self._moments: list[int] = steps.edges[:-1].tolist()
        before = self.time.currentText()
        self.time.clear()
        self.time.addItems([clock_text(local_time(each, self._zone)) for each in self._moments])
        self.time.setCurrentIndex(max(self.time.findText(before), 0))
