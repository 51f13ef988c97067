"""The schematic with its legend and zoom buttons."""

from PySide6.QtWidgets import QToolButton, QWidget

from ...context import Context
from ...widgets.label import Label
from ...widgets.layouts import column_of, row_of
from ...widgets.schematic import Schematic

_LEGEND = "% level between limits · ↓ travel time · ≈ inferred"


class SchematicPane(QWidget):
    def __init__(self, context: Context, parent: QWidget) -> None:
        super().__init__(parent)
        self._context = context
        self.schematic = schematic = Schematic(context, context.workspace.cascade, self)
        foot = row_of(
            (Label(_LEGEND, "caption", self, wrap=True), 1), spacing=0, margins=(6, 0, 0, 0)
        )
        for text, tip, receiver in (
            ("−", "Zoom out (−)", schematic.zoom_out),
            ("+", "Zoom in (+)", schematic.zoom_in),
            ("Fit", "Show the whole river (0)", schematic.fit),
        ):
            button = QToolButton(self)
            button.setText(text)
            button.setToolTip(tip)
            button.setAccessibleName(tip)
            button.setProperty("kind", "flat")
            button.clicked.connect(receiver)
            foot.addWidget(button)
        column_of((schematic, 1), foot, owner=self, spacing=0)
        schematic.plant_chosen.connect(context.set_plant_index)
        context.plant_changed.connect(self._follow_plant)
        self._follow_plant()

    def _follow_plant(self) -> None:
        self.schematic.select(self._context.plant_index)
