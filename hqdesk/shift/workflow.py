"""The river's state, and a re-plan from it, on a workspace."""

from collections.abc import Sequence

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.progress import SILENT, Progress
from hqdesk.core.timeline import time_text
from hqdesk.monitoring.plan_in_force import Activation
from hqdesk.monitoring.state import RiverState
from hqdesk.monitoring.state_cache import StateCache
from hqdesk.network.outage import Outage
from hqdesk.scheduling.library import Version, open_schedule
from hqdesk.scheduling.workflow import Started, usual_buffers_h
from hqdesk.shift.activation import plan_in_force, save_and_activate, version_of
from hqdesk.shift.outages import unit_row
from hqdesk.shift.replan import Replan, replan
from hqdesk.shift.text import replan_note
from hqdesk.storage.workspace import Workspace


def state_at(workspace: Workspace, moment: float | None, progress: Progress = SILENT) -> RiverState:
    """From the stored samples up to then. By default now."""
    cache = StateCache(workspace, progress)
    return cache.present(workspace.now(), {}) if moment is None else cache.past(moment)


def opened_plan(workspace: Workspace, moment: float) -> tuple[Activation, Started]:
    activation = plan_in_force(workspace, moment)
    if activation is None:
        when = time_text(moment, workspace.cascade.zone)
        raise InputError(f"No plan is in force at {when}. Put a schedule in force first.")
    return activation, Started(*open_schedule(workspace, version_of(activation, workspace)))


def tripped_units(workspace: Workspace, state: RiverState) -> list[str]:
    """As `PLANT.UNIT`. Where no meter tells which it was, the last that the plan runs."""
    cascade, found = workspace.cascade, []
    for row, (plant, now) in enumerate(zip(cascade.plants, state.plants, strict=True)):
        if (trip := now.trip) is None:
            continue
        names = list(trip.units)
        if not names:
            flows = np.ones(len(plant.units))
            if state.plan is not None:
                planned = state.plan.planned
                flows = planned.expected.unit_flow_m3s[
                    cascade.unit_rows[row], planned.step_at(trip.time)
                ]
            names = [unit.id for unit, flow in zip(plant.units, flows, strict=True) if flow > 0]
            count = max(round(trip.lost_m3s * len(names) / max(flows.sum(), 1e-9)), 1)
            names = [unit.id for unit in plant.units] if trip.whole_plant else names[-count:]
        found += [f"{plant.id}.{name}" for name in names]
    return found


def replan_from(
    workspace: Workspace,
    given: Started,
    state: RiverState,
    out_of_service: Sequence[str] = (),
    until: float | None = None,
    progress: Progress = SILENT,
) -> Replan:
    """The units `out_of_service`, as `PLANT.UNIT`, are out from then until `until` or for good."""
    cascade, end = workspace.cascade, None if until is None else int(until)
    if end is not None and end <= state.time:
        raise InputError("The units must come back after the time of the re-plan.")
    units = [
        cascade.units[row]
        for row in dict.fromkeys(unit_row(cascade, name) for name in out_of_service)
    ]
    outages = [Outage(0, cascade.ids[row], unit.id, state.time, end, "") for row, unit in units]
    usual = usual_buffers_h(workspace, turbines_only=state.turbines_only)
    return replan(given, state, outages, np.array([*usual.values()]), progress)


def accept(
    workspace: Workspace, found: Replan, replaces: Activation, user: str | None = None
) -> tuple[Version, Activation]:
    """A new version of the plan in force, in force from the re-plan's time, with its outages."""
    started, note = Started(found.river, found.outcome.plan), replan_note(found)

    return save_and_activate(
        workspace,
        started,
        replaces.name,
        note,
        found.time,
        user,
        replaces=replaces,
        outages=found.outages,
    )
