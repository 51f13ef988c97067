import re
from datetime import date, timedelta

import numpy as np
import pytest

import hqdesk
from hqdesk.cli import main
from hqdesk.core.errors import InputError
from hqdesk.core.paths import demo_folder
from hqdesk.season.record import record_of_file, record_of_workspace
from tests.season.made_up import lake_workspace, weekly, weekly_file

QUICK = ("--harmonics", "2", "--chain", "sinkhorn", "--storage-steps", "20")


@pytest.fixture(scope="module")
def lake(tmp_path_factory):
    return lake_workspace(tmp_path_factory.mktemp("season") / "lake")


@pytest.mark.real_data
def test_the_waitaki_file_gives_the_papers_case(real_data):
    found = hqdesk.run("season", real_data / "new-zealand/waitaki.csv", "--tables")
    system, tables = found["system"], found["tables"]
    assert [system[key] for key in ("demand_mw", "backup_mw", "storage_gwh")] == [1400, 800, 840]
    assert np.shape(tables["backup_mw"]) == (52, 4, 51)
    assert set(np.ravel(tables["backup_mw"])) == set(range(0, 900, 100))
    assert found["year"]["inflow_mwh"] / 8736 == pytest.approx(943.8, rel=0.005)
    stored = np.sum(tables["probability"], 1) @ np.array(tables["stored_percent"])
    assert stored[17] > 80 > 30 > stored[42]  # nearly full in May, and drawn down over the winter


def test_a_file_with_its_own_system_checked_by_the_linear_program(tmp_path):
    flags = "--demand-mw 150 --backup-mw 90 --storage-gwh 20 --turbines-mw 160 --storage-steps 2"
    more = "--stored-percent 50 --quantiles 30,70 --check --paths 3 --tables"
    found = hqdesk.run("season", weekly_file(tmp_path), *flags.split(), *more.split())
    assert found["year"]["program_cost"] == pytest.approx(found["year"]["cost"], rel=1e-6)
    assert found["assumed"] == ["backup_cost", "shortage_cost"]
    assert (found["week"], found["states"][1], found["release_m3s"]) == (52, "30 to 70 %", None)
    assert found["release_mw"] == found["tables"]["release_mw"][51][found["state"]][1]
    assert np.shape(found["sample_paths_mw"]) == (3, 52)


def test_weeks_are_read_as_they_stand_and_days_are_averaged(tmp_path):
    values = weekly(5)[1]
    record = record_of_file(weekly_file(tmp_path, values))
    assert record.inflow[np.isfinite(record.inflow)] == pytest.approx(values, abs=1e-3)
    assert np.isnan(record.inflow).sum() == 1  # 2004 had a 53rd week
    days = [date(2024, 2, 17) + timedelta(n) for n in range(19)]  # from a Saturday
    rows = [f"{day},{n},0" for n, day in enumerate(days) if day != date(2024, 2, 29)]
    (path := tmp_path / "days.csv").write_text("\n".join(["date,flow [kcfs],rain [mm]", *rows]))
    record = record_of_file(path)
    expected = np.array([np.nan, 5, 12, np.nan]) * 28.316846592
    assert record.inflow == pytest.approx(expected, nan_ok=True)
    assert (record.today, record.is_flow) == (days[-1], True)
    assert record.recent == pytest.approx(15.5 * 28.316846592)


@pytest.mark.parametrize("lowest", [0, -30], ids=["runs dry", "negative"])
def test_an_inflow_that_stops_or_turns_negative_has_a_policy(tmp_path, lowest):
    values = np.maximum(weekly(4)[1] - 100, lowest)
    values[-40:-30] = np.nan
    found = hqdesk.run("season", weekly_file(tmp_path, values, "inflow [m3/s]"), *QUICK, "--tables")
    error_mw = found["year"]["inflow_mwh"] / 8736 - np.nanmean(values)
    assert abs(error_mw) < 0.04 * np.nanstd(values)
    assert 50 < np.max(found["tables"]["water_value_per_mwh"]) <= 2000
    assert "mw_per_m3s" in found["assumed"]


