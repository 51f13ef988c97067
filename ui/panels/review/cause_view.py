"""Where the saving came from: the parts for the river and the selected plant."""

import numpy as np
from PySide6.QtWidgets import QWidget

from hqdesk.core.timeline import HOUR

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.charts.time_plot import TimePlot
from ...widgets.layouts import column_of
from ...widgets.table import Cell, Table
from .findings import Findings

_END_STATE = "Water run in hours of better yield, or left where it is worth more."


class CauseView(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._findings: Findings | None = None
        self.table = Table(context, "Saving by cause", self, fit=True)
        self.plot = TimePlot(context, "Saving by cause", self)
        self.plot.add_panel("gain", "This plant's gain", Measure.POWER)
        self.plot.setMinimumHeight(140)
        column_of(self.table, (self.plot, 1), owner=self, spacing=4, margins=(0, 4, 0, 0))
        context.plant_changed.connect(self._draw)

    def show_findings(self, findings: Findings | None) -> None:
        self._findings = findings
        self.plot.show_all()
        self._draw()

    def _draw(self) -> None:
        if self._findings is None:
            self.table.set_rows([], [])
            self.plot.clear()
            return
        result = self._findings.result
        causes, edges = result.judged.best.assessment.causes_mwh, result.review.timeline.edges
        parts = np.array([*causes.values()])
        own = parts[:, self._context.plant_index]

        def row(name: str, sums: np.ndarray) -> list[Cell | str]:
            tips = [""] * (len(sums) - 1) + [_END_STATE, ""]
            pairs = zip([*sums, sums.sum()], tips, strict=True)
            return [name, *(Cell.number(value, 1, True, tip) for value, tip in pairs)]

        self.table.set_rows(
            ["MWh", *(cause.label for cause in causes), "In all"],
            [row("Whole river", parts.sum((1, 2))), row("This plant", own.sum(1))],
        )
        step_h = (edges[1] - edges[0]) / HOUR
        for cause, gains in zip(causes, own, strict=True):
            self.plot.set_steps("gain", Role(cause.value), edges, gains / step_h, cause.label)
