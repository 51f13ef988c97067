"""Whether the river follows the plan in force, in a sentence."""

from hqdesk.core.timeline import time_text
from hqdesk.monitoring.following import PlanStatus
from hqdesk.monitoring.state import RiverState
from hqdesk.network.cascade import Cascade
from hqdesk.simulation.hydropeaking_text import plant_names


def plan_headline(cascade: Cascade, state: RiverState) -> str:
    if state.plan is None:
        return "No plan is in force."
    plan, name = state.plan, state.plan.activation.label

    def having(status: PlanStatus) -> list[int]:
        return [row for row, each in enumerate(plan.plants) if each.status is status]

    def names(rows: list[int]) -> str:
        return plant_names(cascade, rows) if len(rows) < 4 else f"{len(rows)} plants"

    if off := having(PlanStatus.OFF_PLAN):
        return f"Off plan at {names(off)} ({name})."
    if ahead := [
        row for row, each in enumerate(plan.plants) if each.limit and each.limit.margin >= 1
    ]:
        return f"The plan will break a level limit at {names(ahead)} ({name})."
    if unknown := having(PlanStatus.UNKNOWN):
        return f"It is unknown whether the river is on plan: no usable data at {names(unknown)}."
    return f"On plan: {name}, until {time_text(plan.activation.valid_to, cascade.zone)}."
