import json
import re

import numpy as np
import openpyxl
import pytest

import hqdesk
from hqdesk.cli import main
from tests.studies.dam.sites import flows, measured_river, write_flows

QUICK = ("--population", "12", "--generations", "3")


@pytest.fixture
def file(tmp_path):
    return write_flows(tmp_path / "river.csv", flows(730))


@pytest.mark.real_data
def test_the_doubs_gets_the_size_of_the_report(real_data):
    found = hqdesk.run("dam", real_data / "doubs/chatelot.csv", "--example", "--generations", "0")
    size = found["sizing"]
    assert size["firm_flow_m3s"] == pytest.approx(16.60, abs=0.01)
    assert size["storage_m3"] == pytest.approx(0.123e9, rel=0.005)
    assert size["head_m"] == pytest.approx(68.5, abs=0.3)
    assert (size["target_mw"], size["min_outlets"], size["max_outlets"]) == (10, 2, 11)
    dams = {each["name"]: each["indicators"] for each in found["alternatives"]}
    assert max(dams, key=lambda name: dams[name]["mean_power_mw"]) == "A1"
    assert max(dams, key=lambda name: dams[name]["overtopping_days"]) == "A2-5"
    assert (found["notes"], found["search"]) == ([], None)


def test_a_file_is_studied_with_the_users_dams_and_indicators(file, tmp_path, capsys):
    words = ["dam", str(file), *QUICK, "--dam", "=Low=5,40,45,20", "--search-dam", "=Low"]
    words += ["--objectives", "reliability_percent,peak_release_m3s", "--target-mw", "6"]
    assert main([*words, "--json", "--export", str(tmp_path / "out.xlsx")]) == 0
    found = json.loads(capsys.readouterr().out)
    search = found["search"]
    assert [each["name"] for each in found["alternatives"]] == ["No dam", "Sized", "=Low"]
    assert (search["dam"], search["evaluations"]) == ("=Low", 36)
    assert search["left_out"] == {"from": "2002-01-01", "to": "2002-12-31"}
    peaks = [each["searched"]["peak_release_m3s"] for each in search["front"]]
    assert peaks[search["chosen"]["peak_release_m3s"]] == min(peaks)
    assert search["standard"]["curve"]["level_m"][::3] == [7, 41]
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book["Policies"].max_row == len(peaks) + 2
    assert book["Alternatives"]["A4"].data_type == "s"
    assert main(words) == 0
    assert f"{min(peaks):.1f} (" in capsys.readouterr().out


def test_a_plants_run_is_saved_and_opened(tmp_path):
    folder = measured_river(tmp_path / "river").folder
    found = hqdesk.run("dam", folder, "--plant", "DOWN", *QUICK, "--save", "First")
    assert found["sizing"]["mean_flow_m3s"] == pytest.approx(flows(90).mean() + 10, rel=0.01)
    assert found["sizing"]["head_m"] == pytest.approx(20 / (0.9 * 9.81e-3 * 200), rel=0.05)
    assert hqdesk.run("dam", folder, "--open", "First") == found


def test_gaps_are_left_out_and_negative_flows_count_as_none(tmp_path):
    values = np.tile([30.0, 10], 60)
    values[20:40], values[1] = np.nan, -10
    found = hqdesk.run("dam", write_flows(tmp_path / "a.csv", values), *QUICK)
    assert found["sizing"]["mean_flow_m3s"] == pytest.approx(19.9)
    assert re.findall(r": (\d+)\.", " ".join(found["notes"])) == ["20", "1"]


def test_rain_fills_the_lake_and_evaporation_empties_it(tmp_path):
    file = write_flows(tmp_path / "a.csv", np.full(90, 10.0), rain=21)
    words = ("--surface-km2", "86.4", "--dam", "A=5,29.99,35,3", "--generations", "0")
    found = hqdesk.run("dam", file, *words, "--evaporation-mm", "1")
    assert found["alternatives"][-1]["filling_days"]["median"] == 1000  # at 10 + 21 - 1 mm a day


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--dam A=5,70", "--dam.*'A=5,70'"),
        ("--dam A=5,70,70,3", "'A'.*crest"),
        ("--dam A=5,nan,80,3", "'A'.*active storage must"),
        ("--dam Sized=5,70,74,3", "'Sized'"),
        ("--search-dam A9", "'A9'"),
        ("--objectives power", "'power'"),
        ("--surface-km2 0", "surface"),
        ("--target-mw nan", "power target"),
        ("--left-out-years 2", "2 of .*2.0 years"),
        ("--plant UP", "--plant.*river.csv"),
        ("--save A", "--workspace"),
        ("--export a.csv", "--export.*a.csv"),
    ],
)
def test_bad_input_is_named(file, capsys, words, cause):
    assert main(["dam", str(file), *words.split()]) == 2
    assert re.search(cause, capsys.readouterr().err)


@pytest.mark.parametrize(("values", "cause"), [(np.ones(30), " 30"), (np.zeros(90), "zero")])
def test_a_record_that_cannot_serve_is_refused(tmp_path, values, cause):
    with pytest.raises(hqdesk.InputError, match=cause):
        hqdesk.run("dam", write_flows(tmp_path / "a.csv", values))
