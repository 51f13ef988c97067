"""Prints how long a schedule takes to optimize, and to cancel.

Run `python -m tests.benchmarks.planning`. The baseline is one run of the simulator.
"""

import tempfile
import time
import timeit
from functools import partial
from threading import Event, Timer

from hqdesk.core.progress import Progress
from hqdesk.scheduling.optimizing import optimize_plan
from hqdesk.scheduling.request import Objective, Request
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.workflow import days_from, start_schedule, usual_buffers_h
from tests.benchmarks import records


def cancel_s(begun, usual, after_s):
    cancel = Event()
    Timer(after_s, cancel.set).start()
    began = time.perf_counter()
    optimize_plan(begun.river, begun.plan, Request(usual_buffer_h=usual), Progress(cancel=cancel))
    return time.perf_counter() - began - after_s


def main():
    with tempfile.TemporaryDirectory() as folder:
        demo = records.demo(folder)
        usual = usual_buffers_h(demo, turbines_only=False)
        for days, step_s in ((2, 3600), (7, 3600), (2, 900), (7, 900)):
            timeline = days_from(demo, records.DEMO_NOW, days, step_s)
            begun = start_schedule(demo, timeline, Pattern.YESTERDAY)
            once = min(timeit.repeat(partial(begun.plan.simulate, begun.river), number=1))
            print(f"{days} days at {step_s // 60} min:")
            for objective in (Objective.LEAST_WATER, Objective.REVENUE):
                began = time.perf_counter()
                result = optimize_plan(
                    begun.river, begun.plan, Request(objective, usual_buffer_h=usual)
                )
                seconds = time.perf_counter() - began
                unmet = len(result.outcome.violations) + len(result.unmet_targets)
                print(
                    f"  {objective.value}: {seconds:.1f} s, {seconds / once:.0f} runs,",
                    f"{unmet} unmet",
                    result.status,
                    flush=True,
                )
            moments = (0.1, 0.7, 1.3, seconds / 4, seconds / 2)
            slowest = max(cancel_s(begun, usual, after_s) for after_s in moments)
            print(f"  cancel: at most {slowest:.2f} s", flush=True)


if __name__ == "__main__":
    main()
