"""Measures how well the optimizer keeps hydropeaking targets, and what they cost.

Run `python -m tests.benchmarks.hydropeaking WORKSPACE [--periods N] [--step MINUTES]`. Periods of
48 hours, spread over the last year, are optimized for revenue (without prices, least water) with
the levels ending where they really did. The baseline is the same search without the targets.
A river that has no targets is given some at every plant, at four fifths of its median day.
"""

import argparse
import time
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import HOUR, day_start
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.review.peaking import measured_days
from hqdesk.scheduling.optimizing import optimize_plan
from hqdesk.scheduling.peaking import Swings
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import days_from, start_schedule
from hqdesk.storage.measurements import measured_period
from hqdesk.storage.workspace import Workspace


def with_targets(workspace):
    cascade = workspace.cascade
    if any(plant.hydropeaking.given for plant in cascade.plants):
        return workspace
    found = measured_days(workspace, None, None)
    rise, ramp, level = (
        0.8 * np.nanmedian(values, 1)
        for values in (found.surge_ratio - 1, found.flow_change_m3s_per_h, found.level_range_m)
    )
    plants = tuple(
        replace(
            plant,
            hydropeaking=PeakingTargets(
                max_surge_ratio=1 + rise[row],
                max_flow_change_m3s_per_h=ramp[row],
                max_level_range_m=level[row],
            ),
        )
        for row, plant in enumerate(cascade.plants)
    )
    return replace(workspace, cascade=replace(cascade, plants=plants))


def searched(river, plan, request):
    """Missed targets, other violations, worth in MWh at the mean price, and CPU seconds."""
    began = time.process_time()
    outcome = optimize_plan(river, plan, request).outcome
    seconds, figures = time.process_time() - began, outcome.figures
    others = sum(not each.kind.startswith("peaking") for each in outcome.violations)
    made = (
        figures.revenue / plan.price.mean()
        if request.objective is Objective.REVENUE
        else figures.produced_mwh
    )
    return (
        len(Swings.of(outcome.simulation).violations()),
        others,
        made + figures.stored_mwh,
        seconds,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("workspace", type=Path)
    parser.add_argument("--periods", type=int, default=4)
    parser.add_argument("--step", type=int, default=60)
    options = parser.parse_args()
    workspace = with_targets(Workspace.open(options.workspace))
    last, rows = measured_period(workspace)[1], []
    print("Start: without and with the targets, those missed; other violations; CPU s; cost in %")
    for number, back in enumerate(np.linspace(350, 4, options.periods).astype(int).tolist()):
        day = last - timedelta(back)
        moment = day_start(day, workspace.cascade.zone) + 9 * HOUR * (number % 2)
        try:
            timeline = days_from(workspace, moment, 2, 60 * options.step)
            started = start_schedule(workspace, timeline, Pattern.AS_RUN)
        except InputError as error:
            print(f"{day}: {error}")
            continue
        plan = started.plan
        objective = Objective.REVENUE if np.isfinite(plan.price).all() else Objective.LEAST_WATER
        free, kept = (
            searched(
                started.river,
                plan.keeping_peaking(wanted),
                Request(objective, TerminalCondition.PLAN),
            )
            for wanted in (False, True)
        )
        rows.append((free[0], kept[0], kept[3] / free[3], 100 * (1 - kept[2] / free[2])))
        print(
            f"{day}: {free[0]} and {kept[0]}; {free[1]} and {kept[1]}; "
            f"{free[3]:.1f} and {kept[3]:.1f}; {rows[-1][3]:.2f}",
            flush=True,
        )
    before, after, ratio, cost = np.array(rows).T
    print(
        f"Missed {before.sum():.0f} and {after.sum():.0f} times. "
        f"All kept in {(after == 0).sum()} of {len(rows)} periods. "
        f"Medians: {np.median(ratio):.1f} times the CPU, {np.median(cost):.2f} %."
    )


if __name__ == "__main__":
    main()
