"""The choice of indicators to search for, and the dams to compare."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QDoubleSpinBox,
    QGridLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from hqdesk.core.errors import InputError
from hqdesk.studies.dam.design import HIGHEST_M, MOST_OUTLETS, DamLayout
from hqdesk.studies.dam.indicators import INDICATORS
from hqdesk.studies.dam.settings import MOST_LAYOUTS, DamSettings

from ....units import Measure, Units
from ....widgets.form_dialog import FormDialog
from ....widgets.label import Label

_HEIGHTS = {"dead_m": "Dead storage", "active_m": "Nominal level", "crest_m": "Crest"}


class ObjectivesDialog(FormDialog):
    chosen = Signal(object)

    def __init__(self, objectives: Sequence[str], parent: QWidget) -> None:
        intro = "The search looks for the policies that trade these off best. Two to four do well."
        super().__init__("Indicators to search for", intro, "Search", parent, 760)
        self.form.setVerticalSpacing(4)
        self.ticks = {key: QCheckBox(each.label, self) for key, each in INDICATORS.items()}
        for key, tick in self.ticks.items():
            tick.setChecked(key in objectives)
            self.form.addRow(tick, Label(INDICATORS[key].meaning, "muted", self, wrap=True))

    def submit(self) -> None:
        if keys := tuple(key for key, tick in self.ticks.items() if tick.isChecked()):
            self.chosen.emit(keys)
            self.accept()
        else:
            self.object_to("Choose at least one indicator.")


class _LayoutRow:
    def __init__(self, layout: DamLayout, name: str, units: Units, parent: QWidget) -> None:
        self._layout, self._units = layout, units
        self.name = QLineEdit(name, parent, maxLength=24, placeholderText="Not used")
        self.heights = {key: QDoubleSpinBox(parent, decimals=2) for key in _HEIGHTS}
        for key, spin in self.heights.items():
            spin.setRange(0, units.from_si(Measure.LEVEL, float(HIGHEST_M)))
            spin.setValue(units.from_si(Measure.LEVEL, float(getattr(layout, key))))
        self._shown = {key: spin.value() for key, spin in self.heights.items()}
        self.outlets = QSpinBox(parent, minimum=1, maximum=MOST_OUTLETS, value=layout.outlets)
        self.widgets: list[QWidget] = [self.name, *self.heights.values(), self.outlets]

    def layout(self) -> DamLayout:
        """A height that was not touched keeps its digits."""
        heights = {
            key: self._units.to_si(Measure.LEVEL, spin.value())
            for key, spin in self.heights.items()
            if spin.value() != self._shown[key]
        }
        name = self.name.text().strip()
        return replace(self._layout, name=name, outlets=self.outlets.value(), **heights)


class LayoutsDialog(FormDialog):
    chosen = Signal(object)

    def __init__(
        self, layouts: Sequence[DamLayout], sized: DamLayout, units: Units, parent: QWidget
    ) -> None:
        intro = (
            "Name a row to use it, and clear its name to drop it. Heights are above the river "
            "bed. No dam and the sized dam are always compared."
        )
        super().__init__("Dams to compare", intro, "Compare", parent, 740)
        spare = [(sized, "")] * (MOST_LAYOUTS - len(layouts))
        given = [(layout, layout.name) for layout in layouts]
        self.rows = [_LayoutRow(layout, name, units, self) for layout, name in given + spare]
        heights = (units.titled(name, Measure.LEVEL) for name in _HEIGHTS.values())
        grid = QGridLayout()
        grid.setHorizontalSpacing(12)
        for column, title in enumerate(["Name", *heights, "Outlets"]):
            grid.addWidget(Label(title, "muted", self), 0, column)
            for number, row in enumerate(self.rows, 1):
                row.widgets[column].setAccessibleName(f"{title} of dam {number}")
                grid.addWidget(row.widgets[column], number, column)
        self.form.addRow(grid)

    def submit(self) -> None:
        try:
            layouts = tuple(row.layout() for row in self.rows if row.name.text().strip())
            DamSettings(layouts=layouts)
        except InputError as error:
            self.object_to(str(error))
        else:
            self.chosen.emit(layouts)
            self.accept()
