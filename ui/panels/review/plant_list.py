"""The plants, with what hindsight changes at each. It makes the selection."""

from PySide6.QtWidgets import QWidget

from ...context import Context
from ...units import Measure
from ...widgets.card import Card
from ...widgets.layouts import add_to
from ...widgets.table import Cell, Table
from .findings import Schedules

_GAIN = Measure.LEVEL_DIFFERENCE
_LONGEST_NAME_PX = 200
_STRATEGIC = "A strategic reservoir: hindsight must release the same volume from it."


class PlantList(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self._schedules: Schedules | None = None
        self.table = Table(context, "Review by plant", self, compact=True, select="row")
        add_to(self.body, (self.table, 1), spacing=2, margins=(8, 8, 8, 8))
        self.add_footnote("Optimized minus as run. Choose a plant to plot it.")
        self._fill()
        self._follow_selection()
        self.table.row_chosen.connect(context.set_plant_index)
        self.table.clicked.connect(self._follow_selection)  # Ctrl+click would leave none marked
        context.plant_changed.connect(self._follow_selection)
        context.units_changed.connect(self._fill)

    def show_schedules(self, schedules: Schedules | None) -> None:
        self._schedules = schedules
        self._fill()

    def _fill(self) -> None:
        units, found = self._context.units, self._schedules
        metrics = self.table.fontMetrics()
        rows = []
        for row, plant in enumerate(self._context.workspace.cascade.plants):
            gains = (found.head_gain_m[row], found.end_level_gain_m[row]) if found else (None, None)
            mark, why = (" (strategic)", f"\n{_STRATEGIC}") if plant.strategic else ("", "")
            room = _LONGEST_NAME_PX - metrics.horizontalAdvance(mark)
            cells = [Cell.amount(units, _GAIN, gain, signed=True) for gain in gains]
            rows.append([Cell.elided(plant.label, self.table, room, mark, why), *cells])
        symbol = units.symbol(_GAIN)
        self.table.set_rows(["Plant", f"Mean head ({symbol})", f"End level ({symbol})"], rows)
        self.table.setMinimumWidth(self.table.sizeHint().width())

    def _follow_selection(self) -> None:
        self.table.set_current_row(self._context.plant_index)
