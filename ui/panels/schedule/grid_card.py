"""The grid with its sheets' tabs, its Edit menu and the line that explains the selection."""

import numpy as np
from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtWidgets import QToolButton, QWidget

from hqdesk.scheduling.lines import Field, Line
from hqdesk.scheduling.violations import violation_line
from hqdesk.simulation.buffer import buffer_text
from hqdesk.simulation.violations import Violation

from ...context import Context
from ...units import Measure, counted, number_text
from ...widgets.card import Card
from ...widgets.inputs import tab_bar
from ...widgets.label import ElidedLabel
from ...widgets.layouts import STRETCH, add_to, row_of
from .commands import Commands
from .comparison import ComparisonSchedule
from .content import GridContent, Shown, content_of
from .editor import ScheduleEditor
from .grid import Grid
from .sheets import GridColumn, Sheet, columns_of

_SHEETS = list(Sheet)


class GridCard(Card):
    focus_moved = Signal()
    """To another column, or other rows."""

    def __init__(self, context: Context, editor: ScheduleEditor, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context, self._editor = context, editor
        self._cascade = context.workspace.cascade
        self._sheet, self._shown, self._step = Sheet.FLOW, Shown.MINE, self._running_step()
        self._compared: ComparisonSchedule | None = None
        self._expanded: set[int] = set()
        self._columns = columns_of(self._sheet, self._cascade, self._expanded)
        self.tabs = tab_bar("Sheet", self)
        self.tabs.setObjectName("sheets")
        for sheet in _SHEETS:
            self.tabs.setTabToolTip(self.tabs.addTab(sheet.title), sheet.value)
        self.edit = QToolButton(self)
        self.grid = grid = Grid(context, self._content(), editor.plan.timeline, self)
        self.commands = commands = Commands(context, editor, grid)
        commands.add("Show or hide the plant's &units", self._toggle_selected, "Ctrl+U")
        commands.add("Sh&ow or hide all units", self._toggle_all, "Ctrl+Shift+U")
        self.edit.setText("&Edit")
        self.edit.setProperty("kind", "menu")
        self.edit.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.edit.setMenu(commands.menu)
        self.status = ElidedLabel("", "caption", self)

        heading = row_of(self.tabs, STRETCH, self.edit)
        add_to(self.body, heading, (grid, 1), self.status, spacing=3, margins=(8, 3, 8, 5))

        grid.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        grid.customContextMenuRequested.connect(self._pop_up)
        commands.menu.triggered.connect(self._take_focus)
        grid.header.toggled.connect(self._toggle)
        grid.moved.connect(self._follow_selection)
        self.tabs.currentChanged.connect(self._change_sheet)
        self.tabs.tabBarClicked.connect(self._take_focus)
        editor.opened.connect(self._start_afresh)
        editor.changed.connect(self._refresh)
        context.units_changed.connect(self._refresh)
        context.plant_changed.connect(self._follow_plant)
        self._go_to_plant()

    @property
    def column(self) -> GridColumn:
        return self.grid.content.columns[self.grid.current[1]]

    def show_sheet(self, sheet: Sheet) -> None:
        self.tabs.setCurrentIndex(_SHEETS.index(sheet))

    def next_sheet(self) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() + 1) % len(_SHEETS))

    def previous_sheet(self) -> None:
        self.tabs.setCurrentIndex((self.tabs.currentIndex() - 1) % len(_SHEETS))

    def show_compared(self, compared: ComparisonSchedule | None, shown: Shown) -> None:
        self._compared, self._shown = compared, shown if compared else Shown.MINE
        self.grid.forget_refusals()
        self._refresh()

    def go_to_step(self, step: int) -> None:
        if not self.grid.content.by_plant:
            self.grid.go_to(step, self.grid.current[1])

    def go_to_violation(self, violation: Violation) -> None:
        line = violation_line(violation)
        if violation.plant is None:
            self.show_sheet(Sheet.MARKET)
        elif self._sheet is Sheet.POWER:
            line = Line(Field.UNIT_POWER if line.field.of_unit else Field.POWER, line.row)
        else:
            self.show_sheet(Sheet.FLOW)
        if violation.plant is not None and violation.unit is not None:
            self._expand(self._expanded | {violation.plant})
        place = [column.line for column in self._columns].index(line)
        self.grid.go_to(violation.first_step, place, violation.stop_step - violation.first_step)

    def _running_step(self) -> int:
        return max(self._editor.plan.steps_begun(self._context.workspace.now()) - 1, 0)

    def _content(self) -> GridContent:
        outcome, units = self._editor.outcome, self._context.units
        return content_of(self._sheet, self._columns, units, outcome, self._compared, self._shown)

    def _refresh(self) -> None:
        self.grid.show_content(self._content(), self._editor.plan.timeline)
        self._explain()

    def _start_afresh(self) -> None:
        self._compared, self._shown, self._step = None, Shown.MINE, self._running_step()
        self._rebuild()

    def _rebuild(self) -> None:
        self._columns = columns_of(self._sheet, self._cascade, self._expanded)
        self._refresh()
        self._go_to_plant()

    def _change_sheet(self, index: int) -> None:
        self.grid.field.enter()
        self._sheet = _SHEETS[index]
        self._rebuild()

    def _take_focus(self) -> None:
        self.grid.setFocus()

    def _pop_up(self, point: QPoint) -> None:
        self.commands.menu.popup(self.grid.viewport().mapToGlobal(point))

    def _expand(self, plants: set[int]) -> None:
        if plants != self._expanded:
            self.grid.field.enter()
            self._expanded = plants
            self._rebuild()

    def _toggle(self, plant: int) -> None:
        self._context.set_plant_index(plant)
        self._expand(self._expanded ^ {plant})

    def _toggle_selected(self) -> None:
        self._toggle(self._context.plant_index)

    def _toggle_all(self) -> None:
        self._expand(set() if self._expanded else set(range(len(self._cascade.plants))))

    def _follow_plant(self) -> None:
        if self.grid.content.plant_at(*self.grid.current) != self._context.plant_index:
            self.grid.field.enter()
            self._go_to_plant()

    def _go_to_plant(self) -> None:
        plant, columns = self._context.plant_index, self._columns
        if self._sheet is Sheet.START:
            self.grid.go_to(plant, 0)
            return
        own = [place for place, column in enumerate(columns) if column.plant == plant] or [0]
        self.grid.scrollTo(self.grid.model().index(self._step, own[-1]))
        self.grid.go_to(self._step, next(at for at in own if columns[at].editable))

    def _follow_selection(self) -> None:
        if not self.grid.currentIndex().isValid():
            return
        content, (row, place) = self.grid.content, self.grid.current
        if not content.by_plant:
            self._step = row
        if (plant := content.plant_at(row, place)) is not None:
            self._context.set_plant_index(plant)
        self._explain()
        self.focus_moved.emit()

    def _explain(self) -> None:
        content, cells, (row, place) = self.grid.content, self.grid.selected, self.grid.current
        if cells.sum() > 1:
            parts = self._summary()
        elif content.by_plant:
            parts = [content.rows[row][0], Sheet.START.value]
        else:
            outages = content.outages_at(row, place) if content.limited[row, place] else []
            parts = self.grid.remarks(row, place)[:1] or outages or self._state(row)
        if self._compared is not None and self._shown is not Shown.MINE:
            less = " minus this schedule" * (self._shown is Shown.DIFFERENCE)
            parts.insert(0, self._compared.label + less)
        self.status.setText("  ·  ".join(parts))

    def _state(self, step: int) -> list[str]:
        plant, units, outcome = self.column.plant, self._context.units, self._editor.outcome
        now, when = outcome.simulation, " ".join(self.grid.content.rows[step])
        if self._shown is not Shown.MINE or self.column.is_flag:
            return [f"{self.column.group}, {when}", self._sheet.value]
        if plant is None:
            return [f"Whole river, {when}", units.text(Measure.POWER, now.power_mw[:, step].sum())]
        return [
            f"{self.column.group}, {when}",
            units.text(Measure.FLOW, now.turbine_flow_m3s[plant, step]),
            units.text(Measure.POWER, now.power_mw[plant, step]),
            counted(int(now.units_running[plant, step]), "unit"),
            f"level {units.text(Measure.LEVEL, now.forebay_m[plant, step + 1])}",
            f"buffer {buffer_text(outcome.buffer_h[plant, step + 1])}",
        ]

    def _summary(self) -> list[str]:
        content, cells, units = self.grid.content, self.grid.selected, self._context.units
        columns = self.grid.selected_columns
        parts, first = [counted(int(cells.sum()), "cell")], columns[0]
        values = content.values[cells & np.isfinite(content.values)]
        if len(values) and not first.is_flag and all(c.measure is first.measure for c in columns):
            mean = number_text(values.mean(), first.decimals(units) + 1)
            parts.append(f"mean {mean} {first.symbol(units)}")
            total, timeline = values.sum() * first.size(units), self._editor.plan.timeline
            if first.measure is Measure.FLOW:
                parts.append(f"in all {units.text(Measure.VOLUME, total * timeline.step_s)}")
            elif first.measure is Measure.POWER:
                parts.append(f"in all {units.text(Measure.ENERGY, total * timeline.step_h)}")
        if content.shown is Shown.MINE:
            parts.append("type a number to fill them")
        return parts
