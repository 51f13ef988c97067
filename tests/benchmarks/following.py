"""Counts the alerts of a river on which nothing goes wrong, and scores the live buffer.

Run `python -m tests.benchmarks.following practice [--days N]`: each day a schedule is optimized and
put in force, and the practice river obeys it with its ordinary noise. `trips [--trips N]` trips
random running units there, and times the alerts. `history demo|columbia [--workspace DIR]` counts
the trips that are told, without a plan, on ordinary measured days.
"""

import argparse
import tempfile
from collections import Counter
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from hqdesk.core.blas import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402

import hqdesk  # noqa: E402
from hqdesk.api import River, inner  # noqa: E402
from hqdesk.core.timeline import DAY, HOUR, day_start, time_text  # noqa: E402
from hqdesk.demo.workflow import new_practice  # noqa: E402
from hqdesk.monitoring.alarm_list import DELAY_S  # noqa: E402
from hqdesk.monitoring.state_cache import StateCache  # noqa: E402
from hqdesk.scheduling.workflow import Started  # noqa: E402
from hqdesk.storage.workspace import Workspace  # noqa: E402
from tests.benchmarks import records  # noqa: E402
from tests.shift.rig import Shift  # noqa: E402


def practice(folder, options):
    start = datetime.combine(options.first, datetime.min.time(), UTC).timestamp()
    shift, seen = Shift(new_practice(folder / "practice", now=start)), {}
    for day in range(1, options.days + 1):
        started, told = shift.new_schedule(2), len(shift.raised)
        best, _ = inner(River(shift.workspace).optimize(started, time_limit_s=60))
        shift.activate(Started(started.river, best.outcome.plan))
        for _ in range(24):
            state = shift.run(HOUR, 900)
            seen[state.time // HOUR] = [[p.buffer_h, p.held_buffer_h] for p in state.plants]
        for entry in shift.raised[told:]:
            print(time_text(entry.time, shift.cascade.zone), entry.kind, entry.text, flush=True)
        if day % 2 == 0 or day == options.days:
            print(f"Alerts in {day} days:", dict(Counter(entry.kind for entry in shift.raised)))
            buffer_errors(shift.workspace, options.first, seen)


def buffer_errors(workspace, first, seen):
    hindsight = hqdesk.open(workspace.folder).buffer(first).hindsight_h
    errors = [
        60 * (np.array(seen[hour]) - row[:, None])[row < 24]
        for time, row in zip(hindsight.index, hindsight.to_numpy(), strict=True)
        if (hour := int(time.timestamp()) // HOUR) in seen
    ]
    print("Live buffer less hindsight, minutes: mean and median size, too long by 1 time in 20")
    for name, each in zip(("by the plan", "if flows hold"), np.vstack(errors).T, strict=True):
        figures = np.nanmean(abs(each)), np.nanmedian(abs(each)), np.nanquantile(each, 0.95)
        print(f"{name:14}", *(f"{value:6.1f}" for value in figures), flush=True)


def trips(folder, options):
    """With the watch's own delay, and a look every 10 s of the river's clock."""
    start = datetime.combine(options.first, datetime.min.time(), UTC).timestamp()
    shift, told = Shift(new_practice(folder / "practice", now=start), DELAY_S), []
    cascade, draw = shift.cascade, np.random.default_rng(0)
    shift.activate(shift.new_schedule(3))
    for _ in range(options.trips):
        wait_s = int(draw.integers(HOUR, 2 * HOUR))
        shift.run(wait_s, wait_s)
        state = shift.run(60, 30)
        planned, before = state.plan.planned, {*shift.alerts}
        unit = draw.choice(
            np.flatnonzero(planned.expected.unit_flow_m3s[:, planned.step_at(state.time)])
        )
        row, waited_s = cascade.units[unit][0], 0
        shift.feed.trip(unit)
        shift.run(0)
        while ("trip", row) not in shift.alerts and waited_s < 120:
            waited_s += 10
            shift.run(10)
        told.append(waited_s if ("trip", row) in shift.alerts else np.inf)
        when, new = time_text(state.time, cascade.zone), {*shift.alerts} - before
        print(when, cascade.ids[row], cascade.units[unit][1].id, told[-1], "s", *new, flush=True)
        shift.feed.repair()
        shift.run(0)
    print(f"Of {len(told)} trips, told after so many seconds:", dict(Counter(told)))


def history(folder, options):
    workspace = Workspace.open(options.workspace or getattr(records, options.river)(folder).folder)
    cascade, cache, trips = workspace.cascade, StateCache(workspace), set()
    for n in range(options.days):
        day = date(2025 if options.river == "demo" else 2015, 1, 5) + timedelta(
            n * 360 // options.days
        )
        start = day_start(day, cascade.zone)
        for moment in range(start, start + DAY, HOUR):
            for name, plant in zip(cascade.ids, cache.past(moment).plants, strict=True):
                if plant.trip and plant.trip.time >= start:
                    trips.add((plant.trip.time, name, plant.trip.whole_plant))
    print(f"{len(trips)} trips in {options.days} days:", dict(Counter(each[1:] for each in trips)))


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("part", choices=["practice", "trips", "history"])
    parser.add_argument("river", nargs="?", choices=["demo", "columbia"], default="demo")
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--trips", type=int, default=30)
    parser.add_argument("--first", type=date.fromisoformat, default=date(2025, 10, 10))
    parser.add_argument("--workspace", type=Path, help="one that `records` has built before")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        {"practice": practice, "trips": trips, "history": history}[options.part](
            Path(folder), options
        )


if __name__ == "__main__":
    main()
