"""Putting a saved schedule in force."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import time_text
from hqdesk.monitoring.plan_in_force import (
    ACTIVATIONS,
    EXPECTED,
    Activation,
    Expected,
    activations,
    in_force,
)
from hqdesk.network.outage import Outage
from hqdesk.scheduling.library import Version, add_version, open_schedule
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.workflow import Started
from hqdesk.shift.log import EntryKind, ShiftEntry, add_entry, user_name
from hqdesk.shift.outages import store_outage
from hqdesk.simulation.river import RiverModel
from hqdesk.storage.documents import Documents
from hqdesk.storage.workspace import Workspace


def expected_of(river: RiverModel, plan: Plan) -> Expected:
    """Where nobody gave a load, the plan's own production counts as sold."""
    now, cascade, past = plan.simulate(river), river.cascade, plan.initial
    passing = plan.spill_m3s[:, 0] + plan.other_outflow_m3s[:, 0]
    first = np.maximum(past.outflow_m3s[:, -1] - passing, 0)
    first *= cascade.plant_totals(past.unit_running) > 0
    given = np.isfinite(plan.load_mw) & (not plan.terms.load_assumed)
    arrays = (
        plan.unit_flow_m3s,
        np.column_stack([past.unit_running, now.unit_running[:, :-1]]),
        np.column_stack([first, now.turbine_flow_m3s[:, :-1]]),
        plan.spill_m3s,
        now.outflow_m3s,
        plan.local_inflow_m3s,
        now.power_mw,
        now.forebay_m[:, :-1],
        now.forebay_m[:, 1:],
        plan.min_level_m,
        plan.max_level_m,
        np.where(given, plan.load_mw, now.power_mw.sum(0))[None],
        plan.reserve_mw[None],
    )
    units = tuple(f"{cascade.ids[row]}.{unit.id}" for row, unit in cascade.units)
    return Expected(plan.timeline, cascade.ids, units, *(a.astype(float).round(5) for a in arrays))


def activate(
    workspace: Workspace, version: Version, valid_from: float | None = None, user: str | None = None
) -> Activation:
    """By default from now, or from the schedule's start if that is later."""
    river, plan = open_schedule(workspace, version)
    draft, expected = _prepared(workspace, Started(river, plan), valid_from, user)
    with workspace.documents.together() as documents:
        return _record(workspace, documents, draft, expected, version, "activation", "")


def save_and_activate(
    workspace: Workspace,
    started: Started,
    name: str,
    note: str = "",
    valid_from: float | None = None,
    user: str | None = None,
    *,
    replaces: Activation | None = None,
    outages: Sequence[Outage] = (),
) -> tuple[Version, Activation]:
    """In one transaction, with new outages. A re-plan names the plan that it `replaces`.

    Plans that are still to come stay after a re-plan, for which they are recorded again.
    """
    draft, expected = _prepared(workspace, started, valid_from, user)
    with workspace.documents.together() as documents:
        recorded = activations(documents)
        if replaces and in_force(recorded, draft.valid_from) != replaces:
            raise InputError("Another plan has been put in force meanwhile. Re-plan again.")
        for outage in outages:
            store_outage(workspace, documents, outage, user)
        kind: EntryKind = "replan" if replaces else "activation"
        version = add_version(documents, workspace.cascade, started.plan, name, note)
        activation = _record(workspace, documents, draft, expected, version, kind, note)
        for each in recorded if replaces else ():
            if each.valid_from > draft.valid_from and in_force(recorded, each.valid_from) is each:
                ACTIVATIONS.add(documents, each)
        return version, activation


def withdraw(workspace: Workspace, user: str | None = None) -> Activation:
    """From now on no plan is in force, nor any that was to come."""
    name, now = user_name(user), int(workspace.now())
    with workspace.documents.together() as documents:
        recorded = activations(documents)
        if not any(in_force(recorded, max(now, each.valid_from)) for each in recorded):
            raise InputError("No plan is in force.")
        ACTIVATIONS.add(documents, ended := Activation(now, name, now, now))
        add_entry(
            documents, ShiftEntry(now, name, "activation", "The plan in force was withdrawn.")
        )
    return ended


def plan_in_force(workspace: Workspace, moment: float | None = None) -> Activation | None:
    return in_force(activations(workspace.documents), workspace.now() if moment is None else moment)


def version_of(activation: Activation, workspace: Workspace) -> Version:
    """It opens even if its name has been taken off the list of schedules."""
    document = workspace.documents.by_id(EXPECTED.kind, activation.expected)
    if document is None:
        raise InputError(f"The plan {activation.name} is not in this workspace.")
    timeline = EXPECTED.read(document).timeline
    return Version(
        activation.name, activation.version, activation.time, "", timeline, activation.schedule
    )


def _prepared(
    workspace: Workspace, started: Started, valid_from: float | None, user: str | None
) -> tuple[Activation, Expected]:
    timeline, now, zone = started.plan.timeline, int(workspace.now()), workspace.cascade.zone
    start = max(now, timeline.start) if valid_from is None else int(valid_from)
    if not timeline.start <= start < timeline.end:
        first, last, asked = (time_text(t, zone) for t in (timeline.start, timeline.end, start))
        raise InputError(f"The schedule runs from {first} to {last}, so it cannot hold at {asked}.")
    model = current_calibration(workspace).version
    draft = Activation(now, user_name(user), start, timeline.end, model_version=model)
    return draft, expected_of(started.river, started.plan)


def _record(
    workspace: Workspace,
    documents: Documents,
    draft: Activation,
    expected: Expected,
    version: Version,
    kind: EntryKind,
    note: str,
) -> Activation:
    activation = replace(
        draft,
        name=version.name,
        version=version.number,
        schedule=version.document,
        expected=EXPECTED.add(documents, expected),
    )
    ACTIVATIONS.add(documents, activation)
    since = time_text(draft.valid_from, workspace.cascade.zone)
    text = f"{activation.label}, is in force from {since}. {note}".strip()
    add_entry(documents, ShiftEntry(draft.time, draft.user, kind, text))
    return activation
