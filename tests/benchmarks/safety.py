"""Optimizes many days of a river, and counts the results that break a rule.

Run `python -m tests.benchmarks.safety demo|columbia buffers|sweep|horizon [--days N]`, or
`python -m tests.benchmarks.safety random sweep` for small made-up rivers.
"""

import argparse
import tempfile
import time
from collections import Counter
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from hqdesk.scheduling.optimizing import optimize_plan
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import days_from, start_schedule, usual_buffers_h
from hqdesk.storage.workspace import Workspace
from tests.benchmarks import records
from tests.scheduling.random_cases import PRICE_SHAPES, prices, random_case
from tests.scheduling.rules import broken_rules, in_two_parts, optimized_once, plant_hours_under

YEARS = {"demo": 2025, "columbia": 2015}


def starts(workspace, year, count, offset=0):
    first = datetime(year, 1, 5, tzinfo=workspace.cascade.zone)
    days = np.linspace(0, 345, count).round() + offset
    return [(first + timedelta(day)).timestamp() for day in days]


def begun(workspace, start, days=1, pattern=Pattern.AS_RUN, step_s=3600):
    found = start_schedule(workspace, days_from(workspace, start, days, step_s), pattern)
    return found.river, found.plan


def buffers(workspace, year, count):
    usual = usual_buffers_h(workspace, turbines_only=False)
    low_h, rows = np.array([*usual.values()]), []
    for start in starts(workspace, year, count):
        result = optimize_plan(*begun(workspace, start), Request(usual_buffer_h=usual))
        hours = [plant_hours_under(each, low_h) for each in (result.given, result.outcome)]
        rows.append([*hours, result.gain, result.gain + (result.buffer_cost_mwh or 0)])
        print(f"{time.strftime('%d %b', time.gmtime(start + 43200))}", result.status, end=" ")
        print(np.round(rows[-1], 1), *broken_rules(result), flush=True)
    given, found, gain, without = np.array(rows).T
    print(f"Plant-hours under range: {given.sum():g} as run, {found.sum():g} optimized.")
    print(f"More than as run on {(found > given).sum()} of {count} days.")
    shares = gain / without
    print(f"Gain kept: {gain.sum() / without.sum():.1%} in sum, at least {shares.min():.1%}.")


def cases(workspace, year, count):
    """Six for each day: every aim, pattern and shape of prices, with locks and outages."""
    usual = usual_buffers_h(workspace, turbines_only=False)
    for number, start in enumerate(starts(workspace, year, count, 3)):
        draw = np.random.default_rng(number)
        pattern = [Pattern.AS_RUN, Pattern.YESTERDAY, Pattern.HOLD, Pattern.AS_RUN][number % 4]
        river, first = begun(workspace, start, 1, pattern)
        for turn, objective in enumerate(
            [Objective.LEAST_WATER, Objective.LOAD, *[Objective.REVENUE] * 4]
        ):
            shape = PRICE_SHAPES[(number + turn) % len(PRICE_SHAPES)]
            plan = replace(first, price=prices(shape, first.timeline.steps, draw))
            plan = replace(plan, load_mw=plan.load_mw * draw.uniform(0.9, 1.1))
            if draw.random() < 0.25:
                locked = plan.locked.copy()
                locked[draw.integers(len(locked)), draw.integers(18) :][:6] = True
                plan = replace(plan, locked=locked)
            if draw.random() < 0.15:
                available = plan.unit_available.copy()
                available[draw.integers(len(available)), 8:] = False
                must_run = plan.unit_must_run & available
                plan = replace(plan, unit_available=available, unit_must_run=must_run)
            terminal_condition = [*[TerminalCondition.NO_LOWER] * 4, *TerminalCondition][
                draw.integers(8)
            ]
            value = draw.choice([0.0, 30.0, 200.0]) if turn == 5 and draw.random() < 0.5 else None
            now = plan.timeline.edges[draw.integers(8)] if draw.random() < 0.2 else None
            request = Request(objective, terminal_condition, value, usual_buffer_h=usual, now=now)
            yield f"{number}.{turn} {pattern.value} {shape}", river, plan, request


def sweep(named_cases):
    counts = Counter()
    for name, river, plan, request in named_cases:
        result = optimized_once(river, plan, request)
        broken = broken_rules(result)
        counts.update(["cases", result.status, *broken, *["broke a rule"] * bool(broken)])
        if broken or result.status != "complete":
            print(
                name,
                request.objective.value,
                request.terminal_condition.value,
                result.status,
                *broken,
                flush=True,
            )
    print(f"{counts['broke a rule']} of {counts['cases']} broke a rule:", dict(counts))


def horizon(workspace, year, count):
    """The first of two days, optimized alone for revenue, beside the two optimized together."""
    usual, rows = usual_buffers_h(workspace, turbines_only=False), []
    for number, start in enumerate(starts(workspace, year, count, 6)):
        river, plan = begun(workspace, start, 2)
        day = prices(("daily", "spiky")[number % 2], 24, np.random.default_rng(number))
        plan = replace(plan, price=np.resize(day, plan.timeline.steps))
        found = in_two_parts(river, plan, 24, Request(Objective.REVENUE, usual_buffer_h=usual))
        whole, first, after, otherwise = (each.outcome for each in found)
        spill = [each.plan.spill_m3s[:, :24].sum() * 3600 / 1e6 for each in (first, whole)]
        price = found[0].water_value
        worth = [e.outcome.figures.revenue + price * e.outcome.figures.stored_mwh for e in found]
        later = after.figures.revenue / otherwise.figures.revenue - 1
        both = (worth[1] + worth[2] - worth[0]) / whole.figures.revenue
        rows.append([*spill, 100 * later, 100 * both, after.figures.violations])
        print(np.round(rows[-1], 2), flush=True)
    alone, together, later, both, violations = np.array(rows).T
    print(f"Spill on the first day, million m³: {alone.sum():.1f} alone, {together.sum():.1f}.")
    print(f"The second day earns {later.min():+.1f} to {later.max():+.1f} % for it.")
    print(f"Day by day, with water: {both.min():+.1f} to {both.max():+.1f} % beside both at once.")
    print(f"Violations on the second day: {violations.sum():g}.")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("river", choices=[*YEARS, "random"])
    parser.add_argument("part", choices=["buffers", "sweep", "horizon"])
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--workspace", type=Path, help="one that is made already")
    asked = parser.parse_args()
    if asked.river == "random":
        return sweep((seed, *random_case(seed)) for seed in range(10 * asked.days))
    with tempfile.TemporaryDirectory() as folder:
        make = getattr(records, asked.river)
        workspace = Workspace.open(asked.workspace) if asked.workspace else make(Path(folder))
        arguments = workspace, YEARS[asked.river], asked.days
        if asked.part == "sweep":
            return sweep(cases(*arguments))
        return {"buffers": buffers, "horizon": horizon}[asked.part](*arguments)


if __name__ == "__main__":
    main()
