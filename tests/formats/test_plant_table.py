import pytest

from hqdesk.core.errors import InputError
from hqdesk.formats.options import ReadOptions
from hqdesk.formats.plant_table import read_plant_table
from hqdesk.network.plant import Delay
from hqdesk.network.unit import Unit
from tests.formats.questions import asks

HEADER = (
    "id,name,flows_to,units,capacity [MW],max_turbine_flow [m3/s],min_level [m],max_level [m],"
    "surface_area [km2],strategic"
)
UPPER, LOWER = "UP,Ylä Koski,LOW,2,60,400,101.5,103,12.5,yes", "LOW,Low Weir,,1,8,90,60,61,2,no"
CLEAN = f"{HEADER}\n{UPPER}\n{LOWER}\n"


@pytest.fixture
def read(write):
    def run(content, **options):
        run.notes = []
        return read_plant_table(
            write(content, "plants.csv"),
            name="Test",
            timezone="UTC",
            options=ReadOptions(**options),
            note=run.notes.append,
        )

    return run


def test_units_are_equal_shares_of_their_plant(read):
    upper, lower = read(CLEAN).plants
    assert upper.units == (Unit("U1", 200, 30), Unit("U2", 200, 30))
    assert (upper.name, upper.flows_to, upper.strategic) == ("Ylä Koski", "LOW", True)
    assert (lower.flows_to, lower.strategic, lower.reservoir.surface_area_km2) == (None, False, 2)
    assert read.notes == []


SAVED = {
    "continental": CLEAN.replace(",", ";").replace(".", ",").encode("cp1252"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "title and total": f"Our plants\n\n{CLEAN}Total,,,3,68,,,,,",
    "downstream by name": CLEAN.replace(",LOW,", ",low weir,").replace("Weir,,", "Weir,sea,"),
    "other headings": CLEAN.replace("flows_to", "Downstream").replace("capacity [MW]", "Power_MW"),
    "ticks": CLEAN.replace("yes", "✓").replace(",no", ",-"),
    "units in cells": CLEAN.replace("101.5", "101.5 m").replace(",60,400", ",60 MW,400"),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_form_reads_as_the_clean_table(read, form):
    assert read(SAVED[form]) == read(CLEAN)


def test_a_workbook_reads_as_the_clean_table(read, workbook):
    rows = [HEADER.split(","), ["UP", "Ylä Koski", "LOW", 2, 60, 400, 101.5, 103, 12.5, True]]
    assert read(workbook(Plants=[*rows, LOWER.split(",")])) == read(CLEAN)


def test_us_units_become_si(read):
    text = CLEAN.replace("[m]", "[ft]").replace("m3/s", "kcfs").replace("km2", "acre")
    lower = read(text).plants[1]
    assert lower.max_turbine_flow_m3s == pytest.approx(2548.516193)
    assert lower.reservoir.min_level_m == 18.288
    assert lower.reservoir.surface_area_km2 == pytest.approx(0.008093712845)


def test_the_optional_columns(read):
    extra = "min_outflow [m3/s],travel_time [min],tailwater [m],spill,owner"
    header = HEADER.replace("surface_area [km2]", "active_volume [Mm3]")
    upper, lower = read(f"{header},{extra}\n{UPPER},15,90,80,Avoidable,A\n{LOWER},,,,,B").plants
    assert upper.reservoir.volume_m3(103) == 12.5e6
    assert (upper.min_outflow_m3s, upper.delay, upper.spill) == (15, Delay((1.5,)), "avoidable")
    assert (upper.tailwater.level_m, lower.delay, lower.spill) == ((80,), None, "ordered")
    assert "'owner'" in read.notes[0]


def test_plants_that_are_not_joined_are_told(read):
    read(CLEAN.replace(",LOW,", ",,"))
    assert "UP, LOW" in read.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",LOW,", ",LOX,", "row 2, flows_to: .*'LOX'"),
        ("Weir,,", "Weir,UP,", "row 3, flows_to: .*UP → LOW → UP"),
        ("\nLOW,", "\nup,", "row 3, id: 'up'"),
        ("\nUP,", "\n,", "row 2, id: ''"),
        (",2,60", ",2.5,60", "row 2, units: .*whole"),
        (",2,60", ",0,60", "row 2, units: .* 0"),
        (",60,400", ",,400", "row 2, capacity: "),
        (",60,400", ",#REF!,400", "row 2, capacity: '#REF!'"),
        ("101.5", "104", "row 2, min_level: .*max_level"),
        ("yes", "maybe", "row 2, strategic: 'maybe'"),
        ("yes", "?", "row 2, strategic: '[?]'"),
        ("capacity", "size", ".*COLUMN=capacity"),
        ("flows_to", "river", ".*column flows_to"),
    ],
)
def test_a_wrong_cell_is_named(read, old, new, message):
    with pytest.raises(InputError, match=f"plants.csv: {message}"):
        read(CLEAN.replace(old, new))


def test_what_the_table_leaves_open_is_settled_by_the_user(read):
    text = CLEAN.replace("capacity [MW]", "size")
    with asks("unit", "MW", column="size", naming='--unit "size=MW"'):
        read(text, map={"size": "capacity"})
    assert read(text, map={"size": "capacity"}, unit={"size": "MW"}) == read(CLEAN)
    with pytest.raises(InputError, match=r"--unit .*'capacty'"):
        read(CLEAN, unit={"capacty": "kW"})
