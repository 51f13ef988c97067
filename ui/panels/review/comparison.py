"""The real operation's energy, risk and wear beside hindsight's."""

import math
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import HOUR

from ...context import Context
from ...units import Measure
from ...widgets.card import Card
from ...widgets.inputs import tab_bar
from ...widgets.label import tooltip_text
from ...widgets.layouts import add_to
from ...widgets.table import Cell, Table
from .findings import AS_RUN

if TYPE_CHECKING:
    from hqdesk.review.text import ComparisonRow

_MEASURES = {
    "MWh": Measure.ENERGY,
    "m3": Measure.VOLUME,
    "m3/s": Measure.FLOW,
    "h": Measure.DURATION,
    "": Measure.COUNT,
}
_TABS = (
    (
        "E&nergy",
        "Both columns are replayed in the model. "
        "A gain that other models of the river do not confirm is subtracted. "
        "With levels returned: the saving that leaves the river as it really was, which"
        " the trend adds up.",
    ),
    (
        "Ris&k and wear",
        "Hindsight keeps each buffer in its suitable range, or as long as it really was. "
        "Times with a short buffer and flow changes are summed over the plants.",
    ),
)


class ComparisonCard(Card):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent=parent)
        self._context = context
        self._lines: tuple[list[ComparisonRow], list[ComparisonRow]] = [], []
        self._blank = False
        self.tabs = tab_bar("Comparison", self)
        for place, (title, tip) in enumerate(_TABS):
            self.tabs.addTab(title)
            self.tabs.setTabToolTip(place, tooltip_text(tip))
        self.table = Table(context, "Review comparison", self, fit=True, compact=True)
        add_to(self.body, self.tabs, self.table, spacing=2, margins=(8, 4, 8, 8))
        self.tabs.currentChanged.connect(self._fill)
        context.units_changed.connect(self._fill)

    def show_lines(self, energy: "list[ComparisonRow]", risk: "list[ComparisonRow]") -> None:
        self._lines, self._blank = (energy, risk), False
        self._fill()

    def blank(self) -> None:
        self._blank = True
        self._fill()

    def _fill(self) -> None:
        lines = self._lines[self.tabs.currentIndex()]
        self.table.set_rows(
            ["Whole river", AS_RUN, "Optimized", "Difference"],
            [self._row(line) for line in lines],
            bold_rows=[row for row, line in enumerate(lines) if line.is_total],
        )
        self.table.setMinimumHeight(self.table.sizeHint().height())

    def _row(self, line: "ComparisonRow") -> list[Cell | str]:
        units, measure = self._context.units, _MEASURES[line.unit]
        size = HOUR if measure is Measure.DURATION else 1
        cells = [
            ""
            if math.isnan(value)
            else Cell.amount(
                units, measure, None if self._blank else size * value, signed=column == 2
            )
            for column, value in enumerate((line.as_run, line.optimized, line.difference))
        ]
        return [units.titled(line.label, measure), *cells]
