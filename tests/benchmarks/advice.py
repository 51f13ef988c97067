"""Follows the review's advice to the letter, and checks that the comparison is fair.

Run `python -m tests.benchmarks.advice columbia|demo [--days N] [--workspace DIR]`. It uses the
commands only: `review --advice-out` writes the advice, `schedule` the day as run, and `simulate`
replays both files.
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np

import hqdesk
from tests.benchmarks import records


def series(column, name):
    return np.array([plant[name] for plant in column["plants"].values()])


def broken(outcome):
    worst = {}
    for each in outcome["violations"]:
        key = each["kind"], each["plant"]
        worst[key] = max(worst.get(key, 0), each["amount"])
    return worst


def missed(review, column):
    return {(m["plant"], m["day"], m["target"]) for m in review["hydropeaking"][column]["missed"]}


def measure(folder, day, scratch):
    advised, as_run = scratch / "advised.csv", scratch / "as_run.csv"
    review = hqdesk.run("review", folder, "--day", day, "--advice-out", advised)
    hqdesk.run("schedule", folder, "--start", day, "--days", "1", "--out", as_run)
    was, now = (hqdesk.run("simulate", folder, file)["simulated"] for file in (as_run, advised))
    replayed = sum(now[key] - was[key] for key in ("produced_mwh", "stored_change_mwh"))
    promised, before = review["advised"]["saved_mwh"], broken(was)
    new = [key for key, amount in broken(now).items() if amount > before.get(key, 0) + 1e-3]
    if new:
        print(day, "new violations:", new)
    power = series(now, "power_mw").sum(0) / series(was, "power_mw").sum(0)
    run, best = review["simulated"], review["optimized"]
    least = np.minimum(series(run, "buffer_h"), [[h] for h in review["least_buffer_h"].values()])
    return {
        "saving, MWh": review["saved_mwh"],
        "net of starts, MWh": review["saved_net_mwh"],
        "with levels returned, MWh": review["repeatable"]["saved_mwh"],
        "searches that fell back": (review["status"], review["repeatable"]["status"]).count(
            "fallback"
        ),
        "plant-hours under range, as run": run["under_range_h"],
        "plant-hours under range": best["under_range_h"],
        "buffer short by, minutes": 60 * max((least - series(best, "buffer_h")).max(), 0),
        "hydropeaking targets newly missed": len(
            missed(review, "optimized") - missed(review, "simulated")
        ),
        "moves": len(review["advised"]["orders"]),
        "advice, MWh": promised,
        "advice, % of the saving": 100 * promised / max(review["saved_mwh"], 1e-9),
        "advice in other models, MWh": review["advised"]["saved_in_other_models_mwh"],
        "replay off the promise, %": 100 * abs(promised / replayed - 1) if promised else 0,
        "worst production error, %": 100 * np.abs(power - 1).max(),
        "new violations": len(new),
    }


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("river", choices=["columbia", "demo"])
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--workspace", type=Path, help="one that `records` has built before")
    options = parser.parse_args()
    first = date(2015 if options.river == "columbia" else 2025, 1, 6)
    with tempfile.TemporaryDirectory() as scratch:
        folder = (
            options.workspace or getattr(records, options.river)(Path(scratch) / "river").folder
        )
        days = (first + timedelta(n * 360 // options.days) for n in range(options.days))
        rows = [measure(folder, day, Path(scratch)) for day in days]
    print(f"{len(rows)} days: least, median, 90 %, most, and the sum")
    for name in rows[0]:
        values = [row[name] for row in rows]
        figures = [*np.quantile(values, [0, 0.5, 0.9, 1]), sum(values)]
        print(f"{name:34}", *(f"{value:9.4g}" for value in figures))


if __name__ == "__main__":
    main()
