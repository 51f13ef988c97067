"""Where the saving came from: the advice, and the parts for the river and the selected plant."""

import numpy as np
from PySide6.QtWidgets import QVBoxLayout, QWidget

from hqdesk.timeline import HOUR

from ...context import Context
from ...theme import Role
from ...units import Measure, number_text
from ...widgets.label import Label
from ...widgets.table import Cell, Table
from ...widgets.time_plot import TimePlot
from .findings import Causes

_END_STATE = "Water run at another yield than that at which what is left is valued."


class CauseView(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._causes: Causes | None = None
        self.advice = Label("", "body", self, wrap=True)
        self.afterwords = Label("", "caption", self, wrap=True)
        self.table = Table(context, "Saving by cause", self, fit=True)
        self.plot = TimePlot(context, "Saving by cause", self)
        self.plot.add_panel("gain", "This plant's gain", Measure.POWER)
        self.plot.setMinimumHeight(140)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(4)
        for each in (self.advice, self.afterwords, self.table):
            column.addWidget(each)
        column.addWidget(self.plot, 1)
        context.plant_changed.connect(self._draw)
        context.units_changed.connect(self._draw)

    def show_causes(self, causes: Causes | None) -> None:
        self._causes = causes
        self.plot.show_all()
        self._draw()

    def _draw(self) -> None:
        found, context = self._causes, self._context
        if found is None:
            self.advice.clear()
            self.afterwords.clear()
            self.table.set_rows([], [])
            self.plot.clear()
            return
        lines = [
            f"{place}. {each.text}: {number_text(each.gain_mwh, int(each.gain_mwh < 10))} MWh."
            for place, each in enumerate(found.advice[context.units], 1)
        ]
        self.advice.setText("\n".join(lines) or "No part of the saving is large enough to act on.")
        self.afterwords.setText(" ".join(found.afterwords[context.units]))
        parts = np.array([*found.parts_mwh.values()])
        own = parts[:, context.plant_index]

        def row(name: str, sums: np.ndarray) -> list[Cell | str]:
            tips = [""] * (len(sums) - 1) + [_END_STATE, ""]
            pairs = zip([*sums, sums.sum()], tips, strict=True)
            return [name, *(Cell.number(value, 1, True, tip) for value, tip in pairs)]

        self.table.set_rows(
            ["MWh", *(cause.label for cause in found.parts_mwh), "In all"],
            [row("Whole river", parts.sum((1, 2))), row("This plant", own.sum(1))],
        )
        step_h = (found.edges[1] - found.edges[0]) / HOUR
        for cause, gains in zip(found.parts_mwh, own, strict=True):
            self.plot.set_steps("gain", Role(cause.value), found.edges, gains / step_h, cause.label)
