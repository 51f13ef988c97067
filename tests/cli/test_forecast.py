import json
import re

import numpy as np
import pytest

import hqdesk
from hqdesk.cli import main
from hqdesk.forecast import lagged
from hqdesk.forecast.series import DailySeries
from tests.forecast.catchments import FIRST, catchment, make_river, write_record

SERIES = catchment(300)


@pytest.fixture
def file(tmp_path):
    return write_record(tmp_path / "brook.csv", SERIES)


def test_the_default_model_is_scored_alone_on_request(file):
    result = hqdesk.run("forecast", file, "--evaluate", "--model", "default")
    (model,) = result["models"]
    assert model["name"] == "default" and not model["uses_tomorrows_weather"]
    assert model["rmse"] == pytest.approx(np.median(model["rmse_by_fold"]))
    assert model["rmse_low"] < model["rmse_high"]
    assert result["weather"] == ["rain", "temperature"] and result["leads"] is None


def test_the_ranking_of_a_record_without_weather(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(lagged, "_NETWORK_STEPS", 3)
    file = write_record(tmp_path / "flow.csv", DailySeries(FIRST, SERIES.flow_m3s))
    assert main(["forecast", str(file), "--evaluate", "--days", "2", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    errors = {model["name"]: model["rmse"] for model in result["models"]}
    assert {"default", "persistence", "random-forest"} <= {*errors} and "arx" not in errors
    assert list(errors.values()) == sorted(errors.values())
    assert list(result["orders"]["rmse"]) == ["flow"]
    assert len(result["leads"]["covered_percent"]["80"]) == 2
    assert main(["forecast", str(file), "--evaluate", "--model", "arx", "--days", "1"]) == 0
    printed = capsys.readouterr()
    assert "rain or temperature" in printed.err and "In 80%" in printed.out


def test_a_forecast_from_an_earlier_day_knows_nothing_later(file, tmp_path):
    cut = write_record(tmp_path / "cut.csv", SERIES.before(243))
    words = "--days", "3", "--scenarios", "5"
    then = hqdesk.run("forecast", file, "--day", "2011-09-01", *words)
    (entry,), (other,) = then["forecasts"], hqdesk.run("forecast", cut, *words)["forecasts"]
    assert then["days"] == ["2011-09-01", "2011-09-02", "2011-09-03"]
    assert entry | {"name": ""} == other | {"name": ""}
    assert np.shape(entry["scenarios_m3s"]) == (5, 3)
    assert np.less(entry["quantiles_m3s"]["10"], entry["quantiles_m3s"]["90"]).all()


def test_a_workspace_forecasts_every_plant_and_is_labelled(tmp_path, capsys):
    folder = make_river(tmp_path / "river")[0].folder
    result = hqdesk.run("forecast", folder, "--days", "2")
    assert [each["plant"] for each in result["forecasts"]] == ["UP", "DOWN"]
    assert result["simulated_data"]
    assert main(["forecast", str(folder), "--plant", "DOWN", "--natural", "--days", "1"]) == 0
    assert "DOWN, natural inflow, Brook (simulated data)" in capsys.readouterr().out
    scores = hqdesk.run("forecast", folder, "--evaluate", "--model", "ar")
    assert scores["name"].startswith("DOWN, natural")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--days 15", "--days.*14"),
        ("--model ar", "--model.*--evaluate"),
        ("--evaluate --model oracle", "--model.*'oracle'"),
        ("--evaluate --scenarios 3", "--scenarios.*--evaluate"),
        ("--plant UP", "--plant.*brook.csv"),
        ("--natural", "--natural"),
        ("--day 2010-01-01", "brook.csv: .*first day"),
        ("--day 2020-01-01", "brook.csv: .*30 days.*1 January 2020"),
        ("--map nothing=flow", "'nothing'"),
    ],
)
def test_bad_usage_is_named(file, capsys, words, cause):
    assert main(["forecast", str(file), *words.split()]) == 2
    assert re.search(cause, capsys.readouterr().err)
