"""The form of a dam study, and what its controls ask of the engine."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from hqdesk.core.schema import typed
from hqdesk.network.cascade import Cascade
from hqdesk.studies.dam.settings import SPANS, DamSettings
from hqdesk.studies.dam.workflow import FlowSource, run_inputs

from ....units import Measure
from ....widgets.analysis import Analysis
from ....widgets.controls import Control
from ....widgets.selectors import plant_choices
from ....widgets.source_picker import SourcePicker

AUTOMATIC = {
    "target_mw": 0,
    "surface_km2": 0,
    "firm_flow_m3s": 0,
    "outlet_diameter_m": 0,
    "left_out_years": -1,
}
"""The lowest value of these fields reads "Automatic"."""
FIELDLESS = ("layouts", "search_dam", "objectives")


def _field(
    key: str,
    label: str,
    tip: str,
    decimals: int = 0,
    unit: str = "",
    measure: Measure | None = None,
) -> Control:
    _, low, high = SPANS[key]
    default = AUTOMATIC.get(key, getattr(DamSettings(), key))
    span = (AUTOMATIC.get(key, low), high)
    return Control(key, label, default, None, span, decimals, tip, unit, measure)


MAIN = (
    _field(
        "target_mw",
        "Power target",
        "The power that the firm flow is to give with the lake full. Automatic: what it gives at "
        "the plant's own head, or for a file at 70 m (230 ft).",
        2,
        "MW",
    ),
    _field(
        "surface_km2",
        "Lake surface",
        "The lake's surface, taken to be the same at every level. Automatic: such that the "
        "storage takes up a third of the head. Give the valley's own if you know it.",
        2,
        measure=Measure.AREA,
    ),
)
SETTINGS = (
    _field(
        "firm_flow_m3s",
        "Firm flow",
        "The release that must be possible on every day. Automatic: the flow that the river stays "
        "below on 45 % of the days.",
        2,
        measure=Measure.FLOW,
    ),
    _field(
        "outlet_diameter_m",
        "Outlet diameter",
        "Automatic: 0.56 m (1.84 ft), doubled or halved until a flood takes 5 to 20 outlets.",
        2,
        measure=Measure.LEVEL,
    ),
    _field("efficiency_percent", "Efficiency", "Of turbines and generators together.", 1, "%"),
    _field(
        "swing_percent",
        "Seasonal swing",
        "The target is this much higher in January and lower in July. Below zero, the reverse.",
        1,
        "%",
    ),
    _field("evaporation_mm", "Evaporation", "From the lake, all year round.", 1, "mm a day"),
    _field(
        "filling_flow_m3s",
        "Passed while filling",
        "The flow that goes on down the river while the lake first fills.",
        2,
        measure=Measure.FLOW,
    ),
    _field("population", "Policies", "How many the search holds in each generation."),
    _field("generations", "Generations", "How often the search makes new policies. 0: no search."),
    _field(
        "left_out_years",
        "Years left out",
        "The record's last years are kept from the search, to test its policies on. "
        "Automatic: a quarter of them.",
    ),
    _field("seed", "Seed", "The same seed gives the same search."),
)


def site_field(cascade: Cascade, chosen: str) -> Control:
    tip = "The dam stands where this plant does, and gets all the inflow above it."
    return Control("plant", "At", chosen, plant_choices(cascade.plants), tip=tip)


def values_of(settings: DamSettings) -> dict[str, Any]:
    values = {field.key: getattr(settings, field.key) for field in (*MAIN, *SETTINGS)}
    return {key: AUTOMATIC[key] if value is None else value for key, value in values.items()}


def settings_of(values: Mapping[str, Any], fieldless: Mapping[str, Any]) -> DamSettings:
    keys = (field.key for field in (*MAIN, *SETTINGS))
    given = {key: values[key] for key in keys if values[key] != AUTOMATIC.get(key)}
    return DamSettings(**given, **fieldless)


class DamForm(QObject):
    changed = Signal()
    river_changed = Signal()
    """The source is the workspace, and its measurements or its selected plant have changed."""

    def __init__(self, view: Analysis) -> None:
        super().__init__(view)
        self._view, self._context = view, view.context
        self.chosen: dict[str, Any] = {}
        """The settings that have no field."""
        self.picker = SourcePicker(view.context, view)
        view.controls.add(self.picker, first=True)
        for key in AUTOMATIC:
            (view.controls.widgets | view.settings.widgets)[key].setSpecialValueText("Automatic")
        for signal in (view.controls.changed, view.settings.changed, self.picker.changed):
            signal.connect(self._take_change)
        view.context.data_changed.connect(self._follow_river)
        view.context.plant_changed.connect(self._follow_plant)

    @property
    def is_default(self) -> bool:
        usual = values_of(DamSettings())
        return not self.chosen and usual.items() <= self._view.values().items()

    def source(self) -> FlowSource:
        plant = self._view.controls.values()["plant"]
        return FlowSource(self.picker.path, self.picker.options, self._context.workspace, plant)

    def settings(self) -> DamSettings:
        return settings_of(self._view.values(), self.chosen)

    def inputs(self) -> dict[str, Any]:
        return run_inputs(self.source(), self.settings())

    def restore(self, inputs: dict[str, Any]) -> None:
        """Without a signal."""
        settings = typed(DamSettings, inputs["settings"])
        self.picker.set_path(inputs["file"] and Path(inputs["file"]))
        self._view.controls.set_shown("plant", self.picker.path is None)
        plant = inputs["plant"] or self._context.workspace.cascade.ids[0]
        self._view.set_values(values_of(settings) | {"plant": plant})
        self.chosen = {key: getattr(settings, key) for key in FIELDLESS}

    def reset(self) -> None:
        self._view.set_values(values_of(DamSettings()))
        self.chosen = {}
        self.changed.emit()

    def _take_change(self) -> None:
        self._view.controls.set_shown("plant", self.picker.path is None)
        plant = self._context.workspace.cascade.ids.index(self.source().plant or "")
        if self.picker.path is None and plant != self._context.plant_index:
            self._context.set_plant_index(plant)  # which comes back as `river_changed`
        else:
            self.changed.emit()

    def _follow_plant(self) -> None:
        self._view.controls.set_value("plant", self._context.plant.id)
        self._follow_river()

    def _follow_river(self) -> None:
        if self.picker.path is None:
            self.river_changed.emit()
