from dataclasses import replace
from datetime import UTC, date, datetime

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import hqdesk
from hqdesk.calibration.workflow import current_calibration
from hqdesk.core.samples import Samples
from hqdesk.core.timeline import HOUR, Timeline
from hqdesk.data import checking
from hqdesk.data.checks.finding import FindingKind
from hqdesk.data.checks.river_checks import check_river
from hqdesk.data.import_history import imports, undo_import
from hqdesk.demo.layout import described_cascade
from hqdesk.demo.meters import measure
from hqdesk.demo.truth import generate_truth
from hqdesk.demo.workflow import open_demo
from hqdesk.storage.measurements import load_records
from hqdesk.storage.workspace import Workspace

CASCADE = described_cascade()
DAYS = Timeline.of_days(date(2024, 1, 8), date(2024, 2, 4), CASCADE.zone)
WEEK = slice(240, 408)
NOW = datetime(2024, 2, 5, 9, tzinfo=UTC).timestamp()


@pytest.fixture(scope="module")
def sound():
    series = measure(generate_truth(7, DAYS))
    return {name: s for name, s in series.items() if name.count(".") == 1 and len(s) == DAYS.steps}


def found(series, timeline=DAYS):
    return [f for f in check_river(CASCADE, series, timeline) if f.start > timeline.start - 1]


def spoilt(series, name, where, change):
    values = series[name].values.copy()
    values[where] = change(values[where]) if callable(change) else change
    return series | {name: replace(series[name], values=values).take(np.isfinite(values))}


def test_sound_data_gives_no_finding(sound):
    assert found(sound) == []
    assert (
        found(sound, replace(DAYS, step_s=900, steps=4 * DAYS.steps).part(4, 4 * DAYS.steps)) == []
    )


@pytest.mark.parametrize(
    ("name", "where", "change", "kind", "words"),
    [
        ("USV.power", slice(100, 105), np.nan, FindingKind.GAP, "5 h"),
        ("USV.forebay", slice(100, 102), 0.0, FindingKind.IMPOSSIBLE_LEVEL, "0.00 m"),
        ("USV.tailwater", slice(100, 101), -999.0, FindingKind.IMPOSSIBLE_LEVEL, "-999"),
        ("USV.forebay", slice(100, 101), lambda v: v - 1.5, FindingKind.SPIKE, "so fast"),
        ("USV.spill", slice(100, 101), -999.0, FindingKind.IMPOSSIBLE_VALUE, "-999"),
        ("USV.power", slice(100, 103), 0.0, FindingKind.FLOW_WITHOUT_POWER, "No power"),
        ("USV.turbine_flow", slice(100, 103), 0.0, FindingKind.POWER_WITHOUT_FLOW, "No flow"),
        (
            "USV.power",
            slice(100, 103),
            lambda v: 1.4 * v,
            FindingKind.IMPOSSIBLE_EFFICIENCY,
            "efficiency",
        ),
        (
            "USV.outflow",
            slice(100, 103),
            lambda v: 2 * v,
            FindingKind.METERS_DISAGREE,
            "turbines and spill",
        ),
        ("USV.forebay", slice(240, 408), lambda v: v / 0.3048, FindingKind.WRONG_UNIT, "feet"),
        ("USV.power", WEEK, lambda v: 1000 * v, FindingKind.WRONG_UNIT, "kilowatts"),
        ("USV.turbine_flow", WEEK, lambda v: 35.31 * v, FindingKind.WRONG_UNIT, "like cubic feet"),
        (
            "USV.turbine_flow",
            WEEK,
            lambda v: v / 28.32,
            FindingKind.WRONG_UNIT,
            "thousands of cubic",
        ),
        ("USV.outflow", WEEK, lambda v: v / 28.32, FindingKind.WRONG_UNIT, "thousands of cubic"),
    ],
)
def test_a_planted_fault_is_found_once_and_where_it_is(sound, name, where, change, kind, words):
    (finding,) = found(spoilt(sound, name, where, change))
    assert (finding.series, finding.kind) == (name, kind)
    assert finding.periods == (tuple(DAYS.edges[[where.start, where.stop]]),)
    assert words in finding.message


@pytest.mark.parametrize("quantity", ["forebay", "tailwater", "power", "turbine_flow"])
def test_a_stuck_sensor(sound, quantity):
    name = f"KUU.{quantity}"
    first = 240 + np.argmax(sound[name].values[240:] > 0)
    findings = found(spoilt(sound, name, slice(first, first + 72), lambda v: v[0]))
    assert [(f.series, f.end) for f in findings if f.kind is FindingKind.STUCK] == [
        (name, DAYS.edges[first + 72])
    ]


