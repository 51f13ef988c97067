"""Reviews a year of days, and prints the savings, the worst errors on replay, and the time.

Run `python -m tests.benchmarks.reviews columbia|demo [--hours N] [--every DAYS]`. The baseline
for the time is one run of the simulator over the same steps.
"""

import argparse
import tempfile
import time
import timeit
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from hqdesk.core.errors import InputError
from hqdesk.review.assessment import Verdict
from hqdesk.review.workflow import review_day
from hqdesk.simulation.simulator import simulate
from hqdesk.simulation.violations import excesses
from hqdesk.storage.workspace import Workspace
from tests.benchmarks import records


def measure(workspace, day, hours):
    began = time.perf_counter()
    result = review_day(workspace, day, hours)
    review = result.review
    seconds = time.perf_counter() - began
    run, best, steps = review.simulated, review.optimized, review.timeline.steps
    replay = partial(simulate, run.river, run.conditions, run.schedule)
    was, now = (each.power_mw[:, :steps].sum(0) for each in (run, best))
    strategic = [plant.strategic for plant in workspace.cascade.plants]
    let_out, to_let = (each.outflow_m3s[strategic, :steps].sum(1) for each in (run, best))
    reality = excesses(run)
    further = [(e - reality[kind])[:, :steps].max() > 2e-3 for kind, e in excesses(best).items()]
    return {
        "saving, %": result.judged.best.saved_percent,
        "saving, MWh": result.saved_mwh,
        "confirmed": int(result.assessment.verdict is Verdict.CONFIRMED),
        "starts added": review.account(best).starts - review.account(run).starts,
        "production error, %": 100 * np.abs(now / was - 1).max(),
        "strategic volume error, %": 100 * (abs(to_let - let_out) / np.maximum(let_out, 1)).max(),
        "limits broken further": sum(further),
        "seconds": seconds,
        "time in simulator runs": seconds / min(timeit.repeat(replay, number=1, repeat=5)),
    }


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("river", choices=["columbia", "demo"])
    parser.add_argument("--hours", type=int)
    parser.add_argument("--every", type=int, default=1)
    parser.add_argument("--workspace", type=Path, help="one that `records` has built before")
    options = parser.parse_args()
    first = date(2015 if options.river == "columbia" else 2025, 1, 1)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        built = options.workspace or getattr(records, options.river)(folder).folder
        workspace = Workspace.open(built)
        for day in (first + timedelta(days) for days in range(0, 365, options.every)):
            try:
                rows.append(measure(workspace, day, options.hours))
            except InputError as reason:
                print(day, reason)
    print(f"{len(rows)} reviews: least, 5 %, 25 %, median, 75 %, 95 %, most")
    print(f"{sum(row.pop('confirmed') for row in rows)} confirmed")
    for name in rows[0]:
        spread = np.quantile([row[name] for row in rows], [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])
        print(f"{name:26}", *(f"{value:9.4g}" for value in spread))


if __name__ == "__main__":
    main()
