"""Made-up rivers and files on which an optimizer is tempted to cheat."""

import shutil
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np
import pytest

import hqdesk
from hqdesk.demo.workflow import open_demo
from hqdesk.review.workflow import review_day
from hqdesk.scheduling.files.workflow import read_schedule
from hqdesk.storage.workspace import Workspace

CASES = Path(__file__).with_name("cases")


@pytest.fixture
def case(tmp_path):
    def made(name):
        folder = tmp_path / name
        if (plants := CASES / f"{name}.plants.csv").exists():
            hqdesk.run("init", folder, "--plants", plants, "--timezone", "UTC")
        else:
            folder.mkdir()
            shutil.copyfile(CASES / f"{name}.cascade.toml", folder / "cascade.toml")
        hqdesk.run("import", folder, CASES / f"{name}.history.csv")
        return folder, CASES / f"{name}.plan.csv"

    return made


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    now = datetime(2026, 8, 12, tzinfo=UTC).timestamp()
    return open_demo(tmp_path_factory.mktemp("demo"), days=30, now=now).folder


def for_revenue(folder, plan, *flags):
    return hqdesk.run("optimize", folder, plan, "--aim", "revenue", *flags)


def test_the_last_hours_bring_no_flood(case):
    found = for_revenue(*case("end_flood"), "--ending", "start")
    assert (found["optimized"]["spill_m3"], found["status"]) == (0, "complete")
    assert found["optimized"]["revenue"] == pytest.approx(493_000, rel=0.003)


def test_a_day_of_negative_prices_fills_the_pool(case):
    found = for_revenue(*case("negative_day"))["optimized"]
    assert found["spill_m3"] == 0
    assert found["plants"]["A"]["forebay_m"][-1] == pytest.approx(101.364, abs=1e-3)


def test_too_little_water_is_released_steadily(case):
    found = for_revenue(*case("short_of_water"))["optimized"]["plants"]["A"]
    assert 22.9 < min(found["outflow_m3s"]) <= max(found["outflow_m3s"]) < 24.5
    assert (np.diff(found["forebay_m"]) < 0).all() and min(found["forebay_m"]) >= 100


def test_a_drowned_unit_is_a_violation_that_the_optimizer_ends(case):
    found = hqdesk.run("optimize", *case("drowned"))
    assert [each["kind"] for each in found["simulated"]["violations"]] == ["unit_no_head"]
    assert found["optimized"]["violations"] == []


def test_a_day_as_run_is_not_charged_with_our_own_guesses(case, tmp_path):
    folder, path = case("two_units")[0], tmp_path / "plan.csv"
    hqdesk.run("schedule", folder, "--start", "2024-03-03", "--out", path)
    assert hqdesk.run("simulate", folder, path)["simulated"]["violations"] == []
    path.write_text("period_start,A.flow [m3/s]\n2024-03-03 00:00,5\n2024-03-03 01:00,111.1")
    (found,) = hqdesk.run("simulate", folder, path)["simulated"]["violations"]
    assert found["kind"] == "unit_flow_low"


def test_negative_prices_on_the_demo_break_nothing(demo):
    found = for_revenue(demo, CASES / "demo_negative_prices.csv", "--water-value", "30")
    assert found["optimized"]["violations"] == [] and found["optimized"]["hours_under_range"] == 0
    assert found["optimized"]["spill_m3"] <= found["simulated"]["spill_m3"]
    earned = found["optimized"]["revenue"] - found["simulated"]["revenue"]
    assert found["gained_value"] == pytest.approx(earned + 30 * found["water_left_mwh"])


def test_a_code_for_no_value_is_no_price(demo):
    with pytest.raises(hqdesk.InputError, match="row 4, price"):
        hqdesk.run("simulate", demo, CASES / "demo_price_9999.csv")


def test_a_time_limit_gives_a_schedule_and_says_that_it_stopped(case):
    folder, plan = case("end_flood")
    found = for_revenue(folder, plan, "--time-limit", "1e-6")
    assert (found["status"], found["optimized"]) == ("stopped", found["simulated"])
    with pytest.raises(hqdesk.InputError, match="--time-limit"):
        for_revenue(folder, plan, "--time-limit", "0")


def test_a_day_as_run_values_water_as_the_review_does(demo, tmp_path):
    hqdesk.run("schedule", demo, "--start", "2026-08-08", "--out", path := tmp_path / "plan.csv")
    workspace = Workspace.open(demo)
    read, review = read_schedule(workspace, path), review_day(workspace, date(2026, 8, 8)).review
    worth = read.plan.plant_yield_mwh_per_m3(read.river)
    assert worth == pytest.approx(review.plant_yield_mwh_per_m3, rel=2e-3)
