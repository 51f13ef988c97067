"""The river's large figures."""

import math

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.state import RiverState
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.buffer import buffer_text

from ...units import NO_VALUE, Measure, Units
from ...widgets.card import GAP, FigureTile
from ...widgets.layouts import row_of
from .words import loss_text


class RiverFigures(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.shortest = FigureTile("Shortest buffer", "The least time to act after a trip", self)
        self.power = FigureTile("Power", "The sum over the plants", self)
        self.loss = FigureTile("Lost head", "What the buffers above their ranges cost", self)
        row = row_of(owner=self, spacing=GAP)
        for tile, stretch in ((self.shortest, 7), (self.power, 5), (self.loss, 5)):
            tile.note.setWordWrap(False)
            tile.setMinimumWidth(120)  # or a longer figure would move the columns
            row.addWidget(tile, stretch)

    def show_state(self, cascade: Cascade, state: RiverState | None, units: Units) -> None:
        plants = state.plants if state else ()
        known = [row for row, plant in enumerate(plants) if math.isfinite(plant.buffer_h)]
        powers = [plant.power_mw for plant in plants if math.isfinite(plant.power_mw)]
        count = len(cascade.plants)

        def basis(counted: int, whole: str) -> str:
            return whole if counted == count else f"{counted} of {count} plants"

        if known:
            least = min(known, key=lambda row: plants[row].buffer_h)
            where = self.shortest.note.fontMetrics().elidedText(
                f"at {cascade.plants[least].label}", Qt.TextElideMode.ElideRight, 190
            )
            self.shortest.set_value(
                buffer_text(plants[least].buffer_h), "", basis(len(known), where)
            )
            lost = loss_text(sum(plants[row].lost_mwh_per_day for row in known))
            self.loss.set_value(
                lost,
                "MWh",
                "a day" if len(known) == count else f"a day, at {len(known)} of {count}",
            )
        else:
            for tile in (self.shortest, self.loss):
                tile.set_value(NO_VALUE, "", "no data")
        if powers:
            whole = f"of {units.text(Measure.POWER, sum(p.capacity_mw for p in cascade.plants), 0)}"
            self.power.set_value(
                units.number(Measure.POWER, sum(powers), 0), "MW", basis(len(powers), whole)
            )
        else:
            self.power.set_value(NO_VALUE, "", "no data")
