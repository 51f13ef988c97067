"""Replays the review's schedules in a model of the real river that was fitted on another year.

Run `python -m tests.benchmarks.second_opinion [--first DAY…] [--workspace DIR]`. The reviews are
of 24 days of 2015, every fifteenth, with the model of 2013 and 2014.
A refit is a whole calibration, with its own tailwaters: it
does not share the review's fit on the recent past. The script also scores that fit.
"""

import argparse
import tempfile
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from hqdesk.calibration.fit import fit_river
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.review.model_check import check_model
from hqdesk.review.workflow import review_day
from hqdesk.simulation.river import RiverModel
from hqdesk.simulation.simulator import simulate
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace
from tests.benchmarks import records
from tests.benchmarks.verdicts import true_saving_mwh

YEARS = (2015, 2013, 2014)


def refit(workspace, year):
    cascade = workspace.cascade
    days = Timeline.of_days(date(year, 1, 1), date(year, 12, 31), cascade.zone)
    return RiverModel.of(cascade, fit_river(cascade, load_records(workspace, days)), HOUR)


def tailwater_errors_cm(result):
    """Running free through the day: with the recent fit, and with the calibration's."""
    review, run = result.review, result.review.simulated
    calibrated = RiverModel.of(run.river.cascade, result.calibration.plants, HOUR)
    level_m = simulate(calibrated, run.conditions, run.schedule).tailwater_m
    recent_m = check_model(review).tailwater_error_m
    calibrated_m = recent_m + (level_m - run.tailwater_m)[:, : review.timeline.steps]
    return 100 * np.abs([recent_m, calibrated_m])


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--workspace", type=Path, help="one that `records` has built before")
    firsts = [date(2015, 1, day) for day in (1, 4, 8, 11, 15)]
    parser.add_argument("--first", type=date.fromisoformat, nargs="+", default=firsts)
    options, rows, errors = parser.parse_args(), [], []
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace.open(options.workspace or records.columbia(folder).folder)
        refits = [refit(workspace, year) for year in YEARS]
        for day in (first + timedelta(15 * n) for first in options.first for n in range(24)):
            result = review_day(workspace, day, 24)
            kept = [true_saving_mwh(river, result.review) for river in refits]
            interval = result.assessment.interval_mwh
            rows.append([result.saved_mwh, result.review.saved_mwh, *interval, *kept])
            errors.append(tailwater_errors_cm(result))
    for first, part in zip(
        options.first, np.split(np.array(rows), len(options.first)), strict=True
    ):
        print(f"24 days from {first}:")
        summarize(part)
    print(f"All {len(rows)} days:")
    summarize(np.array(rows))
    for name, each in zip(("recent", "calibration"), np.nanmean(errors, (0, 3)), strict=True):
        print(f"tailwater error, cm, {name:12}", *(f"{value:5.1f}" for value in each))


def summarize(rows):
    saved, own, low, high, *kept = np.transpose(rows)
    print(f"headline {saved.sum():,.0f} MWh; in the optimizer's own model {own.sum():,.0f}")
    half = (high - low) / 2
    print(f"half the interval: {np.median(half / saved):.0%} of the saving at the median, ", end="")
    print(f"{half.sum() / saved.sum():.0%} in sum; confirmed on {(low > 0).sum()} days")
    for year, values in zip(YEARS, kept, strict=True):
        held = ((low <= values) & (values <= high)).sum()
        share = values.sum() / saved.sum()
        print(f"refit on {year}: keeps {share:.0%}, in the interval on {held} days")


if __name__ == "__main__":
    main()
