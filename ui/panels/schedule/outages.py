"""Entered outages in the schedule on the page."""

from hqdesk.core.arrays import Floats
from hqdesk.core.errors import InputError
from hqdesk.core.timeline import Timeline
from hqdesk.network.outage import outage_text, power_caps_mw
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.plan import Plan
from hqdesk.simulation.river import RiverModel


def caps_mw(river: RiverModel, timeline: Timeline) -> Floats:
    return power_caps_mw(river.cascade, river.outages, timeline)


def check_outages(river: RiverModel, old: Plan, new: Plan) -> None:
    """An edit cannot lift an outage that holds for every schedule."""
    lifted = new.unit_available & ~old.unit_available & (caps_mw(river, new.timeline) == 0)
    if lifted.any():
        raise InputError("This outage holds for every schedule. End it in the list of outages.")


def outage_remarks(outcome: Outcome, rows: range, step: int) -> list[str]:
    """Why these units are out or derated in that step."""
    river, plan, found = outcome.simulation.river, outcome.plan, []
    cascade, (start, end) = river.cascade, plan.timeline.edges[step : step + 2].tolist()
    for row in rows:
        plant, unit = cascade.units[row]
        own = [
            each
            for each in river.outages
            if (each.plant, each.unit) == (cascade.ids[plant], unit.id)
            and each.overlaps(start, end)
        ]
        found += [outage_text(cascade, each) for each in own]
        if not plan.unit_available[row, step] and all(each.derated_mw for each in own):
            found.append(f"{cascade.plants[plant].label} {unit.id} is out of service")
    return found
