"""Numbers, units, and the series to which a column belongs."""

import pytest

from hqdesk.core.errors import InputError
from hqdesk.data.importing import import_files
from hqdesk.formats.headers import split_unit
from hqdesk.formats.options import ReadOptions
from tests.formats.questions import asks


def hourly(heading, *cells, separator=";"):
    rows = [f"2021-05-13 {10 + n}:00{separator}{cell}" for n, cell in enumerate(cells)]
    return "\n".join([f"hour_ending{separator}{heading}", *rows])


def values(found):
    return {name: [value for *_, value in samples] for name, samples in found.items()}


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("UP.outflow [kcfs]", "1", 28.316846592),
        ("UP.outflow (cfs)", "1000", 28.316846592),
        ("UP.outflow [l/s]", "2500", 2.5),
        ("UP.forebay [ft]", "100", 30.48),
        ("UP.power [kW]", "2500", 2.5),
        ("UP.G1.power [MW]", "−1,5", -1.5),
        ("UP.G1.available", "Yes", 1),
        ("temperature [°F]", "50", 10),
        ("rain [mm]", "0.5", 12),
        ("price [€/kWh]", "0.05", 50),
    ],
)
def test_units_become_si(imported, heading, cell, expected):
    assert values(imported(hourly(heading, cell))) == {heading.split()[0]: [expected]}


def test_energy_in_a_quarter_hour_is_four_times_as_much_power(imported):
    text = "period_end,UP.power [MWh]\n2021-05-13 10:15,5\n2021-05-13 10:30,6"
    assert values(imported(text)) == {"UP.power": [20, 24]}


@pytest.mark.parametrize(
    "cell",
    [
        "Bad",
        "I/O Timeout",
        "-999",
        "-9999.0",
        "NaN",
        "inf",
        "1e308",
        "#DIV/0!",
        "3.4028235E+38",
        "-",
    ],
)
def test_a_status_is_a_gap_and_is_told(imported, cell):
    found = imported(hourly("UP.power [MW]", 1, cell, 3))["UP.power"]
    assert [(stamp[11:16], minutes, value) for stamp, minutes, value in found] == [
        ("10:00", 60, 1),
        ("12:00", 60, 3),
    ]
    assert f"{cell!r} in row 3" in imported.notes


def test_a_quality_column_drops_bad_values_and_tells_of_doubtful_ones(imported):
    text = hourly("UP.power [MW];Quality", "1;Good", "2;Bad", "3;Uncertain")
    assert values(imported(text)) == {"UP.power": [1, 3]}
    assert "kept whose Quality is 'uncertain'" in imported.notes


def test_a_mark_before_three_digits_is_asked_about(imported):
    text = hourly("UP.power [MW]", "1,234", "12")
    with asks("decimal", "point", "comma", naming="row 2, UP.power"):
        imported(text)
    assert values(imported(text, decimal="comma")) == {"UP.power": [1.234, 12]}
    assert values(imported(text, decimal="point")) == {"UP.power": [1234, 12]}


def test_the_rest_of_the_table_shows_the_mark(imported):
    assert values(imported(hourly("UP.power [MW]", "1,234", "0,5"))) == {"UP.power": [1.234, 0.5]}
    found = imported(hourly("UP.power [MW];UP.forebay [m]", "1,234;102.5"))
    assert values(found) == {"UP.power": [1234], "UP.forebay": [102.5]}
    assert "before thousands" in imported.notes


def test_the_point_in_a_time_of_day_shows_nothing_of_the_mark(imported):
    text = "date;time;UP.forebay [m]\n13.5.2021;10.00;102,125\n13.5.2021;11.00;102,250"
    with asks("decimal"):
        imported(text)
    assert values(imported(text, decimal="comma")) == {"UP.forebay": [102.125, 102.25]}


def test_a_number_in_a_workbook_is_never_in_doubt(imported, workbook):
    content = workbook(Data=[["time", "UP.forebay [m]"], ["2021-05-13 10:00", 102.125]])
    assert values(imported(content)) == {"UP.forebay": [102.125]}


