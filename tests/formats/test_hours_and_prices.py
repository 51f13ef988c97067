"""Hours as markets and spreadsheets number them, and 15-minute prices."""

from datetime import UTC, datetime, timedelta
from itertools import pairwise
from zoneinfo import ZoneInfo

import pytest

from hqdesk.core.errors import InputError
from tests.formats.questions import asks

POWER = "UP.power [MW]"
NEW_YEAR = datetime(2021, 1, 1, tzinfo=UTC)


def run_of(found, name="UP.power"):
    """The first stamp and the values, of periods that must follow one another."""
    rows = found[name]
    ends = [datetime.fromisoformat(stamp).timestamp() for stamp, _, _ in rows]
    assert [b - a for a, b in pairwise(ends)] == [60 * r[1] for r in rows[1:]]
    return rows[0][0][5:16], [value for _, _, value in rows]


@pytest.mark.parametrize(
    ("hours", "form", "times"),
    [
        ("1 1.25 1.5 1.75", None, "01:00 01:15 01:30 01:45"),
        ("1,00 1,25 1,50 2,00 1,75", None, "01:00 01:15 01:30 01:45 02:00"),
        ("1.00 1.50 2.00", None, "01:00 01:30 02:00"),
        ("1.17 1.33 1.5 1.67", None, "01:10 01:20 01:30 01:40"),
        ("1.0833 1.1667", None, "01:05 01:10"),
        ("1.15 1.3 1.45 2", None, "01:15 01:30 01:45 02:00"),
        ("1.40 1.50 2.00", None, "01:40 01:50 02:00"),
        ("1.25E+00 1.75E+00", None, "01:15 01:45"),
        ("4.1666667E-02 0.125", None, "01:00 03:00"),
        ("1.25", "decimal", "01:15"),
        ("1.25", "clock", "01:25"),
        ("0.25 0.5", "decimal", "00:15 00:30"),
    ],
)
def test_decimal_hours_and_clock_times(imported, hours, form, times):
    rows = "".join(f"2021-05-13;{hour};1\n" for hour in hours.split())
    found = imported(f"date;hour;UP.forebay [m]\n{rows}", hour_form=form)
    assert [stamp[11:19] for stamp, _, _ in found["UP.forebay"]] == [
        f"{t}:00" for t in times.split()
    ]


def test_an_hour_that_reads_both_ways_is_asked_about(imported):
    with asks("hour_form", "clock", "decimal"):
        imported("date;hour;UP.forebay [m]\n2021-05-13;1.25;1\n2021-05-13;2.25;1")


@pytest.mark.parametrize(
    ("river", "day", "hours"),
    [
        ("Europe/Madrid", "2021-10-31", [*range(1, 26)]),
        ("Europe/Helsinki", "2021-10-31", [*range(1, 26)]),
        ("Europe/Madrid", "2021-03-28", [*range(1, 24)]),
        ("America/Los_Angeles", "2021-11-07", [1, 2, 25, *range(3, 25)]),
        ("America/Los_Angeles", "2021-11-07", [1, 2, 2, *range(3, 25)]),
        ("America/Los_Angeles", "2021-03-14", [1, 2, *range(4, 25)]),
    ],
)
def test_numbered_hours_when_clocks_change(imported, river, day, hours):
    rows = "".join(f"{day},{hour},{n}\n" for n, hour in enumerate(hours))
    found = imported(f"date,hour,{POWER}\n{rows}", river=river)
    assert run_of(found) == (f"{day[5:]}T01:00", [*range(len(hours))])


def test_hour_25_on_an_ordinary_day_is_refused(imported):
    with asks("timezone", naming="row 3"):
        imported(f"date,hour,{POWER}\n2021-05-13,24,1\n2021-05-13,25,1")


@pytest.mark.parametrize(
    "label", ["{1}", "HE{1:02}", "Hour {1}", "{1:02}:00", "{0:02}-{1:02}", "{0}:00 - {1}:00"]
)
def test_a_column_for_each_hour(imported, label):
    header = ",".join(label.format(hour, hour + 1) for hour in range(24))
    rows = [",".join(map(str, range(24 * day, 24 * day + 24))) for day in (0, 1)]
    text = (
        f"{POWER}\nDate,{header},Total\n{',-' * 25}\n2021-05-13,{rows[0]},9\n2021-05-14,{rows[1]},9"
    )
    assert run_of(imported(text)) == ("05-13T01:00", [*range(48)])


def test_25_columns_of_hours_in_rows_that_name_their_series(imported):
    lines = ["date;series;unit;" + ";".join(f"H{hour}" for hour in range(1, 26))]
    for day, values in (("30", [*range(24), ""]), ("31", range(24, 49))):
        lines.append(f"{day}.10.2021;UP.power;MW;" + ";".join(map(str, values)))
    assert run_of(imported("\n".join(lines))) == ("10-30T01:00", [*range(49)])


