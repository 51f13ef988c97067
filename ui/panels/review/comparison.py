"""The energy balance of the real operation beside hindsight's."""

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from ...context import Context
from ...units import Measure
from ...widgets.card import Card
from ...widgets.table import Cell, Table

if TYPE_CHECKING:
    from hqdesk.review.wording import Line

_MEASURES = {"MWh": Measure.ENERGY, "m3": Measure.VOLUME, "": Measure.COUNT}


class ComparisonCard(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self._lines: list[Line] = []
        self._blank = False
        self.table = Table(context, "Review comparison", self, fit=True, compact=True)
        self.body.setContentsMargins(8, 8, 8, 8)
        self.body.setSpacing(2)
        self.body.addWidget(self.table)
        self.add_footnote(
            "Simulated is the real operation, replayed in the model. "
            "What is left is counted from its end state."
        )
        context.units_changed.connect(self._fill)

    def show_lines(self, lines: "list[Line]") -> None:
        self._lines, self._blank = lines, False
        self._fill()

    def blank(self) -> None:
        self._blank = True
        self._fill()

    def _fill(self) -> None:
        energies = [row for row, line in enumerate(self._lines) if line.unit == "MWh"]
        self.table.set_rows(
            ["Whole river", "Simulated", "Optimized", "Difference"],
            [self._row(line) for line in self._lines],
            bold_rows=energies[-1:],
        )
        self.table.setMinimumHeight(self.table.sizeHint().height())

    def _row(self, line: "Line") -> list[Cell | str]:
        units, measure = self._context.units, _MEASURES[line.unit]
        symbol = units.symbol(measure)
        values = (line.simulated, line.optimized, line.difference)
        cells = [
            Cell.amount(units, measure, None if self._blank else value, signed=column == 2)
            for column, value in enumerate(values)
        ]
        return [f"{line.label} ({symbol})" if symbol else line.label, *cells]
