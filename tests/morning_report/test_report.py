import re
import shutil
import subprocess
from dataclasses import replace
from datetime import date
from html import unescape

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import hqdesk
from hqdesk.core.errors import InputError
from hqdesk.morning_report import plots
from hqdesk.morning_report.workflow import write_report
from hqdesk.network.peaking_targets import PeakingTargets
from hqdesk.reporting import fonts
from hqdesk.reporting.drawing import Rectangle, TextShape, round_scale, stacked
from hqdesk.reporting.right_to_left import visual_order
from hqdesk.reporting.units import UNITS
from hqdesk.review.habits.workflow import standing_habits
from hqdesk.review.text import answer, orders, verdict
from hqdesk.simulation.violations import KINDS
from tests.chains import LAST, chain, lose_level, set_level
from ui.units import Measure, Units

NAME, GAP, DAY = "<script>Falls</script> & Co", date(2024, 3, 5), date(2024, 3, 12)


@pytest.fixture(scope="module")
def river(tmp_path_factory):
    """The first pool holds 2 km², and is 5 cm above its limit of 22 m at noon on `DAY`."""
    river = chain(tmp_path_factory.mktemp("report"), [NAME, "Lower"])
    lose_level(river, GAP)
    for level, hours in ((21.55, (10, 14)), (21.8, (11, 13)), (22.05, (12,))):
        set_level(river, DAY, level, hours)
    upper, lower = river.cascade.plants
    plants = upper, replace(lower, hydropeaking=PeakingTargets(max_surge_ratio=1.2))
    return replace(river, cascade=replace(river.cascade, plants=plants, simulated=True))


@pytest.fixture(scope="module")
def written(river):
    return write_report(river, DAY)


def sections(report):
    return {section.title: section for section in report.sections}


def test_it_has_the_reviews_words_and_what_happened(river, written):
    report, result = written.report, written.result
    parts = sections(report)
    assert report.answer == answer(result.judged.best)
    assert report.verdict[0].startswith(verdict(result.assessment))
    assert parts["Advice"].items == orders(result.judged)
    assert [row[:2] for row in parts["What the saving would cost"].table[1:]] == [
        ["As run", "0 min"],
        ["Optimized", "0 min"],
    ]
    (span,) = standing_habits(river, DAY)
    assert parts["Standing habits"].items == [*map(span.text, span.found)] != []
    assert len(parts["Where the saving came from"].drawings) == 4
    assert parts["Shortest buffers"].table[1][:3] == [NAME, "0 min", "12:00"]
    assert parts["Limit violations"].table[1:] == [
        [NAME, KINDS["level_high"].words.capitalize(), "5 cm", "11:00", "1 h"]
    ]
    peaking = parts["Hydropeaking"]
    assert "Lower" in peaking.lead and NAME not in peaking.lead
    assert [cell.split(" →")[0] for cell in peaking.table[1][:4]] == ["Lower", "110", "150", "1.36"]
    assert "12 March 2024" in parts["Atypical series"].lead
    assert re.search(r"version 1\b.*23 February", parts["The model behind it"].lead)
    assert "(simulated data)" in report.river and "(simulated data)" in report.footer


def test_the_html_needs_nothing_else_and_a_name_stays_text(written):
    page = written.html.read_text("utf-8")
    assert page.startswith("<!DOCTYPE html>") and page.count("<svg") == 4
    assert not re.search(r"<script|<link|<img|\b(src|href)=|url\(|@import|//", page)
    assert NAME in unescape(page) and written.report.answer in page


def test_the_pdf_has_two_pages_at_most_with_every_section(written):
    assert len(re.findall(rb"/Type /Page\b", written.pdf.read_bytes())) in (1, 2)
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    text = subprocess.check_output(["pdftotext", written.pdf, "-"], encoding="utf-8")
    for words in (NAME, written.report.title, *sections(written.report)):
        assert words in text


