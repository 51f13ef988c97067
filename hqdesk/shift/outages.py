"""Entering and ending outages, each with its entry in the shift log."""

import math
from dataclasses import replace
from typing import Any

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import iso_time
from hqdesk.network.cascade import Cascade
from hqdesk.network.outage import Outage, outage_text
from hqdesk.shift.log import ShiftEntry, add_entry, user_name
from hqdesk.storage.documents import Documents
from hqdesk.storage.outages import OUTAGES, stored_outages
from hqdesk.storage.workspace import Workspace

_LONGEST_REASON = 500


def unit_row(cascade: Cascade, name: str) -> int:
    """From `PLANT.UNIT`, with the plant's id or name, in any case."""
    plant_name, _, unit_name = name.strip().rpartition(".")
    for fold in (str, str.casefold):
        for row, (index, unit) in enumerate(cascade.units):
            plant = cascade.plants[index]
            is_there = fold(plant_name) in (fold(plant.id), fold(plant.label))
            if is_there and fold(unit_name) == fold(unit.id):
                return row
    plant = next((each for each in cascade.plants if each.id == plant_name), cascade.plants[0])
    units = ", ".join(f"{plant.id}.{unit.id}" for unit in plant.units)
    raise InputError(f"The river has no unit {name!r}. Those of {plant.label} are {units}.")


def enter_outage(
    workspace: Workspace,
    unit: str,
    start: float | None = None,
    end: float | None = None,
    reason: str = "",
    derated_mw: float | None = None,
    user: str | None = None,
) -> Outage:
    """Of `PLANT.UNIT`. By default from now until further notice."""
    cascade = workspace.cascade
    plant, found = cascade.units[unit_row(cascade, unit)]
    start = int(workspace.now() if start is None else start)
    if end is not None and end <= start:
        raise InputError("An outage must end after it starts.")
    if len(reason := " ".join(reason.split())) > _LONGEST_REASON:
        raise InputError(f"A reason has at most {_LONGEST_REASON} letters.")
    if derated_mw is not None and not found.min_power_mw < derated_mw < found.max_power_mw:
        low, high = found.min_power_mw, found.max_power_mw
        raise InputError(f"A derating of this unit must be between {low:g} and {high:g} MW.")
    end = None if end is None else int(end)
    outage = Outage(0, cascade.ids[plant], found.id, start, end, reason, derated_mw)
    return store_outage(workspace, workspace.documents, outage, user)


def end_outage(
    workspace: Workspace, number: int, end: float | None = None, user: str | None = None
) -> Outage:
    """By default now, unless it has ended already. One that has not begun by then is withdrawn."""
    found = {each.number: each for each in stored_outages(workspace.documents)}.get(number)
    if found is None:
        raise InputError(f"There is no outage {number}.")
    end = max(int(min(workspace.now(), found.until) if end is None else end), found.start)
    return store_outage(workspace, workspace.documents, replace(found, end=end), user)


def open_outages(workspace: Workspace, moment: float) -> list[Outage]:
    """Those that have not ended by then, the earliest first."""
    found = (
        each for each in stored_outages(workspace.documents) if each.overlaps(moment, math.inf)
    )
    return sorted(found, key=lambda each: each.start)


def outage_fields(cascade: Cascade, outage: Outage) -> dict[str, Any]:
    return {
        "number": outage.number,
        "plant": outage.plant,
        "unit": outage.unit,
        "from": iso_time(outage.start, cascade.zone),
        "to": None if outage.end is None else iso_time(outage.end, cascade.zone),
        "reason": outage.reason,
        "derated_mw": outage.derated_mw,
        "message": outage_text(cascade, outage),
    }


def store_outage(
    workspace: Workspace, within: Documents, outage: Outage, user: str | None
) -> Outage:
    """One without a number gets the next."""
    name, now = user_name(user), int(workspace.now())
    with within.together() as documents:
        outage = replace(outage, number=outage.number or len(stored_outages(documents)) + 1)
        OUTAGES.add(documents, outage)
        text = f"Outage {outage.number}: {outage_text(workspace.cascade, outage)}"
        add_entry(documents, ShiftEntry(now, name, "outage", text))
    return outage
