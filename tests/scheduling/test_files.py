import csv
import re
from dataclasses import replace
from datetime import UTC, datetime
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from hqdesk.core.errors import InputError
from hqdesk.core.timeline import Timeline
from hqdesk.demo.workflow import open_demo
from hqdesk.formats.options import Ambiguous, ReadOptions
from hqdesk.scheduling.edits import edited
from hqdesk.scheduling.files import workflow as schedule_files
from hqdesk.scheduling.files.workflow import export_schedule, read_river_series, read_schedule
from hqdesk.scheduling.lines import Change, Field, Line
from hqdesk.scheduling.outcome import evaluate
from hqdesk.scheduling.shift_sheet import shift_sheet_html
from hqdesk.scheduling.starting import Pattern
from hqdesk.scheduling.terms import Terms
from hqdesk.scheduling.violations import violation_text
from hqdesk.scheduling.workflow import days_from, start_schedule

NOW = datetime(2024, 4, 2, 9, tzinfo=UTC).timestamp()
PAGE = (Path(__file__).parents[2] / "docs/schedule-files.md").read_text(encoding="utf-8")
(OWN,) = re.findall(r"```csv\n(.*?)```", PAGE, re.DOTALL)
FLOW, POWER, G1 = "KUU.turbine_flow [m3/s]", "KUU.power [MW]", "KUU.G1.turbine_flow [m3/s]"


def instant(text):
    return int(datetime.fromisoformat(text).timestamp())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return open_demo(tmp_path_factory.mktemp("demo"), days=25, now=NOW)


@pytest.fixture(scope="module")
def started(demo):
    """The day of 23 hours, with something of every kind that a file could lose."""
    timeline = days_from(demo, instant("2024-03-31T00:00+02:00"), 1, 3600)
    first = start_schedule(demo, timeline, Pattern.AS_RUN)
    changes = [
        Change(Line(field, row), np.array([step]), np.array([value], float))
        for field, row, step, value in (
            (Field.LOCKED, 1, 4, 1),
            (Field.AVAILABLE, 0, 6, 0),
            (Field.MUST_RUN, 5, 7, 1),
            (Field.MAX_OUTFLOW, 2, 3, 1.234),
            (Field.MIN_OUTFLOW, 2, 3, 0),
            (Field.PRICE, 0, 1, np.nan),
            (Field.PRICE, 0, 2, -999),
            (Field.LOAD, 0, 22, np.nan),
            (Field.LOCAL_INFLOW, 3, 0, -1 / 3),
        )
    ]
    plan = edited(first.river, first.plan, changes)
    beyond = plan.unit_flow_m3s.copy()
    beyond[0, 6], beyond[8, 9] = 20, 900
    return replace(first, plan=replace(plan, unit_flow_m3s=beyond))


@pytest.fixture
def read(demo, tmp_path):
    def reading(text, encoding="utf-8", **options):
        (path := tmp_path / "own.csv").write_text(text, encoding)
        return read_schedule(demo, path, ReadOptions(**options))

    return reading


@pytest.fixture
def rows(demo, started, tmp_path):
    """An export without its titles, as a dictionary for each row."""
    export_schedule(demo, started.river, started.plan, path := tmp_path / "plan.csv")
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()[2:]))


def text_of(rows, separator=","):
    return "\n".join(separator.join(row) for row in [rows[0], *(row.values() for row in rows)])


def simulated(found):
    return found.plan.simulate(found.river)


@pytest.mark.parametrize("name", ["plan.csv", "plan.XLSX"])
def test_an_export_comes_back_unchanged(demo, started, tmp_path, name):
    export_schedule(demo, started.river, started.plan, tmp_path / name)
    found = read_schedule(demo, tmp_path / name)
    assert found.plan.same_as(started.plan)
    assert (found.plan.timeline.steps, found.notes) == (23, [])


