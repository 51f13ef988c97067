"""Prints the forecast models' errors and times on the Doubs, and the default's on other rivers.

Run `python -m tests.benchmarks.forecast [doubs] [league] [others] [FILE...]`; by default the
first three. A FILE is a further daily record.
"""

import sys
import tempfile
import time

import numpy as np

from hqdesk.data.daily_record import record_of_file, record_of_workspace
from hqdesk.forecast.models import DEFAULT, MODELS, models_for
from hqdesk.forecast.record import series_of
from hqdesk.forecast.scoring import folds_of, score, score_leads
from hqdesk.forecast.workflow import inflow_scenarios
from tests.benchmarks import records
from tests.forecast.catchments import catchment


def timed(function, *arguments):
    cpu, wall = time.process_time(), time.perf_counter()
    result = function(*arguments)
    return result, f"{time.process_time() - cpu:.1f} s of CPU, {time.perf_counter() - wall:.1f} s"


def doubs_series():
    return series_of(record_of_file(records.columbia_folder().parent / "doubs/chatelot.csv"))


def print_score(series, model):
    found, seconds = timed(score, series, folds_of(series), model)
    errors = f"{found.rmse:6.2f} {found.rmse_high:6.2f} {found.rmse_low:6.2f}"
    print(f"{model.name:27} {errors}  gain {found.gain_percent:4.0f} %  {seconds}", flush=True)


def print_leads(name, series):
    leads = score_leads(series, folds_of(series), 14)
    ratios, held = (leads.rmse / leads.persistence_rmse)[[0, 6, 13]], leads.covered_percent[1]
    print(
        f"{name}: error over that of 'as today' at 1, 7 and 14 days {np.round(ratios, 2)}; "
        f"the 80 % band held {held.mean():.1f} % ({held.min():.1f} to {held.max():.1f} by lead)",
        flush=True,
    )


def doubs():
    series = doubs_series()
    print_score(series, DEFAULT)
    print_leads("Doubs", series)


def league():
    series = doubs_series()
    for model in models_for(series):
        if model is not DEFAULT:
            print_score(series, model)


def others():
    with tempfile.TemporaryDirectory() as folder:
        columbia, demo = records.columbia(f"{folder}/columbia"), records.demo(f"{folder}/demo")
        for workspace, plant in (columbia, "LWG"), (columbia, "PRD"), (demo, demo.cascade.ids[0]):
            record = record_of_workspace(workspace, plant)
            print_leads(record.title, series_of(record))
        seconds = timed(inflow_scenarios, demo, demo.cascade.ids, 14, 500)[1]
        print(f"500 scenarios of 14 days for 16 plants: {seconds}")
    print_leads("Simulated, snowy, 6 years", catchment(2192, 1, warmth_c=0))
    print_leads("Simulated, warm and flashy, 6 years", catchment(2192, 2, 20, draining_days=1.5))


def further(path):
    series = series_of(record_of_file(path))
    for name in ("default", "arx", "persistence"):
        print_score(series, MODELS[name])
    print_leads(path, series)


if __name__ == "__main__":
    parts = {"doubs": doubs, "league": league, "others": others}
    for word in sys.argv[1:] or parts:
        parts[word]() if word in parts else further(word)
