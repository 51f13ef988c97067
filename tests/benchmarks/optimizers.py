"""The optimizer beside a unit-level mixed-integer program and the bees search.

Run `python -m tests.benchmarks.optimizers [--periods N] [--seconds S] [--hours H]`. Half of the
periods are the real river's and half the demo's. No margins or buffers are kept.

All three maximize one objective, and that is printed: the saving less the costs of starts and of
changes in flow, as the simulator gives it. The program starts from the flows that would be best
with parts of units, and is linearized again around its best schedule in each of three rounds. Its
solutions get the Newton steps that end HQ Desk's own search. Those and its start are free of
charge. Times are processor seconds; a peer's is when it first had 99 % of its last objective.
The program also gets one round from HQ Desk's own schedule. The bound counts no costs.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from datetime import date, timedelta

from hqdesk.core.blas import use_one_thread

use_one_thread()

import numpy as np  # noqa: E402

from hqdesk.core.progress import SILENT  # noqa: E402
from hqdesk.optimize import bees  # noqa: E402
from hqdesk.optimize.bound import energy_bound_mwh  # noqa: E402
from hqdesk.optimize.iterate import Iterate  # noqa: E402
from hqdesk.optimize.optimizer import optimize  # noqa: E402
from hqdesk.optimize.plant_view import plant_commitments  # noqa: E402
from hqdesk.optimize.search import polished, then_repaired  # noqa: E402
from hqdesk.optimize.steps import slp_step  # noqa: E402
from hqdesk.review.ex_post import hindsight_problem  # noqa: E402
from hqdesk.review.workflow import review_day  # noqa: E402
from hqdesk.simulation.loading import best_loading_m3s  # noqa: E402
from tests.benchmarks import records, unit_milp  # noqa: E402

ROUNDS = 3


def own(problem, _seconds):
    began = time.process_time()
    best = optimize(problem).simulation
    return [(time.process_time() - began, best)]


def good_start(origin):
    """The flows that would be best with parts of units, on the units that pay for their starts."""
    iterate = origin
    for radius in (0.5, 0.2):
        iterate = slp_step(iterate, None, radius, SILENT)
    schedule, problem = iterate.simulation.schedule, origin.problem
    flows, step_h = schedule.unit_flow_m3s.copy(), problem.conditions.timeline.step_h
    for plant, free in zip(iterate.plants, problem.free, strict=True):
        loaded = best_loading_m3s(plant.choices, plant.flow_m3s, plant.bands_m3s, step_h)
        np.copyto(flows[plant.units], loaded, where=free)
    return problem.simulate(replace(schedule, unit_flow_m3s=flows))


def program(problem, seconds, near=None, rounds=ROUNDS):
    start = problem.simulate(problem.start)
    origin = Iterate(problem, plant_commitments(start), start)
    near, found, used = near or good_start(origin), [], 0.0
    for left in range(rounds, 0, -1):
        began = time.process_time()
        solutions = unit_milp.incumbents(problem, near.schedule, (seconds - used) / left)
        before, used = used, used + time.process_time() - began
        for at, schedule in solutions[-2:]:
            near = problem.simulate(schedule)
            raw = Iterate(problem, plant_commitments(near), near)
            *_, last = then_repaired(
                raw, polished(raw, True, SILENT), replace(origin, choices=raw.choices), SILENT
            )
            found += [(before + at, last.simulation)] * problem.is_met_by(last.simulation)
        near = max((each for _, each in found), key=problem.value_mwh, default=near)
    return found


def swarm(problem, seconds):
    began, found = time.process_time(), []
    for best in bees.search(problem, bees.Weights()):
        if (at := time.process_time() - began) > seconds:
            return found
        if not found or found[-1][1] is not best:
            found.append((at, best))


def judged(problem, found):
    """Of the best: its objective above the real operation's, and the time."""
    start = problem.value_mwh(problem.simulate(problem.start))
    gains = [(0.0, 0.0), *((at, problem.value_mwh(each) - start) for at, each in found)]
    best = max(gain for _, gain in gains)
    return best, next(at for at, gain in gains if gain >= 0.99 * best)


def compare(problem, seconds):
    """Prints a line, and returns the shares of the better peer's objective and time."""
    runs = [method(problem, seconds) for method in (own, program, swarm)]
    ours, *peers = (judged(problem, found) for found in runs)
    further, _ = judged(problem, program(problem, seconds / ROUNDS, runs[0][0][1], 1))
    bound = energy_bound_mwh(problem, runs[0][0][1].schedule)
    bound -= problem.energy_mwh(problem.simulate(problem.start))
    cells = (f"{gain:7.1f} {at:5.1f}" for gain, at in (ours, *peers))
    print(*cells, f"{further:7.1f}", f"{bound:7.1f}", sep=" | ", flush=True)
    return np.array(ours) / np.maximum(max(peers), 1e-9)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--periods", type=int, default=6)
    parser.add_argument("--seconds", type=float, default=30)
    parser.add_argument("--hours", type=int, default=48)
    options, shares = parser.parse_args(), []
    print("Objective in MWh, seconds: HQ Desk | program | bees | program from HQ Desk's | bound")
    for river, year in (("columbia", 2015), ("demo", 2025)):
        with tempfile.TemporaryDirectory() as folder:
            workspace = getattr(records, river)(folder)
            for days in np.linspace(14, 380, options.periods // 2, endpoint=False).tolist():
                day = date(year, 1, 1) + timedelta(round(days))
                review = review_day(workspace, day, options.hours, brief=True).review
                print(f"{river:9}{day}", end=" ")
                problem = hindsight_problem(review.simulated, review.timeline.steps)
                shares.append(compare(problem, options.seconds))
    for name, values in zip(("objective", "time"), np.transpose(shares), strict=True):
        least, median, most = np.quantile(values, [0, 0.5, 1])
        print(f"{name}, of the better peer's: {least:.1%} to {most:.1%}, median {median:.1%}")


if __name__ == "__main__":
    main()
