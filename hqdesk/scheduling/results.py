"""A schedule's outcome as plain data, with the keys of `simulate --json` and `optimize --json`."""

from typing import Any

from hqdesk.core.arrays import Floats
from hqdesk.core.timeline import Timeline, iso_time
from hqdesk.scheduling.optimizing import Optimized
from hqdesk.scheduling.outcome import Outcome
from hqdesk.scheduling.peaking import Swings
from hqdesk.scheduling.stress import Stress
from hqdesk.scheduling.text import Shortest, hours_under_range
from hqdesk.scheduling.violations import BREACH_KINDS, Breach
from hqdesk.simulation.results import peaking_fields, plant_fields
from hqdesk.storage.workspace import Workspace

_MISS_UNITS = {"end_level": "m", "release": "m3/s", "production": "MW"}


def period_fields(workspace: Workspace, timeline: Timeline, notes: list[str]) -> dict[str, Any]:
    cascade = workspace.cascade
    return {
        "start": iso_time(timeline.start, cascade.zone),
        "end": iso_time(timeline.end, cascade.zone),
        "step_s": timeline.step_s,
        "simulated_data": cascade.simulated,
        "notes": notes,
    }


def outcome_fields(outcome: Outcome, usual_buffer_h: Floats, tried: Stress) -> dict[str, Any]:
    """Each key is spelled out, so that none changes with a name inside the engine."""
    figures, now = outcome.figures, outcome.simulation
    plants = plant_fields(now, outcome.plan.timeline.steps)
    for fields, buffer_h in zip(plants.values(), outcome.buffer_h, strict=True):
        fields["buffer_h"] = buffer_h[1:]
    cascade, shortest = now.river.cascade, Shortest.of(outcome.buffer_h)
    plant, chance = tried.likeliest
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
        "hours_under_range": hours_under_range(outcome, usual_buffer_h),
        "limit_chance": chance,
        "limit_chance_plant": None if plant is None else cascade.ids[plant],
        "violations": [_violation(outcome, breach) for breach in outcome.breaches],
        "plants": plants,
        "hydropeaking": peaking_fields(now.river.cascade, Swings.of(now).peaking),
    }


def miss_fields(optimized: Optimized) -> list[dict[str, Any]]:
    cascade = optimized.outcome.simulation.river.cascade
    return [
        {
            "kind": miss.kind,
            "plant": None if miss.plant is None else cascade.ids[miss.plant],
            "amount": miss.amount,
            "amount_unit": _MISS_UNITS[miss.kind],
            "message": miss.text(cascade),
        }
        for miss in optimized.misses
    ]


def _violation(outcome: Outcome, breach: Breach) -> dict[str, Any]:
    cascade, timeline = outcome.simulation.river.cascade, outcome.plan.timeline
    return {
        "kind": breach.kind,
        "plant": None if breach.plant is None else cascade.ids[breach.plant],
        "unit": None if breach.unit is None else cascade.units[breach.unit][1].id,
        "from": iso_time(timeline.edges[breach.first_step], cascade.zone),
        "to": iso_time(timeline.edges[breach.stop_step], cascade.zone),
        "amount": breach.amount,
        "amount_unit": BREACH_KINDS[breach.kind].unit,
        "message": breach.text(cascade, timeline),
    }
