"""`hqdesk.open` gives what the commands give, and keeps its names for good."""

import inspect
import re
import subprocess
import sys
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest

import hqdesk
from hqdesk.core.paths import manual_folder
from tests.cli.strangers import Stranger

FLOWS = "forebay_m outflow_m3s power_mw simulated_data spill_m3s tailwater_m turbine_flow_m3s"
RUN = f"{FLOWS} buffer_h produced_mwh units_running"
PROMISED = {
    "River": "name plants simulated_data history(first,last) review(day,hours,optimizer) "
    "simulate(schedule,start,days,step_minutes,stop) buffer(first,last,stop) "
    "optimize(schedule,objective,terminal_condition,water_value,keep_strategic,end_level_m,"
    "least_buffer_h,stop,time_limit_s) forecast(days,first_day,plants,natural) "
    "typicality(first,last,series,quantities,one_in,season_days,kinds)",
    "HistoryResult": FLOWS,
    "Operation": RUN,
    "ReviewResult": "simulated_data day status verdict saved_mwh saved_percent saved_net_mwh "
    "saved_interval_mwh as_run optimized advised advice",
    "SimulationResult": f"{RUN} stored_change_mwh revenue starts violations notes write(path)",
    "OptimizationResult": "simulated_data status gained_mwh water_left_mwh given optimized "
    "unmet_targets",
    "BufferResult": "simulated_data stop hindsight_h live_h",
    "TypicalityResult": "simulated_data days p_values episodes",
    "ForecastResult": "simulated_data expected_m3s quantile_m3s(share) notes",
}
"""It may only grow."""
DAY = "2024-03-31"  # 23 hours long in Helsinki
STRANGER = Stranger(
    ("UP", "LOW"),
    days=100,
    zone="Europe/Helsinki",
    price_unit="EUR/MWh",
    start=datetime(2023, 12, 26, tzinfo=UTC),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return STRANGER.make(tmp_path_factory.mktemp("api"))


@pytest.fixture
def river(folder):
    return hqdesk.open(folder)


def same(table, plants, key):
    """A table by step against a command's `plants.ID.key`."""
    expected = pd.DataFrame({name: fields[key] for name, fields in plants.items()}, dtype=float)
    assert list(table.columns) == list(expected.columns)
    np.testing.assert_allclose(table, expected, rtol=1e-9)


def test_the_public_names_are_the_promised_ones_and_are_in_the_manual():
    assert {*hqdesk.__all__} == {*PROMISED, "InputError", "__version__", "open", "run"}
    told = set(re.findall(r"\w+", (manual_folder() / "python.md").read_text("utf-8")))
    for name, promised in PROMISED.items():
        found = {
            f"{key}({','.join([*inspect.signature(member).parameters][1:])})"
            if inspect.isfunction(member)
            else key
            for key, member in inspect.getmembers(getattr(hqdesk, name))
            if not key.startswith("_")
        }
        assert found == {*promised.split()}
        assert {*re.findall(r"\w+", promised)} - told == set()


def test_importing_loads_neither_numpy_nor_qt():
    code = "import sys, hqdesk; print({'numpy', 'pandas', 'PySide6'} & sys.modules.keys())"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.strip() == "set()", done.stderr


def test_the_manuals_examples_run(folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page, names = (manual_folder() / "python.md").read_text("utf-8"), {}
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    for code in examples:
        for old, new in (("myriver", folder.as_posix()), ("2015-08-12", DAY), ("MCN", "LOW")):
            code = code.replace(old, new)
        exec(code, names)
    assert len(examples) >= 4 and names["best"].status == "complete"
    assert (tmp_path / "optimized.csv").is_file()


def test_a_review_has_the_commands_figures_on_a_zoned_index(river, folder):
    review, printed = river.review(DAY), hqdesk.run("review", folder, "--day", DAY)
    for key in ("saved_mwh", "saved_percent", "saved_net_mwh", "status", "verdict"):
        assert getattr(review, key) == printed[key]
    assert list(review.saved_interval_mwh) == printed["saved_interval_mwh"]
    for name, key in (("as_run", "simulated"), ("optimized",) * 2, ("advised",) * 2):
        operation = getattr(review, name)
        assert operation.produced_mwh == pytest.approx(printed[key]["produced_mwh"])
        for series in ("power_mw", "forebay_m", "spill_m3s", "buffer_h", "units_running"):
            same(getattr(operation, series), printed[key]["plants"], series)
    index = review.optimized.power_mw.index
    assert len(index) == 23 and index[0].isoformat() == printed["start"]
    assert str(index.tz) == "Europe/Helsinki" and review.day == date(2024, 3, 31)
    assert list(review.advice["message"]) == printed["advice"]


def test_the_history_lines_up_with_the_review_and_is_a_copy(river):
    history, as_run = river.history(DAY, DAY), river.review(DAY, 6).as_run
    for name in ("forebay_m", "outflow_m3s"):
        pd.testing.assert_frame_equal(getattr(history, name)[:6], getattr(as_run, name), atol=1e-6)
    table = history.forebay_m
    table.iloc[0, 0] = -1
    assert history.forebay_m.iloc[0, 0] > 0


def test_a_late_hour_in_another_zone_is_the_rivers_own_day(river):
    late = pd.Timestamp("2024-03-30 23:30", tz="UTC")
    assert river.history(late, late).power_mw.index[0].date() == date(2024, 3, 31)


def test_a_dataframe_a_file_and_a_result_are_the_same_schedule(river, folder, tmp_path):
    flows = river.simulate(start=DAY).turbine_flow_m3s * 0.9
    edited = river.simulate(flows.add_suffix(".turbine_flow"))
    pd.testing.assert_frame_equal(edited.turbine_flow_m3s, flows, atol=1e-6)
    edited.write(tmp_path / "plan.csv")
    printed = hqdesk.run("simulate", folder, tmp_path / "plan.csv")["simulated"]
    for result in (edited, river.simulate(tmp_path / "plan.csv"), river.simulate(edited)):
        same(result.forebay_m, printed["plants"], "forebay_m")
        same(result.buffer_h, printed["plants"], "buffer_h")
        assert list(result.violations["kind"]) == [each["kind"] for each in printed["violations"]]
        assert result.revenue == pytest.approx(printed["revenue"])


def test_a_violation_has_zoned_times(river):
    flows = river.simulate(start=DAY).turbine_flow_m3s
    flooded = river.simulate(pd.DataFrame({"UP.power": 0, "UP.local_inflow": 9e3}, flows.index))
    first = flooded.violations.iloc[0]
    assert (first["kind"], first["plant"]) == ("level_high", "UP")
    assert first["from"] in flows.index and str(first["from"].tz) == "Europe/Helsinki"


def test_optimizing_gives_what_the_command_gives(river, folder, tmp_path):
    given = river.simulate(start=DAY)
    given.write(tmp_path / "plan.csv")
    flags = "--aim", "revenue", "--least-buffer", "0", "--water-value", "30"
    printed = hqdesk.run("optimize", folder, tmp_path / "plan.csv", *flags)
    best = river.optimize(
        tmp_path / "plan.csv", objective="revenue", least_buffer_h=0, water_value=30
    )
    assert (best.status, best.gained_mwh) == (printed["status"], printed["gained_mwh"])
    same(best.optimized.power_mw, printed["optimized"]["plants"], "power_mw")
    assert best.given.produced_mwh == pytest.approx(given.produced_mwh)
    assert list(best.unmet_targets["kind"]) == [each["kind"] for each in printed["misses"]]
    assert river.optimize(given, time_limit_s=1e-9).status == "stopped"


def test_buffers_typicality_and_forecasts_are_the_commands(river, folder):
    week = "--from", "2024-03-25", "--to", DAY
    printed = hqdesk.run("buffer", folder, *week, "--stop", "turbines")
    found = river.buffer("2024-03-25", DAY, stop="turbines")
    same(found.live_h, printed["plants"], "live_h")
    same(found.hindsight_h, printed["plants"], "hindsight_h")

    days = hqdesk.run("typicality", folder, *week, "--series", "UP.outflow")["days"]
    judged = river.typicality("2024-03-25", DAY, series="UP.outflow")
    assert list(judged.days["status"]) == [each["status"] for each in days]
    assert list(judged.p_values["UP.outflow"]) == [each["p_value"] for each in days]
    assert "LOW.power" in river.typicality(DAY, DAY, quantities=["power"]).p_values

    [printed] = hqdesk.run("forecast", folder, "--plant", "UP", "--days", "3")["forecasts"]
    ahead = river.forecast(3, plants=["UP"])
    assert list(ahead.expected_m3s["UP"]) == printed["expected_m3s"]
    assert list(ahead.quantile_m3s(0.9)["UP"]) == printed["quantiles_m3s"]["90"]


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda river: river.review("12 August"), "day"),
        (lambda river: river.review(20150812), "day"),
        (lambda river: river.review(DAY, 1.5), "hours"),
        (lambda river: river.history(DAY, "2024-01-01"), "first"),
        (lambda river: river.buffer(DAY, stop="spill"), "stop"),
        (lambda river: river.typicality(DAY, one_in=0), "one_in"),
        (lambda river: river.forecast(15), "days"),
        (lambda river: river.forecast(plants=["NONE"]), "NONE"),
        (lambda river: river.simulate([1, 2]), "schedule"),
        (lambda river: river.simulate(pd.DataFrame({"UP.power": [1]})), "index"),
        (lambda river: river.simulate(river.history(DAY).power_mw), "UP.turbine_flow"),
        (lambda river: river.simulate("plan.csv", days=2), "days"),
        (lambda river: river.simulate(start=DAY, step_minutes=20), "step_minutes"),
        (lambda river: river.optimize("plan.csv", objective="most"), "objective"),
        (lambda river: river.optimize("plan.csv", water_value=3), "water_value"),
        (lambda river: river.optimize("plan.csv", end_level_m={"UP": np.nan}), "end_level_m"),
        (lambda river: river.optimize("plan.csv", time_limit_s=0), "time_limit_s"),
    ],
)
def test_a_wrong_argument_is_named(river, call, named):
    with pytest.raises(hqdesk.InputError, match=named):
        call(river)
