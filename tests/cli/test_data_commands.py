"""`init`, `inspect`, `import` and `export`, as a script would use them."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest
from defusedxml import ElementTree
from numpy.testing import assert_allclose

from hqdesk.cli import main
from hqdesk.core.errors import Cancelled
from hqdesk.core.progress import Progress
from hqdesk.data.importing import import_files
from hqdesk.demo.workflow import open_demo
from hqdesk.storage.workspace import Workspace

PLANTS = """\
id,flows_to,units,capacity [MW],max_turbine_flow [m3/s],min_level [m],max_level [m],area [km2]
UP,LOW,2,60,400,101.5,103,12.5
LOW,,1,8,90,60,61,2
"""
HOURS = """\
hour_ending,outflow [cfs],forebay [ft]
2021-05-13T10:00+03:00,1000,335
2021-05-13T11:00+03:00,3000,Bad
"""


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs a command in an empty folder and gives its JSON; `cli.err` has its standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*words, status=0):
        done = main([*map(str, words), "--json"])
        out, run.err = capsys.readouterr()
        assert done == status, run.err
        if status:
            assert (out, run.err.count("\n")) == ("", 1)
            return run.err
        return json.loads(out)

    return run


@pytest.fixture
def river(cli):
    for name, text in (("plants.csv", PLANTS), ("UP.csv", HOURS), ("LOW.csv", HOURS)):
        Path(name).write_text(text)
    cli("init", "river", "--plants", "plants.csv", "--timezone", "Europe/Helsinki", "--step", 15)
    return Workspace.open("river")


def assert_round_trip(cli, folder, *period):
    Path("copy").mkdir()
    shutil.copy(Path(folder, "cascade.toml"), "copy")
    written = cli("export", folder, *period, "--output", "out.csv")
    count = sum(series["count"] for series in written["series"])
    assert cli("import", "copy", "out.csv")["added"] == count > 0
    assert cli("import", folder, "out.csv")["unchanged"] == count
    assert cli("export", "copy")["csv"] == Path("out.csv").read_text(encoding="utf-8")


def test_init_makes_the_river_under_its_folders_name(river):
    cascade = river.cascade
    assert (cascade.name, cascade.ids, cascade.step_s) == ("river", ("UP", "LOW"), 900)


@pytest.mark.parametrize(
    ("plants", "zone", "cause"),
    [
        ("absent.csv", "UTC", "absent.csv: "),
        ("UP.csv", "UTC", "UP.csv: no column gives id"),
        ("plants.csv", "Helsinki", "'Helsinki'"),
    ],
)
def test_a_failed_init_leaves_no_folder(cli, river, plants, zone, cause):
    assert cause in cli("init", "other", "--plants", plants, "--timezone", zone, status=2)
    assert not Path("other").exists()


def test_inspect_keeps_the_files_own_units(cli, river):
    first, last = (f"2021-05-13T{hour}:00:00+03:00" for hour in (10, 11))
    assert cli("inspect", "UP.csv", "--timezone", "Europe/Helsinki")["series"] == [
        {"name": "outflow", "unit": "cfs", "count": 2, "mean": 2000, "first": first, "last": last},
        {"name": "forebay", "unit": "ft", "count": 1, "mean": 335, "first": first, "last": first},
    ]
    assert "'Bad' in row 3" in cli.err


def test_inspect_shows_a_file_whose_clock_never_changes(cli):
    Path("a.csv").write_text("time,a\n" + "".join(f"2021-03-28 0{n}:00,{n}\n" for n in (2, 3, 4)))
    assert cli("inspect", "a.csv", "--timezone", "Europe/Helsinki")["series"][0]["count"] == 3
    assert "--timezone UTC+02:00" in cli.err


def test_import_is_harmless_to_repeat_and_takes_a_pattern(cli, river):
    assert cli("import", "river", "UP.csv")["added"] == 3
    again = cli("import", "river", "*[PW].csv")
    assert (again["added"], again["changed"], again["unchanged"]) == (3, 0, 3)


def test_one_bad_file_keeps_all_out(cli, river):
    Path("LOW.csv").write_text(HOURS.replace("3000", "3o00"))
    error = cli("import", "river", "UP.csv", "LOW.csv", status=2)
    assert error.startswith("hqdesk-cli: LOW.csv: row 3, outflow: '3o00'")
    assert river.history.units() == {}


@pytest.mark.parametrize("share", [0.1, 0.5, 0.85])
def test_a_cancelled_import_keeps_nothing(river, share):
    progress = Progress(lambda done, _: done >= share and progress.cancel.set())
    with pytest.raises(Cancelled):
        import_files(river, ["UP.csv", "LOW.csv"], progress=progress)
    assert river.history.units() == {}


def test_the_flag_that_a_refusal_names_settles_it(cli, river):
    Path("tags.csv").write_text("time;FT1\n01/02/2021 10:00;1,500\n01/02/2021 11:00;2,500\n")
    flags = []
    for flag, answer in (
        ("--date-order", "dmy"),
        ("--map", "FT1=UP.spill"),
        ("--decimal", "comma"),
        ("--unit", "FT1=m3/s"),
        ("--stamps", "start"),
    ):
        assert f" {flag} " in cli("import", "river", "tags.csv", *flags, status=2)
        flags += [flag, answer]
    (series,) = cli("import", "river", "tags.csv", *flags)["files"][0]["series"]
    assert (series["mean"], series["last"]) == (2, "2021-02-01T12:00:00+02:00")


def test_export_prints_csv_or_says_which_days_there_are(cli, river, capsys):
    cli("import", "river", "UP.csv")
    assert main(["export", "river", "--from", "2021-05-13", "--to", "2021-05-13"]) == 0
    assert capsys.readouterr().out.startswith("period_start,period_end,UP.outflow [m3/s],")
    assert "2021-05-13" in cli("export", "river", "--from", "2022-01-01", status=2)


def test_the_demo_survives_export_and_import(cli):
    open_demo("demo", days=30, now=1636113600)  # the autumn clock change is among the days
    assert_round_trip(cli, "demo")


@pytest.mark.real_data
def test_the_nine_dams_are_stored_as_pandas_reads_them(cli, real_data):
    folder = real_data / "columbia"
    made = cli("init", "c", "--plants", folder / "plants.csv", "--timezone", "America/Los_Angeles")
    files = [*sorted(folder.glob("hourly/*.csv")), folder / "price-2015.csv"]
    cli("import", "c", *files)
    assert (len(made["plants"]), len(files), cli.err) == (9, 10, "")
    history, factors = Workspace.open("c").history, {"[kcfs]": 28.316846592, "[ft]": 0.3048}
    for file in files:
        frame = pd.read_csv(file, index_col=0)
        frame.index = pd.to_datetime(frame.index, utc=True).as_unit("s").astype("int64")
        for heading, column in frame.items():
            (name, unit), column = heading.split(), column.dropna()
            samples = history.read([name], 0, 1 << 40)[name]
            assert samples.times.tolist() == column.index.tolist()
            assert set(samples.spans_s.tolist()) == {0 if unit == "[ft]" else 3600}
            assert_allclose(samples.values, column * factors.get(unit, 1), 1e-12)
    assert_round_trip(cli, "c", "--from", "2015-10-25", "--to", "2015-11-05")


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("file", "name", "unit", "count", "mean"),
    [
        ("dataquery-bonneville", "BON.Elev-Forebay", "ft", 26303, 74.2544),
        ("entsoe-day-ahead-2022", "Day-ahead Price", "EUR/MWh", 8760, 166.7197),
        ("nordpool-elspot-2019", "FI", "EUR/MWh", 8760, 44.0401),
    ],
)
def test_publishers_files_are_read_rightly(cli, real_data, file, name, unit, count, mean):
    found = cli("inspect", real_data / f"formats/{file}.csv")["series"]
    (series,) = (one for one in found if one["name"].startswith(name))
    assert (series["unit"], series["count"], round(series["mean"], 4)) == (unit, count, mean)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("file", "flags"),
    [("entsoe-day-ahead-2022", []), ("nordpool-elspot-2019", ["--map", "FI=price"])],
)
def test_a_year_of_prices_has_every_hour_once(cli, river, real_data, file, flags):
    cli("import", "river", real_data / f"formats/{file}.csv", *flags)
    prices = river.history.read(["price"], 0, 1 << 40)["price"]
    assert (prices.times - prices.times[0]).tolist() == list(range(0, 8760 * 3600, 3600))
    assert set(prices.spans_s.tolist()) == {3600}


def test_a_dry_run_stores_nothing_and_an_import_can_be_undone(cli, river):
    tried = cli("import", "river", "UP.csv", "--dry-run")
    assert (tried["added"], tried["by_series"]["UP.forebay"]["added"]) == (3, 1)
    assert "river" in cli("undo", "river", status=2)
    cli("import", "river", "UP.csv")
    cli("import", "river", "LOW.csv")
    listed = cli("undo", "river", "--list")["imports"]
    assert [one["label"] for one in listed] == ["LOW.csv", "UP.csv"]
    assert cli("undo", "river", "--id", listed[1]["id"])["imports"] == listed[:1]
    assert list(river.history.units()) == ["LOW.outflow", "LOW.forebay"]
    assert cli("undo", "river")["undone"] == listed[0]
    assert river.history.extents() == {}


@pytest.mark.real_data
@pytest.mark.parametrize("kind", ["", "_ensemble", "_neq"])
def test_fews_files_have_the_values_that_a_plain_parser_finds(cli, real_data, kind):
    path = real_data / f"formats/fews-timeseries_import{kind}.xml"
    written = ElementTree.parse(path).findall("{*}series")
    for series, found in zip(written, cli("inspect", path)["series"], strict=True):
        values = pd.Series([float(event.get("value")) for event in series.findall("{*}event")])
        values = values[values != float(series.findtext("{*}header/{*}missVal"))]
        assert (found["count"], found["mean"]) == (len(values), pytest.approx(values.mean()))
        assert (found["unit"], found["first"]) == ("m3/s", "2013-05-19T22:00:00+00:00")
