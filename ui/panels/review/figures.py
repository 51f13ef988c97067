"""The review's four large figures."""

import math

from PySide6.QtWidgets import QHBoxLayout, QWidget

from hqdesk.timeline import HOUR

from ...units import NO_VALUE, number_text
from ...widgets.card import GAP
from ...widgets.figure_tile import FigureTile
from .findings import Findings


class Figures(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.saving = FigureTile(
            "Saving",
            "The energy that hindsight leaves in the reservoirs and on its way between them, "
            "beyond what the real operation left.",
        )
        self.produced = FigureTile(
            "Energy produced", "By the whole river as it was run, according to the model."
        )
        self.starts = FigureTile(
            "Unit starts", "From as many as the real operation had, to as many as hindsight needs."
        )
        self.error = FigureTile(
            "Model error",
            "How far the river's simulated power was from the measured in this period: the sum "
            "of each step's absolute error, as a share of the measured energy.",
        )
        self._tiles = (self.saving, self.produced, self.starts, self.error)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(GAP)
        for tile in self._tiles:
            row.addWidget(tile, 1)

    def show_findings(self, findings: Findings) -> None:
        saved, share = findings.saved_mwh, findings.saved_percent
        self.saving.set_value(
            number_text(saved, 1 if saved < 10 else 0),
            "MWh",
            "no output" if math.isnan(share) else f"{number_text(share, 2)} % of output",
        )
        edges = findings.errors.edges
        hours = (edges[-1] - edges[0]) / HOUR
        self.produced.set_value(number_text(findings.produced_mwh), note=f"MWh in {hours:g} h")
        run, best = findings.schedules.simulated.starts, findings.schedules.optimized.starts
        if run == best:
            self.starts.set_value(number_text(run), note="either way")
        else:
            self.starts.set_value(
                number_text(best - run, signed=True), note=f"from {run} to {best}"
            )
        error = findings.errors.power_error_percent
        if math.isnan(error):
            self.error.set_value("no data", note="on power")
        else:
            self.error.set_value(number_text(error, 2), "%", "of metered power")

    def blank(self) -> None:
        for tile in self._tiles:
            tile.set_value(NO_VALUE, note=" ")  # the note keeps its line, and the page its shape
