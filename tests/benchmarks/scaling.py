"""How the optimizer's time grows with the horizon, the step and the number of plants.

Run `python -m tests.benchmarks.scaling`. The rivers are made-up chains with three units a plant.
The baseline is 16 plants over 48 hours.
"""

import time

import numpy as np

from hqdesk.network.plant import Delay
from hqdesk.optimize.optimizer import optimize
from hqdesk.review.ex_post import hindsight_problem
from tests.rivers import HUMP, plant, river, run, unit

CASES = (
    (16, 48, 60),
    (16, 24, 60),
    (16, 96, 60),
    (16, 168, 60),
    (16, 48, 15),
    (8, 48, 60),
    (40, 48, 60),
)


def problem(count, hours, minutes):
    draw, units = np.random.default_rng(0), tuple(unit(name, efficiency=HUMP) for name in "123")
    plants = [
        plant(
            f"P{row}",
            f"P{row + 1}" if row + 1 < count else None,
            top=30.0 * (count - row),
            area=draw.uniform(2, 6),
            units=units,
            delay=Delay((draw.uniform(0.5, 4),), (1.0,)),
            strategic=row == 0,
        )
        for row in range(count)
    ]
    chain = river(*plants, step_s=60 * minutes, slope=0.002)
    clock = np.arange((hours + 12) * 60 // minutes) * minutes / 60
    total = 170 + 45 * np.sin((clock + draw.uniform(0, 3, (count, 1))) * np.pi / 12)
    running = np.arange(3)[:, None] < np.ceil(total / 80)[:, None]
    flows = (running * (total / running.sum(1))[:, None]).reshape(3 * count, -1)
    inflow = np.eye(count, 1) * 170
    start = run(chain, flows, inflow=inflow, before=[170] * count)
    return hindsight_problem(start, hours * 60 // minutes)


def main():
    print("plants hours minutes  seconds  saving %  size and time beside the first")
    first = None
    for case in CASES:
        built, began = problem(*case), time.process_time()
        best, seconds = optimize(built).simulation, time.process_time() - began
        start, size = built.simulate(built.start), built.free.sum()
        produced = (start.power_mw * built.free).sum() * built.conditions.timeline.step_h
        saved = 100 * (built.energy_mwh(best) - built.energy_mwh(start)) / produced
        first = first or (size, seconds)
        growth = f"{size / first[0]:5.1f} {seconds / first[1]:5.1f}"
        print(*(f"{each:6}" for each in case), f"{seconds:8.1f} {saved:9.2f} ", growth, flush=True)


if __name__ == "__main__":
    main()
