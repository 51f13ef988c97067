"""`buffer`: operative buffers in hindsight, and as they looked at the time."""

import argparse

import numpy as np

from hqdesk.api import River, inner
from hqdesk.cli.arguments import add_period, add_stop, add_workspace
from hqdesk.cli.output import Output
from hqdesk.core.arrays import finite_mean, finite_median
from hqdesk.core.progress import Progress
from hqdesk.core.timeline import iso_time, time_text
from hqdesk.reporting.tables import table
from hqdesk.simulation.buffer import CAP_H, buffer_text
from hqdesk.storage.workspace import Workspace

HELP = "Give each reservoir's operative buffer, in hindsight and live. By default for yesterday."


def configure(parser: argparse.ArgumentParser) -> None:
    add_workspace(parser)
    add_period(parser)
    add_stop(parser)


def run(arguments: argparse.Namespace, progress: Progress) -> Output:
    workspace = Workspace.open(arguments.workspace)
    result = River(workspace, progress).buffer(arguments.first, arguments.last, stop=arguments.stop)
    cascade, found, stop = workspace.cascade, inner(result), result.stop
    times = found.timeline.edges[:-1].tolist()
    rows = [["Plant", "Shortest", "At", "Median", "Live error"]]
    plants = {}
    for plant, hindsight, live in zip(cascade.ids, found.hindsight_h, found.live_h, strict=True):
        error_h = float(finite_mean(np.abs(live - hindsight)))
        plants[plant] = {"hindsight_h": hindsight, "live_h": live, "live_error_h": error_h}
        if np.isnan(hindsight).all():
            rows.append([plant, "no data"])
            continue
        worst = int(np.nanargmin(hindsight))
        when = time_text(times[worst], cascade.zone) if hindsight[worst] < CAP_H else "-"
        figures = hindsight[worst], finite_median(hindsight), error_h
        shortest, median, error = map(buffer_text, figures)
        rows.append([plant, shortest, when, median, error])
    what = "all its discharge stops" if stop == "all" else "its turbines stop"
    text = (
        f"{cascade.title}: the time until each reservoir overflows if {what}, in hindsight.\n"
        f"The live error is the mean absolute one.\n\n{table(rows)}"
    )
    data = {
        "times": [iso_time(time, cascade.zone) for time in times],
        "cap_h": CAP_H,
        "stop": stop,
        "simulated_data": cascade.simulated,
        "plants": plants,
    }
    return Output(text, data)
