"""Judges the review's intervals and verdicts where the truth is known.

Run `python -m tests.benchmarks.verdicts`. Each optimized schedule of the demo is replayed in the
river that generated its history. Some optimized days are then reviewed in their turn, as they are
and with a loss of 1 % planted in them.
"""

import tempfile
from collections import defaultdict
from copy import deepcopy
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from hqdesk.demo.chance import Chance
from hqdesk.demo.layout import true_river
from hqdesk.demo.workflow import demo_origin
from hqdesk.review.assessment import NOTICED_M, Verdict, assess, rerun_in
from hqdesk.review.ex_post import gain_by_plant_mwh
from hqdesk.review.workflow import review_day
from hqdesk.simulation.simulator import simulate
from hqdesk.simulation.water_value import plant_yield_mwh_per_m3
from tests.benchmarks import records
from tests.review.periods import review_period


def replayed_in(truth, review):
    (run,) = rerun_in([truth], review.simulated)
    return run, simulate(truth, run.conditions, review.optimized.schedule)


def true_saving_mwh(truth, review):
    (run, best), steps = replayed_in(truth, review), review.timeline.steps
    return gain_by_plant_mwh(run, best, steps, plant_yield_mwh_per_m3(run, steps)).sum()


def planted(truth, review, share, draw):
    """Records of the optimized day in the true river, but with units run needlessly.

    Stretches of three hours get one unit too many, until `share` of the day's energy is lost.
    The meters' errors stay those of the real day. Also gives the share that was lost.
    """
    (run, best), steps = replayed_in(truth, review), review.timeline.steps
    cascade, limits, now = truth.cascade, run.conditions.limits, best

    def lost(simulation):
        return 1 - simulation.power_mw[:, :steps].sum() / best.power_mw[:, :steps].sum()

    for _ in range(400):
        if lost(now) >= share:
            break
        row, first = draw.choice(np.flatnonzero(~review.loading_inferred)), draw.integers(steps - 2)
        flows = now.schedule.unit_flow_m3s.copy()
        cells = cascade.unit_rows[row], slice(first, first + 3)
        running, idle = flows[cells] > 0, (flows[cells] == 0) & limits.unit_available[cells]
        running |= idle & (idle.cumsum(0) == 1)
        shared = running * flows[cells].sum(0) / np.maximum(running.sum(0), 1)
        enough = (shared >= running * truth.turbines[row].min_flow_m3s[:, None]).all(0)
        flows[cells] = np.where(enough, shared, flows[cells])
        tried = simulate(truth, best.conditions, replace(now.schedule, unit_flow_m3s=flows))
        now = tried if lost(tried) > lost(now) else now
    first = review.first
    records = deepcopy(review.records.part(0, first + run.conditions.timeline.steps))
    for name in ("outflow_m3s", "turbine_flow_m3s", "power_mw", "unit_power_mw"):
        getattr(records, name)[:, first:] += getattr(now, name) - getattr(run, name)
    records.spill_m3s[:, first:] += now.schedule.spill_m3s - run.schedule.spill_m3s
    records.unit_flow_m3s[:, first:] = (
        now.schedule.unit_flow_m3s + 0 * records.unit_flow_m3s[:, first:]
    )
    records.forebay_m[:, first:] += now.forebay_m - run.forebay_m
    records.tailwater_m[:, first + 1 :] += now.tailwater_m - run.tailwater_m
    return records, lost(now)


def planted_review(truth, result, share):
    """The share lost, the review of that day, and its assessment."""
    river, draw = result.review.simulated.river, np.random.default_rng(result.day.toordinal())
    others = result.review.others
    spoilt, lost = planted(truth, result.review, share, draw)
    review = review_period(river, spoilt, result.review.timeline, others, result.review.buffer_rule)
    return lost, review, assess(review, rerun_in(others, review.simulated))


def judged(truth, review, found):
    confirmed = found.verdict is Verdict.CONFIRMED
    saved = found.saved_mwh, true_saving_mwh(truth, review)
    return [*saved, *found.interval_mwh, confirmed, review.saved_percent, found.breaking_share]


def summarize(name, rows):
    saved, truth, low, high, confirmed, percent, breaking = np.array(rows).T
    held, wrong = ((low <= truth) & (truth <= high)).mean(), (confirmed * (truth <= 0)).sum()
    print(f"{name}, {len(rows)} days: median saving {np.median(percent):.2f} %")
    print(f"  the interval holds the truth on {held:.0%}")
    print(f"  confirmed {confirmed.sum():.0f}, of which no true saving: {wrong:.0f}")
    print(f"  median half-width {np.median((high - low) / 2 / np.maximum(saved, 1e-9)):.1%}")
    print(f"  median true saving {np.median(truth / np.maximum(saved, 1e-9)):.1%} of the saving")
    print(f"  models in which a limit is passed: median {np.median(breaking):.0%}")


def main():
    with tempfile.TemporaryDirectory() as folder:
        demo, rows, excess_m, losses = records.demo(folder), defaultdict(list), [], []
        truth = true_river(Chance(demo_origin(demo).seed))
        for days in range(0, 365, 6):
            result = review_day(demo, date(2025, 1, 1) + timedelta(days), 24, brief=True)
            rows["As run"].append(judged(truth, result.review, result.assessment))
            excess_m.append(
                assess(result.review, rerun_in([truth] * 2, result.review.simulated)).worst_excess_m
            )
            for name, share in (("Well run", 0.0), ("With a planted loss", 0.01)):
                if days % 30 == 0:
                    lost, *outcome = planted_review(truth, result, share)
                    if lost >= share:  # in a flood, no unit is idle
                        rows[name].append(judged(truth, *outcome))
                        losses += [lost] * (share > 0)
    for name, each in rows.items():
        summarize(name, each)
    print(f"planted losses: {min(losses):.2%} to {max(losses):.2%}")
    passed = (np.array(excess_m) > NOTICED_M).mean()
    print(f"in truth a limit is passed on {passed:.0%} of days, by at most {max(excess_m):.3f} m")


if __name__ == "__main__":
    main()
