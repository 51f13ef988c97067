import re

import openpyxl
import pytest

import hqdesk
from hqdesk.cli import main
from tests.studies.basin.peaker import FOR_RATIO_2, make_river, write_file


@pytest.fixture
def river(tmp_path):
    return make_river(tmp_path / "river").folder


def volumes(result):
    return [day["volume_m3"] for day in result["days"]]


def test_the_full_design_by_default_and_on_other_ranges(capsys):
    found = hqdesk.run("basin", "--design", "full")
    assert found["mean_storage_m3"] == pytest.approx(272_436, abs=1)
    assert found["ranking"] == ["min_flow", "gradient", "peak_flow", "peak_hours", "natural_flow"]
    assert found["interactions"][:3] == ["a34", "a14", "a13"] and len(found["runs"]) == 32
    other = hqdesk.run("basin", "--design", "V", "--peak-flow", "21:45", "--peak-hours", "9")
    assert (other["ranking"][0], other["ranking"][-1]) == ("peak_flow", "peak_hours")
    assert main(["basin", "--design", "III"]) == 0
    assert "a24 a35" in capsys.readouterr().out


def test_one_day(capsys):
    words = "--min-flow 4 --natural-flow 2 --gradient 5.6/h --peak-hours 8 --peak-flow 20"
    found = hqdesk.run("basin", *words.split())
    assert (found["storage_m3"], found["surge_ratio"]) == pytest.approx((195_840, 3.8))
    assert max(each["stored_m3"] for each in found["hydrograph"]) == pytest.approx(195_840)
    assert main(["basin", *words.split()]) == 0
    assert "195,840 m³" in capsys.readouterr().out


def test_a_plant_is_sized_for_its_own_targets_which_flags_replace(river, capsys):
    found = hqdesk.run("basin", river, "--plant", "UP", "--share", 50)
    assert volumes(found) == pytest.approx(FOR_RATIO_2)
    assert (found["volume_m3"], found["met_percent"]) == pytest.approx((FOR_RATIO_2[4], 50))
    assert "simulated" in found["title"] and "tailwater" in found["notes"][0]
    words = "--surge-ratio none --min-flow 5 --gradient 1 --from 2024-02-29 --to 2024-02-29"
    found = hqdesk.run("basin", river, "--plant", "UP", *words.split())
    assert found["targets"] == {"min_flow_m3s": 5, "max_flow_change_m3s_per_h": 60}
    assert volumes(found) == pytest.approx([48 * 3600])
    assert main(["basin", str(river), "--plant", "DOWN"]) == 0
    assert "assumed" in capsys.readouterr().out


def test_a_file_gives_the_same_and_its_run_is_kept_and_exported(river, tmp_path):
    file, book = write_file(tmp_path / "flow.csv"), tmp_path / "basin.xlsx"
    words = "--surge-ratio 2 --stamps start --timezone Europe/Zurich --save first --export"
    found = hqdesk.run("basin", file, *words.split(), book, "--workspace", river)
    assert volumes(found) == pytest.approx(FOR_RATIO_2)
    file.unlink()
    assert hqdesk.run("basin", river, "--open", "first") == found
    rows = list(openpyxl.load_workbook(book)["days"].values)
    assert [row[1] for row in rows] == ["volume_m3", *volumes(found)]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--min-flow 20", "20 m³/s"),
        ("--min-flow 5:6", "--min-flow .*--design"),
        ("--gradient none", "--gradient"),
        ("--design V --share 90", "--share"),
        ("--save x", "--workspace"),
        ("WS", "--plant.*UP, DOWN"),
        ("WS --plant NEW", "NEW .*flows"),
        ("WS --plant UP --from 2030-01-01", "25 February 2024 to 5 March 2024"),
        ("WS --plant UP --surge-ratio 0.5", "surge ratio.*0.5"),
        ("WS --plant UP --gradient nan", "gradient.*nan"),
        ("WS --plant UP --min-flow 9 --max-flow 8", "minimum flow.*maximum flow"),
        ("WS --open lost", "“lost”"),
    ],
)
def test_bad_input_names_its_cause(river, capsys, words, cause):
    assert main(["basin", *(str(river) if w == "WS" else w for w in words.split())]) == 2
    assert re.search(cause, capsys.readouterr().err)


def test_files_that_will_not_do(tmp_path, capsys):
    file = tmp_path / "flow.csv"
    for text, cause in (
        ("date,flow [m3/s]\n2024-01-01,3\n2024-01-02,4\n", "24 hours"),
        ("time,a [m3/s],b [cfs]\n2024-01-01 01:00,3,4\n", "--map"),
        ("time,level [m]\n2024-01-01 01:00,3\n", "--map COLUMN=outflow"),
    ):
        file.write_text(text)
        assert main(["basin", str(file)]) == 2
        assert cause in capsys.readouterr().err


@pytest.mark.real_data
def test_a_real_autumn(real_data):
    words = "--timezone America/Los_Angeles --from 2015-10-15 --to 2015-11-14 --share 90"
    found = hqdesk.run("basin", real_data / "columbia/hourly/LGS.csv", *words.split())
    assert len(found["days"]) == 31 and found["met_without_percent"] < 20
    assert found["met_unbroken_percent"] > 80
    assert all((day["volume_m3"] == 0) == day["without"]["met"] for day in found["days"])
