"""Prints how long sell or hold takes, and how its two policies fare.

Run `python -m tests.benchmarks.selling`. The baseline is stage 1 by SQP, as the thesis solves it.
`--seasons` plans the Columbia on twelve days of 2015, and tries each plan on the measured inflows.
"""

import sys
import tempfile
import time
from datetime import date
from pathlib import Path

import numpy as np
from scipy.optimize import minimize

import hqdesk
from hqdesk.core.arrays import bridge_gaps
from hqdesk.data.daily_record import daily_inflows
from hqdesk.forecast.ahead import forecast, scenarios
from hqdesk.forecast.series import DailySeries
from hqdesk.trading.decision import RiskPreferences, shortage_price
from hqdesk.trading.from_workspace import stored_market, workspace_system
from hqdesk.trading.question import Question, SellRequest, distinct
from hqdesk.trading.stages import most_energy
from hqdesk.trading.trial import run_out_of_sample
from hqdesk.trading.workflow import EXAMPLE, answer, pose
from tests.benchmarks import records


def timed(work, *arguments):
    wall, cpu = time.perf_counter(), time.process_time()
    result = work(*arguments)
    return result, f"{time.process_time() - cpu:.2f} s CPU ({time.perf_counter() - wall:.2f} s)"


def scores(decision):
    gain, error = decision.gain
    ours, plain = decision.with_option, decision.without_option
    return (
        f"net {ours.net.mean():,.0f}, gain {gain:+,.0f} ± {error:,.0f} "
        f"({gain / abs(plain.net.mean()):+.2%}), "
        f"worst 5 % {ours.worst_net - plain.worst_net:+,.0f}, "
        f"shortage {ours.shortage_chance:.1%} against {plain.shortage_chance:.1%}, reliability "
        f"{ours.reliability.weakest:.1%}, all {ours.reliability.together:.1%}, adjusted "
        f"{ours.kept_share:.1%}, off target {ours.allocation.deviation_mwh:.3f} MWh"
    )


def by_sqp(setting, demand_mwh):
    station, (under, over) = setting.system.stations[0], setting.margins.water[:, 0]
    low, high = station.bounds

    def run(flows):
        return setting.run(1e3 * flows[None], np.zeros((1, len(flows))))

    def slack(flows):
        now = run(flows)
        water = now.water[0]
        return (
            np.hstack([water - low - under, high - over - water, now.total_mwh - demand_mwh]) / 1e3
        )

    return run(
        minimize(
            lambda flows: -run(flows).total_mwh.sum() / 1e4,
            setting.local_m3s[0] / 1e3,
            method="SLSQP",
            bounds=np.column_stack([station.min_outflow_m3s, setting.most_turbine_m3s[0]]) / 1e3,
            constraints={"type": "ineq", "fun": slack},
            tol=1e-9,
        ).x
    )


def solve(name, source):
    request = SellRequest()
    question, posing = timed(pose, source, request)
    study, solving = timed(answer, question, request)
    print(f"{name}: inputs {posing}, solving {solving}\n  {scores(study.decision)}", flush=True)
    return question, study.decision


def example():
    question, decision = solve("Grand Coulee", EXAMPLE)
    ours, our_time = timed(most_energy, decision.setting, decision.demand_mwh)
    peer, peer_time = timed(by_sqp, decision.setting, decision.demand_mwh)
    ratio = ours.total_mwh.sum() / peer.total_mwh.sum()
    print(f"  stage 1: {our_time}; SQP {peer_time}; energy {ratio:.6f} of SQP's")
    for change in (
        {"risk_aversion": 0},
        {"risk_aversion": 1},
        {"reliability": 0.75},
        {"reliability": 0.99},
    ):
        print(
            f"  {change}:",
            scores(answer(question, SellRequest(RiskPreferences(**change))).decision),
        )


def seasons(workspace):
    inflows, request, kept, gains = daily_inflows(workspace), SellRequest(), 0, []
    for month in range(1, 13):
        first = date(2015, month, 10)
        known = (first - inflows.first_day).days
        past = (
            DailySeries(inflows.first_day, row[:known], None, None) for row in inflows.local_m3s
        )
        cases = distinct(scenarios([forecast(each, trees=False) for each in past], 4000))
        system, _ = workspace_system(workspace, first, cases.mean(0))
        price = stored_market(workspace, first, 14).price
        question = Question("Columbia", first, system, cases, price, None, "USD", ())
        found = answer(question, request).decision
        real = np.array([bridge_gaps(row)[known : known + 14] for row in inflows.local_m3s])
        nets = []
        for policy in (found.without_option, found.with_option):
            out_of_sample = run_out_of_sample(
                found.setting, policy.operation, found.demand_mwh, price, real[None]
            )
            over = out_of_sample.energy_mwh[0] - found.demand_mwh
            paid = over @ np.where(over > 0, price, shortage_price(price, 2))
            nets.append(paid + found.risk_preferences.water_value * out_of_sample.left_mwh[0])
        kept += int(out_of_sample.kept[0])
        gains.append(nets[1] - nets[0])
        print(f"{first}: {scores(found)}; on the measured inflow {gains[-1]:+,.0f}", flush=True)
    print(
        f"On measured inflows: all limits kept {kept} times of 12, mean gain {np.mean(gains):+,.0f}"
    )


def main():
    with tempfile.TemporaryDirectory() as folder:
        if "--seasons" not in sys.argv:
            example()
            solve("Demo", records.demo(Path(folder) / "demo"))
        columbia = records.columbia(Path(folder) / "columbia")
        hqdesk.run("import", columbia.folder, records.columbia_folder() / "price-2015.csv")
        if "--seasons" in sys.argv:
            seasons(columbia)
        else:
            solve("Columbia", columbia)


if __name__ == "__main__":
    main()
