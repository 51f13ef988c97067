"""The review's four large figures."""

from PySide6.QtWidgets import QWidget

from ...units import NO_VALUE, counted, number_text
from ...widgets.card import GAP, FigureTile
from ...widgets.layouts import row_of
from .findings import Findings


class ReviewFigures(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.saving = FigureTile(
            "Saving",
            "The energy that hindsight leaves in the reservoirs and on its way between them, "
            "beyond what the real operation left. "
            "It is scored by models that the optimizer did not see.",
        )
        self.advice = FigureTile(
            "From the advice", "What the advised moves gain together, replayed in the simulator."
        )
        self.buffer = FigureTile(
            "Shortest buffer",
            "With hindsight, and as run. No buffer is made shorter than its suitable range.",
        )
        self.starts = FigureTile(
            "Unit starts",
            "From as many as the real operation had, to as many as hindsight needs. Those in the "
            "hours after the period count too.",
        )
        self._tiles = (self.saving, self.advice, self.buffer, self.starts)
        row_of(*((tile, 1) for tile in self._tiles), owner=self, spacing=GAP)

    def show_findings(self, findings: Findings) -> None:
        saved, net = findings.saved_mwh, findings.net_mwh
        self.saving.set_value(_energy(saved), "MWh", f"{_energy(net)} net of starts")
        advice = findings.result.advice
        if count := len(advice.moves):
            self.advice.set_value(_energy(advice.gain_mwh), "MWh", f"in {counted(count, 'move')}")
        else:
            self.advice.set_value("none", note="no move gains enough")
        was, new = findings.schedules.simulated.account, findings.schedules.optimized.account
        self.buffer.set_value(findings.buffers[1], note=f"as run {findings.buffers[0]}")
        run, best = (each.starts + each.starts_after for each in (was, new))
        if run == best:
            self.starts.set_value(number_text(run), note="either way")
        else:
            self.starts.set_value(
                number_text(best - run, signed=True), note=f"from {run} to {best}"
            )

    def blank(self) -> None:
        for tile in self._tiles:
            tile.set_value(NO_VALUE, note=" ")  # the note keeps its line, and the page its shape


def _energy(energy_mwh: float) -> str:
    return number_text(energy_mwh, int(abs(energy_mwh) < 10))
