"""What the operator watches: the schematic, the gauges, the alerts and the selected plant."""

import math
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from hqdesk.monitoring.state import RiverState
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.buffer import buffer_text

from ...context import Context
from ...units import NO_VALUE, Measure, Units
from ...widgets.card import GAP, Card, FigureTile
from ...widgets.label import Label
from ...widgets.layouts import add_to, column_of, row_of
from . import words
from .alert_card import AlertCard
from .gauges import GaugeBoard
from .plan_bar import PlanBar as PlanBar
from .plant_card import PlantCard
from .schematic_pane import SchematicPane
from .words import loss_text

if TYPE_CHECKING:
    from hqdesk.monitoring.feeds.snapshot import Snapshot


_THREE_COLUMNS_PX, _TWO_GAUGES_PX, _FIGURES_PX = 1480, 1060, 720
_LEGEND_FROM_PX = 540
_LEAST = QSize(750, 440)
_LEGEND = (
    "Buffer: hours until overflow if the {what}. Blue is the suitable range, the arrow the last "
    "hour's change. Dry: at the lower limit, if the water from upstream stops."
)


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


class RiverDesk(QWidget):
    """Its columns depend on its size alone, so that nothing moves as the figures change."""

    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context, self._cascade = context, context.workspace.cascade
        self._own_card = True
        self._left = Card(parent=self)
        self.pane = SchematicPane(context, self._left)
        add_to(self._left.body, self.pane, margins=(4, 4, 4, 3))

        self._middle = QWidget(self)
        self.board = GaugeBoard(context, self._middle)
        self.legend = Label("", "caption", self._middle, wrap=True)
        column_of((self.board, 1), self.legend, owner=self._middle, spacing=4)

        self.figures = RiverFigures(self)
        self.alerts = AlertCard(context, self)
        self.plant = PlantCard(context, self)
        self.setMinimumSize(_LEAST)

    def sentence(self, snapshot: "Snapshot") -> str:
        return words.sentence(self._cascade, snapshot, self._context.units)

    def show_snapshot(self, snapshot: "Snapshot") -> None:
        cascade, units, state = self._cascade, self._context.units, snapshot.state
        self._select_tightest(snapshot)
        self.board.gauges.set_faces(words.faces(cascade, snapshot, units))
        self.pane.schematic.set_looks(words.looks(cascade, snapshot, units))
        what = "turbines stop" if snapshot.settings.turbines_only else "plant stops"
        self.legend.setText(_LEGEND.format(what=what))
        self.figures.show_state(cascade, state, units)
        listed = [len(entry.consequences) for entry in self.alerts.list.entries]
        self.alerts.show_snapshot(snapshot)
        self.plant.show_state(state, snapshot.replay is not None)
        if listed != [len(entry.consequences) for entry in self.alerts.list.entries]:
            self._arrange()

    def go_to_alerts(self) -> None:
        (self.alerts.list if self.alerts.list.entries else self.alerts.log).setFocus()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def _select_tightest(self, snapshot: "Snapshot") -> None:
        """Once, unless a plant is chosen. The first plant is often a lake with nothing to show."""
        if snapshot.state is not None and not self._context.plant_is_chosen:
            plants = enumerate(snapshot.state.plants)
            if known := [(plant.buffer_h, row) for row, plant in plants if plant.buffer_h >= 0]:
                self._context.set_plant_index(min(known)[1])

    def _arrange(self) -> None:
        width, height = self.width(), self.height()
        left = self._arrange_river(width, height) + GAP
        top, side = 0, width - left
        self.figures.setVisible(height >= _FIGURES_PX and side >= 560)
        if not self.figures.isHidden():
            self.figures.setGeometry(left, 0, side, self.figures.sizeHint().height())
            top = self.figures.height() + GAP
        listed = len(self.alerts.list.entries)
        under = sum(len(entry.consequences) for entry in self.alerts.list.entries)
        spare = height - top - GAP - 340
        most = max(min(spare, round(0.34 * height)), 182 if under else 128)
        alerts = min(46 + 82 * listed + 36 * under, most)
        self.alerts.setGeometry(left, top, side, alerts)
        top += alerts + GAP
        self.plant.setGeometry(left, top, side, height - top)
        self.setMinimumHeight(_LEAST.height() + 46 * bool(listed))

    def _arrange_river(self, width: int, height: int) -> int:
        """Place the schematic and the gauges, and give their right edge."""
        count, wide = len(self._cascade.plants), width >= _THREE_COLUMNS_PX
        stacked = 128 * count + 56
        if width >= _TWO_GAUGES_PX and stacked + 70 * count + 100 <= height:
            self._place_schematic(True)  # a small river has room for it under its gauges
            self.legend.show()
            self._middle.setGeometry(0, 0, 480, stacked)
            self._left.setGeometry(0, stacked + GAP, 480, height - stacked - GAP)
            return 480
        self._place_schematic(wide)
        self._left.setGeometry(0, 0, round(0.29 * width), height)
        left = self._left.width() + GAP if wide else 0
        gauges = max(round((0.345 if wide else 0.48) * width), 546)
        self.legend.setVisible(height >= _LEGEND_FROM_PX or count <= 12)
        self._middle.setGeometry(left, 0, gauges if width >= _TWO_GAUGES_PX else 280, height)
        return left + self._middle.width()

    def _place_schematic(self, own_card: bool) -> None:
        if own_card == self._own_card:
            return
        self._own_card = own_card
        self.plant.host(None if own_card else self.pane)
        if own_card:
            self._left.body.addWidget(self.pane)
            self.pane.show()
        self._left.setVisible(own_card)
