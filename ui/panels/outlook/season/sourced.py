"""What the season policy's and the backup rule's tabs share."""

from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from hqdesk.core.errors import InputError

from ....context import Context
from ....new_day import NewDay
from ....widgets.analysis import Analysis
from ....widgets.controls import Control
from ....widgets.inputs import push_button
from ....widgets.source_picker import SourcePicker

BACKUP_COST = Control(
    "backup_cost", "Backup cost", 50, span=(0, 1e6), decimals=2, unit="a MWh", step=5
)
SHORTAGE_COST = Control(
    "shortage_cost",
    "Shortage cost",
    1000,
    span=(1, 10**8),
    unit="a MWh",
    step=100,
    tip="What it costs when a MWh that is needed cannot be supplied.",
)


class SourcedAnalysis(Analysis):
    """On the river or a file. A setting shows the figure in use until the user changes it."""

    def __init__(
        self,
        context: Context,
        name: str,
        fields: Sequence[Control],
        settings: Sequence[Control],
        parent: QWidget,
    ) -> None:
        super().__init__(context, name, fields, settings, parent)
        self.edits: dict[str, Any] = {}
        """The settings that the user has changed."""
        self._defaults = self._shown = self.settings.values()
        self._new_day = NewDay(context.workspace)
        self.source = SourcePicker(context, self)
        self.controls.add(self.source, first=True)
        self.reset_button = push_button("Usual settings", self, self.start_afresh)
        self.reset_button.setEnabled(False)
        self.settings.add(self.reset_button)
        self.source.changed.connect(self.start_afresh)
        self.settings.changed.connect(self._take_edit)
        context.data_changed.connect(self._follow_data)

    def start_afresh(self) -> None:
        self.edits = {}
        self.reset_button.setEnabled(False)
        self.show_settings(self._defaults)
        self.refresh()

    def show_settings(self, values: Mapping[str, Any]) -> None:
        self.settings.set_values(values)
        self._shown = self.settings.values()

    def show_failure(self, error: Exception) -> None:
        buttons = [("Choose a file…", self.source.choose_file)]
        if self.edits:
            buttons.insert(0, ("Usual settings", self.start_afresh))
        elif self.source.path is None and isinstance(error, InputError):
            buttons.insert(0, self.context.import_button)
        self.say(f"No {self.name} yet", str(error), *buttons)
        self.source.ask(error)

    def showEvent(self, event: QShowEvent) -> None:
        if self._new_day.has_begun() and self.source.path is None:
            self._follow_data()
        super().showEvent(event)

    def _take_edit(self) -> None:
        values = self.settings.values()
        self.edits |= {key: value for key, value in values.items() if value != self._shown[key]}
        self._shown = values
        self.reset_button.setEnabled(True)
        self.refresh()

    def _follow_data(self) -> None:
        if self.source.path is None:
            self.renew()
