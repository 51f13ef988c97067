"""Each plant's power, flow, level and units in numbers, beside the plan's."""

from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.following import PlanStatus
from hqdesk.monitoring.state import PlantState

from ...context import Context
from ...units import Measure
from ...widgets.table import Cell
from .state_table import StateTable
from .words import units_text

_MARKS = {
    PlanStatus.ON_PLAN: ("", ""),
    PlanStatus.OFF_PLAN: (" ▲", " is off plan"),
    PlanStatus.UNKNOWN: (" ?", ": it is unknown whether it is on plan"),
}
_COLUMNS = (
    ("Power", Measure.POWER, "power_mw"),
    ("Flow", Measure.FLOW, "outflow_m3s"),
    ("Level", Measure.LEVEL, "forebay_m"),
)


class PlantsView(StateTable):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(context, "Plants", parent)
        self.row_chosen.connect(context.set_plant_index)
        context.plant_changed.connect(self._follow_plant)

    def _fill(self) -> None:
        state, units = self._state, self._context.units
        plants, planned = (state.plants, state.plan is not None) if state else ((), False)
        headers = ["Plant"]
        for name, measure, _ in _COLUMNS:
            symbol = units.symbol(measure)
            headers += [f"{name}\n({symbol})", *["Plan\n"] * planned]
        rows = [self._row(row, plant) for row, plant in enumerate(plants)]
        off = {
            row
            for row, plant in enumerate(plants)
            if plant.trip or (plant.plan and plant.plan.status is PlanStatus.OFF_PLAN)
        }
        self.set_rows([*headers, "Units"], rows, off)
        self._follow_plant()

    def _row(self, row: int, now: PlantState) -> list[Cell]:
        plant, units = self._context.workspace.cascade.plants[row], self._context.units
        status = now.plan.status if now.plan else PlanStatus.ON_PLAN
        cells = [Cell.elided(plant.label, self, 112, *_MARKS[status])]
        for _, measure, field in _COLUMNS:
            for source in filter(None, (now, now.plan)):
                value = units.from_si(measure, getattr(source, field))
                cells.append(
                    Cell.number(value, units.decimals(measure) * (measure is Measure.LEVEL))
                )
        each = (f"{u.id}: {s.status.value}" for u, s in zip(plant.units, now.units, strict=False))
        return [*cells, Cell(units_text(now, len(plant.units), ""), tooltip="\n".join(each))]

    def _follow_plant(self) -> None:
        if self.current_row != self._context.plant_index < self.model().rowCount():
            self.set_current_row(self._context.plant_index)
