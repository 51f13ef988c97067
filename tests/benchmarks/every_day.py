"""Reviews a year on all cores, and prints the time beside that of one core and of threads.

Run `python -m tests.benchmarks.every_day columbia|demo [--days N] [--sample N]`. The baselines
review only a sample of the days, spread over the period. `--sample 0` leaves them out.
"""

import argparse
import os
import shutil
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, timedelta
from pathlib import Path
from unittest import mock

from hqdesk.core.blas import use_one_thread

use_one_thread()

import highspy  # noqa: E402

from hqdesk.calibration.workflow import current_calibration, model_shares  # noqa: E402
from hqdesk.core.progress import SILENT  # noqa: E402
from hqdesk.morning_report.workflow import write_report  # noqa: E402
from hqdesk.review.series import review_days, review_or_refuse  # noqa: E402
from hqdesk.review.workers import usable_cores  # noqa: E402
from hqdesk.storage.workspace import Workspace  # noqa: E402
from tests.benchmarks import records  # noqa: E402


@contextmanager
def timed(name, days=0):
    """CPU time includes the workers', except on Windows."""
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    yield
    wall, cpu = time.perf_counter() - wall, sum(os.times()[:4]) - cpu
    each = f", {wall / days:.2f} s a day" if days else ""
    print(f"{name:32}{wall:7.1f} s,{cpu:7.1f} s of CPU, {cpu / wall:.2f} cores busy{each}")


@contextmanager
def solver_share():
    """Only that part runs without Python's lock, so it bounds what threads can gain."""
    run, spent, began = highspy.Highs.run, [], time.process_time()

    def timed_run(solver):
        before = time.thread_time()
        status = run(solver)
        spent.append(time.thread_time() - before)
        return status

    with mock.patch.object(highspy.Highs, "run", timed_run):
        yield
    print(f"{'':32}{sum(spent) / (time.process_time() - began):.0%} of the CPU time is in HiGHS")


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("river", choices=["columbia", "demo"])
    parser.add_argument("--days", type=int, default=365)
    parser.add_argument("--sample", type=int, default=12)
    options, cores = parser.parse_args(), usable_cores()
    first = date(2015 if options.river == "columbia" else 2025, 1, 1)
    last = first + timedelta(options.days - 1)
    sample = [first + timedelta(n * options.days // options.sample) for n in range(options.sample)]
    with tempfile.TemporaryDirectory() as folder:
        workspace = getattr(records, options.river)(Path(folder, "river"))
        model_shares(workspace, current_calibration(workspace))
        copy = Workspace.open(shutil.copytree(workspace.folder, Path(folder, "copy")))
        with timed(f"{options.days} days, {cores} processes", options.days):
            trend, _ = review_days(workspace, first, last)
        with timed("again, with nothing to do"):
            review_days(workspace, first, last)
        with timed("the last day's report"):
            write_report(workspace, last)
        for threads in dict.fromkeys((1, cores)) if sample else ():
            name = f"{len(sample)} days, {threads} thread{'s' * (threads > 1)}"
            with solver_share(), timed(name, len(sample)), ThreadPoolExecutor(threads) as pool:
                list(pool.map(lambda day: review_or_refuse(copy, day, SILENT), sample))
    print(trend.answer(), trend.coverage())


if __name__ == "__main__":
    main()
