"""Names with markup, quotes, a leading = and non-Latin letters stay text in all that is written."""

import html
import re
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest
from markupsafe import escape

import hqdesk
from hqdesk.cli import main
from hqdesk.storage.workspace import Workspace
from tests.odd_names import FILE, MARK, cells_of, is_formula, odd, odd_river


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    return odd_river(tmp_path_factory.mktemp("names"), 5)


def check_cells(path):
    if path.suffix == ".xlsx":
        found = [cell for sheet in openpyxl.load_workbook(path) for row in sheet for cell in row]
        assert not [cell.value for cell in found if cell.data_type == "f"]
        cells = [str(cell.value) for cell in found]
    else:
        cells = cells_of(path.read_text("utf-8-sig"))
        assert not [*filter(is_formula, cells)]
    named = [cell for cell in cells if "Ж" in cell]
    assert named and all(cell.count(MARK) == cell.count("Ж") for cell in named)


def check_page(path):
    page = path.read_text("utf-8")
    assert "<i>&Z" not in page and "<i>&amp;Z" not in page
    shown = html.unescape(re.sub(r"<[^>]*>", "", page))
    assert odd("River") in shown and odd("Upper") in shown
    assert shown.count(MARK) == shown.count("Ж")


@pytest.mark.parametrize("suffix", [".csv", ".xml"])
def test_measurements_go_out_and_come_back(river, tmp_path, suffix):
    path, (first, last) = tmp_path / f"{FILE}{suffix}", river.measured_days()
    hqdesk.run("export", river.folder, "--from", first, "--to", last, "--output", path)
    if suffix == ".csv":
        check_cells(path)
    copy = Workspace.create(tmp_path / "copy", river.cascade)
    hqdesk.run("import", copy.folder, path)
    assert copy.history.units() == river.history.units()
    name = odd("B.power")
    ours, theirs = (each.history.read([name], 0, 1 << 40)[name] for each in (river, copy))
    assert np.array_equal(ours.values[-99:], theirs.values[-99:])
    assert hqdesk.run("undo", copy.folder)["undone"]["label"] == path.name


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_schedule_goes_out_and_comes_back_to_a_shift_sheet(river, tmp_path, suffix):
    path, sheet = tmp_path / f"{FILE}{suffix}", tmp_path / "sheet.html"
    hqdesk.run("schedule", river.folder, "--out", path, "--start", river.yesterday(), "--days", "1")
    check_cells(path)
    found = hqdesk.run("simulate", river.folder, path, "--shift-sheet", sheet)
    assert [*found["simulated"]["plants"]] == [odd("A"), odd("B")] and not found["notes"]
    assert any(odd("Upper") in each["message"] for each in found["simulated"]["violations"])
    sheet.write_text(sheet.read_text("utf-8").replace(escape(FILE), ""), "utf-8")
    check_page(sheet)


def test_the_morning_report(river, tmp_path):
    hqdesk.run("report", river.folder, "--folder", tmp_path)
    check_page(next(tmp_path.glob("*.html")))
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.check_output(["pdftotext", *tmp_path.glob("*.pdf"), "-"], encoding="utf-8")
    assert odd("River") in text and odd("Upper") in text


def test_a_study_and_a_summary(river, tmp_path, capsys):
    book, named = tmp_path / "basin.xlsx", ("--plant", odd("A"), "--save", odd("Run"))
    assert main(["basin", str(river.folder), *named, "--export", str(book)]) == 0
    assert odd("Upper") in capsys.readouterr().out
    check_cells(book)
    assert odd("River") in hqdesk.run("basin", river.folder, "--open", odd("Run"))["title"]