def test_a_workspace_gives_the_inflow_that_closes_its_balance(lake, tmp_path):
    workspace, inflow = lake
    record = record_of_workspace(workspace)
    assert record.inflow == pytest.approx(inflow.reshape(-1, 168).mean(1))
    assert record.recent == pytest.approx(inflow[-168:].mean())
    assert (record.site.fill_now, record.site.mw_per_m3s) == pytest.approx((0.4, 0.3))
    assert record.site.lake.storage_mwh == pytest.approx(200e6 / 3600 * 0.3)
    earlier = record_of_workspace(workspace, last=date(2019, 1, 16))
    assert earlier.recent == pytest.approx(inflow[72:240].mean())
    fine, inflow = lake_workspace(tmp_path / "fine", last=date(2019, 1, 27), step_minutes=15)
    assert record_of_workspace(fine).inflow == pytest.approx(inflow.reshape(3, -1).mean(1))


def test_a_priced_river_keeps_its_water_for_the_winter(lake, capsys):
    found = hqdesk.run("season", lake[0].folder, "--tables")
    assert (found["plant"], found["week"], found["currency"]) == ("LAKE", 9, "EUR")
    assert (found["system"]["aim"], found["assumed"], found["backup_mw"]) == ("revenue", [], None)
    assert found["release_m3s"] * 0.3 == pytest.approx(found["release_mw"])
    assert 35 < found["water_value_per_mwh"] < 55
    released = (np.array(found["tables"]["probability"]) * found["tables"]["release_mw"]).sum(
        (1, 2)
    )
    assert released[0] > 1.5 * released[26]
    assert main(["season", str(lake[0].folder), *QUICK]) == 0
    assert re.match(r"LAKE.*simulated data.*week 9.*1 March 2020", capsys.readouterr().out)


def test_without_a_source_it_is_the_demo_and_what_is_unmeasured_is_called_assumed(capsys):
    season = [{"first": "06-01", "last": "08-31", "min_level_m": 101}]
    workspace, _ = lake_workspace(
        demo_folder(), prices=False, levels=False, strategic=False, seasons=season
    )
    assert record_of_workspace(workspace).site.lake.least_share[[0, 26]] == pytest.approx([0, 0.2])
    assert main(["season", *QUICK]) == 0
    out, err = capsys.readouterr()
    assert out.lower().count("assumed") == 2  # the level, and the demand
    assert err.count("warning: ") == 2 and "strategic" in err and "level" in err
    with pytest.raises(InputError, match="prices"):
        hqdesk.run("season", "--aim", "revenue")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--demand-mw -5", "--demand-mw.*-5"),
        ("--storage-gwh nan", "--storage-gwh.*nan"),
        ("--stored-percent 101", "--stored-percent.*101"),
        ("--quantiles 90,10", "quantiles"),
        ("--quantiles wet", "--quantiles.*'wet'"),
        ("--shortage-cost 10", "10 .*50"),
        ("--mw-per-m3s 2", "--mw-per-m3s"),
        ("--plant A", "--plant"),
        ("--from 2002-06-01", r"\d+ whole weeks"),
        ("--to 1990-01-01", "--to"),
        ("--map rain=inflow", "'rain'"),
    ],
)
def test_bad_flags_are_named(tmp_path, flags, cause):
    with pytest.raises(InputError, match=cause):
        hqdesk.run("season", weekly_file(tmp_path, weekly(2)[1]), *flags.split())


def test_an_extreme_week_is_pointed_out(tmp_path):
    values = weekly(2)[1]
    values[1] = 99_999
    cautions = hqdesk.run("season", weekly_file(tmp_path, values), *QUICK)["cautions"]
    assert "8 January 2001" in cautions[0]


def test_unfit_records_are_refused(tmp_path, lake):
    times, values = weekly(3)
    for series, header, cause in (
        (np.where(times.year < 0.3, np.nan, values), "inflow [MW]", "16 weeks"),
        (0 * values, "inflow [MW]", "mean inflow"),
        (values, "inflow", "--unit"),
    ):
        with pytest.raises(InputError, match=cause):
            hqdesk.run("season", weekly_file(tmp_path, series, header))
    for flags, cause in (("--plant X", "'X'"), ("--storage-gwh 5", "--storage-gwh")):
        with pytest.raises(InputError, match=cause):
            hqdesk.run("season", lake[0].folder, *flags.split())
