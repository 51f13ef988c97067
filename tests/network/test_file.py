import re
from dataclasses import fields, is_dataclass, replace
from datetime import datetime
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hqdesk.core.errors import InputError
from hqdesk.network.file import cascade_text, parse_cascade
from hqdesk.network.reservoir import Reservoir

PAGE = (Path(__file__).parents[2] / "docs/cascade-file.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", PAGE, re.DOTALL)[1]


def parse(text):
    return parse_cascade(text, "cascade.toml")


def field_names(part):
    if isinstance(part, tuple):
        return set().union(*map(field_names, part))
    if not is_dataclass(part):
        return set()
    names = [field.name for field in fields(part)]
    return {*names} | field_names(tuple(getattr(part, name) for name in names))


def test_the_example_in_the_docs_reads_as_written():
    cascade = parse(EXAMPLE)
    upper, lower = cascade.plants
    assert (cascade.ids, cascade.topology.target, cascade.step_s) == (
        ("UP", "LOW"),
        (1, None),
        3600,
    )
    assert upper.reservoir.volume_m3(102.5) == 17e6
    assert upper.units[0].efficiency.values[1] == (0.87, 0.93, 0.91)
    assert upper.units[0].outages[0].start.isoformat() == "2025-08-04T06:00:00"
    assert (lower.capacity_mw, lower.max_turbine_flow_m3s) == (24, 240)


def test_the_docs_show_and_explain_every_field():
    names = field_names(parse(EXAMPLE))
    assert {name for name in names if f"`{name}`" not in PAGE} == set()
    assert {name for name in names if not re.search(rf"\b{name}( =|\])", EXAMPLE)} == set()


def test_the_written_text_reads_back_and_keeps_a_curve_on_one_line():
    text = cascade_text(parse(EXAMPLE))
    assert parse(text) == parse(EXAMPLE)
    assert "curve_level_m = [100.0, 102.0, 103.0]\n" in text


@given(
    name=st.text(st.sampled_from('aä河 \n\r\t\x00"\\[],#1')) | st.just("[\n    1,\n]"),
    levels=st.lists(st.floats(-1e4, 1e4), min_size=2, max_size=5, unique=True).map(sorted),
)
def test_any_name_and_number_survives_the_file(name, levels):
    cascade = parse(EXAMPLE)
    pool = Reservoir(levels[0], levels[-1], None, tuple(levels), tuple(levels))
    plants = cascade.plants[0], replace(cascade.plants[1], reservoir=pool)
    cascade = replace(cascade, name=name, plants=plants)
    assert parse(cascade_text(cascade)) == cascade


@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_any_line_end_serves(line_end):
    assert parse(EXAMPLE.replace("\n", line_end)) == parse(EXAMPLE)


@pytest.mark.parametrize("written", ["2025-08-04", '"2025-08-04"', '"2025-08-04 00:00"'])
def test_a_date_alone_is_the_start_of_its_day(written):
    outage = parse(EXAMPLE.replace("2025-08-04T06:00:00", written)).plants[0].units[0].outages[0]
    assert outage.start == datetime.fromisoformat("2025-08-04T00:00")


UNIT = "plants[UP].units[G1]"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", "format 2 was written by a newer HQ Desk"),
        ("format = 1", "", "format: the file must begin with the line 'format = 1'"),
        ("format = 1", "format = = 1", "not valid TOML: Invalid value (at line 1,"),
        ("format = 1", "format = " + "[" * 5000, "lists or tables are nested far too deeply"),
        ("Europe/Helsinki", "Helsinki", "timezone: 'Helsinki' is not a time zone name"),
        ("step_minutes = 60", "step_minutes = 20", "step_minutes: should be 15, 30 or 60"),
        ('to = "LOW"', 'to = "SEA"', "plants[UP].flows_to: unknown downstream plant 'SEA'"),
        ('id = "LOW"', 'id = "LOW"\nflows_to = "UP"', "plants[LOW].flows_to: water runs in a loop"),
        ('id = "LOW"', 'id = "up"', "plants[up].id: 'up' is used twice"),
        ('id = "LOW"', 'id = "L.1"', "plants[L.1].id: 'L.1' must be a short name without a dot"),
        ('id = "LOW"', "", "plants[2].id: is missing"),
        ('id = "LOW"', "id = 7", "plants[7].id: should be a text in quotes"),
        ("strategic", "stratgic", "plants[UP].stratgic: is not a known field"),
        ("23e6", "1e6", "plants[UP].reservoir.curve_volume_m3: must rise, but 1e+06 follows"),
        ("min_level_m = 100.5", "min_level_m = 104", "plants[UP].reservoir.min_level_m: must be"),
        (", surface_area_km2 = 1.8", "", "plants[LOW].reservoir.surface_area_km2: give either"),
        ('"06-01"', '"06-31"', "plants[UP].seasons[1].first: '06-31' is not a month and day"),
        ("[0.2, 0.5, 0.3]", "[0.2, 0.5, 0.5]", "plants[UP].delay.weights: must sum to 1"),
        ("max_power_mw = 48", "max_power_mw = -1", f"{UNIT}.max_power_mw: should be greater"),
        ("max_power_mw = 48", "max_power_mw = nan", f"{UNIT}.max_power_mw: should be a finite"),
        ("max_power_mw = 48", 'max_power_mw = "4,8"', f"{UNIT}.max_power_mw: should be a valid"),
        ("max_power_mw = 48", "max_power_mw = true", f"{UNIT}.max_power_mw: should not be true or"),
        ("0.93", "93", f"{UNIT}.efficiency.values[2][2]: should be less than or equal to 1"),
        (", 0.93", "", f"{UNIT}.efficiency.values: has 2 entries, but flow_m3s has 3"),
        ("[[90, 110]]", "[[90, 300]]", f"{UNIT}.rough_zones_m3s: must lie between"),
        ("2025-08-04T06:00:00", "2025", f"{UNIT}.outages[1].start: should be a date and time"),
        ("2025-08-04T06", "2026-08-04T06", f"{UNIT}.outages[1].end: must come after start"),
    ],
    ids=lambda text: text[:30],
)
def test_a_wrong_field_is_named(old, new, message):
    assert EXAMPLE.count(old) == 1
    with pytest.raises(InputError, match=re.escape(f"cascade.toml: {message}")):
        parse(EXAMPLE.replace(old, new))


def test_many_problems_are_counted_on_one_line():
    with pytest.raises(InputError, match=r"^[^\n]*; and 3 more$"):
        parse("".join(f"key{n} = 1\n" for n in range(8)) + EXAMPLE)
