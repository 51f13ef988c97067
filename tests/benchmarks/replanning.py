"""Re-plans after random trips of a running unit, which then stays out.

Run `python -m tests.benchmarks.replanning demo|columbia [--trips N] [--days N] [--sold]
[--workspace DIR]`. The plan is the period as it was run. Every second trip comes at a whole hour,
and the others at a random minute. Where something is not kept, the optimizer tries with every plant
free, on hourly steps, as a peer.
"""

import argparse
import tempfile
import time
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from hqdesk.core.blas import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402

from hqdesk.api import River, inner  # noqa: E402
from hqdesk.core.timeline import HOUR, day_start  # noqa: E402
from hqdesk.scheduling.optimizing import optimize_plan  # noqa: E402
from hqdesk.scheduling.request import Objective, Request, TerminalCondition  # noqa: E402
from hqdesk.scheduling.starting import Pattern  # noqa: E402
from hqdesk.scheduling.workflow import days_from, start_schedule  # noqa: E402
from hqdesk.shift.by_hours import ClockHours  # noqa: E402
from hqdesk.shift.text import replan_headline  # noqa: E402
from hqdesk.shift.workflow import replan_from, state_at  # noqa: E402
from hqdesk.storage.workspace import Workspace  # noqa: E402
from tests.benchmarks import records  # noqa: E402


def kinds(outcome):
    return {(each.kind, each.plant) for each in outcome.violations}


def measure(workspace, year, options, draw, minute):
    cascade = workspace.cascade
    start = day_start(date(year, 1, 5) + timedelta(int(draw.integers(355))), cascade.zone)
    given = start_schedule(
        workspace, days_from(workspace, start, options.days, HOUR), Pattern.AS_RUN
    )
    if options.sold:
        best, _ = inner(River(workspace).optimize(given))
        plan = best.outcome.plan.with_own_load(given.river).with_terms(load_assumed=False)
        given = replace(given, plan=plan)
    step = int(draw.integers(22))
    row, unit = cascade.units[draw.choice(np.flatnonzero(given.plan.unit_flow_m3s[:, step]))]
    name, began = f"{cascade.ids[row]}.{unit.id}", time.process_time()
    state = state_at(workspace, start + step * HOUR + 60 * minute)
    found = replan_from(workspace, given, state, [name])
    seconds, new = time.process_time() - began, kinds(found.outcome) - kinds(found.planned)
    new |= {(each.kind, each.plant) for each in found.violations}
    avoidable = set()
    if new:
        request = Request(Objective.LOAD, TerminalCondition.VALUE, keep_strategic=False)
        hours = ClockHours(found.river, found.outcome.plan)
        plan = hours.coarse(found.outcome.plan) if minute else found.outcome.plan
        peer = optimize_plan(
            hours.river, plan, replace(request, turbines_only=False), price_buffers=False
        )
        short = {"production_lost": "load_short"}
        avoidable = {short.get(kind, kind) for kind, _ in new} - {k for k, _ in kinds(peer.outcome)}
    was, now = found.planned.simulation, found.outcome.simulation
    changed = np.abs(now.outflow_m3s - was.outflow_m3s) + np.abs(
        now.units_running - was.units_running
    )
    print(
        name,
        f"{step:02}:{minute:02} {seconds:.1f} s",
        replan_headline(found),
        *avoidable,
        flush=True,
    )
    figures = {
        "plants with orders": len(found.plants),
        "orders": len(found.orders),
        "cells changed, %": 100 * (changed > 0.5).mean(),
        "cost, MWh": found.cost_mwh,
        "processor seconds": seconds,
    }
    return figures, {kind for kind, _ in new}, avoidable, bool(found.short_buffers)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("river", choices=["demo", "columbia"])
    for flag, usual in (("--trips", 50), ("--days", 1), ("--seed", 0)):
        parser.add_argument(flag, type=int, default=usual)
    parser.add_argument("--sold", action="store_true", help="an optimized plan, with a given load")
    parser.add_argument("--workspace", type=Path, help="one that `records` has built before")
    options = parser.parse_args()
    draw, year = np.random.default_rng(options.seed), 2025 if options.river == "demo" else 2015
    with tempfile.TemporaryDirectory() as folder:
        made = options.workspace or getattr(records, options.river)(Path(folder)).folder
        workspace = Workspace.open(made)
        minutes = np.random.default_rng(options.seed).integers(6, 60, options.trips)
        minutes[::2] = 0
        found = [measure(workspace, year, options, draw, minute) for minute in minutes.tolist()]
    for title, part in (("", found), (" on the hour", found[::2]), (" off it", found[1::2])):
        summarize(title, part)


def summarize(title, found):
    rows, new, avoidable, short = zip(*found, strict=True)
    print(f"{len(rows)} trips{title}: median, 90 %, most")
    for name in rows[0]:
        print(f"{name:20}", *np.quantile([row[name] for row in rows], [0.5, 0.9, 1]).round(1))
    print("with a new violation:", sum(map(bool, new)), Counter(k for each in new for k in each))
    print("that the peer avoids:", sum(map(bool, avoidable)), "with a shorter buffer:", sum(short))


if __name__ == "__main__":
    main()