def test_a_day_of_25_hours_in_quarters_comes_back_without_any_history(demo, tmp_path):
    timeline = days_from(demo, instant("2024-03-28T00:00+02:00"), 2, 900)
    first = start_schedule(demo, timeline, Pattern.HOLD)
    plan = replace(first.plan, timeline=replace(timeline, start=instant("2024-10-26T12:00+03:00")))
    export_schedule(demo, first.river, plan, path := tmp_path / "plan.csv")
    assert read_schedule(demo, path).plan.same_as(replace(plan, terms=Terms()))  # its load binds
    text = path.read_text("utf-8-sig")
    assert "simulated data" in text.splitlines()[0]
    assert "2024-10-27 03:45+03:00,2024-10-27 03:00+02:00" in text


def test_an_export_survives_a_spreadsheet_with_15_digits_and_decimal_commas(read, rows, started):
    for row in rows:
        for name, cell in row.items():
            if re.fullmatch(r"-?\d+\.\d+(e.*)?", cell):
                row[name] = f"{float(cell):.15g}".replace(".", ",")
    found = read(text_of(rows, ";"), "cp1252")
    mine, theirs = (plan.series | vars(plan.initial) for plan in (found.plan, started.plan))
    for name, values in theirs.items():
        np.testing.assert_allclose(mine[name], values.astype(float), 1e-14, err_msg=name)
    assert found.notes == []


def test_a_workbook_has_numbers_and_no_formula(demo, started, tmp_path):
    cascade = demo.cascade
    odd = replace(cascade, plants=(replace(cascade.plants[0], id="=1+1"), *cascade.plants[1:]))
    river = replace(started.river, cascade=odd)
    export_schedule(demo, river, started.plan, path := tmp_path / "plan.xlsx")
    sheet = openpyxl.load_workbook(path).active
    assert {cell.data_type for row in sheet.iter_rows() for cell in row} == {"n", "s"}
    assert sheet["H3"].value == "'=1+1.turbine_flow [m3/s]"
    assert sheet["E4"].value == started.plan.load_mw[0]


