import numpy as np

from hqdesk.reporting.tables import (
    Column,
    objects,
    paragraphs,
    sheet_rows,
    summary_rows,
    table,
    table_of,
    with_ids,
)

COLUMNS = Column("id", "Plant"), Column("head_m", "Head", "{:.1f} m")


def test_a_table_puts_figures_to_the_right():
    text = table([["plant", "MW"], ["A", "1,200"], ["Longer", None]])
    assert text.splitlines() == ["plant      MW", "A       1,200", "Longer      -"]


def test_an_unknown_value_is_a_dash_an_absent_one_is_blank_and_a_name_stays_text():
    plants = {"{A}": {"head_m": 12.34}, "B": {"head_m": np.nan}, "C": {"head_m": None}, "D": {}}
    rows = [line.split() for line in table_of(with_ids(plants), COLUMNS).splitlines()]
    assert rows == [["Plant", "Head"], ["{A}", "12.3", "m"], ["B", "-"], ["C", "-"], ["D"]]


def test_a_transposed_table_has_a_column_for_each_entry():
    plants = objects(id=["A", "B"], head_m=np.array([1.0, 20]))
    assert table_of(plants, COLUMNS, transposed=True).splitlines() == [
        "Plant      A       B",
        "Head   1.0 m  20.0 m",
    ]


def test_empty_lines_and_parts_are_left_out():
    assert paragraphs("a", "", ["b", "", "c"], []) == "a\n\nb\nc"


def test_a_sheet_has_the_keys_of_the_json():
    fields = {"a": {"b": 1, "c": None}, "notes": ["x", "y"]}
    assert summary_rows(fields)[1:] == [("a.b", 1), ("a.c", None), ("notes", "x; y")]
    assert sheet_rows([{"notes": ["z"]}, fields], spread=True) == [
        ["a.b", "notes.1", "notes.2"],
        [None, "z", None],
        [1, "x", "y"],
    ]
