"""Seeded small rivers, plans and requests, many of them awkward."""

from dataclasses import replace

import numpy as np

from hqdesk.core.progress import SILENT
from hqdesk.network.plant import Delay
from hqdesk.scheduling.plan import Plan
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.scheduling.sharing import with_plant_flows
from hqdesk.scheduling.steering import steered
from tests.rivers import HUMP, plant, river, run, unit

PRICE_SHAPES = ("negative", "spiky", "flat", "daily", "mixed")


def prices(shape, steps, draw):
    daily = 45 + 20 * np.sin(np.arange(steps) / steps * 2 * np.pi + draw.uniform(0, 6))
    return {
        "negative": -draw.uniform(0, 20, steps).round(),
        "spiky": np.where(draw.random(steps) < 0.12, draw.uniform(300, 3000), daily),
        "flat": np.full(steps, draw.choice([0.0, 40.0])),
        "daily": daily,
        "mixed": daily - 45 + draw.normal(0, 8, steps),
    }[shape]


def random_river(draw, step_s=3600):
    count, plants = draw.integers(1, 4), []
    for row in range(count):
        zones = ((45.0, 55.0),) if draw.random() < 0.25 else ()
        units = tuple(
            unit(
                str(number),
                efficiency=HUMP,
                rough_zones_m3s=zones,
                max_power_mw=draw.choice([16.5, 30.0]),
            )
            for number in range(draw.integers(1, 4))
        )
        below = f"P{draw.integers(row + 1, count)}" if row < count - 1 else None
        plants.append(
            plant(
                f"P{row}",
                below,
                top=100.0 - 30 * row,
                area=draw.choice([0.8, 3.6, 20.0]),
                units=units,
                delay=Delay((float(draw.integers(0, 5)),), (1.0,)) if below else None,
                spill=draw.choice(["avoidable", "avoidable", "ordered"]).item(),
                min_outflow_m3s=draw.choice([0.0, 0.0, 20.0, 35.0]).item(),
                max_flow_change_m3s_per_h=60.0 if draw.random() < 0.25 else None,
            )
        )
    return river(*plants, step_s=step_s, slope=draw.choice([0.0, 0.004]))


def random_plan(made, draw, steps, shape):
    """About four in five keep their limits."""
    cascade = made.cascade
    count = len(cascade.plants)
    inflow = draw.uniform(0.15, 0.6, count) * [len(each.units) * 100 for each in cascade.plants]
    inflow *= [0.3 if above else 1 for above in cascade.topology.entering]
    inflow *= draw.choice([1, 1, 1, 2.5])
    passing = np.array(
        [
            sum(inflow[r] for r in range(count) if row in cascade.topology.downstream(r))
            for row in range(count)
        ]
    )
    now = run(
        made,
        np.zeros((len(cascade.units), steps)),
        inflow=inflow[:, None] * (1 + 0.2 * draw.standard_normal((count, steps))),
        below_top=draw.uniform(0.05, 0.95, count),
        before=passing,
    )
    given, limits = now.conditions, now.conditions.limits
    plan = Plan(
        given.timeline,
        given.initial,
        now.schedule.unit_flow_m3s,
        np.zeros((count, steps)),
        given.local_inflow_m3s.copy(),
        given.other_outflow_m3s,
        limits.min_level_m,
        limits.max_level_m,
        limits.min_outflow_m3s,
        limits.max_outflow_m3s,
        np.zeros((count, steps), bool),
        limits.unit_available,
        limits.unit_must_run,
        limits.reserve_mw,
        prices(shape, steps, draw),
        np.full(steps, np.nan),
    )
    wave = 1 + 0.3 * np.sin(np.arange(steps) / 3 + draw.uniform(0, 6, (count, 1)))
    most = 0.9 * made.capacity_m3s(plan.unit_available)
    plan = with_plant_flows(made, plan, np.clip(passing[:, None] * wave, 31, most))
    if draw.random() < 0.8:
        plan = steered(made, plan, 0, np.zeros(count), SILENT)
    if draw.random() < 0.3:
        held = plan.simulate(made).spinning_reserve_mw.sum(0)
        plan = replace(plan, reserve_mw=0.8 * held)
    if draw.random() < 0.25:
        locked = plan.locked.copy()
        locked[draw.integers(count), draw.integers(steps) :][:3] = True
        plan = replace(plan, locked=locked)
    power = plan.simulate(made).power_mw.sum(0)
    return replace(plan, load_mw=power * draw.uniform(0.85, 1.15))


def random_request(plan, ids, draw):
    objective = [
        Objective.LEAST_WATER,
        Objective.LOAD,
        Objective.REVENUE,
        Objective.REVENUE,
        Objective.REVENUE,
    ][draw.integers(5)]
    terminal_condition = [
        TerminalCondition.NO_LOWER,
        TerminalCondition.NO_LOWER,
        TerminalCondition.NO_LOWER,
        *TerminalCondition,
    ][draw.integers(7)]
    value = (
        draw.choice([0.0, 30.0, 200.0])
        if objective is Objective.REVENUE and draw.random() < 0.2
        else None
    )
    usual = {name: draw.choice([0.25, 1.0, 2.0]) for name in ids}
    now = plan.timeline.edges[2] + 60 if draw.random() < 0.2 else None
    return Request(objective, terminal_condition, value, usual_buffer_h=usual, now=now)


def random_case(seed, steps=12):
    draw = np.random.default_rng(seed)
    made = random_river(draw)
    plan = random_plan(made, draw, steps, PRICE_SHAPES[seed % len(PRICE_SHAPES)])
    return made, plan, random_request(plan, made.cascade.ids, draw)
