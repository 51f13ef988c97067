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

from hqdesk.progress import SILENT
from hqdesk.schedule.optimizing import _optimized, optimize_plan
from hqdesk.schedule.outcome import evaluate
from hqdesk.schedule.plan import Plan
from hqdesk.schedule.request import Aim, Ending, Request
from hqdesk.schedule.starting import Pattern
from hqdesk.tasks.schedule.starting import days_from, start_schedule, usual_buffers_h
from hqdesk.workspace import Workspace
from tests.benchmarks import records
from tests.schedule.random_cases import PRICE_SHAPES, prices, random_case
from tests.schedule.rules import broken_rules, plant_hours_under

YEARS = {"demo": 2025, "columbia": 2015}


def starts(workspace, year, count, offset=0):
    first = datetime(year, 1, 5, tzinfo=workspace.cascade.zone)
    days = np.linspace(0, 345, count).round() + offset
    return [(first + timedelta(day)).timestamp() for day in days]


def begun(workspace, start, days=1, pattern=Pattern.AS_RUN, step_s=3600):
    found = start_schedule(workspace, days_from(workspace, start, days, step_s), pattern)
    return found.river, found.plan


def once(river, plan, request):
    """Without the second run, which tells what the buffers cost."""
    return _optimized(river, plan.valued(river).with_terms(request=request), request, SILENT, 0)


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
        for turn, aim in enumerate([Aim.LEAST_WATER, Aim.LOAD, *[Aim.REVENUE] * 4]):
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
            ending = [*[Ending.NO_LOWER] * 4, *Ending][draw.integers(8)]
            value = draw.choice([0.0, 30.0, 200.0]) if turn == 5 and draw.random() < 0.5 else None
            now = plan.timeline.edges[draw.integers(8)] if draw.random() < 0.2 else None
            request = Request(aim, ending, value, usual_buffer_h=usual, now=now)
            yield f"{number}.{turn} {pattern.value} {shape}", river, plan, request


def sweep(named_cases):
    counts = Counter()
    for name, river, plan, request in named_cases:
        result = once(river, plan, request)
        broken = broken_rules(result)
        counts.update(["cases", result.status, *broken, *["broke a rule"] * bool(broken)])
        if broken or result.status != "complete":
            print(name, request.aim.value, request.ending.value, result.status, *broken, flush=True)
    print(f"{counts['broke a rule']} of {counts['cases']} broke a rule:", dict(counts))


def first_day(plan, steps):
    series = {name: values[..., :steps] for name, values in plan.series.items()}
    terms = replace(plan.terms, as_run=None)
    return Plan(plan.timeline.part(0, steps), plan.past, **series, terms=terms)


def regret(river, plan, steps, request):
    """Two days optimized at once, and the first alone and then the rest: their results."""
    whole, short = once(river, plan, request), once(river, first_day(plan, steps), request)
    units, spill = plan.unit_flow_m3s.copy(), plan.spill_m3s.copy()
    units[:, :steps], spill[:, :steps] = (
        short.outcome.plan.unit_flow_m3s,
        short.outcome.plan.spill_m3s,
    )
    return whole, short, evaluate(river, replace(plan, unit_flow_m3s=units, spill_m3s=spill))


def horizon(workspace, year, count):
    """The first of two days, optimized alone for revenue, beside the two optimized together."""
    usual, rows = usual_buffers_h(workspace, turbines_only=False), []
    for number, start in enumerate(starts(workspace, year, count, 6)):
        river, plan = begun(workspace, start, 2)
        day = prices(("daily", "spiky")[number % 2], 24, np.random.default_rng(number))
        plan = replace(plan, price=np.resize(day, plan.timeline.steps))
        whole, short, _ = regret(river, plan, 24, Request(Aim.REVENUE, usual_buffer_h=usual))
        spill = [each.outcome.plan.spill_m3s[:, :24].sum() * 3600 / 1e6 for each in (short, whole)]
        shared = evaluate(river, first_day(whole.outcome.plan, 24)).figures.stored_mwh
        left = short.outcome.figures.stored_mwh, shared, short.given.figures.stored_mwh
        rows.append([*spill, *left, short.given.figures.produced_mwh])
        print(np.round(rows[-1], 2), flush=True)
    alone, together, left, shared, given, produced = np.array(rows).T
    print(f"Spill, million m³: {alone.sum():.1f} alone, {together.sum():.1f} together.")
    for name, other in (("the longer schedule", shared), ("as run", given)):
        more = 100 * (left - other) / produced
        print(f"Left beyond {name}: {more.min():+.1f} to {more.max():+.1f} % of the production.")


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
