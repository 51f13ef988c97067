"""What all pages share."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from hqdesk.network.plant import Plant
from hqdesk.scheduling.forecast_inputs import ForecastInputs
from hqdesk.storage.workspace import Workspace

from .jobs import Jobs
from .theme import Theme
from .units import Units
from .watch import Watch

if TYPE_CHECKING:
    from hqdesk.scheduling.plan import Plan
    from hqdesk.simulation.river import RiverModel


@dataclass(frozen=True)
class OfferedPlan:
    """A schedule that another page has made, and one to show beside it."""

    river: "RiverModel"
    name: str
    plan: "Plan"
    other_name: str
    other: "Plan"


class ShellAction(Enum):
    IMPORT = auto()
    EXPORT = auto()
    CALIBRATE = auto()
    OUTAGES = auto()
    RELOAD = auto()
    """Open the workspace again, as its description has changed."""

    @property
    def job_key(self) -> str:
        return f"shell.{self.name.lower()}"


class Context(QObject):
    """The open workspace, the selection that carries across pages, jobs, the watch and looks."""

    workspace_changed = Signal()
    data_changed = Signal()
    """Measurements were added, or the river was calibrated."""
    reviews_added = Signal()
    """By another program."""
    shift_changed = Signal()
    """A plan was put in force, or an outage or a note entered, here or by another program."""
    replan_requested = Signal(object)
    """With the units, as `PLANT.UNIT`, that a drill takes out. None for the river as it is."""
    plant_changed = Signal()
    day_changed = Signal()
    units_changed = Signal()
    page_requested = Signal(str)
    alerts_requested = Signal()
    action_requested = Signal(object)
    handed_over = Signal()
    plan_offered = Signal()
    told = Signal(str)
    complained = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.jobs = Jobs(self)
        self.jobs.unhandled_error.connect(self.complained)
        self.watch = Watch(self.jobs, self)
        self.watch.complained.connect(self.complained)
        self.data_changed.connect(self.watch.reload)
        self.shift_changed.connect(self.watch.reload_plan)
        self.theme = Theme(self)
        self._workspace: Workspace | None = None
        self._plant_index = 0
        self._day = date.min
        self.day_is_chosen = self.plant_is_chosen = False
        self._units = Units.METRIC
        self.forecast_inputs: ForecastInputs | None = None
        """What waits for the Schedule page, which takes it away."""
        self.offered_plan: OfferedPlan | None = None
        """The same."""

    @property
    def has_workspace(self) -> bool:
        return self._workspace is not None

    @property
    def workspace(self) -> Workspace:
        """Pages exist only while there is one."""
        if self._workspace is None:
            raise RuntimeError("no workspace is open")
        return self._workspace

    def set_workspace(self, workspace: Workspace) -> None:
        """Select its first plant and yesterday. Only `workspace_changed` is sent."""
        self._workspace, self._plant_index, self._day = workspace, 0, workspace.yesterday()
        self.day_is_chosen = self.plant_is_chosen = False
        self.forecast_inputs = self.offered_plan = None
        self.workspace_changed.emit()

    @property
    def plant_index(self) -> int:
        """The selected plant's place in `workspace.cascade.plants`."""
        return self._plant_index

    @property
    def plant(self) -> Plant:
        return self.workspace.cascade.plants[self._plant_index]

    def set_plant_index(self, index: int) -> None:
        """Qt's -1 for "no row" leaves the selection as it is."""
        if not 0 <= index < len(self.workspace.cascade.plants):
            return
        self.plant_is_chosen = True
        if index != self._plant_index:
            self._plant_index = index
            self.plant_changed.emit()

    def select_previous_plant(self) -> None:
        self.set_plant_index(self._plant_index - 1)

    def select_next_plant(self) -> None:
        self.set_plant_index(self._plant_index + 1)

    def select_plant(self, plant_id: str) -> None:
        """One that the river does not have leaves the selection as it is."""
        if plant_id in (ids := self.workspace.cascade.ids):
            self.set_plant_index(ids.index(plant_id))

    @property
    def day(self) -> date:
        return self._day

    def set_day(self, day: date) -> None:
        if day != self._day:
            self._day, self.day_is_chosen = day, True
            self.day_changed.emit()

    @property
    def units(self) -> Units:
        return self._units

    def set_units(self, units: Units) -> None:
        if units is not self._units:
            self._units = units
            self.units_changed.emit()

    def show_page(self, key: str) -> None:
        self.page_requested.emit(key)

    def send_to_schedule(self, forecast_inputs: ForecastInputs) -> None:
        self.forecast_inputs = forecast_inputs
        self.show_page("schedule")
        self.handed_over.emit()

    def open_as_schedule(self, offered: OfferedPlan) -> None:
        self.offered_plan = offered
        self.show_page("schedule")
        self.plan_offered.emit()

    def request(self, action: ShellAction) -> None:
        self.action_requested.emit(action)

    def request_import(self) -> None:
        self.request(ShellAction.IMPORT)

    @property
    def import_button(self) -> tuple[str, Callable[[], None]]:
        """For a page that has no measurements to show."""
        return "Import measurements…", self.request_import

    def announce_data(self, text: str) -> None:
        """Say what was stored, and have the pages read it."""
        self.tell(text)
        self.data_changed.emit()

    def announce_shift(self, text: str) -> None:
        """Say what was entered in the shift log, and have the watch and the pages read it."""
        self.tell(text)
        self.shift_changed.emit()

    def request_replan(self) -> None:
        self.replan_requested.emit(None)

    def tell(self, text: str) -> None:
        """Say in the status strip, for a while, what was done."""
        self.told.emit(text)

    def complain(self, text: str) -> None:
        """Say above the page what went wrong, until the operator dismisses it."""
        self.complained.emit(text)