def test_a_failed_export_leaves_the_old_file(demo, started, tmp_path, monkeypatch):
    def full_disk(path, *_):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    (path := tmp_path / "plan.csv").write_text("old")
    monkeypatch.setattr(schedule_files, "write_csv", full_disk)
    with pytest.raises(InputError, match="No space left"):
        export_schedule(demo, started.river, started.plan, path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_what_was_changed_in_an_export_counts(read, rows, started):
    rows[2][FLOW], rows[4][POWER], rows[6][G1], rows[8][FLOW] = "100", "12", "61", "0"
    rows[-1]["KUU.past_forebay [m]"] = "199.5"
    found = read(text_of(rows))
    now = simulated(found)
    assert now.turbine_flow_m3s[1, [2, 8]] == pytest.approx([100, 0])
    assert (now.power_mw[1, 4], found.plan.locked[1, 4]) == (pytest.approx(12, abs=0.01), True)
    assert (found.plan.unit_flow_m3s[2, 6], now.forebay_m[1, 0]) == (61, 199.5)
    changed = np.argwhere(found.plan.unit_flow_m3s != started.plan.unit_flow_m3s)
    assert ({*changed[:, 0]} <= {2, 3}, {*changed[:, 1]}) == (True, {2, 4, 6, 8})
    assert f"row 4, {FLOW.split()[0]}" in found.notes[0]


def test_a_changed_flow_counts_without_the_exported_columns(read, rows):
    rows[2][FLOW] = "100"
    kept = [{k: v for k, v in row.items() if "exported" not in k} for row in rows[:6]]
    found = read(text_of(kept))
    assert simulated(found).turbine_flow_m3s[1, 2] == pytest.approx(100)


@pytest.mark.parametrize("other", [POWER, G1])
def test_two_changes_that_disagree_are_an_error(read, rows, other):
    rows[2] |= {FLOW: "100", other: "2"}
    with pytest.raises(InputError, match=r"row 4, KUU\..*both this and"):
        read(text_of(rows))


def test_without_its_first_rows_an_export_starts_from_the_measurements(read, rows, started):
    found = read(text_of(rows[10:]))
    assert (found.plan.unit_flow_m3s == started.plan.unit_flow_m3s[:, 10:]).all()
    assert "the state at the start" in " ".join(found.notes)


def check_own(found):
    now = simulated(found)
    assert found.plan.timeline == Timeline(instant("2024-03-28T06:00+02:00"), 3600, 4)
    assert now.power_mw[0] == pytest.approx([10.5, 12.25, 14, 0], abs=0.01)
    assert now.turbine_flow_m3s[1] == pytest.approx([47, 60.5, 80, 55])
    assert found.plan.spill_m3s[1].tolist() == [0, 0, 2.5, 0]
    assert found.plan.price.tolist() == [28.47, 31.2, 45.75, -3.5]


def test_what_an_own_file_leaves_out_comes_from_the_workspace(demo, read):
    check_own(found := read(OWN))
    usual = start_schedule(demo, found.plan.timeline, Pattern.AS_RUN).plan
    assert (found.plan.unit_flow_m3s[4:] == usual.unit_flow_m3s[4:]).all()
    assert (found.plan.local_inflow_m3s == usual.local_inflow_m3s).all()
    assert (found.plan.load_mw == simulated(found).power_mw.sum(0)).all()
    notes = " ".join(found.notes)
    assert "no flow or power for Viima, Halla" in notes
    assert "local inflows" in notes
    assert "prices" not in notes


@pytest.mark.parametrize(
    "text",
    [
        OWN.replace(",", ";").replace(".", ",").replace("KUU,", "kuura "),
        "Thursday\n\n" + OWN.replace("2024-03-28", "28.3.2024") + "Total,36.75,,,\n",
        "\n".join([OWN.splitlines()[0], *OWN.splitlines()[:0:-1]]),
        OWN.replace("Routa [MW]", "ROU [MWh]").replace(" [EUR/MWh]", ""),
        OWN.replace("28.47", "€28.47").replace("31.2", "31.20 €").replace("-3.5", "-€3.50"),
    ],
    ids=["semicolons", "title and total", "newest first", "energy and no currency", "signs"],
)
def test_a_file_reads_as_people_save_it(read, text):
    check_own(read(text))


def test_a_list_of_changes_is_held_on_the_step_that_fits(read):
    found = read("start,Kuura cfs\n2024-03-28 06:00,2000\n2024-03-28 07:30,0\n2024-03-28 08:00,0")
    assert found.plan.timeline.step_s == 1800
    assert simulated(found).turbine_flow_m3s[1] == pytest.approx([56.634] * 3 + [0, 0], abs=1e-3)
    assert "holds until the next row" in " ".join(found.notes)


def test_a_file_for_tomorrow_starts_where_the_measurements_end(read):
    found = read(OWN.replace("2024-03-28", "2024-04-03"))
    assert found.plan.timeline.start == NOW
    assert simulated(found).turbine_flow_m3s[1, -4:] == pytest.approx([47, 60.5, 80, 55])
    assert np.isfinite(found.plan.price).all()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("60.5", "sixty", "row 3, KUU.flow: 'sixty' is not a number"),
        ("60.5", "#REF!", "row 3, KUU.flow: '#REF!' is not a number"),
        ("60.5", "6O.5", "row 3, KUU.flow: '6O.5' is not a number"),
        ("60.5", "-999", "row 3, KUU.flow: '-999' is not a true value"),
        ("31.2", "$31.2", "row 3, price: '$31.2' is not a number"),
        ("60.5", "-1", "row 3, KUU.flow: This cannot be negative"),
        ("60.5", "6050", "row 3, KUU.flow: Kuura can take at most"),
        ("12.25", "122.5", "row 3, Routa: At that time's head, the most is"),
        ("08:00", "08:07", "row 3: its period must start and end at a full quarter"),
        ("03-28 09", "04-28 09", "from row 2 to row 5 is 31.1 days"),
        ("2024", "2023", "starts at 28 Mar 06:00. A schedule starts from measured levels"),
    ],
)
def test_a_bad_cell_is_named(read, old, new, message):
    with pytest.raises(InputError, match=rf"own\.csv.*{re.escape(message)}"):
        read(OWN.replace(old, new))


