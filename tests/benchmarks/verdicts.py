"""Judges the review's intervals and verdicts where the truth is known.

Run `python -m tests.benchmarks.verdicts`. Each optimized schedule of the demo is replayed in the
river that generated its history.
"""

import tempfile
from datetime import date, timedelta

import numpy as np

from hqdesk.demo.chance import Chance
from hqdesk.demo.layout import true_river
from hqdesk.review.assessment import Verdict, replayed_in, saving_by_plant_mwh
from hqdesk.tasks.demo import demo_origin
from hqdesk.tasks.review import review_day
from tests.benchmarks import records


def true_saving_mwh(workspace, review):
    river = true_river(Chance(demo_origin(workspace).seed))
    return saving_by_plant_mwh(*replayed_in(river, review), review.timeline.steps).sum()


def main():
    with tempfile.TemporaryDirectory() as folder:
        demo, rows = records.demo(folder), []
        for days in range(0, 365, 3):
            result = review_day(demo, date(2025, 1, 1) + timedelta(days))
            found = result.assessment
            truth, confirmed = (
                true_saving_mwh(demo, result.review),
                found.verdict is Verdict.CONFIRMED,
            )
            rows.append([result.review.saved_mwh, truth, *found.interval_mwh, confirmed])
    saved, truth, low, high, confirmed = np.array(rows).T
    held, wrong = ((low <= truth) & (truth <= high)).mean(), (confirmed * (truth <= 0)).sum()
    print(f"{len(rows)} days; the interval holds the truth on {held:.0%}")
    print(f"confirmed {confirmed.sum():.0f}, of which no true saving: {wrong:.0f}")
    print(f"median half-width {np.median((high - low) / 2 / saved):.1%} of the saving")
    print(f"median true saving {np.median(truth / saved):.1%} of the saving")


if __name__ == "__main__":
    main()
