"""A small plan with round figures."""

from dataclasses import replace

import numpy as np

from hqdesk.network.plant import Delay
from hqdesk.scheduling.edits import edited
from hqdesk.scheduling.lines import Change, Line
from hqdesk.scheduling.plan import Plan
from tests.rivers import HUMP, plant, river, run, unit


def two_plants(step_s=3600, slope=0.0, **upper):
    units = tuple(unit(name, efficiency=HUMP, start_cost_mwh=0.1) for name in "12")
    return river(
        plant("A", "B", units=units, delay=Delay((2.0,), (1.0,)), **{"spill": "avoidable"} | upper),
        plant("B", top=70.0, units=units, spill="avoidable"),
        step_s=step_s,
        slope=slope,
    )


def steady_plan(two, steps=12, **fields):
    """One unit at each plant passes 75 m³/s, and the pools stay half full."""
    now = run(two, np.tile([[75.0], [0.0]], (2, steps)), inflow=[[75], [0]])
    given, limits = now.conditions, now.conditions.limits
    plan = Plan(
        given.timeline,
        given.initial,
        now.schedule.unit_flow_m3s,
        np.zeros((2, steps)),
        given.local_inflow_m3s.copy(),
        given.other_outflow_m3s,
        limits.min_level_m,
        limits.max_level_m,
        limits.min_outflow_m3s,
        limits.max_outflow_m3s,
        np.zeros((2, steps), bool),
        limits.unit_available,
        limits.unit_must_run,
        limits.reserve_mw,
        np.full(steps, np.nan),
        np.full(steps, np.nan),
    )
    return replace(plan, **fields)


def enter(two, plan, field, row, steps, value, **options):
    steps = np.atleast_1d(steps)
    values = np.broadcast_to(np.array(value, float), steps.shape)
    return edited(two, plan, [Change(Line(field, row), steps, values)], **options)
