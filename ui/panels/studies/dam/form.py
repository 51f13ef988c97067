"""What the controls of the tab ask for, as the engine takes it."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from hqdesk.core.schema import typed
from hqdesk.studies.dam.settings import DamSettings
from hqdesk.studies.dam.workflow import FlowSource, run_inputs

from ....widgets.analysis import Analysis
from ....widgets.source_picker import SourcePicker
from . import fields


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
        for key in fields.AUTOMATIC:
            (view.controls.widgets | view.settings.widgets)[key].setSpecialValueText("Automatic")
        for signal in (view.controls.changed, view.settings.changed, self.picker.changed):
            signal.connect(self._take_change)
        view.context.data_changed.connect(self._follow_river)
        view.context.plant_changed.connect(self._follow_plant)

    @property
    def is_default(self) -> bool:
        usual = fields.values_of(DamSettings())
        return not self.chosen and usual.items() <= self._view.values().items()

    def source(self) -> FlowSource:
        plant = self._view.controls.values()["plant"]
        return FlowSource(self.picker.path, self.picker.options, self._context.workspace, plant)

    def settings(self) -> DamSettings:
        return fields.settings_of(self._view.values(), self.chosen)

    def inputs(self) -> dict[str, Any]:
        return run_inputs(self.source(), self.settings())

    def restore(self, inputs: dict[str, Any]) -> None:
        """Without a signal."""
        settings = typed(DamSettings, inputs["settings"])
        self.picker.set_path(inputs["file"] and Path(inputs["file"]))
        self._view.controls.set_shown("plant", self.picker.path is None)
        plant = inputs["plant"] or self._context.workspace.cascade.ids[0]
        self._view.set_values(fields.values_of(settings) | {"plant": plant})
        self.chosen = {key: getattr(settings, key) for key in fields.FIELDLESS}

    def reset(self) -> None:
        self._view.set_values(fields.values_of(DamSettings()))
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