def test_a_state_is_a_share(imported):
    with pytest.raises(InputError, match=r"row 3, UP.G1.available: '50'"):
        imported(hourly("UP.G1.available", 1, 50))


@pytest.mark.parametrize("heading", ["UP.outflow", "UP.outflow [ft]", "UP.outflow [buckets]"])
def test_a_missing_or_wrong_unit_is_asked_for(imported, heading):
    with asks("unit", "m3/s", column="UP.outflow"):
        imported(hourly(heading, 500))
    assert values(imported(hourly(heading, 500), unit={"up.outflow": "l/s"})) == {
        "UP.outflow": [0.5]
    }


def test_one_answer_gives_the_unit_of_a_quantity_at_every_plant(imported):
    found = imported(hourly("UP.forebay;LOW.forebay", "100;10"), unit={"forebay": "ft"})
    assert values(found) == {"UP.forebay": [30.48], "LOW.forebay": [3.048]}


@pytest.mark.parametrize("option", ["unit", "map"])
def test_an_answer_for_a_mistyped_column_is_refused(imported, option):
    with pytest.raises(InputError, match=f"--{option} .*'UP.pwer'"):
        imported(hourly("UP.power [MW]", 1), **{option: {"UP.pwer": "kW"}})


def test_columns_are_mapped_or_listed_as_left_out(imported):
    text = hourly("FT101 [m3/s];remark", "5;fine")
    with asks("map", column="FT101", naming="FT101, remark"):
        imported(text)
    assert values(imported(text, map={"FT101": "LOW.spill"})) == {"LOW.spill": [5]}
    assert imported.left_out == ["remark"]


def test_two_columns_for_one_series_are_asked_about(imported):
    text = hourly("UP.power [MW];UP generation [MW]", "1;2")
    with asks("map", "", column="UP generation", naming="UP.power"):
        imported(text)
    assert values(imported(text, map={"UP generation": ""})) == {"UP.power": [1]}


def test_two_values_for_one_time_are_asked_about(imported):
    text = hourly("UP.power [MW]", 1, 2) + "\n2021-05-13 10:00;7"
    with asks("repeats", "first", "last", naming="row 4, UP.power: .*row 2"):
        imported(text)
    assert values(imported(text, repeats="first")) == {"UP.power": [1, 2]}
    assert values(imported(text, repeats="last")) == {"UP.power": [7, 2]}


def test_files_that_disagree_are_asked_about(new_river, write, stored):
    river = new_river()
    files = [write(hourly("UP.power [MW]", 1, value), f"{value}.csv") for value in (2, 3)]
    with asks("repeats", "first", "last", naming="3.csv: .*UP.power.*2021-05-13T11:00"):
        import_files(river, files)
    for keep, expected in (("first", [1, 2]), ("last", [1, 3])):
        import_files(river, files, ReadOptions(repeats=keep))
        assert values(stored(river)) == {"UP.power": expected}


def test_prices_stay_in_one_currency(new_river, write):
    river = new_river()
    import_files(river, [write(hourly("price [EUR/MWh]", 1))])
    with pytest.raises(InputError, match=r"price .*EUR/MWh.*NOK/MWh"):
        import_files(river, [write(hourly("price [NOK/MWh]", 1))])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("flow [cfs]", ("flow", "cfs")),
        ("flow, m³/s", ("flow", "m³/s")),
        ("level in ft", ("level", "ft")),
        ("max_flow_m3s", ("max_flow", "m3s")),
        ("rain in", ("rain", "in")),
        ("travel_time_min", ("travel_time", "min")),
        ("Temperature C", ("Temperature", "C")),
        ("Air (F)", ("Air", "F")),
        ("Flow In", ("Flow In", "")),
        ("level_min", ("level_min", "")),
        ("Plant C", ("Plant C", "")),
    ],
)
def test_a_heading_splits_into_name_and_unit(text, expected):
    assert split_unit(text) == expected
