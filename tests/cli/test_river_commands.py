import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import partial

import numpy as np
import pytest

import hqdesk
from hqdesk.calibration.workflow import current_calibration
from hqdesk.cli import main
from hqdesk.demo.chance import Chance
from hqdesk.demo.layout import true_river
from hqdesk.demo.workflow import demo_origin, open_demo
from hqdesk.network.file import cascade_text
from hqdesk.optimize.bees import bees_optimize
from hqdesk.review.workflow import review_day
from hqdesk.storage.folder import CASCADE_FILE
from hqdesk.storage.workspace import Workspace
from tests.benchmarks.verdicts import planted_review, true_saving_mwh

NOW = datetime(2024, 4, 2, 9, tzinfo=UTC).timestamp()
SERIES = ("turbine_flow_m3s", "spill_m3s", "outflow_m3s", "power_mw", "forebay_m", "tailwater_m")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return open_demo(tmp_path_factory.mktemp("demo"), days=25, now=NOW)


def total(column, name):
    return np.sum([plant[name] for plant in column["plants"].values()], axis=0)


def check_review(result, cascade, steps):
    """What an outside script can verify from the JSON alone."""
    run, best = result["simulated"], result["optimized"]
    assert total(best, "power_mw") == pytest.approx(total(run, "power_mw"), rel=5e-4)
    parts = ("produced_mwh", "left_in_reservoirs_mwh", "left_flowing_mwh")
    assert result["saved_mwh"] == pytest.approx(sum(best[part] - run[part] for part in parts))
    assert result["saved_percent"] == pytest.approx(100 * result["saved_mwh"] / run["produced_mwh"])
    for plant in cascade.plants:
        was, now = run["plants"][plant.id], best["plants"][plant.id]
        assert {len(column[name]) for name in SERIES for column in (was, now)} == {steps}
        pool, level = plant.reservoir, np.array(now["forebay_m"])
        assert (level <= np.maximum(was["forebay_m"], pool.max_level_m) + 1e-4).all()
        assert (level >= np.minimum(was["forebay_m"], pool.min_level_m) - 1e-4).all()
        least = np.minimum(was["buffer_h"], result["least_buffer_h"][plant.id])
        assert (np.array(now["buffer_h"]) > least - 1 / 120).all()
        if plant.strategic:
            assert sum(now["outflow_m3s"]) == pytest.approx(sum(was["outflow_m3s"]), rel=1e-4)


def test_a_day_of_23_hours_is_reviewed_and_stored_once(demo):
    result = hqdesk.run("review", demo.folder, "--day", "2024-03-31")
    assert (result["start"], result["end"]) == (
        "2024-03-31T00:00:00+02:00",
        "2024-04-01T00:00:00+03:00",
    )
    check_review(result, demo.cascade, 23)
    assert 0.2 < result["saved_percent"] < 5
    assert result["simulated_data"] is True
    low, high = result["saved_interval_mwh"]
    river, again = true_river(Chance(demo_origin(demo).seed)), review_day(demo, date(2024, 3, 31))
    truth = true_saving_mwh(river, again.review)
    assert result["saved_mwh"] < result["saved_bound_mwh"] < 1.5 * result["saved_mwh"]
    assert result["limit_breaking_share"] < 0.25
    lost, _, found = planted_review(river, again, 0.01)
    assert (0.01 <= lost < 0.011, found.verdict.value) == (True, "confirmed")
    assert (result["verdict"], 0 < low < truth < high) == ("confirmed", True)
    parts = [part for by_plant in result["causes_mwh"].values() for part in by_plant.values()]
    assert sum(parts) == pytest.approx(result["saved_mwh"])
    stored = demo.documents.latest("review", "2024-03-31 day")
    assert json.loads(stored.body)["saved_mwh"] == result["saved_mwh"]
    assert json.loads(stored.body)["model_version"] == result["model_version"]
    assert again.saved_mwh == result["saved_mwh"]
    assert demo.documents.latest("review", "2024-03-31 day") == stored


def test_the_written_advice_gives_in_simulate_what_was_promised(demo, tmp_path):
    advised, as_run, day = tmp_path / "advice.csv", tmp_path / "as_run.csv", "2024-03-29"
    result = hqdesk.run("review", demo.folder, "--day", day, "--advice-out", advised)
    hqdesk.run("schedule", demo.folder, "--start", day, "--days", "1", "--out", as_run)
    was, now = (
        hqdesk.run("simulate", demo.folder, file)["simulated"] for file in (as_run, advised)
    )
    gained = sum(now[key] - was[key] for key in ("produced_mwh", "stored_change_mwh"))
    assert gained == pytest.approx(result["advised"]["saved_mwh"], rel=0.01)
    assert gained > 0.2 * result["saved_mwh"] and result["status"] == "complete"
    assert total(now, "power_mw") == pytest.approx(total(was, "power_mw"), rel=5e-3)
    places = [{(v["kind"], v["plant"]) for v in each["violations"]} for each in (now, was)]
    assert places[0] <= places[1]
    orders = result["advised"]["orders"]
    assert 1 <= len(orders) <= 5 and [order["message"] for order in orders] == result["advice"]
    for order in orders:
        setting, plant = order["settings"][0], now["plants"][order["plant"]]
        hour = datetime.fromisoformat(order["time"]).hour
        assert plant["units_running"][hour] == setting["units_running"]
        if order["action"] == "set_flow":
            assert plant["turbine_flow_m3s"][hour] == pytest.approx(setting["turbine_flow_m3s"])
    hindsight = hqdesk.run("buffer", demo.folder, "--from", day, "--to", day)["plants"]
    for name, plant in result["simulated"]["plants"].items():
        assert plant["buffer_h"][:-1] == pytest.approx(hindsight[name]["hindsight_h"][1:], abs=0.02)