def test_columns_of_hours_over_a_row_of_units_are_named_by_the_file(imported):
    rows = [["date", *range(1, 25)], ["", *["kW"] * 24], ["2021-05-13", *[500] * 24]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    assert run_of(imported(text, "UP power.csv")) == ("05-13T01:00", [0.5] * 24)


def test_a_short_day_with_an_hour_missing_is_counted_like_the_long_one(imported):
    rows = ["2021-03-28,4,1", "2021-10-31,24,2", "2021-10-31,25,3"]
    found = imported("\n".join([f"date,hour,{POWER}", *rows]))["UP.power"]
    assert [stamp[5:16] for stamp, _, _ in found] == ["03-28T05:00", "10-31T23:00", "11-01T00:00"]


@pytest.mark.parametrize("separator", ",;\t|")
def test_every_cell_in_quotation_marks(imported, separator):
    text = f'"hour_ending","{POWER}"\n"2021-05-13 10:00","5"\n'.replace(",", separator)
    assert run_of(imported(text)) == ("05-13T10:00", [5])


def quarters(day):
    """The periods of a Central European day."""
    zone = ZoneInfo("CET")
    start = datetime.fromisoformat(day).replace(tzinfo=zone)
    edges = range(int(start.timestamp()), int((start + timedelta(days=1)).timestamp()), 900)
    return [[datetime.fromtimestamp(edge + ahead, zone) for ahead in (0, 900)] for edge in edges]


@pytest.mark.parametrize("day", ["2025-10-26", "2026-03-29", "2026-02-03"])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            '"MTU (CET/CEST)","Area","Sequence","Day-ahead Price (EUR/MWh)",'
            '"Intraday Period (CET/CEST)","Intraday Price (EUR/MWh)"',
            '"{0:%d/%m/%Y %H:%M:%S (%Z)} - {1:%d/%m/%Y %H:%M:%S (%Z)}","BZN|FI",'
            '"Without Sequence","{2}.25","",""',
        ),
        (
            '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|AT"',
            '"{0:%d.%m.%Y %H:%M} - {1:%d.%m.%Y %H:%M}","{2}.25","EUR"',
        ),
        (
            "Delivery Start (CET);Delivery End (CET);FI Price (EUR)",
            "{0:%d.%m.%Y %H:%M:%S};{1:%d.%m.%Y %H:%M:%S};{2},25",
        ),
        (
            "Delivery Start \uff08CET\uff09,Delivery End \uff08CET\uff09,FI Price \uff08EUR\uff09",
            "{0:%d.%m.%Y %H:%M:%S},{1:%d.%m.%Y %H:%M:%S},{2}.25",
        ),
    ],
    ids=["entsoe", "older entsoe", "nord pool", "wide brackets"],
)
def test_quarter_hour_prices(imported, day, header, row):
    rows = [row.format(*period, n) for n, period in enumerate(quarters(day))]
    found = imported("\n".join([header, *rows]), river="Europe/Oslo")
    assert run_of(found, "price") == (f"{day[5:]}T00:15", [n + 0.25 for n in range(len(rows))])


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (
            "MTU (UTC),Sequence,Day-ahead Price (EUR/MWh)\n"
            "13/01/2026 00:00:00 - 13/01/2026 00:15:00,Sequence 1,1\n"
            "13/01/2026 00:00:00 - 13/01/2026 00:15:00,Sequence 2,2",
            "Sequence 2.Day-ahead Price",
        ),
        (
            "Delivery Start (CET);Delivery End (CET);FI Price (EUR);SE3 Price (EUR)\n"
            "13.01.2026 01:00:00;13.01.2026 01:15:00;1;2",
            "SE3 Price",
        ),
    ],
)
def test_one_of_several_prices_must_be_chosen(imported, text, column):
    with asks("map", "price"):
        imported(text)
    assert run_of(imported(text, map={column: "price"}), "price") == ("01-13T02:15", [2])


def test_negatives_as_accountants_write_them(imported):
    cells = ["(5)", "5-", "(1 234,5)", "2,5 -", "–3", "(1,250)", "7"]
    rows = "".join(f"2021-05-13 {10 + n}:00;{cell}\n" for n, cell in enumerate(cells))
    found = imported(f"hour_ending;price [EUR/MWh]\n{rows}")
    assert run_of(found, "price")[1] == [-5, -5, -1234.5, -2.5, -3, -1.25, 7]


def test_irregular_samples_are_not_held_across_a_gap(imported):
    times = ["13 10:00", "13 10:07", "13 10:30", "16 09:00", "16 09:11"]
    text = f"time,{POWER}\n" + "".join(f"2021-05-{time},1\n" for time in times)
    assert [minutes for _, minutes, _ in imported(text)["UP.power"]] == [7, 23, 11, 11, 17]
    assert "left as gaps: 1 (--longest-hold)" in imported.notes
    assert imported(text, longest_hold=100)["UP.power"][2][1] == 70.5 * 60


@pytest.mark.parametrize(
    "row", ["{},  7", "{},7 ", "{},7\n,", "{},7\n", "{},\t7", "{},7,", "{},７"]
)
def test_an_untidy_row_far_down_a_long_file(imported, row):
    stamps = [f"{NEW_YEAR + timedelta(hours=n):%Y-%m-%d %H:%MZ}" for n in range(1200)]
    rows = [(row if n == 1100 else "{},7").format(stamp) for n, stamp in enumerate(stamps)]
    assert run_of(imported("\n".join([f"hour_ending,{POWER}", *rows, ""])))[1] == [7] * 1200


def test_a_bad_cell_far_down_a_long_file_is_named_by_its_row(imported):
    rows = [f"{NEW_YEAR + timedelta(hours=n):%Y-%m-%d %H:%MZ},7" for n in range(1200)]
    rows[1100] += "x"
    with pytest.raises(InputError, match=r"row 1103, UP\.power: '7x'"):
        imported("\n".join([f"hour_ending,{POWER}", "", *rows, ""]))
