"""The controls that belong to one tab of the answer."""

from datetime import date

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QPushButton, QSlider, QWidget

from hqdesk.studies.dam.design import REPORT_LAYOUTS, DamLayout
from hqdesk.studies.dam.indicators import INDICATORS
from hqdesk.studies.dam.settings import SIZED
from hqdesk.studies.dam.workflow import DamStudy

from ....widgets.inputs import combo_box
from ....widgets.label import Label, tooltip_text
from ....widgets.layouts import STRETCH, row_of


def _combo(name: str, tip: str, parent: QWidget) -> QComboBox:
    combo = combo_box(name, parent, tip=tooltip_text(tip))
    combo.setMaxVisibleItems(12)
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
    return combo


def _fill(combo: QComboBox, items: dict[str, object], chosen: object) -> None:
    combo.clear()
    for text, value in items.items():
        combo.addItem(text, value)
    combo.setCurrentIndex(max(combo.findData(chosen), 0))


class AlternativesBar(QWidget):
    chosen = Signal(object)

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._own: tuple[DamLayout, ...] = ()
        tip = "Leccardi's dams were drawn for the Doubs at Châtelot, and suit a river of its size."
        self.sets = _combo("Dams to compare", tip, self)
        self.sets.addItems(["Variations of the sized dam", "Leccardi's A1, A2 and A5"])
        self.sets.activated.connect(self._choose)
        self.edit = QPushButton("Edit the dams…", self, autoDefault=True)
        self.drawn = _combo("What is drawn", "", self)
        self.drawn.addItems(["Release", "Power"])
        self.controls = (self.drawn, self.sets, self.edit)
        draw, compare = Label("Draw", "muted"), Label("Compare with", "muted")
        row_of(draw, self.drawn, STRETCH, compare, self.sets, self.edit, owner=self)

    @property
    def draws_power(self) -> bool:
        return self.drawn.currentIndex() == 1

    def show_layouts(self, layouts: tuple[DamLayout, ...]) -> None:
        if layouts not in ((), REPORT_LAYOUTS):
            self._own = layouts
            if self.sets.count() < 3:
                self.sets.addItem("My own dams")
        self.sets.setCurrentIndex(((), REPORT_LAYOUTS, self._own).index(layouts))

    def _choose(self, index: int) -> None:
        self.chosen.emit(((), REPORT_LAYOUTS, self._own)[index])


class PolicyBar(QWidget):
    moved = Signal()
    """What is to be shown of the search has changed."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.dam = _combo("Dam", "The dam whose policies are searched.", self)
        self.indicators = QPushButton("Indicators…", self, autoDefault=True)
        self.indicators.setToolTip(tooltip_text("Choose what the search is to trade off."))
        self.across = _combo("Across the plot", "The indicator across the plot.", self)
        self.up = _combo("Up the plot", "The indicator up the plot.", self)
        self._caption = Label("", "muted", self)
        self.slider = QSlider(Qt.Orientation.Horizontal, self)
        self.slider.setMinimum(1)
        self.slider.setMinimumWidth(80)
        self.slider.setAccessibleName("Generation")
        self.slider.setToolTip(tooltip_text("Go back to see how the search found its policies."))
        self.year = _combo("Year", "The year whose levels and flows are drawn.", self)
        self._plot = Label("Plot", "muted", self)
        self._viewing = (self._plot, self.across, self.up, self._caption, self.slider, self.year)
        self.controls = (self.dam, self.indicators, self.across, self.up, self.slider, self.year)
        row = row_of(Label("Dam", "muted"), self.dam, self.indicators, *self._viewing, owner=self)
        row.setStretchFactor(self.slider, 100)
        row.addStretch(1)
        self.slider.valueChanged.connect(self._slide)
        for combo in (self.across, self.up, self.year):
            combo.activated.connect(self.moved)

    def show_study(self, study: DamStudy) -> None:
        """Without a signal, and at the last generation."""
        dams = [name for name, each in study.comparison.alternatives.items() if each.dam]
        _fill(self.dam, {name: name for name in dams}, study.settings.search_dam or SIZED)
        for widget in self._viewing:
            widget.setVisible(study.search is not None)
        if study.search is None:
            return
        keys = study.search.objectives
        for combo, key in ((self.across, keys[0]), (self.up, keys[min(1, len(keys) - 1)])):
            _fill(combo, {INDICATORS[each].label: each for each in keys}, key)
            combo.setVisible(len(keys) > 2)
        self._plot.setVisible(len(keys) > 2)
        days = map(date.fromordinal, study.comparison.site.ordinals.tolist())
        years = {str(day.year): day.year for day in days}
        _fill(self.year, {"All years": 0, **years}, self.year.currentData())
        count = len(study.search.evolution.costs)
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(count)
            self.slider.setValue(count)
        self._name_generation()
        self._caption.setMinimumWidth(self._caption.sizeHint().width() + 4)

    def _slide(self) -> None:
        self._name_generation()
        self.moved.emit()

    def _name_generation(self) -> None:
        self._caption.setText(f"Generation {self.slider.value()} of {self.slider.maximum()}")