def test_a_missing_row_of_an_export_is_named(read, rows):
    with pytest.raises(InputError, match="row 6: no row follows it for 31 Mar 06:00"):
        read(text_of(rows[:5] + rows[6:]))


@pytest.mark.parametrize(
    ("old", "new", "option", "answer"),
    [
        ("period_start", "time", "stamps", "start"),
        ("Routa [MW]", "Routa", "unit", {"Routa": "MW"}),
        ("KUU.flow [m3/s]", "KUU.flow", "unit", {"KUU.flow": "m3/s"}),
    ],
)
def test_what_is_unclear_is_asked(read, old, new, option, answer):
    with pytest.raises(Ambiguous) as question:
        read(OWN.replace(old, new))
    assert question.value.option == option
    check_own(read(OWN.replace(old, new), **{option: answer}))


def test_a_load_and_a_price_are_put_on_a_plans_steps(demo, tmp_path):
    text = "hour_ending,Demand [GW],price\n2024-03-28 01:00,0.4,30\n2024-03-28 02:00,0.5,\n"
    (path := tmp_path / "load.csv").write_text(text)
    found = read_river_series(demo, path, Timeline(instant("2024-03-28T00:00+02:00"), 1800, 5))
    expected = {"load": [400, 400, 500, 500, np.nan], "price": [30, 30, *[np.nan] * 3]}
    np.testing.assert_equal(found, expected)


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("name", "start", "prices"),
    [
        ("columbia/price-2015.csv", "2015-01-01T00:00-08:00", [36.757, 34.924]),
        ("formats/entsoe-day-ahead-2022.csv", "2022-01-01T00:00+01:00", [59.03, 49.37]),
    ],
)
def test_published_prices_read_as_downloaded(demo, real_data, name, start, prices):
    found = read_river_series(demo, real_data / name, Timeline(instant(start) - 3600, 3600, 3))
    np.testing.assert_equal(found, {"price": [np.nan, *prices]})


@pytest.mark.real_data
def test_nord_pool_prices_need_an_area(demo, real_data):
    path = real_data / "formats/nordpool-elspot-2019.csv"
    hours = Timeline(instant("2019-01-01T00:00+01:00"), 3600, 2)
    with pytest.raises(Ambiguous) as question:
        read_river_series(demo, path, hours)
    assert "FI" in question.value.choices
    for answer in ({question.value.column: "FI"}, {"FI": "price"}):
        found = read_river_series(demo, path, hours, ReadOptions(map=answer))
        assert found["price"].tolist() == [28.32, 10.07]


class Sheet(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = set(), ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.text += {"tr": "\n", "td": "|"}.get(tag, "")

    def handle_data(self, data):
        self.text += data


def test_the_shift_sheet_shows_orders_and_violations_and_keeps_text_as_text(demo, read):
    found = read(OWN.replace(",0,55,", ",0,0,"))
    outcome = evaluate(found.river, found.plan)
    sheet = Sheet(shift_sheet_html(demo, outcome, "<img src=x>", "<script>a & b</script>"))
    assert not sheet.tags & {"img", "script", "link"}
    for text in ("<img src=x>", "<script>a & b</script>", "simulated data", "Thursday 28 March"):
        assert text in sheet.text
    assert re.search(r"\|09:00\|0\.0\|(! )?▼0\|0 −G", sheet.text)
    assert violation_text(outcome.violations[0], demo.cascade, found.plan.timeline) in sheet.text
    us = Sheet(shift_sheet_html(demo, outcome, "Thursday", us_units=True)).text
    assert ("m³/s" in us, "2.83" in us) == (False, True)
