"""One small table, as different people and programs save it. Each must give the same samples."""

from datetime import datetime, time

import pytest

from hqdesk.core.errors import InputError
from hqdesk.formats import dialect as cells
from hqdesk.formats import limits
from tests.formats.questions import asks

HEADER = "hour_ending,UP.outflow [m3/s],UP.forebay [m]"
ROWS = ["2021-05-13 10:00,1200.5,102.25", "2021-05-13 11:00,980,102.5", "2021-05-13 12:00,0,102"]
STAMPS = [f"2021-05-13T{hour}:00:00+03:00" for hour in (10, 11, 12)]
EXPECTED = {
    "UP.outflow": list(zip(STAMPS, [60] * 3, [1200.5, 980, 0], strict=True)),
    "UP.forebay": list(zip(STAMPS, [0] * 3, [102.25, 102.5, 102], strict=True)),
}


def lines(*rows):
    return "\n".join(rows) + "\n"


CLEAN = lines(HEADER, *ROWS)
CONTINENTAL = lines(HEADER, *(row.replace(".", "·") for row in ROWS))
CONTINENTAL = CONTINENTAL.replace(",", ";").replace("·", ",")
CELLS = [row.split(",") for row in ROWS]
LONG = [
    f"{stamp},UP,{quantity},{value},{unit}"
    for stamp, flow, level in CELLS
    for quantity, value, unit in (("outflow", flow, "m3/s"), ("forebay", level, "m"))
]
LONG_HEADER = "hour_ending,plant,quantity,value,unit"
SHEET = [
    HEADER.split(","),
    *([datetime.fromisoformat(stamp), float(a), float(b)] for stamp, a, b in CELLS),
]
SAVED = {
    "clean": CLEAN,
    **{
        encoding: CLEAN.replace("m3", "m³").encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "padded": CLEAN.replace(",", " ,\u00a0"),
    "separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": CONTINENTAL,
    "thousands points": CONTINENTAL.replace("1200", "1.200"),
    "thousands spaces": CONTINENTAL.replace("1200", "1\u202f200"),
    "thousands commas": CLEAN.replace("1200.5", '"1,200.5"'),
    "exponent": CLEAN.replace("1200.5", "1.2005E+03"),
    "units in cells": CLEAN.replace("1200.5", "1200.5 m³/s").replace("102.5", "102.5m"),
    "titles": lines("Historian export", "Made on,2021-06-01 08:00", "", HEADER, *ROWS),
    "empty rows": lines(HEADER, ",,", ROWS[0], "", *ROWS[1:], ",,"),
    "units row": lines("hour_ending,UP.outflow,UP.forebay", ",m3/s,(m)", *ROWS),
    "row of dashes": lines(HEADER, "---,---,---", *ROWS),
    "group row": lines(",UP,", "hour_ending,outflow [m3/s],forebay [m]", *ROWS),
    "capitals": CLEAN.upper(),
    "words": lines("Hour Ending,Ylä Koski total outflow (cms),UP headwater_m", *ROWS),
    "rows quoted whole": lines(*(f'"{row}"' for row in (HEADER, *ROWS))),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "newest first": lines(HEADER, *ROWS[::-1]),
    "repeated rows": lines(HEADER, *ROWS, ROWS[1]),
    "two files joined": lines(HEADER, ROWS[0], HEADER, *ROWS[1:]),
    "totals and a footnote": lines(HEADER, *ROWS, "Total,2180.5,", "Source: the historian"),
    "long": lines(LONG_HEADER, *LONG),
    "long with an empty units row": lines(LONG_HEADER, ",,,-,", *LONG),
    "long in mixed case": lines(LONG_HEADER, *LONG[:2], LONG[2].lower(), *LONG[3:]),
}


@pytest.mark.parametrize("form", SAVED)
def test_each_form_reads_as_the_clean_file(imported, form):
    assert imported(SAVED[form]) == EXPECTED


def test_a_plants_own_file_needs_no_prefix(imported):
    assert imported(CLEAN.replace("UP.", ""), "up.csv") == EXPECTED


def test_a_workbook_reads_as_the_clean_file(imported, workbook):
    split = [["date", *SHEET[0]], *([r[0].date(), time(r[0].hour), *r[1:]] for r in SHEET[1:])]
    for rows in (SHEET, [["Title"], [], *SHEET], split, [[row] for row in (HEADER, *ROWS)]):
        assert imported(workbook(Data=rows), "data.xlsx") == EXPECTED


def test_a_sheet_of_remarks_is_passed_over_and_the_user_is_told(imported, workbook):
    assert imported(workbook(About=[["Read me"], ["Made by", "the desk"]], Data=SHEET)) == EXPECTED
    assert "the sheet 'Data' was read" in imported.notes


def test_of_two_tables_the_user_chooses(imported, workbook):
    content = workbook(Old=SHEET[:2], New=SHEET)
    with asks("sheet", "Old", "New"):
        imported(content)
    assert imported(content, sheet="new") == EXPECTED


def test_a_code_page_is_told_and_can_be_set(imported):
    content = CLEAN.replace("UP.", "Ylä Koski ").encode("cp1252")
    assert imported(content) == EXPECTED
    assert "read as cp1252" in imported.notes
    assert (
        imported(CLEAN.replace("UP.", "Ylä Koski ").encode("cp850"), encoding="cp850") == EXPECTED
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", ".*empty"),
        (lines(HEADER), ".*no rows"),
        (lines(*ROWS), ".*no header"),
        ("a,b\n1,2\n", ".*dates"),
        ("<?xml version='1.0'?><a/>", ".*XML"),
        (bytes(range(1, 26)) * 9, ".*text file"),
        (b"PK\x03\x04 cut short", ".*workbook"),
        (b"\xd0\xcf\x11\xe0", ".*password"),
        (CLEAN.replace("980", "about 980"), "row 3, UP.outflow: 'about 980'"),
        (CLEAN.replace("980", "(-980)"), r"row 3, UP.outflow: '\(-980\)'"),
        (CLEAN.replace("102.5", "336 ft"), "row 3, UP.forebay: '336 ft'.* m$"),
        (CLEAN.replace("102.5", "102,5"), "row 3: 4 .* 3"),
        (CLEAN.replace("980", '"980'), "row 3: .*quotation"),
        (CLEAN.replace("05-13 11", "02-30 11"), "row 3: '2021-02-30 11:00'"),
        (CLEAN.replace("11:00", "11:75"), "row 3: '2021-05-13 11:75'"),
        (CLEAN.replace("2021-05-13 11:00", ""), "row 3: ''"),
        (lines(HEADER, ",cfs,m", *ROWS), r"row 2, UP.outflow \[m3/s\]: .*cfs"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_bad_file_is_named_with_the_place(imported, content, message):
    with pytest.raises(InputError, match=f"data.csv: {message}"):
        imported(content)


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_ROWS", "MOST_COLUMNS", "MOST_CELLS"])
def test_a_file_past_a_limit_is_refused(imported, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(InputError, match="split it"):
        imported(CLEAN)


@pytest.mark.parametrize("text", ["a\nbb\n\na\nbb", "\n\nabc\n", "abc\nabc\n\n"])
def test_a_very_long_column_splits_like_a_short_one(monkeypatch, text):
    monkeypatch.setattr(cells, "_MANY_CELLS", 1)
    monkeypatch.setattr(cells, "_SLICE_CHARACTERS", 2)
    assert cells.split_cells(text) == text.split("\n")