def test_alternatives_and_bees(demo, monkeypatch):
    monkeypatch.setattr(
        "hqdesk.review.judging.bees_optimize", partial(bees_optimize, generations=4)
    )
    words = "review", demo.folder, "--day", "2024-03-28", "--hours", "3"
    result = hqdesk.run(*words, "--alternatives")
    as_run, usual, *others = result["alternatives"]
    assert (as_run["saved_mwh"], usual["saved_mwh"]) == (0, result["saved_mwh"])
    assert usual["plants"] == result["optimized"]["plants"]
    assert min(each["level_swing_m"] for each in others) < usual["level_swing_m"]
    assert 0 < hqdesk.run(*words, "--optimizer", "bees")["saved_mwh"] < result["saved_mwh"]
    stored = json.loads(demo.documents.latest("review", "2024-03-28 3").body)
    assert stored["saved_mwh"] == result["saved_mwh"]


def test_the_default_is_yesterday_in_words(demo, capsys, monkeypatch):
    monkeypatch.setattr(Workspace, "yesterday", lambda _: date(2024, 4, 1))
    assert main(["review", str(demo.folder), "--hours", "6"]) == 0
    text = capsys.readouterr().out
    assert re.match(r".*simulated data.* 6 h .*1 April 2024", text)
    assert re.search(r"inferred.*Kuura", text)


def test_quarter_hours_work(demo, tmp_path):
    fine = Workspace.create(tmp_path, replace(demo.cascade, step_minutes=15))
    names = demo.history.units()
    fine.history.write(demo.history.read(names, 0, 2**40), names)
    result = hqdesk.run("review", tmp_path, "--day", "2024-03-28", "--hours", "6")
    assert result["step_s"] == 900
    check_review(result, fine.cascade, 24)
    assert result["saved_mwh"] > 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--day", "2020-01-01"], "8 March 2024 to 2 April 2024"),
        (["--day", "2024-04-02"], "2 Apr 12:00 to 3 Apr 00:00"),
        (["--day", "2024-04-01", "--hours", "0"], "1 to 336"),
        (["--advice-out", "advice.pdf"], ".csv or .xlsx"),
        (["--hours", "200", "--advice-out", "advice.csv"], "7 days"),
    ],
)
def test_what_cannot_be_reviewed_says_why(demo, capsys, flags, cause):
    assert main(["review", str(demo.folder), *flags]) == 2
    assert cause in capsys.readouterr().err


def test_the_model_is_kept_until_the_physics_changes(tmp_path):
    demo = open_demo(tmp_path, days=12, now=NOW)
    fitted = hqdesk.run("calibrate", tmp_path, "--from", "2024-03-22", "--to", "2024-03-30")
    assert (fitted["model_version"], fitted["to"]) == (2, "2024-03-30")
    scores = hqdesk.run("validate", tmp_path, "--from", "2024-03-31", "--to", "2024-04-01")
    assert 0 < scores["cascade"]["power_error_percent"] < 1
    assert 0 < scores["plants"]["USV"]["tailwater_error_cm"] < 5

    def version_after(**changes):
        first, *others = demo.cascade.plants
        cascade = replace(demo.cascade, plants=(replace(first, **changes), *others))
        (tmp_path / CASCADE_FILE).write_text(cascade_text(cascade), encoding="utf-8")
        return current_calibration(Workspace.open(tmp_path)).version

    assert version_after(min_outflow_m3s=5.0) == 2
    assert version_after(flows_to="VII") == 3


def test_two_threads_share_one_fit(demo, tmp_path):
    fresh, names = Workspace.create(tmp_path, demo.cascade), demo.history.units()
    fresh.history.write(demo.history.read(names, int(NOW) - 5 * 86400, 2**40), names)
    with ThreadPoolExecutor() as pool:
        list(pool.map(current_calibration, [fresh, fresh]))
    assert len(fresh.documents.recent("calibration", -1)) == 1


def test_a_folder_that_is_no_workspace_is_refused():
    with pytest.raises(hqdesk.InputError, match=r"nowhere.*cascade\.toml"):
        hqdesk.run("review", "nowhere")


@pytest.mark.real_data
def test_the_real_river(real_data, tmp_path):
    source = real_data / "columbia"
    hqdesk.run(
        "init", tmp_path, "--plants", source / "plants.csv", "--timezone", "America/Los_Angeles"
    )
    hqdesk.run("import", tmp_path, *sorted(source.glob("hourly/*.csv")))
    hqdesk.run("calibrate", tmp_path, "--from", "2013-01-01", "--to", "2014-12-31")
    scores = hqdesk.run("validate", tmp_path, "--from", "2015-01-01", "--to", "2015-12-31")
    assert scores["cascade"]["power_error_percent"] <= 0.5
    del scores["plants"]["PRD"]
    for plant in scores["plants"].values():
        assert plant["power_error_percent"] <= 2.5
        assert plant["tailwater_error_cm"] <= 15
        assert plant["level_error_cm"] <= 9
    result = hqdesk.run("review", tmp_path, "--day", "2015-08-12", "--hours", "48")
    check_review(result, Workspace.open(tmp_path).cascade, 48)
    assert 0.1 < result["saved_percent"] < 1.5
