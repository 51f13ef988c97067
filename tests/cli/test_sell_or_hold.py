import re
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import hqdesk
from hqdesk.cli import main
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import DAY, Timeline
from hqdesk.demo.workflow import open_demo
from hqdesk.trading.market import daily_values
from hqdesk.trading.question import SellRequest, distinct
from hqdesk.trading.text import advice, cautions
from hqdesk.trading.workflow import EXAMPLE, answer, pose

FOOT, KCFS = 0.3048, 28.316846592
TABLE = """date,inflow [cfs],price [EUR/MWh],demand [MW]
2024-02-27,3531.47,30,20
2024-02-28,3531.47,50,20
2024-02-29,,35,21.5
2024-03-01,3531.47,32,20
"""


def written(tmp_path, name, text, encoding="utf-8"):
    (tmp_path / name).write_bytes(text.encode(encoding))
    return tmp_path / name


def test_the_example_has_the_constants_of_the_thesis():
    station = pose(EXAMPLE, SellRequest(cases=10)).system.stations[0]
    stored = np.linspace(0, 2600, 30)
    feet = -3.63e-6 * stored**2 + 0.0406 * stored + 1208
    assert station.level_m(stored * KCFS) / FOOT == pytest.approx(feet, abs=0.01)
    power = station.power_mw(np.array(100 * KCFS), np.array(320 * FOOT), 0)
    assert power == pytest.approx(0.75 * 9.81 * 320 * 100 * 8.631e-3, rel=1e-4)
    ends = np.array([station.end_min_level_m, station.end_max_level_m]) / FOOT
    assert ends == pytest.approx([0.99 * 1280, 1.01 * 1280])


def test_the_example_is_labelled_delivered_and_reliable():
    found = hqdesk.run("sell-or-hold", "--example")
    ours, plain = found["with_option"], found["without_option"]
    assert found["assumed"] == ["inflows", "prices", "demand"] and "assumed" in found["title"]
    made = np.array(ours["plants"]["GCL"]["energy_mwh"])
    assert made == pytest.approx(np.add(found["demand_mwh"], ours["sales_mwh"]), abs=1)
    assert 0.95 < sum(ours["sales_mwh"]) / sum(found["flexibility_mwh"]) <= 1
    assert np.argmax(plain["sales_mwh"]) == 7 and ours["sales_mwh"][13] > plain["sales_mwh"][13]
    assert ours["achieved_reliability"] == pytest.approx(0.9, abs=0.025)
    assert ours["shortage_chance"] < plain["shortage_chance"]


@pytest.mark.parametrize("european", [False, True])
def test_a_table_gives_inflows_prices_and_demand(tmp_path, european):
    text = TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n") if european else TABLE
    path = written(tmp_path, "days.csv", text, "utf-16" if european else "utf-8")
    question = pose(path, SellRequest(cases=500))
    assert question.dates[2] == date(2024, 2, 29) and question.assumed == ("plant",)
    assert question.price.tolist() == [30, 50, 35, 32] and question.currency == "EUR"
    assert question.demand_mw.tolist() == [20, 20, 21.5, 20]
    assert question.cases_m3s.mean(0)[0] == pytest.approx(100, rel=0.02)


def test_the_flag_that_the_note_on_stamps_names_can_be_given(tmp_path):
    hours = [datetime(2024, 1, 1, tzinfo=UTC) + timedelta(hours=hour) for hour in range(1, 73)]
    rows = "".join(f"{at:%Y-%m-%d %H:%M},100,{at.hour}\n" for at in hours)
    rows = rows.replace("01-02 00:00,100,0", "01-02 00:00,100,240")
    path = written(tmp_path, "hours.csv", f"time,inflow [m3/s],price [EUR/MWh]\n{rows}")
    assert "--stamps" in " ".join(hqdesk.run("sell-or-hold", path)["notes"])
    found = hqdesk.run("sell-or-hold", path, "--stamps", "end")
    assert "--stamps" not in " ".join(found["notes"])
    assert found["price"] == pytest.approx([21.5, 11.5, 11.5])


def test_prices_that_cannot_be_read_are_not_replaced_by_assumed_ones(tmp_path, capsys):
    text = "date,inflow [m3/s],price\n2024-01-01,5,cheap\n2024-01-02,5,dear\n"
    assert main(["sell-or-hold", str(written(tmp_path, "days.csv", text))]) == 2
    assert "days.csv: 'price'" in capsys.readouterr().err


