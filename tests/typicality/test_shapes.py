"""Statistics, Pareto depth, warping and years."""

from datetime import date
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from hqdesk.core.pareto import pareto_layers
from hqdesk.typicality.days import DayClock, lay_days
from hqdesk.typicality.pareto import off_centre
from hqdesk.typicality.statistics import Box, Statistic, density, describe, histograms
from hqdesk.typicality.warping import Landmark, find_landmarks, warp
from hqdesk.typicality.years import lay_years
from tests.typicality import definitions
from tests.typicality.definitions import whole_numbers

CURVES = whole_numbers((1, 8), (3, 9))
CONSTANT = np.full((4, 5), 2.0)


@given(CURVES)
@example(CONSTANT)
def test_statistics_are_their_definitions(curves):
    found = describe(curves, np.full(curves.shape, 0.5), np.arange(curves.shape[1]) / 2)
    for row, curve in enumerate(curves.tolist()):
        steps = [abs(curve[n + 1] - curve[n]) for n in range(len(curve) - 1)]
        assert {each: values[row] for each, values in found.items()} == pytest.approx(
            {
                Statistic.MEAN: sum(curve) / len(curve),
                Statistic.VOLUME: 1800 * sum(curve),
                Statistic.LOWEST: min(curve),
                Statistic.HIGHEST: max(curve),
                Statistic.RANGE: max(curve) - min(curve),
                Statistic.CHANGES: sum(steps),
                Statistic.RAMP: max(steps),
                Statistic.PEAK_TIME: curve.index(max(curve)) / 2,
                Statistic.STOPPED: curve.count(0) / 2,
            }
        )


def test_a_box_has_tukeys_whiskers():
    box = Box.of(np.array([1, 2, 3, 4, 5, 6, 7, 8, 30.0]))
    assert (box.low, box.lower_quartile, box.median, box.upper_quartile, box.high) == (
        1,
        3,
        5,
        7,
        8,
    )
    assert box.outliers.tolist() == [30]
    assert Box.of(np.full(4, 2.0)).outliers.size == 0


@given(CURVES)
@example(CONSTANT)
def test_histograms_and_the_density_count_every_value_where_it_is(curves):
    edges, shares = histograms([curves[0], curves.ravel()])
    for sample, share in zip([curves[0], curves.ravel()], shares, strict=True):
        below = [(sample < edge).mean() for edge in edges[1:-1]]
        np.testing.assert_allclose(share.cumsum(), [*below, 1])
    edges, shares = density(curves)
    below = [(curves < edge - 1e-9).mean(0) for edge in edges[1:-1]]
    np.testing.assert_allclose(shares.cumsum(0), [*below, np.ones(curves.shape[1])])


@given(whole_numbers((1, 20), (1, 4)))
@example(CONSTANT)
def test_pareto_layers_are_peeled_fronts_of_spatial_ranks(values):
    costs = np.column_stack([off_centre(column) for column in values.T])
    np.testing.assert_allclose(costs, np.abs(np.sign(values[:, None] - values).mean(1)))
    assert pareto_layers(costs).tolist() == definitions.pareto_layers(costs).tolist()


def test_a_peak_at_midnight_is_central_among_late_and_early_ones():
    assert off_centre(np.array([22, 23, 0, 1, 2.0]), 24).tolist() == [0.8, 0.4, 0, 0.4, 0.8]


@given(CURVES, st.sampled_from(Landmark))
@example(CONSTANT, Landmark.PEAK)
def test_warping_rises_strictly_and_takes_the_targets_to_the_landmarks(curves, kind):
    times = np.arange(curves.shape[1]) + 0.5
    marks = find_landmarks(curves, times, kind)
    found = warp(curves, times, marks)
    assert (np.diff(found.functions) > 0).all()
    assert (found.functions[:, [0, -1]] == times[[0, -1]]).all()
    for row, curve in enumerate(curves):
        np.testing.assert_allclose(
            found.aligned[row], np.interp(found.functions[row], times, curve)
        )
        if not found.warped[row]:
            assert (found.functions[row] == times).all()
        elif np.isin(found.targets, times).all():
            np.testing.assert_allclose(
                np.interp(found.targets, times, found.functions[row]), marks[row]
            )


def test_the_aligned_mean_keeps_the_peak_that_the_plain_mean_flattens():
    times = np.arange(100.0)
    curves = np.exp(-(((times - np.array([[30], [50], [70]])) / 4) ** 2))
    found = warp(curves, times, find_landmarks(curves, times, Landmark.PEAK))
    assert curves.mean(0).max() < 0.4
    assert (found.targets.tolist(), found.mean[50]) == ([50], pytest.approx(1))


def test_years_begin_in_any_month_and_leave_out_the_leap_day():
    clock = DayClock.of(date(2014, 11, 1), date(2016, 12, 31), ZoneInfo("UTC"))
    days = lay_days(clock, clock.day[:-1].astype(float), may_rest=True)
    years = lay_years(days)
    assert years.starts == [date(2015, 1, 1), date(2016, 1, 1)]
    assert years.curves[0].tolist() == list(range(61, 426))
    assert years.curves[1, 59] - years.curves[1, 58] == 2
    assert lay_years(days, 11).curves[:, 0].tolist() == [0, 365]
    assert lay_years(days, 6).starts == [date(2015, 6, 1)]
