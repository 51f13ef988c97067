"""The dialog that asks what to optimize for."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QRadioButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from hqdesk.review.buffer import CAP_H
from hqdesk.schedule.request import Aim, Ending, Request

from ...context import Context
from ...units import Measure
from ...widgets.label import ElidedLabel, Label, tooltip_text
from .edit_dialogs import FieldRefused, NumberDialog, NumberField
from .editor import Editor
from .peaking_view import KEEP_MEANING
from .words import counted

_AIMS = {
    Aim.LEAST_WATER: "The same production with least &water",
    Aim.LOAD: "Meet the &load of the Market sheet with least water",
    Aim.REVENUE: "Most &revenue at the prices of the Market sheet",
}
_ENDINGS = {
    Ending.VALUE: "Free: the water left has a value",
    Ending.START: "Back where they started",
    Ending.PLAN: "Where this schedule leaves them",
}


class OptimizeDialog(NumberDialog):
    chosen = Signal(object, bool)
    """The request, and whether the hydropeaking targets are limits."""

    def __init__(
        self,
        context: Context,
        editor: Editor,
        last: Request,
        usual_buffer_h: dict[str, float],
        parent: QWidget,
    ) -> None:
        locked = int(editor.plan.locked.sum())
        intro = "Your schedule stays as it is until you adopt the result. " + (
            f"It keeps {counted(locked, 'locked cell')}." if locked else "No cell is locked."
        )
        super().__init__("Optimize", intro, "Optimize", parent, 620)
        self._units, self._editor = context.units, editor
        self._plants = context.workspace.cascade.plants
        self.aims = {aim: QRadioButton(text, self) for aim, text in _AIMS.items()}
        aims = QVBoxLayout()
        aims.setSpacing(2)
        for button in self.aims.values():
            aims.addWidget(button)
        self.ending = QComboBox(self)
        self.ending.addItems(list(_ENDINGS.values()))
        self.ending.setCurrentIndex(list(_ENDINGS).index(last.ending))
        value = "" if last.water_value is None else f"{last.water_value:g}"
        self.water_value = NumberField("Value of the water left", self, value)
        terms = editor.plan.terms
        usual = "the period's mean price" if terms.water_value is None else f"{terms.water_value:g}"
        self.water_value.setPlaceholderText(f"Per MWh; by default {usual}")
        self.strategic = QCheckBox(
            "&Strategic reservoirs release what they do in this schedule", self
        )
        self.strategic.setVisible(any(plant.strategic for plant in self._plants))
        self.safe = QCheckBox("Keep a least &buffer at each plant, and say what it costs", self)
        self.gentle = QCheckBox("Keep the &hydropeaking targets", self)
        self.gentle.setToolTip(tooltip_text(KEEP_MEANING))
        self.gentle.setChecked(terms.keeps_peaking)
        self.gentle.setVisible(any(plant.hydropeaking.given for plant in self._plants))
        self.form.addRow(aims)
        self.form.addRow("Levels at the &end", self.ending)
        self.form.addRow("&Value of water left", self.water_value)
        options = QVBoxLayout()
        options.setSpacing(2)
        options.addWidget(self.strategic)
        options.addWidget(self.gentle)
        options.addWidget(self.safe)
        self.form.addRow(options)
        self.form.addRow(self._plant_table(last, last.least_buffer_h or usual_buffer_h))

        self.aims[last.aim].setChecked(True)
        self.safe.setChecked(bool(last.least_buffer_h))
        self._follow_aim()
        if last.keep_strategic is not None:
            self.strategic.setChecked(last.keep_strategic)
        self._enable_buffers()
        for button in self.aims.values():
            button.toggled.connect(self._follow_aim)
        self.safe.toggled.connect(self._enable_buffers)
        self.aims[last.aim].setFocus()

    @property
    def aim(self) -> Aim:
        return next((aim for aim, button in self.aims.items() if button.isChecked()), Aim.LOAD)

    def conclude(self) -> None:
        buffers, levels = {}, {}
        for row, plant in enumerate(self._plants):
            if self.safe.isChecked() and (hours := self.buffers[row].number(0, CAP_H)):
                buffers[plant.id] = hours
            if (level := self._end_level_m(row)) is not None:
                levels[plant.id] = level
        request = Request(
            self.aim,
            list(_ENDINGS)[self.ending.currentIndex()],
            self.water_value.number(0) if self.water_value.isEnabled() else None,
            self.strategic.isChecked(),
            levels,
            buffers,
            self._editor.settings.turbines_only,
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
            self.buffers.append(NumberField(name, table, f"{hours:g}" if hours else ""))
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
        self.water_value.setEnabled(self.aim is Aim.REVENUE)
        kept = self._editor.plan.terms.keeps_release
        self.strategic.setChecked(self.aim is Aim.LEAST_WATER or kept)

    def _enable_buffers(self) -> None:
        for field in self.buffers:
            field.setEnabled(self.safe.isChecked())
