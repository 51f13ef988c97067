"""A workspace's operative buffers over a period."""

from datetime import date, timedelta

from hqdesk.calibration.inflow import MEMORIES_H
from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.arrays import Floats
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import DAY, Timeline
from hqdesk.monitoring.settings import USUAL_RANGE, Range, proposed_range
from hqdesk.monitoring.state import Buffers
from hqdesk.monitoring.workflow import load_watch_settings
from hqdesk.network.series import watched_series
from hqdesk.simulation.buffer import CAP_H
from hqdesk.simulation.buffer_history import hindsight_buffers_h, live_buffers_h
from hqdesk.simulation.river import RiverModel
from hqdesk.storage import revisions
from hqdesk.storage.measurements import load_records, load_series, measured_period
from hqdesk.storage.workspace import Workspace

_PROPOSAL_DAYS = 365
_MARGIN_H = 6  # for the screening, and to bridge a gap at either end
_last_proposal: list[tuple[object, dict[str, Range]]] = [(None, {})]
"""It takes a year of records to make, and changes only with an import or a new day."""


def buffers(
    workspace: Workspace,
    first: date | None,
    last: date | None,
    *,
    turbines_only: bool,
    progress: Progress = SILENT,
) -> Buffers:
    cascade = workspace.cascade
    measured = measured_period(workspace, first, last)
    timeline = Timeline.of_days(*measured, cascade.zone, cascade.step_s)
    calibration = current_calibration(workspace, progress.part(0, 0.4))
    river = RiverModel.of(cascade, calibration.plants, cascade.step_s)
    progress.report(0.4, "Working out the buffers")
    hindsight = hindsight_h(workspace, timeline, turbines_only)
    progress.report(0.7)
    lead = river.memory + timeline.steps_in(max(MEMORIES_H) + _MARGIN_H)
    longer = timeline.part(-lead, timeline.steps)
    series = load_series(workspace, longer, watched_series(cascade))
    live = live_buffers_h(river, series, longer, turbines_only=turbines_only)
    return Buffers(timeline, hindsight[:, :-1], live[:, lead:-1], turbines_only)


def proposed_ranges(workspace: Workspace, *, turbines_only: bool) -> dict[str, Range]:
    """From the hindsight buffers of the history's last year."""
    cascade = workspace.cascade
    first, last = measured_period(workspace)
    timeline = Timeline.of_days(max(first, last - timedelta(_PROPOSAL_DAYS)), last, cascade.zone)
    hours = hindsight_h(workspace, timeline, turbines_only, _least_series(workspace, timeline))
    return dict(zip(cascade.ids, map(proposed_range, hours), strict=True))


def suitable_ranges(workspace: Workspace, *, turbines_only: bool) -> dict[str, Range]:
    """Each plant's range: the managers', or else the one proposed from its history."""
    set_by_hand = load_watch_settings(workspace).ranges
    if workspace.measured_span() is None:
        proposed = dict.fromkeys(workspace.cascade.ids, USUAL_RANGE)
    else:
        written = workspace.revisions()
        changes = (written.get(topic) for topic in (revisions.IMPORTS, revisions.RESTORED, "marks"))
        key = (
            workspace.folder,
            workspace.cascade,
            turbines_only,
            workspace.measured_days(),
            *changes,
        )
        kept, proposed = _last_proposal[0]
        if kept != key:
            proposed = proposed_ranges(workspace, turbines_only=turbines_only)
            _last_proposal[0] = key, proposed
    return {name: set_by_hand.get(name, each) for name, each in proposed.items()}


def _least_series(workspace: Workspace, timeline: Timeline) -> list[str]:
    """No powers, and units only where the plant's total falls short: the watch's start waits."""
    names, extents = [], workspace.history.extents()
    for plant in workspace.cascade.plants:
        names += [f"{plant.id}.{what}" for what in ("forebay", "outflow", "turbine_flow", "spill")]
        start, end = extents.get(f"{plant.id}.turbine_flow", (timeline.end, timeline.start))
        if start > timeline.start + DAY or end < timeline.end - 2 * DAY:
            names += [f"{plant.id}.{unit.id}.turbine_flow" for unit in plant.units]
    return names


def hindsight_h(
    workspace: Workspace, timeline: Timeline, turbines_only: bool, names: list[str] | None = None
) -> Floats:
    """At the timeline's edges."""
    margin = timeline.steps_in(_MARGIN_H)
    longer = timeline.part(-margin, timeline.steps + timeline.steps_in(CAP_H) + margin)
    records = load_records(workspace, longer, names or watched_series(workspace.cascade))
    hours = hindsight_buffers_h(workspace.cascade, records, turbines_only=turbines_only)
    return hours[:, margin : margin + timeline.steps + 1]
