import json
from datetime import UTC, date, datetime

import numpy as np
import pytest

import hqdesk
from hqdesk.cli import main
from hqdesk.core.timeline import Timeline
from hqdesk.demo.workflow import open_demo
from hqdesk.scheduling import optimizing
from hqdesk.scheduling.request import Objective, Request, TerminalCondition
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace

NOW = datetime(2024, 4, 2, 9, tzinfo=UTC).timestamp()
PERIOD = {"start", "end", "step_s", "simulated_data", "notes"}
WRITTEN = {"file", "name", "version"}
OUTCOME = {"produced_mwh", "stored_change_mwh", "revenue", "starts", "spill_m3", "plants"}
OUTCOME |= {"load_missed_mwh", "shortest_buffer_h", "violations", "hydropeaking"}
OUTCOME |= {"shortest_buffer_plant", "shortest_buffer_time", "hours_under_range"}
OUTCOME |= {"limit_chance", "limit_chance_plant"}
PLANT = {"turbine_flow_m3s", "spill_m3s", "outflow_m3s", "power_mw", "forebay_m", "tailwater_m"}
PLANT |= {"units_running", "buffer_h"}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return open_demo(tmp_path_factory.mktemp("demo"), days=25, now=NOW).folder


@pytest.fixture
def own(tmp_path):
    rows = [f"2024-03-28 0{hour}:00,{flow}" for hour, flow in enumerate([50, 5, 60, 70])]
    (path := tmp_path / "own.csv").write_text("\n".join(["period_start,KUU [m3/s]", *rows]))
    return path


def power(outcome):
    return np.sum([plant["power_mw"] for plant in outcome["plants"].values()], axis=0)


def test_a_new_schedule_is_written_and_simulated(demo, tmp_path):
    path = tmp_path / "plan.csv"
    made = hqdesk.run("schedule", demo, "--out", path, "--start", "2024-03-31", "--step", "30")
    assert made.keys() == PERIOD | WRITTEN
    assert (made["start"], made["end"]) == (
        "2024-03-31T00:00:00+02:00",
        "2024-04-01T00:00:00+03:00",
    )
    result = hqdesk.run("simulate", demo, path)
    outcome = result["simulated"]
    assert (result.keys(), outcome.keys()) == (PERIOD | {"simulated"}, OUTCOME)
    assert {key: len(v) for key, v in outcome["plants"]["KUU"].items()} == dict.fromkeys(PLANT, 46)
    assert outcome["produced_mwh"] == pytest.approx(power(outcome).sum() / 2)