def test_a_day_that_cannot_be_reviewed_gets_a_report_that_says_so(river, tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    found = hqdesk.run("report", river.folder, "--day", GAP, "--folder", folder, "--units", "us")
    assert (found["saved_mwh"], found["verdict"]) == (None, None)
    assert found["pdf"] == str(folder / "report-2024-03-05.pdf")
    assert len(found["warnings"]) == 1 and found["warnings"][0] in capsys.readouterr().err
    page = unescape((folder / "report-2024-03-05.html").read_text("utf-8"))
    assert re.search(f"{NAME}, forebay, 5 Mar 04:00 to 5 Mar 12:00.* 8 h", page)
    assert "Limits broken <b>no data</b>" in page
    assert "kcfs" in page and "m³/s" not in page
    assert b"/MediaBox [ 0 0 612 792 ]" in (folder / "report-2024-03-05.pdf").read_bytes()


def test_bad_input(river, written):
    with pytest.raises(InputError, match="1 January 2030"):
        write_report(river, date(2030, 1, 1))
    with pytest.raises(InputError, match=written.pdf.name):
        write_report(river, LAST, written.pdf)


def test_a_kept_review_is_used_only_while_it_is_current(river, written, tmp_path):
    assert write_report(river, DAY, tmp_path, reviewed=written.result).result is written.result
    set_level(river, DAY, 21.4, (3,))
    assert write_report(river, DAY, tmp_path, reviewed=written.result).result is not written.result


def test_without_fonts_a_plant_is_known_by_its_id(monkeypatch):
    monkeypatch.setattr(fonts, "font_folders", list)
    few = fonts.Fonts({"टिहरी": "TEH", "三峡": "TGD", "Pyhäkoski": "PYH"})
    assert few.readable("टिहरी, 三峡, Pyhäkoski") == "TEH, 三峡 (TGD), Pyhäkoski"
    assert few.runs("ä → 三") == [("Vera", "ä > "), ("STSong-Light", "三")]
    assert few.missing == set("टिहरी三峡")


def test_hebrew_and_arabic_names_are_turned_round_and_joined():
    assert visual_order("at אב גד 12, 10:00") == "at 12\xa0דג\xa0בא, 10:00"
    assert visual_order("אב 10:00") == "בא 10:00"
    # Seen, lam-alef and meem: initial, final and isolated.
    assert visual_order("سلام") == "\ufee1\ufefc\ufeb3"


def test_gains_stack_upwards_and_losses_downwards():
    bases, ends = stacked(np.array([[2.0], [-1], [3], [-4]]))[..., 0].tolist()
    assert (bases, ends) == ([0, 0, 2, -1], [2, -1, 5, -5])


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=4))
def test_a_scale_holds_its_values_and_has_a_few_ticks(values):
    (low, high), ticks = round_scale(np.array(values), 0.01)
    assert low <= min(values) <= max(values) <= high
    assert 2 <= len({text for _, text in ticks}) == len(ticks) <= 8


def test_forty_plants_share_sixteen_bars_and_lose_nothing():
    parts = np.zeros((4, 40))
    parts[0] = np.arange(1, 41)
    marks = plots.saving_by_plant([f"P{n}" for n in range(1, 41)], parts).marks
    names = [m.text for m in marks if isinstance(m, TextShape) and m.anchor == "end"]
    widths = [m.width for m in marks if isinstance(m, Rectangle) and m.y > 25]
    assert (names[0], names[-1], len(names)) == ("P40", "25 others", 16)
    assert widths[-1] / widths[0] == pytest.approx(325 / 40)


@pytest.mark.parametrize("units", Units)
def test_its_units_are_the_windows(units):
    own = UNITS[units.value]
    measures = Measure.FLOW, Measure.LEVEL, Measure.LEVEL_DIFFERENCE
    for scale, measure in zip((own.flow, own.level, own.height), measures, strict=True):
        assert scale[:2] == (units.symbol(measure), pytest.approx(units.to_si(measure, 1.0)))
