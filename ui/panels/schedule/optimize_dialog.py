"""The dialog that asks what to optimize for."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QRadioButton,
    QScrollArea,
    QWidget,
)

from hqdesk.core.timeline import local_time
from hqdesk.scheduling.problem import keeps_strategic
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.simulation.buffer import CAP_H

from ...context import Context
from ...units import Measure, counted
from ...widgets.label import ElidedLabel, Label, tooltip_text
from ...widgets.layouts import column_of
from .edit_dialogs import FieldRefused, NumberDialog, NumberField
from .editor import ScheduleEditor
from .peaking_view import KEEP_MEANING

_AIMS = {
    Objective.LEAST_WATER: "The same production with least &water",
    Objective.LOAD: "Meet the &load of the Market sheet with least water",
    Objective.REVENUE: "Most &revenue at the prices of the Market sheet",
}
_ENDINGS = {
    TerminalCondition.NO_LOWER: "No lower than this schedule leaves them",
    TerminalCondition.VALUE: "Free: the water left has a value",
    TerminalCondition.START: "Back where they started",
    TerminalCondition.PLAN: "Where this schedule leaves them",
}


class OptimizeDialog(NumberDialog):
    chosen = Signal(object, bool)
    """The request, and whether the hydropeaking targets are limits."""

    def __init__(
        self,
        context: Context,
        editor: ScheduleEditor,
        last: Request,
        parent: QWidget,
    ) -> None:
        locked, plan = int(editor.plan.locked.sum()), editor.plan
        intro = "Your schedule stays until you adopt the result."
        intro += f" It keeps {counted(locked, 'locked cell')}." * (locked > 0)
        if begun := plan.steps_begun(context.workspace.now()):
            until = local_time(plan.timeline.edges[begun], context.workspace.cascade.zone)
            intro += f" Nothing changes before {until:%H:%M}."
        super().__init__("Optimize", intro, "Optimize", parent, 620)
        self._units, self._editor = context.units, editor
        self._plants = context.workspace.cascade.plants
        self.aims = {objective: QRadioButton(text, self) for objective, text in _AIMS.items()}
        aims = column_of(*self.aims.values(), spacing=2)
        self.terminal_condition = QComboBox(self)
        self.terminal_condition.addItems(list(_ENDINGS.values()))
        self.terminal_condition.setCurrentIndex(list(_ENDINGS).index(last.terminal_condition))
        value = "" if last.water_value is None else f"{last.water_value:g}"
        self.water_value = NumberField("Value of the water left", self, value)
        terms = editor.plan.terms
        usual = (
            "it frees the levels"
            if terms.water_value is None
            else f"by default {terms.water_value:g}"
        )
        self.water_value.setPlaceholderText(f"Per MWh, for revenue; {usual}")
        self.strategic = QCheckBox(
            "&Strategic reservoirs release what they do in this schedule", self
        )
        self.strategic.setVisible(any(plant.strategic for plant in self._plants))
        self.safe = QCheckBox(
            "Keep each plant's &buffer in its suitable range, or as entered", self
        )
        self.gentle = QCheckBox("Keep the &hydropeaking targets", self)
        self.gentle.setToolTip(tooltip_text(KEEP_MEANING))
        self.gentle.setChecked(terms.keeps_peaking)
        self.gentle.setVisible(any(plant.hydropeaking.given for plant in self._plants))
        self.form.addRow(aims)
        self.form.addRow("Levels at the &end", self.terminal_condition)
        self.form.addRow("&Value of water left", self.water_value)
        options = column_of(self.strategic, self.gentle, self.safe, spacing=2)
        self.form.addRow(options)
        none = all(last.least_buffer_h.get(plant.id) == 0 for plant in self._plants)
        self.form.addRow(self._plant_table(last, {} if none else last.least_buffer_h))

        self.aims[last.objective].setChecked(True)
        self.safe.setChecked(not none)
        self._follow_aim()
        self.strategic.setChecked(keeps_strategic(plan, last))
        self._enable_buffers()
        for button in self.aims.values():
            button.toggled.connect(self._follow_aim)
        self.safe.toggled.connect(self._enable_buffers)
        self.aims[last.objective].setFocus()

    @property
    def objective(self) -> Objective:
        return next(
            (objective for objective, button in self.aims.items() if button.isChecked()),
            Objective.LOAD,
        )

    def conclude(self) -> None:
        buffers, levels = {}, {}
        for row, plant in enumerate(self._plants):
            hours = self.buffers[row].number(0, CAP_H) if self.safe.isChecked() else 0.0
            if hours is not None:
                buffers[plant.id] = hours
            if (level := self._end_level_m(row)) is not None:
                levels[plant.id] = level
        usual, keep = Request(self.objective), self.strategic.isChecked()
        request = Request(
            self.objective,
            list(_ENDINGS)[self.terminal_condition.currentIndex()],
            self.water_value.number(0) if self.water_value.isEnabled() else None,
            None if keep == keeps_strategic(self._editor.plan, usual) else keep,
            levels,
            buffers,
        )
        self.accept()
        self.chosen.emit(request, self.gentle.isChecked())

    def _end_level_m(self, row: int) -> float | None:
        if (shown := self.levels[row].number()) is None:
            return None
        level, plan = self._units.to_si(Measure.LEVEL, shown), self._editor.plan
        if not plan.min_level_m[row, -1] - 0.005 <= level <= plan.max_level_m[row, -1] + 0.005:
            raise FieldRefused(
                self.levels[row], f"It must be {self.levels[row].placeholderText()}."
            )
        return level

    def _plant_table(self, last: Request, buffer_h: dict[str, float]) -> QWidget:
        table, units, plan = QWidget(), self._units, self._editor.plan
        table.setObjectName("scrolled")
        grid = QGridLayout(table)
        grid.setContentsMargins(0, 0, 4, 0)
        grid.setVerticalSpacing(3)
        level_heading = f"Level to end at ({units.symbol(Measure.LEVEL)}), if any"
        for place, heading in enumerate(("Plant", "Least buffer (h)", level_heading)):
            grid.addWidget(Label(heading, "caption", table), 0, place)
            grid.setColumnStretch(place, (3, 3, 4)[place])
        self.buffers: list[NumberField] = []
        self.levels: list[NumberField] = []
        for row, plant in enumerate(self._plants):
            hours, level = buffer_h.get(plant.id), last.end_level_m.get(plant.id)
            text = "" if level is None else f"{units.from_si(Measure.LEVEL, level):.2f}"
            name = f"Least buffer at {plant.label}"
            self.buffers.append(NumberField(name, table, "" if hours is None else f"{hours:g}"))
            self.buffers[-1].setPlaceholderText(f"{self._editor.usual_buffer_h[plant.id]:g}")
            self.levels.append(NumberField(f"Level to end at, {plant.label}", table, text))
            limits = (plan.min_level_m[row, -1], plan.max_level_m[row, -1])
            low, high = (units.number(Measure.LEVEL, limit) for limit in limits)
            self.levels[-1].setPlaceholderText(f"from {low} to {high}")
            widgets = ElidedLabel(plant.label, "body", table), self.buffers[-1], self.levels[-1]
            for place, widget in enumerate(widgets):
                grid.addWidget(widget, row + 1, place)
        grid.setRowStretch(len(self._plants) + 1, 1)
        scroller = QScrollArea(self, widgetResizable=True)
        scroller.setWidget(table)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        room = self.screen().availableSize().height() - 515
        scroller.setFixedHeight(min(26 + 35 * len(self._plants), max(room, 110), 420))
        return scroller

    def _follow_aim(self) -> None:
        self.water_value.setEnabled(self.objective is Objective.REVENUE)

    def _enable_buffers(self) -> None:
        for field in self.buffers:
            field.setEnabled(self.safe.isChecked())
