import numpy as np
import pytest

from hqdesk.typicality.comparable import TypicalitySettings
from hqdesk.typicality.days import SeriesScale, lay_days
from hqdesk.typicality.episodes import Episode, _rolling_range, episodes
from hqdesk.typicality.flags import judge, summarize
from tests.typicality.planting import plant_episode, plant_odd_days
from tests.typicality.test_flags import clock_of, levels


def pool(count=1095, limits=(99.5, 100.5), seed=0, step_s=3600):
    clock = clock_of(count, step_s)
    return lay_days(clock, levels(clock, seed), SeriesScale(1.0, np.tile(np.c_[[*limits]], count)))


def flows(count=1095, seed=0):
    """With a spring flood of four times the base flow."""
    clock, rng = clock_of(count), np.random.default_rng(seed)
    day, hour = clock.day[:-1], clock.slot[:-1]
    season = 100 + 300 * np.exp(-(((day % 365 - 140) / 30) ** 2))
    noise = rng.lognormal(0, 0.08, count)[day] + rng.normal(0, 0.02, len(day))
    return lay_days(clock, season * noise * (1 + 0.2 * np.sin(hour * np.pi / 12)))


def others_flagged(found, rows):
    return np.delete(found.flagged, rows).mean()


@pytest.mark.parametrize(
    ("count", "first", "length", "step_s"),
    [(1095, 420, 275, 3600), (1095, 100, 700, 3600), (365, 60, 275, 3600), (90, 70, 20, 900)],
)
def test_a_pool_under_its_minimum_is_one_episode_however_long(count, first, length, step_s):
    rows = slice(first, first + length)
    found = judge(plant_episode(pool(count, step_s=step_s), rows, shift=-4), TypicalitySettings())
    assert found.episodes == [Episode(first, first + length - 1, is_above=False)]
    assert found.flagged[rows].all() and (found.p_value[rows] <= 0.05).all()
    assert others_flagged(found, rows) == pytest.approx(0.05, abs=0.01)
    river = summarize(
        [found, *(judge(pool(count, seed=n), TypicalitySettings()) for n in (1, 2))], 20
    )
    assert river.flagged[rows].all() and others_flagged(river, rows) < 0.08


@pytest.mark.parametrize("seed", range(6))
def test_a_flow_far_from_its_season_is_found_although_other_seasons_have_it(seed):
    rng = np.random.default_rng(seed)
    length, factor = rng.integers(20, 460), rng.choice([0.25, 4.0])
    first = rng.integers(1095 - length)
    rows = slice(first, first + length)
    found = judge(plant_episode(flows(seed=seed), rows, factor=factor), TypicalitySettings())
    assert [each.is_above for each in found.episodes] == [factor > 1]
    assert found.flagged[rows].mean() > 0.85
    assert others_flagged(found, rows) < 0.06


@pytest.mark.parametrize("count", [200, 365, 500, 730, 1095])
def test_a_flood_that_comes_each_spring_is_no_episode(count):
    assert judge(flows(count), TypicalitySettings()).episodes == []


def test_without_another_year_a_flow_is_far_if_a_gap_sets_it_apart():
    found = judge(plant_episode(flows(300), slice(220, 270), factor=0.3), TypicalitySettings())
    assert found.episodes == [Episode(220, 269, is_above=False)]


def test_limits_that_the_level_never_keeps_make_no_episode():
    assert judge(pool(200, limits=(10, 11)), TypicalitySettings()).flagged.sum() == 10


def test_an_episode_hides_no_odd_day():
    days, rows = plant_odd_days(pool(), np.random.default_rng(0))
    found = judge(plant_episode(days, slice(400, 700), shift=-4), TypicalitySettings())
    assert (found.rank_p[np.concatenate(list(rows.values()))] <= 0.05).all()


def test_a_mild_episode_does_not_use_up_the_rivers_flags():
    rows = slice(600, 700)  # after the flood
    series = [
        judge(plant_episode(flows(seed=n), rows, factor=0.45 if n < 2 else 1), TypicalitySettings())
        for n in range(8)
    ]
    assert all(each.flagged[rows].mean() > 0.9 for each in series[:2])
    assert summarize(series, 20).flagged[rows].mean() < 0.2


def test_bad_data_and_a_short_pause_do_not_split_an_episode():
    far, judged = np.zeros(100), np.ones(100, bool)
    far[10:20] = far[24:30] = far[45:50] = far[60:65] = -2
    far[65:70], judged[30:45] = 2, False
    assert episodes(far, judged) == [
        Episode(10, 49, False),
        Episode(60, 64, False),
        Episode(65, 69, True),
    ]


def test_the_seasons_range_is_that_of_the_known_days_in_reach():
    rng = np.random.default_rng(0)
    known = np.where(rng.random(80) < 0.3, np.nan, rng.normal(size=80))
    for day, found in enumerate(_rolling_range(known, 5).T, -5):
        near = known[max(day - 5, 0) : day + 6]
        near = near[np.isfinite(near)]
        expected = np.quantile(near, [0.1, 0.9], method="nearest") if len(near) > 5 else np.nan
        np.testing.assert_array_equal(found, expected)


@pytest.mark.parametrize("step_s", [900, 3600])
def test_days_that_are_cut_off_keep_their_first_hours_and_forget_later_gaps(step_s):
    clock = clock_of(100, step_s)  # the clock skips an hour on day 85
    level = levels(clock)
    level[(clock.day == 9) & (clock.slot * step_s > 12 * 3600)] = np.nan
    for values in (level, level[:-1]):
        whole, cut = lay_days(clock, values), lay_days(clock, values, until_h=12)
        assert cut.until_h == 12 and cut.sound.all() and not whole.sound[9]
        np.testing.assert_array_equal(cut.curves, whole.curves[:, : cut.curves.shape[1]])
        assert cut.hours.sum(1).tolist() == [12 - (day == 85) for day in range(100)]
