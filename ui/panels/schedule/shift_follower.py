"""Keeps the open schedule abreast of the shift: the plan in force, outages and measurements."""

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from hqdesk.core.progress import Progress
from hqdesk.core.timeline import Timeline
from hqdesk.monitoring.plan_in_force import STEP_S, Activation, activations, in_force
from hqdesk.network.outage import Outage
from hqdesk.simulation.records import Records
from hqdesk.storage.measurements import load_records
from hqdesk.storage.outages import stored_outages
from hqdesk.storage.workspace import Workspace

from ...context import Context
from .editor import ScheduleEditor

_SHIFT, _MEASURED = "schedule.shift", "schedule.measured"
_TICK_MS = 2000
_READ_EVERY_S = 60
"""On the river's clock, which may run fast in practice."""


class ShiftFollower(QObject):
    changed = Signal()
    """The activations were read, or time has passed."""
    replaced = Signal(object)
    """Another `Activation` has come into force."""
    measured = Signal(object)
    """The `Records` of the schedule's hours that have passed, or None."""

    def __init__(
        self, context: Context, editor: ScheduleEditor, recorded: list[Activation], parent: QWidget
    ) -> None:
        super().__init__(parent)
        self._context, self._editor, self._widget = context, editor, parent
        self._workspace, self._recorded = context.workspace, recorded
        self._read_at = self._workspace.now()
        self.current = in_force(recorded, self._read_at)
        timer = QTimer(self, interval=_TICK_MS)
        timer.timeout.connect(self.tick)
        timer.start()
        for signal in (context.shift_changed, editor.opened):
            signal.connect(self._read_shift)
        for signal in (context.data_changed, editor.opened):
            signal.connect(self._read_measurements)
        self._read_shift()
        self._read_measurements()

    def from_on(self, moment: float) -> list[Activation]:
        """Those in force then or later, in order."""
        later = {each.valid_from for each in self._recorded if each.valid_from > moment}
        found = (in_force(self._recorded, each) for each in sorted({moment, *later}))
        return list(dict.fromkeys(filter(None, found)))

    def tick(self) -> None:
        now = self._workspace.now()
        due = self._widget.isVisible() and abs(now - self._read_at) >= _READ_EVERY_S
        if due or in_force(self._recorded, now) != self.current:
            self._judge()
        if due and not self._context.jobs.is_running(_MEASURED):
            self._read_measurements()

    def _judge(self) -> None:
        before, self.current = self.current, in_force(self._recorded, self._workspace.now())
        self.changed.emit()
        if self.current not in (None, before):
            self.replaced.emit(self.current)

    def _read_shift(self) -> None:
        work = partial(_shift, self._workspace)
        self._context.jobs.start(_SHIFT, "", work, self._take_shift, quiet=True)

    def _take_shift(self, found: tuple[list[Activation], tuple[Outage, ...]]) -> None:
        self._recorded, outages = found
        self._editor.take_outages(outages)
        self._judge()

    def _read_measurements(self) -> None:
        self._read_at = now = self._workspace.now()
        work = partial(_passed, self._workspace, self._editor.plan.timeline, now)
        self._context.jobs.start(_MEASURED, "", work, self.measured.emit, quiet=True)


def _shift(
    workspace: Workspace, _progress: Progress
) -> tuple[list[Activation], tuple[Outage, ...]]:
    return activations(workspace.documents), stored_outages(workspace.documents)


def _passed(
    workspace: Workspace, timeline: Timeline, now: float, _progress: Progress
) -> Records | None:
    steps = int(min(now, timeline.end) - timeline.start) // STEP_S
    return load_records(workspace, Timeline(timeline.start, STEP_S, steps)) if steps > 0 else None
