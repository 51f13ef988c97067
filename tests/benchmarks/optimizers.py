"""The optimizer beside a unit-level mixed-integer program and the bees search.

Run `python -m tests.benchmarks.optimizers [--periods N] [--seconds S] [--hours H]`. Half of the
periods are the real river's and half the demo's. No margins are kept. The simulator judges all
three, and the program's solutions first get the Newton steps that end HQ Desk's own search, free
of charge. Times are processor seconds; a peer's is when it first had 99 % of its last saving.
"""

import argparse
import tempfile
import time
from datetime import date, timedelta

from hqdesk.blas import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402

from hqdesk.dispatch import bees  # noqa: E402
from hqdesk.dispatch.bound import energy_bound_mwh  # noqa: E402
from hqdesk.dispatch.optimizer import optimize  # noqa: E402
from hqdesk.dispatch.plant_view import plant_commitments  # noqa: E402
from hqdesk.dispatch.point import Point  # noqa: E402
from hqdesk.dispatch.search import polished  # noqa: E402
from hqdesk.progress import SILENT  # noqa: E402
from hqdesk.review.ex_post import hindsight_problem  # noqa: E402
from hqdesk.tasks.review.day import review_day  # noqa: E402
from tests.benchmarks import records, unit_milp  # noqa: E402


def own(problem, _seconds):
    began = time.process_time()
    best = optimize(problem).simulation
    return [(time.process_time() - began, best)]


def program(problem, seconds):
    found = []
    for at, schedule in unit_milp.incumbents(problem, seconds)[-4:]:
        raw = problem.simulate(schedule)
        *_, last = polished(Point(problem, plant_commitments(raw), raw), True, SILENT)
        found += [(at, last.simulation)] * problem.is_met_by(last.simulation)
    return found


def swarm(problem, seconds):
    began, found = time.process_time(), []
    for best in bees.search(problem, bees.Weights()):
        if (at := time.process_time() - began) > seconds:
            return found
        if not found or found[-1][1] is not best:
            found.append((at, best))


def judged(problem, found):
    """Of the best: its saving, the same less the costs of starts and changes, and the time."""
    start = problem.simulate(problem.start)
    found = [(0.0, start), *found]
    best = max((each for _, each in found), key=problem.value_mwh)
    saved = [problem.energy_mwh(each) - problem.energy_mwh(start) for _, each in found]
    last = problem.energy_mwh(best) - problem.energy_mwh(start)
    at = next(at for (at, _), gain in zip(found, saved, strict=True) if gain >= 0.99 * last)
    return last, problem.value_mwh(best) - problem.value_mwh(start), at


def compare(problem, seconds):
    """Prints a line, and returns the shares of the better peer's saving, net saving and time."""
    runs = [method(problem, seconds) for method in (own, program, swarm)]
    ours, *peers = (judged(problem, found) for found in runs)
    bound = energy_bound_mwh(problem, runs[0][0][1].schedule)
    bound -= problem.energy_mwh(problem.simulate(problem.start))
    cells = (f"{saved:7.1f} {net:7.1f} {at:5.1f}" for saved, net, at in (ours, *peers))
    print(*cells, f"{bound:7.1f}", sep=" | ", flush=True)
    return np.array(ours) / np.maximum(max(peers), 1e-9)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--periods", type=int, default=12)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--hours", type=int, default=48)
    options, shares = parser.parse_args(), []
    print("MWh saved, MWh net of costs, seconds: HQ Desk | program | bees | and the bound")
    for river, year in (("columbia", 2015), ("demo", 2025)):
        with tempfile.TemporaryDirectory() as folder:
            workspace = getattr(records, river)(folder)
            for days in np.linspace(14, 380, options.periods // 2, endpoint=False).tolist():
                day = date(year, 1, 1) + timedelta(round(days))
                review = review_day(workspace, day, options.hours).review
                print(f"{river:9}{day}", end=" ")
                problem = hindsight_problem(review.simulated, review.timeline.steps)
                shares.append(compare(problem, options.seconds))
    for name, values in zip(("saving", "net saving", "time"), np.transpose(shares), strict=True):
        least, median, most = np.quantile(values, [0, 0.5, 1])
        print(f"{name}, of the better peer's: {least:.1%} to {most:.1%}, median {median:.1%}")


if __name__ == "__main__":
    main()
