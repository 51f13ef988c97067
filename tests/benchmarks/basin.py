"""Prints the paper's figures, and the time and soundness of sizing a basin on a year.

Run `python -m tests.benchmarks.basin`.
"""

import time
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np

from hqdesk.core.timeline import Timeline
from hqdesk.studies.basin.record import assumed_targets, day_flow
from hqdesk.studies.basin.screening import screen
from hqdesk.studies.basin.sizing import Basin, size_basin
from hqdesk.studies.basin.source import file_record
from tests.benchmarks import records
from tests.studies.basin.plain_program import plain_least_m3


def timed(work, *arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    return work(*arguments), time.perf_counter() - wall, time.process_time() - cpu


def paper():
    for design, keep in (("III", 2), ("V", 4), ("full", 4), ("full", 2)):
        fit = screen(design, keep_percent=keep).fit
        print(
            f"{design}, keeping {keep} %: mean {fit.mean_m3:,.0f} m³, {', '.join(fit.ranking)}; "
            f"error {fit.error_percent:.1f} % on the runs, "
            f"{fit.checked_error_percent:.1f} % between them"
        )
    print(", ".join(f"{each.name} {each.percent:+.1f}" for each in fit.effects[:9]))


def by_linprog(basin):
    given, edges = basin.targets, basin.found.edges
    targets = given.min_flow_m3s, given.max_flow_change_m3s_per_h, given.max_surge_ratio
    flows = (
        day_flow(basin.record.flow_m3s, *edges[d : d + 2]) for d in np.flatnonzero(basin.whole)
    )
    return np.array([plain_least_m3(flow, 3600, *targets) for flow in flows])


def year():
    print("2015: CPU s, wall s, million m³ for 95 % of days; % met without, alone and unbroken")
    for path in sorted(records.columbia_folder().glob("hourly/*.csv")):
        record = file_record(path, zone=ZoneInfo("America/Los_Angeles"))
        found, wall, cpu = timed(size_basin, record, targets := assumed_targets(record))
        days = found.before.met, found.volume_m3 <= found.chosen_m3, found.after.met
        figures = cpu, wall, found.chosen_m3 / 1e6, *map(found.percent_of, days)
        print(path.stem, *(f"{figure:6.1f}" for figure in figures))
    basin = Basin(record.bridged(), targets)
    (own, _), _, cpu = timed(basin.least_volumes)
    plain, _, plain_cpu = timed(by_linprog, basin)
    sized = own[basin.whole] > 0  # the others are within the indicators' tolerance
    apart = abs(own[basin.whole] - plain)[sized].max()
    print(
        f"{path.stem}, the volumes only: {cpu:.2f} s of CPU, {plain_cpu / cpu:.0f} times as fast "
        f"as scipy's linprog for each day, and within {apart:.2g} m³"
    )
    hours = record.timeline
    quarters = Timeline(hours.start, 900, 4 * hours.steps)
    flow = np.interp(quarters.edges, hours.edges, record.flow_m3s)
    _, wall, cpu = timed(size_basin, replace(record, timeline=quarters, flow_m3s=flow), targets)
    print(f"{path.stem} interpolated to quarter hours: {cpu:.1f} s of CPU, {wall:.1f} s in all")


if __name__ == "__main__":
    paper()
    year()
