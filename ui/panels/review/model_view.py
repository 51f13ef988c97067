"""The model beside the meters: the river's power, and the selected plant's levels."""

import numpy as np
from PySide6.QtWidgets import QWidget

from ...context import Context
from ...theme import Role
from ...units import Measure
from ...widgets.charts.time_plot import TimePlot
from ...widgets.label import Label
from ...widgets.layouts import column_of
from .findings import Findings

_EXPLANATION = (
    "Errors are model minus measured. Plants' errors can cancel in the sum; their absolute values "
    "cannot. Levels run uncorrected from the start, the forebay on the inflow expected then."
)


class ModelView(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self._findings: Findings | None = None
        self.plot = TimePlot(context, "Model against measurement", self)
        self.plot.add_panel(
            "power", "Whole river's power", Measure.POWER, weight=3, from_zero=False
        )
        self.plot.add_panel("error", "Its error", Measure.POWER, weight=2)
        self.plot.add_panel(
            "levels", "This plant's level error", Measure.LEVEL_DIFFERENCE, 2, from_zero=True
        )
        self.explanation = Label(_EXPLANATION, "caption", self, wrap=True)
        column_of((self.plot, 1), self.explanation, owner=self, spacing=2)
        context.plant_changed.connect(self._draw)

    def show_findings(self, findings: Findings | None) -> None:
        self._findings = findings
        self.plot.show_all()
        self._draw()

    def _draw(self) -> None:
        row, plot = self._context.plant_index, self.plot
        if self._findings is None:
            plot.clear()
            return
        found, edges = self._findings.model_check, self._findings.result.review.timeline.edges
        metered, summed = len(found.metered), found.metered or slice(None)
        plot.set_steps("power", Role.SIMULATED, edges, found.simulated_mw[summed].sum(0))
        plot.set_steps("power", Role.MEASURED, edges, found.measured_mw[summed].sum(0))
        plot.set_steps("error", Role.OTHER, edges, found.total_error_mw, "Error of the sum")
        plot.set_steps(
            "error", Role.NEUTRAL, edges, found.plantwise_error_mw, "Sum of absolute errors"
        )
        levels = {
            ("Forebay", Role.OTHER): found.forebay_error_m[row],
            ("Tailwater", Role.NEUTRAL): found.tailwater_error_m[row],
        }
        for (name, role), errors in levels.items():
            plot.set_line("levels", role, edges[1:], errors, name)
        plot.show_panel("error", metered > 0)

        notes = [_EXPLANATION]
        plants = len(self._context.workspace.cascade.plants)
        if metered == 0:
            notes.append("No power was measured.")
        elif metered < plants:
            notes.append(f"Only {metered} of {plants} plants have measured power.")
        notes += [
            f"This plant's {name.lower()} was not measured."
            for (name, _), errors in levels.items()
            if np.isnan(errors).all()
        ]
        self.explanation.setText(" ".join(notes))
