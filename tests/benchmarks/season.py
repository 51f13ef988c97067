"""Prints the season policy against the linear program and statsmodels, and the backup rule.

Run `python -m tests.benchmarks.season`. With `--full-program` it also gives the linear program
of the whole Waitaki case 60 s. Times are CPU seconds.
"""

import sys
import tempfile
import time
from datetime import UTC
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from hqdesk.season import backup_rule
from hqdesk.season.backup_record import DemandRecord, demand_of_workspace
from hqdesk.season.fourier import Basis
from hqdesk.season.process import value_iteration
from hqdesk.season.program import linear_program
from hqdesk.season.quantiles import fit_quantiles
from hqdesk.season.record import record_of_file, record_of_workspace
from hqdesk.season.request import SeasonRequest
from hqdesk.season.workflow import season_policy
from tests.benchmarks import records
from tests.season.made_up import net_demand


def timed(work, *arguments):
    start = time.process_time()
    result = work(*arguments)
    return result, time.process_time() - start


def waitaki(record):
    season, whole_s = timed(season_policy, record, SeasonRequest())
    process = season.policy.process
    solution, iteration_s = timed(value_iteration, process)
    print(
        f"Waitaki, {process.cost.size:,} variables: {whole_s:.2f} s with all fitting, "
        f"{iteration_s:.3f} s for {solution.cycles} cycles of value iteration; a year costs "
        f"{solution.cycle_cost:,.0f}; mean inflow {season.policy.inflow_mwh / 8736:.1f} MW, "
        f"recorded {np.nanmean(record.inflow):.1f}"
    )
    for steps in (3, 5, 8):
        small = season_policy(record, SeasonRequest(storage_steps=steps)).policy.process
        (ours, ours_s), (theirs, theirs_s) = (
            timed(f, small) for f in (value_iteration, linear_program)
        )
        print(
            f"  {small.cost.size:,} variables: the program differs by "
            f"{abs(theirs[0] / ours.cycle_cost - 1):.0e}, in {theirs_s:.2f} s against {ours_s:.3f}"
        )
    if "--full-program" in sys.argv:
        found, seconds = timed(linear_program, process, 60)
        outcome = f"{found[0]:,.0f}" if found else "no answer"
        print(
            f"  the whole program: {outcome} after {seconds:.1f} s, which is "
            f"{seconds / iteration_s:,.0f} times value iteration and {seconds / whole_s:,.0f} "
            "times the whole job"
        )


def against_statsmodels(name, times, values, levels, basis):
    ours, ours_s = timed(fit_quantiles, times, values, levels, basis)
    print(f"{name}: pseudo-R² {ours.pseudo_r2.round(3)} in {ours_s:.3f} s")
    try:
        from statsmodels.regression.quantile_regression import QuantReg
    except ImportError:
        print("  statsmodels is not installed")
        return
    known = np.isfinite(values)
    peer = QuantReg(values[known], basis.at(times.take(known)))
    fits, theirs_s = timed(lambda: [peer.fit(level, max_iter=5000) for level in levels])
    curves = np.abs(ours.at(times.take(known)) - [fit.fittedvalues for fit in fits]).max()
    r2 = np.abs(ours.pseudo_r2 - [fit.prsquared for fit in fits]).max()
    print(
        f"  statsmodels: {theirs_s:.3f} s ({theirs_s / ours_s:.1f} times); "
        f"curves differ by {curves:.2g} MW at most, pseudo-R² by {r2:.0e}"
    )


def backup(record):
    found, seconds = timed(backup_rule.compare_rules, record, backup_rule.SeasonRequest())
    unmet = ", ".join(f"{name} {trial.unmet_mwh:,.0f}" for name, trial in found.trials.items())
    low, high = found.saved_interval_percent
    print(
        f"Backup, {record.title}: seasonal saves {found.saved_percent:.1f} % ({low:.1f} to "
        f"{high:.1f}); unmet MWh: {unmet}; {seconds:.1f} s"
    )


def main():
    weeks = record_of_file(records.columbia_folder().parent / "new-zealand/waitaki.csv")
    waitaki(weeks)
    against_statsmodels("Waitaki", weeks.times, weeks.inflow, (0.1, 0.5, 0.9), Basis(2))
    with tempfile.TemporaryDirectory() as folder:
        demo, columbia = (
            records.demo(Path(folder, "demo")),
            records.columbia(Path(folder, "Columbia")),
        )
        _, seconds = timed(lambda: season_policy(record_of_workspace(demo), SeasonRequest()))
        print(f"Season policy of the demo, with reading: {seconds:.1f} s")
        simulated, real = map(demand_of_workspace, (demo, columbia))
    against_statsmodels("Columbia", real.times, real.demand_mw, (0.25, 0.5, 0.75), Basis(2, 2))
    made_up = DemandRecord("15 made-up years", 0, UTC, net_demand(15 * 8760))
    for record in (simulated, real, made_up):
        backup(record)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