def test_water_that_vanishes_between_two_plants(sound):
    series = sound
    for quantity in ("outflow", "turbine_flow", "power"):
        series = spoilt(series, f"USV.{quantity}", slice(168, 336), lambda v: 0.75 * v)
    (finding,) = found(series)
    assert (finding.series, finding.kind) == ("USV.outflow", FindingKind.METERS_DISAGREE)
    assert "Pyry" in finding.message


def shifted(samples, hours):
    return Samples(samples.times + hours * HOUR, samples.spans_s, samples.values)


@pytest.mark.parametrize(
    ("quantity", "hours"),
    [
        ("power", 1),
        ("power", -8),
        ("power", 24),
        ("turbine_flow", 3),
        ("outflow", -1),
        ("tailwater", 5),
    ],
)
def test_a_shifted_series_is_named_with_its_lag(sound, quantity, hours):
    name = f"TYV.{quantity}"
    findings = [
        f
        for f in found(sound | {name: shifted(sound[name], hours)})
        if f.kind is not FindingKind.GAP
    ]
    assert [(f.series, f.kind, f.late_s) for f in findings] == [
        (name, FindingKind.TIME_SHIFT, hours * HOUR)
    ]


@pytest.fixture
def demo(tmp_path):
    return open_demo(tmp_path / "demo", days=20, now=NOW)


def whole(workspace, name):
    return workspace.history.read([name], 0, 2**40)[name]


def test_marked_values_stay_out_but_are_kept(demo):
    level = whole(demo, "USV.forebay")
    stuck = replace(level, values=np.full(len(level), 114.123)).take(slice(100, 150))
    demo.history.write({"USV.forebay": stuck}, demo.history.units())
    hours = Timeline(int(stuck.times[5]), HOUR, 30)
    version = current_calibration(demo).version
    result = hqdesk.run("check", demo.folder, "--mark", "stuck")
    assert [(f["series"], f["marked"]) for f in result["findings"] if f["kind"] == "stuck"] == [
        ("USV.forebay", True)
    ]
    assert np.isnan(load_records(demo, hours).forebay_m[6]).all()
    assert current_calibration(demo).version == version + 1
    checked = checking.check_history(demo)
    assert checked.coverage["USV.forebay"][5] == 1
    checking.unmark(demo, filter(checked.is_marked, checked.findings))
    assert (load_records(demo, hours).forebay_m[6] == 114.123).all()


def test_a_shift_in_part_of_a_series_is_corrected_and_can_be_undone(demo):
    right = whole(demo, "USV.power")
    demo.history.write({"USV.power": shifted(right.take(slice(120, 340)), 2)}, demo.history.units())
    wrong = whole(demo, "USV.power")
    result = hqdesk.run("check", demo.folder, "--correct-shifts")
    assert "time_shift" not in {finding["kind"] for finding in result["findings"]}
    assert_array_equal(
        whole(demo, "USV.power").between(*right.times[[125, 335]]).values, right.values[126:336]
    )
    undo_import(demo, imports(demo)[0].id)
    assert_array_equal(whole(demo, "USV.power").values, wrong.values)


@pytest.mark.real_data
def test_the_shift_at_little_goose(real_data, tmp_path):
    source = real_data / "columbia"
    hqdesk.run(
        "init", tmp_path, "--plants", source / "plants.csv", "--timezone", "America/Los_Angeles"
    )
    hqdesk.run("import", tmp_path, *sorted(source.glob("hourly/*.csv")))

    def shifts():
        findings = hqdesk.run("check", tmp_path)["findings"]
        return [
            (f["series"], f["from"][:7], f["late_h"]) for f in findings if f["kind"] == "time_shift"
        ]

    assert shifts() == []
    workspace = Workspace.open(tmp_path)
    right = whole(workspace, "LGS.power")
    hqdesk.run("import", tmp_path, source / "misaligned/LGS.csv")
    assert shifts() == [
        ("LGS.power", f"2015-{month}", h) for month, h in (("01", 24), ("03", 23), ("11", 24))
    ]
    hqdesk.run("check", tmp_path, "--correct-shifts")
    corrected = whole(workspace, "LGS.power")
    _, before, after = np.intersect1d(right.times, corrected.times, return_indices=True)
    assert len(right) - len(after) < 30
    assert (right.values[before] != corrected.values[after]).sum() < 5