def test_a_market_file_and_flags_replace_what_the_case_assumes(tmp_path, capsys):
    text = EXAMPLE.read_text("utf-8").replace("[outlook]", "[outlook]\nfirst_day = 2024-03-09")
    case = written(tmp_path, "case.toml", text.replace("\n", "\r\n"), "utf-8-sig")
    market = written(tmp_path, "m.csv", "day,spot [NOK/MWh]\n2024-03-09,1\n2024-03-10,9\n")
    flags = ["--market", market, "--demand", 1000, "--days", 2, "--end-level", "GCL=388.9"]
    found = hqdesk.run("sell-or-hold", case, *flags)
    assert (found["price"], found["currency"], found["assumed"]) == ([1, 9], "NOK", ["inflows"])
    assert found["demand_mwh"] == [24_000, 23_000]
    assert 388.9 < found["with_option"]["plants"]["GCL"]["forebay_m"][-1] < 389.2
    assert main(["sell-or-hold", str(case), *map(str, flags)]) == 0
    assert re.search(r"Hold.*9 Mar.*sell.*10 Mar", capsys.readouterr().out)


def test_a_day_without_a_price_repeats_its_day_of_the_week():
    start = int(datetime(2024, 1, 1, tzinfo=UTC).timestamp())
    samples = Samples.means(Timeline(start, DAY, 10), np.arange(10.0))
    values, missing = daily_values(samples, date(2024, 1, 10), 9, UTC)
    assert (values.tolist(), missing) == ([9, 3, 4, 5, 6, 7, 8, 9, 3], 8)
    assert daily_values(samples, date(2025, 1, 1), 9, UTC)[0] is None


def test_no_case_is_both_planned_on_and_fresh():
    cases = np.random.default_rng(0).integers(0, 50, (400, 1, 1)).astype(float)
    assert distinct(cases).ravel().tolist() == list(dict.fromkeys(cases.ravel()))


def test_an_end_level_out_of_reach_is_said_so():
    request = SellRequest(days=3, cases=100, end_level_m={"GCL": 393.0})
    study = answer(pose(EXAMPLE, request), request)
    assert re.search(r"level.*Grand Coulee.*day 3.* 0 %", cautions(study)[0])
    policy = study.decision.with_option
    assert not policy.sales_mwh.any()
    assert f"{policy.purchases_mwh.sum():.0f} MWh" in advice(study, "{:.0f}".format)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1", "format = 99", "format 99"),
        ("price = [30, ", "price = [", "outlook.price: "),
        ("price = [30,", "price = [nan,", "outlook.price[1]"),
        ("[1500,", "[true,", "outlook.demand_mw[1]"),
        ("inflow_spread", "inflow_sprad", "outlook.inflow_sprad: "),
        ("plants.GCL]", "plants.XYZ]", "outlook.plants.GCL: "),
        ("start_level_m = 389.0", "start_level_m = 1276", "start_level_m: 1276"),
        ("= 394.0454", "= 380", "end_min_level_m: "),
        ("level_m = [292.6]", "level_m = [960]", "tailwater: "),
        ("[outlook]", "[outlook", "TOML"),
    ],
)
def test_a_wrong_case_names_its_field(tmp_path, capsys, old, new, cause):
    case = written(tmp_path, "case.toml", EXAMPLE.read_text("utf-8").replace(old, new))
    assert main(["sell-or-hold", str(case)]) == 2
    assert cause in (said := capsys.readouterr().err) and "case.toml" in said


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "SOURCE"),
        ("nowhere", "nowhere: "),
        ("--example --reliability 90", "0.5 to 0.995"),
        ("--example --risk-aversion nan", "risk aversion"),
        ("--example --days 15", "2 to 14 days"),
        ("--example --demand -1", "demand"),
        ("--example --end-level 388", "ROU=228.5"),
        ("--example --end-level X=1", "'X'"),
        ("--example --end-level GCL=1280", "1280"),
    ],
)
def test_wrong_flags(capsys, words, cause):
    assert main(["sell-or-hold", *words.split()]) == 2
    assert cause in capsys.readouterr().err


def test_a_history_too_short_to_forecast_from_gives_assumed_inflows(tmp_path):
    open_demo(tmp_path / "demo", days=12, now=datetime(2024, 9, 3, 9, tzinfo=UTC).timestamp())
    found = hqdesk.run("sell-or-hold", tmp_path / "demo", "--days", 2)
    assert found["days"] == ["2024-09-03", "2024-09-04"] and found["simulated_data"]
    assert found["assumed"] == ["inflows", "prices", "demand"]
    assert len(found["with_option"]["plants"]) == 16 and found["with_option"]["deviation_mwh"] < 1
    days = "".join(f"{date.fromordinal(738_000 + day)},{day}\n" for day in range(40))
    question = pose(written(tmp_path, "short.csv", f"date,flow [m3/s]\n{days}"), SellRequest())
    assert question.cases_m3s.mean() == pytest.approx(37, rel=0.02)
    assert question.assumed == ("plant", "inflows")


@pytest.mark.real_data
def test_a_long_record_is_forecast(real_data):
    found = hqdesk.run("sell-or-hold", real_data / "doubs/chatelot.csv", "--days", 5)
    assert found["days"][0] == "2010-01-01" and found["assumed"] == ["plant", "prices", "demand"]
    assert found["with_option"]["achieved_reliability"] > 0.87
