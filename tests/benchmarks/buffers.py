"""Prints the time of hindsight buffers against a plain loop, and the live buffer's error.

Run `python -m tests.benchmarks.buffers`.
"""

import tempfile
import time
import timeit
from datetime import date

import numpy as np

from hqdesk.core.timeline import Timeline
from hqdesk.demo.layout import described_cascade
from hqdesk.demo.truth import generate_truth
from hqdesk.monitoring.buffers import buffers
from hqdesk.simulation.buffer_history import hindsight_buffers_h, limit_volumes_m3
from tests.benchmarks import records
from tests.rivers import metered
from tests.simulation.test_buffer import stepwise_h


def speed():
    cascade = described_cascade()
    years = Timeline.of_days(date(2015, 1, 1), date(2024, 12, 31), cascade.zone)
    measured = metered(generate_truth(1, years).simulation)
    seconds = min(
        timeit.repeat(
            lambda: hindsight_buffers_h(cascade, measured, turbines_only=False), number=1, repeat=3
        )
    )
    over = cascade.volumes_m3(measured.forebay_m) - limit_volumes_m3(cascade, years)[1]
    began = time.perf_counter()
    for row, returned in zip(over.tolist(), measured.outflow_m3s.tolist(), strict=True):
        for start in range(len(row)):
            stepwise_h(row, returned, start, years.step_s)
    loop_s = time.perf_counter() - began
    print(
        f"Ten years of 16 plants: {seconds:.2f} s, {loop_s / seconds:.0f} times as fast as a loop"
    )


def error():
    with tempfile.TemporaryDirectory() as folder:
        workspace = records.columbia(folder)
        found = buffers(workspace, date(2015, 1, 1), date(2015, 12, 31), turbines_only=False)
    print("Plant, then in minutes: median buffer, median and mean error, 95 % too long by at most")
    for name, hindsight, live in zip(
        workspace.cascade.ids, found.hindsight_h, found.live_h, strict=True
    ):
        miss = 60 * (live - hindsight)
        figures = 60 * np.nanmedian(hindsight), np.nanmedian(abs(miss)), np.nanmean(abs(miss))
        print(name, *(f"{figure:6.0f}" for figure in (*figures, np.nanquantile(miss, 0.95))))


if __name__ == "__main__":
    speed()
    error()
