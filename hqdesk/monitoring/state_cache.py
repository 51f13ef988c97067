"""The state of a workspace's river at any moment, from cached inputs."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.readings import Reading
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, HOUR
from hqdesk.monitoring.buffers import proposed_ranges, suitable_ranges
from hqdesk.monitoring.monitor import Monitor
from hqdesk.monitoring.plan_in_force import ACTIVATIONS, STEP_S, Planned, planned_between
from hqdesk.monitoring.rhythm import Rhythm
from hqdesk.monitoring.settings import Range, WatchSettings
from hqdesk.monitoring.state import RiverState
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.network.series import watched_series
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.deliveries import load_deliveries
from hqdesk.storage.outages import OUTAGES, stored_outages
from hqdesk.storage.workspace import Workspace

_SAMPLES_KEEP_S = 60
_MODEL_KEEPS_S = 6 * HOUR
"""Another program may import or calibrate, and a new history soon allows a better model."""
_STATE_KEEPS_S = 10
"""Without a new sample only time passes, so a state is aged instead of being worked out again."""


@dataclass
class _Window:
    start: float
    end: float
    loaded: float
    series: dict[str, Samples]
    rhythms: dict[str, Rhythm]
    planned: Planned | None
    state: RiverState | None = None
    readings: Mapping[str, Sequence[Reading]] | None = None


class StateCache:
    """For one thread."""

    def __init__(self, workspace: Workspace, progress: Progress = SILENT) -> None:
        self._workspace, self._progress = workspace, progress
        self.settings = WatchSettings()
        self.proposed_ranges: dict[str, Range] = {}
        self._monitor: Monitor | None = None
        self._prepared = 0.0
        self._activated: object = None
        self._windows: dict[str, _Window] = {}
        self._plans: dict[str, tuple[object, Planned | None]] = {}

    def forget(self) -> None:
        self._monitor = None
        self.forget_samples()

    def forget_samples(self) -> None:
        self._windows.clear()

    def prepare(self) -> Monitor:
        """Raises `InputError` while the workspace has no measurements."""
        if self._monitor is None or time.monotonic() - self._prepared > _MODEL_KEEPS_S:
            workspace = self._workspace
            self.settings = settings = load_watch_settings(workspace)
            models = current_calibration(workspace, self._progress).plants
            self.proposed_ranges = proposed_ranges(workspace, turbines_only=settings.turbines_only)
            settings = replace(settings, ranges=self.proposed_ranges | settings.ranges)
            river = RiverModel.of(workspace.cascade, models, STEP_S)
            self._monitor = Monitor(river, settings)
            self._prepared = time.monotonic()
            self.forget_samples()
        return self._monitor

    def present(self, now: float, readings: Mapping[str, Sequence[Reading]]) -> RiverState:
        monitor, window = self.prepare(), self._window("present", now)
        if window.state is not None and readings == window.readings:
            passed_s = int(now) - window.state.time
            if 0 <= passed_s < _STATE_KEEPS_S:
                return replace(window.state, age_s=window.state.age_s + passed_s)
        window.state = monitor.look(now, window.series, readings, window.rhythms, window.planned)
        window.readings = dict(readings)
        return window.state

    def past(self, then: float) -> RiverState:
        """As it looked at the time, from the samples stamped by then."""
        monitor, window = self.prepare(), self._window("past", then)
        if window.state is None or window.state.time != int(then):
            window.state = monitor.look(then, window.series, {}, None, window.planned)
        return window.state

    def _window(self, use: str, moment: float) -> _Window:
        window = self._windows.get(use)
        if (
            window is None
            or not window.start <= moment <= window.end
            or time.monotonic() - window.loaded > _SAMPLES_KEEP_S
        ):
            start, end = int(moment) - HOUR, int(moment) + DAY
            earliest = start - self.prepare().past_steps * STEP_S
            history = self._workspace.history
            series = history.read(watched_series(self._workspace.cascade), earliest, end)
            if silent := [name for name, samples in series.items() if not len(samples)]:
                extents = history.extents()
                for name in silent:  # its last value tells how old the data is
                    if (last := extents[name][1]) <= earliest:
                        series |= history.read([name], last - 1, last)
            cascade = self._workspace.cascade
            duties = [f"{cascade.ids[row]}.{unit.id}.available" for row, unit in cascade.units]
            series |= history.read(duties, earliest, end)
            deliveries = load_deliveries(self._workspace.database)
            rhythms = {name: Rhythm.of(each) for name, each in deliveries.items()}
            planned = self._planned(use, start)
            window = _Window(start, end, time.monotonic(), series, rhythms, planned)
            self._windows[use] = window
        return window

    def _planned(self, use: str, start: int) -> Planned | None:
        """With the outages. Reading a plan takes far longer than asking whether it has changed."""
        workspace, monitor = self._workspace, self.prepare()
        written, day = workspace.revisions(), start // DAY * DAY
        activated = (written.get(ACTIVATIONS.kind),)
        key = day, activated, written.get(OUTAGES.kind), monitor
        if use not in self._plans or self._plans[use][0] != key:
            if self._activated not in (None, activated):
                # A new plan keeps the ranges that are proposed now, so it is judged by them.
                ranges = suitable_ranges(workspace, turbines_only=self.settings.turbines_only)
                monitor.settings = replace(monitor.settings, ranges=ranges)
                self.proposed_ranges = self.proposed_ranges | {
                    name: each for name, each in ranges.items() if name not in self.settings.ranges
                }
            self._activated = activated
            monitor.river = replace(monitor.river, outages=stored_outages(workspace.documents))
            span = day - DAY, day + 4 * DAY  # all that a state of this window can show
            self._plans[use] = key, planned_between(workspace.cascade, workspace.documents, *span)
        return self._plans[use][1]
