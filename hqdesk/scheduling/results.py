"""A schedule's outcome as plain data, with the keys of `simulate --json` and `optimize --json`."""

from typing import Any

from hqdesk.core.timeline import Timeline, iso_time
from hqdesk.scheduling.optimized import Optimized
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.peaking import Swings
from hqdesk.scheduling.request import Objective
from hqdesk.scheduling.risks import Risks
from hqdesk.scheduling.text import Shortest, hours_under_range
from hqdesk.scheduling.violations import VIOLATION_KINDS, violation_text
from hqdesk.simulation.results import peaking_fields, plant_fields
from hqdesk.simulation.violations import Violation
from hqdesk.storage.workspace import Workspace

_TARGET_UNITS = {"end_level": "m", "release": "m3/s", "production": "MW"}


def period_fields(workspace: Workspace, timeline: Timeline, notes: list[str]) -> dict[str, Any]:
    cascade = workspace.cascade
    return {
        "start": iso_time(timeline.start, cascade.zone),
        "end": iso_time(timeline.end, cascade.zone),
        "step_s": timeline.step_s,
        "simulated_data": cascade.simulated,
        "notes": notes,
    }


def outcome_fields(outcome: Outcome, risks: Risks) -> dict[str, Any]:
    """Each key is spelled out, so that none changes with a name inside the engine."""
    figures, now = outcome.figures, outcome.simulation
    plants = plant_fields(now, outcome.plan.timeline.steps)
    for fields, buffer_h in zip(plants.values(), outcome.buffer_h, strict=True):
        fields["buffer_h"] = buffer_h[1:]
    cascade, shortest = now.river.cascade, Shortest.of(outcome.buffer_h)
    plant, chance = risks.stress(outcome).likeliest
    return {
        "produced_mwh": figures.produced_mwh,
        "stored_change_mwh": figures.stored_mwh,
        "revenue": figures.revenue,
        "starts": figures.starts,
        "spill_m3": figures.spill_m3,
        "load_missed_mwh": figures.load_missed_mwh,
        "shortest_buffer_h": figures.shortest_buffer_h,
        "shortest_buffer_plant": cascade.ids[shortest.plant],
        "shortest_buffer_time": iso_time(outcome.plan.timeline.edges[shortest.edge], cascade.zone),
        "hours_under_range": hours_under_range(outcome, risks.low_ends_h),
        "limit_chance": chance,
        "limit_chance_plant": None if plant is None else cascade.ids[plant],
        "violations": [violation_fields(outcome, violation) for violation in outcome.violations],
        "plants": plants,
        "hydropeaking": peaking_fields(now.river.cascade, Swings.of(now).peaking),
    }


def optimized_fields(result: Optimized, risks: Risks) -> dict[str, Any]:
    cost, for_revenue = result.buffer_cost_mwh, result.request.objective is Objective.REVENUE
    cost_value = None if cost is None else cost * result.prices.usual
    return {
        "aim": result.request.objective.value,
        "status": result.status,
        "gained_mwh": result.gained_mwh,
        "water_left_mwh": result.water_left_mwh,
        "water_value": result.water_value if for_revenue else None,
        "gained_value": result.gain if for_revenue else None,
        "buffer_cost_mwh": cost,
        "buffer_cost_value": cost_value if for_revenue else None,
        "misses": unmet_target_fields(result),
        "simulated": outcome_fields(result.given, risks),
        "optimized": outcome_fields(result.outcome, risks),
    }


def unmet_target_fields(optimized: Optimized) -> list[dict[str, Any]]:
    cascade = optimized.outcome.simulation.river.cascade
    return [
        {
            "kind": unmet.kind,
            "plant": None if unmet.plant is None else cascade.ids[unmet.plant],
            "amount": unmet.amount,
            "amount_unit": _TARGET_UNITS[unmet.kind],
            "message": unmet.text(cascade),
        }
        for unmet in optimized.unmet_targets
    ]


def violation_fields(outcome: Outcome, violation: Violation) -> dict[str, Any]:
    cascade, timeline = outcome.simulation.river.cascade, outcome.plan.timeline
    return {
        "kind": violation.kind,
        "plant": None if violation.plant is None else cascade.ids[violation.plant],
        "unit": None if violation.unit is None else cascade.units[violation.unit][1].id,
        "from": iso_time(timeline.edges[violation.first_step], cascade.zone),
        "to": iso_time(timeline.edges[violation.stop_step], cascade.zone),
        "amount": violation.amount,
        "amount_unit": VIOLATION_KINDS[violation.kind].unit,
        "message": violation_text(violation, cascade, timeline),
    }