def test_violations_are_told_in_words_and_as_data(demo, own, tmp_path, capsys):
    sheet = tmp_path / "sheet.html"
    assert main(["simulate", str(demo), str(own), "--shift-sheet", str(sheet)]) == 0
    told = capsys.readouterr()
    assert told.err.startswith("warning: ")
    assert main(["simulate", str(demo), str(own), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)["simulated"]["violations"]
    low = next(each for each in found if (each["kind"], each["plant"]) == ("unit_flow_low", "KUU"))
    assert low.keys() == {"kind", "plant", "unit", "from", "to", "amount", "amount_unit", "message"}
    assert (low["from"], low["amount_unit"]) == ("2024-03-28T01:00:00+02:00", "m3/s")
    assert low["message"] in told.out
    assert "simulated data" in told.out
    assert "Kuura" in sheet.read_text("utf-8")


def test_measured_hydropeaking_is_that_of_the_records(demo, capsys):
    period = "--from", "2024-03-30", "--to", "2024-03-31"
    found = hqdesk.run("hydropeaking", demo, *period)
    assert found.keys() == {"step_s", "simulated_data", "days", "plants", "missed"}
    workspace, suvanto = Workspace.open(demo), found["plants"]["SUV"]
    days = Timeline.of_days(date(2024, 3, 30), date(2024, 3, 31), workspace.cascade.zone)
    flow = load_records(workspace, days).outflow_m3s[4]
    assert (suvanto["known_h"], suvanto["targets"]["max_surge_ratio"]) == ([24, 23], 2.2)
    assert suvanto["surge_ratio"] == [day.max() / day.min() for day in (flow[:24], flow[24:])]
    assert suvanto["flow_fall_m3s_per_h"][1] == -np.diff(flow)[23:].min()
    assert main(["hydropeaking", str(demo), *period]) == 0
    assert "simulated data" in capsys.readouterr().out
    assert main(["hydropeaking", str(demo), "--to", "2001-01-01"]) == 2


def test_hydropeaking_targets_are_limits_on_request(demo, tmp_path):
    (path := tmp_path / "own.csv").write_text(
        "period_start,SUV [m3/s]\n2024-03-28 00:00,200\n2024-03-28 01:00,500"
    )
    for flags in ((), ("--hydropeaking",)):
        found = hqdesk.run("simulate", demo, path, *flags)["simulated"]
        kinds = {each["kind"] for each in found["violations"]}
        assert ("peaking_surge_ratio" in kinds) == bool(flags)
        assert "max_surge_ratio" in {each["target"] for each in found["hydropeaking"]["missed"]}


def test_the_optimized_schedule_is_what_its_file_and_its_saved_version_give(demo, own, tmp_path):
    best, again = tmp_path / "best.csv", tmp_path / "again.csv"
    result = hqdesk.run("optimize", demo, own, "--aim", "water", "--out", best, "--save", "Night")
    more = {"aim", "gained_mwh", "buffer_cost_mwh", "misses", "simulated", "optimized"}
    more |= {"status", "water_left_mwh", "water_value", "gained_value", "buffer_cost_value"}
    assert result.keys() == PERIOD | WRITTEN | more
    assert power(result["optimized"]) == pytest.approx(power(result["simulated"]), rel=1e-3)
    assert result["gained_mwh"] > 0
    assert hqdesk.run("simulate", demo, best)["simulated"] == result["optimized"]
    assert hqdesk.run("schedule", demo, "--name", "Night", "--out", again)["version"] == 1
    assert again.read_bytes() == best.read_bytes()


def test_flags_make_the_request_and_ctrl_c_writes_nothing(demo, own, monkeypatch, capsys):
    asked = []

    def interrupted(river, plan, request, progress):
        asked.append(request)
        raise KeyboardInterrupt

    monkeypatch.setattr(optimizing, "optimize_plan", interrupted)
    flags = "--aim revenue --ending start --water-value 40 --keep-strategic --stop turbines"
    flags += " --end-level kuura=199.5 --least-buffer ROU=2 --least-buffer 0.5"
    out = own.with_name("best.csv")
    assert main(["optimize", str(demo), str(own), "--out", str(out), *flags.split()]) == 1
    assert (capsys.readouterr().err.splitlines()[-1], out.exists()) == (
        "hqdesk-cli: stopped",
        False,
    )
    buffers = asked[0].least_buffer_h
    assert asked == [
        Request(Objective.REVENUE, TerminalCondition.START, 40, True, {"KUU": 199.5}, buffers, True)
    ]
    assert (buffers["ROU"], buffers["KUU"], len(buffers)) == (2, 0.5, 16)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("schedule --out plan.csv", "2 April 2024"),
        ("schedule --out plan.pdf", ".csv or .xlsx"),
        ("schedule --out no/plan.csv", "folder"),
        ("schedule --out plan.csv --start 2024-03-28 --days 8", "1 to 7"),
        ("schedule --out plan.csv --start tomorrow", "--start: 'tomorrow'"),
        ("schedule --out plan.csv --name Day", "'Day'"),
        ("schedule --out plan.csv --name Day --days 2", "--days"),
        ("simulate missing.csv", "missing.csv: "),
        ("optimize own.csv --least-buffer XYZ=1", "'XYZ'"),
        ("optimize own.csv --end-level 100", "--end-level"),
        ("optimize own.csv --water-value nan", "--water-value: 'nan'"),
    ],
)
def test_bad_usage_gives_its_cause(demo, own, monkeypatch, capsys, words, cause):
    monkeypatch.chdir(own.parent)
    command, *rest = words.split()
    assert main([command, str(demo), *rest]) == 2
    assert cause in capsys.readouterr().err
