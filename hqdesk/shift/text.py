"""A re-plan in sentences: a danger first, and what to do before why."""

from hqdesk.core.units import METRIC, Wording
from hqdesk.scheduling.violations import violation_text
from hqdesk.shift.replan import Replan
from hqdesk.simulation.buffer import buffer_text
from hqdesk.simulation.hydropeaking_text import plant_names


def not_kept(found: Replan, wording: Wording = METRIC) -> list[str]:
    """The most serious first."""
    cascade, outcome = found.river.cascade, found.outcome
    texts = [violation_text(v, cascade, outcome.plan.timeline, wording) for v in found.violations]
    for row in found.short_buffers:
        shortest = buffer_text(outcome.buffer_h[row].min())
        texts.append(f"{cascade.plants[row].label}: the buffer falls to {shortest}")
    return texts


def replan_headline(found: Replan, wording: Wording = METRIC) -> str:
    cascade, lost = found.river.cascade, not_kept(found, wording)
    parts = ["Keeps the load, the reserve and every limit."]
    if found.outcome.violations:
        parts = ["Keeps the load and the reserve, and breaks no limit that the plan kept."]
    if lost:
        parts = [f"Cannot be kept: {lost[0]}{f', and {len(lost) - 1} more' * (len(lost) > 1)}."]
    if not found.orders:
        return " ".join([*parts, "No order changes."])
    count, rows = len(found.orders), found.plants
    where = plant_names(cascade, rows) if len(rows) < 4 else f"{len(rows)} plants"
    parts.append(f"{count} order{'s' * (count > 1)} at {where}.")
    spill_m3 = found.outcome.figures.spill_m3 - found.planned.figures.spill_m3
    if spill_m3 > 100:
        parts.append(f"Spills {wording.volume(spill_m3)} more.")
    amount = wording.number(abs(found.cost_mwh), int(abs(found.cost_mwh) < 10), False)
    return " ".join([*parts, f"{'Costs' if found.cost_mwh >= 0 else 'Gains'} {amount} MWh."])


def replan_note(found: Replan) -> str:
    return f"Re-plan: {replan_headline(found)}"
