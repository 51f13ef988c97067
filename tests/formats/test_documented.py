"""The examples in docs/file-formats.md."""

import re
from pathlib import Path

from hqdesk.formats.plant_table import read_plant_table

PAGE = (Path(__file__).parents[2] / "docs/file-formats.md").read_text(encoding="utf-8")
WIDE, LONG, PLANTS = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)


def test_the_wide_and_the_long_example_are_the_same_measurements(imported):
    found = imported(WIDE)
    assert found["UP.outflow"][0] == ("2025-05-13T10:00:00+03:00", 60, 180.5)
    assert imported(LONG) == found


def test_the_plant_table_reads(write):
    cascade = read_plant_table(write(PLANTS), name="Example", timezone="UTC")
    assert [plant.capacity_mw for plant in cascade.plants] == [96, 24]
