import re
from dataclasses import replace
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hqdesk.typicality.comparable import Comparable, TypicalitySettings
from hqdesk.typicality.days import DayClock, lay_days
from hqdesk.typicality.flags import Status, Trait, calibrated, judge, look_alikes, summarize
from hqdesk.typicality.reasons import SeriesUnit, reasons
from tests.typicality.planting import plant_odd_days

FIRST = date(2022, 1, 1)
METRE = SeriesUnit("m", 1, 2)


def clock_of(count=730, step_s=3600, zone="Europe/Helsinki", first=FIRST):
    return DayClock.of(first, first + timedelta(count - 1), ZoneInfo(zone), step_s)


def levels(clock, seed=0):
    """A daily wave that grows in summer, with noise."""
    rng, hour = np.random.default_rng(seed), clock.slot * clock.timeline.step_h
    size = (0.15 - 0.05 * np.cos(clock.day / 58)) * rng.uniform(0.7, 1.3, clock.count + 1)[
        clock.day
    ]
    return 100 + size * np.sin(hour * np.pi / 12) + rng.normal(0, 0.01, len(hour))


def said(judgement, row, unit=METRE):
    return " ".join(reasons(judgement, row, "Level", unit)).replace("\N{NO-BREAK SPACE}", " ")


@pytest.mark.parametrize("step_s", [900, 3600])
@pytest.mark.parametrize("zone", ["Europe/Helsinki", "America/Santiago"])
def test_days_of_23_and_25_hours_keep_their_clock_and_their_volume(step_s, zone):
    clock = clock_of(365, step_s, zone)
    flow = 100.0 + clock.slot[:-1]
    days = lay_days(clock, flow)
    length_h = days.hours.sum(1)
    assert sorted(length_h[length_h != 24]) == [23, 25]
    assert days.sound.all()
    np.testing.assert_allclose(
        (days.curves * days.hours).sum(1), np.bincount(clock.day[:-1], flow) * step_s / 3600
    )
    assert (days.curves[:, days.curves.shape[1] // 2] == 100 + 43200 // step_s).all()
    level = lay_days(clock, levels(clock))
    assert level.sound.all() and (level.hours.sum(1) == length_h).all()


@settings(max_examples=12)
@given(st.integers(25, 500), st.integers(3, 182), st.sampled_from(["weekend", "weekday", "none"]))
def test_comparable_days_are_of_the_season_and_kind_and_never_the_day_itself(count, reach, kinds):
    dates = np.datetime64("2023-11-20") + np.arange(count)
    reference = np.arange(count) % 9 != 0
    found = Comparable.of(dates, reference, TypicalitySettings(20, reach, kinds))
    days = dates.tolist()
    kind = [{"weekend": d.weekday() > 4, "weekday": d.weekday(), "none": 0}[kinds] for d in days]
    season = [
        date(2001, d.month, min(d.day, 28) if d.month == 2 else d.day).toordinal() for d in days
    ]
    blocks = found.blocks(np.ones(count, bool))
    in_blocks = {
        r: others[m].tolist()
        for rows, others, mask in blocks
        for r, m in zip(rows, mask, strict=True)
    }
    for row in range(0, count, 7):
        pool = [n for n in range(count) if n != row and reference[n]]
        same = [n for n in pool if kind[n] == kind[row]]
        apart = {n: abs(season[n] - season[row]) for n in (same if len(same) >= 20 else pool)}
        apart = {n: min(gap, 365 - gap) for n, gap in apart.items()}
        widest = max(reach, sorted(apart.values())[:20][-1])
        expected = [n for n, gap in apart.items() if gap <= widest]
        assert found.rows(row).tolist() == in_blocks[row] == expected
        assert found.count[row] == len(expected)


def test_the_usual_and_the_nearest_days_are_those_of_the_comparable_days():
    clock = clock_of(200)
    days = lay_days(clock, levels(clock).round(1), may_rest=True)
    found = judge(days, TypicalitySettings())
    shapes = days.curves - days.curves.mean(1, keepdims=True)
    for row in range(0, 200, 13):
        others = found.comparable.rows(row)
        ordered = np.sort(found.traits[:, others])
        places = [round(share * (len(others) - 1)) for share in (0.1, 0.5, 0.9)]
        np.testing.assert_array_equal(found.usual[:, :, row], ordered[:, places].T)
        nearest = np.sort(np.sqrt(((shapes[others] - shapes[row]) ** 2).mean(1)))[:3]
        assert found.traits[Trait.DISTANCE, row] == pytest.approx(nearest.mean(), abs=1e-7)


@given(st.lists(st.tuples(st.integers(0, 4), st.booleans()), min_size=1, max_size=12))
def test_a_p_value_is_the_rank_among_the_other_days(entries):
    score, reference = np.array([s for s, _ in entries], float), np.array([r for _, r in entries])
    for row, found in enumerate(calibrated(score, reference)):
        others = score[reference & (np.arange(len(score)) != row)]
        assert found == (1 + (others >= score[row]).sum()) / (1 + len(others))


@pytest.mark.parametrize("one_in", [10, 20, 100])
def test_the_rate_that_is_set_is_the_rate_that_is_flagged(one_in):
    clock = clock_of()
    assert (
        judge(lay_days(clock, levels(clock)), TypicalitySettings(one_in)).flagged.sum()
        == 730 // one_in
    )


def test_planted_days_are_found_and_their_reasons_say_what_was_odd():
    clock = clock_of()
    days, rows = plant_odd_days(lay_days(clock, levels(clock)), np.random.default_rng(0))
    found = judge(days, TypicalitySettings())
    assert found.flagged[np.concatenate(list(rows.values()))].all()
    words = {"zigzag": "jagged", "spike": "spiked", "reversed": "against", "step": "in an hour"}
    for kind, word in words.items():
        assert sum(word in said(found, row) for row in rows[kind]) >= 3, kind
    assert said(found, np.flatnonzero(~found.flagged)[0]) == ""


def test_a_reason_has_the_figures_in_the_unit_asked_for():
    clock = clock_of(140)
    size = np.where(clock.day == 52, 0.31, np.where(clock.day % 2, 0.075, 0.175))
    found = judge(
        lay_days(clock, 100 + size * np.sin(clock.slot * np.pi / 12)), TypicalitySettings()
    )
    found = replace(found, oddness=found.oddness * (np.arange(10) == Trait.RANGE)[:, None])
    assert re.findall(r"\d\.\d+|\bm\b", said(found, 52)) == ["0.62", "m", "0.15", "0.35", "m"]
    feet = said(found, 52, SeriesUnit("ft", 0.3048, 2))
    assert re.findall(r"\d\.\d+|\bft\b", feet) == ["2.03", "ft", "0.49", "1.15", "ft"]


def test_gaps_and_a_stuck_sensor_are_data_problems_and_no_reference():
    clock = clock_of(80)
    values = levels(clock)
    values[10 * 24 + 3 : 10 * 24 + 8] = np.nan
    values[20 * 24 + 3] = np.nan
    values[30 * 24 + 2 : 30 * 24 + 12] = 100.0
    found = judge(lay_days(clock, values), TypicalitySettings())
    assert np.flatnonzero(np.isnan(found.p_value)).tolist() == [10, 30]
    assert found.status(10) is found.status(30) is Status.DATA_PROBLEM
    assert "5 of 24 hours" in said(found, 10) and "10 hours" in said(found, 30)
    assert not {10, 30} & set(found.comparable.rows(11))


def test_a_stopped_plant_and_a_set_point_are_not_stuck():
    clock = clock_of(120, zone="UTC")
    hour, noise = clock.slot[:-1], np.random.default_rng(0).normal(size=120 * 24)
    assert lay_days(clock, np.where(clock.day[:-1] % 30 < 2, 0, 100 + noise)).sound.all()
    assert lay_days(clock, np.where(hour < 8, 50.0, 120.0)).sound.all()


def test_a_constant_series_flags_only_the_day_that_differs():
    clock = clock_of(100)
    flow = np.full(clock.timeline.steps, 33.3)
    assert (judge(lay_days(clock, flow), TypicalitySettings()).p_value == 1).all()
    flow[40 * 24 + 5] = 40
    assert judge(lay_days(clock, flow), TypicalitySettings()).ranked().tolist() == [40]


@pytest.mark.parametrize(("count", "one_in"), [(1, 20), (15, 20), (60, 100)])
def test_too_little_history_is_said(count, one_in):
    clock = clock_of(count)
    found = judge(lay_days(clock, levels(clock)), TypicalitySettings(one_in))
    assert found.status(0) is summarize([found], one_in).status(0) is Status.LITTLE_HISTORY
    assert f"there are {count}." in said(found, 0)


def test_an_excluded_day_is_judged_but_bears_on_no_other():
    clock = clock_of(100)
    days, excluded = lay_days(clock, levels(clock)), np.arange(100) == 50
    before = judge(days, TypicalitySettings(), excluded)
    days.curves[50, ::2] += 1
    after = judge(days, TypicalitySettings(), excluded)
    assert after.flagged[50]
    np.testing.assert_array_equal(before.p_value[~excluded], after.p_value[~excluded])


def test_look_alikes_are_the_nearest_other_days():
    clock = clock_of(9)
    days = lay_days(clock, (clock.day[:-1] ** 2).astype(float))
    assert look_alikes(days, np.arange(9), 4).tolist() == [3, 5, 2]


def test_many_series_do_not_flag_more_days_and_a_dead_logger_is_not_ordinary():
    clock = clock_of(200)
    series = []
    for seed in range(24):
        values = levels(clock, seed)
        values[77 * 24 + 5] += seed == 0
        values[60 * 24 + 5 : 60 * 24 + 9] = np.nan if seed else 100 + np.arange(4) / 50
        series.append(judge(lay_days(clock, values), TypicalitySettings()))
    river = summarize(series, 20)
    assert np.any([each.flagged for each in series], 0).mean() > 0.5
    assert river.flagged.sum() == 199 // 20
    assert river.status(60) is Status.DATA_PROBLEM
    assert river.flagged[77]
