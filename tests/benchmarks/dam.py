"""Prints the policy search's time on the Doubs, and its hypervolume against pymoo's NSGA-II.

Run `python -m tests.benchmarks.dam [SEEDS]`, with pymoo installed.
"""

import sys
import time
import tracemalloc
from functools import partial

import numpy as np

from hqdesk.studies.dam.evolution import evolve
from hqdesk.studies.dam.policy import EXTREMES, tidy
from hqdesk.studies.dam.reservoir import operate
from hqdesk.studies.dam.search import policy_costs
from hqdesk.studies.dam.settings import DamSettings
from hqdesk.studies.dam.workflow import FlowSource, searched_study, sized_study
from tests.benchmarks.records import columbia_folder

SETTINGS = DamSettings(left_out_years=0)
PROBLEMS = (
    SETTINGS.objectives,
    ("reliability_percent", "peak_release_m3s"),
    ("mean_power_mw", "vulnerability_mw", "high_pulse_days", "shore_flood_days"),
)


def timed(work):
    wall, cpu = time.perf_counter(), time.process_time()
    return work(), time.perf_counter() - wall, time.process_time() - cpu


def speed():
    source = FlowSource(columbia_folder().parent / "doubs/chatelot.csv")
    study, wall, cpu = timed(lambda: sized_study(source, SETTINGS))
    print(f"Reading, sizing and six alternatives: {wall:.1f} s ({cpu:.1f} s of CPU)")
    _, wall, cpu = timed(lambda: searched_study(study, SETTINGS))
    print(f"90 policies over 70 generations on 20 years: {wall:.1f} s ({cpu:.1f} s of CPU)")
    run = partial(operate, study.comparison.dam(None), study.comparison.site)
    policies = tidy(np.random.default_rng(0).random((90, 3)))
    together = timed(lambda: run(policies))[2]
    singly = timed(lambda: [run(policy[None]) for policy in policies])[2]
    tracemalloc.start()
    searched_study(study, DamSettings(left_out_years=0, generations=2))
    print(
        f"A generation at once: {1000 * together:.0f} ms of CPU, {singly / together:.0f} times as "
        f"fast as one policy at a time; {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB at most"
    )
    tracemalloc.stop()
    return study.comparison


def nsga2(evaluate, count, seed):
    """With pymoo's default operators."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    class Policies(Problem):
        def _evaluate(self, x, out):
            out["F"] = evaluate(tidy(x))

    budget = SETTINGS.population * SETTINGS.generations
    problem = Policies(n_var=3, n_obj=count, xl=0.0, xu=1.0)
    result = minimize(problem, NSGA2(SETTINGS.population), ("n_eval", budget), seed=seed)
    assert result.algorithm.evaluator.n_eval == budget
    return result.F


def own(evaluate, seed):
    random = np.random.default_rng(seed)
    return evolve(evaluate, EXTREMES, SETTINGS.population, SETTINGS.generations, random).costs[-1]


def hypervolumes(comparison, objectives, seeds):
    """Of the last generations, scaled to the front of all runs, from 1.1 times its worst point."""
    from pymoo.indicators.hv import HV
    from pymoo.util.nds.non_dominated_sorting import find_non_dominated

    evaluate = partial(policy_costs, comparison.dam(None), comparison.site, objectives)
    ours, _, our_cpu = timed(lambda: [own(evaluate, seed) for seed in seeds])
    theirs, _, their_cpu = timed(lambda: [nsga2(evaluate, len(objectives), s) for s in seeds])
    every = np.vstack(ours + theirs)
    best = every[find_non_dominated(every)]
    volume = HV(ref_point=np.full(len(objectives), 1.1))
    ours, theirs = (
        np.array([volume((costs - best.min(0)) / np.ptp(best, axis=0)) for costs in runs])
        for runs in (ours, theirs)
    )
    print(
        f"{', '.join(objectives)}: {100 * ours.mean() / theirs.mean():.2f} % of NSGA-II's "
        f"hypervolume, {100 * (ours / theirs).min():.2f} % on the worst seed; "
        f"{our_cpu / len(seeds):.1f} s of CPU a run against {their_cpu / len(seeds):.1f} s",
        flush=True,
    )


if __name__ == "__main__":
    compared = speed()
    for problem in PROBLEMS:
        hypervolumes(compared, problem, range(1, 1 + int(sys.argv[1] if sys.argv[1:] else 5)))
